"""The simulator's hot kernels, which qopt-bench-kernels times and prints."""

import subprocess

from harness import BIN, Harness


def measure(harness: Harness) -> None:
    harness.failures += subprocess.call([BIN / "qopt-bench-kernels"]) != 0
