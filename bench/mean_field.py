"""Depth-1 mean field in .qopt, beside the same formulas in numpy."""

import json
import math
import time

import instances
import numpy as np
from harness import Harness
from numpy.typing import NDArray

Reals = NDArray[np.float64]
SIZE = 256
BLOCKS = 16
BETA = -0.76
TOLERANCE = 1e-4


class Loop:
    """What does not depend on the environment is computed once for each gamma."""

    def __init__(self, fields: Reals, couplings: Reals, gamma: float) -> None:
        size = SIZE // BLOCKS
        self.spans = [slice(block * size, (block + 1) * size) for block in range(BLOCKS)]
        self.fields, self.turn = fields, 2 * gamma
        self.inner = np.array([couplings[span, span] for span in self.spans])
        self.outer = couplings.copy()
        for span in self.spans:
            self.outer[span, span] = 0
        self.damping = np.cos(self.turn * self.inner).prod(axis=2)

    def energy(self, spins: Reals, felt: Reals) -> float:
        angles, own = self.turn * self.inner, self.turn * felt.reshape(BLOCKS, -1)
        third = ~np.eye(len(own[0]), dtype=bool)
        third = third[:, None, :] & third[None, :, :]
        around = np.cos(own)[:, :, None] * self.damping[:, :, None] * np.tan(angles)

        def joint(sign: int) -> Reals:
            cosines = np.cos(angles[:, :, None, :] + sign * angles[:, None, :, :])
            product: Reals = cosines.prod(axis=3, where=third)
            return product * np.cos(own[:, :, None] + sign * own[:, None, :])

        pairs = math.sin(4 * BETA) / 2 * (around + around.transpose(0, 2, 1))
        pairs += math.sin(2 * BETA) ** 2 / 2 * (joint(-1) - joint(1))
        within = (self.inner * pairs).sum() / 2
        return float(self.fields @ spins + spins @ self.outer @ spins / 2 + within)

    def run(self) -> tuple[float, int]:
        spins, felt = np.zeros(SIZE), self.fields.copy()
        blocks = [
            (span, self.fields[span], self.outer[span], math.sin(2 * BETA) * damping)
            for span, damping in zip(self.spans, self.damping, strict=True)
        ]
        lowest = (math.inf, 0)
        for sweep in range(1, 301):
            earlier = spins.copy(), felt.copy()
            for span, fields, outer, factors in blocks:
                felt[span] = field = fields + outer @ spins
                spins[span] = factors * np.sin(self.turn * field)
            rests = abs(spins - earlier[0]).max() < TOLERANCE
            if rests or sweep > 290:
                energy = self.energy(spins, felt)
                if rests and abs(energy - self.energy(*earlier)) < TOLERANCE * max(1, abs(energy)):
                    return energy, sweep
                lowest = min(lowest, (energy, sweep))
        return lowest


def speed(harness: Harness) -> None:
    instance = instances.dense(SIZE)
    gammas = [float(g) / math.sqrt(SIZE) for g in np.linspace(0.4, 0.55, 200)]
    model = instance.write(harness.folder)
    process = harness.qopt("run", "bench/mean_field.qopt", P=model, blocks=BLOCKS, gammas=gammas)
    ours = json.loads(process.output)["reports"]["energies"]

    fields, couplings = np.zeros(SIZE), np.zeros((SIZE, SIZE))
    for spins, coefficient in instance.terms.items():
        if len(spins) == 1:
            fields[spins] = coefficient
        else:
            couplings[spins] = couplings[spins[::-1]] = coefficient
    seconds = math.inf
    for _ in range(harness.repeats):
        start = time.perf_counter()
        theirs = [Loop(fields, couplings, gamma).run()[0] for gamma in gammas]
        seconds = min(seconds, time.perf_counter() - start)
    harness.show("200 loops at N = 256, K = 16, the whole process", process.seconds, "s")
    harness.show("the same over numpy's loops alone", process.seconds / seconds, "times", 1)
    difference = float(abs(np.array(ours) / theirs - 1).max())
    harness.show("  relative difference of the energies", difference, "", 1e-9)


def measure(harness: Harness) -> None:
    idle, small, large = (harness.qopt("run", "bench/glass.qopt", n=n) for n in (16, 2048, 4096))
    harness.show("N = 4,096: building the glass and 100 sweeps", large.seconds, "s")
    harness.show("its peak memory", large.peak_bytes / 2**20, "MiB")
    growth = (large.peak_bytes - idle.peak_bytes) / (small.peak_bytes - idle.peak_bytes)
    harness.show("  over that of a quarter of the terms", growth, "times", 4.5)
    speed(harness)
