"""A program from the code cache behaves as if it had been compiled afresh."""

import json
import os
import subprocess
import unittest
from pathlib import Path

from support import InFolder

IMPORTING = "import tools\nreport value = f()"
FAILING = """import "tools.qopt"
input at: int
warn("look here")
report value = pick(at)"""
PICK = "fn pick(at: int) -> int {\n  [5, 7][at]\n}"


def returning(value: int) -> str:
    return f"fn f() -> int {{ {value} }}"


class CodeCache(InFolder):
    def qopt(self, *words: object, **variables: str) -> subprocess.CompletedProcess[str]:
        return subprocess.run(
            [os.environ["QOPT"], *map(str, words)],
            env=os.environ | {"QOPT_CACHE": str(self.folder / "cache")} | variables,
            cwd=self.folder,
            capture_output=True,
            text=True,
            check=False,
        )

    def value(self, *flags: str, program: str = "main.qopt", **variables: str) -> object:
        ended = self.qopt("run", program, "--json", *flags, **variables)
        self.assertEqual(ended.returncode, 0, ended.stderr)
        return json.loads(ended.stdout)["reports"]["value"]

    def entries(self) -> set[Path]:
        return set(self.folder.glob("cache/code/llvmcache-*"))

    def entry_with(self, source: str) -> Path:
        (entry,) = (path for path in self.entries() if source.encode() in path.read_bytes())
        return entry

    def module_in(self, folder: str, value: int) -> Path:
        (self.folder / folder).mkdir(exist_ok=True)
        return self.write(f"{folder}/tools.qopt", returning(value))

    def test_a_warm_run_lowers_nothing(self) -> None:
        self.write("main.qopt", "report value = 6 * 7")
        self.value()
        program = self.entry_with("6 * 7")
        (lowered,) = self.entries() - {program}
        lowered.unlink()
        self.assertEqual((self.value(), self.entries()), (42, {program}))

    def test_edits_count_even_if_sizes_and_times_stay(self) -> None:
        main = self.write("main.qopt", IMPORTING + " + 10")
        self.write("tools.qopt", "import inner\nfn f() -> int { g() }")
        inner = self.write("inner.qopt", "fn g() -> int { 1 }")
        self.assertEqual((self.value(), self.value()), (11, 11))
        for path, old, new, expected in ((inner, "1", "2", 12), (main, "10", "30", 32)):
            before = path.stat()
            path.write_text(path.read_text().replace(old, new))
            os.utime(path, ns=(before.st_atime_ns, before.st_mtime_ns))
            self.assertEqual(self.value(), expected)
        inner.write_text("fn g() -> int { true + }")
        self.assertIn("inner.qopt:1", self.qopt("check", "main.qopt").stderr)
        inner.unlink()
        self.assertIn("there is no module 'inner'", self.qopt("run", "main.qopt").stderr)

    def test_imports_are_looked_up_again(self) -> None:
        self.write("main.qopt", IMPORTING)
        self.module_in("a", 1)
        self.module_in("b", 2)
        self.assertEqual(self.value("--import-path=a"), 1)
        self.assertEqual(self.value("--import-path=b"), 2)
        self.assertEqual(self.value(QOPT_PATH="a:b"), 1)
        self.assertEqual(self.value(QOPT_PATH="b:a"), 2)
        self.assertEqual(self.value(QOPT_PATH="c:b"), 2)
        self.module_in("c", 3)
        self.assertEqual(self.value(QOPT_PATH="c:b"), 3)
        self.module_in(".", 4)
        self.assertEqual(self.value(QOPT_PATH="c:b"), 4)

    def test_a_link_that_becomes_a_copy_is_another_module(self) -> None:
        self.write("main.qopt", 'import "a.qopt" as a\nimport "b.qopt" as b\nreport value = 1')
        self.write("a.qopt", 'print("loaded")')
        (self.folder / "b.qopt").symlink_to("a.qopt")
        self.assertEqual(self.qopt("run", "main.qopt").stderr, "loaded\n")
        (self.folder / "b.qopt").unlink()
        self.write("b.qopt", 'print("loaded")')
        self.assertEqual(self.qopt("run", "main.qopt").stderr, "loaded\n" * 2)

    def test_a_run_and_its_tests_have_different_code(self) -> None:
        self.write("main.qopt", 'report value = 1\ntest "wrong" { assert 1 == 2 }')
        for _ in range(2):
            self.assertEqual(self.value(), 1)
            ended = self.qopt("test", "main.qopt")
            self.assertEqual(ended.returncode, 1)
            self.assertIn("main.qopt:2", ended.stderr)

    def test_a_damaged_or_misplaced_entry_is_replaced(self) -> None:
        self.write("main.qopt", "report value = 123")
        self.write("other.qopt", "report value = 456")
        self.assertEqual((self.value(), self.value(program="other.qopt")), (123, 456))
        entry = self.entry_with("= 123")
        whole, other = entry.read_bytes(), self.entry_with("= 456").read_bytes()
        for content in (b"", whole[:65], whole[:-1], whole.replace(b"\x7b", b"\x7c"), other):
            entry.write_bytes(content)
            self.assertEqual((self.value(), entry.read_bytes()), (123, whole))

    def test_messages_and_dumps_are_the_same_warm_as_cold(self) -> None:
        self.write("main.qopt", FAILING)
        self.write("tools.qopt", PICK)
        self.assertEqual(self.value("--set=at=1"), 7)
        for flags, expected in (
            (["--set=at=2"], r"main.qopt:3:.*look here(.|\n)*tools.qopt:2:(.|\n)*main.qopt:4:"),
            (["--set=at=x"], "main.qopt:2:.*cannot set 'at'"),
            ([], "main.qopt:2:.*has no value"),
            (["--set=at=0", "--dump-ir=qopt", "--dump-ir=llvm"], "func.func(.|\n)*llvm.func"),
        ):
            warm = self.qopt("run", "main.qopt", *flags).stderr
            self.assertEqual(warm, self.qopt("run", "main.qopt", *flags, QOPT_CACHE="").stderr)
            self.assertRegex(warm, expected)


if __name__ == "__main__":
    unittest.main()
