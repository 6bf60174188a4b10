"""The whole process of a small run, beside the time that Python needs to import Qiskit."""

import os
import sys
from dataclasses import replace
from unittest.mock import patch

from harness import Harness

MOST_SHARE = 0.05


def measure(harness: Harness) -> None:
    # A few milliseconds of other load would show in so short a run.
    often = replace(harness, repeats=10 * harness.repeats)
    qiskit = harness.fastest(sys.executable, "-c", "import qiskit").seconds
    with_aer = harness.fastest(sys.executable, "-c", "import qiskit, qiskit_aer").seconds
    harness.show("import qiskit", 1000 * qiskit, "ms")
    harness.show("import qiskit, qiskit_aer", 1000 * with_aer, "ms")
    # The last trains on 15 qubits, which takes most of its time.
    for words, most in (
        (("run", "examples/labs.qopt", "--set=N=12"), MOST_SHARE),
        (("solve", "examples/projects.lp", "--seed=1"), MOST_SHARE),
        (("run", "examples/mis.qopt", "--seed=1"), None),
    ):
        warm = often.qopt(*words).seconds
        with patch.dict(os.environ, QOPT_CACHE=""):
            cold = harness.qopt(*words).seconds
        harness.show(" ".join(words), 1000 * warm, "ms")
        harness.show("  as a share of importing qiskit", warm / qiskit, "", most)
        harness.show("  as a share of importing qiskit and qiskit_aer", warm / with_aer, "")
        harness.show("  without the code cache", 1000 * cold, "ms")
