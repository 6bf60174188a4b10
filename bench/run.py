"""Measures qopt and its peers in one run. Fails if results disagree or a bar is missed."""

import argparse
import os
import subprocess
import sys
import tempfile
from pathlib import Path

import best
import default_method
import embedding
import forecast
import models
import programs
import simulator
import subspace
import training
from harness import ROOT, Harness

SUITES = [
    "simulator",
    "large",
    "training",
    "composition",
    "constraints",
    "subspace",
    "mps",
    "wide",
    "mean-field",
    "models",
    "default-method",
    "best",
    "circuits",
    "forecast",
    "embedding",
    "study",
    "programs",
]


def main() -> int:
    parser = argparse.ArgumentParser(prog="./dev bench", description=__doc__)
    parser.add_argument("--only", choices=SUITES)
    parser.add_argument("--qubits", type=int, default=24, help="for simulator; large takes 4 more")
    parser.add_argument("--threads", type=int, default=len(os.sched_getaffinity(0)))
    parser.add_argument("--repeats", type=int, default=3)
    parser.add_argument("--no-peers", action="store_true", help="leave out other simulators")
    parser.add_argument("--data", type=Path, default=ROOT.parent / "shared" / "data")
    parser.add_argument(
        "--release", type=Path, help="for study: where b46725c is built, or is to be built"
    )
    options = parser.parse_args()

    if not options.only:
        # A process each, since a child's peak memory is never below that of its parent.
        return max(
            subprocess.call([sys.executable, *sys.argv, "--only", suite]) for suite in SUITES
        )

    with tempfile.TemporaryDirectory() as folder:
        os.environ["QOPT_CACHE"] = str(Path(folder) / "cache")
        harness = Harness(options.threads, options.repeats, Path(folder))
        if options.only == "simulator":
            simulator.measure(harness, options.qubits, not options.no_peers)
        elif options.only == "large":
            simulator.measure_large(harness, options.qubits + 4)
        elif options.only == "training":
            training.measure(harness, not options.no_peers)
        elif options.only == "composition":
            import composition

            composition.measure(harness, options.qubits)
        elif options.only == "constraints":
            import constraints

            constraints.measure(harness, options.data)
        elif options.only == "subspace":
            subspace.measure(harness)
        elif options.only == "mps":
            import mps

            mps.measure(harness, not options.no_peers)
        elif options.only == "wide":
            import wide

            wide.measure(harness, options.data, not options.no_peers)
        elif options.only == "mean-field":
            import mean_field

            mean_field.measure(harness)
        elif options.only == "models":
            models.measure(harness)
        elif options.only == "default-method":
            default_method.measure(harness, options.data)
        elif options.only == "best":
            best.measure(harness, options.data)
        elif options.only == "forecast":
            forecast.measure(harness, options.data)
        elif options.only == "study":
            import study

            study.measure(harness, options.release)
        elif options.only == "programs":
            programs.measure(harness)
        elif options.only == "embedding":
            embedding.measure(harness)
        else:
            import circuits

            circuits.measure(harness, options.data)
    return 1 if harness.failures else 0


if __name__ == "__main__":
    sys.exit(main())
