"""Calls from Python, and memory over many runs, over a long loop and on several MPI ranks."""

import json
import sys
from pathlib import Path

from harness import BIN, ROOT, Harness, run

MIB = 2**20
TERMS = {(0,): 0.3, (1, 2): -1.1, (0, 1, 3): 0.7, (2, 3): 0.45, (4, 5): 0.8}
# It runs in a process of its own, which sees the package in the build folder.
REPEATED = f"""
import os, sys, time
sys.path.insert(0, {str(BIN.parent / "python")!r})
import qopt
program = qopt.Program(source="import std.qaoa; input P: model; solve P with qaoa(p = 1)")
calls = {{"compiled": lambda: program.run(P={TERMS}),
         "fresh": lambda: qopt.solve({TERMS}, "qaoa", p=1)}}
for count in (100, 1000):
    start = time.perf_counter()
    for _ in range(count):
        calls[sys.argv[1]]()
    resident = int(open("/proc/self/statm").read().split()[1]) * os.sysconf("SC_PAGE_SIZE")
    print(resident, (time.perf_counter() - start) / count)
"""


def measure_calls(harness: Harness) -> None:
    script = ROOT / "bench" / "python_calls.py"
    found = json.loads(run(sys.executable, script, harness.threads, harness.repeats).output)
    name = "energy and gradient, 12 qubits, p = 4"
    harness.show(f"{name}: in a program", 1000 * found["inside"], "ms")
    harness.show("  from Python", 1000 * found["outside"], "ms")
    harness.show("  the second over the first", found["outside"] / found["inside"], "times", 1.5)
    harness.show("a call from Python that does nothing", 1e6 * found["empty"], "us")
    harness.show(
        "memory after 20,000 calls and 200 errors over before", found["growth"], "times", 1.05
    )
    harness.show("probabilities of 22 qubits: in a program", found["computed"], "s")
    harness.show("  reported to Python, as numpy's", found["as_array"], "s")
    harness.show("  as a list", found["as_list"], "s")
    harness.show("  Qaoa.statevector", found["statevector"], "s")


def measure_runs(harness: Harness) -> None:
    for kind in ("compiled", "fresh"):
        output = run(sys.executable, "-c", REPEATED, kind).output
        before, _, after, seconds = map(float, output.split())
        harness.show(f"1,000 runs of a {kind} program from Python: each", 1000 * seconds, "ms")
        harness.show("  memory after them over that before", after / before, "times", 1.05)


def measure_ranks(harness: Harness, program: Path, qubits: int) -> None:
    angles = "--set=gamma_times_N=[0.1,0.2,0.3,0.4]", "--set=beta=[-0.2,-0.2,-0.1,-0.1]"
    command = BIN / "qopt", "run", program, f"--set=N={qubits}", *angles
    launcher = "mpirun", "--allow-run-as-root", "--oversubscribe", "-n"
    bar = None
    for ranks in (1, 2, 4):
        # A launcher's peak is that of its largest child.
        process = run(*launcher, ranks, *command)
        name = f"LABS at N = {qubits} on {ranks} ranks: memory of each"
        harness.show(name, process.peak_bytes / MIB, "MiB", bar)
        bar = 0.75 * process.peak_bytes / MIB


def measure_loop(harness: Harness) -> None:
    few, many = (
        run(BIN / "qopt", "run", ROOT / "bench" / "loop.qopt", f"--set=rounds={rounds}").peak_bytes
        for rounds in (20_000, 1_000_000)
    )
    harness.show("memory for a million rounds over that for 20,000", many / few, "times", 1.05)


def measure(harness: Harness) -> None:
    measure_calls(harness)
    measure_loop(harness)
    measure_ranks(harness, ROOT / "examples" / "labs.qopt", 29)
    measure_runs(harness)
