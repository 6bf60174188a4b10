"""Runs the examples on a page of the manual.

The blocks of a page run from top to bottom in a fresh folder, which has a link `examples` and a
copy of florentine.dimacs. The words after a block's opening fence say what happens to it:

    cpp PATH               It must be an excerpt of that file, which another test compiles and runs.
    LANGUAGE NAME          It is saved under that name, for later blocks.
    qopt, python, sh       It is run, and must succeed.
    console                Its commands are run, and must print its output.
    text, json, mermaid    It shows output, syntax or a diagram, and is not run.
"""

import os
import re
import shlex
import shutil
import subprocess
import sys
import textwrap
from pathlib import Path
from typing import NamedTuple

from support import EXAMPLES, InFolder

ROOT = EXAMPLES.parent
FENCED = re.compile(r"^ *```(\S*) *([^\n]*)\n(.*?)^ *``` *$", re.M | re.S)
SHOWN = {"text", "json", "mermaid"}

# The files that `cpp` blocks may quote, each with the file and the words that compile and run it.
QUOTED = {
    "examples/embed/main.cpp": ("test/tools/test_package.py", 'self.build("embed") / "embed"'),
    "test/driver/ApiTest.cpp": ("test/CMakeLists.txt", "gtest_discover_tests(qopt-tests"),
}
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

    def run_command(self, command):
        words = shlex.split(command)
        if words[0] == "./dev":
            # These start the build and the tests, of which this is one.
            self.assertIn(command, (ROOT / ".ci" / "run").read_text().splitlines(), "CI lacks it")
            return ""
        if words[0] == "cd":
            self.console_folder /= words[1]
            self.assertTrue(self.console_folder.is_dir(), command)
            return ""
        self.assertNotRegex(command, r"^(sudo|apt|pip)", "it would change the machine")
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

    def run_page(self, page):
        """Gives what its blocks print."""
        output = ""
        for block in blocks(page.read_text()):
            with self.subTest(f"{page.name}:{block.line}"):
                output += self.run_block(block)
        return output
