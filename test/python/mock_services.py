"""Services that keep their jobs in a folder, so that they outlive a run, and executors for them.

Use: python mock_services.py plain|braket FOLDER [DEVICE.json]

Counts depend on the circuit and its shots alone. The file `plan.json` in the folder may have:
`queued`, `failed`, `short` or `lost` with the numbers of such jobs, and `kill` with an event's
number, a signal for the run, and whether the executor dies with it.
"""

import collections
import json
import os
import random
import re
import signal
import sys
import time
from pathlib import Path

from qopt.executors import BraketExecutor, Executor, JobFailed, Share


class Store:
    def __init__(self, folder):
        self.folder = Path(folder)
        self.plan = json.loads((self.folder / "plan.json").read_text())
        self.events = 0
        self.polls = collections.Counter()

    def event(self):
        self.events += 1
        when, number, dies_too = self.plan.get("kill", (0, 0, False))
        if self.events == when:
            os.kill(int(os.environ["RUN"]), number)
            if dies_too:
                os.kill(os.getpid(), signal.SIGKILL)
            time.sleep(0.5 * (number == signal.SIGINT))

    def log(self, *words):
        with (self.folder / "log").open("a") as log:
            print(*words, file=log)

    def jobs(self):
        path = self.folder / "jobs"
        return [json.loads(line) for line in path.read_text().splitlines()] if path.exists() else []

    def create(self, circuits):
        """Each is a text and its shots."""
        number = len(self.jobs())
        with (self.folder / "jobs").open("a") as jobs:
            print(json.dumps(circuits), file=jobs)
        return number

    def state(self, number):
        self.polls[number] += 1
        if self.polls[number] <= self.plan.get("lost", {}).get(str(number), 0):
            raise ConnectionError("the poll was lost")
        if (self.folder / f"cancelled{number}").exists():
            return "CANCELLED"
        if number in self.plan.get("queued", ()) or self.polls[number] <= number % 2:
            return "QUEUED"
        return "FAILED" if number in self.plan.get("failed", ()) else "COMPLETED"

    def cancel(self, number):
        (self.folder / f"cancelled{number}").touch()

    def rows(self, number, text, shots, width):
        draw = random.Random(f"{text}{shots}")
        shots -= number in self.plan.get("short", ())
        return [[int(draw.random() < 0.3) for _ in range(width)] for _ in range(shots)]


class PlainExecutor(Executor):
    def __init__(self, store):
        self.store = store

    def describe(self):
        return {"min_shots": 8, "max_shots": 30, "keeps_jobs": True}

    def save_device(self, folder):
        return "all:9"

    def run(self, jobs):
        raise AssertionError("an executor that keeps jobs is not asked to run them")

    def plan_jobs(self, jobs):
        shares = [Share(place, job.shots, job.shots) for place, job in enumerate(jobs)]
        return [shares[first : first + 2] for first in range(0, len(shares), 2)]

    def submit_job(self, jobs):
        self.store.event()
        number = self.store.create([(job.text, job.shots) for job in jobs])
        self.store.event()
        self.store.log("returned", number)
        return f"job-{number}"

    def collect_job(self, job_id, jobs):
        self.store.event()
        number = int(job_id.removeprefix("job-"))
        if (state := self.store.state(number)) in ("FAILED", "CANCELLED"):
            raise JobFailed(state.lower())
        if state == "QUEUED":
            return None
        return [
            collections.Counter(
                "".join(map(str, row)) for row in self.store.rows(number, *sent, len(job.qubits))
            )
            for sent, job in zip(self.store.jobs()[number], jobs, strict=True)
        ]

    def cancel_job(self, job_id):
        self.store.cancel(int(job_id.removeprefix("job-")))


class BraketService:
    """Stands in for an `AwsSession` under Braket's real client, and runs nothing."""

    region = "us-east-1"

    def __init__(self, store, document):
        self.store, self.document = store, document
        vendor = json.loads(document)["braketSchemaHeader"]["name"].split(".")[-2]
        self.arn = f"arn:aws:braket:us-east-1::device/qpu/{vendor}/mock"

    def default_bucket(self):
        return "bucket"

    def get_device(self, arn):
        names = {"deviceName": "mock", "providerName": "mock", "deviceType": "QPU"}
        return names | {"deviceStatus": "ONLINE", "deviceCapabilities": self.document}

    def create_quantum_task(self, **request):
        number = self.store.create([(json.loads(request["action"])["source"], request["shots"])])
        return f"arn:aws:braket:us-east-1:1:quantum-task/{number}"

    def get_quantum_task(self, arn):
        number = int(arn.rpartition("/")[2])
        return {
            "status": self.store.state(number),
            "failureReason": "an ion escaped",
            "outputS3Bucket": "bucket",
            "outputS3Directory": str(number),
            "actionMetadata": {"actionType": "braket.ir.openqasm.program"},
        }

    def cancel_quantum_task(self, arn):
        self.store.cancel(int(arn.rpartition("/")[2]))

    def retrieve_s3_object_body(self, bucket, key):
        number = int(key.partition("/")[0])
        ((text, shots),) = self.store.jobs()[number]
        qubits = sorted(map(int, re.findall(r"measure (?:\$|q\[)(\d+)", text)))
        header = {"name": "braket.task_result.gate_model_task_result", "version": "1"}
        action = {"name": "braket.ir.openqasm.program", "version": "1"}
        return json.dumps(
            {
                "braketSchemaHeader": header,
                "measurements": self.store.rows(number, text, shots, len(qubits)),
                "measuredQubits": qubits,
                "taskMetadata": {"id": str(number), "shots": shots, "deviceId": self.arn},
                "additionalMetadata": {"action": {"braketSchemaHeader": action, "source": text}},
            }
        )


def braket_executor(store, document):
    from braket.aws import AwsDevice

    service = BraketService(store, document)
    return BraketExecutor(AwsDevice(service.arn, service))


if __name__ == "__main__":
    kind, folder, *device = sys.argv[1:]
    if kind == "plain":
        PlainExecutor(Store(folder)).serve()
    else:
        braket_executor(Store(folder), Path(*device).read_text()).serve()
