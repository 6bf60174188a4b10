"""./dev and pip where there is no toolchain yet."""

import os
import shutil
import subprocess
import sys
import unittest

from support import EXAMPLES, InFolder

ROOT = EXAMPLES.parent
# It writes something other than micromamba to the file that follows --output.
WRONG_DOWNLOAD = '#!/bin/sh\nwhile [ "$1" != --output ]; do shift; done\necho "exit 0" > "$2"\n'


class NoToolchain(InFolder):
    def failure(self, *words, **environment):
        environment = os.environ | {"QOPT_TOOLS": str(self.folder / "tools")} | environment
        ended = subprocess.run(words, env=environment, capture_output=True, text=True)
        self.assertNotEqual(ended.returncode, 0, ended.stdout)
        return ended.stderr

    def test_pip_says_so_before_it_fetches_or_builds_anything(self):
        building = sys.executable, "-m", "pip", "wheel", "--no-index", "-w", self.folder, ROOT
        self.assertIn("Run './dev setup'", self.failure(*building))
        self.assertEqual(list(self.folder.iterdir()), [])

    def test_a_damaged_micromamba_is_not_kept(self):
        self.write("curl", WRONG_DOWNLOAD).chmod(0o755)
        for tool in ("bash", "dirname", "grep", "mkdir", "nproc", "rm", "sha256sum", "uname"):
            (self.folder / tool).symlink_to(shutil.which(tool))
        message = self.failure(
            ROOT / "dev", "setup", PATH=str(self.folder), QOPT_TOOLCHAIN="conda-forge"
        )
        self.assertIn("has the wrong checksum", message)
        self.assertEqual(list((self.folder / "tools" / "bin").iterdir()), [])


if __name__ == "__main__":
    unittest.main()
