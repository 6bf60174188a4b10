"""Reports, as headless Chromium lays them out."""

import html
import json
import os
import re
import shutil
import subprocess
import unittest

from support import EXAMPLES, InFolder, qopt

HOSTILE = "<img src=x onerror=alert(1)>&amp;"
PROGRAM = """import std.landscapes
import std.problems
import std.dcqo
input G: graph
let P = independent_set(G)
report landscape = landscape(P.hamiltonian, 8)
report note = "</td><script>alert(1)</script>" + str(0..200)
solve P with bf_dcqo(shots = 200, rounds = 3)
"""
# Shows the page in a frame of the given width, and writes what it finds there into its own title.
PROBE = """<script>function probe(frame) {
  const page = frame.contentDocument, count = (query) => page.querySelectorAll(query).length;
const ends = (line) => [1, 2].map((end) => page.querySelector(
    `circle[cx="${line.getAttribute("x" + end)}"][cy="${line.getAttribute("y" + end)}"]`
  ).previousSibling.textContent.split(" = ")[0]);
  document.title = JSON.stringify({
    edges: [...page.querySelectorAll("line")].map(ends),
    overflow: page.documentElement.scrollWidth - page.documentElement.clientWidth,
    columns: new Set([...page.querySelectorAll("section")].map((each) => each.offsetLeft)).size,
    headings: [...page.querySelectorAll("h2")].map((each) => each.textContent),
    text: page.body.textContent,
    active: count('script, img, link, [src], [href]:not([download][href^="data:image/svg+xml"])'),
    nodes: count(".node"), marked: count(".marked"), cells: count("rect"), bars: count(".bars")});
}</script><iframe width="WIDTH" height="800" srcdoc="PAGE" onload="probe(this)"></iframe>"""


@unittest.skipUnless(shutil.which("chromium") or "CI" in os.environ, "there is no chromium")
class Report(InFolder):
    def seen(self, page):
        views = []
        for width in (1200, 340):
            framed = PROBE.replace("WIDTH", str(width)).replace(
                "PAGE", html.escape(page.read_text())
            )
            browser = "chromium", "--headless", "--no-sandbox", "--disable-background-networking"
            profile = f"--user-data-dir={self.folder / 'profile'}"
            address = self.write("probe.html", "<meta charset=utf-8>" + framed).as_uri()
            dump = subprocess.run(
                [*browser, profile, "--dump-dom", address],
                capture_output=True,
                text=True,
                timeout=120,
            ).stdout
            views.append(json.loads(html.unescape(re.search("<title>(.*?)</title>", dump)[1])))
        self.assertEqual(
            [(v["overflow"], v["columns"], v["active"]) for v in views], [(0, 2, 0), (0, 1, 0)]
        )
        return views[0]

    def test_a_result(self):
        graph = self.write(
            "graph.csv", f'source,target\nann,bob\nbob,"{HOSTILE}"\nbob,cy\ncy,ann\n'
        )
        page = self.folder / "direct.html"
        result = qopt(
            "run",
            self.write("p.qopt", PROGRAM),
            f"--set=G={graph}",
            "--baselines",
            "--report",
            page,
        )
        view = self.seen(page)
        # Each of the four histograms has a swatch in the legend too.
        self.assertEqual([view[key] for key in ("nodes", "marked", "cells", "bars")], [4, 2, 64, 8])
        edges = [("ann", "bob"), ("bob", HOSTILE), ("bob", "cy"), ("cy", "ann")]
        self.assertEqual(view["edges"], [[f"x[{u}]", f"x[{v}]"] for u, v in edges])
        self.assertIn("mean_energy", view["headings"])
        self.assertIn(f"x[{HOSTILE}]", view["text"])
        self.assertEqual(sum(count for _, count in result["energy_histograms"][0]["bins"]), 800)

        subprocess.check_output(
            [os.environ["QOPT"], "report", self.write("p.json", json.dumps(result))]
        )
        self.assertEqual(
            (self.folder / "p.html").read_text(), page.read_text().replace("p.qopt", "p.json")
        )

    def test_a_compile(self):
        page = self.folder / "chip.html"
        _, manifest = self.compile(EXAMPLES / "mis.qopt", "--device=heavy-hex:27", "--report", page)
        view = self.seen(page)
        self.assertEqual((view["nodes"], view["marked"]), (27, 15))
        self.assertIn("to-native", view["text"])
        counts = (
            manifest["passes"][-1]["two_qubit_gates"],
            sum(row[2] for row in manifest["couplers"]),
        )
        self.assertEqual(counts, 2 * (manifest["two_qubit_gates"],))


if __name__ == "__main__":
    unittest.main()
