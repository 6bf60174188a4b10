"""Frames, matrices, graphs and operators as inputs, against brute force."""

import itertools
import json
import unittest
import warnings
from fractions import Fraction

import dimod
import networkx as nx
import numpy as np
import pandas as pd
import qopt
import rustworkx as rx
import scipy.sparse
from qiskit.circuit import Parameter
from qiskit.quantum_info import Pauli, SparseObservable, SparsePauliOp
from support import InFolder

Q = np.random.default_rng(3).normal(size=(5, 5)).round(2)
NAMES = list("edcab")
EDGES = [(0, 1, 2.5), (1, 2, 1), (2, 0, -0.5), (2, 3, 4), (3, 4, 1.25), (4, 0, 3), (1, 4, 0.75)]
ECHO = "input a: real[]\ninput b: real[][]\nreport a = a\nreport b = b"


def exact(problem, **keywords):
    return qopt.solve(problem, "exact", **keywords)


def best(cost, values, choose=min, size=5):
    point = choose(itertools.product(values, repeat=size), key=lambda x: cost(np.array(x)))
    return cost(np.array(point)), point


def maxcut(edges):
    return best(lambda x: sum(w * (x[u] != x[v]) for u, v, w in edges), (0, 1), max)[0]


class Strict(InFolder):
    def setUp(self):
        super().setUp()
        self.enterContext(warnings.catch_warnings())
        warnings.simplefilter("error", qopt.QoptWarning)

    def warns(self, pattern):
        return self.assertWarnsRegex(qopt.QoptWarning, pattern)


class Matrices(Strict):
    def assert_solves(self, problem, labels, expected, **keywords):
        result = exact(problem, **keywords)
        self.assertAlmostEqual(result.objective, expected[0])
        self.assertEqual(result.solution, dict(zip(labels, expected[1], strict=True)))

    def test_a_frame_keeps_its_labels(self):
        small = pd.DataFrame([[-1, 3], [0, -2]], index=["a", "b"], columns=["a", "b"])
        self.assertEqual(qopt.solve(small, seed=1).objective, -2)
        expected = best(lambda x: x @ Q @ x, (0, 1))
        frame = pd.DataFrame(Q, NAMES, NAMES)
        for each in (
            frame,
            frame[sorted(NAMES)],
            frame.sort_index(),
            frame.convert_dtypes(),
            pd.DataFrame(Q, columns=NAMES),
            pd.DataFrame(Q, index=NAMES),
        ):
            self.assert_solves(each, NAMES, expected)
        numbers = [3, 1, 4, 0, 2]
        saved = self.write("q.csv", pd.DataFrame(Q, numbers, numbers).sort_index().to_csv())
        self.assert_solves(pd.read_csv(saved, index_col=0), numbers, expected)
        self.assert_solves(frame.stack(), NAMES, expected, variables="binary")

    def test_frames_that_are_no_matrix(self):
        for frame, message in (
            (pd.DataFrame(Q, NAMES, list("vwxyz")), "row 'e' .* has no column"),
            (pd.DataFrame(Q, list("aabcd"), list("aabcd")), "'a' occurs twice"),
            (pd.DataFrame([[1, None], [2, 3]]), "fillna"),
            (pd.DataFrame(Q[:4]), "square"),
        ):
            with self.assertRaisesRegex(ValueError, message):
                exact(frame)

    def test_sparse_matrices_and_lists(self):
        expected = best(lambda x: x @ Q @ x, (0, 1))
        rows, columns = np.tile(np.indices(Q.shape).reshape(2, -1), 2)
        halves = scipy.sparse.coo_array((np.tile(Q.ravel() / 2, 2), (rows, columns)))
        for each in (halves, scipy.sparse.csc_matrix(Q), scipy.sparse.dok_array(Q), Q.tolist()):
            self.assert_solves(each, range(5), expected)
        self.assertEqual(halves.nnz, 50)

    def test_a_sparse_matrix_is_never_made_dense(self):
        huge = scipy.sparse.eye_array(200_000, k=1)
        source = "input G: graph\nreport edges = len(G.edges)"
        self.assertEqual(qopt.run(source=source, G=huge + huge.T).reports["edges"], 199_999)

    def test_variables_and_sense(self):
        couplings = Q - np.diag(np.diag(Q))
        terms = {(i, j) if i != j else (i,): c for (i, j), c in np.ndenumerate(Q)}
        for (variables, values), (sense, choose) in itertools.product(
            {"binary": (0, 1), "spin": (1, -1)}.items(), {"min": min, "max": max}.items()
        ):
            expected = best(lambda x: x @ couplings @ x + x @ np.diag(Q), values, choose)
            options = {"variables": variables, "sense": sense}
            self.assert_solves(terms, range(5), expected, **options)
            with warnings.catch_warnings(record=True, action="always") as caught:
                self.assert_solves(Q, range(5), expected, options=options)
                self.assert_solves(pd.DataFrame(Q, NAMES, NAMES), NAMES, expected, **options)
            self.assertEqual(len(caught), 2 * (variables == "spin"))
            source = "import std.classical\ninput P: model\nsolve P with exact()"
            self.assertAlmostEqual(
                qopt.run(source=source, P=terms, **options).objective, expected[0]
            )

    def test_variables_and_sense_are_never_ignored(self):
        bqm = dimod.BQM(Q, "BINARY")
        most = best(lambda x: x @ Q @ x, (0, 1), max)
        self.assert_solves(bqm, range(5), most, sense="max", variables="binary")
        for problem, keywords, message in (
            (bqm, {"variables": "spin"}, "contradicts"),
            (qopt.spin({(0, 1): 1}), {"variables": "binary"}, "contradicts"),
            (SparsePauliOp("ZZ"), {"variables": "binary"}, "contradicts"),
            (qopt.Model(), {"sense": "max"}, "does not apply"),
            (nx.path_graph(3), {"as_": "maxcut", "sense": "min"}, "does not apply"),
            (Q, {"sense": "up"}, "must be one of"),
        ):
            with self.assertRaisesRegex(ValueError, message):
                exact(problem, **keywords)
        with self.warns("weight_column is for files"):
            exact(nx.path_graph(3), as_="maxcut", weight_column="none")

    def test_frames_and_series_as_arrays(self):
        frame = pd.DataFrame(Q, NAMES, NAMES)
        for a, b in ((frame["e"], frame), (frame[["e"]], frame[sorted(NAMES)])):
            reports = qopt.run(source=ECHO, a=a, b=b).reports
            self.assertEqual(reports, {"a": Q[:, 0].tolist(), "b": Q.tolist()})
        table = pd.DataFrame({7: [1, 2, 3], 9: [0.5, 1.5, 2.5]})
        reports = qopt.run(source=ECHO, a=[Fraction(1, 4)], b=table).reports
        self.assertEqual(reports, {"a": [0.25], "b": [[1, 0.5], [2, 1.5], [3, 2.5]]})
        with self.warns("different orders"):
            qopt.run(source=ECHO, a=frame["e"].sort_index(), b=frame)


class Terms(Strict):
    def test_a_qubo_is_not_taken_for_spins(self):
        terms = {(0, 0): -1, (1, 1): -2, (0, 1): 4}
        with self.assertRaisesRegex(ValueError, "qopt.binary"):
            exact(terms)
        self.assertEqual(exact(terms, variables="binary").objective, -2)
        with self.warns(r"s \* s = 1 .*qopt.binary"):
            self.assertEqual(exact(terms, variables="spin").objective, -7)

    def test_keys_that_json_wrote(self):
        result = exact(json.loads('{"()": 2, "(0,)": 0.5, "(0, 3)": -1}'))
        self.assertEqual((result.objective, result.solution), (0.5, {0: -1, 3: -1}))
        with self.warns("SparsePauliOp"):
            exact({"ZZ": 1, "IZ": 0.5})

    def test_numpy_scalars(self):
        a, b = np.arange(2)
        result = exact({(a, b): np.float32(-1.5), (0,): np.int8(1), np.str_("c"): np.bool_(True)})
        self.assertEqual(result.objective, -3.5)
        self.assertEqual(json.dumps(result.solution), '{"0": -1, "1": -1, "c": -1}')

    def test_the_labels_of_two_inputs_stay_apart(self):
        source = "import std.classical\ninput A: model\ninput B: model\nsolve %s with exact()"
        inputs = {"A": {(1,): 1, (2,): -1}, "B": qopt.binary({"1": -1, "2": 1})}
        self.assertEqual(qopt.run(source=source % "A", **inputs).solution, {1: -1, 2: 1})
        self.assertEqual(qopt.run(source=source % "B", **inputs).solution, {"1": 1, "2": 0})

    def test_pauli_operators(self):
        rounded = SparsePauliOp(["ZZ", "IZ"], [1 + 1e-15j, 0.5])
        self.assertEqual(qopt.solve(rounded, seed=1).objective, -1.5)
        projectors = SparseObservable.from_list([("1Z0", -2), ("Z1I", 0.7), ("IIZ", 0.4)])
        for operator, dense in (
            (SparsePauliOp(["ZI", "IZ", "IZ", "XY"], [2, 1 + 1j, -1j, 1e-17]), None),
            (Pauli("-ZIZ"), None),
            (projectors, SparsePauliOp.from_sparse_observable(projectors)),
        ):
            energies = (dense or operator).to_matrix().diagonal().real
            result = exact(operator)
            state = sum((spin == -1) << qubit for qubit, spin in result.solution.items())
            self.assertAlmostEqual(result.objective, energies.min())
            self.assertAlmostEqual(energies[state], energies.min())
        for operator, message in (
            (SparsePauliOp(["ZZ", "IZ"], [1 + 1e-6j, 1]), "real"),
            (Pauli("iZ"), "real"),
            (SparseObservable("+Z"), "X or Y"),
            (SparsePauliOp(["Z"], np.array([Parameter("a")])), "assign_parameters"),
        ):
            with self.assertRaisesRegex(ValueError, message):
                exact(operator)


class Graphs(Strict):
    def assert_cut(self, graph, edges=EDGES):
        result = exact(graph, as_="maxcut")
        self.assertAlmostEqual(result.objective, maxcut(edges))
        return result

    def test_parallel_edges_add_up(self):
        triangle = nx.MultiGraph([(0, 1), (0, 1), (1, 2), (0, 2)])
        self.assertEqual(qopt.solve(triangle, as_="maxcut", seed=1).objective, 3)
        edges = [*EDGES, (2, 1, 5), (0, 1, -1)]
        first, second = nx.MultiGraph(), rx.PyGraph()
        first.add_weighted_edges_from(edges)
        second.extend_from_weighted_edge_list(edges)
        self.assert_cut(first, edges)
        self.assert_cut(second, edges)
        first.add_edge(3, 3, weight=9)
        with self.warns("ignored 1 edge from a node to itself"):
            self.assert_cut(first, edges)

    def test_directed_graphs(self):
        first, second = nx.DiGraph(), rx.PyDiGraph()
        first.add_weighted_edges_from(EDGES)
        second.extend_from_weighted_edge_list(EDGES)
        for graph in (first, second, nx.MultiDiGraph(first), nx.Graph(first).to_directed()):
            with self.warns("directions"):
                self.assert_cut(graph)
        first.add_edge(1, 0, weight=7)
        with self.assertRaisesRegex(ValueError, "weighs 2.5, but the one back weighs 7"):
            exact(first, as_="maxcut")
        with self.warns("directions"):
            self.assertEqual(exact(first, as_="clique").objective, 3)

    def test_rustworkx(self):
        cycle = rx.generators.cycle_graph(5)
        self.assertEqual(qopt.solve(cycle, as_="maxcut", seed=1).objective, 4)
        graph = rx.PyGraph()
        graph.add_nodes_from(range(5))
        graph.add_edges_from([(u, v, {"weight": w}) for u, v, w in EDGES])
        self.assertEqual(exact(graph, as_="mis").objective, 2)
        graph.remove_node(1)
        result = self.assert_cut(graph, [edge for edge in EDGES if 1 not in edge[:2]])
        self.assertEqual(list(result.solution), ["x[0]", "x[2]", "x[3]", "x[4]"])

    def test_payloads_of_nodes(self):
        def path(*payloads):
            return rx.generators.path_graph(weights=payloads)

        for graph in (path(1.0, 5.0, 2.0), path(2, 5, 2), path(None, {"weight": 5}, "c")):
            self.assertEqual(exact(graph, as_="mis").objective, 5)
        self.assertEqual(exact(path(1, 5, 2), as_="maxcut").objective, 2)
        with self.assertRaisesRegex(ValueError, "labels or weights"):
            exact(path(1, 5, 2), as_="mis")

    def test_adjacency_matrices_and_frames_of_edges(self):
        graph = nx.Graph()
        graph.add_weighted_edges_from((NAMES[u], NAMES[v], w) for u, v, w in EDGES)
        frame = nx.to_pandas_adjacency(graph)
        for each in (frame[sorted(NAMES)], nx.to_pandas_edgelist(graph)):
            sides = self.assert_cut(each).solution
            side = [node for node in graph if sides[f"x[{node}]"]]
            self.assertAlmostEqual(nx.cut_size(graph, side, weight="weight"), maxcut(EDGES))
        self.assert_cut(nx.to_scipy_sparse_array(graph))
        with self.warns("not symmetric"):
            self.assert_cut(np.triu(frame))
        with self.assertRaisesRegex(ValueError, "symmetric"):
            exact(Q - np.diag(np.diag(Q)), as_="maxcut")

    def test_lists_of_edges_and_of_rows(self):
        self.assert_cut(EDGES)
        self.assert_cut([(0, 1), (1, 2)], [(0, 1, 1), (1, 2, 1)])
        self.assert_cut([[0, 2, 3], [2, 0, -1], [3, -1, 0]], [(0, 1, 2), (0, 2, 3), (1, 2, -1)])
        with self.assertRaisesRegex(ValueError, "edges or an adjacency matrix"):
            exact([list(edge) for edge in EDGES[:3]], as_="maxcut")

    def test_nodes_that_print_alike(self):
        result = exact(nx.Graph([(1, "a"), ("a", "1")]), as_="mis")
        self.assertEqual(result.solution, {"x[1]": 1, "x[a]": 0, "x[1']": 1})


if __name__ == "__main__":
    unittest.main()
