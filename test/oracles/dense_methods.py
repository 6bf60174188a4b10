"""What the tests of the published methods share: a small model, and dense matrices in numpy."""

import itertools
from functools import reduce

import numpy as np
from scipy.linalg import expm
from support import InFolder, qopt

PAULIS = {
    "I": np.eye(2),
    "X": np.array([[0, 1], [1, 0]]),
    "Y": np.array([[0, -1j], [1j, 0]]),
    "Z": np.diag([1, -1]),
}
N = 5
TERMS = {
    (): 0.4, (0,): 0.3, (2,): -0.45, (4,): 0.15, (0, 1): 1.0, (1, 2): -0.55,
    (0, 2): 0.75, (2, 3): 1.3, (3, 4): -0.85, (1, 4): 0.6,
}  # fmt: skip
PAIRS = sorted(qubits for qubits in TERMS if len(qubits) == 2)


def bits_of(size):
    return np.arange(2**size)[:, None] >> np.arange(size) & 1


def index_of(bits):
    return int(np.dot(bits, 2 ** np.arange(len(bits))))


def on_qubits(matrices, size):
    return reduce(np.kron, [matrices.get(q, PAULIS["I"]) for q in reversed(range(size))])


def pauli(letters, qubits, size=N):
    return on_qubits({q: PAULIS[letter] for letter, q in zip(letters, qubits, strict=True)}, size)


def total(letter, size=N):
    return sum(pauli(letter, [q], size) for q in range(size))


def energies(terms, size=N):
    spins = 1 - 2 * bits_of(size)
    return sum(c * spins[:, list(qubits)].prod(axis=1) for qubits, c in terms.items())


def source(terms):
    return " + ".join(" * ".join([f"({c})", *(f"Z[{q}]" for q in qs)]) for qs, c in terms.items())


def field_scale(terms, size=N):
    return np.sqrt(sum(c**2 * len(qubits) for qubits, c in terms.items()) / size)


def plus(size=N):
    return np.full(2**size, 2 ** (-size / 2), complex)


def mean(state, operator):
    return np.vdot(state, operator @ state).real


def layered(state, cost, mixers, gamma, beta):
    for mixer, g, b in zip(mixers, gamma, beta, strict=False):
        state = expm(-1j * b * mixer) @ (np.exp(-1j * g * cost) * state)
    return state


def qaoa_state(cost, gamma, beta):
    size = len(cost).bit_length() - 1
    return layered(plus(size), cost, itertools.repeat(total("X", size)), gamma, beta)


def brickwork(size, depth, angles):
    def turned(state, letters, qubits, angle):
        return expm(-0.5j * angle * pauli(letters, qubits, size)) @ state

    state, rest = np.eye(2**size)[0], list(angles)
    for layer in range(depth + 1):
        count = 2 * size + (size - 1 if layer else 0)
        own, rest = rest[:count], rest[count:]
        for q, angle in enumerate(own[2 * size :]):
            state = turned(state, "XX", [q, q + 1], angle)
        for q in range(size):
            state = turned(turned(state, "Y", [q], own[q]), "Z", [q], own[size + q])
    return state


def some_angles(count):
    return np.random.default_rng(count).uniform(-2, 2, count).round(3).tolist()


COST = energies(TERMS)


class Method(InFolder):
    def program(self, modules, text):
        imports = "".join(f"import std.{module}\n" for module in modules.split())
        return self.write("test.qopt", f"{imports}let H = {source(TERMS)}\n{text}")

    def result(self, modules, text, *flags):
        return qopt("run", self.program(modules, text), "--seed=1", *flags)

    def reports(self, modules, text):
        return self.result(modules, text)["reports"]

    def assert_sampled_from(self, rows, probabilities):
        """Each count lies within five standard deviations."""
        counts = np.bincount([index_of(bits) for bits in rows], minlength=len(probabilities))
        expected = len(rows) * np.clip(probabilities, 0, 1)
        np.testing.assert_array_less(abs(counts - expected), 5 * np.sqrt(expected) + 0.999)
