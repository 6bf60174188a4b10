"""The manual's examples run, and its links lead somewhere.

The blocks of a page run from top to bottom in a fresh folder, which has a link `examples` and a
copy of florentine.dimacs. The words after a block's opening fence say what happens to it:

    cpp PATH               It must be an excerpt of that file, which another test compiles and runs.
    LANGUAGE NAME          It is saved under that name, for later blocks.
    qopt, python, sh       It is run, and must succeed.
    console                Its commands are run, except those in NOT_RUN, and must print its output.
    text, json, mermaid    It shows output, syntax or a diagram, and is not run.

To check one page, such as data-files.md, run `test_manual.py Pages.test_data_files`.
"""

import os
import re
import shlex
import shutil
import subprocess
import sys
import textwrap
import tomllib
import unittest
from pathlib import Path
from typing import NamedTuple

from support import EXAMPLES, InFolder

ROOT = EXAMPLES.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
FENCED = re.compile(r"^ *```(\S*) *([^\n]*)\n(.*?)^ *``` *$", re.M | re.S)
SHOWN = {"text", "json", "mermaid"}

PACKAGE, WHEEL = "test/tools/test_package.py", "test/tools/test_wheel.py"
PLUGIN = PACKAGE, "test_a_plugin_loads_into_both_tools"
RESEARCH = PACKAGE, "test_the_walk_through_a_strategy_and_an_approximation"
# The commands that this test cannot run. Each has a pattern for its start, the method of `Examples`
# that checks its words, and the file and the test that cover it.
NOT_RUN = [
    # These start the build and the tests, of which this one is a part.
    (r"\./dev run ", "check_dev", ".ci/run", "./dev run examples/mis.qopt"),
    (r"\./dev test$", "check_dev", ".ci/run", "./dev test"),
    (r"\./dev lint$", "check_dev", ".ci/run", "./dev lint"),
    # This needs the wheel, which is slow to build.
    (r"pip install ", "check_pip", WHEEL, "test_it_runs_in_a_clean_environment"),
    # This needs root and the network, and changes the machine.
    (r"sudo apt-get install ", "check_apt", PACKAGE, "test_the_deb_declares_its_libraries"),
    # These build or load a plugin, which needs an installed qopt and is slow to compile.
    (r"cmake (-B|--build) build$", "check_cmake", *PLUGIN),
    (r"qopt(-opt)? .*/libDropIdleCnots\.so", "check_plugin_use", *PLUGIN),
    (r"qopt .*glass\.qopt.*/lib(FanIn|Sparsify)\.so", "check_plugin_use", *RESEARCH),
]
# The files that `cpp` blocks may quote, each with the file and the words that compile and run it.
QUOTED = {
    "examples/embed/main.cpp": (PACKAGE, 'self.build("embed") / "embed"'),
    "test/driver/ApiTest.cpp": ("test/CMakeLists.txt", "gtest_discover_tests(qopt-tests"),
}
# Where the .deb puts the examples. Commands take them from the source instead.
INSTALLED_EXAMPLES = "/usr/share/doc/qopt/examples"
# Open MPI 4 and 5 then start more ranks than there are cores, even as root, and use no network.
MPI_SETTINGS = {
    "OMPI_ALLOW_RUN_AS_ROOT": "1",
    "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
    "OMPI_MCA_btl": "self,vader",
    "OMPI_MCA_rmaps_base_oversubscribe": "1",
    "PRTE_MCA_rmaps_default_mapping_policy": ":oversubscribe",
}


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
    """Those after the prompts, without their comments, and taken apart at each `&&`."""
    lines = re.findall(r"^\$ (.*)", console, re.M)
    return [each for line in lines for each in re.sub(r" +#.*", "", line).split(" && ")]


def unindented(code):
    return "".join(f"\n{line.strip()}" for line in code.splitlines()) + "\n"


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
        settings = {"PATH": os.pathsep.join(map(str, folders)), "N": "6"}
        self.environment = os.environ | MPI_SETTINGS | settings
        # A page's console blocks are one session, so a `cd` holds for the later ones.
        self.console_folder = self.folder

    def succeed(self, *words, folder=None):
        ended = subprocess.run(
            words,
            cwd=folder or self.folder,
            env=self.environment,
            stdin=subprocess.DEVNULL,
            capture_output=True,
            text=True,
        )
        self.assertEqual(ended.returncode, 0, f"{words}\n{ended.stderr}")
        return ended.stdout

    def assert_covered(self, path, test):
        self.assertTrue(test in (ROOT / path).read_text(), f"{path} lacks '{test}'")

    def check_dev(self, _, command, *files):
        self.assertIn(f"./dev {command} ", self.succeed(ROOT / "dev", "help"))
        for name in files:
            self.assertTrue((ROOT / name).is_file(), f"there is no {name}")

    def check_pip(self, _, __, wheel):
        name = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["name"]
        version = re.search(r"project\(qopt VERSION (\S+)", (ROOT / "CMakeLists.txt").read_text())
        release = rf"(\*|{re.escape(version[1])}-cp310-abi3-manylinux_\w+)"
        self.assertRegex(wheel, rf"^{name.replace('-', '_')}-{release}\.whl$")

    def check_apt(self, *words):
        """The build must install the same packages, apart from the compiler."""
        deb, *packages = words[3:]
        self.assertEqual(deb, "./qopt_*.deb")
        installed = re.findall(r"[\w+.-]+", (ROOT / "distribution" / "toolchain.sh").read_text())
        self.assertEqual(set(packages) - {"g++", *installed}, set())

    def check_cmake(self, *_):
        self.assertTrue((self.console_folder / "CMakeLists.txt").is_file(), "there is no project")

    def check_plugin_use(self, *words):
        """The flags and the input exist, and the project in this folder makes the library."""
        tool = words[: 2 if words[0] == "qopt" else 1]
        known = re.findall(r"(?<![\w-])--?[\w-]+", self.succeed(*tool, "--help"))
        self.assertEqual({word for word in words if word.startswith("-")} - set(known), set())
        self.assertTrue((self.console_folder / words[len(tool)]).is_file(), "there is no input")
        library = re.fullmatch(r"build/lib(\w+)\.so", words[words.index("--load-pass-plugin") + 1])
        self.assertIn(library[1], (self.console_folder / "CMakeLists.txt").read_text())

    def run_command(self, command):
        words = shlex.split(command)
        for pattern, check, *test in NOT_RUN:
            if re.match(pattern, command):
                self.assert_covered(*test)
                getattr(self, check)(*words)
                return ""
        if words[0] == "cd":
            self.console_folder /= words[1]
            self.assertTrue(self.console_folder.is_dir(), command)
            return ""
        self.assertNotRegex(command, r"^(sudo|apt|pip|\./dev)", "NOT_RUN must list this command")
        command = command.replace(INSTALLED_EXAMPLES, shlex.quote(str(EXAMPLES)))
        return self.succeed("sh", "-ec", command, folder=self.console_folder)

    def run_console(self, text):
        text = re.sub(r" *\\\n *", " ", text)
        self.assertTrue(commands(text), "a command in a console block starts with '$ '")
        output = "".join(map(self.run_command, commands(text)))
        for line in text.splitlines():
            # The search for a reference has a time limit, so a slow machine may print another.
            if line and not line.startswith(("$ ", "reference ")):
                self.assertIn(line, output.splitlines(), "the commands do not print this")
        return output

    def check_excerpt(self, block):
        """Only the indentation may differ."""
        self.assertIn(block.name, QUOTED, "a cpp block must name a file in QUOTED")
        self.assert_covered(*QUOTED[block.name])
        is_quoted = unindented(block.text) in unindented((ROOT / block.name).read_text())
        self.assertTrue(is_quoted, f"this is no excerpt of {block.name}:\n{block.text}")

    def run_block(self, block):
        """Gives what it prints."""
        if block.language == "cpp":
            self.check_excerpt(block)
        elif block.language == "console":
            return self.run_console(block.text)
        elif block.name:
            self.assertRegex(block.name, r"^\w[\w./-]*$", "only a file name may follow a language")
            (self.folder / block.name).parent.mkdir(parents=True, exist_ok=True)
            self.write(block.name, block.text)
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
    setattr(Pages, f"test_{name}", lambda self: self.run_page(page, name))


for each in PAGES:
    add_test(each)


class Rules(Examples):
    def test_examples_are_found(self):
        found = [block for page in PAGES for block in blocks(page.read_text())]
        self.assertGreater(sum(block.language == "qopt" for block in found), 10)

    def test_each_exception_is_needed(self):
        found = [block for page in PAGES for block in blocks(page.read_text())]
        lines = "".join(block.text for block in found if block.language == "console")
        for pattern, *_ in NOT_RUN:
            self.assertTrue(any(re.match(pattern, each) for each in commands(lines)), pattern)

    def test_faulty_blocks_are_refused(self):
        for text, complaint in (
            ("```\nqopt run\n```", "unknown kind"),
            ("- An item\n  ```bash\n  true\n  ```", "unknown kind"),
            ("```text\n$ qopt run\n```", "belongs in a block that is run"),
            ("```sh\nfalse\ntrue\n```", "1 != 0"),
            ("```console\nmake\n```", "starts with"),
            ("```console\n$ true && false\n```", "1 != 0"),
            ("```console\n$ echo 1\n2\n```", "do not print"),
            ("```console\n$ ./dev help\n```", "NOT_RUN must list"),
            ("```console\n$ ./dev run absent.qopt\n```", "no absent.qopt"),
            ("```console\n$ pip install qopt_lang-0.0.0.whl\n```", "didn't match"),
            ("```console\n$ cmake -B build\n```", "no project"),
            ("```console\n$ qopt run glass.qopt --explode build/libFanIn.so\n```", "explode"),
            ("```cpp\nint n;\n```", "must name a file"),
            ("```cpp examples/embed/main.cpp\nint n;\n```", "no excerpt"),
        ):
            (block,) = blocks(text)
            with self.subTest(text), self.assertRaisesRegex(AssertionError, complaint):
                self.run_block(block)


if __name__ == "__main__":
    unittest.main()
