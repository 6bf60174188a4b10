"""The programs that a process keeps, when it is given the same source again."""

import os
import unittest
from unittest.mock import patch

import qopt
from support import InFolder


class RecentPrograms(InFolder):
    def setUp(self) -> None:
        super().setUp()
        self.enterContext(patch.dict(os.environ, QOPT_CACHE=str(self.folder / "cache")))

    def test_the_same_source_is_compiled_once(self) -> None:
        source = "report value = 2 + 40"
        qopt.Program(source=source).run()
        entries = list(self.folder.glob("cache/code/llvmcache-*"))
        self.assertTrue(entries)
        for entry in entries:
            entry.unlink()
        self.assertEqual(qopt.Program(source=source).run().reports, {"value": 42})
        self.assertEqual(list(self.folder.glob("cache/code/llvmcache-*")), [])

    def test_a_program_keeps_the_imports_with_which_it_was_made(self) -> None:
        main = self.write("main.qopt", "import tools\nreport value = f()")
        self.write("tools.qopt", "fn f() -> int { 1 }")
        qopt.run(main)
        cached = qopt.Program(main)
        self.write("tools.qopt", "fn f() -> int { 2 }")
        self.assertEqual(qopt.run(main).reports, {"value": 2})
        self.assertEqual(cached.run().reports, {"value": 1})
        # A dump makes it check its source after all.
        self.assertEqual(cached.run(dump_ir="pauli").reports, {"value": 1})

    def test_a_program_outlives_its_place_among_the_recent_ones(self) -> None:
        first = qopt.Program(source="input at: int\nreport value = [3, 4][at]")
        first.run(at=0)
        for number in range(70):
            found = qopt.Program(source=f"report value = {number}").run()
            self.assertEqual(found.reports, {"value": number})
        self.assertEqual(first.run(at=1).reports, {"value": 4})
        with self.assertRaisesRegex(qopt.QoptError, ":2:"):
            first.run(at=2)


if __name__ == "__main__":
    unittest.main()
