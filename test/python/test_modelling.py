"""Models of DOcplex, Pyomo and opt-mapper against their own evaluation, and qopt's own builder."""

import copy
import itertools
import math
import pickle
import unittest

import dimod
import pyomo.environ as pyo
import qopt
from docplex.mp.model import Model as Docplex
from qiskit_addon_opt_mapper.problems import OptimizationProblem


class Case(unittest.TestCase):
    def check(self, problem, domains, judge, best):
        """At every point, `judge` gives the objective and whether it is feasible."""
        points = [dict(zip(domains, v, strict=True)) for v in itertools.product(*domains.values())]
        samples = qopt.solve(problem, "random", shots=20_000, samples=True, seed=1).samples
        self.assertCountEqual([each.solution for each in samples], points)
        for each in samples:
            objective, is_feasible = judge(each.solution)
            self.assertAlmostEqual(each.objective, objective)
            self.assertEqual(each.feasible, is_feasible, each)
        self.assertEqual({each.feasible for each in samples}, {False, True})
        optimum = best(objective for objective, is_feasible in map(judge, points) if is_feasible)
        self.assertAlmostEqual(qopt.solve(problem, "exact").objective, optimum)


class OtherPackages(Case):
    def test_docplex(self):
        model = Docplex()
        x, y, n = model.binary_var("x"), model.binary_var(), model.integer_var(-1, 2, "n")
        model.maximize(3 * x * n - 0.7 * n**2 + 2 * y - x * y + 1.5)
        model.add_constraint(x + 2 * y >= n * 1 - 1, "cap")
        model.add_range(0, x + y + n, 3)
        model.add_constraint(n * n - x * y <= 3 * x + 1)
        variables = {"x": x, y.lp_name: y, "n": n}

        def judge(point):
            found = model.new_solution({variables[name]: v for name, v in point.items()})
            return found.get_value(model.objective_expr), found.is_valid_solution()

        self.check(model, {"x": (0, 1), y.lp_name: (0, 1), "n": range(-1, 3)}, judge, max)
        self.assertRaisesRegex(ValueError, "contradicts", qopt.solve, model, sense="min")
        model.add_indicator(x, n <= 1)
        self.assertRaisesRegex(ValueError, "IndicatorConstraint", qopt.solve, model)

    def test_pyomo(self):
        m = pyo.ConcreteModel()
        m.x, m.n = pyo.Var([1, 2], ["a"], within=pyo.Binary), pyo.Var(within=pyo.Integers)
        m.n.bounds = -1.5, 2
        m.k, m.price = pyo.Var(initialize=3), pyo.Param(initialize=0.7, mutable=True)
        m.k.fix()
        x, y = m.x[1, "a"], m.x[2, "a"]
        m.total = pyo.Expression(expr=x + 2 * y + m.n + 0 * x)
        m.cost = pyo.Objective(expr=-((m.n - x) ** 3) / m.k + m.price * x * y * m.n - pyo.sin(m.k))
        m.block = pyo.Block()
        m.block.within = pyo.Constraint(expr=(0, m.total, m.k))
        m.least = pyo.Constraint(expr=x >= y * m.n - 0.5)
        m.unused = pyo.Constraint(expr=x == 7)
        m.unused.deactivate()

        def judge(point):
            for name, value in point.items():
                m.find_component(name).value = value
            return m.cost(), all(each.slack() >= 0 for each in (m.block.within, m.least))

        self.check(m, {"x[1,a]": (0, 1), "x[2,a]": (0, 1), "n": range(-1, 3)}, judge, min)
        m.curved = pyo.Constraint(expr=pyo.exp(m.n) <= 2)
        self.assertRaisesRegex(ValueError, "'curved' is not a polynomial", qopt.solve, m)
        m.curved.deactivate()
        m.choice = pyo.SOSConstraint(var=m.x, sos=1)
        self.assertRaisesRegex(ValueError, "SOSConstraint", qopt.solve, m)

    def test_opt_mapper(self):
        problem = OptimizationProblem()
        problem.binary_var("x")
        problem.spin_var("s")
        problem.integer_var(-1, 2, "n")
        cubic = {3: {("x", "s", "n"): 0.6, ("n", "n", "n"): -0.3}}
        problem.maximize(2, {"x": 1, "s": -0.4}, {("n", "x"): 1.5, ("n", "n"): 0.2}, cubic)
        problem.linear_constraint({"x": 1, "n": 1}, "<=", 2)
        problem.quadratic_constraint({"s": 1}, {("s", "n"): 1}, ">=", -2)
        problem.higher_order_constraint({"x": 1}, None, {3: {("x", "s", "n"): 1}}, "<=", 1)

        def judge(point):
            values = [point[name] for name in "xsn"]
            return problem.objective.evaluate(values), problem.is_feasible(values)

        self.check(problem, {"x": (0, 1), "s": (-1, 1), "n": range(-1, 3)}, judge, max)

    def test_continuous_variables_and_open_integers(self):
        """Maximise 3 n + 2 y with 2 n + y <= 7.5 and y <= 2.25: n = 3 and y = 1.5 give 12."""
        own, docplex, cqm, m = qopt.Model(), Docplex(), dimod.CQM(), pyo.ConcreteModel()
        n, y = own.integer("n", 0, math.inf), own.continuous("y", upper=2.25)
        own.minimize(-3 * n - 2 * y)
        own.require(2 * n + y <= 7.5)
        n, y = docplex.integer_var(name="n"), docplex.continuous_var(ub=2.25, name="y")
        docplex.minimize(-3 * n - 2 * y)
        docplex.add_constraint(2 * n + y <= 7.5)
        m.n, m.y = pyo.Var(within=pyo.NonNegativeIntegers), pyo.Var(bounds=(None, 2.25))
        m.cost = pyo.Objective(expr=-3 * m.n - 2 * m.y)
        m.cap = pyo.Constraint(expr=2 * m.n + m.y <= 7.5)
        n, y = dimod.Integer("n"), dimod.Real("y", upper_bound=2.25)
        cqm.set_objective(-3 * n - 2 * y)
        cqm.add_constraint(2 * n + y <= 7.5)
        for problem in (pickle.loads(pickle.dumps(own)), docplex, m, cqm):
            result = qopt.solve(problem, "best")
            self.assertEqual((result.objective, result.solution), (-12, {"n": 3, "y": 1.5}))
            self.assertEqual((result.classical, result.proved_optimal, result.gap), (True, True, 0))
            self.assertRaisesRegex(
                (qopt.QoptError, ValueError), "best", qopt.solve, problem, "qaoa"
            )
        cqm.add_constraint(y <= 0.5, weight=1.5)
        result = qopt.solve(cqm, "best")
        self.assertEqual((result.objective, result.solution), (-10.5, {"n": 3, "y": 1.5}))

    def test_the_reference_has_the_users_labels(self):
        bqm = dimod.BQM({"a": 0.5, ("b", 2): -1, 3: 0.1}, {("a", 3): 2}, 1.5, "SPIN")
        result, best = qopt.solve(bqm, shots=1, seed=1), dimod.ExactSolver().sample(bqm).first
        self.assertEqual((result.classical, result.proved_optimal), (False, False))
        self.assertEqual((result.reference.solution, result.reference.gap), (best.sample, 0))
        self.assertTrue(result.reference.proved_optimal)
        self.assertAlmostEqual(result.reference.objective, best.energy)


class Builder(Case):
    def test_operators_and_a_pickled_copy(self):
        def cost(x, s, n):
            return 3 * x * n - (n - x) ** 2 / 2 + (1 - s) * s * x - -n

        model = qopt.Model()
        variables = model.binary("x"), model.spin("s"), model.integer("n", -1, 2)
        model.maximize(cost(*variables))
        loaded, (x, s, n) = pickle.loads(pickle.dumps((model, variables)))
        loaded.require(x + n - s <= 2)
        domains = {"x": (0, 1), "s": (-1, 1), "n": range(-1, 3)}
        self.check(loaded, domains, lambda p: (cost(**p), p["x"] + p["n"] - p["s"] <= 2), max)
        self.assertEqual(qopt.solve(model, "exact").objective, 7.5)

    def test_a_long_sum_and_a_stranger(self):
        model = qopt.Model()
        x = model.binary("x")
        model.maximize(sum(x for _ in range(50_000)))
        other = copy.copy(model)
        mine, theirs = model.binary("y"), other.binary("y")
        self.assertRaisesRegex(ValueError, "another model", model.minimize, mine + theirs)
        self.assertRaisesRegex(ValueError, "already has", model.spin, "x")
        self.assertRaisesRegex(ValueError, "finite", model.minimize, math.inf * x)
        self.assertEqual(qopt.solve(pickle.loads(pickle.dumps(model)), "exact").objective, 50_000)

    def test_keep_reaches_the_plan(self):
        program = qopt.Program(
            source="""import std.constrained
            input P: model
            report ways = [each.keeping for each in constraint_plan(P).constraints]"""
        )
        for keep, expected in ((None, "mixer"), ("grover", "grover"), ("phase", "phase")):
            model = qopt.Model()
            x = [model.binary(f"x{i}") for i in range(4)]
            model.maximize(sum((i + 1) * each for i, each in enumerate(x)))
            model.require(sum(x) == 2, keep=keep)
            found = pickle.loads(pickle.dumps(program)).run(P=pickle.loads(pickle.dumps(model)))
            self.assertEqual(found.reports["ways"], [expected])
        self.assertRaisesRegex(ValueError, "unbalanced", model.require, x[0] <= 1, keep="tight")


if __name__ == "__main__":
    unittest.main()
