"""Encodings whose optimum exact arithmetic or networkx knows."""

import os
import random
import subprocess
import unittest
from decimal import Decimal
from pathlib import Path

import networkx as nx
from support import InFolder, qopt


class Encodings(InFolder):
    def test_like_terms_that_nearly_cancel(self):
        draw = random.Random(1)
        rows = ["(1000 / 3) * n - 333 * n == 1"]
        for places in (3, 6, 9, 9, 11, 12, 13):
            wholes = [draw.randint(-3, 3) for _ in range(4)]
            parts = [
                w + Decimal(draw.randint(1, 9)).scaleb(-places) for w in [*wholes, -sum(wholes)]
            ]
            rows.append(" + ".join(f"({part:f}) * n" for part in parts) + f" == {3 * sum(parts):f}")
        body = "".join(f" require r{index}: {row}\n" for index, row in enumerate(rows))
        program = f"problem P {{\n integer n in 1..=5\n minimize n + 1.7\n{body}}}\n"
        result = qopt(
            "run", self.write("p.qopt", f"import std.classical\n{program}solve P with exact()")
        )
        self.assertEqual((result["solution"], result["feasible"]), ({"n": 3}, True))

    def test_cancellation_under_a_domain_wall_code(self):
        result = qopt("run", Path(__file__).with_name("cancellation.qopt"))
        self.assertEqual((result["solution"], result["feasible"]), ({"v0": 3}, True))

    def test_the_clique_model_of_a_large_sparse_graph_penalises_each_missing_edge(self):
        graph = nx.gnm_random_graph(480, 2000, seed=1)
        edges = "".join(f"e {u + 1} {v + 1}\n" for u, v in graph.edges)
        path = self.write("g.clq", f"p edge 480 2000\n{edges}")
        qubo = self.folder / "out.qs"
        subprocess.run(
            [os.environ["QOPT"], "export", path, "--as=clique", "-o", qubo],
            check=True,
            capture_output=True,
        )
        _, *rows = (line.split() for line in qubo.read_text().splitlines() if line[0] != "#")
        entries = {(int(u) - 1, int(v) - 1): float(value) for u, v, value in rows}
        self.assertEqual({entries.pop((node, node)) for node in graph}, {-1})
        self.assertEqual(set(entries), {tuple(sorted(edge)) for edge in nx.non_edges(graph)})
        # An entry counts twice, and must outweigh one node.
        self.assertGreater(2 * min(entries.values()), 1)


if __name__ == "__main__":
    unittest.main()
