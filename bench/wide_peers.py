"""QAOA beyond the state vector, on quimb's tensor networks and monoprop's Pauli propagation."""

import time

import numpy as np
from wide_cases import Angles, Terms


def energy_of(terms: Terms, bits: list[int]) -> float:
    return float(sum(c * (-1) ** sum(bits[q] for q in spins) for spins, c in terms.items()))


def quimb_shots(terms: Terms, angles: Angles, bond: int, shots: int) -> tuple[float, float]:
    """The seconds and the mean energy, from an MPS.

    That is quimb's fastest way here: by belief propagation, one shot alone takes about ten seconds.
    """
    from quimb.tensor import CircuitMPS

    start = time.perf_counter()
    circuit = CircuitMPS(1 + max(map(max, terms)), max_bond=bond, cutoff=1e-8)
    qubits = range(circuit.N)
    gates: list[tuple[object, ...]] = [("H", qubit) for qubit in qubits]
    for gamma, beta in zip(*angles, strict=True):
        gates += [("RZZ", 2 * gamma * c, *pair) for pair, c in terms.items()]
        gates += [("RX", 2 * beta, qubit) for qubit in qubits]
    circuit.apply_gates(gates)
    found = [list(map(int, bits)) for bits in circuit.sample(shots, seed=1)]
    seconds = time.perf_counter() - start
    return seconds, float(np.mean([energy_of(terms, bits) for bits in found]))


def monoprop_energy(terms: Terms, angles: Angles, smallest: float) -> tuple[float, float]:
    """The seconds and the energy, with Pauli strings of a coefficient below `smallest` dropped."""
    from monoprop import Circuit, ExpGate, Pauli, PauliOperator, PauliPropagator

    qubits = 1 + max(map(max, terms))
    # X and Z trade places, so that the initial state is all zeros.
    cost = {Pauli("X" * len(spins), spins): c for spins, c in terms.items()}
    mixer = {Pauli("Z", qubit): 1.0 for qubit in range(qubits)}
    generators = [ExpGate(PauliOperator(each, num_qubits=qubits)) for each in (cost, mixer)]
    times = [-angle for pair in zip(*angles, strict=True) for angle in pair]
    start = time.perf_counter()
    circuit = Circuit(generators * len(angles[0]), qubits, times, initial_state=[])
    observable = PauliOperator(cost, num_qubits=qubits)
    state = PauliPropagator.from_circuit(circuit, observable, cutoff=qubits, lower_atol=smallest)
    energy = float(state.expectation_value())
    return time.perf_counter() - start, energy
