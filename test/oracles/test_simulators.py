"""Both simulators and the examples, judged by Qiskit."""

import random
import unittest

import numpy as np
from qiskit import QuantumCircuit
from qiskit.quantum_info import SparsePauliOp, Statevector
from scipy.linalg import expm
from scipy.optimize import minimize
from support import EXAMPLES, InFolder, qopt

QUBITS = 5
GATES = {
    **dict.fromkeys(["h", "x", "y", "z", "s", "sdg", "t", "tdg", "sx"], (0, 1)),
    **dict.fromkeys(["rx", "ry", "rz"], (1, 1)),
    **dict.fromkeys(["cx", "cy", "cz", "swap"], (0, 2)),
    **dict.fromkeys(["rxx", "ryy", "rzz"], (1, 2)),
}
COST = {(): 0.5, (0,): 0.3, (3,): -0.8, (0, 1): 1.1, (1, 4): -0.6, (2, 3): 0.9, (0, 2, 4): 0.7}


def reports(program, *flags):
    return qopt("run", program, "--seed=1", *flags)["reports"]


def operator(terms):
    return SparsePauliOp.from_sparse_list(terms, QUBITS)


def source(terms):
    return " + ".join(
        " * ".join([str(c), *(f"{p}[{q}]" for p, q in zip(letters, qubits, strict=True))])
        for letters, qubits, c in terms
    )


def qaoa_energy(gamma, beta):
    cost = operator([("Z" * len(spins), spins, c) for spins, c in COST.items()])
    mixer = operator([("X", [qubit], 1) for qubit in range(QUBITS)])
    state = Statevector.from_label("+" * QUBITS)
    for g, b in zip(gamma, beta, strict=True):
        state = state.evolve(expm(-1j * b * mixer.to_matrix()) @ expm(-1j * g * cost.to_matrix()))
    return state.expectation_value(cost).real


class Simulators(InFolder):
    def setUp(self):
        super().setUp()
        self.model = f"--set=P={self.write_model(COST)}"

    def test_every_gate_and_exact_evolution(self):
        draw = random.Random(1)
        angles = [draw.uniform(-3, 3) for _ in range(QUBITS)]
        lines = [f"start ry({angles})"]
        circuit = QuantumCircuit(QUBITS)
        for qubit, angle in enumerate(angles):
            circuit.ry(angle, qubit)
        for name in draw.sample(2 * list(GATES), 2 * len(GATES)):
            angle_count, qubit_count = GATES[name]
            arguments = [draw.uniform(-3, 3)] * angle_count + draw.sample(
                range(QUBITS), qubit_count
            )
            getattr(circuit, name)(*arguments)
            lines.append(f"{name}({', '.join(map(str, arguments))})")
        for terms in (
            [("XX", [0, 3], 0.4), ("YY", [0, 3], -0.9), ("YZX", [1, 2, 4], 0.6)],
            [("X", [1], 0.5), ("Y", [1], -0.3), ("Z", [1], 0.8), ("Z", [2], 1), ("X", [2], -2)],
        ):
            circuit.unitary(expm(-0.7j * operator(terms).to_matrix()), circuit.qubits)
            lines.append(f"evolve {source(terms)} by 0.7")
        observable = [("XY", [0, 2], 1.5), ("YZY", [1, 3, 4], -0.5), ("Z", [2], 2), ("Y", [1], 1)]
        program = self.folder / "gates.qopt"
        program.write_text(
            "circuit c() {\n" + "\n".join(lines) + "\n}\n"
            f"report chances = probabilities(c())\nreport mean = expect(c(), {source(observable)})"
        )
        state = Statevector(circuit)
        for simulator in ("statevector", "reference"):
            found = reports(program, "--simulator", simulator)
            np.testing.assert_allclose(found["chances"], state.probabilities(), atol=1e-12)
            self.assertAlmostEqual(found["mean"], state.expectation_value(operator(observable)), 11)

    def test_trotter_steps_converge(self):
        terms = [("ZZ", [0, 1], 0.8), ("X", [0], 0.5), ("YZ", [1, 4], -0.6), ("X", [4], 0.3)]
        program = self.folder / "trotter.qopt"
        program.write_text(
            f"circuit c() {{ start bits([0, 1, 0, 0, 0]); evolve {source(terms)} by 1.2 "
            "with steps = 2000 }\nreport chances = probabilities(c())"
        )
        state = Statevector.from_label("00010").evolve(expm(-1.2j * operator(terms).to_matrix()))
        np.testing.assert_allclose(reports(program)["chances"], state.probabilities(), atol=3e-4)

    def test_energy_example(self):
        angles = ["--set=gamma=[0.2,0.5]", "--set=beta=[-0.6,-0.1]"]
        found = reports(EXAMPLES / "energy.qopt", self.model, *angles)
        self.assertAlmostEqual(found["energy"], qaoa_energy([0.2, 0.5], [-0.6, -0.1]), 11)

    def test_train_example(self):
        found = reports(EXAMPLES / "train.qopt", self.model)
        self.assertAlmostEqual(found["energy"], qaoa_energy(found["gamma"], found["beta"]), 11)
        best = minimize(lambda a: qaoa_energy(a[:2], a[2:]), [0.1, 0.2, -0.5, -0.25])
        self.assertLess(found["energy"], best.fun + 1e-6)

    def test_layer_example(self):
        found = reports(EXAMPLES / "layer.qopt", self.model, "--set=gamma=0.4")
        self.assertAlmostEqual(found["mean_energy"], qaoa_energy([0.4], [0.3]), delta=0.2)


if __name__ == "__main__":
    unittest.main()
