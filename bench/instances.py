"""The costs that the benchmarks run, as sums of products of spins."""

import itertools
import json
import random
from collections import Counter
from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class Instance:
    name: str
    qubits: int
    terms: dict[tuple[int, ...], float]
    symmetries: int
    """Independent bit flips that leave the cost unchanged. Each halves the stored state."""

    def angles(self, layers: int) -> tuple[list[float], list[float]]:
        """A linear ramp of the size that such costs need."""
        progress = [(layer + 0.5) / layers for layer in range(layers)]
        return [2 * f / self.qubits for f in progress], [0.5 * (f - 1) for f in progress]

    def write(self, folder: Path) -> Path:
        path = folder / f"{self.name}.json"
        path.write_text(json.dumps({str(spins): c for spins, c in self.terms.items()}))
        return path


def dense(qubits: int) -> Instance:
    """Gaussian couplings on all pairs, and Gaussian fields."""
    draw = random.Random(1)
    supports = [s for size in (1, 2) for s in itertools.combinations(range(qubits), size)]
    return Instance("dense", qubits, {spins: draw.gauss(0, 1) for spins in supports}, 0)


def labs(qubits: int) -> Instance:
    """The sum of the squared autocorrelations."""
    counts = Counter(
        tuple(sorted({i, i + k} ^ {j, j + k}))
        for k in range(1, qubits)
        for i, j in itertools.product(range(qubits - k), repeat=2)
    )
    return Instance("labs", qubits, {spins: float(c) for spins, c in counts.items()}, 2)


def sparse(qubits: int, terms: int, degree: int) -> Instance:
    """Gaussian terms on random sets of spins."""
    draw = random.Random(1)
    chosen: dict[tuple[int, ...], float] = {}
    while len(chosen) < terms:
        chosen[tuple(sorted(draw.sample(range(qubits), degree)))] = draw.gauss(0, 1)
    return Instance("sparse", qubits, chosen, 0)


def chain(qubits: int) -> Instance:
    """Gaussian terms on each run of one, two and three spins, in layers that do not overlap."""
    draw = random.Random(1)
    runs = [
        tuple(range(first, first + size))
        for size in (1, 2, 3)
        for layer in range(size)
        for first in range(layer, qubits - size + 1, size)
    ]
    return Instance("chain", qubits, {spins: draw.gauss(0, 1) for spins in runs}, 0)
