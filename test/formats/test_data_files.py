"""Files as other tools write them give the optimum that those tools, or brute force, find."""

import bz2
import csv
import gzip
import io
import itertools
import json
import lzma
import math
import os
import subprocess
import unittest
import zipfile
from pathlib import Path

import dimod
import networkx as nx
import numpy as np
import scipy.io
import scipy.sparse
from dimod.serialization import coo
from qiskit.quantum_info import SparsePauliOp
from support import InFolder

FILES = Path(__file__).parent / "files"
Q = np.array([[-3, 4, -2, 0], [1, -1, 5, 1], [0, -6, 1, -4], [2, 0, 0, 2]])


def bytes_of(model, **options):
    with model.to_file(**options) as file:
        return file.read()


class Solving(InFolder):
    def run_on(self, path, *flags):
        command = os.environ["QOPT"], "solve", path, "--method=exact", "--threads=1", *flags
        return subprocess.run(command, capture_output=True, text=True, timeout=300)

    def solve(self, path, *flags):
        ended = self.run_on(path, *flags, "--json")
        self.assertEqual(ended.returncode, 0, ended.stdout + ended.stderr)
        return json.loads(ended.stdout)

    def save(self, name, content):
        """`content` is text, bytes, or a function that writes to a path."""
        path = self.folder / name
        if callable(content):
            content(path)
        else:
            path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    def expect(self, objective, files, *flags):
        for name, content in files.items():
            with self.subTest(name):
                result = self.solve(self.save(name, content), *flags)
                self.assertAlmostEqual(result["objective"], objective)

    def refusal(self, path, *flags):
        ended = self.run_on(path, *flags)
        self.assertEqual(ended.returncode, 1, ended.stdout)
        return ended.stderr


class Listed(Solving):
    def test_each_file_gives_its_objective(self):
        with (FILES / "expected.csv").open() as table:
            rows = list(csv.DictReader(table))
        self.assertEqual(len(rows), 39)
        for row in rows:
            with self.subTest(row["file"]):
                result = self.solve(FILES / row["file"], *row["flags"].split())
                self.assertAlmostEqual(result["objective"], float(row["objective"]))
                self.assertTrue(result["feasible"])

    def test_what_is_no_problem_is_named(self):
        result = json.dumps(self.solve(FILES / "qubo.npy"))
        compiling = "compile", FILES / "qubo.npy", "--device=all:4", "--method=lr_qaoa", "-o"
        subprocess.check_output([os.environ["QOPT"], *compiling, self.folder / "out.qasm"])
        for path, cause in (
            (FILES / "qaoa.qasm", "OpenQASM"),
            (FILES / "ionq_v2.json", "counts"),
            (self.save("result.json", result), "a result"),
            (self.folder / "out.qasm.json", "manifest"),
            (self.save("circuit.txt", (self.folder / "out.qasm").read_text()), "OpenQASM"),
        ):
            for flags in ((), ("--as=maxcut",)):
                self.assertIn(cause, self.refusal(path, *flags))


class Packed(Solving):
    TEXT = (FILES / "dimod_coo.txt").read_bytes()

    @staticmethod
    def zipped(members):
        archive = io.BytesIO()
        with zipfile.ZipFile(archive, "w", zipfile.ZIP_DEFLATED) as opened:
            for name, content in members.items():
                opened.writestr(name, content)
        return archive.getvalue()

    def test_streams_and_archives(self):
        halves = self.TEXT[:50], self.TEXT[50:]
        # A Zstandard frame of one raw block.
        header = b"\x28\xb5\x2f\xfd\x20" + bytes([len(self.TEXT)])
        files = {
            "a.gz": b"".join(map(gzip.compress, halves)),
            "a.xz": b"".join(map(lzma.compress, halves)),
            "a.bz2": b"".join(map(bz2.compress, halves)),
            "a.zst": header + (8 * len(self.TEXT) + 1).to_bytes(3, "little") + self.TEXT,
            "a.zip": self.zipped({"d/": "", "d/a.txt": self.TEXT, "__MACOSX/._a.txt": "\0"}),
            "a.npy.xz": lzma.compress((FILES / "qubo.npy").read_bytes()),
        }
        self.expect(-6, files)
        for name, content in files.items():
            self.assertIn("cut short", self.refusal(self.save(name, content[:-9])))

    def test_an_archive_keeps_the_extension_of_its_one_file(self):
        ising = (FILES / "ising_qubist.qh").read_text()
        self.expect(-5.75, {"a.zip": self.zipped({"a.qh": ising})})
        several = self.save("b.zip", self.zipped({"a.qh": ising, "b.qh": ising}))
        self.assertIn("holds 2 files", self.refusal(several))


class Matrices(Solving):
    BEST = min(x @ Q @ x for x in map(np.array, itertools.product((0, 1), repeat=4)))

    def test_numpy(self):
        types = ">f8", "<f4", "<f2", "i1", ">i2", "<i8", "c16"
        files = {f"{n}.npy": lambda p, t=t: np.save(p, Q.astype(t)) for n, t in enumerate(types)}
        files["f.npy"] = lambda path: np.save(path, np.asfortranarray(Q))
        files["a.npz"] = lambda path: np.savez(path, Q)
        files["printed.txt"] = str(Q)
        files["repr.txt"] = repr(Q.astype(np.float32))
        files["list.json"] = json.dumps(Q.tolist())
        self.expect(self.BEST, files)
        self.expect(self.BEST + 2.5, {"b.npz": lambda p: np.savez_compressed(p, Q=Q, offset=2.5)})
        pickled = self.save("o.npy", lambda path: np.save(path, {(0, 1): 2}))
        self.assertIn("pickled", self.refusal(pickled))

    def test_scipy(self):
        layouts = {name: scipy.sparse.coo_array(Q).asformat(name) for name in ("csr", "csc", "dia")}
        layouts |= {"coo": scipy.sparse.coo_matrix(Q)}
        layouts |= {"bsr": scipy.sparse.bsr_array(Q, blocksize=(2, 1))}
        files = {f"{n}.npz": lambda p, m=m: scipy.sparse.save_npz(p, m) for n, m in layouts.items()}
        for name, matrix in (("general", Q), ("symmetric", (Q + Q.T) / 2)):
            files[f"{name}.mtx"] = lambda p, m=matrix: scipy.io.mmwrite(p, m)
            sparse = scipy.sparse.coo_array(matrix)
            files[f"sparse_{name}.mtx"] = lambda p, m=sparse: scipy.io.mmwrite(p, m)
        self.expect(self.BEST, files, "--variables=binary")


class Dimod(Solving):
    def test_binary_quadratic_models(self):
        linear = {"a": 1.5, ("b", 1): -2.25, 7: 0.5}
        quadratic = {("a", 7): -3, (("b", 1), 7): 2, ("a", ("b", 1)): 0.75}
        for vartype in ("SPIN", "BINARY"):
            bqm = dimod.BQM(linear, quadratic, 4, vartype)
            best = dimod.ExactSolver().sample(bqm).first.energy
            files = {f"{version}.bqm": bytes_of(bqm, version=version) for version in (1, 2)}
            files["single.bqm"] = bytes_of(dimod.BQM(bqm, dtype=np.float32))
            files["plain.bqm"] = bytes_of(bqm, ignore_labels=True)
            files["a.qm"] = bytes_of(dimod.QM.from_bqm(bqm))
            files["qubo.txt"] = repr(bqm.to_qubo())
            files["ising.txt"] = repr(bqm.to_ising())
            self.expect(best, files)
            numbered = bqm.relabel_variables({"a": 0, ("b", 1): 3}, inplace=False)
            self.expect(best - 4, {"a.coo": coo.dumps(numbered, vartype_header=True)})
            self.expect(best - 4, {"b.coo": coo.dumps(numbered)}, f"--variables={vartype.lower()}")

    def constrained(self, **softness):
        x, y = dimod.Binaries("xy")
        s, n = dimod.Spin("s"), dimod.Integer("n", lower_bound=-1, upper_bound=3)
        cqm = dimod.CQM()
        cqm.set_objective(n * n - 5 * n + 2 * s * n - 4 * x - 2.5 * y + 1)
        cqm.add_constraint(x * n + s >= 1, label=("hard", 1))
        cqm.add_constraint(3 * x + 1.5 * y <= 1.5, label="at/most", **softness)
        cqm.add_constraint(x + 2 * y + s == 1, label="equal", **softness)
        cqm.add_constraint(y - x >= 1, label="least", **softness)
        return cqm

    @staticmethod
    def optimum(cqm):
        samples = dimod.ExactCQMSolver().sample_cqm(cqm)
        return samples.filter(lambda row: row.is_feasible).first.energy

    def test_constrained_models_keep_their_soft_constraints_soft(self):
        for penalty in ("linear", "quadratic"):
            cqm = self.constrained(weight=0.25, penalty=penalty)
            files = {f"{pack}.cqm": bytes_of(cqm, compress=pack) for pack in (False, True)}
            self.expect(self.optimum(cqm), files)

    def test_the_first_version_of_a_constrained_model(self):
        x, n = dimod.Binary("x"), dimod.Integer("n")
        counts = {"num_variables": 2, "num_constraints": 1, "num_biases": 4}
        file = io.BytesIO()
        dimod.serialization.fileview.write_header(file, b"DIMODCQM", counts, version=(1, 0))
        with zipfile.ZipFile(file, "a") as archive:
            archive.writestr("objective", bytes_of(-3.5 * x - n))
            archive.writestr('constraints/"c"/lhs', bytes_of(n + 2 * x))
            archive.writestr('constraints/"c"/rhs', np.float64(5).tobytes())
            archive.writestr('constraints/"c"/sense', "<=")
            archive.writestr('constraints/"c"/discrete', b"\0")
        self.assertEqual(len(dimod.CQM.from_file(file.getvalue()).constraints), 1)
        self.expect(-6.5, {"old.cqm": file.getvalue()})


class Paulis(Solving):
    def test_qubit_0_is_on_the_right(self):
        terms = [("IIZ", 1.5), ("IZI", -2), ("ZZI", 0.25), ("III", 3), ("ZIZ", -1e-05)]
        operator = SparsePauliOp.from_list(terms)
        energies = operator.to_matrix().diagonal().real
        spins = {f"s[{n}]": 1 - 2 * (int(energies.argmin()) >> n & 1) for n in range(3)}
        for text in (
            str(operator),
            str(operator.to_list()),
            str(operator.to_sparse_list()),
            json.dumps(dict(terms)),
            "pauli,coefficient\n" + "".join(f"{label},{value}\n" for label, value in terms),
            "1.5 * IIZ\n- 2.0 * IZI\n+ 0.25 * ZZI\n+ 3 * III\n- 1e-05 * ZIZ",
            "(3+0j) [] +\n1.5 [Z0] +\n-1e-05 [Z0 Z2] +\n(-2+0j) [Z1] +\n0.25 [Z1 Z2]",
            "1.5 * Z(0) + -2 * Z(1) + 0.25 * (Z(1) @ Z(2)) + 3 * I(0) - 1e-05 * (Z(0) @ Z(2))",
        ):
            with self.subTest(text):
                result = self.solve(self.save("h.txt", text))
                self.assertAlmostEqual(result["objective"], energies.min(), places=9)
                self.assertEqual(result["solution"], spins)


class Graphs(Solving):
    @staticmethod
    def largest_cut(graph):
        return max(
            nx.cut_size(graph, side, weight="weight")
            for size in range(len(graph))
            for side in itertools.combinations(graph, size)
        )

    def test_named_and_weighted(self):
        graph = nx.Graph()
        graph.add_weighted_edges_from(
            [("Zürich", "a&b", 2.5), ("a&b", "c", -1), ("c", "Zürich", 4), ("c", "d", 1e-3)]
        )
        graph.add_node("alone")
        parallel = nx.MultiGraph(graph)
        parallel.add_weighted_edges_from([("c", "d", 1e-3), ("a&b", "c", 7)])
        for made in (graph, parallel):
            files = {
                "g.gml": lambda path, made=made: nx.write_gml(made, path),
                "g.graphml": lambda path, made=made: nx.write_graphml(made, path),
                "links.json": json.dumps(nx.node_link_data(made, edges="links")),
                "edges.json": json.dumps(nx.node_link_data(made, edges="edges")),
                "adjacency.json": json.dumps(nx.adjacency_data(made)),
                "cytoscape.json": json.dumps(nx.cytoscape_data(made)),
                "dictionaries.json": json.dumps(nx.to_dict_of_dicts(made)),
            }
            self.expect(self.largest_cut(made), files, "--as=maxcut")
        for name in files:
            solution = self.solve(self.folder / name, "--as=mis")["solution"]
            self.assertEqual(set(solution), {f"x[{node}]" for node in graph})
        matrix = nx.to_numpy_array(graph)
        rows = np.array(list(nx.Graph(matrix).edges(data="weight")), order="F")
        files = {
            "list.txt": str(list(graph.edges(data=True))),
            "matrix.npy": lambda path: np.save(path, matrix),
            "rows.npy": lambda path: np.save(path, rows),
            "matrix.npz": lambda path: scipy.sparse.save_npz(path, nx.adjacency_matrix(graph)),
            "matrix.mtx": lambda path: scipy.io.mmwrite(path, matrix),
        }
        self.expect(self.largest_cut(graph), files, "--as=maxcut")

    def test_nauty_and_adjacency_lists(self):
        program = self.write(
            "edges.qopt", "input G: graph\nreport n = len(G.nodes)\nreport edges = G.edges"
        )
        for size in (2, 8, 16, 70):
            graph = nx.gnm_random_graph(size, 2 * size - 3, seed=size)
            for name, write in (
                ("g.g6", nx.write_graph6),
                ("g.s6", lambda g, path: nx.write_sparse6(g, path, header=False)),
                ("g.adjlist", nx.write_adjlist),
            ):
                write(graph, self.folder / name)
                command = os.environ["QOPT"], "run", program, f"--set=G={self.folder / name}"
                reports = json.loads(subprocess.check_output([*command, "--json"]))["reports"]
                rows = [list(e.values()) if isinstance(e, dict) else e for e in reports["edges"]]
                self.assertEqual(reports["n"], size)
                self.assertEqual(sorted(tuple(sorted(e[:2])) for e in rows), sorted(graph.edges))


class Tsplib(Solving):
    @staticmethod
    def shortest(distance):
        return min(
            sum(distance[a][b] for a, b in zip((0, *order), (*order, 0), strict=True))
            for order in itertools.permutations(range(1, len(distance)))
        )

    @staticmethod
    def text(kind, body):
        return f"NAME : t\nTYPE : TSP\nDIMENSION : 5\nEDGE_WEIGHT_TYPE : {kind}\n{body}\nEOF\n"

    def test_coordinates(self):
        points = [(16.47, 96.1), (16.47, 94.44), (20.09, 92.54), (22.39, 93.37), (25.23, 97.24)]
        body = "NODE_COORD_SECTION\n" + "\n".join(
            f"{city} {x} {y}" for city, (x, y) in enumerate(points, 1)
        )
        for kind, measure in {
            "EUC_2D": lambda a, b: int(math.dist(a, b) + 0.5),
            "CEIL_2D": lambda a, b: math.ceil(math.dist(a, b)),
            "ATT": lambda a, b: math.ceil(math.dist(a, b) / math.sqrt(10)),
            "MAN_2D": lambda a, b: int(abs(a[0] - b[0]) + abs(a[1] - b[1]) + 0.5),
            "GEO": self.on_earth,
        }.items():
            best = self.shortest([[measure(a, b) for b in points] for a in points])
            self.expect(best, {f"{kind}.txt": self.text(kind, body)})

    @staticmethod
    def on_earth(*places):
        (north, east), (other_north, other_east) = (
            [math.radians(int(value) + value % 1 / 0.6) for value in place] for place in places
        )
        haversine = (
            math.sin((north - other_north) / 2) ** 2
            + math.cos(north) * math.cos(other_north) * math.sin((east - other_east) / 2) ** 2
        )
        return int(2 * 6378.388 * math.asin(math.sqrt(haversine)) + 1)

    def test_explicit_weights(self):
        directed = np.random.default_rng(1).integers(1, 99, (5, 5))
        both = directed + directed.T
        pairs = list(itertools.product(range(5), repeat=2))
        layouts = {"FULL_MATRIX": (directed, pairs)}
        for part, keeps in {
            "UPPER": lambda i, j: i < j,
            "LOWER": lambda i, j: i > j,
            "UPPER_DIAG": lambda i, j: i <= j,
            "LOWER_DIAG": lambda i, j: i >= j,
        }.items():
            layouts[f"{part}_ROW"] = both, [(i, j) for i, j in pairs if keeps(i, j)]
            layouts[f"{part}_COL"] = both, [(i, j) for j, i in pairs if keeps(i, j)]
        for layout, (matrix, places) in layouts.items():
            weights = " ".join(str(matrix[place]) for place in places)
            body = f"EDGE_WEIGHT_FORMAT: {layout}\nEDGE_WEIGHT_SECTION\n{weights}"
            self.expect(self.shortest(matrix), {f"{layout}.tsp": self.text("EXPLICIT", body)})


if __name__ == "__main__":
    unittest.main()
