"""The .deb, or away from Debian an installation, with an embedding and a plugin built on it."""

import json
import os
import re
import shutil
import subprocess
import tempfile
import unittest
from pathlib import Path

BUILD = Path(os.environ["QOPT"]).parent.parent
DEB_SETTINGS = BUILD / "CPackConfig.cmake"


class Package(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        cls.folder = Path(cls.enterClassContext(tempfile.TemporaryDirectory()))
        cls.prefix = cls.folder / "root" / "usr"
        if DEB_SETTINGS.exists():
            cls.output("cpack", "--config", DEB_SETTINGS, "-B", cls.folder)
            (cls.deb,) = cls.folder.glob("*.deb")
            cls.output("dpkg-deb", "--extract", cls.deb, "root")
        else:
            cls.output("cmake", "--install", BUILD, "--prefix", cls.prefix)
        cls.qopt = cls.prefix / "bin" / "qopt"
        shutil.copytree(cls.prefix / "share" / "doc" / "qopt" / "examples", cls.folder / "examples")

    @classmethod
    def output(cls, *words, status=0):
        ended = subprocess.run(words, cwd=cls.folder, capture_output=True, text=True)
        assert ended.returncode == status, ended.stdout + ended.stderr
        return ended.stderr if status else ended.stdout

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
        depends = self.output("dpkg-deb", "--field", self.deb, "Depends")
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

    def test_a_plugin_loads_into_both_tools(self):
        plugin = f"--load-pass-plugin={self.build('plugin') / 'libDropIdleCnots.so'}"
        compiling = (
            self.qopt,
            "compile",
            "examples/plugin/ansatz.qopt",
            "--device=line:6",
            "-o",
            "out",
        )
        for flags, gates in (((), 15), ((plugin,), 10)):
            manifest = json.loads(self.output(*compiling, *flags, "--json"))
            self.assertEqual((manifest["two_qubit_gates"], manifest["verified"]), (gates, True))

        dump = subprocess.run([*compiling, "--dump-ir=gate"], cwd=self.folder, capture_output=True)
        (self.folder / "gates.mlir").write_bytes(dump.stderr)
        passes = "--pass-pipeline=builtin.module(drop-idle-cnots,verify-circuit)"
        rewritten = self.output(self.prefix / "bin" / "qopt-opt", "gates.mlir", plugin, passes)
        self.assertEqual((rewritten.count("gate.cx"), rewritten.count("gate.verified")), (10, 1))

    def test_the_walk_through_a_strategy_and_an_approximation(self):
        self.build("research")
        page = (self.prefix / "share" / "doc" / "qopt" / "docs" / "plugins.md").read_text()
        script = "\n".join(re.findall(r"^\$ (qopt .*glass\.qopt.*)$", page, re.M))
        script = script.replace("glass.qopt", "examples/research/glass.qopt")
        script = script.replace("build/", "research/")
        found = [
            json.loads(self.output(self.qopt, *line.split()[1:], "--json"))
            for line in script.splitlines()
        ]
        own, competing, *runs = found
        self.assertEqual((own["strategies"], own["two_qubit_gates"]), (["fan-in"], 81))
        self.assertLess(competing["two_qubit_gates"], 81)

        rows = re.findall(r"^\| [\w ]+ \| (\d+) \| (-[\d.]+) \| (-[\d.]+) \|$", page, re.M)
        for (gates, *energies), pair in zip(rows, (runs[:2], runs[2:]), strict=True):
            for energy, run in zip(energies, pair, strict=True):
                self.assertEqual(run["reports"]["gates"], int(gates))
                self.assertAlmostEqual(run["reports"]["energy"], float(energy), delta=0.006)
        ideal, noisy, sparse, sparse_noisy = (run["reports"]["energy"] for run in runs)
        self.assertLess(ideal, sparse)
        self.assertLess(sparse_noisy, noisy)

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
