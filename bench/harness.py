"""Runs processes, and prints figures beside their bars."""

import os
import subprocess
import sys
import time
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
BIN = ROOT / "build" / "bin"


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


@dataclass
class Harness:
    """Every time is the least of `repeats` tries, since other load only ever adds to it."""

    threads: int
    repeats: int
    folder: Path
    failures: int = 0

    def fastest(self, *command: object) -> Process:
        return min((run(*command) for _ in range(self.repeats)), key=lambda each: each.seconds)

    def qopt(self, command: str, program: str, *flags: object, **inputs: object) -> Process:
        settings = [f"--set={name}={value}" for name, value in inputs.items()]
        return self.fastest(
            BIN / "qopt",
            command,
            ROOT / program,
            "--json",
            "--threads",
            self.threads,
            *flags,
            *settings,
        )

    def show(
        self,
        work: str,
        value: float,
        unit: str,
        most: float | None = None,
        least: float | None = None,
    ) -> None:
        verdict = ""
        for word, bar, sign in (("most", most, 1), ("least", least, -1)):
            if bar is not None:
                holds = sign * value <= sign * bar
                verdict = f"at {word} {bar:.4g}: " + ("ok" if holds else "MISSED")
                self.failures += not holds
        # Thousands of milliseconds read better without an exponent.
        figure = f"{value:.0f}" if 999 < abs(value) < 1e6 else f"{value:.3g}"
        print(f"{work:<56}{figure:>9} {unit:<10}{verdict}", flush=True)
