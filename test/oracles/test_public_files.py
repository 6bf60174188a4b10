"""Each public data file gives its listed optimum, or is refused for the stated reason."""

import csv
import json
import os
import re
import subprocess

from support import DATA, InFolder, main_with_data, qopt

REFUSED = {
    "docplex_mixed_quadratic.lp": "6:18: error: the variable 'z' is continuous",
    "example-nlc-1.opb": "the model is infeasible",
    # Big-M rows on flows up to a million, squared.
    "network05.lp": "in a double rounds away the objective",
}
# Too large or too rugged for a quick search. These are only read.
UNSOLVED = {
    "C500-9.gph",
    "G11.txt",
    "G14.txt",
    "R_500_005_1.gph",
    "factor-mod-size9.opb",
    "marketsplit_ms_04_050_001_linear.lp",
    "portfolio_a010_t10_orig_b004_l0.lp",
    "routing_XSH-n20-k4-01.lp",
    "topology_15_4_quadratic.lp",
}
# The default is `anneal`. A market split is built to hide its optimum from local search.
METHODS = {
    "marketsplit_ms_03_050_002_linear.lp": "branch_and_bound",
    "marketsplit_ms_04_050_001.qs": "exact",
    "marketsplit_ms_04_050_001_unconstrained.lp": "exact",
    "normalized-mds_50_25_5.opb": "branch_and_bound",
}
KINDS = {"clique": "clique", "independent": "mis", "chromatic": "mis", "cut": "maxcut"}


def rows(table):
    with (DATA / table).open() as file:
        return [row | {"path": (DATA / table).parent / row["file"]} for row in csv.DictReader(file)]


class PublicFiles(InFolder):
    def check(self, path, optimum, *flags, at_most=False):
        with self.subTest(path.name):
            if path.name in REFUSED:
                command = [os.environ["QOPT"], "solve", path, "--method=branch_and_bound"]
                process = subprocess.run(command, capture_output=True, text=True)
                self.assertEqual(process.returncode, 1)
                self.assertIn(REFUSED[path.name], process.stderr)
            elif path.name in UNSOLVED:
                result = qopt("solve", path, *flags, "--method=random", "--set=shots=1")
                self.assertIn("objective", result)
            else:
                method = METHODS.get(path.name, "anneal")
                result = qopt("solve", path, *flags, "--method", method, "--seed=1")
                self.assertTrue(result["feasible"])
                compare = self.assertLessEqual if at_most else self.assertAlmostEqual
                compare(result["objective"], float(optimum))

    def test_formats(self):
        listed = rows("formats/optima.csv")
        self.assertEqual({row["path"] for row in listed}, set(DATA.glob("formats/*/*")))
        for row in listed:
            path, checked = row["path"], row["our_check"].split()
            flags = [f"--as={kind}" for word, kind in KINDS.items() if word in row["problem"]]
            if "chromatic" in row["problem"]:
                self.check(path, re.search(r"MIS (\d+)", row["notes"])[1], *flags)
            elif "instances" in row["problem"]:
                for instance, optimum in enumerate(row["published"].split(), 1):
                    self.check(path, optimum, f"--instance={instance}")
            elif path.name == "ia-southernwomen.edges":
                # It is bipartite, with the 18 women on its larger side.
                self.check(path, 18, *flags)
            elif "proved" in checked or not row["published"]:
                self.check(path, checked[0], *flags, at_most="reached" in checked)
            else:
                self.check(path, row["published"], *flags)

    def test_independent_sets(self):
        for row in rows("mis/qoblib/best_known.csv") + rows("mis/paper/optima.csv"):
            self.check(row["path"], row["mis"], "--as=mis")

    def test_witnesses_are_feasible_and_worth_their_value(self):
        program = self.write(
            "witness.qopt",
            "import std.problems\ninput G: graph\ninput chosen: int[]\n"
            "report found = decode(independent_set(G), [int(v in chosen) for v in G.nodes])",
        )
        for row in rows("mis/qoblib/best_known.csv"):
            chosen = json.dumps([int(node) for node in row["witness_1_based"].split()])
            result = qopt("run", program, f"--set=G={row['path']}", f"--set=chosen={chosen}")
            found = result["reports"]["found"]
            self.assertEqual((found["objective"], found["feasible"]), (int(row["mis"]), True))

    def test_models_of_qoblib(self):
        for row in rows("mis/qoblib_models/best_known.csv"):
            self.check(row["path"], row["published_objective"])

    def test_docking(self):
        self.check(DATA / "docking/docking_tace_as_24.clq", 8, "--as=clique")
        result = qopt("solve", DATA / "docking/docking_7arm_42.clq", "--as=clique", "--seed=1")
        self.assertAlmostEqual(result["objective"], 0.8702)
        chosen = [name for name, value in result["solution"].items() if value]
        self.assertEqual(chosen, ["x[1]", "x[9]", "x[17]", "x[25]", "x[41]"])

    def test_graphs_have_their_listed_sizes(self):
        program = self.write(
            "size.qopt", "input G: graph\nreport size = (len(G.nodes), len(G.edges))"
        )
        for row in rows("mis/paper/optima.csv"):
            size = qopt("run", program, f"--set=G={row['path']}")["reports"]["size"]
            self.assertEqual(size, [int(row["nodes"]), int(row["distinct_edges"])])


if __name__ == "__main__":
    main_with_data()
