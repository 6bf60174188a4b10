"""dimod's models and its contract for samplers, against dimod's own energies."""

import itertools
import unittest
import warnings

import dimod
import dimod.testing
import numpy as np
import qopt
from dimod.exceptions import SamplerUnknownArgWarning
from qiskit.primitives import StatevectorSampler
from qopt.dimod import QoptSampler

BQM = dimod.BQM({"a": 0.5, "b": -1, 3: 0.1}, {("a", 3): 2, ("b", 3): -0.7}, 1.5, "SPIN")


def judged(cqm, solution):
    return dimod.SampleSet.from_samples_cqm(solution, cqm).first


def optimum(cqm):
    return dimod.ExactCQMSolver().sample_cqm(cqm).filter(lambda row: row.is_feasible).first.energy


def weighted_sum(random, variables):
    return dimod.quicksum(int(random.choice([-5, -3, -2, 1, 3, 4])) / 10 * v for v in variables)


def soft_model(seed, variables, relation, penalty):
    random = np.random.default_rng(seed)
    cqm = dimod.CQM()
    cqm.set_objective(weighted_sum(random, variables) + 0.3 * variables[0] * variables[1])
    cqm.add_constraint(variables[0] + variables[-1] <= 1, label="hard")
    left = weighted_sum(random, variables)
    cqm.add_constraint(left, relation, 0.1, weight=1.75, penalty=penalty, label="wish")
    return cqm


class Models(unittest.TestCase):
    def assert_optimal(self, cqm, energy, **keywords):
        result = qopt.solve(cqm, "exact", **keywords)
        self.assertEqual(set(result.solution), set(cqm.variables))
        self.assertTrue(result.feasible and judged(cqm, result.solution).is_feasible)
        self.assertAlmostEqual(result.objective, energy)
        self.assertAlmostEqual(judged(cqm, result.solution).energy, energy)

    def test_a_wish(self):
        a, b, c = dimod.Binaries("abc")
        cqm = dimod.CQM()
        cqm.set_objective(-5 * a - 4 * b - 3 * c)
        cqm.add_constraint(a + b + c <= 1, weight=1.25)
        self.assertEqual(qopt.solve(cqm, seed=1).objective, -9.5)
        with self.assertRaisesRegex(ValueError, "negate"):
            qopt.solve(cqm, sense="max")

    def test_soft_constraints_of_each_relation_and_penalty(self):
        few = [*dimod.Binaries("ab"), *dimod.Spins("st")]
        integers = [*few[1:3], dimod.Integer("n", lower_bound=-2, upper_bound=3)]
        many = [*dimod.Binaries(range(5)), *dimod.Spins("stu")]
        # dimod has no quadratic penalty on integers.
        shapes = [(integers, "linear"), *itertools.product((few, many), ("linear", "quadratic"))]
        for seed, (relation, (variables, penalty)) in enumerate(
            itertools.product(("<=", "==", ">="), shapes)
        ):
            with self.subTest(seed=seed, relation=relation, penalty=penalty):
                cqm = soft_model(seed, variables, relation, penalty)
                self.assert_optimal(cqm, optimum(cqm))
                found = qopt.solve(cqm, "random", shots=60, samples=True, seed=1)
                self.assertEqual(sum(each.count for each in found.samples), 60)
                for each in found.samples:
                    expected = judged(cqm, each.solution)
                    self.assertAlmostEqual(each.objective, expected.energy)
                    self.assertEqual(each.feasible, expected.is_feasible)

    def test_soft_constraints_that_always_or_never_hold(self):
        a, b = dimod.Binaries("ab")
        cqm = dimod.CQM()
        cqm.set_objective(-a + 0.5 * b)
        cqm.add_constraint(a + b <= 5, weight=2)
        cqm.add_constraint(a - 2 * b == 3, weight=0.3)
        cqm.add_constraint(a * b + b >= 4, weight=0.2, penalty="quadratic")
        self.assert_optimal(cqm, optimum(cqm))

    def test_decoded_counts_have_no_helper_variables(self):
        cqm = dimod.CQM()
        cqm.set_objective(-2 * (n := dimod.Integer("n", upper_bound=3)))
        cqm.add_constraint(n <= 1, weight=2.5)
        circuit = qopt.compile(cqm, method="lr_qaoa", p=1, device="all:12", effort=0.01)
        counts = StatevectorSampler(seed=1).run([circuit.to_qiskit()]).result()[0].data.c
        result = circuit.decode(counts.get_counts())
        self.assertEqual((result.objective, result.solution), (-2, {"n": 1}))

    def test_discrete_variables(self):
        dqm = dimod.DiscreteQuadraticModel()
        for label, biases in (("u", [0.5, -1, 2]), ("v", [1, 0.25])):
            dqm.set_linear(dqm.add_variable(len(biases), label), biases)
        dqm.set_quadratic("u", "v", {(1, 1): 3, (2, 0): -4.5})
        expected = dimod.ExactDQMSolver().sample_dqm(dqm).first
        self.assert_optimal(dimod.CQM.from_discrete_quadratic_model(dqm), expected.energy)
        chosen = [label for label, bit in qopt.solve(dqm, "exact").solution.items() if bit]
        self.assertEqual(dict(chosen), expected.sample)

    def test_integers_that_only_constraints_bound(self):
        def model(constraints, **bounds):
            m, n = dimod.Integer("m", **bounds), dimod.Integer("n", **bounds)
            cqm = dimod.CQM()
            cqm.set_objective(-3 * m - 2 * n + 0.25 * m * n)
            for constraint in constraints(m, n, dimod.Binary("b")):
                cqm.add_constraint(constraint)
            return cqm

        for constraints in (
            lambda m, n, b: [2 * m + 3 * n <= 13],
            lambda m, n, b: [m - n <= 2, 7 * b - n >= 0],
            lambda m, n, b: [0.1 * m + 0.2 * n == 0.7],
            lambda m, n, b: [m * m + 2 * n * n - 3 * m <= 30],
        ):
            cqm, energy = model(constraints), optimum(model(constraints, upper_bound=15))
            self.assert_optimal(cqm, energy)
            self.assertAlmostEqual(QoptSampler("exact").sample_cqm(cqm).first.energy, energy)

    def test_integers_that_the_objective_or_the_option_bounds(self):
        m, n = dimod.Integer("m"), dimod.Integer("n", lower_bound=1 - 2**53)
        result = qopt.solve((m - 3) ** 2 + (n + 4) ** 2, "exact")
        self.assertEqual((result.objective, result.solution), (0, {"m": 3, "n": -4}))
        cover = dimod.CQM()
        cover.set_objective(3 * m + 5 * (k := dimod.Integer("k")))
        cover.add_constraint(2 * m + 4 * k >= 9)
        self.assert_optimal(cover, 13)
        with self.assertRaisesRegex(ValueError, "nothing bounds the integer 'm' above"):
            qopt.solve(-m)
        self.assertEqual(qopt.solve(n - 2 * m, "exact", integer_bound=6).objective, -18)


@dimod.testing.load_sampler_bqm_tests(QoptSampler("anneal", shots=4))
class Sampler(unittest.TestCase):
    def test_unknown_keywords_are_ignored_with_a_warning(self):
        for method, name in (("exact", "label"), (None, "chain_strength"), ("anneal", "p")):
            with self.assertWarnsRegex(SamplerUnknownArgWarning, name) as caught:
                found = QoptSampler(method).sample(BQM, seed=1, **{name: 2})
            self.assertEqual(caught.filename, __file__)
            self.assertEqual(found.first.sample, dimod.ExactSolver().sample(BQM).first.sample)

    def test_known_keywords_take_effect(self):
        sampler = QoptSampler("anneal")
        dimod.testing.assert_sampler_api(sampler)
        self.assertLessEqual({"num_reads", "seed", "shots", "sweeps"}, sampler.parameters.keys())
        with warnings.catch_warnings(action="error", category=SamplerUnknownArgWarning):
            found = sampler.sample(BQM, method="qaoa", p=1, shots=7, options={"seed": 5})
        self.assertEqual((found.info["method"], found.info["seed"]), ("qaoa", 5))
        self.assertEqual(found.record.num_occurrences.sum(), 7)
        with self.assertRaisesRegex(qopt.QoptError, "no standard method"):
            QoptSampler("aneal").sample(BQM, num_reads=2)

    def test_num_reads_on_any_method(self):
        for method in (None, "exact", "branch_and_bound", "tabu", "bf_dcqo", "boltzmann"):
            with self.subTest(method):
                found = QoptSampler(method).sample(BQM, num_reads=9, seed=1)
                dimod.testing.assert_sampleset_energies(found, BQM)
                self.assertEqual(found.record.num_occurrences.sum(), 9)
        with self.assertWarnsRegex(qopt.QoptWarning, "num_reads is 100000, but"):
            QoptSampler("minimum_finding").sample(BQM, num_reads=100_000, seed=1)
        for num_reads, error in ((0, ValueError), (2.5, TypeError)):
            with self.assertRaisesRegex(error, "num_reads"):
                QoptSampler("exact").sample(BQM, num_reads=num_reads)

    def test_an_empty_constrained_model(self):
        self.assertEqual(len(QoptSampler().sample_cqm(dimod.CQM())), 0)


if __name__ == "__main__":
    unittest.main()
