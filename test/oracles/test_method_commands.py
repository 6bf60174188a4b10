"""The published methods of docs/methods.md, as `qopt solve`, `compile` and `decode` offer them."""

import json
import unittest

import numpy as np
from circuits import attempt, distribution, loaded
from dense_methods import TERMS
from support import InFolder, qopt


class CommandLine(InFolder):
    MODEL = """Maximize
 value: 9 a + 4 b + 3 c + 5 n
Subject To
 weight: 5 a + 3 b + 2 c + 4 n <= 10
Bounds
 0 <= n <= 2
Binary
 a b c
General
 n
End
"""
    SAMPLERS = "falqon ndar varqite trotter_annealing grover_qaoa threshold_qaoa zeno_qaoa qrao"
    OTHERS = "adapt_qaoa pce relax_and_round qiro"

    def test_each_method_solves_a_constrained_file(self):
        path = self.write("load.lp", self.MODEL)
        for method in f"{self.SAMPLERS} {self.OTHERS}".split():
            with self.subTest(method):
                found = qopt("solve", path, "--method", method, "--seed=1")
                values = [found["solution"][name] for name in "abcn"]
                self.assertEqual(found["objective"], np.dot([9, 4, 3, 5], values))
                self.assertEqual(found["feasible"], np.dot([5, 3, 2, 4], values) <= 10)
                self.assertGreater(found["stats"]["circuit_runs"], 0)
                if method in self.SAMPLERS.split():
                    self.assertEqual((found["objective"], found["feasible"]), (16, True))

    def test_a_compiled_circuit_decodes_to_the_models_variables(self):
        path = self.write("load.lp", self.MODEL)
        flags = "--device=all:5", "--emit=qasm2", "--effort=0.01", "--seed=1"
        text, _ = self.compile(path, "--method=threshold_qaoa", *flags)
        counts = (1000 * distribution(loaded(text))).round().astype(int).tolist()
        counts = {f"{string:05b}": count for string, count in enumerate(counts) if count}
        found = qopt("decode", self.folder / "out.json", self.write("c.json", json.dumps(counts)))
        self.assertEqual(found["solution"], {"a": 1, "b": 1, "c": 1, "n": 0})

    def test_minimum_finding_compiles_to_circuits_with_rounds(self):
        flags = "--device=all:5", "--effort=0.01", "--seed=1", "--circuits=12", "--set=p=1"
        output = "-o", self.folder / "out"
        found = qopt(
            "compile", self.write_model(TERMS), "--method=minimum_finding", *flags, *output
        )
        gates = [manifest["two_qubit_gates"] for manifest in found]
        self.assertGreater(max(gates), 3 * gates[0])

    def test_bad_input_is_refused_with_its_cause(self):
        small = self.write("load.lp", self.MODEL)
        wide = self.write_model({(q, q + 1): 1 + q for q in range(39)})
        for path, method, arguments, message in (
            (wide, "varqite", [], "at most 16 qubits, but there are 40"),
            (wide, "falqon", [], "at most 28 qubits, but there are 40"),
            (wide, "adapt_qaoa", [], "at most 24 qubits, but there are 40"),
            (wide, "grover_qaoa", [], "at most 24 qubits, but take 40"),
            (small, "qrao", ["--set=per_qubit=4"], "1, 2 or 3 spins, but per_qubit is 4"),
            (small, "ndar", ["--set=damping=2"], "from 0 to 1, but is 2"),
        ):
            ended = attempt("qopt", "solve", path, "--method", method, *arguments)
            self.assertEqual(ended.returncode, 1, method)
            self.assertIn(message, ended.stderr)
            self.assertIn(path.name, ended.stderr)


if __name__ == "__main__":
    unittest.main()
