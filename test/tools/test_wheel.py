"""The wheel, installed where nothing of the build can be seen.

With QOPT_TEST_ROOTS set to releases of Debian, such as "bookworm trixie", it is also installed in a
minimal root of each. That needs root and debootstrap, and takes a minute or two for each.
"""

import functools
import json
import os
import re
import shutil
import sys
import tempfile
import unittest
import zipfile
from pathlib import Path

from elftools.elf.elffile import ELFFile
from manual import ROOT, Examples
from support import EXAMPLES, output

PIP = sys.executable, "-m", "pip", "--disable-pip-version-check"
SCRIPT = """import json, qopt
result = qopt.solve("examples/projects.lp", method="qaoa", seed=1)
try:
    qopt.solve("no-such-file.lp")
except qopt.QoptError:
    loaded = {line.split(maxsplit=5)[-1].strip() for line in open("/proc/self/maps")}
    print(json.dumps([result.objective, sorted(loaded)]))"""


@functools.cache
def built_wheel():
    folder = Path(unittest.enterModuleContext(tempfile.TemporaryDirectory()))
    with_patchelf = os.environ | {"PATH": f"{Path(sys.executable).parent}:{os.environ['PATH']}"}
    building = "wheel", "--no-build-isolation", "--no-deps", "-w", folder, ROOT
    output(*PIP, *building, env=with_patchelf)
    (wheel,) = folder.glob("*.whl")
    return wheel


class Manual(Examples):
    """A reader begins with the wheel and a new virtual environment."""

    def setUp(self):
        super().setUp()
        shutil.copy(built_wheel(), self.folder)
        output(sys.executable, "-m", "venv", self.folder / "venv")
        path = os.pathsep.join((str(self.folder / "venv" / "bin"), os.defpath))
        self.environment = {"PATH": path, "HOME": str(self.folder), "PIP_NO_INDEX": "1"}

    def run_command(self, command):
        if command.startswith("pip "):
            return self.succeed("sh", "-ec", command)
        return super().run_command(command)

    def test_the_readme(self):
        self.assertIn("'trainees': 2", self.run_page(ROOT / "README.md"))

    def test_the_page_on_installing(self):
        self.assertRegex(self.run_page(ROOT / "docs" / "install.md"), r"(?m)^objective +23$")


class Wheel(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        # The launcher must not take these characters for a pattern.
        cls.folder = Path(cls.enterClassContext(tempfile.TemporaryDirectory(" [a] {b,c}")))
        cls.wheel = built_wheel()
        cls.venv = cls.folder / "venv"
        output(sys.executable, "-m", "venv", "--without-pip", cls.venv)
        cls.install(cls.venv)
        (cls.package,) = cls.venv.glob("lib/*/site-packages/qopt")
        shutil.copytree(EXAMPLES, cls.folder / "examples")

    @classmethod
    def install(cls, prefix):
        output(*PIP, "install", "--no-index", "--ignore-installed", "--prefix", prefix, cls.wheel)

    def in_venv(self, *words, status=0):
        environment = {"PATH": str(self.venv / "bin"), "HOME": str(self.folder)}
        return output(*words, status=status, cwd=self.folder, env=environment)

    def check_everyday_use(self, run):
        """Gives the files that Python has loaded."""
        for method in ("qaoa", "mip"):
            solving = "qopt", "solve", "examples/projects.lp", f"--method={method}", "--seed=1"
            self.assertEqual(json.loads(run(*solving, "--json"))["objective"], 23)
        independent_set = json.loads(run("qopt", "run", "examples/mis.qopt", "--seed=1", "--json"))
        self.assertEqual(independent_set["objective"], 7)
        compiling = (
            "qopt",
            "compile",
            "examples/mis.qopt",
            "--device=heavy-hex:27",
            "-o",
            "mis.qasm",
        )
        self.assertTrue(json.loads(run(*compiling, "--json"))["verified"])
        self.assertIn("pauli.register<", run("qopt-translate", "mis.qasm"))
        lowered = run("qopt-opt", "examples/ir/layer.mlir", "--qopt-device=device=line:3")
        self.assertIn("gate.verified", lowered)
        objective, loaded = json.loads(run("python3", "-c", SCRIPT))
        self.assertEqual(objective, 23)
        return loaded

    def test_its_size_and_tag(self):
        self.assertLess(self.wheel.stat().st_size, 45e6)
        tag = re.search(r"-cp310-abi3-manylinux_2_(\d+)_x86_64", self.wheel.name)
        self.assertLessEqual(int(tag[1]), 35)

    def test_it_needs_only_the_c_and_cpp_runtimes_and_hides_llvm(self):
        binaries = [*self.package.rglob("*.so"), *self.venv.glob("bin/qopt*")]
        own = {path.name for path in binaries}
        self.assertLessEqual(
            {"_core.abi3.so", "libqopt.so", "libqopt_highs.so", "qopt-translate"}, own
        )
        self.assertEqual([name for name in own if "omp" in name], [])
        for path in binaries:
            with path.open("rb") as file:
                dynamic = ELFFile(file).get_section_by_name(".dynamic")
                for name in {tag.needed for tag in dynamic.iter_tags("DT_NEEDED")} - own:
                    self.assertRegex(name, r"^(ld-linux|lib(c|dl|gcc_s|m|pthread|rt|stdc\+\+)\.)")
        with (self.package / "lib" / "libqopt.so").open("rb") as file:
            symbols = ELFFile(file).get_section_by_name(".dynsym").iter_symbols()
            exported = [each.name for each in symbols if each["st_shndx"] != "SHN_UNDEF"]
        self.assertIn("qopt_main", exported)
        self.assertEqual([name for name in exported if not re.match(r"(_Z\D*4)?qopt", name)], [])

    def test_it_has_the_notices(self):
        with zipfile.ZipFile(self.wheel) as archive:
            names = [Path(name).stem for name in archive.namelist() if "/licenses/" in name]
        for part in (
            "antlr",
            "boost",
            "cadical",
            "eigen",
            "highs",
            "llvm",
            "metis",
            "mlir",
            "nlopt",
        ):
            self.assertIn(part, " ".join(names))

    def test_it_runs_in_a_clean_environment(self):
        loaded = self.check_everyday_use(self.in_venv)
        self.assertIn(str(self.package / "lib" / "libqopt.so"), loaded)
        self.assertEqual([name for name in loaded if re.search("LLVM|MLIR|libg?omp", name)], [])

    def test_it_runs_on_several_ranks(self):
        arguments = "run", EXAMPLES / "labs.qopt", "--set=N=18", "--json"
        ranks = output("mpiexec.hydra", "-n", "2", self.venv / "bin" / "qopt", *arguments)
        self.assertEqual(json.loads(ranks)["stats"]["ranks"], 2)

    def test_it_refuses_a_plugin(self):
        compiling = "qopt", "compile", "examples/mis.qopt", "--device=all:15", "-o", "out"
        refusal = self.in_venv(*compiling, "--load-pass-plugin=any.so", status=1)
        self.assertIn("private copy of MLIR", refusal)

    def test_the_command_may_be_linked_to_but_not_moved(self):
        (self.folder / "linked").symlink_to(self.venv / "bin" / "qopt")
        self.assertIn("no errors", self.in_venv("./linked", "check", "examples/mis.qopt"))
        moved = shutil.copy(self.venv / "bin" / "qopt", self.folder / "examples")
        self.assertIn("cannot find the Python package", self.in_venv(moved, status=1))

    @unittest.skipUnless(os.environ.get("QOPT_TEST_ROOTS"), "QOPT_TEST_ROOTS is not set")
    def test_it_runs_in_a_minimal_root(self):
        for release in os.environ["QOPT_TEST_ROOTS"].split():
            with self.subTest(release), tempfile.TemporaryDirectory() as name:
                self.check_minimal_root(release, Path(name))

    def check_minimal_root(self, release, root):
        output("debootstrap", "--variant=minbase", "--include=python3-venv", release, root)
        libraries = "lib/*/lib*LLVM*", "lib/*/libomp*", "lib/*/libgomp*"
        for pattern in (*libraries, "bin/*cc", "bin/clang*", "bin/ld"):
            self.assertEqual(list((root / "usr").glob(pattern)), [])
        shutil.copy(self.wheel, root)
        shutil.copytree(EXAMPLES, root / "examples")

        def run(*words):
            entering = "unshare", "--mount-proc", f"--root={root}"
            return output(*entering, "/usr/bin/env", "-i", "PATH=/venv/bin:/usr/bin", *words)

        run("python3", "-m", "venv", "/venv")
        run("pip", "install", "--no-index", self.wheel.name)
        self.check_everyday_use(run)


if __name__ == "__main__":
    unittest.main()
