"""Measures qopt and its peers in one run. Fails if results disagree or a bar is missed."""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import instances
from instances import Instance

ROOT = Path(__file__).resolve().parent.parent
BIN = ROOT / "build" / "bin"
MIB = 2**20


@dataclass(frozen=True)
class Process:
    seconds: float
    peak_bytes: int
    output: str


def run(*command: object) -> Process:
    start = time.perf_counter()
    child = subprocess.Popen([str(word) for word in command], stdout=subprocess.PIPE, text=True)
    assert child.stdout
    output = child.stdout.read()
    _, status, usage = os.wait4(child.pid, 0)
    child.returncode = os.waitstatus_to_exitcode(status)
    if child.returncode != 0:
        sys.exit(f"{command[0]} failed with status {child.returncode}")
    return Process(time.perf_counter() - start, usage.ru_maxrss * 1024, output)


class Bench:
    """Every time is the least of `repeats` tries, since other load only ever adds to it."""

    def __init__(self, qubits: int, threads: int, repeats: int, folder: Path) -> None:
        self.threads = threads
        self.repeats = repeats
        self.folder = folder
        self.failures = 0
        self.sweep = self.least_printed("qopt-bench-sweep", qubits)
        print(f"{qubits} qubits, {threads} threads, one sweep = {1000 * self.sweep:.1f} ms\n")

    def least_printed(self, tool: str, argument: object) -> float:
        return min(
            float(run(BIN / tool, argument, self.threads).output) for _ in range(self.repeats)
        )

    def fastest(self, *command: object) -> Process:
        return min((run(*command) for _ in range(self.repeats)), key=lambda each: each.seconds)

    def qopt(self, program: str, **inputs: object) -> Process:
        settings = [f"--set={name}={value}" for name, value in inputs.items()]
        return self.fastest(
            BIN / "qopt", "run", ROOT / program, "--json", "--threads", self.threads, *settings
        )

    def qaoa(self, program: str, instance: Instance, layers: int, **inputs: object) -> Process:
        gamma, beta = instance.angles(layers)
        return self.qopt(program, P=instance.write(self.folder), gamma=gamma, beta=beta, **inputs)

    def show(self, work: str, value: float, unit: str, bar: float | None = None) -> None:
        verdict = ""
        if bar is not None:
            verdict = f"at most {bar:.4g}: " + ("ok" if value <= bar else "MISSED")
            self.failures += not value <= bar
        print(f"{work:<56}{value:>9.3g} {unit:<10}{verdict}", flush=True)

    def layer(self, instance: Instance, bar: float) -> None:
        shallow, deep = (self.qaoa("examples/energy.qopt", instance, p) for p in (3, 33))
        sweeps = (deep.seconds - shallow.seconds) / 30 / self.sweep
        self.show(f"{instance.name}: one layer", sweeps, "sweeps", bar)
        stored = 16 * 2 ** (instance.qubits - instance.symmetries)
        allowed = (1.5 * stored + 200e6) / MIB
        self.show(f"{instance.name}: peak memory", deep.peak_bytes / MIB, "MiB", allowed)

    def diagonal(self, instance: Instance, bar: float) -> None:
        seconds = self.least_printed("qopt-bench-diagonal", instance.write(self.folder))
        self.show(f"{instance.name}: building the diagonal", seconds / self.sweep, "sweeps", bar)

    def gradient(self, instance: Instance, layers: int) -> None:
        further = max(1, 16 // layers)

        def seconds(with_gradient: str) -> float:
            once, often = (
                self.qaoa(
                    "bench/repeat.qopt", instance, layers, times=times, with_gradient=with_gradient
                ).seconds
                for times in (1, 1 + further)
            )
            return often - once

        ratio = seconds("true") / seconds("false")
        self.show(f"{instance.name}: energy with gradient, p = {layers}", ratio, "energies", 5)

    def start_up(self) -> None:
        ours = self.qopt("examples/labs.qopt", N=12).seconds
        theirs = self.fastest(sys.executable, "-c", "import qiskit, qiskit_aer").seconds
        self.show("whole process, labs.qopt at N = 12", ours, "s")
        self.show("  as a share of importing qiskit and qiskit_aer", ours / theirs, "", 1)

    def peers(self, instance: Instance) -> None:
        # Imported late: a child's peak memory is never below that of the process that forked it.
        from peers import PEERS, cost_diagonal

        result: dict[str, Any] = json.loads(self.qaoa("examples/energy.qopt", instance, 2).output)
        diagonal = cost_diagonal(instance)
        for name, (simulate, tolerance) in PEERS.items():
            _, shallow = simulate(instance, 1, self.threads)
            state, deep = simulate(instance, 2, self.threads)
            difference = abs(abs(state) ** 2 @ diagonal / result["reports"]["energy"] - 1)
            sweeps = (deep - shallow) / self.sweep
            self.show(f"{instance.name}: one layer on {name}", sweeps, "sweeps")
            self.show("  relative difference from our energy", difference, "", tolerance)


def main() -> int:
    parser = argparse.ArgumentParser(prog="./dev bench", description=__doc__)
    parser.add_argument("--qubits", type=int, default=24, help="the bars are set for 24")
    parser.add_argument("--threads", type=int, default=len(os.sched_getaffinity(0)))
    parser.add_argument("--repeats", type=int, default=3)
    parser.add_argument("--no-peers", action="store_true", help="leave out the slow part")
    options = parser.parse_args()

    dense, labs = instances.dense(options.qubits), instances.labs(options.qubits)
    with tempfile.TemporaryDirectory() as folder:
        bench = Bench(options.qubits, options.threads, options.repeats, Path(folder))
        bench.layer(dense, bar=6)
        bench.layer(labs, bar=1.5)
        bench.diagonal(labs, bar=10)
        for instance in (dense, labs):
            for layers in (1, 4, 16):
                bench.gradient(instance, layers)
        bench.start_up()
        if not options.no_peers:
            bench.peers(dense)
            bench.peers(labs)
    return 1 if bench.failures else 0


if __name__ == "__main__":
    sys.exit(main())
