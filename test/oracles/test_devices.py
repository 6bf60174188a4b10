"""Circuits for real devices, loaded, checked and simulated by the vendors' own software."""

import json
import math
import warnings
from collections import Counter

import braket.circuits
import numpy as np
import pyquil
import qiskit.qasm2
import qiskit.qasm3
from braket.circuits import Circuit
from braket.devices import LocalSimulator
from braket.emulation.local_emulator import LocalEmulator
from braket.ir.openqasm import Program
from pyquil.quilatom import MemoryReference, substitute
from pyquil.quilbase import Gate, Measurement
from pyquil.simulation.tools import program_unitary
from pytket import OpType
from pytket.qasm import circuit_from_qasm_str
from qiskit import QuantumCircuit
from qiskit.primitives import StatevectorSampler
from qiskit.quantum_info import Statevector
from qiskit_ibm_runtime.models import BackendConfiguration, BackendProperties
from qiskit_ibm_runtime.utils.backend_converter import convert_to_target
from qiskit_ibm_runtime.utils.utils import is_isa_circuit
from support import DATA, EXAMPLES, InFolder, main_with_data, qopt

DEVICES = DATA / "devices"
QUBITS = 6
COSTS = [
    {(0,): 0.3, (4,): -0.8, (0, 1): 1.1, (1, 4): -0.6, (2, 3): 2.9, (0, 5): 0.4, (1, 3): -1.7},
    {(2,): 0.5, (0, 3): -1.2, (0, 2, 4): 0.7, (1, 3, 5): -0.9, (0, 1, 2, 5): 1.4, (4, 5): 0.2},
]
PROGRAM = """import std.qaoa
input P: model
input gamma: real[]
input beta: real[]
let state = layers(P.hamiltonian, gamma, beta)
report chances = probabilities(state)
let shots = sample(state, 10)
"""
BF_DCQO = "import std.dcqo\nimport std.random\nsolve {} with bf_dcqo(1000, cutoff = 0.1)"
DRIVE = """import std.dcqo
import std.random
input order: int
input time: real
let H = random_max_3sat(6, 8, seed = 1).hamiltonian
let prepared = drive(H, [0.5, -1, 0, 0.2, 2, -0.3], 0.02, order, 3, time)
report chances = probabilities(prepared)
let found = sample(prepared, 10)
"""
ANGLES = [
    {"gamma": [0.4], "beta": [-0.3]},
    {"gamma": [0.2, 0.5, -0.9], "beta": [-0.6, 0.4, -0.1]},
]


def compacted(circuit):
    """A Qiskit circuit on only its active qubits, the measured ones first and in order."""
    measured = {i.clbits[0]: i.qubits[0] for i in circuit.data if i.name == "measure"}
    order = [measured[bit] for bit in circuit.clbits]
    order += list({qubit for i in circuit.data for qubit in i.qubits} - set(order))
    result = QuantumCircuit(len(order))
    for instruction in circuit.data:
        if instruction.name != "measure":
            result.append(instruction.operation, [order.index(q) for q in instruction.qubits])
    return result


def qiskit_chances(circuit):
    return Statevector(compacted(circuit)).probabilities(range(QUBITS))


def bind(circuit, values):
    assert {parameter.name for parameter in circuit.parameters} == set(values)
    return circuit.assign_parameters(values)


def braket_chances(text, values):
    steps = Circuit.from_ir(text, inputs=values).instructions
    order = [step.target[0] for step in steps if step.operator.name == "Measure"]
    gates = [step for step in steps if isinstance(step.operator, braket.circuits.Gate)]
    order += list({qubit for gate in gates for qubit in gate.target} - set(order))
    circuit = Circuit().i(range(len(order)))
    for gate in gates:
        circuit.add_instruction(gate, target=[order.index(qubit) for qubit in gate.target])
    circuit.probability(list(reversed(range(QUBITS))))
    return LocalSimulator().run(circuit, shots=0).result().values[0]


def quil_chances(text, values):
    program = pyquil.Program(text)
    measured = {
        i.classical_reg.offset: i.qubit.index for i in program if isinstance(i, Measurement)
    }
    order = [measured[bit] for bit in range(QUBITS)]
    gates = [i for i in program if isinstance(i, Gate)]
    order += list({q.index for gate in gates for q in gate.qubits} - set(order))
    memory = {MemoryReference(name): value for name, value in values.items()}
    bound = pyquil.Program()
    for gate in gates:
        angles = [complex(substitute(angle, memory)).real for angle in gate.params]
        bound += Gate(gate.name, angles, [order.index(q.index) for q in gate.qubits])
    state = program_unitary(bound, len(order))[:, 0]
    return (abs(state) ** 2).reshape(-1, 2**QUBITS).sum(axis=0)


def ibm_target(name, fractional=False):
    conf, props = (
        json.loads((DEVICES / "ibm" / f"{kind}_{name}.json").read_text())
        for kind in ("conf", "props")
    )
    dead = {
        (gate["gate"], tuple(gate["qubits"]))
        for gate in props["gates"]
        if any(p["name"] == "gate_error" and p["value"] >= 1 for p in gate["parameters"])
    }
    conf["basis_gates"] += ["rx", "rzz"] * fractional
    target = convert_to_target(
        BackendConfiguration.from_dict(conf), BackendProperties.from_dict(props)
    )
    return target, dead


class Vendors(InFolder):
    def cases(self, device, *flags, symbolic=(False, True)):
        """Yields each circuit's text, values for its parameters, and the chances that it must give.

        A symbolic circuit is compiled for other angles than it is then given.
        """
        program = self.write("qaoa.qopt", PROGRAM)
        for cost in COSTS:
            model = f"--set=P={self.write_model(cost)}"
            for angles in ANGLES:
                settings = [f"--set={name}={values}" for name, values in angles.items()]
                others = [f"--set={name}={[0] * len(values)}" for name, values in angles.items()]
                named = {
                    f"{n}_{i}": v for n, values in angles.items() for i, v in enumerate(values)
                }
                chances = qopt("run", program, model, *settings)["reports"]["chances"]
                for is_symbolic in symbolic:
                    text, self.manifest = self.compile(
                        program,
                        model,
                        f"--device={device}",
                        "--effort=0.05",
                        *flags,
                        *([*others, "--symbolic"] if is_symbolic else settings),
                    )
                    values = named if is_symbolic else {}
                    self.assertEqual(set(self.manifest["parameters"]), set(values))
                    yield text, values, chances

    def agree(self, found, expected):
        np.testing.assert_allclose(found, expected, atol=1e-10)

    def check_ibm(self, circuit, target, dead):
        self.assertEqual(is_isa_circuit(circuit, target), "")
        uses = [(i.name, tuple(circuit.find_bit(q).index for q in i.qubits)) for i in circuit.data]
        self.assertFalse(dead & set(uses))
        self.assertEqual(circuit.num_nonlocal_gates(), self.manifest["two_qubit_gates"])
        self.assertEqual(
            circuit.depth(lambda i: len(i.qubits) == 2), self.manifest["two_qubit_depth"]
        )

    def test_ibm(self):
        for name in ("fez", "miami", "brisbane"):
            target, dead = ibm_target(name)
            device = DEVICES / "ibm" / f"conf_{name}.json"
            for text, values, chances in self.cases(device):
                circuit = qiskit.qasm3.loads(text)
                self.check_ibm(circuit, target, dead)
                self.agree(qiskit_chances(bind(circuit, values)), chances)
            for text, _, chances in self.cases(device, "--emit=qasm2", symbolic=[False]):
                self.check_ibm(QuantumCircuit.from_qasm_str(text), target, dead)
                self.agree(qiskit_chances(qiskit.qasm2.loads(text, strict=True)), chances)

    def test_all_rounds_of_bf_dcqo_on_fez(self):
        program = self.write("chain.qopt", BF_DCQO.format("three_body_chain(150, 1)"))
        device = DEVICES / "ibm" / "conf_fez.json"
        flags = (f"--device={device}", "--circuits=all", "-o", self.folder / "out")
        manifests = qopt("compile", program, *flags)
        self.assertEqual([each["verified"] for each in manifests], [True] * 11)
        self.manifest = manifests[0]
        self.check_ibm(qiskit.qasm3.loads((self.folder / "out").read_text()), *ibm_target("fez"))

    def test_counterdiabatic_circuits_prepare_the_simulated_state(self):
        program = self.write("drive.qopt", DRIVE)
        for settings in (["order=1", "time=0"], ["order=2", "time=0.8"]):
            flags = [f"--set={setting}" for setting in settings]
            text, _ = self.compile(program, "--device=line:6", "--effort=0.05", *flags)
            chances = qopt("run", program, *flags)["reports"]["chances"]
            self.agree(qiskit_chances(qiskit.qasm3.loads(text)), chances)

    def test_dense_max_3sat_on_ionq(self):
        program = self.write("sat.qopt", BF_DCQO.format("random_max_3sat(25, seed = 1)"))
        device = DEVICES / "ionq" / "forte-enterprise-1.json"
        text, _ = self.compile(program, f"--device={device}", "--emit=braket")
        LocalEmulator.from_json(device.read_text()).validate(Circuit.from_ir(text))

    def test_ibm_fractional(self):
        target, dead = ibm_target("fez", fractional=True)
        angles = []
        device = DEVICES / "ibm" / "conf_fez.json"
        for text, _, chances in self.cases(device, "--fractional", symbolic=[False]):
            circuit = qiskit.qasm3.loads(text)
            self.check_ibm(circuit, target, dead)
            self.agree(qiskit_chances(circuit), chances)
            angles += [i.params[0] for i in circuit.data if i.name == "rzz"]
        self.assertTrue(angles and all(0 < angle <= math.pi / 2 for angle in angles))

    def test_rigetti(self):
        for name in ("cepheus-1-108q", "ankaa-3"):
            device = DEVICES / "rigetti" / f"{name}.json"
            emulator = LocalEmulator.from_json(device.read_text())
            for text, values, chances in self.cases(device, "--emit=braket"):
                emulator.validate(Circuit.from_ir(text, inputs=values))
                self.agree(braket_chances(text, values), chances)
            for text, values, chances in self.cases(device, "--emit=quil"):
                self.agree(quil_chances(text, values), chances)
            for text, values, chances in self.cases(device):
                self.agree(qiskit_chances(bind(qiskit.qasm3.loads(text), values)), chances)

    def test_ionq(self):
        device = DEVICES / "ionq" / "forte-enterprise-1.json"
        emulator = LocalEmulator.from_json(device.read_text())
        for text, _, chances in self.cases(device, "--emit=braket", symbolic=[False]):
            emulator.validate(Circuit.from_ir(text))
            self.agree(braket_chances(text, {}), chances)
        for text, _, chances in self.cases(device, symbolic=[False]):
            self.agree(qiskit_chances(qiskit.qasm3.loads(text)), chances)
        for text, _, chances in self.cases(device, "--emit=ionq", symbolic=[False]):
            circuit = Circuit()
            for gate in json.loads(text)["circuit"]:
                if gate["gate"] == "zz":
                    self.assertTrue(0 < gate["angle"] <= 0.25)
                    circuit.zz(*gate["targets"], math.tau * gate["angle"])
                else:
                    getattr(circuit, gate["gate"])(gate["target"], math.tau * gate["phase"])
            circuit.probability(list(reversed(range(QUBITS))))
            self.agree(LocalSimulator().run(circuit, shots=0).result().values[0], chances)

    def test_quantinuum(self):
        for text, _, chances in self.cases("all:56", "--emit=quantinuum", symbolic=[False]):
            kinds = {command.op.type for command in circuit_from_qasm_str(text)}
            self.assertLessEqual(kinds, {OpType.PhasedX, OpType.Rz, OpType.ZZPhase, OpType.Measure})
            self.assertTrue(all(f"measure q[{i}] -> c[{i}];" in text for i in range(QUBITS)))
            state = circuit_from_qasm_str(text[: text.index("measure")]).get_statevector()
            self.agree((abs(state) ** 2).reshape([2] * QUBITS).T.ravel(), chances)

    def test_counts_decode_to_the_optimum(self):
        graph = "p edge 6 6\ne 1 2\ne 1 3\ne 1 4\ne 2 5\ne 4 5\ne 5 6\n"
        arguments = [EXAMPLES / "mis.qopt", f"--set=G={self.write('g.dimacs', graph)}"]
        text, _ = self.compile(*arguments, "--device", DEVICES / "ibm" / "conf_fez.json")
        circuit = compacted(qiskit.qasm3.loads(text))
        circuit.add_register(qiskit.ClassicalRegister(QUBITS, "c"))
        circuit.measure(range(QUBITS), range(QUBITS))
        ibm = StatevectorSampler(seed=1).run([circuit], shots=500).result()[0].data.c.get_counts()
        self.check_decoded(ibm)
        rigetti = DEVICES / "rigetti" / "ankaa-3.json"
        text, _ = self.compile(*arguments, "--device", rigetti, "--emit=braket")
        self.check_decoded(
            LocalSimulator().run(Program(source=text), shots=500).result().measurement_counts
        )

    def check_decoded(self, counts):
        result = qopt("decode", self.folder / "out.json", self.write("counts", json.dumps(counts)))
        chosen = [name for name, value in result["solution"].items() if value]
        self.assertEqual((result["objective"], chosen), (4, ["x[2]", "x[3]", "x[4]", "x[6]"]))
        self.assertEqual(result["solutions"][0]["count"], Counter(counts).most_common(1)[0][1])


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    main_with_data()
