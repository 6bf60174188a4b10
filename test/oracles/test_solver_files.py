"""Solver files, and our export, mean in qopt what they mean in SCIP and HiGHS."""

import itertools
import json
import os
import random
import subprocess
import unittest
from pathlib import Path

import highspy
import pyscipopt
from support import InFolder

SAMPLES = Path(__file__).resolve().parents[1] / "formats" / "solver"
SEEDS = range(int(os.environ.get("QOPT_SEEDS", "12")))

# The optimum, and a part of the warning.
EXPECTED = {
    "bracket_without_half.lp": (5, "CPLEX halves it"),
    "constant.lp": (11, ""),
    "indicator.lp": (9, ""),
    "int_keyword.lp": (10, ""),
    "lazy_level.lp": (4, ""),
    "logic.lp": (12.5 + 1 / 3, ""),
    "logic.mps": (10, ""),
    "mixed.qplib": (12, ""),
    "negative_up.mps": (-5, "HiGHS keeps 0"),
    "no_upper_bound.lp": (5, "HiGHS drops it"),
    "objname.mps": (-10, ""),
    "objsense_first.mps": (-10, ""),
    "one_continuous.lp": (1, ""),
    "order_variables.lp": (2, ""),
    "qubo.qplib": (-2.25, ""),
    "repeated_entry.mps": (-10, "repeated coefficient"),
    "scaled.opb": (9.25, ""),
    "scenario.lp": (7, "read the base model"),
}

LP = "Maximize\n 3 x + 4 y + 2 n\nSubject To\n c: 2 x + 3 y + n <= 6\n{}Bounds\n n <= 3\n{}End\n"
KINDS = "Binaries\n x y\nGenerals\n n\n"
MPS = (SAMPLES / "objname.mps").read_text()


def run(*arguments):
    command = [os.environ["QOPT"], *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, timeout=300)


def new_scip():
    scip = pyscipopt.Model()
    scip.hideOutput()
    return scip


def optimum_in_scip(path):
    scip = new_scip()
    scip.readProblem(str(path))
    scip.optimize()
    return scip.getObjVal()


def optimum_in_highs(path):
    highs = highspy.Highs()
    highs.silent()
    assert highs.readModel(str(path)) == highspy.HighsStatus.kOk
    highs.run()
    return highs.getObjectiveValue()


def weighted(draw, variables, weights=(-2, -1, 0.5, 1, 3)):
    return pyscipopt.quicksum(draw.choice(weights) * variable for variable in variables)


def logic_model(draw):
    """Indicators, an SOS1 set, and continuous variables that equalities define."""
    scip = new_scip()
    bits = [scip.addVar(f"b{i}", "B") for i in range(2)]
    counts = [scip.addVar(f"n{i}", "I", draw.randint(-1, 0), draw.randint(1, 2)) for i in range(2)]
    t, u, v = (scip.addVar(name, lb=-draw.randint(1, 3), ub=draw.randint(1, 3)) for name in "tuv")
    scip.addCons(3 * v == t + weighted(draw, bits[:1]))
    scip.addCons(t + u == weighted(draw, counts))
    scip.addCons(t - 2 * u == weighted(draw, bits))
    scip.addConsIndicator(weighted(draw, counts) <= draw.randint(-1, 1), bits[0])
    scip.addConsIndicator(weighted(draw, [t]) <= draw.choice([0, 1]), bits[1], activeone=False)
    scip.addConsSOS1(draw.sample([*counts, bits[1]], 2))
    objective = weighted(draw, [*bits, *counts, t, v], (-3.5, -1.25, 2, 4.75)) + 1.5
    scip.setObjective(objective, draw.choice(["minimize", "maximize"]))
    return scip


def open_model(draw):
    """Integers without an upper bound, in differences and covers. Some are negated."""
    scip = new_scip()
    bits = [scip.addVar(f"b{i}", "B") for i in range(2)]
    sign = draw.choice([1, -1])
    counts = []
    for index in range(3):
        bounds = (draw.randint(-1, 1), None) if sign > 0 else (None, draw.randint(-1, 1))
        counts.append(sign * scip.addVar(f"n{index}", "I", *bounds))
    for _ in range(draw.randint(2, 3)):
        first, second = draw.sample(counts, 2)
        factor = draw.choice([1, 1, 1, -1, 2])
        scip.addCons(first - factor * second + weighted(draw, bits) >= draw.randint(-2, 2))
    costs = draw.choice([(0,), (0, 1, 2), (1, 2.5), (-1, 2, 3)])
    objective = weighted(draw, counts, costs) + weighted(draw, bits, (-3.5, -1.25, 2))
    flip = draw.choice([1, -1])
    scip.setObjective(flip * objective, "minimize" if flip > 0 else "maximize")
    return scip


class Case(InFolder):
    def solve(self, path, *flags, method="exact"):
        ended = run("solve", path, "--method", method, "--threads=1", "--json", *flags)
        self.assertEqual(ended.returncode, 0, ended.stderr)
        return json.loads(ended.stdout) | {"said": ended.stderr}

    def check(self, path, optimum, *flags, warning=None):
        result = self.solve(path, *flags)
        self.assertTrue(result["feasible"])
        self.assertAlmostEqual(result["objective"], optimum, places=5)
        if warning:
            self.assertIn(warning, result["said"])
        elif warning == "":
            self.assertNotIn("warning", result["said"])
        return result

    def refused(self, path, cause, *flags):
        ended = run("solve", path, "--method=exact", *flags)
        self.assertEqual(ended.returncode, 1)
        self.assertRegex(ended.stderr, r":\d+:\d+: error")
        self.assertIn(cause, ended.stderr)

    def export(self, source):
        path = self.folder / "exported.lp"
        ended = run("export", source, "-o", path)
        self.assertEqual(ended.returncode, 0, ended.stderr)
        return path


class Reading(Case):
    def test_samples(self):
        self.assertEqual({path.name for path in SAMPLES.iterdir()}, set(EXPECTED))
        for name, (optimum, warning) in EXPECTED.items():
            with self.subTest(name):
                self.check(SAMPLES / name, optimum, warning=warning)

    def test_spellings_of_lp(self):
        for rows, kinds, optimum, warning in [
            ("", "bin\n x y\nints\n n\nsemi\nsos\n", 10, ""),
            ("", KINDS + "SOS\n\ns: S1::\n  y:1\n  n:2\n", 9, ""),
            ("", KINDS + "SOS\nS1:: \n y: 1\n n: 2\n", 9, ""),
            ("", KINDS + "SOS\n s: S1 :: y : 1 n : 2\n t: S1 :: x : 1 n : 2\n", 7, ""),
            (" s: S1:: y:1 n:2\n d: 2 x <= 1\n", KINDS, 6, ""),
            (" s: 1 y + 2 n = S1\n", KINDS, 9, ""),
            ("", KINDS + "General Constraints\n g: y = 1 -> n = 0\n", 9, ""),
            (" i: y = 0 <- n => 2\n", KINDS, 9, ""),
            ("Delayed Rows\n d: y + n <= 1\n", KINDS, 7, ""),
            ("User Cuts\n d: y + n <= 1\n", KINDS, 10, "1 user cut"),
            (" d: y + n + 2 <= 3\n", KINDS, 7, "HiGHS drops it"),
            ("", "Binary Variables\n x y\nGeneral Integers\n n\n", 10, ""),
            (" subject\n - y >= 1\n", KINDS + "Binaries\n subject\n", 9, ""),
            (" d: int + y <= 0\n", KINDS + " int\n", 9, ""),
            ("", "Binaries\nx\ny\nWhole\nn\n", 9, "took this word for a variable"),
        ]:
            with self.subTest(rows + kinds):
                self.check(self.write("m.lp", LP.format(rows, kinds)), optimum, warning=warning)

    def test_what_lp_files_cannot_say_is_named(self):
        for rows, kinds, cause in [
            ("", "Binaries\n x y\nWhole\n n\n", "no section that qopt knows"),
            ("Soft Rows\n d: x <= 0\n", KINDS, "no section that qopt knows"),
            ("", KINDS + "Semi-Continuous\n n\n", "semi-continuous"),
            ("", KINDS + "SOS\n s: S2:: x:1 y:2 n:3\n", "'S2'"),
            ("", KINDS + "General Constraints\n g: n = MAX ( x , y )\n", "general constraints"),
            ("", KINDS + "PWLObj\n n: (0, 0) (1, 2)\n", "piecewise-linear"),
            (" i: n = 1 -> x <= 0\n", KINDS, "'n' is not binary"),
            (" d: t + u - x = 1\n", KINDS, "is continuous"),
        ]:
            with self.subTest(cause):
                self.refused(self.write("m.lp", LP.format(rows, kinds)), cause)

    def test_spellings_of_mps(self):
        marked = " S1 s 'MARKER' 'SOSORG'\n y obj -4 c 3\n n obj -2 c 1\n e 'MARKER' 'SOSEND'\n"
        for old, new, optimum, warning in [
            (" N obj", " N other\n N obj", -10, "1 row of the type N"),
            ("ENDATA", "SOS\n S1 SOS s 1\n y:1\n n:2\nENDATA", -9, ""),
            ("ENDATA", "SETS\n S1 s\n s y 1\n s n 2\nENDATA", -9, ""),
            (" y obj -4 c 3\n n obj -2 c 1\n", marked, -9, ""),
            ("ENDATA", "SCENARIOS 1\n NAME a\n BOUNDS\n  UP B n 0\nENDATA", -10, "base model"),
            (" R c 6", " R c 1e30", -13, ""),
        ]:
            with self.subTest(new):
                self.check(self.write("m.mps", MPS.replace(old, new)), optimum, warning=warning)
        for old, new, cause in [
            ("ENDATA", "BRANCH\n UP n 1\nENDATA", "no section that qopt knows"),
            ("ENDATA", "GENCONS\n AND g\n  x\n  y\nENDATA", "general constraints"),
            (" UP B n 3", " SC B n 3", "semi-continuous"),
            (" N obj", " N obj 0 1 1e-06 0", "several objectives"),
        ]:
            with self.subTest(cause):
                self.refused(self.write("m.mps", MPS.replace(old, new)), cause)

    def test_a_qplib_file_that_is_out_of_step_is_refused(self):
        text = (SAMPLES / "mixed.qplib").read_text()
        for old, new in [("QGQ", "QGL"), ("QGQ", "QIQ"), ("3 # number of linear", "2 #")]:
            self.refused(self.write("m.qplib", text.replace(old, new)), "expected")

    def test_opb_as_scip_writes_it(self):
        for sense in ("minimize", "maximize"):
            scip = new_scip()
            a, b, c = (scip.addVar(vtype="B") for _ in range(3))
            scip.addCons(a + 2 * b + c == 2)
            scip.setObjective(1.5 * a - 2.25 * b + 0.1 * c + 7, sense)
            scip.writeProblem(str(self.folder / "m.opb"), verbose=False)
            self.check(self.folder / "m.opb", 4.75 if sense == "minimize" else 8.6)


class AgainstScip(Case):
    def solved(self, build, kind, seed):
        """The file, and SCIP's optimum or else its status."""
        scip = build(random.Random(seed))
        path = self.folder / f"model.{kind}"
        scip.writeProblem(str(path), verbose=False)
        scip.setParam("limits/nodes", 1000)
        scip.optimize()
        return path, scip.getObjVal() if scip.getStatus() == "optimal" else scip.getStatus()

    def test_indicators_sets_and_substitution(self):
        compared = 0
        for seed in SEEDS:
            with self.subTest(seed=seed):
                path, optimum = self.solved(logic_model, ("lp", "mps")[seed % 2], seed)
                if optimum != "infeasible":
                    self.check(path, optimum)
                    self.assertAlmostEqual(optimum_in_highs(self.export(path)), optimum, places=4)
                    compared += 1
        self.assertGreater(compared, len(SEEDS) / 2)

    def test_derived_bounds_keep_an_optimum(self):
        compared = 0
        for seed in SEEDS:
            with self.subTest(seed=seed):
                path, optimum = self.solved(open_model, "lp", seed)
                exported = self.export(path)
                is_bounded = "inf " not in exported.read_text().replace("\n", " ")
                if optimum == "unbounded":
                    self.assertFalse(is_bounded)
                elif optimum not in ("infeasible", "inforunbd", "nodelimit"):
                    self.assertAlmostEqual(optimum_in_highs(exported), optimum)
                    compared += is_bounded
        self.assertGreaterEqual(compared, len(SEEDS) / 2)

    def test_bounds_from_the_objective(self):
        for objective, row, bounds, optimum in [
            ("3 a + 5 b", "2 a + 3 b >= 11", "", 17),
            ("2 a + b", "2 a - 3 b = 7", "", 11),
            ("- 7 a + 3 b + [ 2 a^2 + 2 b^2 ] / 2", "", "a free\nb free", -14),
        ]:
            text = f"Minimize\n {objective}\nst\n {row}\nBounds\n{bounds}\nGenerals\n a b\nEnd\n"
            self.check(self.write("m.lp", text), optimum, warning="")

    def test_the_flag_bounds_the_rest(self):
        path = self.write("m.lp", "Maximize\n 2 a - b\nst\n a - b <= 1\nGenerals\n a b\nEnd\n")
        self.refused(path, "--integer-bound N")
        self.check(path, 6, "--integer-bound=5", warning="may lie beyond")
        self.refused(SAMPLES / "no_upper_bound.lp", "--integer-bound N", "--sense=max")

    def test_a_quantum_method_finds_the_optimum(self):
        for name in (
            "indicator.lp",
            "one_continuous.lp",
            "order_variables.lp",
            "no_upper_bound.lp",
        ):
            result = self.solve(SAMPLES / name, "--seed=1", method="qaoa")
            self.assertEqual((result["objective"], result["feasible"]), (EXPECTED[name][0], True))


class Export(Case):
    def test_awkward_names(self):
        names = ["e1", "E", "ee", "int", "inf", "info", "st", "free", "a[1]", "a(1)", "_e1", "2x"]
        names += ["Zürich", "Zärich", "a b", "y" * 300, "y" * 301, "qopt_constant", "Scenario"]
        biases = [(-1) ** index * (index + 1) for index in range(len(names))]
        model = {"type": "BinaryQuadraticModel", "variable_type": "BINARY", "offset": 7}
        model |= {"num_variables": len(names), "num_interactions": 0}
        model |= {"variable_labels": names, "linear_biases": biases}
        model |= {"quadratic_biases": [], "quadratic_head": [], "quadratic_tail": []}
        path = self.export(self.write("names.json", json.dumps(model)))
        best = 7 + sum(bias for bias in biases if bias < 0)
        self.assertEqual((optimum_in_highs(path), optimum_in_scip(path)), (best, best))
        solution = self.check(path, best, warning="")["solution"]
        self.assertEqual(list(solution.values()), [bias < 0 for bias in biases])
        self.assertEqual((solution["a(1)"], solution["_e1"]), (1, 0))

    def test_squares_and_quadratic_constraints(self):
        program = (
            "problem P {\n spin s\n integer e1 in -2..=3\n integer n in 0..=4\n"
            " maximize 5 * n - n^2 + 1.5 * s * e1 - 3\n require st: e1^2 + n * s <= 6\n}\n"
        )
        best = max(
            5 * n - n * n + 1.5 * s * e - 3
            for s, e, n in itertools.product((-1, 1), range(-2, 4), range(5))
            if e * e + n * s <= 6
        )
        path = self.export(self.write("p.qopt", program))
        self.assertAlmostEqual(optimum_in_scip(path), best)
        self.check(path, best)

    def test_empty_parts(self):
        for body, best in [
            ("minimize 4", 4),
            ("binary x\n require c: x >= 1", 0),
            ("binary x\n maximize 2 * x - 1\n require c: x - x <= 1", 1),
        ]:
            path = self.export(self.write("p.qopt", f"problem P {{\n {body}\n}}\n"))
            self.assertEqual((optimum_in_highs(path), optimum_in_scip(path)), (best, best))
            self.check(path, best)

    def test_substituted_variables_come_back(self):
        before = self.solve(SAMPLES / "logic.lp")
        after = self.check(self.export(SAMPLES / "logic.lp"), before["objective"], warning="")
        self.assertEqual(after["solution"].keys(), before["solution"].keys())
        self.assertAlmostEqual(after["solution"]["t"], 1 / 3)


if __name__ == "__main__":
    unittest.main()
