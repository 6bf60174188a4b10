"""The example notebook, studies, and how things show themselves."""

import contextlib
import pickle
import unittest
from html.parser import HTMLParser
from xml.etree import ElementTree

import dimod
import nbformat
import networkx as nx
import numpy as np
import qopt
from IPython.core.interactiveshell import InteractiveShell
from support import EXAMPLES, InFolder
from traitlets.config import Config

MARKUP = "<script>a & b</script>"


class Page(HTMLParser):
    def __init__(self, shown):
        super().__init__()
        self.tags, self.text = set(), ""
        self.feed(shown._repr_html_())

    def handle_starttag(self, tag, _):
        self.tags.add(tag)

    def handle_data(self, data):
        self.text += data


class Notebooks(InFolder):
    def test_the_example_goes_from_dimod_to_the_figure(self):
        notebook = nbformat.read(EXAMPLES / "study.ipynb", as_version=4)
        nbformat.validate(notebook)
        config = Config(HistoryManager={"enabled": False})
        shell = InteractiveShell.instance(config=config, ipython_dir=str(self.folder))
        shown = []
        with contextlib.chdir(self.folder):
            for cell in notebook.cells:
                if cell.cell_type == "code":
                    ran = shell.run_cell(cell.source)
                    ran.raise_error()
                    shown.append(shell.display_formatter.format(ran.result)[0])
        self.assertIn("proved optimal", shown[1]["text/html"])
        self.assertEqual(shown[-1]["image/svg+xml"], (self.folder / "ratio.svg").read_text())
        words = " ".join(ElementTree.fromstring(shown[-1]["image/svg+xml"]).itertext())
        frame = shell.user_ns["study"].frame
        self.assertEqual((len(frame), frame.ratio.count(), frame.method.nunique()), (270, 270, 3))
        for method in frame.method.unique():
            self.assertIn(method, words)
        for seed in range(10):
            lowest = dimod.ExactSolver().sample(shell.user_ns["weighted_cut"](seed)).first.energy
            self.assertEqual(set(frame[frame.instance == f"graph {seed}"].optimum), {lowest})
        # The study's value comes from other training, and perhaps from shots.
        rows = frame.query("instance == 'graph 0' and method == 'qaoa' and p == 3")
        np.testing.assert_allclose(rows.ratio * rows.optimum, shell.user_ns["trained"].fun, 0.03)

    def test_a_study_of_a_program_with_known_optima(self):
        program = qopt.Program(
            source="""import std.classical
            import std.problems
            input G: graph
            input tries: int
            assert tries > 0, "no tries"
            solve maxcut(G) with random(tries)"""
        )
        graphs = {MARKUP: nx.cycle_graph(5), "path": nx.path_graph(3)}
        output = self.folder / "rows.csv"
        study = qopt.study(graphs, program, {"tries": np.array([0, 500])}, {MARKUP: 4}, output)
        found = {(row["instance"], row["tries"]): row["objective"] for row in study.rows}
        self.assertEqual(
            found, {(MARKUP, 0): None, (MARKUP, 500): 4, ("path", 0): None, ("path", 500): 2}
        )
        self.assertIn("no tries", output.read_text())
        self.assertNotIn("script", Page(study).tags)
        self.assertTrue(pickle.loads(pickle.dumps(study)).frame.equals(study.frame))
        self.assertRaisesRegex(TypeError, "must list", qopt.study, graphs, program, {"tries": 3})

    def test_a_result_shows_the_users_text_as_text(self):
        source = """import std.classical
            input P: model
            input note: string
            solve P with anneal()
            report note = note
            report long = zeros(300000)"""
        page = Page(qopt.run(source=source, P={(MARKUP,): 1, (MARKUP, "b"): 2}, note=MARKUP))
        self.assertEqual(page.tags & {"script", "svg", "table"}, {"svg", "table"})
        self.assertIn(f"{{{MARKUP}: -1, b: 1}}", page.text)
        self.assertIn(f"note{MARKUP}", page.text)
        self.assertIn("and 299960 more", page.text)

    def test_a_circuit_shows_its_gates(self):
        for draw, count in ((False, 1), (True, 2)):
            circuit = qopt.compile({(0, 1): 1, (1, 2): -2}, p=1, device="line:3", draw=draw)
            self.assertEqual(len(circuit.figures), count)
            self.assertIn("svg", Page(circuit).tags)
            self.assertIn("─", circuit.draw())
        self.assertIn("objective-3", Page(circuit.decode({"001": 5})).text)


if __name__ == "__main__":
    unittest.main()
