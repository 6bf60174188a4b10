"""The executor's side of the protocol."""

import json
import os
import shutil
import sys
import tempfile
import weakref
from abc import ABC, abstractmethod
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import dataclass
from typing import Any, TextIO

HEARTBEAT_SECONDS = 20
# For simulators, which take any circuit.
ALL_COUPLED = "all:1024"


@dataclass(frozen=True)
class Job:
    text: str
    shots: int
    qubits: list[int]
    """The physical qubit of each classical bit."""


class Executor(ABC):
    """Give one to `qopt.run(..., executor=)`, or `serve` it in a process for `--executor`."""

    @abstractmethod
    def describe(self) -> dict[str, Any]:
        """Its `emit` format and its limits."""

    @abstractmethod
    def save_device(self, folder: str | os.PathLike[str]) -> str:
        """Writes the device's present calibration there, and gives what `--device` takes."""

    @abstractmethod
    def run(self, jobs: list[Job]) -> list[dict[str, int]]:
        """The counts of each, with bit 0 rightmost."""

    def answer(self, line: str) -> str:
        request = json.loads(line)
        if request["type"] == "hello":
            folder = tempfile.mkdtemp()
            weakref.finalize(self, shutil.rmtree, folder, ignore_errors=True)
            device = self.save_device(folder)
            return json.dumps({"protocol": 1, "device": device, **self.describe()})
        jobs = [Job(each["text"], each["shots"], each["qubits"]) for each in request["circuits"]]
        return json.dumps({"id": request["id"], "counts": self.run(jobs)}, default=int)

    def serve(self) -> None:
        """Answers standard input until it ends."""
        with take_standard_output() as replies, ThreadPoolExecutor(1) as pool:
            for line in sys.stdin:
                reply = pool.submit(self.answer, line)
                while not wait([reply], HEARTBEAT_SECONDS).done:
                    print(json.dumps({"status": "waiting"}), file=replies, flush=True)
                failure = reply.exception()
                text = json.dumps({"error": repr(failure)}) if failure else reply.result()
                print(text, file=replies, flush=True)


def take_standard_output() -> TextIO:
    """Whatever a vendor's library prints from now on goes to standard error."""
    sys.stdout.flush()
    replies = os.fdopen(os.dup(1), "w")
    os.dup2(2, 1)
    return replies
