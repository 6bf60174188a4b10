"""The manual's examples run, and its links lead somewhere.

The blocks of a page run from top to bottom in a fresh folder, which has a link `examples` and a
copy of florentine.dimacs. The words after a block's opening fence say what happens to it:

    LANGUAGE NAME          It is saved under that name, for later blocks.
    qopt, python, sh       It is run, and must succeed.
    text, json, mermaid    It shows output, syntax or a diagram, and is not run.
    console, cpp           It installs, builds or needs an account, so another test must cover it.

To check one page, such as data-files.md, run `test_manual.py Pages.test_data_files`.
"""

import os
import re
import shutil
import subprocess
import sys
import textwrap
import unittest
from pathlib import Path
from typing import NamedTuple

from support import EXAMPLES, InFolder

ROOT = EXAMPLES.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
FENCED = re.compile(r"^ *```(\S*) *([^\n]*)\n(.*?)^ *``` *$", re.M | re.S)
SHOWN = {"text", "json", "mermaid"}

PACKAGE, WHEEL = "test/tools/test_package.py", "test/tools/test_wheel.py"
API, RANKS = "test/driver/ApiTest.cpp", "test/tools/test_ranks.py"
# A pattern for the start of a `console` command, the file that covers it, and the test there.
COMMAND_TESTS = [
    (r"pip install \S*\.whl", WHEEL, "test_it_runs_in_a_clean_environment"),
    (r"qopt solve \S+\.lp( --seed 1)?$", WHEEL, "test_it_runs_in_a_clean_environment"),
    (r"mpirun -n \d+ qopt run examples/labs", RANKS, "test_a_layer_takes_one_exchange"),
    (r"\./dev run ", ".ci/run", "./dev run"),
    (r"\./dev test$", ".ci/run", "./dev test"),
    (r"\./dev lint$", ".ci/run", "./dev lint"),
    (r"(sudo )?apt-get install \S+\.deb", PACKAGE, "test_the_deb_declares_its_libraries"),
    (r"cp -r \S+/examples/(plugin|research)", PACKAGE, "test_a_plugin_loads_into_both_tools"),
    (r"cmake (-B|--build) ", PACKAGE, "test_a_plugin_loads_into_both_tools"),
    (r"qopt(-opt)? .*libDropIdleCnots", PACKAGE, "test_a_plugin_loads_into_both_tools"),
    (r"qopt .*glass\.qopt", PACKAGE, "test_the_walk_through_a_strategy_and_an_approximation"),
]
# The same for a pattern anywhere in a `cpp` block. That file must use each name that it calls.
CPP_TESTS = [
    (r"qopt::solve\(", API, "SolvesAModelFromOperators"),
    (r"session\.call\(", API, "CallsAFunctionOfALiveRun"),
    (r"program\.run\(", API, "ProgramsCallTheirHost"),
]


class Block(NamedTuple):
    language: str
    name: str
    text: str
    line: int


def blocks(text):
    for found in FENCED.finditer(text):
        line = text.count("\n", 0, found.start()) + 1
        yield Block(found[1], found[2], textwrap.dedent(found[3]), line)


def commands(console):
    """Those after the prompts, without their comments. Other lines are output."""
    lines = re.findall(r"^\$ (.*)", re.sub(r" *\\\n *", " ", console), re.M)
    return [re.sub(r" +#.*", "", line) for line in lines]


def prose(page):
    return FENCED.sub("", page.read_text())


def anchors(page):
    headings = re.findall(r"^#+ (.*)", prose(page), re.M)
    return [re.sub(r"[^\w -]", "", each.lower()).replace(" ", "-") for each in headings]


class Examples(InFolder):
    def setUp(self):
        super().setUp()
        (self.folder / "examples").symlink_to(EXAMPLES)
        shutil.copy(EXAMPLES / "florentine.dimacs", self.folder)
        folders = Path(os.environ["QOPT"]).parent, Path(sys.executable).parent, os.environ["PATH"]
        # N is the number of qubits in experiment.md.
        self.environment = os.environ | {"PATH": os.pathsep.join(map(str, folders)), "N": "6"}

    def succeed(self, *words):
        ended = subprocess.run(
            words,
            cwd=self.folder,
            env=self.environment,
            stdin=subprocess.DEVNULL,
            capture_output=True,
            text=True,
        )
        self.assertEqual(ended.returncode, 0, f"{words}\n{ended.stderr}")
        return ended.stdout

    def covering_source(self, example, found):
        self.assertTrue(found, f"COMMAND_TESTS or CPP_TESTS must name a test for: {example}")
        path, test = found[0]
        source = (ROOT / path).read_text()
        self.assertTrue(test in source, f"{path} lacks '{test}', which is to cover: {example}")
        return source

    def check_console(self, text):
        self.assertTrue(commands(text), "a command in a console block starts with '$ '")
        for command in commands(text):
            found = [test for pattern, *test in COMMAND_TESTS if re.match(pattern, command)]
            self.covering_source(command, found)

    def check_cpp(self, text):
        found = [test for pattern, *test in CPP_TESTS if re.search(pattern, text)]
        source = self.covering_source(text, found)
        code = re.sub(r'R"\(.*?\)"|"[^"]*"|//[^\n]*', "", text, flags=re.S)
        called = set(re.findall(r"(?:\.|::)(\w+)\(", code))
        untested = {name for name in called if not re.search(rf"\b{name}\(", source)}
        self.assertEqual(untested, set(), f"{found[0][0]} does not call these")

    def run_block(self, block):
        """Gives what it prints."""
        if block.name:
            self.assertRegex(block.name, r"^\w[\w./-]*$", "only a file name may follow a language")
            (self.folder / block.name).parent.mkdir(parents=True, exist_ok=True)
            self.write(block.name, block.text)
        if block.language == "console":
            self.check_console(block.text)
        elif block.language == "cpp":
            self.check_cpp(block.text)
        elif block.name:
            pass
        elif block.language == "qopt":
            return self.succeed("qopt", "run", self.write("example.qopt", block.text))
        elif block.language == "python":
            return self.succeed("python", self.write("example.py", block.text))
        elif block.language == "sh":
            return self.succeed("sh", "-ec", block.text)
        else:
            self.assertIn(block.language, SHOWN, "a block of an unknown kind")
            self.assertNotRegex(block.text, r"(?m)^\$ ", "a command belongs in a block that is run")
        return ""


class Pages(Examples):
    """It gets a test for each page. A method `check_PAGE` sees what the page's blocks print."""

    def run_page(self, page, name):
        self.assertNotRegex(prose(page), r"(?m)^ *(```|~~~)", "a block that cannot be read")
        output = ""
        for block in blocks(page.read_text()):
            with self.subTest(f"{page.name}:{block.line}"):
                output += self.run_block(block)
        if check := getattr(self, f"check_{name}", None):
            check(output)
        self.assert_links(page)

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
    setattr(Pages, f"test_{name}", lambda self: self.run_page(page, name))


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
            ("```console\n$ make\n```", "must name a test"),
            ("```cpp\nint n;\n```", "must name a test"),
            ("```cpp\nqopt::solve(model).explode();\n```", "explode"),
        ):
            (block,) = blocks(text)
            with self.subTest(text), self.assertRaisesRegex(AssertionError, complaint):
                self.run_block(block)


if __name__ == "__main__":
    unittest.main()
