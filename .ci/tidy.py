"""Runs clang-tidy on each source file that has changed since it last passed.

A pass is remembered under a hash of the file, the project headers that it includes, its flags and
clang-tidy's version and settings. The build must be up to date, since Ninja lists the headers.
"""

import hashlib
import json
import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
BUILD = ROOT / "build"
CACHE = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "qopt" / "tidy"
TIDY = "clang-tidy-19"


def fingerprint(entry: dict[str, str], settings: bytes) -> str:
    words = entry["command"].split()
    listing = subprocess.check_output(
        ["ninja", "-C", BUILD, "-t", "deps", words[words.index("-o") + 1]], text=True
    )
    inputs = {(BUILD / line.strip()).resolve() for line in listing.splitlines() if line[:1] == " "}
    digest = hashlib.sha256(settings + entry["command"].replace(str(ROOT), "").encode())
    for path in sorted(inputs | {Path(entry["file"])}):
        if path.is_relative_to(ROOT):
            digest.update(path.read_bytes())
    return digest.hexdigest()


def passes(entry: dict[str, str], settings: bytes) -> bool:
    marker = CACHE / fingerprint(entry, settings)
    if marker.exists():
        return True
    outcome = subprocess.run(
        [TIDY, "--quiet", "-p", BUILD, entry["file"]], capture_output=True, text=True, check=False
    )
    if outcome.returncode == 0:
        marker.touch()
    else:
        print(outcome.stdout or outcome.stderr, flush=True)
    return outcome.returncode == 0


def main() -> int:
    CACHE.mkdir(parents=True, exist_ok=True)
    settings = subprocess.check_output([TIDY, "--version"]) + (ROOT / ".clang-tidy").read_bytes()
    entries = [
        entry
        for entry in json.loads((BUILD / "compile_commands.json").read_text())
        if not Path(entry["file"]).is_relative_to(BUILD)
    ]
    with ThreadPoolExecutor(len(os.sched_getaffinity(0))) as pool:
        outcomes = list(pool.map(lambda entry: passes(entry, settings), entries))
    print(f"clang-tidy: {sum(outcomes)} of {len(outcomes)} files pass")
    return 0 if outcomes and all(outcomes) else 1


if __name__ == "__main__":
    sys.exit(main())
