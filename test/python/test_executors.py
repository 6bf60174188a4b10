"""Loops through the vendors' local simulators, and executors that misbehave."""

import json
import os
import shlex
import subprocess
import sys
import threading

import numpy as np
import qopt
from braket.devices import LocalSimulator
from qiskit.primitives import StatevectorSampler
from qiskit_ibm_runtime.fake_provider import FakeFez
from qopt.executors import BraketExecutor, QiskitExecutor
from support import DATA, InFolder, main_with_data
from support import qopt as command

PYTHON = shlex.quote(sys.executable)
CEPHEUS = DATA / "devices" / "rigetti" / "cepheus-1-108q.json"
TERMS = {(0,): 0.3, (1, 2): -1.1, (0, 1, 3): 0.7, (2, 3): 0.45, (4,): -0.6, (3, 4): 0.8}
LOOP = """import std.mcmc
import std.random
solve three_body_chain(6, seed = 1) with qe_mcmc(shots = 7, keep = 2,
  iterations = 4, temperatures = [0.1, 1, 3])
"""
# Its counts depend on the circuit alone. It logs each request, and then misbehaves as it is told.
MOCK = """import collections, json, os, random, signal, sys, time
fault, when, limits = sys.argv[1], int(sys.argv[2]), json.loads(sys.argv[3])
input()
print(json.dumps({"protocol": 1, "device": "all:9"} | limits), flush=True)
for line in sys.stdin:
    request, counts = json.loads(line), []
    for circuit in request["circuits"]:
        draw, width = random.Random(circuit["text"]), len(circuit["qubits"])
        shots = circuit["shots"] + (request["id"] == when) * {"short": -1, "long": 1}.get(fault, 0)
        keys = [f"{draw.getrandbits(width):0{width}b}" for _ in range(shots)]
        counts.append(collections.Counter(keys))
    answer = json.dumps({"id": request["id"], "counts": counts})
    if request["id"] == when:
        if fault == "kill": os.kill(int(os.environ["PARENT"]), signal.SIGKILL)
        if fault in ("kill", "die"): sys.exit(3)
        if fault == "hang": time.sleep(600)
        for _ in range(12 * (fault == "slow")):
            print('{"status": "queued"}', flush=True)
            time.sleep(0.25)
        answer = {"text": "Traceback", "error": '{"error": "no credit"}', "id": '{"id": 99}',
                  "few": json.dumps({"id": when, "counts": []}),
                  "narrow": json.dumps({"id": when, "counts": [{"01": 7}] * len(counts)})
                  }.get(fault, answer)
    with open("log", "a") as log:
        print([circuit["shots"] for circuit in request["circuits"]], file=log)
    print(answer, flush=True)
"""
# Of format 1, as users have stored it.
JOURNAL = """{"format":1,"journal_of_seed":"5"}
{"circuit":"341f95b7760bd41ea3aea671536a0712","shots":3,"bits":2,"checks":[],"counts":{"01":3}}
"""


class Vendors(InFolder):
    def test_both_loops_run_through_both_executors(self):
        model = self.write_model(TERMS)
        optimum = command("solve", model, "--method=exact")["objective"]
        loops = [("bf_dcqo", "--set=rounds=2"), ("qe_mcmc", "--set=iterations=2")]
        for number, device in enumerate(("qiskit local", f"braket {CEPHEUS}")):
            for method, length in loops:
                flags = (
                    f"--method={method}",
                    length,
                    "--set=shots=100",
                    "--effort=0.02",
                    "--seed=1",
                )
                executor = f"--executor={PYTHON} -m qopt.executors {device}"
                result = command(
                    "solve", model, *flags, executor, "--journal", self.folder / f"{method}{number}"
                )
                self.assertAlmostEqual(result["objective"], optimum)
                self.assertEqual(result["stats"]["executed_shots"], result["stats"]["shots"])

    def test_bits_keep_their_order_on_each_device(self):
        program = qopt.Program(
            source="""circuit c() {
              start ry([0.2, 2.9, 1.1, 0.6])
              evolve Z[0] * Z[3] + Z[1] * Z[2] by 0.3 with checks = 1
            }
            report spins = mean_spins(sample(c(), 2000))
            report few = len(sample(c(), 3))"""
        )
        executors = [
            QiskitExecutor(sampler=StatevectorSampler()),
            QiskitExecutor(FakeFez()),
            BraketExecutor(LocalSimulator()),
            BraketExecutor(LocalSimulator(), CEPHEUS.read_text()),
        ]
        for number, executor in enumerate(executors):
            result = program.run(executor=executor, journal=self.folder / str(number), effort=0.02)
            np.testing.assert_allclose(
                result.reports["spins"], np.cos([0.2, 2.9, 1.1, 0.6]), atol=0.2
            )
            self.assertLessEqual(result.reports["few"], 3)

    def test_an_executor_in_the_process_can_be_left_waiting(self):
        release = threading.Event()
        self.addCleanup(release.set)

        class Queued(QiskitExecutor):
            def run(self, jobs):
                release.wait()

        executor = Queued(sampler=StatevectorSampler())
        with self.assertRaisesRegex(qopt.QoptError, "time limit"):
            qopt.solve(TERMS, "dcqo", executor=executor, time_limit=2, journal=self.folder / "j")

    def test_a_saved_device_equals_the_vendors_own_file(self):
        backend = FakeFez()
        saved = QiskitExecutor(backend).save_device(self.folder)
        for kind, document in (("conf", backend.configuration()), ("props", backend.properties())):
            self.write(
                f"{kind}_own.json",
                json.dumps(document.to_dict() | {"backend_name": "fez"}, default=str),
            )
        ours, theirs = (
            qopt.compile(TERMS, device=each, seed=1)
            for each in (saved, self.folder / "conf_own.json")
        )
        self.assertEqual(ours.text, theirs.text)
        self.assertAlmostEqual(
            ours.manifest["estimated_fidelity"], theirs.manifest["estimated_fidelity"]
        )


class Protocol(InFolder):
    def launch(self, *flags, fault="none", when=0, limits=None, program=LOOP):
        self.write("log", "")
        self.write("mock.py", MOCK)
        mock = f"PARENT=$PPID {PYTHON} mock.py {fault} {when} '{json.dumps(limits or {})}'"
        words = [
            "run",
            self.write("loop.qopt", program),
            "--json",
            "--effort=0.01",
            "--executor",
            mock,
        ]
        ended = subprocess.run(
            [os.environ["QOPT"], *words, *flags], cwd=self.folder, capture_output=True, text=True
        )
        result = json.loads(ended.stdout or "{}")
        result.get("stats", {}).pop("seconds", None)
        result.pop("journal", None)
        batches = [json.loads(line) for line in (self.folder / "log").read_text().splitlines()]
        return ended, result, batches

    def test_a_killed_run_resumes_without_paying_twice(self):
        _, unbroken, batches = self.launch("--seed=4")
        self.assertEqual(batches, 4 * [[7, 7, 7]])
        self.assertTrue((self.folder / "qopt-4.journal").exists())

        killed, _, _ = self.launch("--seed=4", "--journal=j", fault="kill", when=3)
        self.assertEqual(killed.returncode, -9)
        with (self.folder / "j").open("a") as journal:
            journal.write('{"circuit":"cut off')
        self.assertEqual(self.launch("--resume=j")[1:], (unbroken, 2 * [[7, 7, 7]]))
        self.assertEqual(self.launch("--journal=j", "--resume")[1:], (unbroken, []))

        self.assertIn("give it to --resume", self.launch("--journal=j")[0].stderr)
        self.assertIn("seed 4", self.launch("--resume=j", "--seed=5")[0].stderr)
        other = self.launch("--resume=j", program=LOOP.replace("seed = 1", "seed = 2"))
        self.assertIn("has another circuit", other[0].stderr)
        self.assertIn("loop.qopt:1:1: error", self.launch("--resume=loop.qopt")[0].stderr)

    def test_a_stored_journal_replays(self):
        program = """circuit c() { start ry([0.5, 1]); evolve Z[0] * Z[1] by 0.25 }
            report bits = sample(c(), 3)"""
        self.write("old", JOURNAL.rstrip())
        ended, result, batches = self.launch("--resume=old", program=program)
        self.assertEqual(
            (result.get("reports"), batches), ({"bits": 3 * [[1, 0]]}, []), ended.stderr
        )

    def test_batches_stay_within_the_limits(self):
        limits = {"min_shots": 3, "max_shots": 5, "max_circuits": 3, "max_batch_shots": 12}
        _, result, batches = self.launch(limits=limits)
        self.assertEqual(batches, 4 * [[5, 3], [5, 3], [5, 3]])
        self.assertEqual(result["stats"]["shots"], 84)

    def test_the_budget_stops_a_loop(self):
        ended, result, batches = self.launch("--shot-budget=50")
        self.assertEqual((ended.returncode, len(batches), result["feasible"]), (1, 2, True))
        self.assertIn("budget of 50 shots", ended.stderr)

    def test_more_or_fewer_shots_are_used_with_a_warning(self):
        for fault, change in (("short", -1), ("long", 1)):
            ended, result, _ = self.launch(fault=fault, when=2)
            self.assertEqual((ended.returncode, result["stats"]["shots"]), (0, 84 + 3 * change))
            self.assertIn(f"asked for 7 shots of a circuit and gave {7 + change}", ended.stderr)

    def test_each_fault_is_named_and_keeps_the_best_so_far(self):
        for fault, message in {
            "die": "the executor has ended with status 3",
            "hang": "has not answered for 2 s",
            "text": "the executor's answer",
            "error": "the executor failed: no credit",
            "id": "another request",
            "few": "counts for 0 circuits, but the batch has 3",
            "narrow": "not a string of 6 bits",
        }.items():
            ended, result, _ = self.launch("--executor-timeout=2", fault=fault, when=2)
            self.assertEqual((ended.returncode, result["feasible"]), (1, True), fault)
            self.assertIn(message, ended.stderr)
            self.assertIn("--resume", ended.stderr)
        self.assertEqual(self.launch("--executor-timeout=2", fault="slow", when=2)[0].returncode, 0)


if __name__ == "__main__":
    main_with_data()
