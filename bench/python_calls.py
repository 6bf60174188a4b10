"""Prints the figures of calls from Python. It has a process of its own, for that of memory."""

import json
import os
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

import numpy as np
from harness import BIN

sys.path.insert(0, str(BIN.parent / "python"))
import qopt

THREADS, REPEATS = map(int, sys.argv[1:])
ROUNDS = 500
ANGLES = np.array([0.1, 0.2, 0.3, 0.4, -0.5, -0.4, -0.3, -0.2])
# `gradient` works out the energy on its way, in the one pass that `energy_and_gradient` takes too.
PROGRAM = qopt.Program(
    source="""import std.qaoa
input H: hamiltonian
fn energy(angles: real[]) => expect(layers(H, angles[0..4], angles[4..8]), H)
fn repeated(angles: real[], rounds: int) => sum(gradient(energy, angles)[0] for round in 0..rounds)
fn nothing() { }"""
)
WIDE = """import std.qaoa
input H: hamiltonian
input keeps: bool
let shares = probabilities(layers(H, [0.3], [-0.4]))
report shares = if keeps { shares } else { shares[0..1] }"""


def glass(size: int) -> dict[tuple[int, ...], float]:
    """A ring with chords, with weights of either sign."""
    random = np.random.default_rng(size)
    return {(i, (i + k) % size): random.normal() for i in range(size) for k in (1, 5)}


def seconds(work: Callable[[], object], times: int = 1) -> float:
    start = time.perf_counter()
    for _ in range(times):
        work()
    return (time.perf_counter() - start) / times


def fastest(work: Callable[[], object], times: int = 1) -> float:
    return min(seconds(work, times) for _ in range(REPEATS + 1))


def resident_bytes() -> int:
    return int(Path("/proc/self/statm").read_text().split()[1]) * os.sysconf("SC_PAGE_SIZE")


def growth(qaoa: qopt.Qaoa) -> float:
    def work() -> None:
        seconds(lambda: qaoa.energy_and_gradient(ANGLES), 100)
        with suppress(qopt.QoptError):
            qaoa.sample(ANGLES, 0)
        qaoa.sample(ANGLES, 100)

    seconds(work, 20)
    before = resident_bytes()
    seconds(work, 200)
    return resident_bytes() / before


def main() -> None:
    qaoa = qopt.Qaoa(glass(12), p=4, threads=THREADS)
    session = PROGRAM.start(H=glass(12), threads=THREADS)
    wide = qopt.Program(source=WIDE)

    def reported(keeps: bool = True) -> qopt.Result:
        return wide.run(H=glass(22), keeps=keeps, threads=THREADS)

    figures = {
        "inside": fastest(lambda: session.repeated(ANGLES, ROUNDS)) / ROUNDS,
        "outside": fastest(lambda: qaoa.energy_and_gradient(ANGLES), ROUNDS),
        "empty": fastest(session.nothing, ROUNDS),
        "growth": growth(qopt.Qaoa(glass(6), p=4, threads=THREADS)),
        "computed": fastest(lambda: reported(keeps=False)),
        "as_array": fastest(lambda: reported().arrays["shares"]),
        "as_list": fastest(lambda: reported().reports["shares"]),
    }
    large = qopt.Qaoa(glass(22), threads=THREADS)
    print(json.dumps(figures | {"statevector": fastest(lambda: large.statevector([0.3, -0.4]))}))


if __name__ == "__main__":
    main()
