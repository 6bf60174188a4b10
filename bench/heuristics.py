"""The classical heuristics beside dwave-samplers and OpenJij, at equal time on one core.

A peer's time is that of its sampling alone, and it is spent on few long reads or on many short
ones. qopt's time limit includes reading the file and compiling the method.
"""

import functools
import itertools
import json
import math
import os
import random
import statistics
from collections.abc import Callable, Iterator
from dataclasses import replace
from importlib import import_module
from pathlib import Path
from typing import Any

import instances
from harness import BIN, Harness, run
from instances import Instance

SECONDS = 1.0
SEEDS = range(1, 4)
READS = (1, 8, 64)
ANY_DEGREE = ("parallel_tempering", "population_annealing", "memetic_tabu", "simulated_bifurcation")

# From reads, sweeps and a seed to the samples and the seconds of sampling.
Annealer = Callable[[int, int, int], tuple[Any, float]]
Peer = tuple[str, Callable[[int], tuple[Any, float]]]


def gset(path: Path) -> Instance:
    """The energy is minus the cut."""
    header, *rows = (line.split() for line in path.read_text().strip().splitlines())
    terms: dict[tuple[int, ...], float] = {(int(a) - 1, int(b) - 1): int(w) / 2 for a, b, w in rows}
    return Instance(path.stem, int(header[0]), {(): -sum(terms.values()), **terms}, 1)


def glass(spins: int) -> Instance:
    draw = random.Random(1)
    pairs = itertools.combinations(range(spins), 2)
    return Instance("SK", spins, {pair: round(draw.gauss(0, 1), 3) for pair in pairs}, 1)


def schedules(name: str, anneal: Annealer, all_reads: tuple[int, ...] = READS) -> Iterator[Peer]:
    """Each way to divide the time, by the speed of a trial without its fixed costs."""
    trial = 16
    while (seconds := anneal(1, trial, 0)[1]) < SECONDS / 10:
        trial *= 2
    seconds_per_sweep = max(anneal(1, 3 * trial, 0)[1] - seconds, seconds) / (2 * trial)
    for reads in all_reads:
        if (sweeps := round(SECONDS / seconds_per_sweep / reads)) >= 10:
            yield f"{name}, {reads} x {sweeps} sweeps", functools.partial(anneal, reads, sweeps)


def peers(instance: Instance, is_quadratic: bool) -> Iterator[Peer]:
    import dimod
    from dwave.samplers import SimulatedAnnealingSampler, TabuSampler

    # By name, so that mypy's result does not depend on whether it is installed.
    openjij = import_module("openjij")

    terms = {spins: weight for spins, weight in instance.terms.items() if spins}
    if is_quadratic:
        model = dimod.BQM({}, terms, 0, "SPIN")
    else:
        model = dimod.make_quadratic(terms, max(map(abs, terms.values())), "SPIN")

    def dwave(reads: int, sweeps: int, seed: int) -> tuple[Any, float]:
        sampler = SimulatedAnnealingSampler()
        found = sampler.sample(model, num_reads=reads, num_sweeps=sweeps, seed=seed)
        return found, found.info["timing"]["sampling_ns"] / 1e9

    def tabu(seed: int) -> tuple[Any, float]:
        return TabuSampler().sample(model, timeout=round(1000 * SECONDS), seed=seed), SECONDS

    def jij(sample: Callable[..., Any], *problem: object, **options: object) -> Annealer:
        def anneal(reads: int, sweeps: int, _seed: int) -> tuple[Any, float]:
            # With a seed, all of OpenJij's reads would be the same.
            found = sample(*problem, num_reads=reads, num_sweeps=sweeps, **options)
            return found, reads * found.info["execution_time"] / 1e6

        return anneal

    yield from schedules("dwave SA", dwave)
    if is_quadratic:
        sparse = 10 * len(terms) < instance.qubits**2
        yield "dwave tabu", tabu
        yield from schedules("OpenJij SA", jij(openjij.SASampler().sample, model, sparse=sparse))
        quantum = jij(openjij.SQASampler().sample, model, sparse=sparse)
        yield from schedules("OpenJij SQA", quantum, READS[:2])
    else:
        yield from schedules("OpenJij HUBO", jij(openjij.SASampler().sample_hubo, terms, "SPIN"))


def lowest_energy(instance: Instance, found: Any) -> float:
    """On the cost itself, whatever the sampler was given."""
    columns = {spin: found.record.sample[:, place] for place, spin in enumerate(found.variables)}
    energies: Any = sum(
        weight * math.prod(columns[spin].astype(float) for spin in spins)
        for spins, weight in instance.terms.items()
    )
    return float(energies.min())


def own_energy(path: Path, method: str, seed: int) -> float:
    flags = f"--method={method}", f"--time-limit={SECONDS}", f"--seed={seed}", "--threads=1"
    return float(json.loads(run(BIN / "qopt", "solve", path, "--json", *flags).output)["objective"])


def compare(harness: Harness, instance: Instance) -> None:
    """Each energy is the mean, over the seeds, of a run's lowest."""
    print(f"{instance.name}: {instance.qubits} spins, {SECONDS:g} s a run")
    is_quadratic = max(map(len, instance.terms)) == 2
    best_peer = math.inf
    for name, sample in peers(instance, is_quadratic):
        runs = [sample(seed) for seed in SEEDS]
        energy = statistics.mean(lowest_energy(instance, found) for found, _ in runs)
        seconds = statistics.mean(seconds for _, seconds in runs)
        print(f"  {name:<44}{energy:>12.2f} in {seconds:.2f} s", flush=True)
        best_peer = min(best_peer, energy)
    path = instance.write(harness.folder)
    energies = {}
    for method in ANY_DEGREE + ("rank_two",) * is_quadratic:
        energies[method] = statistics.mean(own_energy(path, method, seed) for seed in SEEDS)
        print(f"  {method:<44}{energies[method]:>12.2f}", flush=True)
    for name, energy in (
        ("parallel_tempering", energies["parallel_tempering"]),
        ("population_annealing", energies["population_annealing"]),
        ("our best", min(energies.values())),
    ):
        harness.show(f"  {name}, less the best peer", round(energy - best_peer, 6), "energy", 0)


def measure(harness: Harness, data: Path) -> None:
    os.sched_setaffinity(0, [min(os.sched_getaffinity(0))])
    os.environ["OMP_NUM_THREADS"] = "1"
    compare(harness, gset(data / "formats/maxcut_rudy/G14.txt"))
    compare(harness, glass(500))
    compare(harness, replace(instances.sparse(500, 2500, 3), name="cubic"))
