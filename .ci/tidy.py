"""Runs clang-tidy on each source file that has changed since it last passed.

A pass is remembered under a hash of the file, the project headers that it includes, its flags and
clang-tidy's version and settings. The build must be up to date, since Ninja lists the headers.
"""

import hashlib
import json
import os
import re
import shlex
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from tempfile import TemporaryDirectory

ROOT = Path(__file__).resolve().parent.parent
BUILD = ROOT / "build"
CACHE = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "qopt" / "tidy"
# Version 22 does not walk the system's headers, which takes most of version 19's time.
VERSION = 22 if shutil.which("clang-tidy-22") else 19
TIDY = f"clang-tidy-{VERSION}"
# The build's own compiler has judged the warnings.
QUIET = ["-w", "-Wno-error"]

Entry = dict[str, str]


def output_of(entry: Entry) -> str:
    words = shlex.split(entry["command"])
    return words[words.index("-o") + 1]


def marker_of(entry: Entry, settings: bytes) -> Path:
    command = ["ninja", "-C", str(BUILD), "-t", "deps", output_of(entry)]
    listing = subprocess.check_output(command, text=True)
    inputs = {(BUILD / line.strip()).resolve() for line in listing.splitlines() if line[:1] == " "}
    digest = hashlib.sha256(settings + entry["command"].replace(str(ROOT), "").encode())
    for path in sorted(inputs | {Path(entry["file"])}):
        if path.is_relative_to(ROOT) and path.suffix != ".pch":
            digest.update(path.read_bytes())
    return CACHE / digest.hexdigest()


def flags_of(entry: Entry, headers: Path) -> list[str]:
    """A precompiled header suits only the version that made it, so ours are in `headers`."""
    words = shlex.split(entry["command"])
    return QUIET + [
        str(headers / Path(word).parent.name) if word.endswith(".pch") else word
        for word in words[1 : words.index("-o")]
    ]


def precompile(entry: Entry, headers: Path) -> None:
    output = headers / Path(output_of(entry)).parent.name
    flags = flags_of(entry, headers)
    subprocess.check_call([f"clang++-{VERSION}", *flags, "-o", output, "-c", entry["file"]])


def passes(entry: Entry, marker: Path, headers: Path) -> bool:
    command = [TIDY, "--quiet", entry["file"], "--", *flags_of(entry, headers)]
    outcome = subprocess.run(command, capture_output=True, text=True, check=False)
    if outcome.returncode == 0:
        marker.touch()
    else:
        print(outcome.stdout or outcome.stderr, flush=True)
    return outcome.returncode == 0


def main() -> int:
    """An argument is a pattern that picks the files."""
    CACHE.mkdir(parents=True, exist_ok=True)
    settings = subprocess.check_output([TIDY, "--version"]) + (ROOT / ".clang-tidy").read_bytes()
    entries = json.loads((BUILD / "compile_commands.json").read_text())
    sources = [
        entry
        for entry in entries
        if not Path(entry["file"]).is_relative_to(BUILD)
        and re.search("|".join(sys.argv[1:]), entry["file"])
    ]
    with TemporaryDirectory() as folder, ThreadPoolExecutor(len(os.sched_getaffinity(0))) as pool:
        markers = pool.map(lambda entry: marker_of(entry, settings), sources)
        changed = [each for each in zip(sources, markers, strict=True) if not each[1].exists()]
        needed = [
            header
            for header in entries
            if output_of(header).endswith(".pch")
            and any(output_of(header) in entry["command"] for entry, _ in changed)
        ]
        list(pool.map(lambda entry: precompile(entry, Path(folder)), needed))
        outcomes = pool.map(lambda each: passes(each[0], each[1], Path(folder)), changed)
        failures = list(outcomes).count(False)
    print(f"clang-tidy: {len(sources) - failures} of {len(sources)} files pass")
    return 0 if sources and not failures else 1


if __name__ == "__main__":
    sys.exit(main())
