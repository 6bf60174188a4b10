"""Circuits that Qiskit and pytket wrote, compiled and simulated by qopt, and judged by Qiskit."""

import json
import random
import re

import networkx as nx
import numpy as np
import pytket.qasm
import qiskit.qasm2
import qiskit.qasm3
import qopt as api
from circuits import assert_likely, assert_same, attempt, distribution, loaded
from qiskit import QuantumCircuit, transpile
from qiskit.circuit import ParameterVector
from qiskit.circuit.library import PauliEvolutionGate, qaoa_ansatz, quantum_volume
from qiskit.circuit.random import random_circuit
from qiskit.quantum_info import SparsePauliOp
from qiskit.transpiler import CouplingMap
from support import DATA, InFolder, main_with_data, qopt

FEZ = DATA / "devices" / "ibm" / "conf_fez.json"
CEPHEUS = DATA / "devices" / "rigetti" / "cepheus-1-108q.json"
QUICK = ("--effort", 0.01, "--emit", "qasm2")
QAOA = """import std.qaoa
input P: model
input gamma: real[]
input beta: real[]
let shots = sample(layers(P.hamiltonian, gamma, beta), 10)
"""


def drawn(seed):
    return random_circuit(2 + seed % 5, 1 + seed % 7, 2 + seed % 2, measure=True, seed=seed)


class Imports(InFolder):
    def compiled(self, text, *flags, name="in.qasm"):
        return loaded(self.compile(self.write(name, text), *QUICK, *flags)[0])

    def refusal(self, text, name="in.qasm"):
        ended = attempt("qopt", "run", self.write(name, text))
        self.assertEqual(ended.returncode, 1, ended.stdout)
        return ended.stderr

    def test_200_random_circuits_on_two_chips(self):
        for seed in range(200):
            circuit = drawn(seed)
            expected = distribution(circuit)
            for writer in (qiskit.qasm2, qiskit.qasm3):
                path = self.write("in.qasm", writer.dumps(circuit))
                for device in (FEZ, CEPHEUS):
                    with self.subTest(seed=seed, writer=writer.__name__, device=device.name):
                        made = api.compile(path, device=device, emit="qasm2", effort=0.002)
                        found = distribution(loaded(made.text))
                        np.testing.assert_allclose(found, expected, atol=1e-8)

    def test_qaoa_takes_the_gates_that_a_program_takes(self):
        generator = random.Random(1)
        regular = [tuple(sorted(edge)) for edge in nx.random_regular_graph(3, 20, seed=1).edges]
        cubic = {tuple(sorted(generator.sample(range(12), 3))) for _ in range(20)}
        for supports, layers in ((regular, 1), (regular, 3), (sorted(cubic), 2)):
            terms = {support: generator.uniform(0.2, 1.5) for support in supports}
            size = 1 + max(map(max, terms))
            listed = [("Z" * len(support), support, weight) for support, weight in terms.items()]
            gamma, beta = [0.3, 0.5, 0.7][:layers], [-0.6, -0.4, -0.2][:layers]
            ansatz = qaoa_ansatz(SparsePauliOp.from_sparse_list(listed, size), layers)
            circuit = ansatz.assign_parameters(beta + gamma).measure_all(inplace=False)
            ladders = transpile(circuit, basis_gates=["cx", "rz", "sx", "x"], seed_transpiler=1)
            inputs = (
                f"--set=P={self.write_model(terms)}",
                f"--set=gamma={gamma}",
                f"--set=beta={beta}",
            )
            flags = ("--device", FEZ, "--effort", 0.2)
            _, own = self.compile(self.write("own.qopt", QAOA), *flags, *inputs)
            for text in (
                qiskit.qasm3.dumps(circuit.decompose(reps=2)),
                qiskit.qasm2.dumps(ladders),
            ):
                _, manifest = self.compile(self.write("in.qasm", text), *flags)
                self.assertLessEqual(manifest["two_qubit_gates"], 1.05 * own["two_qubit_gates"])

    def test_a_routed_circuit_with_idle_qubits_and_permuted_bits(self):
        for seed in range(5):
            circuit = random_circuit(5, 4, measure=True, seed=seed)
            line = CouplingMap.from_line(12)
            routed = transpile(circuit, coupling_map=line, basis_gates=["cz", "rz", "sx", "x"])
            assert_same(self.compiled(qiskit.qasm3.dumps(routed), "--device", "grid:4x4"), circuit)

    def test_a_circuit_that_fits_the_device_gets_no_more_gates(self):
        volume = quantum_volume(8, seed=1).measure_all(inplace=False)
        for device, couplers in (("all:8", None), ("grid:3x3", CouplingMap.from_grid(3, 3))):
            basis = ["cz", "rz", "sx", "x"]
            given = transpile(volume, coupling_map=couplers, basis_gates=basis, seed_transpiler=1)
            made = self.compiled(qiskit.qasm3.dumps(given), "--device", device)
            self.assertLessEqual(made.count_ops()["cz"], given.count_ops()["cz"])
            assert_same(made, volume)

    def test_what_pytket_writes(self):
        plain = pytket.Circuit(3).H(0).TK1(0.1, 0.2, 0.3, 1).ZZPhase(0.4, 0, 1).V(2)
        plain.CRy(0.6, 1, 2).XXPhase(0.2, 0, 2).CCX(0, 1, 2).ISWAP(0.3, 0, 1).H(1)
        ions = pytket.Circuit(3).PhasedX(0.3, 0.7, 0).PhasedX(0.6, 0.1, 1).ZZPhase(0.4, 0, 1)
        ions.H(2).ZZMax(1, 2).Rz(0.2, 1).PhasedX(0.4, 0.2, 1).PhasedX(0.5, 1.3, 2)
        for circuit, header in ((plain, "qelib1"), (ions, "hqslib1")):
            expected = abs(circuit.get_statevector().reshape(2, 2, 2).T.ravel()) ** 2
            text = pytket.qasm.circuit_to_qasm_str(circuit.measure_all(), header=header)
            found = distribution(self.compiled(text, "--device", "line:3"))
            np.testing.assert_allclose(found, expected, atol=1e-8)

    def test_parameters_are_set_or_kept(self):
        theta = ParameterVector("theta", 2)
        circuit = QuantumCircuit(2)
        circuit.ry(theta[0], 0)
        circuit.rzx(0.5 - 2 * theta[1] + theta[0], 0, 1)
        circuit.rx(theta[1], 0)
        circuit.measure_all()
        text = qiskit.qasm3.dumps(circuit)
        first, second = re.findall(r"input float\S* (\S+);", text)
        bound = circuit.assign_parameters([0.7, -0.2])
        values = ("--set", f"{first}=0.7", "--set", f"{second}=-0.2")
        assert_same(self.compiled(text, "--device", "line:2", *values), bound)
        self.assertIn(f"'{first}' has no value", self.refusal(text))

        kept, manifest = self.compile(
            self.folder / "in.qasm", "--device", "line:2", "--symbolic", *values
        )
        assert_same(qiskit.qasm3.loads(kept).assign_parameters(manifest["parameters"]), bound)
        unknown = attempt("qopt", "run", self.folder / "in.qasm", *values, "--set", "phi=1")
        self.assertIn("has no parameter 'phi'", unknown.stderr)

    def test_run_counts_the_measured_bits(self):
        circuit = QuantumCircuit(4, 2)
        circuit.compose(random_circuit(4, 5, seed=3), inplace=True)
        circuit.measure([3, 1], [0, 1])
        text = qiskit.qasm2.dumps(circuit)
        result = qopt("run", self.write("in.qasm", text), "--set", "shots=20000", "--seed", 1)
        counts = {int(each["bits"], 2): each["count"] for each in result["reports"]["counts"]}
        self.assertEqual(sum(counts.values()), 20000)
        assert_likely(counts, distribution(circuit))
        assert_same(self.compiled(text, "--device", "line:4"), circuit)
        decoded = qopt("decode", self.folder / "out.json", self.write("c.json", '{"01": 3}'))
        self.assertEqual(decoded["solution"], {"c[0]": 1, "c[1]": 0})

    def test_a_pauli_list_is_a_product_of_rotations(self):
        terms = [("XYI", 0.3), ("IZZ", -0.8), ("YIX", 1.1), ("IIY", 0.4), ("XYI", 0.2)]
        circuit = QuantumCircuit(3)
        for label, weight in terms:
            circuit.append(PauliEvolutionGate(SparsePauliOp(label), weight), range(3))
        circuit = circuit.decompose().measure_all(inplace=False)
        for text in (json.dumps(terms), "\n".join(f"{c:+} * {label}" for label, c in terms)):
            assert_same(self.compiled(text, "--device", "line:3", name="in.txt"), circuit)

    def test_a_program_that_begins_like_a_pauli_list_is_a_program(self):
        program = self.write("program.txt", "let H = 0.5 * X[0] * Y[1]\nreport size = H.size\n")
        self.assertEqual(qopt("run", program)["reports"], {"size": 2})

    def test_each_format_translates_there_and_back(self):
        names = {
            "ionq": "ionq",
            "quil": "quil",
            "qir": "ll",
            "mlir": "mlir",
            "pauli-rotations": "json",
        }
        for seed in (4, 9, 13):
            source = self.write("in.qasm", qiskit.qasm3.dumps(drawn(seed)))
            for name in ("qasm2", "qasm3", "braket", "quantinuum", *names):
                with self.subTest(seed=seed, format=name):
                    there = self.folder / f"there.{names.get(name, 'qasm')}"
                    ended = attempt("qopt-translate", source, "--to", name, "-o", there)
                    self.assertEqual(ended.returncode, 0, ended.stderr)
                    back = attempt("qopt-translate", there, "--to", "qasm2")
                    self.assertEqual(back.returncode, 0, back.stderr)
                    assert_same(loaded(back.stdout), drawn(seed))

    def test_what_is_not_supported_is_located(self):
        start = 'OPENQASM 3.0;\ninclude "stdgates.inc";\nqubit[2] q;\nbit[2] c;\nh q[0];\n'
        for line in (
            "c[0] = measure q[0]; x q[0];",
            "c[0] = measure q[0]; if (c[0]) x q[1];",
            "reset q[0];",
            "for int i in [0:2] { x q[0]; }",
            "mystery q[0];",
            "cx q[0], q[0];",
            "x q[2];",
            "rx(1 / 0) q[0];",
            "rx q[0];",
        ):
            with self.subTest(line):
                self.assertRegex(self.refusal(start + line), r"in\.qasm:6:\d+: error: ")


if __name__ == "__main__":
    main_with_data()
