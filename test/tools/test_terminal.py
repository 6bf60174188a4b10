"""Progress on a terminal, and signals."""

import json
import os
import pty
import signal
import subprocess
import unittest

from support import InFolder

ENDLESS = """import std.qaoa
import std.random
method endless(H: hamiltonian) {
  iterate round in 0..1_000_000_000 {
    yield qaoa(H, p = 1)
    if round == 0 { print("started") }
  }
}
solve sherrington_kirkpatrick(12, seed = 1) with endless()
"""
LONG_COMPILE = """import std.qaoa
let H = sum(normal() * Z[i] * Z[j] for i in 0..60 for j in 0..i)
print("started")
let found = sample(layers(H, [0.2], [-0.3]), 1)
"""


class Terminal(InFolder):
    def start(self, errors, **variables):
        words = os.environ["QOPT"], "run", self.write("endless.qopt", ENDLESS), "--json"
        environment = os.environ | {"TERM": "xterm", "NO_COLOR": ""} | variables
        return self.enterContext(
            subprocess.Popen(
                [*words, "--time-limit=100"], stdout=subprocess.PIPE, stderr=errors, env=environment
            )
        )

    def test_progress_shows_the_best_and_the_time_left(self):
        for no_colour in ("", "1"):
            ours, theirs = pty.openpty()
            child = self.start(theirs, NO_COLOR=no_colour)
            os.close(theirs)
            shown = b""
            while b" left" not in shown:
                shown += os.read(ours, 4096)
            child.send_signal(signal.SIGINT)
            self.assertEqual(json.loads(child.communicate()[0])["stopped"], "interrupt")
            os.close(ours)
            self.assertRegex(shown, rb"round \d+ of 1\S+, best -\d+.*, up to .* left")
            self.assertEqual(b"\033[36m" in shown, not no_colour)

    def test_a_pipe_gets_no_progress_and_a_termination_keeps_the_result(self):
        child = self.start(subprocess.PIPE)
        self.assertEqual(child.stderr.readline(), b"started\n")
        with self.assertRaises(subprocess.TimeoutExpired):
            child.wait(1.5)
        child.terminate()
        output, errors = child.communicate()
        self.assertEqual(
            (errors, json.loads(output)["feasible"], child.returncode), (b"", True, 130)
        )

    def test_an_interrupt_ends_a_search_that_would_take_an_hour(self):
        program = self.write("long.qopt", LONG_COMPILE)
        flags = "--device=heavy-hex:100", "--effort=10000", "-o", self.folder / "out", "--json"
        words = os.environ["QOPT"], "compile", program, *flags
        child = self.enterContext(
            subprocess.Popen(words, stdout=subprocess.PIPE, stderr=subprocess.PIPE)
        )
        self.addCleanup(child.kill)
        self.assertEqual(child.stderr.readline(), b"started\n")
        with self.assertRaises(subprocess.TimeoutExpired):
            child.wait(1)
        child.send_signal(signal.SIGINT)
        self.assertEqual((child.wait(60), child.stderr.read().count(b"error")), (130, 0))


if __name__ == "__main__":
    unittest.main()
