"""Runs fuzzers side by side, each in a folder of its own that keeps its corpus and findings."""

import argparse
import os
import resource
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

from seeds import ROOT, SEEDS, encoded

BUILD = ROOT / "build" / "sanitize"
FUZZERS = {name: fuzzer for fuzzer, seeds in SEEDS.items() for name in seeds}
# The system's MLIR and ANTLR are not instrumented, so they leave no marks on what they reuse.
SANITIZER = {"ASAN_OPTIONS": "allow_user_poisoning=0", "UBSAN_OPTIONS": "print_stacktrace=1"}


def passes(name, seconds):
    folder = BUILD / "runs" / name
    (folder / "corpus").mkdir(parents=True, exist_ok=True)
    for number, seed in enumerate(SEEDS[FUZZERS[name]][name]):
        (folder / "corpus" / f"seed{number}").write_bytes(encoded(seed))
    # A short file may declare 2^24 variables, which takes a while and some gigabytes.
    flags = "-max_len=4096", "-timeout=120", "-rss_limit_mb=8000"
    # libFuzzer's own limit counts the time in which a busy machine does not run it.
    limit = "prlimit", f"--cpu={seconds}:{seconds + 5}", "--core=0"
    with (folder / "log").open("w") as log:
        command = *limit, BUILD / "bin" / f"fuzz-{FUZZERS[name]}", "corpus", *flags
        ended = subprocess.run(command, cwd=folder, env=os.environ | SANITIZER, stderr=log)
    passed = ended.returncode == -signal.SIGXCPU
    print(f"{name}: {'no finding' if passed else f'see {folder}'}", flush=True)
    return passed


if __name__ == "__main__":
    parser = argparse.ArgumentParser(prog="./dev fuzz", description=__doc__)
    parser.add_argument("names", nargs="*", help=f"any of {', '.join(FUZZERS)}; all by default")
    parser.add_argument("--seconds", type=int, default=300, help="of processor time, for each")
    arguments = parser.parse_args()
    if unknown := set(arguments.names) - set(FUZZERS):
        parser.error(f"there is no fuzzer {min(unknown)}")
    # The front end recurses, and qopt itself gives it a large stack.
    resource.setrlimit(
        resource.RLIMIT_STACK, (256 << 20, resource.getrlimit(resource.RLIMIT_STACK)[1])
    )
    with ThreadPoolExecutor(len(os.sched_getaffinity(0))) as pool:
        names = arguments.names or FUZZERS
        sys.exit(not all(list(pool.map(lambda name: passes(name, arguments.seconds), names))))
