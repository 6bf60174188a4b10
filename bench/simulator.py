"""The state-vector simulator, beside the machine's limit and beside other simulators."""

import json
import math
import os
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import instances
from harness import BIN, Harness, Process, run
from instances import Instance

MIB = 2**20
MOST_FLOORS = {("dense", 24): 2, ("labs", 24): 2.5, ("dense", 28): 2.5, ("labs", 28): 3}
MOST_ENERGIES_PER_GRADIENT = 3
CHECKED_QUBITS = 12
# Other load matters little to a run this long, so it is not repeated.
LONG_SECONDS = 3


@dataclass(frozen=True)
class Floor:
    """The two times, in seconds, that bound a layer on the whole state from below."""

    sweep: float
    multiply_adds: float

    def of(self, instance: Instance) -> float:
        return math.ldexp(max(self.sweep, self.multiply_adds), -instance.symmetries)


def extra_seconds(longer: float, shorter: float) -> float:
    """Not a number where noise hides the difference, since a negative time would pass a bar."""
    return longer - shorter if longer > shorter else math.nan


class Suite:
    def __init__(self, harness: Harness, qubits: int) -> None:
        self.harness = harness
        self.qubits = qubits
        self.instances = instances.dense(qubits), instances.labs(qubits)
        print(f"{qubits} qubits, {harness.threads} threads", flush=True)

    @cached_property
    def floor(self) -> Floor:
        floor = Floor(*self.least_printed("qopt-bench-floor", self.qubits))
        self.harness.show("one sweep", 1000 * floor.sweep, "ms")
        self.harness.show("the mixer's multiply-adds at peak", 1000 * floor.multiply_adds, "ms")
        return floor

    def least_printed(self, tool: str, argument: object) -> list[float]:
        """The least of each number that the tool prints."""
        tries = (
            run(BIN / tool, argument, self.harness.threads).output.split()
            for _ in range(self.harness.repeats)
        )
        return [min(map(float, column)) for column in zip(*tries, strict=True)]

    def qaoa(
        self, program: str, instance: Instance, layers: int, *flags: str, **inputs: object
    ) -> Process:
        gamma, beta = instance.angles(layers)
        model = instance.write(self.harness.folder)
        return self.harness.qopt(
            "run",
            program,
            "--simulator=statevector",
            *flags,
            P=model,
            gamma=gamma,
            beta=beta,
            **inputs,
        )

    def layer_seconds(self, instance: Instance, *flags: str) -> tuple[float, Process]:
        """With the deeper of the two runs."""
        further = 10 if instance.qubits > 26 else 60
        shallow, deep = (
            self.qaoa("examples/energy.qopt", instance, p, *flags) for p in (3, 3 + further)
        )
        return extra_seconds(deep.seconds, shallow.seconds) / further, deep

    def layer(self, instance: Instance) -> None:
        floor = self.floor.of(instance)
        seconds, deep = self.layer_seconds(instance)
        bar = MOST_FLOORS.get((instance.name, instance.qubits))
        self.harness.show(f"{instance.name}: one layer", 1000 * seconds, "ms")
        self.harness.show(
            f"  over its floor of {1000 * floor:.3g} ms", seconds / floor, "times", bar
        )
        stored = 16 * 2 ** (instance.qubits - instance.symmetries)
        allowed = (1.5 * stored + 200e6) / MIB
        self.harness.show(f"{instance.name}: peak memory", deep.peak_bytes / MIB, "MiB", allowed)

    def narrower(self, instance: Instance) -> None:
        seconds, _ = self.layer_seconds(instance)
        single, _ = self.layer_seconds(instance, "--precision=single")
        work = f"{instance.name}: double over single precision"
        self.harness.show(work, seconds / single, "times", least=1.7)
        if "avx512f" in Path("/proc/cpuinfo").read_text():
            avx2, _ = self.layer_seconds(instance, "--vector-bits=256")
            self.harness.show(f"{instance.name}: AVX2 over AVX-512", avx2 / seconds, "times", 2)
        else:
            print(f"{instance.name}: AVX2 is not compared, since this processor has no AVX-512")

    def counterdiabatic_round(self, instance: Instance) -> None:
        from peers import run_qsim_round
        from reference import cost_diagonal

        shots = 10_000
        model = instance.write(self.harness.folder)
        command = "run", "bench/round.qopt", "--simulator=statevector"
        double, single = (
            self.harness.qopt(*command, f"--precision={precision}", P=model, shots=shots, cutoff=0)
            for precision in ("double", "single")
        )
        result = json.loads(single.output)
        reports = result["reports"]
        (state, seconds), fused = min(
            (
                (run_qsim_round(instance, reports["alpha"], self.harness.threads, fused), fused)
                for fused in (2, 3, 4)
                for _ in range(self.harness.repeats)
            ),
            key=lambda each: each[0][1],
        )
        chances, diagonal = abs(state) ** 2, cost_diagonal(instance)
        mean = chances @ diagonal
        error = math.sqrt(chances @ (diagonal - mean) ** 2 / shots)
        show = self.harness.show
        show(f"{instance.name}: a counterdiabatic round on qsim, fused to {fused}", seconds, "s")
        show("  over our running time", seconds / result["stats"]["seconds"]["run"], "times")
        show("  over our whole process", seconds / single.seconds, "times", least=10)
        show("  over our whole process in double precision", seconds / double.seconds, "times")
        distance = abs(mean - reports["mean_energy"]) / error
        show("  between the mean energies", distance, "errors", 5)

    def diagonal(self, instance: Instance, bar: float) -> None:
        (seconds,) = self.least_printed("qopt-bench-diagonal", instance.write(self.harness.folder))
        self.harness.show(
            f"{instance.name}: building the diagonal", seconds / self.floor.sweep, "sweeps", bar
        )

    def gradient(self, instance: Instance, layers: int) -> None:
        further = max(3, 24 // layers)

        def seconds(with_gradient: str) -> float:
            once, often = (
                self.qaoa(
                    "bench/repeat.qopt", instance, layers, times=times, with_gradient=with_gradient
                ).seconds
                for times in (1, 1 + further)
            )
            return extra_seconds(often, once)

        ratio = seconds("true") / seconds("false")
        work = f"{instance.name}: energy with gradient, p = {layers}"
        self.harness.show(work, ratio, "energies", MOST_ENERGIES_PER_GRADIENT)

    def peers(self, instance: Instance, small: Instance) -> None:
        """Checks each form against numpy on the small instance, and against qopt on the other."""
        # Imported late: a child's peak memory is never below that of the process that forked it.
        from peers import PEERS, Layer
        from reference import qaoa_energy

        show = self.harness.show
        ours, _ = self.layer_seconds(instance)
        show(f"{instance.name}: one layer on qopt", 1000 * ours, "ms")
        result = json.loads(self.qaoa("examples/energy.qopt", instance, 1).output)
        (gamma,), (beta,) = instance.angles(1)
        layer, check = (
            Layer(each, gamma, beta, self.harness.threads) for each in (instance, small)
        )
        our_energy, numpy_energy = result["reports"]["energy"], qaoa_energy(small, [gamma], [beta])

        for peer in PEERS:
            times, from_numpy, from_ours = {}, [], []
            for form in peer.forms_for(instance):
                state, _ = form.prepare(check)()
                from_numpy.append(abs(check.energy(state) / numpy_energy - 1))
                simulate = form.prepare(layer)
                state, seconds = simulate()
                from_ours.append(abs(layer.energy(state) / our_energy - 1))
                for _ in range(self.harness.repeats - 1 if seconds < LONG_SECONDS else 0):
                    seconds = min(seconds, simulate()[1])
                times[form.name] = seconds
            best, *others = sorted(times, key=times.__getitem__)
            print(f"{instance.name}: one layer on {peer.name}")
            show(f"  {best}", 1000 * times[best], "ms")
            show("  over ours", times[best] / ours, "times")
            for other in others:
                show(f"  slower: {other}", 1000 * times[other], "ms")
            show("  relative difference from our energy", max(from_ours), "", peer.tolerance)
            show(
                f"  and from numpy's on {small.qubits} qubits", max(from_numpy), "", peer.tolerance
            )


def measure_layers(harness: Harness, qubits: int) -> None:
    suite = Suite(harness, qubits)
    dense, labs = suite.instances
    suite.layer(dense)
    suite.layer(labs)
    suite.diagonal(labs, bar=10)


def measure_large(harness: Harness, qubits: int) -> None:
    suite = Suite(harness, qubits)
    for instance in suite.instances:
        suite.layer(instance)


def measure_precision(harness: Harness, qubits: int) -> None:
    suite = Suite(harness, qubits)
    for instance in suite.instances:
        suite.narrower(instance)


def measure_gradients(harness: Harness, qubits: int) -> None:
    suite = Suite(harness, qubits)
    for instance in suite.instances:
        for layers in (1, 4, 16):
            suite.gradient(instance, layers)


def measure_peers(harness: Harness, qubits: int) -> None:
    # Qulacs and QOKit take their thread count from here when they are loaded.
    os.environ["OMP_NUM_THREADS"] = str(harness.threads)
    suite = Suite(harness, qubits)
    dense, labs = suite.instances
    suite.peers(dense, instances.dense(CHECKED_QUBITS))
    suite.peers(labs, instances.labs(CHECKED_QUBITS))


def measure_counterdiabatic(harness: Harness, qubits: int) -> None:
    Suite(harness, qubits).counterdiabatic_round(instances.dense(qubits))
