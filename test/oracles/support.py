"""What the tests against other tools share: running qopt, and finding the public data."""

import json
import os
import subprocess
import tempfile
import unittest
from pathlib import Path

EXAMPLES = Path(__file__).resolve().parents[2] / "examples"
MPIRUN = ["mpirun", "--allow-run-as-root", "--oversubscribe", "--mca", "btl", "self,vader"]
MPIRUN += ["-x", "LSAN_OPTIONS=detect_leaks=0"]  # Open MPI has leaks of its own.
DATA = Path(os.environ["QOPT_DATA_DIR"])
SKIPPED = 77


def qopt(*arguments):
    return json.loads(subprocess.check_output([os.environ["QOPT"], *map(str, arguments), "--json"]))


def output(*words, status=0, **options):
    """What a command prints, or its errors if it is meant to fail with `status`."""
    ended = subprocess.run(words, capture_output=True, text=True, **options)
    assert ended.returncode == status, f"{words}\n{ended.stdout}{ended.stderr}"
    return ended.stderr if status else ended.stdout


class InFolder(unittest.TestCase):
    def setUp(self):
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))

    def write(self, name, text):
        (self.folder / name).write_text(text)
        return self.folder / name

    def write_model(self, terms):
        return self.write("model.json", json.dumps({str(spins): c for spins, c in terms.items()}))

    def compile(self, program, *flags):
        """Gives the circuit's text and its manifest."""
        manifest = qopt("compile", program, "-o", self.folder / "out", *flags)
        self.assertEqual(json.loads((self.folder / "out.json").read_text()), manifest)
        return (self.folder / "out").read_text(), manifest


class Programs(InFolder):
    def reports(self, text, *flags):
        return qopt("run", self.write("program.qopt", text), *flags)["reports"]

    def error(self, text, *flags, command="run"):
        done = subprocess.run(
            [os.environ["QOPT"], command, self.write("program.qopt", text), *map(str, flags)],
            capture_output=True,
            text=True,
            check=False,
        )
        self.assertEqual(done.returncode, 1, done.stderr)
        self.assertRegex(done.stderr, r"program\.qopt:\d+")
        return done.stderr


def main_with_data():
    if not DATA.is_dir():
        print(f"there is no public data in {DATA}")
        raise SystemExit(1 if "CI" in os.environ else SKIPPED)
    unittest.main()
