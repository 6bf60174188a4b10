"""The portfolio `best`, its proofs and the reference of `solve`, against brute force and HiGHS."""

import itertools
import json
import os
import random
import signal
import subprocess
import time

import highspy
import networkx as nx
import numpy as np
from support import DATA, EXAMPLES, InFolder, main_with_data, qopt

QOBLIB = DATA / "mis/qoblib_models"


def solve(path, method, *flags, threads=1):
    return qopt("solve", path, f"--method={method}", "--seed=1", f"--threads={threads}", *flags)


def finished(*arguments):
    command = [os.environ["QOPT"], *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, check=False)


def value_of(terms, point):
    return sum(c * np.prod([point[i] for i in indices], axis=0) for indices, c in terms.items())


def lp_text(terms, is_objective=False):
    def written(degree, scale):
        return " ".join(
            f"{scale * c:+} " + " * ".join(f"x{i}" for i in indices)
            for indices, c in terms.items()
            if len(indices) == degree
        )

    products = written(2, 2 if is_objective else 1)
    return written(1, 1) + (f" + [ {products} ]" + "/2" * is_objective if products else "")


class RandomModel:
    """Bits and integers under linear and quadratic rows. Some rows have a slack of their own."""

    def __init__(self, seed):
        draw = random.Random(seed)
        size = draw.randint(14, 16)
        self.ranges = [(0, 1)] * size + [(-2, 3)]
        self.sense = draw.choice([1, -1])
        unit = draw.choice([1, 1, 0.1])
        self.objective = {(i,): unit * draw.randint(-9, 9) for i in range(size + 1)}
        for _ in range(draw.choice([0, 25])):
            self.objective[tuple(sorted(draw.sample(range(size + 1), 2)))] = draw.randint(-9, 9)
        point = [draw.randint(*bounds) for bounds in self.ranges]
        self.rows = []
        for relation in draw.choices(["<=", ">=", "="], k=3):
            left = {(i,): draw.choice([-3, -1, 1, 2, 5]) for i in draw.sample(range(size + 1), 7)}
            if draw.random() < 0.3:
                left[tuple(sorted(draw.sample(range(size), 2)))] = 4
            right = int(value_of(left, point))
            if relation == "=" and len(self.ranges) == size + 1:
                self.add_slack(draw, left)
            self.rows.append((left, relation, right))

    def add_slack(self, draw, left):
        price, sign = draw.choice([0, 2, -1]), draw.choice([1, -1])
        is_split = draw.random() < 0.5
        for weight, top in [(1, 1), (2, 1)] if is_split else [(1, 3)]:
            index = len(self.ranges)
            self.ranges.append((0, top))
            left[(index,)] = sign * weight
            self.objective[(index,)] = price * weight
        if not is_split and draw.random() < 0.7:
            self.objective[(index, index)] = draw.choice([-2, 3])

    def text(self):
        rows = [f" r{k}: {lp_text(a)} {rel} {b}" for k, (a, rel, b) in enumerate(self.rows)]
        return "\n".join(
            [
                "minimize" if self.sense == 1 else "maximize",
                " obj: " + lp_text(self.objective, True),
            ]
            + ["subject to", *rows, "bounds"]
            + [f" {low} <= x{i} <= {high}" for i, (low, high) in enumerate(self.ranges)]
            + ["general", " ".join(f"x{i}" for i in range(len(self.ranges))), "end", ""]
        )

    def allows(self, point):
        tests = {"<=": np.less_equal, ">=": np.greater_equal, "=": np.equal}
        return np.all([tests[rel](value_of(a, point), b) for a, rel, b in self.rows], axis=0)

    def optimum(self):
        axes = [np.arange(low, high + 1, dtype=np.int8) for low, high in self.ranges]
        points = np.stack([axis.ravel() for axis in np.meshgrid(*axes)])
        costs = self.sense * value_of(self.objective, points[:, self.allows(points)].astype(int))
        return self.sense * costs.min()


class Best(InFolder):
    def assert_proved(self, result, optimum, prover=None):
        self.assertAlmostEqual(result["objective"], optimum)
        self.assertTrue(result["feasible"] and result["proved_optimal"] and result["classical"])
        self.assertEqual((result["bound"], result["gap"]), (result["objective"], 0))
        if prover:
            self.assertEqual(result["proved_by"], prover)

    def test_random_models(self):
        for seed in range(14):
            with self.subTest(seed):
                model = RandomModel(seed)
                path, optimum = self.write("model.lp", model.text()), model.optimum()
                proved = solve(path, "best", "--time-limit=600", threads=1 + seed % 3)
                self.assert_proved(proved, optimum)
                local = solve(path, "local_search", "--time-limit=600", f"--target={optimum:.9g}")
                for result in proved, local:
                    point = [result["solution"][f"x{i}"] for i in range(len(model.ranges))]
                    self.assertTrue(model.allows(point))
                    self.assertAlmostEqual(value_of(model.objective, point), optimum)
                self.assertLessEqual(model.sense * local["bound"], model.sense * optimum + 1e-9)

    def test_weighted_cliques(self):
        for seed, (nodes, density, unit) in enumerate(
            [(38, 0.7, 1), (70, 0.5, 1), (90, 0.4, 0.01)]
        ):
            draw, graph = random.Random(seed), nx.gnp_random_graph(nodes, density, seed)
            for node in graph:
                graph.nodes[node]["weight"] = draw.randint(1, 60)
            lines = [f"p edge {nodes} {len(graph.edges)}"]
            lines += [f"n {v + 1} {unit * w:.6g}" for v, w in graph.nodes(data="weight")]
            lines += [f"e {u + 1} {v + 1}" for u, v in graph.edges]
            path = self.write("graph.clq", "\n".join(lines) + "\n")
            result = solve(path, "best", "--as=clique", "--time-limit=600")
            self.assert_proved(result, unit * nx.max_weight_clique(graph)[1], "clique_cover")

    def test_a_market_split_is_solved_in_its_lattice(self):
        draw = np.random.default_rng(3)
        matrix = draw.integers(0, 100, (5, 40))
        sums = matrix @ draw.permutation([0, 1] * 20)
        rows = [
            f" r{k}: s{k} {lp_text({(j,): int(a) for j, a in enumerate(row)})} = {total}"
            for k, (row, total) in enumerate(zip(matrix, sums, strict=True))
        ]
        bits = [f"x{j}" for j in range(40)]
        text = ["minimize s0 + s1 + s2 + s3 + s4", "subject to", *rows, "general s0 s1 s2 s3 s4"]
        path = self.write("split.lp", "\n".join([*text, "binary", *bits, "end"]))
        result = solve(path, "best", "--time-limit=600")
        self.assert_proved(result, 0)
        self.assertEqual(result["found_by"], "lattice")
        self.assertEqual(list(matrix @ [result["solution"][bit] for bit in bits]), list(sums))

        gram, linear = matrix.T @ matrix, -2 * sums @ matrix
        squares = {(i,): int(gram[i, i] + linear[i]) for i in range(40)}
        squares |= {(i, j): int(2 * gram[i, j]) for i, j in itertools.combinations(range(40), 2)}
        text = ["minimize", lp_text(squares, True), f"+ {sums @ sums} one", "bounds", "one = 1"]
        path = self.write("squares.lp", "\n".join([*text, "binary", *bits, "end"]))
        result = solve(path, "best", "--time-limit=600", "--target=0")
        self.assertEqual((result["objective"], result["found_by"]), (0, "lattice"))
        self.assertEqual(list(matrix @ [result["solution"][bit] for bit in bits]), list(sums))

    def test_local_search_keeps_a_permutation(self):
        draw, size = np.random.default_rng(5), 7
        flow, distance = draw.integers(0, 10, (2, size, size))
        pairs = list(itertools.permutations(range(size), 2))
        optimum = min(
            sum(flow[a, b] * distance[order[a], order[b]] for a, b in pairs)
            for order in itertools.permutations(range(size))
        )
        program = self.write(
            "assignment.qopt",
            f"""import std.portfolio
            let (n, flow, distance) = ({size}, {flow.tolist()}, {distance.tolist()})
            problem P {{
              binary x[n, n]
              minimize sum(flow[a, b] * distance[i, j] * x[a, i] * x[b, j]
                for a in 0..n for b in 0..n for i in 0..n for j in 0..n if a != b and i != j)
              require placed: sum(x[a]) == 1 for a in 0..n
              require filled: sum(x[a, i] for a in 0..n) == 1 for i in 0..n
            }}
            solve P with local_search()""",
        )
        result = qopt("run", program, "--seed=1", "--time-limit=600", f"--target={optimum}")
        self.assertEqual((result["objective"], result["feasible"]), (optimum, True))
        self.assertFalse(result["proved_optimal"])

    def test_continuous_variables(self):
        path = self.write(
            "blend.lp",
            "maximize 3.1 a + 2.3 b - 4 open + n\nsubject to\n c1: 2 a + 3 b + 2 n <= 12.7\n"
            " c2: 3 a - b - 9 open <= 0.4\n c3: a + 4 b - n >= 2.5\n"
            "bounds\n n <= 3\ngeneral n\nbinary open\nend\n",
        )
        highs = highspy.Highs()
        highs.silent()
        highs.readModel(str(path))
        highs.run()
        for method in "best", "mip":
            result = solve(path, method)
            self.assert_proved(result, highs.getObjectiveValue(), "mip")
            values = dict(zip(highs.getLp().col_names_, highs.getSolution().col_value, strict=True))
            for name, value in values.items():
                self.assertAlmostEqual(result["solution"][name], value)
        self.assertIn("is continuous", finished("solve", path, "--method=local_search").stderr)

    def test_published_optima(self):
        for name, optimum in ("network05.lp", 65500), ("labs010.qs", 13), ("labs005_integer.lp", 2):
            self.assert_proved(solve(QOBLIB / name, "best", "--time-limit=600"), optimum)

    def test_a_long_sequence_gets_the_search_for_sidelobes(self):
        program = "import std.portfolio\nimport std.problems\nsolve labs(40) with best()"
        flags = "--seed=1", "--threads=1", "--time-limit=600", "--target=124"
        result = qopt("run", self.write("labs.qopt", program), *flags)
        spins = np.array(list(result["solution"].values()))
        energy = sum(int(spins[:-k] @ spins[k:]) ** 2 for k in range(1, 40))
        self.assertEqual((result["objective"], result["found_by"]), (energy, "labs_memetic"))
        self.assertTrue(108 <= energy <= 124 and not result["proved_optimal"])

    def test_a_stopped_search_gives_a_bound_and_no_proof(self):
        path = DATA / "formats/maxcut_rudy/G14.txt"
        result = solve(path, "best", "--as=maxcut", "--set=seconds=0.3")
        self.assertFalse(result["proved_optimal"])
        self.assertGreaterEqual(result["bound"], 3063)
        if result["objective"] > 0:
            self.assertAlmostEqual(result["gap"], result["bound"] / result["objective"] - 1)

    def test_an_interrupt_keeps_the_solution(self):
        program = "import std.portfolio\nimport std.problems\nlet P = labs(60)\nprint(0)\n"
        program += "solve P with best(seconds = 600)"
        command = [os.environ["QOPT"], "run", self.write("long.qopt", program), "--json"]
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
        with subprocess.Popen([*command, "--threads=2"], text=True, **pipes) as process:
            process.stderr.readline()
            time.sleep(0.5)
            process.send_signal(signal.SIGINT)
            result = json.loads(process.communicate()[0])
        self.assertEqual((process.returncode, result["stopped"]), (130, "interrupt"))
        self.assertEqual((len(result["solution"]), result["proved_optimal"]), (60, False))

    def test_models_without_an_optimum(self):
        odd = "minimize a\nsubject to\n a + b = 1\n b + c = 1\n c + a = 1\nbinary a b c\nend\n"
        endless = "maximize a + y\nsubject to\n a - y <= 0\n a - 2 y + z <= 3\nbinary a\nend\n"
        for text, word in (odd, "infeasible"), (endless, "unbounded"):
            for method in "best", "mip":
                process = finished("solve", self.write("model.lp", text), "--method", method)
                self.assertEqual(process.returncode, 1)
                self.assertIn("the model is " + word, process.stderr)
        reference = qopt("solve", self.write("model.lp", odd))["reference"]
        self.assertTrue(reference["proved_infeasible"])

    def test_exact_methods_prove_only_what_they_finish(self):
        path = DATA / "models/knapsack.lp"
        for method in "exact", "branch_and_bound":
            self.assert_proved(solve(path, method), -529)
        self.assertFalse(solve(path, "branch_and_bound", "--target=-100")["proved_optimal"])
        self.assertNotIn("proved_optimal", solve(path, "anneal", "--set=shots=1"))

    def test_a_large_constant_hides_no_better_point(self):
        program = self.write(
            "offset.qopt",
            """import std.portfolio
            problem P {
              binary x[3]
              minimize 1e10 - 0.1 * x[0] - 3.3 * x[1] - 4.7 * x[2]
            }
            solve P with best()""",
        )
        self.assertAlmostEqual(qopt("run", program)["objective"], 1e10 - 8.1, delta=1e-4)

    def test_a_ground_state_of_something_else_proves_nothing(self):
        head = """import std.classical
            import std.portfolio
            problem P {
              binary x[2]
              maximize 3 * x[0] + 5 * x[1]
              require one: sum(x) <= 1 with penalty = 2
            }
            method flipped(H: hamiltonian) { yield exact(-H) }
            method wrapped(Q: model) { yield best(Q) }
            """

        def result_of(method):
            return qopt("run", self.write("p.qopt", head + f"solve P with {method}()"))

        weak = result_of("exact")
        self.assertEqual(
            (weak["feasible"], weak["proved_optimal"], weak["bound"]), (False, False, 6)
        )
        self.assertNotIn("proved_optimal", result_of("flipped"))
        self.assertEqual(result_of("wrapped")["solution"], {"x[0]": 0, "x[1]": 1})
        self.assert_proved(result_of("best"), 5)

    def test_with_baselines_and_a_reduction(self):
        result = solve(EXAMPLES / "projects.lp", "best", "--baselines")
        self.assert_proved(result, 23)
        self.assertEqual(result["method_score"]["objective"], 23)
        self.assertIn("anneal", result["baselines"])
        self.assert_proved(solve(QOBLIB / "network05.lp", "mip", "--baselines"), 65500)
        graph = DATA / "mis/qoblib/sloane_1zc_128.gph"
        self.assert_proved(solve(graph, "best", "--as=mis", "--reduce", "--time-limit=600"), 18)


class Reference(InFolder):
    def test_it_marks_a_poor_answer_and_leaves_it_alone(self):
        words = "solve", DATA / "models/knapsack24.lp", "--seed=1", "--set=rounds=1", "--threads=1"
        result, named = qopt(*words), qopt(*words, "--method=neighbourhood_qaoa")
        reference = result.pop("reference")
        self.assertEqual((reference["objective"], reference["classical"]), (972, True))
        self.assertLess(result["objective"], 972)
        del result["stats"]["seconds"], named["stats"]["seconds"]
        self.assertEqual(result, named)
        text = " ".join(finished(*words).stdout.split())
        self.assertIn("reference 972 from a brief classical search", text)
        self.assertIn(f"WORSE by {972 - result['objective']}; --method best", text)

    def test_it_outlives_a_method_that_fails(self):
        path = self.write(
            "mixed.lp",
            "maximize a + y\nsubject to\n 2 a + 3 y <= 4\n y - z <= 0.5\n"
            " z + y - a <= 3\nbinary a\nend\n",
        )
        process = finished("solve", path, "--json")
        self.assertEqual(process.returncode, 1)
        result = json.loads(process.stdout)
        self.assertNotIn("objective", result)
        self.assertAlmostEqual(result["reference"]["objective"], 5 / 3)


if __name__ == "__main__":
    main_with_data()
