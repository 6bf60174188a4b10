"""Noisy results agree with Aer's density matrix for the compiled circuit and the same Paulis."""

import itertools
import json

import numpy as np
import qiskit.qasm3
from qiskit import QuantumCircuit
from qiskit.quantum_info import Operator
from qiskit_aer import AerSimulator
from qiskit_aer.noise import pauli_error
from support import DATA, InFolder, main_with_data, qopt

QUBITS = 5
SHOTS = 200_000
PROGRAM = f"""import std.dcqo
import std.qaoa
import std.random
input kind: string
let H = random_max_3sat({QUBITS}, 6, seed = 1).hamiltonian
let prepared = if kind == "qaoa" {{ layers(H, [1.9, 2.5], [-0.5, -0.2]) }}
  else {{ drive(H, [0.5, -1, 0, 0.2, 2]) }}
let found = sample(prepared, {SHOTS})
report sampled = [sum(bits * 2^(0..{QUBITS})) for bits in found]
report chances = probabilities(prepared)
report spins = spins(prepared)
"""


def random_pauli(chance, qubits):
    labels = ["".join(letters) for letters in itertools.product("IXYZ", repeat=qubits)]
    shares = [1 - chance] + [chance / (len(labels) - 1)] * (len(labels) - 1)
    return pauli_error(list(zip(labels, shares, strict=True)))


def chances_on_aer(text, chance_of):
    """`chance_of` takes a gate's name and its physical qubits."""
    circuit = qiskit.qasm3.loads(text)
    steps = [(i, tuple(circuit.find_bit(q).index for q in i.qubits)) for i in circuit.data]
    steps = [(step, qubits) for step, qubits in steps if step.name != "barrier"]
    used = sorted({qubit for _, qubits in steps for qubit in qubits})
    noisy, measured = QuantumCircuit(len(used)), {}
    for step, qubits in steps:
        places = [used.index(qubit) for qubit in qubits]
        chance = 0 if step.name == "rz" else chance_of(step.name, qubits)
        if step.name == "measure":
            noisy.append(pauli_error([("X", chance), ("I", 1 - chance)]), places)
            measured[circuit.find_bit(step.clbits[0]).index] = places[0]
        else:
            noisy.unitary(Operator(step.operation), places)
            noisy.append(random_pauli(chance, len(places)), places)
    noisy.save_probabilities([measured[bit] for bit in range(QUBITS)])
    return AerSimulator(method="density_matrix").run(noisy).result().data()["probabilities"]


def ibm_chances(name):
    properties = json.loads((DATA / "devices" / "ibm" / f"props_{name}.json").read_text())
    errors = {
        (gate["gate"], tuple(gate["qubits"])): each["value"]
        for gate in properties["gates"]
        for each in gate["parameters"]
        if each["name"] == "gate_error"
    }

    def chance_of(gate, qubits):
        if gate == "measure":
            return next(
                each["value"]
                for each in properties["qubits"][qubits[0]]
                if each["name"] == "readout_error"
            )
        return errors[gate, qubits] * (1 + 0.5 ** len(qubits))

    return chance_of


class Noise(InFolder):
    def check(self, device, chance_of, *rates):
        program = self.write("noisy.qopt", PROGRAM)
        for kind in ("qaoa", "drive"):
            flags = (f"--device={device}", f"--set=kind={kind}", "--effort=0.05", "--seed=1")
            expected = chances_on_aer(self.compile(program, *flags)[0], chance_of)
            noise = ("--noise", f"--trajectories={SHOTS}", *rates)
            reports = qopt("run", program, *flags, *noise)["reports"]
            allowed = 5 * np.sqrt(expected / SHOTS)
            sampled = np.bincount(reports["sampled"], minlength=2**QUBITS) / SHOTS
            np.testing.assert_array_less(abs(sampled - expected), allowed)
            np.testing.assert_array_less(abs(reports["chances"] - expected), allowed)
            signs = 1 - 2 * (np.arange(2**QUBITS)[:, None] >> np.arange(QUBITS) & 1)
            np.testing.assert_allclose(reports["spins"], expected @ signs, atol=5 / SHOTS**0.5)
            ideal = qopt("run", program, f"--set=kind={kind}")["reports"]["chances"]
            self.assertTrue(any(abs(ideal - expected) > 3 * allowed))

    def test_uniform_rates(self):
        def chance_of(gate, qubits):
            return 0.04 if gate == "measure" else [0.003, 0.01][len(qubits) - 1]

        for device in ("all:5", "heavy-hex:12", DATA / "devices" / "rigetti" / "ankaa-3.json"):
            self.check(device, chance_of, "--error-rates=0.003,0.01,0.04")

    def test_the_rates_of_a_device(self):
        for name in ("fez", "brisbane"):
            self.check(DATA / "devices" / "ibm" / f"conf_{name}.json", ibm_chances(name))


if __name__ == "__main__":
    main_with_data()
