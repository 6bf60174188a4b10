"""`qopt study` against a loop over `qopt.solve`: 3 methods, 3 depths, 10 graphs and 3 seeds."""

import csv
import json
import os
import random
import subprocess
import sys
from pathlib import Path

import networkx as nx
from harness import BIN, ROOT, Harness, run

RELEASE = "b46725c"
METHODS = ["qaoa", "lr_qaoa", "warm_start_qaoa"]
LOOP = f"""
import json, sys
sys.path.insert(0, sys.argv[1])
import qopt
print(json.dumps([qopt.solve(file, method, as_="maxcut", p=p, seed=seed,
                             threads=int(sys.argv[2])).objective
                  for file in sys.argv[3:] for method in {METHODS}
                  for p in (1, 2, 3) for seed in (1, 2, 3)]))
"""


def write_graphs(folder: Path, nodes: int) -> list[Path]:
    paths = []
    for seed in range(10):
        draw = random.Random(seed)
        edges = nx.random_regular_graph(3, nodes, seed).edges
        lines = [f"{u + 1} {v + 1} {draw.randint(1, 9)}\n" for u, v in edges]
        paths.append(folder / f"graph{seed}.rudy")
        paths[-1].write_text(f"{nodes} {len(edges)}\n" + "".join(lines))
    return paths


def built_release(folder: Path) -> Path:
    """The Python package of the release, which is built there unless it has been."""
    package = folder / "build" / "python"
    if not list(package.glob("qopt/_core*.so")):
        folder.mkdir(parents=True, exist_ok=True)
        archive = subprocess.check_output(["git", "-C", ROOT, "archive", RELEASE])
        subprocess.run(["tar", "-x", "-C", folder], input=archive, check=True)
        for command in (
            ["cmake", "--preset", "default", "-DQOPT_BUILD_TESTS=OFF", "-DQOPT_WITH_MPI=OFF"],
            ["cmake", "--build", "build", "--target", "qopt_python"],
        ):
            subprocess.run(command, cwd=folder, stdout=sys.stderr, check=True)
    return package


def measure(harness: Harness, release: Path | None) -> None:
    package = built_release(release.resolve()) if release else BIN.parent / "python"
    graphs = write_graphs(harness.folder, 14)
    command = [BIN / "qopt", "study", *graphs, "--as=maxcut", f"--threads={harness.threads}"]
    command += ["--over", "method=" + ",".join(METHODS), "--over", "p=1..=3", "--seeds=3"]
    # Each try has a table of its own, or it would resume. The first fills the code cache.
    tables = [harness.folder / f"study{each}.csv" for each in range(1 + harness.repeats)]
    cold, *warm = (run(*command, "-o", table).seconds for table in tables)
    with tables[-1].open() as file:
        objectives = [float(row["objective"]) for row in csv.DictReader(file)]
    assert len(objectives) == 270 and tables[-1].with_suffix(".svg").exists()

    os.environ["QOPT_CACHE"] = str(harness.folder / "cache-of-the-loop")
    loops = [
        run(sys.executable, "-c", LOOP, package, harness.threads, *graphs)
        for _ in range(min(harness.repeats, 2))
    ]
    if not release and json.loads(loops[0].output) != objectives:
        sys.exit("the study and the loop disagree")
    loop = min(each.seconds for each in loops)
    name = f"a loop at {RELEASE}" if release else "today's loop"
    harness.show("a study of 270 runs on 14 nodes, with optima and figure", min(warm), "s")
    harness.show("  with an empty code cache", cold, "s")
    harness.show(f"the same runs in {name} over qopt.solve", loop, "s")
    harness.show(f"  speed-up over {name}", loop / min(warm), "times", least=5 if release else None)
    if not release:
        print(f"the target is against {RELEASE}: give --release FOLDER to build and measure that")
