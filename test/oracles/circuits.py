"""What the tests of imported and exported circuits share."""

import os
import subprocess
from pathlib import Path

import numpy as np
import qiskit.qasm2
from qiskit import QuantumCircuit
from qiskit.quantum_info import Statevector

BIN = Path(os.environ["QOPT"]).parent


def attempt(tool, *words):
    return subprocess.run([BIN / tool, *map(str, words)], capture_output=True, text=True)


def loaded(text):
    return qiskit.qasm2.loads(text, custom_instructions=qiskit.qasm2.LEGACY_CUSTOM_INSTRUCTIONS)


def distribution(circuit):
    """Of the classical bits, from only the qubits that are in use."""
    measured = {i.clbits[0]: i.qubits[0] for i in circuit.data if i.name == "measure"}
    gates = [i for i in circuit.data if i.name not in ("measure", "barrier")]
    order = [measured[bit] for bit in circuit.clbits]
    order += list({qubit for i in gates for qubit in i.qubits} - set(order))
    compact = QuantumCircuit(len(order))
    for gate in gates:
        compact.append(gate.operation, [order.index(qubit) for qubit in gate.qubits])
    return Statevector(compact).probabilities(range(circuit.num_clbits))


def assert_same(found, expected):
    np.testing.assert_allclose(distribution(found), distribution(expected), atol=1e-8)


def assert_likely(counts, chances):
    """Each count, by outcome as a number, lies within five standard errors."""
    shots = sum(counts.values())
    for outcome, chance in enumerate(chances):
        spread = 5 * np.sqrt(shots * max(chance * (1 - chance), 0)) + (chance > 1e-12)
        assert abs(counts.get(outcome, 0) - shots * chance) <= spread + 1e-6, (counts, chances)
