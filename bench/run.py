"""Measures qopt and its peers in one run. Fails if results disagree or a bar is missed."""

import argparse
import os
import subprocess
import sys
import tempfile
from collections.abc import Callable
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path

from harness import ROOT, Harness


@dataclass(frozen=True)
class Suite:
    module: str
    arguments: Callable[[argparse.Namespace], list[object]] = lambda options: []
    """What the function takes after the harness."""
    function: str = "measure"
    needs_peers: bool = False

    def measure(self, harness: Harness, options: argparse.Namespace) -> None:
        # Imported late, since a child's peak memory is never below that of its parent.
        getattr(import_module(self.module), self.function)(harness, *self.arguments(options))


def qubits(options: argparse.Namespace) -> list[object]:
    return [options.qubits]


def data(options: argparse.Namespace) -> list[object]:
    return [options.data]


def with_peers(options: argparse.Namespace) -> list[object]:
    return [not options.no_peers]


SUITES = {
    "kernels": Suite("kernels"),
    "layers": Suite("simulator", qubits, "measure_layers"),
    "large": Suite("simulator", lambda options: [options.qubits + 4], "measure_large"),
    "precision": Suite("simulator", qubits, "measure_precision"),
    "gradients": Suite("simulator", qubits, "measure_gradients"),
    "peers": Suite("simulator", qubits, "measure_peers", needs_peers=True),
    "counterdiabatic": Suite("simulator", qubits, "measure_counterdiabatic", needs_peers=True),
    "training": Suite("training", with_peers),
    "composition": Suite("composition", qubits),
    "constraints": Suite("constraints", data),
    "subspace": Suite("subspace"),
    "mps": Suite("mps", with_peers),
    "wide": Suite("wide", lambda options: data(options) + with_peers(options)),
    "mean-field": Suite("mean_field"),
    "models": Suite("models"),
    "default-method": Suite("default_method", data),
    "heuristics": Suite("heuristics", data, needs_peers=True),
    "best": Suite("best", data),
    "circuits": Suite("circuits", data),
    "forecast": Suite("forecast", data),
    "embedding": Suite("embedding"),
    "study": Suite("study", lambda options: [options.release]),
    "programs": Suite("programs"),
    "start-up": Suite("start_up"),
}


def main() -> int:
    parser = argparse.ArgumentParser(prog="./dev bench", description=__doc__)
    parser.add_argument("--only", choices=SUITES)
    parser.add_argument("--qubits", type=int, default=24, help="of the state; large takes 4 more")
    parser.add_argument("--threads", type=int, default=len(os.sched_getaffinity(0)))
    parser.add_argument("--repeats", type=int, default=3)
    parser.add_argument("--no-peers", action="store_true", help="leave out other simulators")
    parser.add_argument("--data", type=Path, default=ROOT.parent / "shared" / "data")
    parser.add_argument(
        "--release", type=Path, help="for study: where b46725c is built, or is to be built"
    )
    options = parser.parse_args()

    if not options.only:
        names = [
            name for name, suite in SUITES.items() if not (suite.needs_peers and options.no_peers)
        ]
        # A process each, so that no suite's memory counts towards the next one's.
        failed = []
        for name in names:
            print(f"\n== {name} ==", flush=True)
            if subprocess.call([sys.executable, *sys.argv, "--only", name]) != 0:
                failed.append(name)
        if failed:
            print(f"\nFailed or missed a bar: {', '.join(failed)}")
        return 1 if failed else 0

    if SUITES[options.only].needs_peers and options.no_peers:
        parser.error(f"--only {options.only} compares with peers, so it cannot take --no-peers")
    with tempfile.TemporaryDirectory() as folder:
        os.environ["QOPT_CACHE"] = str(Path(folder) / "cache")
        harness = Harness(options.threads, options.repeats, Path(folder))
        SUITES[options.only].measure(harness, options)
    return 1 if harness.failures else 0


if __name__ == "__main__":
    sys.exit(main())
