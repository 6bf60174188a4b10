"""The methods of docs/methods.md that put classical steps around QAOA, against dense matrices."""

import itertools
import unittest
from functools import reduce

import numpy as np
from dense_methods import (
    COST,
    TERMS,
    Method,
    N,
    bits_of,
    energies,
    field_scale,
    index_of,
    plus,
    qaoa_state,
    source,
    total,
)
from numpy.testing import assert_allclose
from scipy.linalg import hadamard
from scipy.optimize import minimize


class Hybrids(Method):
    def test_ndar_moves_the_attractor_to_the_best_string(self):
        found = self.result(
            "ndar",
            """report flipped = energies(all_states(5), gauged(H, [1, 0, 1, 1, 0]))
            let found = ndar(H, shots = 3000, rounds = 2, damping = 0.4)""",
        )
        strings = np.arange(2**N)
        assert_allclose(found["reports"]["flipped"], COST[strings ^ 0b01101])
        self.assertAlmostEqual(found["history"]["lowest_energy"][0], COST.min())
        decay = reduce(np.kron, [np.array([[1, 0.4], [0, 0.6]])] * N)
        for gauge, ours in zip([0, COST.argmin()], found["history"]["mean_energy"], strict=True):
            cost = COST[strings ^ gauge]
            weights = decay @ abs(qaoa_state(cost, **found["reports"]["angles"])) ** 2
            error = np.sqrt(weights @ (cost - weights @ cost) ** 2 / 3000)
            self.assertAlmostEqual(ours, weights @ cost, delta=4 * error)
        self.assertLess(np.diff(found["history"]["mean_energy"])[0], -1)

    def test_multi_objective_qaoa_finds_the_pareto_front(self):
        others = [
            {(1,): 0.5, (0, 3): -1.2, (1, 2): 0.8, (2, 4): 0.35, (3, 4): 0.9},
            {(3,): -0.7, (0, 1): -0.9, (0, 4): 0.45, (2, 3): -0.6, (1, 4): 0.2},
        ]
        found = self.reports(
            "multi_objective",
            f"""let objectives = [H, {source(others[0])}, {source(others[1])}]
            let front = multi_objective_qaoa(objectives, p = 1, weightings = 20, shots = 100)
            report values = front.values
            report bits = [bits for bits in front.samples]
            report volume = hypervolume(front.values, [3, 2, 1.5])
            report blend = energies(all_states(5), scalarised(objectives, [0.5, 0.2, 0.3]))""",
        )
        points = np.column_stack([COST, *map(energies, others)])
        front = [p for p in points if not ((points <= p).all(1) & (points < p).any(1)).any()]
        assert_allclose(found["values"], sorted(map(list, front)))
        assert_allclose(points[[index_of(bits) for bits in found["bits"]]], found["values"])
        reference = [3, 2, 1.5]
        edges = [np.unique(np.minimum([*points[:, k], r], r)) for k, r in enumerate(reference)]
        corners = np.array(list(itertools.product(*(each[:-1] for each in edges))))
        cells = np.prod(list(itertools.product(*map(np.diff, edges))), axis=1)
        dominated = (points[:, None] <= corners).all(2).any(0)
        self.assertAlmostEqual(found["volume"], cells @ dominated)
        blend = (points - points.mean(0)) / [field_scale(each) for each in [TERMS, *others]]
        self.assertAlmostEqual(np.corrcoef(found["blend"], blend @ [0.5, 0.2, 0.3])[0, 1], 1)

    def test_relax_and_round(self):
        found = self.reports(
            "qaoa relax_and_round",
            """report sampled = correlation_matrix(layers(H, [0.3], [-0.4]), 40_000)
            report rows = [bits for bits in relax_and_round(H)]""",
        )
        spins = np.column_stack([1 - 2 * bits_of(N), np.ones(2**N)])

        def correlations(gamma, beta):
            return spins.T * abs(qaoa_state(COST, gamma, beta)) ** 2 @ spins - np.eye(N + 1)

        assert_allclose(found["sampled"], correlations([0.3], [-0.4]), atol=0.025)
        vectors = np.linalg.eigh(correlations(**found["angles"])).eigenvectors.T[:, :N]
        expected = {index_of(side * vector < 0) for vector in vectors for side in (1, -1)}
        self.assertEqual({index_of(bits) for bits in found["rows"]}, expected)
        self.assertIn(COST.argmin(), expected)


class Recursion(Method):
    """QIRO on tables: `strings[k]` is the whole string whose free spins have the bits of k."""

    @staticmethod
    def coefficients(cost):
        values = hadamard(len(cost)) @ cost / len(cost)
        return {mask: c for mask, c in enumerate(values) if mask and abs(c) > 1e-9}

    @staticmethod
    def spins(strings):
        return 1 - 2 * bits_of(len(strings).bit_length() - 1).T

    def inferred(self, cost, strings):
        while len(strings) > 1:
            terms, kept = self.coefficients(cost[strings]), np.full(len(strings), True)
            for q, spin in enumerate(self.spins(strings)):
                field = terms.get(1 << q, 0)
                if 2 * abs(field) >= sum(abs(c) for m, c in terms.items() if m >> q & 1) - 1e-9:
                    kept &= spin == (-1 if field > 0 else 1)
            if kept.all():
                break
            strings = strings[kept]
        return strings

    def options(self, cost, strings, is_independent_set):
        table, spins = cost[strings], self.spins(strings)
        terms = self.coefficients(table)
        levels, basis = np.linalg.eigh(total("X", len(spins)))

        def probabilities(angles):
            phased = basis.T @ (np.exp(-1j * angles[0] * table) * plus(len(spins)))
            return abs(basis @ (np.exp(-1j * angles[1] * levels) * phased)) ** 2

        scale = np.sqrt(sum(c**2 * m.bit_count() for m, c in terms.items()) / len(spins))
        best = minimize(lambda x: probabilities(x) @ table, [0.5 / scale, -0.4], method="Powell")
        weights, singles = probabilities(best.x), [(q,) for q in range(len(spins))]
        pairs = itertools.combinations(range(len(spins)), 2)
        pairs = [(a, b) for a, b in pairs if (1 << a | 1 << b) in terms]

        def kept(qubits, sign):
            if len(qubits) == 1 or not is_independent_set:
                rows = np.flatnonzero(spins[list(qubits)].prod(0) == sign)
                others = np.delete(spins, qubits[-1], axis=0)[:, rows]
                return strings[rows[np.argsort(2 ** np.arange(len(others)) @ (others < 0))]]
            common = [q for (q,) in singles if all((1 << q | 1 << e) in terms for e in qubits)]
            outside = list(qubits) if sign > 0 else [q for q in common if q not in qubits]
            return strings[(spins[outside] == 1).all(0)]

        values = {each: weights @ spins[list(each)].prod(0) for each in singles + pairs}
        for qubits in sorted(values, key=lambda each: -abs(values[each])):
            both = [kept(qubits, side * np.sign(values[qubits])) for side in (1, -1)]
            if len(both[0]) < len(strings):
                return [each for each in both if len(each) < len(strings)]

    def descent(self, cost, strings, is_independent_set):
        strings, passed_over, decided = self.inferred(cost, strings), [], 0
        while len(strings) > 1:
            taken, *others = self.options(cost, strings, is_independent_set)
            passed_over += others
            decided += np.log2(len(strings) / len(taken))
            strings = self.inferred(cost, taken)
        return strings[0], passed_over, decided

    def check(self, terms, size, rules):
        found = self.reports(
            "qiro",
            f"""let found = qiro({source(terms)}, rules = "{rules}", backtracking = true)
            report rows = [bits for bits in found]""",
        )
        cost, is_set = energies(terms, size), rules == "independent-set"
        first, passed_over, decided = self.descent(cost, np.arange(2**size), is_set)
        expected = {first, *(self.descent(cost, each, is_set)[0] for each in passed_over)}
        self.assertGreater(len(expected), 2)
        self.assertEqual({index_of(bits) for bits in found["rows"]}, expected)
        self.assertEqual(found["removed"], {"correlations": decided, "inference": size - decided})
        return expected

    def test_the_general_rules(self):
        self.assertIn(COST.argmin(), self.check(TERMS, N, "general"))

    def test_the_rules_for_independent_sets(self):
        weights = [1, 1.3, 0.8, 1.15, 0.9, 1.4, 1.05]
        edges = [(0, 1), (0, 2), (1, 2), (1, 3), (2, 4), (3, 4), (3, 5), (4, 6), (5, 6), (0, 6)]
        terms = {(v,): w / 2 - sum(v in edge for edge in edges) / 2 for v, w in enumerate(weights)}
        for string in self.check(terms | dict.fromkeys(edges, 0.5), 7, "independent-set"):
            self.assertFalse(any(string >> u & string >> v & 1 for u, v in edges))


if __name__ == "__main__":
    unittest.main()
