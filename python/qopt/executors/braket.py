"""Amazon Braket's devices and simulators."""

import json
import math
import os
import re
from collections import Counter
from pathlib import Path
from typing import Any

from qopt.executors.protocol import ALL_COUPLED, Counts, Executor, Job, JobFailed, Share

# Braket's published quotas for one task. No device document holds them.
MOST_GATE_SHOTS = {"ionq": 1_000_000}
MOST_GATES = {"rigetti": 20_000, "iqm": 20_000}


def _gate_count(job: Job) -> int:
    return sum("$" in line and "measure" not in line for line in job.text.splitlines())


def _plain(job: Job) -> str:
    """Without the verbatim box, and on a register whose qubit i is measured into bit i."""
    places = {qubit: place for place, qubit in enumerate(job.qubits)}
    text = re.sub(
        r"\$(\d+)", lambda found: f"q[{places.setdefault(int(found[1]), len(places))}]", job.text
    )
    declaration = f"qubit[{len(places)}] q;\n"
    return text.replace("#pragma braket verbatim\nbox {\n", declaration).replace("\n}\n", "\n")


class BraketExecutor(Executor):
    """Runs on an `AwsDevice`, a `LocalSimulator` or a `LocalEmulator`.

    `document` is a device's capabilities as JSON, for a local stand-in for that device.
    """

    def __init__(self, device: Any, document: str | None = None) -> None:
        self._device = device
        self._is_remote = hasattr(device, "arn")
        self._document = document
        self._known: dict[str, Any] = {}

    def _capabilities(self) -> dict[str, Any]:
        if not self._known:
            self._known = json.loads(self._document or self._device.properties.json())
        return self._known

    def _is_simulator(self) -> bool:
        return "nativeGateSet" not in self._capabilities()["paradigm"]

    def describe(self) -> dict[str, Any]:
        fewest, most = self._capabilities()["service"]["shotsRange"]
        return {
            "emit": "braket",
            "min_shots": max(fewest, 1),
            "max_shots": most,
            "max_circuits": 100,
            # A subclass with a `run` of its own expects it to be called.
            "keeps_jobs": self._is_remote and type(self).run is BraketExecutor.run,
        }

    def save_device(self, folder: str | os.PathLike[str]) -> str:
        if self._document is None and self._is_remote:
            self._device.refresh_metadata()
            self._known = {}
        if self._is_simulator():
            width = self._capabilities()["paradigm"]["qubitCount"]
            return f"all:{width}" if self._is_remote else ALL_COUPLED
        path = Path(folder, f"{Path(self._device.name).name}.json")
        path.write_text(json.dumps(self._capabilities()))
        return str(path)

    def _shares_of(self, place: int, job: Job) -> list[Share]:
        capabilities = self._capabilities()
        # Such as braket.device_schema.ionq.ionq_device_capabilities.
        vendor = capabilities["braketSchemaHeader"]["name"].split(".")[-2]
        fewest, gates = max(capabilities["service"]["shotsRange"][0], 1), max(_gate_count(job), 1)
        gate_shots = MOST_GATE_SHOTS.get(vendor, math.inf)
        if gates > (most_gates := min(MOST_GATES.get(vendor, math.inf), gate_shots / fewest)):
            raise ValueError(f"a circuit has {gates} gates, but {vendor} takes {most_gates:.0f}")
        tasks = math.ceil(job.shots / int(min(gate_shots / gates, job.shots)))
        sizes = [job.shots // tasks + (task < job.shots % tasks) for task in range(tasks)]
        return [Share(place, size, max(size, fewest)) for size in sizes]

    def plan_jobs(self, jobs: list[Job]) -> list[list[Share]]:
        shares = [share for place, job in enumerate(jobs) for share in self._shares_of(place, job)]
        return [[share] for share in shares] if self.describe().get("keeps_jobs") else [shares]

    def _start(self, job: Job) -> Any:
        from braket.circuits import Circuit

        action = self._capabilities()["action"].get("braket.ir.openqasm.program", {})
        is_rewired = self._is_remote and action.get("disabledQubitRewiringSupported")
        extras = {"disable_qubit_rewiring": True} if is_rewired else {}
        circuit = Circuit.from_ir(_plain(job) if self._is_simulator() else job.text)
        return self._device.run(circuit, shots=job.shots, **extras)

    def _counts_of(self, result: Any, job: Job) -> Counts:
        """Braket's columns follow its own list of qubits."""
        qubits = range(len(job.qubits)) if self._is_simulator() else job.qubits
        columns = [list(result.measured_qubits).index(qubit) for qubit in reversed(qubits)]
        counts: Counter[str] = Counter()
        for key, count in result.measurement_counts.items():
            counts["".join(key[column] for column in columns)] += int(count)
        return counts

    def _task(self, job_id: str) -> Any:
        from braket.aws import AwsQuantumTask

        return AwsQuantumTask(job_id, self._device.aws_session, quiet=True)

    def submit_job(self, jobs: list[Job]) -> str:
        (job,) = jobs
        return str(self._start(job).id)

    def collect_job(self, job_id: str, jobs: list[Job]) -> list[Counts] | None:
        task = self._task(job_id)
        metadata = task.metadata()
        if metadata["status"] in task.NO_RESULT_TERMINAL_STATES:
            raise JobFailed(metadata.get("failureReason") or metadata["status"].lower())
        is_done = metadata["status"] in task.RESULTS_READY_STATES
        return [self._counts_of(task.result(), jobs[0])] if is_done else None

    def cancel_job(self, job_id: str) -> None:
        self._task(job_id).cancel()

    def run(self, jobs: list[Job]) -> list[Counts]:
        # Every task is queued before the first is waited for.
        tasks = [self._start(job) for job in jobs]
        results = [task.result() for task in tasks]
        # No counts for a failed task, so that the answers of the others are kept.
        return [
            {} if result is None else self._counts_of(result, job)
            for result, job in zip(results, jobs, strict=True)
        ]
