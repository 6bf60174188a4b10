"""A study's measures against brute force, and its statistics against SciPy."""

import itertools
import json
import math
import unittest

import numpy as np
from scipy import stats
from studies import Studies

CUT = "--as", "maxcut"
# A product state, whose probabilities need no simulator.
TILTED = """input P: model
input polishes: bool = false
import std.classical
circuit tilted(n: int) { start ry([0.6 + 0.4 * q for q in 0..n]) }
method guess(H: hamiltonian) {
  let drawn = sample(tilted(H.size), 4000)
  yield if polishes { polish(drawn, H) } else { drawn }
}
solve P with guess()
"""


def numbers(row, *names):
    return [float(row[name]) for name in names]


def qaoa_probabilities(energies, gammas, betas):
    qubits = int(math.log2(len(energies)))
    state = np.full(len(energies), 2 ** (-qubits / 2), complex)
    for gamma, beta in zip(gammas, betas, strict=True):
        state = (np.exp(-1j * gamma * energies) * state).reshape([2] * qubits)
        for axis in range(qubits):
            state = math.cos(beta) * state - 1j * math.sin(beta) * np.flip(state, axis)
        state = state.ravel()
    return abs(state) ** 2


class Measures(Studies):
    def test_qaoa_on_a_signed_cut(self):
        edges = self.graph("a.rudy", 8, 3, lightest=-4)
        self.study("a.rudy", *CUT, "--method", "lr_qaoa", "--over", "p=1,3", "--set", "shots=50")
        cuts = np.array(
            [sum(w for u, v, w in edges if (z >> u ^ z >> v) & 1) for z in range(2**8)], float
        )
        for row in self.table():
            angles = (json.loads(row["angles." + name]) for name in ("gamma", "beta"))
            probabilities = qaoa_probabilities(-cuts, *angles)
            p_opt = probabilities[cuts == cuts.max()].sum()
            shots = math.log(0.01) / math.log(1 - p_opt)
            np.testing.assert_allclose(
                numbers(row, "optimum", "ratio", "p_opt", "tts_shots", "tts_seconds", "best_ratio"),
                [
                    cuts.max(),
                    probabilities @ cuts / cuts.max(),
                    p_opt,
                    shots,
                    float(row["seconds"]) * max(1, shots / 50),
                    float(row["objective"]) / cuts.max(),
                ],
                rtol=1e-8,
            )
            self.assertEqual(
                [row[name] for name in ("p_opt_from", "optimum_source", "optimum_proved")],
                ["state", "best", "true"],
            )
            self.assertEqual(int(row["two_qubit_gates"]), 2 * len(edges) * int(row["p"]))

    def test_gates_on_a_device(self):
        edges = self.graph("a.rudy", 5, 3)
        words = "--method", "lr_qaoa", "--set", "p=1", "--optima-time", 0, "--effort", 0
        self.study("a.rudy", *CUT, *words, "--device", "line:5")
        manifest = self.compile(
            self.folder / "a.rudy", *CUT, *words[:4], "--effort", 0, "--device", "line:5"
        )[1]
        self.assertEqual(int(self.table()[0]["two_qubit_gates"]), manifest["two_qubit_gates"])
        self.assertNotEqual(manifest["two_qubit_gates"], 2 * len(edges))

    def test_each_sense_and_sign_with_infeasible_samples(self):
        self.write("tilted.qopt", TILTED)
        ones = np.sin((0.6 + 0.4 * np.arange(4)) / 2) ** 2
        points = np.array(list(itertools.product((0, 1), repeat=4)))
        probabilities = np.where(points, ones, 1 - ones).prod(axis=1)
        feasible = points @ [2, 3, 1, 2] <= 5
        linear = points @ [3, 7, 2, 4]
        # The constant moves the optimum to each side of 0.
        cases = {
            "gain.lp": ("Maximize", 1, 0, lambda mean: mean / 11),
            "loss.lp": ("Maximize", 1, -20, lambda mean: -9 / mean),
            "energy.lp": ("Minimize", -1, 2, lambda mean: mean / -9),
            "cost.lp": ("Minimize", -1, 30, lambda mean: 19 / mean),
            "zero.lp": ("Minimize", -1, 11, lambda mean: 1 / (1 + mean)),
            "worse.lp": ("Maximize", 1, -10, lambda mean: 0),
        }
        for name, (sense, sign, constant, _) in cases.items():
            terms = " ".join(f"{sign * c:+} {x}" for c, x in zip((3, 7, 2, 4), "abcd", strict=True))
            rest = "Subject To\n 2 a + 3 b + c + 2 d <= 5\nBinary\n a b c d\nEnd\n"
            self.write(name, f"{sense}\n {terms} {constant:+}\n{rest}")
        self.study("tilted.qopt", *cases, "--over", "polishes=false,true")
        rows = self.table()
        for exact, polished in zip(rows[::2], rows[1::2], strict=True):
            _, sign, constant, ratio_of = cases[exact["instance"]]
            share = probabilities @ feasible
            mean = sign * (probabilities * feasible) @ linear / share + constant
            p_opt = probabilities @ (feasible & (linear == 11))
            np.testing.assert_allclose(
                numbers(exact, "optimum", "p_feasible", "mean_objective", "ratio", "p_opt"),
                [sign * 11 + constant, share, mean, share * ratio_of(mean), p_opt],
            )
            self.assertEqual((exact["p_opt_from"], polished["p_opt_from"]), ("state", "shots"))
            hits = float(polished["p_opt"]) * 4000
            self.assertAlmostEqual(hits, round(hits))


class Optima(Studies):
    WORDS = "007.rudy", "b.rudy", *CUT, "--method", "random", "--set", "shots=1"

    def setUp(self):
        super().setUp()
        self.write("007.rudy", "3 3\n1 2 1.5\n2 3 2\n1 3 4\n")
        self.write("b.rudy", "2 1\n1 2 3\n")

    def optima(self, table, *more):
        self.write("known.csv", table)
        done = self.study(*self.WORDS, "--optima", "known.csv", *more)
        names = "optimum", "optimum_source", "optimum_proved"
        return [" ".join(row[name] for name in names) for row in self.table()], done.stderr

    def test_tables_as_people_write_them(self):
        for table, expected in [
            ("007.rudy,6.5\nb,4\n", ["6.5 table false", "4 table false"]),
            (
                'Results\r\n\r\nNodes;Instance;Best known;Status\r\n3;"=""007""";6,5;open\r\n'
                "2;./b.rudy;4;Optimal\r\n",
                ["6.5 table false", "4 table true"],
            ),
            ("file,optimum\n007,N/A\nother/b.rudy,9\n", ["6 best true", "3 best true"]),
        ]:
            with self.subTest(table):
                self.assertEqual(self.optima(table)[0], expected)

    def test_a_value_that_a_run_beats(self):
        optima, warnings = self.optima("file,cut\n007,-6\nb,3\n", "--seeds", 40)
        self.assertEqual({*optima}, {"6 study false", "3 table false"})
        self.assertIn("was taken as -6, but a run has reached", warnings)

    def test_doubtful_tables(self):
        for table, message in [
            ("file,best,optimum\nb,3,4\n", "known.csv:1:1: error: it is not clear which column"),
            ("file,nodes\nb,2\n", "known.csv:1:1: error: it is not clear which column"),
            ("file,optimum\nb,3\nb,4\n", "known.csv:3:1: error: 'b' has another optimum"),
            ("file,optimum\n007,6\nb,3 kg\n007,6\n", "known.csv:3:3: error"),
        ]:
            self.write("known.csv", table)
            self.assertIn(message, self.study(*self.WORDS, "--optima=known.csv", status=1).stderr)
        chosen = self.optima("file,best,optimum\nb,5,4\n", "--optima-column", "BEST")[0]
        self.assertEqual(chosen[1], "5 table false")


class Statistics(Studies):
    def test_intervals_and_fits(self):
        # Instances differ far more than seeds do, so resampling rows would be too sure.
        self.write(
            "p.qopt",
            "input n: int\ninput k: int\nreport level = cos(k * k) + 0.1 * uniform()\n"
            "report tts = if n - k == 8 { inf } else { 1.4^n * exp(cos(n * k) + uniform()) }",
        )
        sweeps = "--over", "n=5..=9", "--over", "k=1..=12", "--average-over", "k", "--seeds", 3
        self.study("p.qopt", *sweeps)
        rows = self.table()
        first = self.table("study.summary.csv")[0]
        self.assertEqual([first[name] for name in ("n", "instances", "runs")], ["5", "12", "36"])
        for name, average in (("level", np.mean), ("tts", np.median)):
            values = np.array([float(row[name]) for row in rows]).reshape(5, 12, 3)
            instances = average(values[0], axis=1)
            low, high = stats.bootstrap(
                [instances], average, method="percentile", n_resamples=20000, rng=1
            ).confidence_interval
            self.assertAlmostEqual(float(first[name]), average(instances))
            ends = numbers(first, name + "_low", name + "_high")
            np.testing.assert_allclose(ends, [low, high], atol=0.08 * (high - low))

        self.study("p.qopt", *sweeps, "--size", "n", "--fit", "tts")
        (fit,) = self.table("study.fits.csv")
        costs = np.median(values, axis=2).ravel()
        kept = np.isfinite(costs)
        line = stats.linregress(np.repeat(range(5, 10), 12)[kept], np.log(costs[kept]))
        margin = stats.t.ppf(0.975, kept.sum() - 2) * line.stderr
        logs = [line.slope, line.slope - margin, line.slope + margin, line.intercept]
        np.testing.assert_allclose(
            numbers(fit, "base", "base_low", "base_high", "factor", "r_squared", "left_out"),
            [*np.exp(logs), line.rvalue**2, 1],
        )

    def test_a_lone_instance_resamples_its_seeds(self):
        self.write("p.qopt", "report x = uniform()^2")
        document = json.loads(self.study("p.qopt", "--seeds", 40, "--json").stdout)
        values = [row["x"] for row in document["rows"]]
        low, high = stats.bootstrap(
            [values], np.mean, method="percentile", rng=1
        ).confidence_interval
        ends = numbers(document["summary"][0], "x_low", "x_high")
        np.testing.assert_allclose(ends, [low, high], atol=0.06 * (high - low))


if __name__ == "__main__":
    unittest.main()
