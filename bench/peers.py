"""The same circuits on qsim and Qiskit Aer, one gate per term, with their gate fusion on."""

import time
from collections.abc import Callable, Iterable

import cirq
import numpy as np
import qsimcirq
from instances import Instance
from numpy.typing import NDArray
from qiskit import QuantumCircuit
from qiskit.circuit.library import DiagonalGate
from qiskit_aer import AerSimulator

Amplitudes = NDArray[np.complex128]
Peer = Callable[[Instance, int, int], tuple[Amplitudes, float]]
"""Takes an instance, layers and threads. Gives the state, and the seconds of simulation alone."""


def cost_diagonal(instance: Instance) -> NDArray[np.float64]:
    values = np.zeros(2**instance.qubits)
    for spins, coefficient in instance.terms.items():
        values[sum(1 << spin for spin in spins)] = coefficient
    for qubit in range(instance.qubits):
        pairs = values.reshape(-1, 2, 1 << qubit)
        pairs[:, 0], pairs[:, 1] = pairs[:, 0] + pairs[:, 1], pairs[:, 0] - pairs[:, 1]
    return values


def term_phases(size: int, angle: float) -> list[complex]:
    return [np.exp(-1j * angle * (-1) ** index.bit_count()) for index in range(2**size)]


def run_qsim(instance: Instance, layers: int, threads: int) -> tuple[Amplitudes, float]:
    qubits = cirq.LineQubit.range(instance.qubits)
    gates = [cirq.H(qubit) for qubit in qubits]
    for gamma, beta in zip(*instance.angles(layers), strict=True):
        for spins, coefficient in instance.terms.items():
            if spins:
                matrix = np.diag(term_phases(len(spins), gamma * coefficient))
                # Cirq's first qubit is the highest bit.
                gates.append(cirq.MatrixGate(matrix).on(*(qubits[-1 - spin] for spin in spins)))
        gates += [cirq.rx(2 * beta).on(qubit) for qubit in qubits]
    return simulate_on_qsim(gates, threads)


def in_layers(supports: Iterable[tuple[int, ...]]) -> list[tuple[int, ...]]:
    """qopt's order of Trotter terms: by size, and then in the first layer with room."""
    layers: list[list[tuple[int, ...]]] = []
    for spins in sorted(supports, key=lambda spins: (len(spins), spins)):
        for layer in layers:
            if all(len(other) == len(spins) and set(other).isdisjoint(spins) for other in layer):
                layer.append(spins)
                break
        else:
            layers.append([spins])
    return [spins for layer in layers for spins in layer]


def run_qsim_round(instance: Instance, alpha: float, threads: int) -> tuple[Amplitudes, float]:
    """The counterdiabatic terms of a quadratic cost, with YZ and ZY of a pair as one gate."""
    qubits = cirq.LineQubit.range(instance.qubits)
    gates = [cirq.H(qubit) for qubit in qubits]
    for spins in in_layers(instance.terms):
        angle = -(np.pi**2) / 2 * alpha * instance.terms[spins]
        own = [qubits[-1 - spin] for spin in spins]
        frame = [cirq.CZ(*own)] if len(own) == 2 else []
        matrix = cirq.Circuit(frame, cirq.ry(angle).on_each(own), frame).unitary(own)
        gates.append(cirq.MatrixGate(matrix).on(*own))
    return simulate_on_qsim(gates, threads)


def simulate_on_qsim(gates: list[cirq.Operation], threads: int) -> tuple[Amplitudes, float]:
    circuit = qsimcirq.QSimCircuit(cirq.Circuit(gates))
    simulator = qsimcirq.QSimSimulator(
        qsimcirq.QSimOptions(cpu_threads=threads, max_fused_gate_size=4)
    )
    start = time.perf_counter()
    state = simulator.simulate(circuit).final_state_vector
    seconds = time.perf_counter() - start
    return state.astype(np.complex128), seconds


def run_aer(instance: Instance, layers: int, threads: int) -> tuple[Amplitudes, float]:
    circuit = QuantumCircuit(instance.qubits)
    circuit.h(circuit.qubits)
    for gamma, beta in zip(*instance.angles(layers), strict=True):
        for spins, coefficient in instance.terms.items():
            if len(spins) > 2:
                circuit.append(DiagonalGate(term_phases(len(spins), gamma * coefficient)), spins)
            elif spins:
                (circuit.rzz if len(spins) == 2 else circuit.rz)(2 * gamma * coefficient, *spins)
        circuit.rx(2 * beta, circuit.qubits)
    circuit.save_statevector()
    simulator = AerSimulator(method="statevector", max_parallel_threads=threads)
    start = time.perf_counter()
    result = simulator.run(circuit).result()
    seconds = time.perf_counter() - start
    return np.asarray(result.get_statevector()), seconds


PEERS: dict[str, tuple[Peer, float]] = {
    "qsim (single precision)": (run_qsim, 1e-3),
    "Qiskit Aer": (run_aer, 1e-9),
}
"""Each with the relative difference in energy that its precision explains."""
