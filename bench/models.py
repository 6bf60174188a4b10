"""Building and reading large models, and annealing, beside dimod and dwave-samplers."""

import json
import math
import sys
import time
from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import instances
from harness import Harness
from instances import Instance

MILLION_PAIRS = 1415


def pairs(size: int) -> Iterator[tuple[int, int, float]]:
    """The terms of quadratic.qopt."""
    return ((i, j, i * j % 19 - 8.5) for i in range(size) for j in range(i + 1, size))


def lines_of(kind: str, size: int) -> Iterator[str]:
    count = size * (size - 1) // 2
    if kind == "qs":
        yield f"{size} {count}"
        yield from (f"{i + 1} {j + 1} {c / 2}" for i, j, c in pairs(size))
    elif kind == "lp":
        yield "minimize\n["
        yield from (f"{2 * c:+} x{i} * x{j}" for i, j, c in pairs(size))
        yield "] / 2\nsubject to\nbinary"
        yield from (f"x{i}" for i in range(size))
        yield "end"
    elif kind == "opb":
        yield "min:"
        yield from (f"{c:+} x{i + 1} x{j + 1}" for i, j, c in pairs(size))
        yield ";"
    else:
        yield "{"
        yield from (f'"({i}, {j})": {c},' for i, j, c in pairs(size))
        yield f'"()": {constant_of(size)}}}'


def constant_of(size: int) -> float:
    return sum(c for _, _, c in pairs(size)) / 4


def checked_seconds(output: str, size: int) -> float:
    result = json.loads(output)
    if result["reports"]["constant"] != constant_of(size):
        sys.exit(f"the model of {size} variables has the wrong constant")
    return float(result["stats"]["seconds"]["run"])


def reading(harness: Harness, kind: str) -> None:
    """Four times the terms may take 1.5 times as much per term, for sorting and caches."""

    def cost(size: int) -> tuple[float, int]:
        path = harness.folder / f"model.{kind}"
        with path.open("w") as file:
            file.writelines(line + "\n" for line in lines_of(kind, size))
        process = harness.qopt("run", "bench/load.qopt", P=path)
        return checked_seconds(process.output, size), process.peak_bytes

    (_, idle), (seconds, peak), (more_seconds, more_peak) = (
        cost(size) for size in (2, MILLION_PAIRS, 2 * MILLION_PAIRS)
    )
    harness.show(f"{kind}: reading a million terms", seconds, "s")
    harness.show(f"{kind}: its memory", (peak - idle) / 2**20, "MiB")
    harness.show(f"{kind}: time for four million", more_seconds / seconds, "times", 6)
    harness.show(f"{kind}: memory for four million", (more_peak - idle) / (peak - idle), "times", 6)


def timed(work: Callable[[], Any]) -> tuple[float, Any]:
    start = time.perf_counter()
    result = work()
    return time.perf_counter() - start, result


def building(harness: Harness) -> None:
    import dimod

    def with_expressions() -> Any:
        x = [dimod.Binary(i) for i in range(MILLION_PAIRS)]
        return dimod.quicksum(c * x[i] * x[j] for i, j, c in pairs(MILLION_PAIRS)).to_ising()

    def with_calls() -> Any:
        model = dimod.BinaryQuadraticModel(MILLION_PAIRS, "BINARY")
        model.add_quadratic_from(pairs(MILLION_PAIRS))
        return model.to_ising()

    process = harness.qopt("run", "bench/quadratic.qopt", n=MILLION_PAIRS)
    checked_seconds(process.output, MILLION_PAIRS)
    harness.show("building a million terms, the whole process", process.seconds, "s")
    for name, build, bar in [("expressions", with_expressions, 0.1), ("calls", with_calls, None)]:
        seconds, (_, _, constant) = timed(build)
        harness.failures += constant != constant_of(MILLION_PAIRS)
        harness.show(f"the same over dimod's {name}", process.seconds / seconds, "times", bar)


def annealing(harness: Harness, name: str, instance: Instance, shots: int) -> None:
    """Both sides take the same sweeps through the same temperatures."""
    from dwave.samplers import SimulatedAnnealingSampler

    field = math.sqrt(sum(c * c * len(s) for s, c in instance.terms.items()) / instance.qubits)
    hot, cold, sweeps = 2 * field, field / 20, 1000
    path: Path = instance.write(harness.folder)
    process = replace(harness, threads=1).qopt(
        "solve", str(path), "--method=anneal", shots=shots, sweeps=sweeps, hot=hot, cold=cold
    )
    stats = json.loads(process.output)["stats"]
    fields = {spins[0]: c for spins, c in instance.terms.items() if len(spins) == 1}
    couplings = {spins: c for spins, c in instance.terms.items() if len(spins) == 2}
    tries = [
        SimulatedAnnealingSampler().sample_ising(
            fields, couplings, num_reads=shots, num_sweeps=sweeps, beta_range=(1 / hot, 1 / cold)
        )
        for _ in range(harness.repeats)
    ]
    seconds = min(each.info["timing"]["sampling_ns"] for each in tries) / 1e9
    energy = tries[0].record.energy.mean()
    flips = instance.qubits * sweeps * shots / stats["seconds"]["run"]
    harness.show(f"anneal, {name}: flips tried", flips / 1e6, "million/s")
    harness.show(
        f"anneal, {name}: time over dwave-samplers'", stats["seconds"]["run"] / seconds, "times", 1
    )
    harness.show(
        f"anneal, {name}: its mean energy over ours",
        energy / stats["mean_sampled_energy"],
        "times",
        1.005,
    )


def measure(harness: Harness) -> None:
    # First, since a child's peak memory starts from that of this process.
    for kind in ("qs", "lp", "opb", "json"):
        reading(harness, kind)
    building(harness)
    annealing(harness, "sparse", instances.sparse(2000, 6000, 2), 100)
    annealing(harness, "dense", instances.dense(300), 100)
