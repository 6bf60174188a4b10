"""What users wrote against b46725c keeps working, and what they stored with it still opens."""

import json
import os
import re
import shlex
import shutil
import subprocess
import sys
import tempfile
import unittest
import warnings
from pathlib import Path

import dimod
import networkx
import numpy as np
import qopt
from braket.devices import LocalSimulator
from qiskit.primitives import StatevectorSampler
from qiskit.quantum_info import SparsePauliOp
from qopt.dimod import QoptSampler
from qopt.executors import BraketExecutor, Executor, Job, QiskitExecutor

RELEASE = Path(__file__).resolve().with_name("b46725c")
ROOT = RELEASE.parents[2]
QOPT = Path(os.environ["QOPT"])
TERMS = {(0,): 0.5, (0, 1): -1, (1, 2): 2, (0, 1, 2): 0.25}
LOWEST = -3.25


def stored(name):
    return json.loads((RELEASE / name).read_text())


def keys_of(document, path=""):
    """The path of every key, but for those that name variables."""
    if isinstance(document, list):
        return {key for item in document for key in keys_of(item, path + "[]")}
    if not isinstance(document, dict) or path.endswith(".solution"):
        return {path}
    return {path}.union(*(keys_of(value, f"{path}.{key}") for key, value in document.items()))


class InCopy(unittest.TestCase):
    def setUp(self):
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))
        shutil.copytree(RELEASE, self.folder, dirs_exist_ok=True)

    def output(self, *words):
        ended = subprocess.run(words, cwd=self.folder, capture_output=True, text=True)
        self.assertEqual(ended.returncode, 0, f"{words}\n{ended.stdout}{ended.stderr}")
        return ended.stdout

    def document(self, *words):
        return json.loads(self.output(QOPT, *words, "--json"))

    def assert_holds(self, found, expected, path=""):
        """Later versions may add keys."""
        if isinstance(expected, dict):
            for key, value in expected.items():
                self.assertIn(key, found, path)
                self.assert_holds(found[key], value, f"{path}.{key}")
        elif isinstance(expected, list):
            self.assertEqual(len(found), len(expected), path)
            for ours, theirs in zip(found, expected, strict=True):
                self.assert_holds(ours, theirs, path + "[]")
        elif isinstance(expected, float):
            self.assertAlmostEqual(found, expected, delta=1e-6 * max(1, abs(expected)), msg=path)
        else:
            self.assertEqual(found, expected, path)


class Programs(InCopy):
    def test_each_command_gives_its_values_and_keys(self):
        """The values are those that no random stream or search decides."""
        for case in stored("commands.json"):
            with self.subTest(case["command"]):
                found = self.document(*shlex.split(case["command"]))
                self.assert_holds(found, case["values"])
                self.assertEqual(set(case["keys"]) - keys_of(found), set())

    def test_each_example_passes_the_checker(self):
        examples = sorted(self.folder.glob("examples/**/*.qopt"))
        self.assertEqual(len(examples), 17)
        for example in examples:
            self.output(QOPT, "check", example)

    def test_each_flag_and_choice_is_still_offered(self):
        for command, flags in stored("flags.json").items():
            text = self.output(QOPT, command, "--help")
            for flag, choices in flags.items():
                line = re.search(rf"^  (?:-\w,)?{flag}\b(?!-) ?(\S*)", text, re.M)
                self.assertTrue(line, f"{command} {flag}")
                self.assertLessEqual(set(choices), set(line[1].split("|")), flag)

    def test_each_function_of_the_library_takes_its_arguments_by_their_names(self):
        current = self.output(sys.executable, ROOT / "tools" / "library_reference.py")
        for name, parameters in stored("library.json"):
            heads = re.findall(
                rf"^(?:fn|circuit|method|primitive) {name}(\(.*(?:\n .*)*)", current, re.M
            )
            lists = [re.findall(r"[(,]\s*(\w+): ", head) for head in heads]
            self.assertIn(parameters, [each[: len(parameters)] for each in lists], name)


class StoredFiles(InCopy):
    EXECUTOR = f"--executor={shlex.quote(sys.executable)} stored/executor.py"

    def assert_is_the_stored_run(self, found):
        expected = stored("stored/result.json")
        for key in ("seed", "objective", "feasible", "solution", "history", "energy_histograms"):
            self.assert_holds(found[key], expected[key], key)
        self.assertEqual(found["stats"]["shots"], expected["stats"]["shots"])

    def test_a_result_and_a_manifest_are_drawn(self):
        for name, parts in (("result", ("feedback", "x[1]")), ("circuit.qasm", ("line:9",))):
            self.output(QOPT, "report", f"stored/{name}.json", "-o", "page.html")
            for part in (*parts, "<svg"):
                self.assertIn(part, (self.folder / "page.html").read_text())

    def test_a_manifest_decodes(self):
        found = self.document("decode", "stored/circuit.qasm.json", "stored/counts.json")
        self.assert_holds(found, stored("stored/decoded.json"))

    def test_a_journal_replays_without_its_executor(self):
        found = self.document("run", "stored/loop.qopt", "--resume=stored/run.journal")
        self.assert_is_the_stored_run(found)

    def test_a_journal_goes_on_from_any_line_and_then_replays(self):
        lines = (RELEASE / "stored" / "run.journal").read_text().splitlines(keepends=True)
        for kept in (1, 2, 3, 5):
            (self.folder / "cut.journal").write_text("".join(lines[:kept]) + lines[kept][:30])
            resuming = "run", "stored/loop.qopt", "--resume=cut.journal", "--effort=0.01"
            self.assert_is_the_stored_run(self.document(*resuming, self.EXECUTOR))
            self.assert_is_the_stored_run(self.document(*resuming))

    def test_an_executor_of_protocol_1_serves_a_new_run(self):
        flags = "--seed=3", "--effort=0.01", "--journal=new.journal", self.EXECUTOR
        self.assert_is_the_stored_run(self.document("run", "stored/loop.qopt", *flags))


class PythonCalls(InCopy):
    def setUp(self):
        super().setUp()
        self.enterContext(warnings.catch_warnings())
        warnings.simplefilter("ignore")

    def test_programs(self):
        result = qopt.run(self.folder / "examples/mis.qopt", G=networkx.petersen_graph(), seed=1)
        self.assertEqual((result.objective, result.feasible, result.violated), (4, True, []))
        self.assertEqual((result.method, result.seed, result.stats["qubits"]), ("qaoa", 1, 10))
        program = qopt.Program(
            source="""input f: fn(real) -> real
                input xs: real[]
                input seed: int = 0
                for x in xs { track y = f(x) }
                report total = sum(xs) + seed"""
        )
        self.assertEqual(program.inputs["xs"], "real[]")
        result = program.run(f=lambda x: x * x, xs=np.array([1, 2.5]), seed=2, options={"seed": 9})
        self.assertEqual((result.reports, result.history), ({"total": 5.5}, {"y": [1, 6.25]}))
        self.assertEqual(result.document["seed"], 9)
        with self.assertRaises(qopt.QoptError) as caught:
            qopt.run(source="report a = 1\nassert false")
        self.assertEqual(caught.exception.diagnostics[0].line, 2)
        self.assertEqual(caught.exception.result.reports, {"a": 1})
        self.assertTrue(issubclass(qopt.Interrupted, KeyboardInterrupt))
        self.assertTrue(issubclass(qopt.QoptWarning, UserWarning))

    def test_problems(self):
        model = qopt.Model()
        x, n = model.binary("x"), model.integer("n", 0, 3)
        model.maximize(5 * x + 2 * n)
        model.require(3 * x + n <= 4, "weight")
        bqm = dimod.BQM({"a": -1, "b": -3}, {("a", "b"): 5}, 0.5, "BINARY")
        for problem, objective, solution in (
            (model, 7, {"x": 1, "n": 1}),
            (TERMS, LOWEST, {0: -1, 1: -1, 2: 1}),
            (qopt.spin(TERMS), LOWEST, {0: -1, 1: -1, 2: 1}),
            (qopt.binary({("u",): -2, ("u", "v"): -1, ("v",): 3}), -2, {"u": 1, "v": 0}),
            (np.array([[-1, 3], [0, -2]]), -2, {0: 0, 1: 1}),
            (bqm, -2.5, {"a": 0, "b": 1}),
            (SparsePauliOp(["ZZ", "IZ"], [1, 0.5]), -1.5, {0: -1, 1: 1}),
        ):
            result = qopt.solve(problem, method="exact")
            self.assertEqual((result.objective, result.solution), (objective, solution))
        self.assertEqual(qopt.solve(networkx.cycle_graph(5), "anneal", as_="maxcut").objective, 4)
        samples = qopt.solve(TERMS, "qaoa", p=2, shots=300, samples=True, time_limit=60).samples
        self.assertEqual((samples[0].objective, sum(each.count for each in samples)), (LOWEST, 300))
        self.assertEqual(QoptSampler("anneal", seed=1).sample(bqm).first.energy, -2.5)

    def test_circuits(self):
        circuit = qopt.compile(TERMS, device="line:3", method="qaoa", p=2, seed=1)
        self.assertTrue(circuit.manifest["verified"] and circuit.text.startswith("OPENQASM 3"))
        shots = StatevectorSampler(seed=1).run([circuit.to_qiskit()], shots=500).result()[0]
        decoded = circuit.decode(shots.data.c.get_counts())
        self.assertEqual((decoded.objective, decoded.solution), (LOWEST, {0: -1, 1: -1, 2: 1}))
        self.assertGreater(decoded.samples[0].count, 200)
        rounds = qopt.compile_all(TERMS, device="all:3", method="bf_dcqo", rounds=3, circuits=2)
        self.assertEqual(len(rounds), 2)

    def test_executors(self):
        class Own(Executor):
            def describe(self):
                return {"emit": "qasm2", "max_shots": 30}

            def save_device(self, folder):
                return "line:4"

            def run(self, jobs):
                seen.extend(jobs)
                return [{"011": job.shots} for job in jobs]

        class Logged(BraketExecutor):
            def run(self, jobs):
                seen.extend(jobs)
                return super().run(jobs)

        seen = []
        executors = Own(), Logged(LocalSimulator()), QiskitExecutor(sampler=StatevectorSampler())
        for number, executor in enumerate(executors):
            journal = self.folder / f"{number}.journal"
            result = qopt.solve(TERMS, "qaoa", shots=70, executor=executor, journal=journal)
            self.assertEqual((result.objective, result.stats["executed_shots"]), (LOWEST, 70))
        self.assertEqual([job.shots for job in seen], [30, 30, 10, 70])
        self.assertEqual(seen[0], Job(seen[0].text, 30, seen[0].qubits))


@unittest.skipIf("QOPT_SANITIZED" in os.environ, "projects are built against the plain build")
class CppSources(InCopy):
    def build(self, example):
        prefix = self.folder / "prefix"
        self.output("cmake", "--install", QOPT.parent.parent, "--prefix", prefix)
        found_at = f"-DCMAKE_PREFIX_PATH={prefix}"
        self.output("cmake", "-S", f"examples/{example}", "-B", example, found_at)
        self.output("cmake", "--build", example)
        return prefix / "bin" / "qopt"

    def test_the_embedding(self):
        self.build("embed")
        self.assertEqual(self.output(self.folder / "embed" / "embed").count("objective 15\n"), 2)

    def test_the_plugin(self):
        compiling = "compile", "examples/plugin/ansatz.qopt", "--device=line:6", "-o", "out"
        plugin = "--load-pass-plugin=plugin/libDropIdleCnots.so"
        manifest = json.loads(self.output(self.build("plugin"), *compiling, plugin, "--json"))
        self.assertTrue(manifest["verified"])
        self.assertLessEqual(manifest["two_qubit_gates"], 10)
        self.assertIn("drop-idle-cnots", [each["pass"] for each in manifest["passes"]])


if __name__ == "__main__":
    unittest.main()
