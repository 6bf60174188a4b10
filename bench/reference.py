"""Plain numpy versions of a cost and of a QAOA state, which check the peers' results."""

from collections.abc import Sequence

import numpy as np
from instances import Instance
from numpy.typing import NDArray


def cost_diagonal(instance: Instance) -> NDArray[np.float64]:
    """By a Walsh-Hadamard transform of the coefficients. Spin i is bit i of the index."""
    values = np.zeros(2**instance.qubits)
    for spins, coefficient in instance.terms.items():
        values[sum(1 << spin for spin in spins)] = coefficient
    for qubit in range(instance.qubits):
        pairs = values.reshape(-1, 2, 1 << qubit)
        pairs[:, 0], pairs[:, 1] = pairs[:, 0] + pairs[:, 1], pairs[:, 0] - pairs[:, 1]
    return values


def qaoa_energy(instance: Instance, gammas: Sequence[float], betas: Sequence[float]) -> float:
    """For small sizes. It sums the terms itself, since the peers are given `cost_diagonal`."""
    size = instance.qubits
    spins = 1 - 2 * ((np.arange(2**size)[:, None] >> np.arange(size)) & 1)
    cost = np.zeros(2**size)
    for qubits, weight in instance.terms.items():
        cost += weight * spins[:, qubits].prod(axis=1)
    state = np.full(2**size, 2 ** (-size / 2), complex)
    for gamma, beta in zip(gammas, betas, strict=True):
        state *= np.exp(-1j * gamma * cost)
        for qubit in range(size):
            pairs = state.reshape(-1, 2, 2**qubit)
            state = (np.cos(beta) * pairs - 1j * np.sin(beta) * pairs[:, ::-1]).ravel()
    return float(cost @ abs(state) ** 2)
