"""Each example in the generated reference of the dialects and passes runs."""

import os
import re
import subprocess
import unittest
from pathlib import Path

from support import EXAMPLES

BIN = Path(os.environ["QOPT"]).parent
REFERENCE = BIN.parent / "reference"
PRELUDE = """func.func @example(%in: !pauli.register<2>, %q: !gate.qubit, %p: !gate.qubit,
    %gamma: f64, %a: tensor<2xf64>, %b: tensor<1xf64>) {
"""


def sections(page, pattern):
    """Each heading that matches, with the text below it."""
    parts = re.split(r"^### (.*)$", (REFERENCE / page).read_text(), flags=re.M)
    pairs = zip(parts[1::2], parts[2::2], strict=True)
    return [(found[1], text) for title, text in pairs if (found := re.match(pattern, title))]


def shell(command, text=None):
    environment = os.environ | {"PATH": f"{BIN}{os.pathsep}{os.environ['PATH']}"}
    words = ["bash", "-o", "pipefail", "-c", command]
    return subprocess.check_output(
        words, cwd=EXAMPLES.parent, env=environment, input=text, text=True
    )


class Reference(unittest.TestCase):
    def test_each_op_has_an_example(self):
        ops = sections("gate.md", r"`(gate\.\w+)`") + sections("pauli.md", r"`(pauli\.\w+)`")
        self.assertGreater(len(ops), 30)
        for name, text in ops:
            with self.subTest(name):
                example = re.search(r"```mlir\n(.*?)```", text, re.S)[1]
                self.assertIn(f"{name} ", shell("qopt-opt", PRELUDE + example + "return\n}"))

    def test_the_host_example_has_each_op(self):
        printed = shell(re.search(r"```sh\n(.*?)\n", (REFERENCE / "qopt.md").read_text())[1])
        ops = {name for name, _ in sections("qopt.md", r"`(qopt\.\w+)`")}
        self.assertGreater(len(ops), 30)
        self.assertEqual(ops - set(re.findall(r"(?<!!)qopt\.\w+", printed)), set())
        self.assertIn("objective", shell("qopt run examples/ir/host.qopt"))

    def test_the_example_of_a_target(self):
        ((_, text),) = sections("gate.md", "(TargetAttr)")
        printed = shell("qopt-opt", re.search(r"```mlir\n(.*?)```", text, re.S)[1])
        self.assertRegex(printed, r"ecr\(directed\).*t2 8.0*e-05.*couplers \[0 1\(error 5.0*e-03")
        self.assertEqual(shell("qopt-opt", printed), printed)

    def test_each_pass_changes_its_example(self):
        passes = sections("passes.md", r"`-([\w-]+)`")
        self.assertGreater(len(passes), 15)
        for name, text in passes:
            with self.subTest(name):
                command = re.search(r"```sh\n(.*?)\n", text)[1]
                without, flag = command.rsplit(" ", 1)
                self.assertEqual(flag.split("=")[0], f"--{name}")
                self.assertNotEqual(shell(command), shell(without))


if __name__ == "__main__":
    unittest.main()
