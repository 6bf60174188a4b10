"""Figures, read back from their SVG files as a reader would: by the ticks on their axes."""

import json
import math
import os
import re
import subprocess
import unittest
import urllib.parse
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
from scipy.stats import binomtest
from support import EXAMPLES, Programs, qopt

STORED = Path(__file__).parents[1] / "release" / "b46725c" / "stored"
HOSTILE = "</text><script>&amp;\x1b[31m\ufffe"


def command(*arguments):
    words = [os.environ["QOPT"], *map(str, arguments)]
    return subprocess.run(words, capture_output=True, text=True, check=False)


def of_class(parent, name):
    return parent.findall(f".//*[@class='{name}']")


def words_in(element):
    return ["".join(each.itertext()) for each in element.findall(".//{*}text")]


def corners(path):
    return np.array(re.findall(r"[ML]([-\d.]+) ([-\d.]+)", path.get("d")), float)


def value_of(tick):
    text = tick.text.replace("−", "-")
    if angle := re.fullmatch(r"(-?)(\d*)π/?(\d*)", text):
        return int(angle[1] + (angle[2] or "1")) * math.pi / int(angle[3] or 1)
    if len(tick):
        return float(text.removesuffix("10").rstrip("×") or 1) * 10.0 ** value_of(tick[0])
    return float(text)


def reader(panel, axis, is_log=False):
    """From pixels to values. It also checks that the ticks lie on one scale."""
    (ticks,) = of_class(panel, f"{axis}-ticks")
    # A label's baseline is 0.35 of the font's size below its middle.
    places = [float(tick.get("x")) if axis == "x" else float(tick.get("y")) - 4.2 for tick in ticks]
    values = (np.log if is_log else np.array)([value_of(tick) for tick in ticks])
    assert len(values) >= 2
    line = np.poly1d(np.polyfit(places, values, 1))
    np.testing.assert_allclose(line(places), values, atol=1e-3 * np.ptp(values))
    return (lambda pixels: np.exp(line(pixels))) if is_log else line


def plot_of(*curves, **options):
    """What std.plots reports."""
    blank = {"name": "", "mark": "line", "low": [], "high": []}
    plot = {"figure": "plot", "x_label": "", "y_label": "", "log_x": False, "log_y": False}
    return plot | {"categories": [], "note": "", "curves": [blank | c for c in curves]} | options


class Plots(Programs):
    def figures(self):
        files = (self.folder / "svg").iterdir()
        return {file.stem: ElementTree.parse(file).getroot() for file in files}

    def drawn(self, **keys):
        result = {"format": 1, "reports": {}, "history": {}, "stats": {}} | keys
        file = self.write("result.json", json.dumps(result))
        done = command("report", file, "--svg", self.folder / "svg", "-o", self.folder / "page")
        self.assertEqual(done.returncode, 0, done.stderr)
        return self.figures()

    def test_what_a_program_plots(self):
        program = """import std.plots
import std.landscapes
import std.qaoa
let H = 0.7 * Z[0] * Z[1] - 0.4 * Z[1] * Z[2] + 0.3 * Z[2]
report landscape = landscape(H, 12)
report probe = expect(layers(H, [pi / 4], [pi / 6]), H)
report decay = plot([curve([2, 4, 9], [0.5, 0.003, 0.00002], "fast",
                           error = [0.1, 0.001, 0.00001])],
                    x_label = "size", y_label = "chance", log_y = true)
report grid = heat_map([1, 2, 4], [10, 20], [[1, 2, 3], [6, 5, 4]], label = "cost")
for k in 1..=3 { track loss = 7 - k * k }
"""
        reports = self.reports(program, "--svg", self.folder / "svg", "--threads=1")
        figures = self.figures()
        decay = figures["decay"]
        x, y = reader(decay, "x"), reader(decay, "y", True)
        (series,) = of_class(decay, "series")
        points = corners(of_class(series, "line")[0])
        np.testing.assert_allclose(x(points[:, 0]), [2, 4, 9], atol=0.01)
        np.testing.assert_allclose(y(points[:, 1]), [0.5, 0.003, 0.00002], rtol=0.01)
        ends = corners(of_class(series, "errors")[0][0]).reshape(3, 6, 2)[:, :2, 1]
        np.testing.assert_allclose(y(ends), [[0.4, 0.6], [2e-3, 4e-3], [1e-5, 3e-5]], rtol=0.01)
        self.assertLessEqual({"size", "chance", "fast"}, set(words_in(decay)))

        loss = figures["loss"]
        points = corners(of_class(loss, "line")[0])
        np.testing.assert_allclose(reader(loss, "y")(points[:, 1]), [6, 3, -2], atol=0.01)
        self.assertEqual(words_in(of_class(loss, "x-ticks")[0]), ["1", "2", "3"])
        self.assertLessEqual({"step", "loss"}, set(words_in(loss)))

        energy = self.colour_at(figures["landscape"], math.pi / 4, math.pi / 6)
        self.assertAlmostEqual(energy, reports["probe"], delta=0.03)
        self.assertGreater(abs(reports["probe"]), 0.3)
        self.assertLessEqual({"gamma (γ)", "beta (β)"}, set(words_in(figures["landscape"])))
        self.assertAlmostEqual(self.colour_at(figures["grid"], 4, 20), 4, delta=0.1)

    def colour_at(self, figure, x, y):
        """The value of a cell, from the nearest colour of the bar."""

        def rgb(shape):
            return np.array(list(bytes.fromhex(shape.get("fill")[1:])))

        def holds(cell, axis, size, value):
            ends = float(cell.get(axis)) + np.array([0, float(cell.get(size))])
            return np.prod(reader(figure, axis)(ends) - value) < 0

        cells = of_class(figure, "cells")[0]
        (cell,) = [c for c in cells if holds(c, "x", "width", x) and holds(c, "y", "height", y)]
        band = min(of_class(figure, "colours")[0], key=lambda b: np.abs(rgb(b) - rgb(cell)).sum())
        return reader(figure, "colour")(corners(band)[2, 1] - 2)

    def test_a_spike_flattens_no_histogram(self):
        spread = [[-9, 3], [-7, 21], [-6, 40], [-2, 36]]
        histograms = [{"method": "qaoa", "bins": spread}, {"method": "anneal", "bins": [[-9, 500]]}]
        figure = self.drawn(energy_histograms=histograms)["energies-of-the-samples"]
        own, spike = of_class(figure, "panel")
        bars = corners(of_class(own, "bars")[0]).reshape(4, 4, 2)
        x, y = reader(spike, "x"), reader(own, "y")
        np.testing.assert_allclose(x(bars[:, :2, 0].mean(1)), [-9, -7, -6, -2], atol=0.01)
        np.testing.assert_allclose(y(bars[:, 0, 1]), [0.03, 0.21, 0.4, 0.36], atol=0.001)
        self.assertGreater(
            np.ptp(bars[..., 1]), 0.7 * np.ptp(corners(of_class(spike, "bars")[0])[:, 1])
        )
        ends = corners(of_class(own, "errors")[0][0]).reshape(4, 6, 2)[:, :2, 1]
        wilson = [binomtest(count, 100).proportion_ci(method="wilson") for _, count in spread]
        np.testing.assert_allclose(y(ends), wilson, atol=0.001)

    def test_awkward_values(self):
        cases = {
            "empty": [],
            "lone": [3],
            "zeros": [0, 0],
            "constant": [-2.5, -2.5, -2.5],
            "close": [1e9 + 1, 1e9 + 4],
            "rounding": [1, 1 + 2e-16],
            "huge": [-1.7e308, 1.7e308],
            "tiny": [5e-324, 1e-310],
            "small": [2e-9, 7e-9],
            "wide": [1e-300, 1e300],
            "mixed": [1, "inf", 0, 100, -4, "-inf", 10],
        }
        reports = {
            f"{name}-{mark}-{int(is_log)}": plot_of(
                {"x": list(range(len(ys))), "y": ys, "mark": mark}, log_y=is_log
            )
            for name, ys in cases.items()
            for mark in ("line", "bars")
            for is_log in (False, True)
        }
        least = plot_of({"x": [0, 1], "y": [5e-324, 1e-323]}, log_y=True)
        figures = self.drawn(reports=reports | {"least": least})
        figures.pop("least")  # It has no room for ticks.
        self.assertEqual(set(figures), set(reports))
        for name, figure in figures.items():
            with self.subTest(name):
                ticks = words_in(of_class(figure, "y-ticks")[0])
                self.assertTrue(2 <= len(set(ticks)) == len(ticks) <= 12, ticks)
                self.assertNotRegex(ElementTree.tostring(figure, "unicode"), r"\b(nan|inf)\b")
                size = [float(figure.get("width")), float(figure.get("height"))]
                self.assertLess(size[0], 520)
                for path in figure.findall(".//{*}path"):
                    points = corners(path).reshape(-1, 2)
                    self.assertTrue(((points >= 0) & (points <= size)).all())
        mixed = figures["mixed-line-1"]
        points = np.array([corners(each)[0] for each in of_class(mixed, "point")])
        np.testing.assert_allclose(reader(mixed, "y", True)(points[:, 1]), [1, 100, 10], rtol=0.01)
        self.assertNotIn("L", of_class(mixed, "line")[0].get("d"))
        self.assertRegex(" ".join(words_in(mixed)), "infinite.*: 2 values.*log scale: 2 values")
        self.assertIn("There are no values to draw.", words_in(figures["empty-line-1"]))
        for name in ("close", "small"):
            figure = figures[f"{name}-line-0"]
            read = reader(figure, "y")(corners(of_class(figure, "line")[0])[:, 1])
            np.testing.assert_allclose(read, cases[name], rtol=0, atol=0.01 * np.ptp(cases[name]))

    def test_names_stay_text(self):
        curve = {"x": [0], "y": [1], "name": HOSTILE}
        plot = plot_of(curve, x_label=HOSTILE, categories=["<b>"], note=HOSTILE)
        figures = self.drawn(reports={"../Up": plot, "up": plot, "φ": plot, "own": {"figure": 3}})
        self.assertEqual(set(figures), {"up", "up-2", "figure"})
        self.assertEqual(words_in(figures["up"]).count("</text><script>&amp;?[31m?"), 3)
        page = (self.folder / "page").read_text()
        self.assertNotIn("<script", page)
        self.assertIn("<td>own</td><td>figure: 3</td>", page)
        links = re.findall(r'download="(.*?)" href="data:image/svg\+xml;charset=utf-8,(.*?)"', page)
        self.assertEqual(len(links), 3)
        for name, data in links:
            self.assertEqual(urllib.parse.unquote(data), (self.folder / "svg" / name).read_text())

    def test_a_stored_result_with_a_reference(self):
        result = json.loads((STORED / "result.json").read_text())
        reference = {"method": "best", "objective": 7, "feasible": True, "bound": 8, "gap": 1 / 7}
        figures = self.drawn(**result, reference=reference)
        self.assertEqual(set(figures), {"energies-of-the-samples", "energy", "first"})
        self.assertRegex(
            (self.folder / "page").read_text(),
            "Classical reference.*objective</td><td>7<.*bound</td><td>8<.*gap</td><td>14.3%",
        )

    def test_faults(self):
        program = "import std.plots\nreport a = plot([curve([1, 2], [3])])"
        self.assertIn("2 values of x, but 1 of y", self.error(program))
        done = command("run", EXAMPLES / "mis.qopt", "--svg", self.write("taken", ""))
        self.assertEqual((done.returncode, done.stdout), (1, ""))
        self.assertIn("cannot make the folder", done.stderr)
        result = qopt("run", self.write("p.qopt", "track energy = 1"))
        kept = self.write("energy.svg", json.dumps(result))
        self.assertIn("destroy the input", command("report", kept, "--svg", self.folder).stderr)
        self.assertEqual(json.loads(kept.read_text()), result)


if __name__ == "__main__":
    unittest.main()
