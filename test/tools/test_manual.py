"""The manual's examples run, and its links lead somewhere. manual.py says how a page is run.

To check one page, such as data-files.md, run `test_manual.py Pages.test_data_files`.
"""

import re
import unittest

from manual import ROOT, Examples, blocks, prose

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
# These pages install qopt, so the tests that make its packages run them.
RUN_ELSEWHERE = {
    "README.md": "test/tools/test_wheel.py",
    "install.md": "test/tools/test_wheel.py",
    "plugins.md": "test/tools/test_package.py",
}


def anchors(page):
    headings = re.findall(r"^#+ (.*)", prose(page), re.M)
    return [re.sub(r"[^\w -]", "", each.lower()).replace(" ", "-") for each in headings]


class Pages(Examples):
    """It gets a test for each page. A method `check_PAGE` sees what the page's blocks print."""

    def examine(self, page, name):
        self.assertNotRegex(prose(page), r"(?m)^ *(```|~~~)", "a block that cannot be read")
        self.assert_links(page)
        if page.name in RUN_ELSEWHERE:
            self.assert_covered(RUN_ELSEWHERE[page.name], f'"{page.name}"')
            return
        output = self.run_page(page)
        if check := getattr(self, f"check_{name}", None):
            check(output)

    def assert_links(self, page):
        text = re.sub(r"`[^`]*`", "", prose(page))
        for target, anchor in re.findall(r"\]\((?!https?:)([^)#\s]*)#?([^)\s]*)\)", text):
            with self.subTest(f"{page.name}: link to {target}#{anchor}"):
                path = page.parent / target if target else page
                self.assertTrue(path.exists())
                if anchor:
                    self.assertIn(anchor, anchors(path))

    def check_tutorial(self, output):
        self.assertEqual(re.findall(r"^objective +(\d+)", output, re.M), ["15", "18", "15", "15"])
        self.assertIn("on fake_fez, verified", output)

    def check_clusters(self, output):
        self.assertEqual(re.findall(r"(\d+)\s+ranks", output), ["4"])

    def check_solver_files(self, output):
        self.assertRegex(output, r"(?m)^objective +76\.25$")

    def check_experiment(self, output):
        self.assertRegex(output, r"\nbest +p=[46]\n")
        self.assertIn("on fake_fez, verified", output)
        forecast = float(re.search(r"^4 +\S+ +(\S+)", output, re.M)[1])
        run, guessed = (
            float(re.search(rf"^{method} +none .*% +(\S+)", output, re.M)[1])
            for method in ("qaoa", "random")
        )
        self.assertLess(run, guessed - 2)
        self.assertAlmostEqual(run, forecast, delta=0.4)

    def check_library_reference(self, _):
        page = (ROOT / "docs" / "library-reference.md").read_text()
        written = self.succeed("python", ROOT / "tools" / "library_reference.py")
        self.assertEqual(page, written, "run ./dev format")
        self.assertIn("\ncircuit layers(H: hamiltonian, gamma: real[], beta: real[])\n", page)
        self.assertNotRegex(page, r"\n(fn|circuit|method|primitive) _")


def add_test(page):
    name = page.stem.lower().replace("-", "_")
    setattr(Pages, f"test_{name}", lambda self: self.examine(page, name))


for each in PAGES:
    add_test(each)


class Rules(Examples):
    def test_examples_are_found(self):
        found = [block for page in PAGES for block in blocks(page.read_text())]
        self.assertGreater(sum(block.language == "qopt" for block in found), 10)

    def test_faulty_blocks_are_refused(self):
        for text, complaint in (
            ("```\nqopt run\n```", "unknown kind"),
            ("- An item\n  ```bash\n  true\n  ```", "unknown kind"),
            ("```text\n$ qopt run\n```", "belongs in a block that is run"),
            ("```sh\nfalse\ntrue\n```", "1 != 0"),
            ("```console\nmake\n```", "starts with"),
            ("```console\n$ true && false\n```", "1 != 0"),
            ("```console\n$ echo 1\n2\n```", "do not print"),
            ("```console\n$ ./dev run absent.qopt\n```", "CI lacks it"),
            ("```console\n$ pip install numpy\n```", "would change the machine"),
            ("```cpp\nint n;\n```", "must name a file"),
            ("```cpp examples/embed/main.cpp\nint n;\n```", "no excerpt"),
        ):
            (block,) = blocks(text)
            with self.subTest(text), self.assertRaisesRegex(AssertionError, complaint):
                self.run_block(block)


if __name__ == "__main__":
    unittest.main()
