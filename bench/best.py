"""Whether `--method best` reaches the known value of each public file, and how soon."""

import csv
import json
import math
import re
import subprocess
import time
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from harness import BIN, Harness

SECONDS = 20
LEAST_SHARE = 0.95
REQUIRED = {
    "C500-9.gph",
    "R_500_005_1.gph",
    "G11.txt",
    "pw01_100.0",
    "labs010.qs",
    "marketsplit_ms_04_050_001_linear.lp",
    "network05.lp",
}
GRAPH_PROBLEMS = {"clique": "clique", "independent": "mis", "chromatic": "mis", "cut": "maxcut"}


@dataclass(frozen=True)
class Case:
    path: Path
    known: float | None  # None for a model that is infeasible.
    flags: tuple[str, ...] = ()


def rows(table: Path) -> Iterator[tuple[Path, dict[str, str]]]:
    with table.open() as file:
        for row in csv.DictReader(file):
            yield table.parent / row["file"], row


def format_cases(table: Path) -> Iterator[Case]:
    for path, row in rows(table):
        flags = tuple(
            f"--as={kind}" for word, kind in GRAPH_PROBLEMS.items() if word in row["problem"]
        )
        published, checked = row["published"].split(), row["our_check"].split()
        if "chromatic" in row["problem"]:
            # The file is a graph, whose notes give its largest independent set.
            yield Case(path, float(re.findall(r"MIS (\d+)", row["notes"])[0]), flags)
        elif len(published) > 1:
            for instance, value in enumerate(published, 1):
                yield Case(path, float(value), (f"--instance={instance}",))
        elif checked == ["infeasible"]:
            yield Case(path, None)
        elif published and "proved" not in checked:
            yield Case(path, float(published[0]), flags)
        elif checked:
            yield Case(path, float(checked[0]), flags)


def cases(data: Path) -> Iterator[Case]:
    yield from format_cases(data / "formats/optima.csv")
    for table, column, flags in (
        ("mis/paper/optima.csv", "mis", ("--as=mis",)),
        ("mis/qoblib/best_known.csv", "mis", ("--as=mis",)),
        ("mis/qoblib_models/best_known.csv", "published_objective", ()),
        ("models/optima.csv", "optimum", ()),
    ):
        for path, row in rows(data / table):
            yield Case(path, float(row[column]), flags)
    listed = r"\| (docking/\S+) \|.*(?:weight|Largest clique) ([\d.]*\d) \|"
    for name, value in re.findall(listed, (data / "SOURCES.md").read_text()):
        yield Case(data / name, float(value), ("--as=clique",))


def attempt(case: Case, threads: int) -> tuple[bool, str]:
    """Whether the run reaches the known value, and what it found."""
    command = [str(BIN / "qopt"), "solve", str(case.path), *case.flags, "--method=best", "--json"]
    command += [f"--time-limit={SECONDS}", f"--threads={threads}", "--seed=1"]
    # The target only spares the wait: a run that misses it takes all its time.
    command += [] if case.known is None else [f"--target={case.known!r}"]
    process = subprocess.run(command, capture_output=True, text=True, check=False)
    if process.returncode != 0:
        is_infeasible = "the model is infeasible" in process.stderr
        message = process.stderr.partition("error: ")[2].partition("\n")[0]
        return is_infeasible and case.known is None, message
    result = json.loads(process.stdout)
    found = f"{result['objective']:.12g} by {result['found_by']}"
    if case.known is None or not result["feasible"]:
        return False, found
    sign = -1 if result["read"][0]["sense"] == "maximize" else 1
    ties = math.isclose(result["objective"], case.known, rel_tol=1e-12)
    return ties or sign * result["objective"] < sign * case.known, found


def measure(harness: Harness, data: Path) -> None:
    files: set[Path] = set()
    missed: dict[Path, str] = {}
    for case in cases(data):
        start = time.perf_counter()
        is_reached, found = attempt(case, harness.threads)
        seconds = time.perf_counter() - start
        files.add(case.path)
        if not is_reached:
            missed[case.path] = f"{found}, where {case.known} is known"
        verdict = "reached" if is_reached else "MISSED"
        print(f"{case.path.name:<56}{seconds:>9.2f} s  {verdict}: {found}", flush=True)
    share = 100 * (1 - len(missed) / len(files))
    harness.show(
        f"known values reached, of {len(files)} files", share, "%", least=100 * LEAST_SHARE
    )
    reached = {path.name for path in files - missed.keys()}
    harness.show("  of the required files", len(REQUIRED & reached), "", least=len(REQUIRED))
    for path, found in missed.items():
        print(f"  missed {path.name}: {found}")
