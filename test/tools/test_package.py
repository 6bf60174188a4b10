"""The .deb, or away from Debian an installation, with an embedding and a plugin built on it."""

import functools
import json
import os
import re
import shutil
import tempfile
import unittest
from pathlib import Path

from manual import Examples
from support import output

BUILD = Path(os.environ["QOPT"]).parent.parent
DEB_SETTINGS = BUILD / "CPackConfig.cmake"


@functools.cache
def installation():
    """A folder with the .deb, if there is one, and with the installed files under `root/usr`."""
    folder = Path(unittest.enterModuleContext(tempfile.TemporaryDirectory()))
    if DEB_SETTINGS.exists():
        output("cpack", "--config", DEB_SETTINGS, "-B", folder, cwd=folder)
        output("dpkg-deb", "--extract", *folder.glob("*.deb"), folder / "root")
    else:
        output("cmake", "--install", BUILD, "--prefix", folder / "root" / "usr")
    return folder


class Plugins(Examples):
    """The page on plugins, with the installation in place of /usr."""

    def setUp(self):
        super().setUp()
        self.prefix = installation() / "root" / "usr"
        self.environment["PATH"] = f"{self.prefix / 'bin'}{os.pathsep}{os.environ['PATH']}"
        self.environment["CMAKE_PREFIX_PATH"] = str(self.prefix)
        self.results = []

    def run_command(self, command):
        if command.startswith("sudo apt-get install "):
            # A dry run resolves every package, and leaves the machine as it is.
            dry_run = command.replace("sudo apt-get", "apt-get --simulate")
            if DEB_SETTINGS.exists():
                self.succeed("sh", "-c", dry_run, folder=installation())
            return ""
        printed = super().run_command(command.replace(" /usr/", f" {self.prefix}/"))
        if command.startswith("qopt "):
            self.results.append(json.loads(super().run_command(f"{command} --json")))
        return printed

    def test_the_page_and_its_figures(self):
        page = self.prefix / "share" / "doc" / "qopt" / "docs" / "plugins.md"
        rewritten = self.run_page(page)
        self.assertEqual((rewritten.count("gate.cx"), rewritten.count("gate.verified")), (10, 1))
        plain = json.loads((self.folder / "out.qasm.json").read_text())
        passed, own, competing, *runs = self.results
        for manifest, gates in ((plain, 15), (passed, 10), (own, 81)):
            self.assertEqual((manifest["two_qubit_gates"], manifest["verified"]), (gates, True))
        self.assertEqual(own["strategies"], ["fan-in"])
        self.assertLess(competing["two_qubit_gates"], 81)

        row = r"^\| [\w ]+ \| (\d+) \| (-[\d.]+) \| (-[\d.]+) \|$"
        rows = re.findall(row, page.read_text(), re.M)
        for (gates, *energies), pair in zip(rows, (runs[:2], runs[2:]), strict=True):
            for energy, run in zip(energies, pair, strict=True):
                self.assertEqual(run["reports"]["gates"], int(gates))
                self.assertAlmostEqual(run["reports"]["energy"], float(energy), delta=0.006)
        ideal, noisy, sparse, sparse_noisy = (run["reports"]["energy"] for run in runs)
        self.assertLess(ideal, sparse)
        self.assertLess(sparse_noisy, noisy)


class Package(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        cls.folder = installation()
        cls.prefix = cls.folder / "root" / "usr"
        cls.qopt = cls.prefix / "bin" / "qopt"
        shutil.copytree(cls.prefix / "share" / "doc" / "qopt" / "examples", cls.folder / "examples")

    def output(self, *words, status=0):
        return output(*words, status=status, cwd=self.folder)

    def build(self, example):
        self.output(
            "cmake",
            "-S",
            f"examples/{example}",
            "-B",
            example,
            f"-DCMAKE_PREFIX_PATH={self.prefix}",
        )
        self.output("cmake", "--build", example)
        return self.folder / example

    @unittest.skipUnless(DEB_SETTINGS.exists(), "only Debian's toolchain makes a .deb")
    def test_the_deb_declares_its_libraries_and_has_their_notices(self):
        depends = self.output("dpkg-deb", "--field", *self.folder.glob("*.deb"), "Depends")
        for package in ("libmlir-19", "libllvm19", "libnlopt0", "libmetis5"):
            self.assertIn(package, depends)
        for package in ("libbz2", "libexpat1", "liblzma5", "libminizip1", "libutf8proc2"):
            self.assertIn(package, depends)
        notice = self.prefix / "share" / "doc" / "qopt" / "licenses" / "highs.txt"
        self.assertIn("MIT", notice.read_text())

    def test_it_runs_the_standard_library_without_loading_llvm(self):
        self.assertNotRegex(self.output("ldd", self.qopt), "LLVM|MLIR|libqopt")
        self.assertIn(str(self.prefix), self.output("ldd", self.prefix / "bin" / "qopt-opt"))
        result = json.loads(self.output(self.qopt, "run", "examples/knapsack.qopt", "--json"))
        self.assertTrue(result["feasible"])
        reference = self.prefix / "share" / "doc" / "qopt" / "docs" / "reference"
        self.assertIn("gate.measure_reset", (reference / "gate.md").read_text())
        self.assertIn("-parity-checks", (reference / "passes.md").read_text())

    def test_a_separate_project_uses_the_api(self):
        self.assertEqual(self.output(self.build("embed") / "embed").count("objective 15\n"), 2)

    def test_a_pass_that_changes_the_state_is_refused(self):
        compiling = self.qopt, "compile", "examples/mis.qopt", "--device=all:15", "-o", "wrong"
        refusal = self.output(*compiling, "--pass=terms=prune-terms{threshold=9}", status=1)
        self.assertIn("the verifier refuses the circuit after your passes", refusal)
        self.assertFalse((self.folder / "wrong").exists())
        self.assertIn(
            "names no slot", self.output(*compiling, "--pass=late=cancel-cnots", status=1)
        )
        self.assertIn(
            "cannot load", self.output(*compiling, "--load-pass-plugin=none.so", status=1)
        )


if __name__ == "__main__":
    unittest.main()
