"""Models pass between qopt, dimod and HiGHS with their optima intact."""

import itertools
import json
import os
import random
import subprocess
import unittest

import dimod
import highspy
from support import InFolder, qopt

PROGRAM = """
problem Mixed {
  binary x[2]
  spin s
  integer n in -1..=2
  maximize 2.5 * x[0] * n - 0.75 * n^2 + 1.5 * s * x[1] - x[0] + 0.25 * s + 7
  require tight: 2 * x[0] + x[1] + n <= 3
  require linked: x[1] * n + s >= 0
}
"""


def best_of_program():
    return max(
        2.5 * a * n - 0.75 * n * n + 1.5 * s * b - a + 0.25 * s + 7
        for a, b, s, n in itertools.product((0, 1), (0, 1), (-1, 1), range(-1, 3))
        if 2 * a + b + n <= 3 and b * n + s >= 0
    )


def quiet_highs():
    highs = highspy.Highs()
    highs.silent()
    return highs


def random_integer_program(seed):
    """Feasible at a hidden point, with rows of each kind and fractional coefficients."""
    draw = random.Random(seed)
    highs = quiet_highs()
    lowers = [draw.randint(-2, 1) for _ in range(4)]
    columns = [
        highs.addIntegral(lower, lower + draw.randint(1, 3), name=f"v{index}")
        for index, lower in enumerate(lowers)
    ]
    point = [lower + draw.randint(0, 1) for lower in lowers]
    for below, above in draw.sample([(0, 0), (1, 0.5), (None, 0.75), (0.25, None)], 2):
        weights = [draw.choice([-1.5, -1, 0.5, 1, 2]) for _ in columns]
        value = sum(w * v for w, v in zip(weights, point, strict=True))
        lower = -highs.inf if below is None else value - below
        upper = highs.inf if above is None else value + above
        highs.addRow(lower, upper, len(columns), range(len(columns)), weights)
    objective = sum(round(draw.uniform(-5, 5), 2) * column for column in columns) + 1.5
    (highs.maximize if seed % 2 else highs.minimize)(objective)
    return highs


class Models(InFolder):
    def export(self, source, kind):
        path = self.folder / f"exported.{kind}"
        command = [os.environ["QOPT"], "export", source, "--to", kind, "-o", path]
        subprocess.run(command, check=True, capture_output=True)
        return path

    def test_files_of_highs_have_its_optimum_and_it_reads_ours(self):
        for seed, kind in itertools.product(range(10), ("lp", "mps")):
            with self.subTest(seed=seed, kind=kind):
                highs = random_integer_program(seed)
                path = self.folder / f"model.{kind}"
                highs.writeModel(str(path))
                result = qopt("solve", path, "--method", "exact")
                self.assertTrue(result["feasible"])
                self.assertAlmostEqual(result["objective"], highs.getObjectiveValue())
                again = quiet_highs()
                again.readModel(str(self.export(path, "lp")))
                again.run()
                self.assertAlmostEqual(again.getObjectiveValue(), result["objective"])

    def test_a_model_of_dimod_keeps_its_labels_and_optimum(self):
        for kind in ("SPIN", "BINARY"):
            model = dimod.generators.gnp_random_bqm(list("abcdéfgh"), 0.7, kind, random_state=3)
            model.scale(-1)
            model.add_linear_from((name, 0.5 * i) for i, name in enumerate(model.variables))
            path = self.write("model.json", json.dumps(model.to_serializable()))
            best = dimod.ExactSolver().sample(model).first
            result = qopt("solve", path, "--method", "exact")
            self.assertEqual(result["solution"], dict(best.sample))
            self.assertAlmostEqual(result["objective"], best.energy)

    def test_dimod_finds_the_optimum_in_what_we_export(self):
        program = self.write("mixed.qopt", PROGRAM)
        document = json.loads(self.export(program, "bqm-json").read_text())
        qubo = dimod.BinaryQuadraticModel.from_serializable(document)
        self.assertAlmostEqual(dimod.ExactSolver().sample(qubo).first.energy, -best_of_program())
        model = dimod.lp.load(str(self.export(program, "lp")))
        feasible = dimod.ExactCQMSolver().sample_cqm(model).filter(lambda row: row.is_feasible)
        self.assertAlmostEqual(feasible.first.energy, -best_of_program())


if __name__ == "__main__":
    unittest.main()
