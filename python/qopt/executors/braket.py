"""Amazon Braket's devices and simulators."""

import json
import os
from collections import Counter
from pathlib import Path
from typing import Any

from qopt.executors.protocol import ALL_COUPLED, Executor, Job


def _counts_of(result: Any, job: Job) -> dict[str, int]:
    """Braket's columns follow its own list of qubits."""
    columns = [list(result.measured_qubits).index(qubit) for qubit in reversed(job.qubits)]
    counts: Counter[str] = Counter()
    for key, count in result.measurement_counts.items():
        counts["".join(key[column] for column in columns)] += int(count)
    return counts


class BraketExecutor(Executor):
    """Runs on an `AwsDevice`, a `LocalSimulator` or a `LocalEmulator`.

    `document` is a device's capabilities as JSON, for a local stand-in for that device.
    """

    def __init__(self, device: Any, document: str | None = None) -> None:
        self._device = device
        self._is_remote = hasattr(device, "arn")
        self._document = document

    def _capabilities(self) -> dict[str, Any]:
        if self._document is None and self._is_remote:
            self._device.refresh_metadata()
        capabilities: dict[str, Any] = json.loads(self._document or self._device.properties.json())
        return capabilities

    def describe(self) -> dict[str, Any]:
        fewest, most = self._capabilities()["service"]["shotsRange"]
        return {
            "emit": "braket",
            "min_shots": max(fewest, 1),
            "max_shots": most,
            "max_circuits": 100,
        }

    def save_device(self, folder: str | os.PathLike[str]) -> str:
        capabilities = self._capabilities()
        if "nativeGateSet" not in capabilities["paradigm"]:
            return ALL_COUPLED
        path = Path(folder, f"{Path(self._device.name).name}.json")
        path.write_text(json.dumps(capabilities))
        return str(path)

    def run(self, jobs: list[Job]) -> list[dict[str, int]]:
        from braket.circuits import Circuit

        extras = {"disable_qubit_rewiring": True} if self._is_remote else {}
        # Every task is queued before the first is waited for.
        tasks = [
            self._device.run(Circuit.from_ir(job.text), shots=job.shots, **extras) for job in jobs
        ]
        results = [task.result() for task in tasks]
        if any(result is None for result in results):
            raise RuntimeError("a Braket task has failed or was cancelled")
        return [_counts_of(result, job) for result, job in zip(results, jobs, strict=True)]
