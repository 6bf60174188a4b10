"""Measures qopt and its peers in one run. Fails if results disagree or a bar is missed."""

import argparse
import os
import sys
import tempfile
from pathlib import Path

import simulator
from harness import ROOT, Harness


def main() -> int:
    parser = argparse.ArgumentParser(prog="./dev bench", description=__doc__)
    parser.add_argument("--only", choices=["simulator", "circuits"])
    parser.add_argument("--qubits", type=int, default=24, help="the bars are set for 24")
    parser.add_argument("--threads", type=int, default=len(os.sched_getaffinity(0)))
    parser.add_argument("--repeats", type=int, default=3)
    parser.add_argument("--no-peers", action="store_true", help="leave out qsim and Aer")
    parser.add_argument("--data", type=Path, default=ROOT.parent / "shared" / "data")
    options = parser.parse_args()

    with tempfile.TemporaryDirectory() as folder:
        harness = Harness(options.threads, options.repeats, Path(folder))
        if options.only != "circuits":
            simulator.measure(harness, options.qubits, not options.no_peers)
        if options.only != "simulator":
            # Imported late, so that Qiskit does not add to the peak memory of child processes.
            import circuits

            circuits.measure(harness, options.data)
    return 1 if harness.failures else 0


if __name__ == "__main__":
    sys.exit(main())
