"""Past each limit the refusal names it, within a cap on memory and processor time."""

import gzip
import os
import re
import resource
import signal
import subprocess
import unittest

from support import EXAMPLES, InFolder, qopt

CIRCUIT = "circuit c() {{ start plus(2); {} }}\nlet found = sample(c(), 1)"
PAIRS = "sum(x[i] for i in 0..9000) * sum(x[i] for i in 9000..18000)"
PROGRAMS = [
    ("#" * (9 << 20), "at most 8 MiB"),
    ("let a = " + "(" * 300 + "1" + ")" * 300, "limit of 200"),
    ("let a = 1" + " + 1" * 3000, "limit of 2000"),
    ("let a = [1 for i in 0..1" + " if true" * 200 + "]", "at most 100 clauses"),
    ("let a0 = 1\n" + "".join(f"let a{i + 1} = (a{i}, a{i})\n" for i in range(60)), "1000 parts"),
    ("fn f(n: int) -> int => f(n + 1)\nlet a = f(0)", "10000 deep"),
    ("problem P { binary x[5000, 5000] }", "16777216 variables"),
    ("let H = Z[2^24]", "qubits go from 0 to 16777215"),
    (f"problem P {{ binary x[18000]; minimize {PAIRS} }}", "50000000"),
    ("problem P { integer n in 0..3; minimize n^100000 }", "limit of"),
    ("problem P { integer n in 0..3; minimize (n^10000)^11 }", "degree passes"),
    ("let a = zeros(2^40)", "the limit is"),
    ("let split = decompose x_mixer(0) + Z[20] by freeze(0..17)", "2^16"),
    (CIRCUIT.format("while true { h(0) }"), "2000000 steps"),
    (CIRCUIT.format("evolve X[0] * X[1] + Z[0] by 1 with steps = 2000000"), "limit of 1000000"),
    (
        CIRCUIT.format("for i in 0..3 { evolve X[0] * X[1] + Z[0] by 1 with steps = 10^6 }"),
        "5000000",
    ),
    (CIRCUIT.format("counterdiabatic X[0] -> Z[0] with order = 9"), "limit of 8"),
    (CIRCUIT.format("counterdiabatic X[0] -> Z[0] with steps = 1001"), "limit of 1000"),
]
FILES = [
    ("declared.cnf", "p cnf 99999999999 1\n1 0\n", "16777216"),
    ("declared.qubo", "p qubo 0 99999999999 1 0\n0 0 1\n", "16777216"),
    ("index.json", '{"(99999999999,)": 1}', "1677721"),
]


def cap():
    # AddressSanitizer is several times slower, and reserves terabytes for its own marks.
    seconds, memory = (600, -1) if "QOPT_SANITIZED" in os.environ else (60, 4 << 30)
    resource.setrlimit(resource.RLIMIT_CPU, (seconds, seconds))
    resource.setrlimit(resource.RLIMIT_DATA, (memory, memory))


class Limits(InFolder):
    def refuses(self, words, message):
        with self.subTest(message):
            command = os.environ["QOPT"], *words, "--threads=1"
            ended = subprocess.run(command, preexec_fn=cap, capture_output=True, text=True)
            self.assertEqual(ended.returncode, 1, ended.stderr)
            said = re.findall(r"(?:error|help): (.*)", ended.stderr)
            self.assertIn(message, "\n".join(said))

    def test_programs(self):
        for source, message in PROGRAMS:
            self.refuses(
                ("run", self.write("big.qopt", source), "--simulator=statevector"), message
            )

    def test_files(self):
        for name, text, message in FILES:
            self.refuses(("solve", self.write(name, text)), message)
        graph = self.write("declared.dimacs", "p edge 99999999999 1\ne 1 2\n")
        self.refuses(("solve", graph, "--as=mis"), "16777216")
        (self.folder / "bomb.lp.gz").write_bytes(gzip.compress(b" " * (1 << 24)) * 300)
        self.refuses(("solve", self.folder / "bomb.lp.gz"), "unpacks to more than the limit")
        model = self.write_model({(0,): 1})
        self.refuses(("compile", model, "--device=line:5000", "-o", self.folder / "out"), "4096")

    def test_a_write_that_fails_leaves_the_old_file(self):
        def cap_files():
            signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
            resource.setrlimit(resource.RLIMIT_FSIZE, (16, 16))

        model = self.write_model({(0,): 1, (0, 1): -2.5})
        old = self.write("out.lp", "old")
        before = set(self.folder.iterdir())
        command = os.environ["QOPT"], "export", model, "-o", old
        ended = subprocess.run(command, preexec_fn=cap_files, capture_output=True, text=True)
        self.assertRegex(ended.stderr, "cannot write .*out.lp.*: File too large")
        self.assertEqual((ended.returncode, (self.folder / "out.lp").read_text()), (1, "old"))
        self.assertEqual(set(self.folder.iterdir()), before)

    def test_a_full_disk_under_the_output_is_reported(self):
        command = os.environ["QOPT"], "solve", self.write_model({(0,): 1}), "--json"
        with open("/dev/full", "w") as full:
            ended = subprocess.run(command, stdout=full, stderr=subprocess.PIPE, text=True)
        self.assertEqual(ended.returncode, 1)
        self.assertIn("could not be written", ended.stderr)

    def test_a_million_rounds_stay_within_a_small_memory_limit(self):
        loop = EXAMPLES.parent / "bench" / "loop.qopt"
        result = qopt("run", loop, "--set=rounds=1000000", "--memory-limit=900K")
        self.assertEqual(result["stats"]["shots"], 1_000_000)
        self.assertLessEqual(len(result["history"]["energy"]), 10_001)


if __name__ == "__main__":
    unittest.main()
