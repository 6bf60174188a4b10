"""The classical heuristics as methods, against published optima and an independent SDP solver."""

import csv
import itertools
import json
import math
import os
import random
import signal
import subprocess

import cvxpy
import numpy
from support import DATA, Programs, main_with_data, qopt

RUDY = DATA / "formats/maxcut_rudy"
ANY_DEGREE = ["parallel_tempering", "population_annealing", "memetic_tabu", "simulated_bifurcation"]
SPIN_METHODS = [*ANY_DEGREE, "rank_two"]


def solve(path, method, *flags):
    return qopt("solve", path, "--method", method, "--seed=1", *flags)


def reach(path, method, target, *flags):
    """The effort is a budget of work, so the outcome does not depend on the machine's speed."""
    flags = "--set=shots=1", "--set=effort=20", f"--target={target}", *flags
    return solve(path, method, *flags)


def random_terms(spins, degree, share):
    draw = random.Random(spins)
    sizes = range(1, degree + 1)
    supports = (s for size in sizes for s in itertools.combinations(range(spins), size))
    return {s: round(draw.gauss(0.2, 1), 3) for s in supports if draw.random() < share}


class Searches(Programs):
    def test_published_cuts(self):
        for method in SPIN_METHODS:
            for name, cut in (("G11.txt", 564), ("pw01_100.0", 2019)):
                with self.subTest(method=method, graph=name):
                    self.assertEqual(
                        reach(RUDY / name, method, cut, "--as=maxcut")["objective"], cut
                    )

    def test_higher_degree(self):
        path = DATA / "formats/hubo_json/hubo1_marrakesh.json"
        for method, *flags in [*zip(ANY_DEGREE), ("simulated_bifurcation", "--set=discrete=false")]:
            with self.subTest(method=method, flags=flags):
                self.assertEqual(reach(path, method, -234, *flags)["objective"], -234)

    def test_published_independent_sets(self):
        with (DATA / "mis/qoblib/best_known.csv").open() as table:
            rows = [row for row in csv.DictReader(table) if int(row["nodes"]) >= 200]
        self.assertEqual(len(rows), 4)
        for row in rows:
            with self.subTest(graph=row["file"]):
                path, size = DATA / "mis/qoblib" / row["file"], int(row["mis"])
                result = reach(path, "independent_set_search", size, "--as=mis")
                self.assertEqual((result["objective"], result["feasible"]), (size, True))

    def test_cliques_and_penalised_sets(self):
        for name, optimum, *flags in (
            ("formats/weighted_clique/kidney_002.wclq", 206275887105, "--as=clique"),
            ("formats/weighted_clique/hamming6-4.clq", 134, "--as=clique"),
            ("mis/qoblib_models/mis_karate.qs", -20),
        ):
            result = solve(DATA / name, "independent_set_search", *flags)
            self.assertEqual((result["objective"], result["feasible"]), (optimum, True))

    def test_threads_do_not_change_the_result(self):
        path = self.write_model(random_terms(400, 2, 0.03))
        for method in SPIN_METHODS:
            flags = "--set=shots=3", "--set=effort=0.001"
            one, three = (solve(path, method, *flags, f"--threads={count}") for count in (1, 3))
            self.assertEqual(one["solution"], three["solution"])
            self.assertEqual(
                one["stats"]["mean_sampled_energy"], three["stats"]["mean_sampled_energy"]
            )

    def test_an_interrupt_keeps_the_best_so_far(self):
        program = self.write(
            "long.qopt",
            "import std.heuristics\nimport std.problems\ninput G: graph\nlet P = maxcut(G)\n"
            'warn("started")\nsolve P with parallel_tempering(effort = 1e6)\n',
        )
        command = [os.environ["QOPT"], "run", program, f"--set=G={RUDY / 'pw01_100.0'}", "--json"]
        with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as child:
            child.stderr.readline()
            with self.assertRaises(subprocess.TimeoutExpired):
                child.wait(0.5)
            child.send_signal(signal.SIGINT)
            self.assertGreater(json.loads(child.communicate(timeout=60)[0])["objective"], 1700)

    def test_refusals(self):
        start = "import std.heuristics\n"
        for call, flags, message in (
            (
                "rank_two(Z[0] * Z[1] * Z[2])",
                [],
                "needs a quadratic cost, but this one has degree 3",
            ),
            ("goemans_williamson(Z[0] * Z[1] * Z[2])", [], "needs a quadratic cost"),
            ("memetic_tabu(X[0])", [], "a classical search"),
            ("memetic_tabu(Z[0], effort = -1)", [], "the effort must not be negative"),
            ("parallel_tempering(Z[0], shots = -1)", [], "shots must be at least 0"),
            (
                "rank_two(Z[99999], shots = 1000)",
                ["--memory-limit=1G"],
                "a search with 1,?000 shots",
            ),
        ):
            with self.subTest(call=call):
                self.assertRegex(self.error(f"{start}let found = {call}", *flags), message)


class GoemansWilliamson(Programs):
    def test_against_an_interior_point_solver(self):
        spins = 20
        terms = random_terms(spins, 2, 0.5)
        couplings = numpy.zeros((spins + 1, spins + 1))
        for support, weight in terms.items():
            couplings[(*support, spins)[:2]] = weight
        gram = cvxpy.Variable(couplings.shape, PSD=True)
        energy = cvxpy.Minimize(cvxpy.sum(cvxpy.multiply(couplings, gram)))
        optimum = cvxpy.Problem(energy, [cvxpy.diag(gram) == 1]).solve(solver="CLARABEL")
        result = solve(self.write_model(terms), "goemans_williamson")
        relaxation = result["reports"]["relaxation"]
        self.assertLessEqual(relaxation["lower"], optimum + 1e-6)
        for end in relaxation.values():
            self.assertAlmostEqual(end / optimum, 1, delta=1e-5)

    def test_the_five_cycle(self):
        path = self.write("ring.edges", "0 1\n1 2\n2 3\n3 4\n4 0\n")
        result = solve(path, "goemans_williamson", "--as=maxcut")
        excess = -result["reports"]["relaxation"]["lower"] - (25 + 5 * math.sqrt(5)) / 8
        self.assertTrue(0 <= excess < 1e-4, excess)
        self.assertEqual((result["objective"], result["bound"]), (4, 4))

    def test_roundings_meet_the_guarantee_without_descent(self):
        result = solve(RUDY / "G14.txt", "goemans_williamson", "--as=maxcut")
        relaxed = -result["reports"]["relaxation"]["lower"]
        self.assertAlmostEqual(relaxed, 3191.57, delta=0.01)
        self.assertEqual(result["bound"], 3191)
        self.assertTrue(0.878 < -result["stats"]["mean_sampled_energy"] / relaxed < 0.93)


if __name__ == "__main__":
    main_with_data()
