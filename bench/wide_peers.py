"""QAOA beyond the state vector, on quimb's tensor networks and monoprop's Pauli propagation."""

import time

import numpy as np
from wide_cases import Angles, Terms


def energy_of(terms: Terms, bits: list[int]) -> float:
    return float(sum(c * (-1) ** sum(bits[q] for q in spins) for spins, c in terms.items()))


def quimb_shots(terms: Terms, angles: Angles, bond: int, shots: int) -> tuple[float, float, float]:
    """By simple update and belief propagation: the seconds to prepare, those of a shot, the mean."""
    import quimb.tensor as tensors
    from quimb.tensor.belief_propagation import sample_d2bp

    start = time.perf_counter()
    circuit = tensors.CircuitPEPSSimpleUpdate(edges=list(terms), max_bond=bond)
    qubits = range(circuit.N)
    gates: list[tuple[object, ...]] = [("H", qubit) for qubit in qubits]
    for gamma, beta in zip(*angles, strict=True):
        gates += [("RZZ", 2 * gamma * c, *pair) for pair, c in terms.items()]
        gates += [("RX", 2 * beta, qubit) for qubit in qubits]
    circuit.apply_gates(gates)
    state = circuit.psi
    prepared = time.perf_counter()
    energies = []
    for seed in range(shots):
        bits = sample_d2bp(state.copy(), seed=seed)[0]
        energies.append(energy_of(terms, [bits[state.site_ind(qubit)] for qubit in qubits]))
    return prepared - start, (time.perf_counter() - prepared) / shots, float(np.mean(energies))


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
