"""How many threads a run takes, and that they need nothing of the machine."""

import json
import os
import resource
import subprocess
import sys
import unittest

from support import InFolder

PROGRAM = """import std.classical
problem P { spin s[3]; minimize 2 * s[0] * s[1] - 0.5 * s[1] + 1.25 * s[1] * s[2] }
solve P with anneal(shots = 64)"""
ASK_FOR_THREADS = """import ctypes, sys
print(ctypes.CDLL(sys.argv[1])._ZN4qopt16availableThreadsEv())"""


class Threads(InFolder):
    def test_threads_need_no_file(self):
        ended = subprocess.run(
            [os.environ["QOPT"], "run", self.write("chain.qopt", PROGRAM), "--json", "--threads=2"],
            env=os.environ | {"QOPT_CACHE": ""},
            preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (16, 16)),
            capture_output=True,
            text=True,
        )
        self.assertEqual((ended.returncode, ended.stderr), (0, ""))
        self.assertEqual(json.loads(ended.stdout)["objective"], -3.75)

    @unittest.skipIf("QOPT_SANITIZED" in os.environ, "Python cannot load the instrumented library")
    def test_the_default_follows_the_job_script(self):
        library = os.path.join(os.path.dirname(os.environ["QOPT"]), "..", "lib", "libqopt.so")
        one_core = {min(os.sched_getaffinity(0))}
        for setting, threads in (("", 1), ("5", 5), ("3,2", 3), ("many", 1), ("-2", 1)):
            found = subprocess.check_output(
                [sys.executable, "-c", ASK_FOR_THREADS, library],
                env=os.environ | {"OMP_NUM_THREADS": setting},
                preexec_fn=lambda: os.sched_setaffinity(0, one_core),
            )
            self.assertEqual(int(found), threads, setting)


if __name__ == "__main__":
    unittest.main()
