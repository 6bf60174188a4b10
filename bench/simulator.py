"""The state-vector simulator, in sweeps and beside qsim and Qiskit Aer."""

import json
import math
from pathlib import Path
from typing import Any

import instances
from harness import BIN, Harness, Process, run
from instances import Instance

MIB = 2**20
MOST_SWEEPS = {"dense": 3, "labs": 0.65}


class Suite:
    def __init__(self, harness: Harness, qubits: int) -> None:
        self.harness = harness
        self.sweep = self.least_printed("qopt-bench-sweep", qubits)
        print(
            f"{qubits} qubits, {harness.threads} threads, one sweep = {1000 * self.sweep:.1f} ms\n"
        )

    def least_printed(self, tool: str, argument: object) -> float:
        tries = range(self.harness.repeats)
        return min(float(run(BIN / tool, argument, self.harness.threads).output) for _ in tries)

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
        return (deep.seconds - shallow.seconds) / further, deep

    def layer(self, instance: Instance) -> float:
        seconds, deep = self.layer_seconds(instance)
        bar = MOST_SWEEPS[instance.name]
        self.harness.show(f"{instance.name}: one layer", seconds / self.sweep, "sweeps", bar)
        stored = 16 * 2 ** (instance.qubits - instance.symmetries)
        allowed = (1.5 * stored + 200e6) / MIB
        self.harness.show(f"{instance.name}: peak memory", deep.peak_bytes / MIB, "MiB", allowed)
        return seconds

    def narrower(self, instance: Instance, seconds: float) -> None:
        single, _ = self.layer_seconds(instance, "--precision=single")
        work = f"{instance.name}: double over single precision"
        self.harness.show(work, seconds / single, "times", least=1.7)
        if "avx512f" in Path("/proc/cpuinfo").read_text():
            avx2, _ = self.layer_seconds(instance, "--vector-bits=256")
            self.harness.show(f"{instance.name}: AVX2 over AVX-512", avx2 / seconds, "times", 2)
        else:
            print(f"{instance.name}: AVX2 is not compared, since this processor has no AVX-512")

    def counterdiabatic_round(self, instance: Instance) -> None:
        from peers import cost_diagonal, run_qsim_round

        shots = 10_000
        model = instance.write(self.harness.folder)
        command = "run", "bench/round.qopt", "--simulator=statevector"
        double, single = (
            self.harness.qopt(*command, f"--precision={precision}", P=model, shots=shots, cutoff=0)
            for precision in ("double", "single")
        )
        result = json.loads(single.output)
        reports = result["reports"]
        state, seconds = min(
            (
                run_qsim_round(instance, reports["alpha"], self.harness.threads)
                for _ in range(self.harness.repeats)
            ),
            key=lambda outcome: outcome[1],
        )
        chances, diagonal = abs(state) ** 2, cost_diagonal(instance)
        mean = chances @ diagonal
        error = math.sqrt(chances @ (diagonal - mean) ** 2 / shots)
        show = self.harness.show
        show(f"{instance.name}: a counterdiabatic round on qsim", seconds, "s")
        show("  over our running time", seconds / result["stats"]["seconds"]["run"], "times")
        show("  over our whole process", seconds / single.seconds, "times", least=10)
        show("  over our whole process in double precision", seconds / double.seconds, "times")
        distance = abs(mean - reports["mean_energy"]) / error
        show("  between the mean energies", distance, "errors", 5)

    def diagonal(self, instance: Instance, bar: float) -> None:
        seconds = self.least_printed("qopt-bench-diagonal", instance.write(self.harness.folder))
        self.harness.show(
            f"{instance.name}: building the diagonal", seconds / self.sweep, "sweeps", bar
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
            return often - once

        ratio = seconds("true") / seconds("false")
        self.harness.show(
            f"{instance.name}: energy with gradient, p = {layers}", ratio, "energies", 5
        )

    def peers(self, instance: Instance) -> None:
        # Imported late: a child's peak memory is never below that of the process that forked it.
        from peers import PEERS, cost_diagonal

        result: dict[str, Any] = json.loads(self.qaoa("examples/energy.qopt", instance, 1).output)
        diagonal = cost_diagonal(instance)
        for name, (simulate, tolerance) in PEERS.items():
            _, shallow = simulate(instance, 0, self.harness.threads)
            state, deep = simulate(instance, 1, self.harness.threads)
            difference = abs(abs(state) ** 2 @ diagonal / result["reports"]["energy"] - 1)
            sweeps = (deep - shallow) / self.sweep
            self.harness.show(f"{instance.name}: one layer on {name}", sweeps, "sweeps")
            self.harness.show("  relative difference from our energy", difference, "", tolerance)


def measure(harness: Harness, qubits: int, with_peers: bool) -> None:
    suite = Suite(harness, qubits)
    dense, labs = instances.dense(qubits), instances.labs(qubits)
    for instance in (dense, labs):
        suite.narrower(instance, suite.layer(instance))
    suite.diagonal(labs, bar=10)
    for instance in (dense, labs):
        for layers in (1, 4, 16):
            suite.gradient(instance, layers)
    if with_peers:
        suite.peers(dense)
        suite.peers(labs)
        suite.counterdiabatic_round(dense)


def measure_large(harness: Harness, qubits: int) -> None:
    suite = Suite(harness, qubits)
    for instance in (instances.dense(qubits), instances.labs(qubits)):
        suite.layer(instance)
