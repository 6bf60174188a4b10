"""LLVM's OpenMP runtime dies if its file in /dev/shm is damaged or has no room. qopt must not."""

import json
import os
import resource
import subprocess
import unittest
from pathlib import Path

from support import InFolder

PROGRAM = """import std.classical
problem P { spin s[3]; minimize 2 * s[0] * s[1] - 0.5 * s[1] + 1.25 * s[1] * s[2] }
solve P with anneal(shots = 64)"""
THREAD_FLAGS = [], ["--threads=1"], ["--threads=2"]
WARNING = "runs on one thread"


def registration(process):
    return Path(f"/dev/shm/__KMP_REGISTERED_LIB_{process}_{os.getuid()}")


class Threads(InFolder):
    def solve(self, flags, prepare=None, launcher=()):
        """Checks the answer. Gives standard error, and whether the runtime's file is left."""
        program = self.write("chain.qopt", PROGRAM)
        process = subprocess.Popen(
            [*launcher, os.environ["QOPT"], "run", program, "--json", *flags],
            env=os.environ | {"QOPT_CACHE": ""},
            preexec_fn=prepare,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            text=True,
        )
        output, errors = process.communicate()
        is_left = registration(process.pid).exists()
        registration(process.pid).unlink(missing_ok=True)
        self.assertEqual(process.returncode, 0, errors)
        self.assertEqual(json.loads(output)["objective"], -3.75)
        return errors, is_left

    def test_an_unwritten_file_of_an_earlier_process_with_the_same_id(self):
        for size in (0, 1024):
            for flags in THREAD_FLAGS:
                with self.subTest(size=size, flags=flags):
                    errors, _ = self.solve(
                        flags, lambda size=size: registration(os.getpid()).write_bytes(bytes(size))
                    )
                    self.assertEqual(errors, "")

    def test_a_cap_on_file_size_leaves_no_file_for_a_later_process(self):
        def cap_files():
            registration(os.getpid()).unlink(missing_ok=True)
            resource.setrlimit(resource.RLIMIT_FSIZE, (16, 16))

        for flags in THREAD_FLAGS:
            with self.subTest(flags=flags):
                errors, is_left = self.solve(flags, cap_files)
                self.assertEqual((WARNING in errors, is_left), (flags != ["--threads=1"], False))

    def test_full_shared_memory(self):
        fill = 'mount -t tmpfs -o size=4k none /dev/shm && echo > /dev/shm/all && exec "$@"'
        launcher = "unshare", "--map-root-user", "--mount", "sh", "-c", fill, "sh"
        if subprocess.run([*launcher, "true"], capture_output=True).returncode != 0:
            self.skipTest("this system allows no private mount")
        for flags in THREAD_FLAGS:
            with self.subTest(flags=flags):
                errors, _ = self.solve(flags, launcher=launcher)
                self.assertEqual(WARNING in errors, flags != ["--threads=1"])


if __name__ == "__main__":
    unittest.main()
