"""What the tests of `qopt study` share."""

import csv
import itertools
import os
import random
import subprocess

from support import InFolder

QOPT = os.environ["QOPT"]
TIMES = ("seconds", "tts_seconds")


def timeless(rows):
    return [{name: cell for name, cell in row.items() if name not in TIMES} for row in rows]


class Studies(InFolder):
    def graph(self, name, nodes, seed, lightest=1):
        """Writes a weighted graph, and gives its edges on nodes from 0."""
        draw = random.Random(seed)
        pairs = [p for p in itertools.combinations(range(nodes), 2) if draw.random() < 0.6]
        edges = [(u, v, draw.choice([w for w in range(lightest, 10) if w])) for u, v in pairs]
        lines = "".join(f"{u + 1} {v + 1} {w}\n" for u, v, w in edges)
        self.write(name, f"{nodes} {len(edges)}\n{lines}")
        return edges

    def study(self, *words, status=0, launcher=()):
        done = subprocess.run(
            [*launcher, QOPT, "study", *map(str, words)],
            cwd=self.folder,
            capture_output=True,
            text=True,
            timeout=600,
        )
        self.assertEqual(done.returncode, status, done.stderr)
        return done

    def table(self, name="study.csv"):
        with (self.folder / name).open(encoding="utf-8-sig", newline="") as file:
            return list(csv.DictReader(file))
