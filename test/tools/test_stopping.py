"""Long work heeds Ctrl-C and the limits on time and memory."""

import json
import os
import signal
import subprocess
import unittest

from support import InFolder, qopt

SANITIZED = "QOPT_SANITIZED" in os.environ
PATIENCE = 600 if SANITIZED else 60
# Each spends minutes in one statement, unless that is stopped.
ENDLESS = [
    "let row = zeros(2000000)\nlet order = argsort(repeat([row], 100000))",
    "let row = zeros(2000000)\nlet least = min(repeat([row], 1000000))",
    "let H = sum(Z[i] * Z[j] for i in 0..600 for j in 0..i)\n"
    "let few = lowest(random_samples(600, 3000000), H, fraction = 0.5)",
    "let found = tune (x = zeros(1500)) with cobyla(10^9) { sum((x - 1)^2) }",
]
HOARDS = {
    "arrays": "var a = [[1]]\nwhile true { a = append(a, [len(a)]) }",
    "strings": 'var a = [""]\nwhile true { a = append(a, str(zeros(100))) }',
    "Hamiltonians": "let H = x_mixer(100000)\nlet a = [H * (1.0 + i) for i in 0..100000]",
    "graphs": "let a = [graph(0..10000, [(0, 1)]) for i in 0..100000]",
    "samples": "let a = [random_samples(64, 100000) for i in 0..100000]",
    "closures": "var f = fn() => 0\nwhile true { let g = f; f = fn() => g() }",
    "a model": "problem P { binary x[100]; require sum(x) <= i for i in 0..10^9 }",
    "circuits": "circuit c() { start plus(1); for i in 0..10000 { h(0) } }\n"
    "let a = [c() for i in 0..100000]",
    "the tape": "let g = gradient(fn(x: real[]) => sum(x[0] * i for i in 0..10^9), [1.0])",
    "a report": "report a = repeat([zeros(10000)], 100000)",
    "a history": "while true { track a = zeros(10000) }",
}


class Stopping(InFolder):
    def start(self, source, *flags):
        command = os.environ["QOPT"], "run", self.write("program.qopt", source), "--json", *flags
        child = subprocess.Popen(
            [*command, "--threads=1"],
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            text=True,
            env=os.environ | {"QOPT_CACHE": ""},
        )
        self.enterContext(child)
        self.addCleanup(child.kill)
        return child

    def test_one_interrupt_ends_a_long_primitive_and_keeps_the_reports(self):
        for source in ENDLESS:
            with self.subTest(source):
                *setup, last = source.split("\n")
                child = self.start("\n".join([*setup, "report before = 1", "print(0)", last]))
                child.stderr.readline()
                child.send_signal(signal.SIGINT)
                result = json.loads(child.communicate(timeout=PATIENCE)[0])
                self.assertEqual(
                    (result["stopped"], result["reports"]), ("interrupt", {"before": 1})
                )

    def test_the_time_limit_ends_a_long_primitive(self):
        child = self.start(ENDLESS[0], "--time-limit=0.3")
        self.assertEqual(
            json.loads(child.communicate(timeout=PATIENCE)[0])["stopped"], "time-limit"
        )

    def test_the_time_limit_ends_checking_and_compiling(self):
        for lines in (15_000, 500_000):
            source = "report ran = true\nvar x = [1.0]\n" + "x = x * x + 1\n" * lines
            child = self.start(source, "--time-limit=0.1")
            result = json.loads(child.communicate(timeout=PATIENCE)[0])
            self.assertEqual(result["stopped"], "time-limit")
            self.assertFalse(result.get("reports"))

    @unittest.skipIf(SANITIZED, "memory is not measured under the sanitizer")
    def test_the_memory_limit_holds_for_all_values(self):
        for kind, source in HOARDS.items():
            with self.subTest(kind):
                child = self.start(source, "--memory-limit=32M", "--time-limit=20")
                self.assertIn("the limit is 32 MiB", child.communicate(timeout=PATIENCE)[1])

    def test_memory_that_was_freed_is_not_counted(self):
        source = "report n = sum(len([[i] for i in 0..300000]) + len(zeros(7000000)) for k in 0..5)"
        result = qopt("run", self.write("program.qopt", source), "--memory-limit=64M")
        self.assertEqual(result["reports"]["n"], 36_500_000)

    def test_loops_over_fields_end(self):
        source = """let n = 200000
            let G = graph(0..n, [(i, i + 1) for i in 0..n - 1])
            problem P { spin s[n]; minimize sum(2 * s[i] for i in 0..n) }
            report ends = sum(G.edges[i][1] * G.edge_weights[i] - G.nodes[i] for i in 0..n - 1)
            report terms = sum(P.hamiltonian.terms[i].coefficient for i in 0..n)
            report named = sum(P.variables[i] == "s[7]" for i in 0..n)"""
        result = json.loads(self.start(source).communicate(timeout=PATIENCE)[0])
        self.assertEqual(result["reports"], {"ends": 199_999, "terms": 400_000, "named": 1})

    def test_print_lets_no_control_code_through(self):
        child = self.start('input s: string\nprint(s + "\\t\\n.")', "--set=s=a\x1b[1m\x9b\r\u00e9")
        self.assertEqual(child.communicate(timeout=PATIENCE)[1], "a?[1m??\u00e9\t\n.\n")


if __name__ == "__main__":
    unittest.main()
