"""No paid shot is lost or bought twice, however a run ends."""

import json
import os
import random
import shlex
import shutil
import signal
import subprocess
import sys
import unittest
from pathlib import Path

from mock_services import Store
from support import InFolder

SERVICES = Path(__file__).with_name("mock_services.py")
# Each round is one batch of five pieces in three jobs, and steers the next.
LOOP = """import std.qaoa
problem P { binary x[4]; maximize sum((i + 1) * x[i] for i in 0..4) - 3 * x[0] * x[3] }
method m(H: hamiltonian) {
  var angle = 0.1
  iterate round in 0..3 {
    let sets = [sample(layers(H, [angle + 0.1 * k], [-0.3]), [65, 20, 5][k]) for k in 0..3]
    for found in sets { yield found }
    track energy = sum(mean(energies(found, H)) for found in sets)
    track first = index_of(sets[0][31]) + 16 * index_of(sets[2][4]) + 256 * random_int(100)
    track sizes = [len(found) for found in sets]
    angle += 0.01 * energy
  }
}
solve P with m()
"""
SENT_PER_ROUND = 30 + 30 + 8 + 20 + 8


class WithService(InFolder):
    def setUp(self):
        super().setUp()
        self.write("loop.qopt", LOOP)
        self.executor = f"RUN=$PPID {shlex.join([sys.executable, str(SERVICES)])} plain ."

    def start(self, *words, **plan):
        self.write("plan.json", json.dumps(plan))
        return subprocess.Popen(
            [os.environ["QOPT"], *words, "--executor", self.executor],
            cwd=self.folder,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            text=True,
        )

    def start_loop(self, *flags, **plan):
        journal = "--resume=j" if (self.folder / "j").exists() else "--journal=j"
        return self.start("run", "loop.qopt", "--seed=7", "--effort=0", journal, *flags, **plan)

    def loop(self, *flags, **plan):
        """Gives the status, the result and the messages."""
        process = self.start_loop("--json", *flags, **plan)
        output, messages = process.communicate(timeout=300)
        result = json.loads(output or "{}")
        result.get("stats", {}).pop("seconds", None)
        return process.returncode, result, messages

    def jobs(self):
        return Store(self.folder).jobs()

    def unbroken(self):
        status, result, messages = self.loop()
        self.assertEqual((status, messages), (0, ""))
        jobs = self.jobs()
        self.forget()
        return result, jobs

    def forget(self):
        for name in ("j", "jobs", "log"):
            (self.folder / name).unlink(missing_ok=True)


class Kills(WithService):
    def returned_ids(self):
        log = self.folder / "log"
        return [int(line.split()[1]) for line in log.read_text().splitlines()]

    def kill_at_random(self, draw):
        number = draw.choice([signal.SIGKILL, signal.SIGKILL, signal.SIGINT])
        if draw.random() < 0.7:
            return self.loop(kill=(draw.randint(1, 14), number, draw.random() < 0.3))[0]
        process = self.start_loop()
        try:
            process.communicate(timeout=draw.uniform(0.3, 1.2))
        except subprocess.TimeoutExpired:
            process.send_signal(number)
            process.communicate(timeout=300)
        if (journal := self.folder / "j").exists() and journal.stat().st_size == 0:
            journal.unlink()  # It was killed before the first line, and so before any job.
        return process.returncode

    def test_each_resumed_run_gives_the_unbroken_result_and_buys_no_known_job_again(self):
        expected, needed = self.unbroken()
        self.assertEqual(len(needed), 9)
        kills, trials = 0, int(os.environ.get("QOPT_KILL_TRIALS", "12"))
        for seed in range(trials):
            with self.subTest(seed=seed):
                draw = random.Random(seed)
                kills += sum(self.kill_at_random(draw) != 0 for _ in range(draw.randint(1, 4)))
                status, result, messages = self.loop()
                self.assertEqual((status, result), (0, expected), messages)
                jobs = self.jobs()
                self.assertEqual([jobs[number] for number in self.returned_ids()], needed)
                self.assertEqual(list(self.folder.glob("*.receipt")), [])
            self.forget()
        self.assertGreater(kills, trials / 2)

    def test_an_id_that_the_run_never_heard_is_found_in_the_receipt(self):
        expected, needed = self.unbroken()
        self.assertEqual(self.loop(kill=(2, signal.SIGKILL, False))[0], -signal.SIGKILL)
        self.assertNotIn('"job"', (self.folder / "j").read_text())
        self.assertEqual((self.loop(), self.jobs()), ((0, expected, ""), needed))

    def test_a_job_that_never_had_an_id_is_warned_of_once(self):
        self.loop(kill=(2, signal.SIGKILL, True))
        self.assertIn("before that had an id", self.loop()[2])
        self.assertEqual(self.loop()[2], "")


class Queues(WithService):
    def interrupt_while_queued(self):
        status, result, messages = self.loop(queued=[1], kill=(12, signal.SIGINT, False))
        self.assertEqual((status, result["stopped"]), (130, "interrupt"))
        return result, messages

    def test_queued_jobs_are_named_and_then_collected(self):
        expected, needed = self.unbroken()
        result, messages = self.interrupt_while_queued()
        self.assertEqual(result["queued_jobs"], ["job-1"])
        self.assertEqual(result["stats"]["executed_shots"], SENT_PER_ROUND)
        self.assertIn("1 queued job: job-1", messages)
        self.assertEqual((self.loop(), self.jobs()), ((0, expected, ""), needed))

    def test_the_offered_command_cancels_them_and_resuming_replaces_them(self):
        expected, needed = self.unbroken()
        offer = self.interrupt_while_queued()[1].partition("cancel with: qopt ")[2]
        self.assertEqual(shlex.split(offer), ["cancel", "j", "--executor", self.executor])
        self.assertIn("cancel job-1", self.start("cancel", "j", queued=[1]).communicate()[0])
        self.assertEqual(self.start("cancel", "j").communicate()[0], "no job is queued\n")
        self.assertEqual(self.loop()[:2], (0, expected))
        self.assertEqual(self.jobs(), [*needed[:3], needed[1], *needed[3:]])

    def test_a_job_that_was_cancelled_elsewhere_is_replaced_with_a_warning(self):
        expected, _ = self.unbroken()
        self.interrupt_while_queued()
        Store(self.folder).cancel(1)
        status, result, messages = self.loop()
        self.assertEqual((status, result), (0, expected))
        self.assertIn("'job-1' has ended without an answer", messages)

    def test_a_failed_job_costs_no_other(self):
        expected, needed = self.unbroken()
        status, result, messages = self.loop(failed=[3])
        self.assertEqual((status, len(result["history"]["energy"]), len(self.jobs())), (1, 1, 6))
        self.assertIn("the job 'job-3' has failed", messages)
        self.assertEqual(self.loop()[:2], (0, expected))
        self.assertEqual(self.jobs(), [*needed[:6], needed[3], *needed[6:]])

    def test_lost_polls_are_retried_and_an_outage_keeps_the_other_answers(self):
        expected, needed = self.unbroken()
        self.assertEqual(self.loop(lost={1: 3, 4: 1}), (0, expected, ""))
        self.forget()
        status, result, messages = self.loop("--executor-timeout=5", lost={0: 10**6})
        self.assertEqual((status, result["queued_jobs"]), (1, ["job-0"]))
        self.assertIn("out of reach for 5 s: ConnectionError", messages)
        self.assertEqual((self.loop(), self.jobs()), ((0, expected, ""), needed))

    def test_the_shots_that_came_back_are_used(self):
        status, result, messages = self.loop(short=[0, 2])
        self.assertEqual((status, result["history"]["sizes"][:2]), (0, [[63, 20, 5], [65, 20, 5]]))
        self.assertEqual(result["stats"]["shots"], 3 * 90 - 2)
        self.assertEqual(messages.count("asked for 30 shots of a circuit and gave 29"), 1)
        self.assertEqual(self.loop()[1], result)

    def test_the_budget_bounds_what_is_sent_with_its_padding(self):
        for budget, rounds in ((SENT_PER_ROUND - 1, 0), (2 * SENT_PER_ROUND, 2)):
            status, result, messages = self.loop(f"--shot-budget={budget}")
            sent = sum(shots for job in self.jobs() for _, shots in job)
            self.assertEqual((status, sent), (1, rounds * SENT_PER_ROUND))
            self.assertEqual(result["stats"]["executed_shots"], sent)
            self.assertIn(f"budget of {budget} shots", messages)
        self.assertEqual(self.loop(f"--shot-budget={3 * SENT_PER_ROUND - 1}")[0], 1)
        self.assertEqual(
            (self.loop(f"--shot-budget={3 * SENT_PER_ROUND}")[0], len(self.jobs())), (0, 9)
        )


class Files(WithService):
    def test_outputs_are_checked_before_the_first_job(self):
        (self.folder / "folder").mkdir()
        for report, message in (
            ("nowhere/page.html", "cannot write"),
            ("folder", "not a regular file"),
            ("loop.qopt", "would destroy an input"),
            ("./j", "would destroy an input"),
        ):
            status, _, messages = self.loop("--report", report)
            self.assertEqual((status, self.jobs()), (1, []), report)
            self.assertIn(message, messages)

    def test_no_output_replaces_a_journal(self):
        self.loop()
        whole = (self.folder / "j").read_text()
        shutil.copy(self.folder / "j", self.folder / "other")
        for name in ("j", "other"):
            self.assertIn("would destroy a journal", self.loop("--report", name)[2])
            self.assertEqual((self.folder / name).read_text(), whole)

    def test_counts_that_were_changed_are_refused(self):
        self.loop()
        lines = [json.loads(line) for line in (self.folder / "j").read_text().splitlines()]
        number = next(number for number, line in enumerate(lines) if "counts" in line)
        lines[number]["counts"] = {"0000": 5000}
        self.write("j", "".join(json.dumps(line) + "\r\n" for line in lines))
        self.assertRegex(self.loop()[2], rf"j:{number + 1}:1: error: .*add up to 5000, but 30")

    def test_format_1_is_warned_of_where_padding_cannot_explain_its_counts(self):
        self.loop()
        answers = [json.loads(line) for line in (self.folder / "j").read_text().splitlines()]
        answers = sorted(
            (each for each in answers if "counts" in each),
            key=lambda each: (each["call"], each["first_shot"]),
        )
        keys = "circuit", "shots", "bits", "checks", "counts"
        lines = [{"format": 1, "journal_of_seed": "7"}, *({k: a[k] for k in keys} for a in answers)]
        self.write("j", "".join(json.dumps(line) + "\n" for line in lines))
        self.assertEqual(self.loop()[::2], (0, ""))
        lines[-1]["counts"] = {"0000": 5000}
        self.write("j", "".join(json.dumps(line) + "\n" for line in lines))
        self.assertIn("j:16:1: warning: this answer has 5000 counts for 5 shots", self.loop()[2])


if __name__ == "__main__":
    unittest.main()
