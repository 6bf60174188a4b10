"""Mixed models reach `--method mip` as they are, and get the optima of SCIP and HiGHS."""

import itertools
import json
import random
import unittest

import dimod
import pyscipopt
from test_solver_files import SEEDS, Case, new_scip, optimum_in_highs, run, weighted

PLANT = """Minimize
 cost: 40 open + 2 made + 7 bought + 0.5 trucks
Subject To
 demand: made + bought >= 12.5
 capacity: made - 10.25 open <= 0
 transport: made - 4 trucks <= 0
{}Binaries
 open
Generals
 trucks
End
"""


def mixed_model(draw, has_logic):
    """With open bounds of each kind. A drawn point meets the linear rows."""
    scip = new_scip()
    bits = [scip.addVar(f"b{i}", "B") for i in range(3)]
    counts = [scip.addVar("n0", "I", -2, 4), scip.addVar("n1", "I", 0, None)]
    reals = [scip.addVar(f"r{i}", lb=-draw.uniform(1, 3), ub=draw.uniform(1, 9)) for i in range(3)]
    free, open_above = scip.addVar("f", lb=None), scip.addVar("g")
    variables = [*bits, *counts, *reals, free, open_above]
    point = [0, 1, 0, 1, 2, 0.5, 0, 0.25, -1.5, 3]
    for row in range(7):
        terms = {place: draw.choice([-3, -1.25, 1, 2, 7]) for place in draw.sample(range(10), 4)}
        left = pyscipopt.quicksum(c * variables[place] for place, c in terms.items())
        value = sum(c * point[place] for place, c in terms.items())
        scip.addCons(left == value if row == 0 else left <= value + draw.uniform(0, 3))
    if has_logic:
        scip.addConsIndicator(weighted(draw, reals[:2]) <= 0.5, bits[0])
        scip.addConsSOS1([reals[1], reals[2]])
        scip.addCons(bits[1] * reals[0] - counts[0] * reals[2] + counts[0] ** 2 <= 3)
    objective = weighted(draw, variables, (-3.5, -1.25, 2, 4.75)) + 1.5
    scip.setObjective(objective, draw.choice(["minimize", "maximize"]))
    return scip


class Mip(Case):
    def proved(self, path, optimum, *flags, method="mip"):
        result = self.solve(path, *flags, method=method)
        self.assertTrue(result["feasible"] and result["proved_optimal"])
        self.assertAlmostEqual(result["objective"], optimum, delta=2e-5 * max(1, abs(optimum)))
        return result

    def test_random_models_against_scip_and_highs(self):
        compared = 0
        for seed in SEEDS:
            with self.subTest(seed=seed):
                has_logic = seed % 3 == 0
                scip = mixed_model(random.Random(seed), has_logic)
                path = self.folder / f"model.{('lp', 'mps')[seed % 2]}"
                scip.writeProblem(str(path), verbose=False)
                scip.optimize()
                if scip.getStatus() != "optimal":
                    self.assertIn("unbounded", run("solve", path, "--method=mip").stderr)
                    continue
                found = self.proved(path, scip.getObjVal())["solution"]
                scip.freeTransform()
                if not has_logic:
                    point = scip.createSol()
                    for variable in scip.getVars():
                        point[variable] = found[variable.name]
                    self.assertTrue(scip.checkSol(point))
                    optimum = scip.getSolObjVal(point)
                    self.assertAlmostEqual(optimum_in_highs(self.export(path)), optimum, places=4)
                compared += 1
        self.assertGreater(compared, len(SEEDS) / 2)

    def test_real_values_are_listed(self):
        path = self.write("plant.lp", PLANT.format(""))
        for method in ("mip", "best"):
            result = self.proved(path, 77.75, method=method)
            expected = {"open": 1, "made": 10.25, "bought": 2.25, "trucks": 3}
            self.assertEqual((result["solution"], result["said"]), (expected, ""))
        self.proved(path, 77.75, "--reduce")
        self.proved(path, 87.5, "--integer-bound=1")

    def test_other_methods_name_the_one_that_works(self):
        path = self.write("plant.lp", PLANT.format(""))
        for flags in ([], ["--reduce"], ["--method=anneal"], ["--method=branch_and_bound"]):
            ended = run("solve", path, *flags)
            self.assertEqual(ended.returncode, 1)
            self.assertRegex(
                ended.stderr, r"(?s):2:20: error: .*'made' is continuous.*--method best"
            )
        self.assertIn("is continuous", run("export", path, "--to=qs").stderr)

    def test_explain_shows_the_kinds_and_bounds(self):
        ended = run(
            "explain", self.write("plant.lp", PLANT.format("Bounds\n made <= 11.5\n")), "--json"
        )
        self.assertEqual(ended.returncode, 0, ended.stderr)
        variables = json.loads(ended.stdout)["models"][0]["variables"]
        self.assertEqual(
            [tuple(each[key] for key in ("kind", "lower", "upper")) for each in variables],
            [
                ("binary", 0, 1),
                ("continuous", 0, 11.5),
                ("continuous", 0, None),
                ("integer", 0, None),
            ],
        )

    def test_a_misspelt_name_is_pointed_out(self):
        for text, warning in [
            (PLANT.format("").replace(" open\nG", " Open\nG"), "names are case-sensitive"),
            (PLANT.format("Bounds\n mdae <= 3\n"), "'mdae' is declared but not used"),
            (PLANT.format("Bounds\n output <= 3\n"), "'output' has bounds, but is not used"),
        ]:
            self.assertIn(warning, self.solve(self.write("m.lp", text), method="mip")["said"])

    def test_what_has_no_linear_form_is_named(self):
        for row, cause in [
            (" q: [ made * bought ] <= 3\n", "continuous variables 'made' and 'bought'"),
            (" q: [ open * bought ] <= 3\n", "the unbounded variable 'bought'"),
            (" q: open = 1 -> bought <= 3\n", "nothing bounds 'bought'"),
            (" q: open = 1 <-> made <= 3\n", "cannot be negated"),
        ]:
            ended = run("solve", self.write("m.lp", PLANT.format(row)), "--method=mip")
            self.assertRegex(ended.stderr, rf"m.lp:7:\d+: error: .*{cause}")

    def test_dimod_reals_with_a_soft_constraint(self):
        model = dimod.ConstrainedQuadraticModel()
        x, n, r = dimod.Binary("x"), dimod.Integer("n"), dimod.Real("r", lower_bound=-0.5)
        model.set_objective(3 * n - 4 * x - 1.5 * r)
        model.add_constraint(r - 2 * n + x <= 0.75)
        model.add_constraint(r + x <= 0.5, weight=2, label="soft")
        path = self.folder / "model.cqm"
        with model.to_file() as file:
            path.write_bytes(file.read())
        points = itertools.product((0, 1), range(4), (i / 4 for i in range(-2, 30)))
        samples = [dict(zip("xnr", point, strict=True)) for point in points]
        judged = dimod.SampleSet.from_samples_cqm(samples, model)
        self.proved(path, min(each.energy for each in judged.data() if each.is_feasible))

    def test_a_linear_program_without_integers(self):
        text = "Maximize\n 3 x + 2 y\nst\n 3 x + 6 y <= 10\n 3 x - y <= 4\nEnd\n"
        solution = self.proved(self.write("m.lp", text), 46 / 7)["solution"]
        self.assertEqual(solution, {"x": 34 / 21, "y": 6 / 7})


if __name__ == "__main__":
    unittest.main()
