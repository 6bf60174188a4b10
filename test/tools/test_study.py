"""`qopt study` plans the right runs, and keeps them through failures and kills."""

import json
import signal
import subprocess
import time
import unittest
from xml.etree import ElementTree

from studies import QOPT, Studies, timeless
from support import MPIRUN, qopt

CUT = "--as", "maxcut"
# Each value of `kind` ends in another way.
MOODY = """input kind: string
input n: int = 1
if kind == "wrong" { assert false, "=went wrong" }
if kind == "greedy" { report size = len(repeat([n], 10_000_000_000)) }
if kind == "endless" { while true { } }
report drawn = uniform()
"""


class Planning(Studies):
    def test_rows_are_those_of_solve_on_any_workers(self):
        self.graph("a.rudy", 7, 1)
        self.graph("b.rudy", 8, 2)
        words = "a.rudy", "b.rudy", *CUT, "--over", "method=qaoa,cvar_qaoa,random"
        words += "--over", "p=1..3", "--set", "shots=4", "--seeds", 2, "--seed", 5
        self.study(*words, "--threads", 1)
        rows = self.table()
        settings = [("qaoa", "1"), ("qaoa", "2"), ("cvar_qaoa", "1"), ("cvar_qaoa", "2")]
        self.assertEqual(
            [(row["instance"], row["method"], row["p"], row["seed"]) for row in rows],
            [
                (file, method, p, seed)
                for file in ("a.rudy", "b.rudy")
                for method, p in [*settings, ("random", "")]
                for seed in "56"
            ],
        )
        for row in rows[1::3]:
            flags = ["--method", row["method"], "--seed", row["seed"], "--set", "shots=4"]
            flags += ["--set", "p=" + row["p"]] if row["p"] else []
            alone = qopt("solve", self.folder / row["instance"], *CUT, *flags)
            self.assertEqual(float(row["objective"]), alone["objective"])
            self.assertEqual(int(row["shots"]), alone["stats"]["shots"])
            self.assertEqual(row["classical"], "true" if row["method"] == "random" else "false")
            if row["p"]:
                self.assertEqual(json.loads(row["angles.beta"]), alone["reports"]["angles"]["beta"])
        self.assertGreater(len({row["objective"] for row in rows}), 4)

        self.study(*words, "--threads", 3, "-o", "threads.csv")
        self.study(*words, "-o", "ranks.csv", launcher=[*MPIRUN, "-n", "3"])
        for name in ("threads.csv", "ranks.csv"):
            self.assertEqual(timeless(self.table(name)), timeless(rows))
        words_drawn = " ".join(ElementTree.parse(self.folder / "study.svg").getroot().itertext())
        for label in ("Approximation ratio", "cvar_qaoa", "random (classical)"):
            self.assertIn(label, words_drawn)

    def test_flags_lists_and_seeds_are_swept(self):
        self.write(
            "p.qopt",
            "input G: graph\ninput w: real[]\ncircuit c() { start plus(1); ry(w[0], 0) }\n"
            "report z = expect(c(), Z[0])\nreport nodes = len(G.nodes)",
        )
        self.graph("a.rudy", 5, 1)
        sweeps = "w=[0.5,1],[2]", "simulator=reference,mps", "seed=9,4"
        self.study("p.qopt", "a.rudy", *(f"--over={sweep}" for sweep in sweeps))
        rows = self.table()
        self.assertEqual(
            [(row["w"], row["set_simulator"], row["simulator"], row["seed"]) for row in rows],
            [
                (w, simulator, simulator, seed)
                for w in ("[0.5, 1]", "[2]")
                for simulator in ("reference", "mps")
                for seed in "94"
            ],
        )
        self.assertAlmostEqual(float(rows[-1]["z"]), -0.9092974268)
        self.assertEqual(rows[0]["nodes"], "5")

    def test_slips_stop_it_before_any_run(self):
        self.graph("a.rudy", 5, 1)
        self.write("moody.qopt", MOODY)
        for words, message in [
            ("--over depth=1,2", "none of the methods has such an argument"),
            ("--set depth=1", "none of the methods has such an argument"),
            ("--over p=1,two", "'two' is not an int"),
            ("--over p=1,01", "'1' is given twice"),
            ("--over p=1,2 --set p=1", "'p' is given twice"),
            ("--over method=qaoa,qaoo", "no standard method 'qaoo'"),
            ("--over precision=double,half", "expected one of double, single"),
            ("--over threads=1,2", "cannot sweep --threads"),
            ("--over seed=1,2 --seeds 2", "cannot go with"),
            ("--average-over p", "no --over does"),
            ("a.rudy", "'a.rudy' is given twice"),
            ("-o a.rudy", "would destroy an input"),
            ("moody.qopt", "is a program"),
        ]:
            with self.subTest(words):
                self.assertIn(message, self.study("a.rudy", *CUT, *words.split(), status=1).stderr)
        self.assertIn("'kind' has no value", self.study("moody.qopt", status=1).stderr)
        self.assertEqual(len(list(self.folder.iterdir())), 2)

    def test_it_overwrites_no_file_that_a_run_reads(self):
        graph = self.write("edges.csv", "0,1\n1,2\n")
        self.write("given.qopt", "input G: graph\nreport size = len(G.nodes)")
        self.write("reads.qopt", 'report size = len(read_graph("edges.csv").nodes)')
        for words in (["given.qopt", "--over=G=edges.csv,other.csv"], ["reads.qopt"]):
            done = self.study(*words, "-o", "edges.csv", status=1)
            self.assertIn("would destroy an input", done.stderr)
            self.assertEqual(graph.read_text(), "0,1\n1,2\n")

    def test_an_input_keeps_apart_from_the_summarys_counts(self):
        self.write("count.qopt", "input runs: int\nreport twice = 2 * runs")
        self.study("count.qopt", "--over=runs=1,2", "-o", "out.csv")
        for table in self.folder.glob("out*.csv"):
            names = table.read_text().splitlines()[0].split(",")
            self.assertEqual(len(set(names)), len(names), names)

    def test_names_stay_text(self):
        names = ["007", "1-2", "=1+1", "a,b", "<b>"]
        for name in names:
            self.write(name, '{"(0, 1)": 1.5}')
        self.study(*names, "--method", "random", "--optima-time", 0)
        cells = [row["instance"] for row in self.table()]
        self.assertEqual(cells, ['="007"', '="1-2"', '="=1+1"', "a,b", "<b>"])


class Failures(Studies):
    def test_a_failed_run_is_a_row(self):
        self.write("moody.qopt", MOODY)
        words = "moody.qopt", "--over", "kind=wrong,greedy,endless,fine", "--threads", 2
        done = self.study(*words, "--time-limit", 2, "--memory-limit", "100M")
        rows = self.table()
        statuses = [row["status"] for row in rows]
        self.assertEqual(statuses, ["failed", "out-of-memory", "time-limit", "ok"])
        self.assertEqual(rows[0]["error"], "moody.qopt:3: =went wrong")
        self.assertIn("4, 3 failed", done.stdout)
        self.assertEqual([row["failed"] for row in self.table("study.summary.csv")], list("1110"))
        done = self.study("moody.qopt", "--set", "kind=wrong", "-o", "none.csv", status=1)
        self.assertIn("every run has failed", done.stderr)

    def test_a_mended_file_is_run_again(self):
        self.graph("a.rudy", 5, 1)
        self.write("b.rudy", "3 2\n1 2 1\n1 x 1\n")
        words = "a.rudy", "b.rudy", "c.rudy", *CUT, "--format", "rudy", "--method", "random"
        self.assertIn("b.rudy:3", self.study(*words).stderr)
        self.assertEqual([row["status"] for row in self.table()], ["ok", "failed", "failed"])
        self.graph("b.rudy", 6, 1)
        self.assertIn("3, 2 from the journal, 1 failed", self.study(*words).stdout)
        self.assertIn("3, 2 from the journal, 1 failed", self.study(*words, "--retry").stdout)
        self.assertIn("3, 3 from the journal, 1 failed", self.study(*words).stdout)


class Resuming(Studies):
    def start_and_stop(self, words, number):
        """Stops it while its third row waits for a file."""
        journal = self.folder / "study.journal"
        command = [QOPT, "study", *words, "--threads", "1"]
        with subprocess.Popen(command, cwd=self.folder, stdout=subprocess.DEVNULL) as process:
            while not journal.exists() or journal.read_text().count("\n") < 3:
                self.assertIsNone(process.poll())
                time.sleep(0.02)
            self.assertIn("another study is writing", self.study(*words, status=1).stderr)
            process.send_signal(number)
        return process.returncode

    def test_after_a_kill_and_an_interrupt(self):
        self.write(
            "p.qopt",
            'input n: int\nwhile n == 3 and read_table("gate.csv")[0][0] == 0 { }\n'
            "report drawn = n + uniform()",
        )
        words = "p.qopt", "--over", "n=1..=4"
        self.write("gate.csv", "1\n")
        self.study(*words, "-o", "whole.csv")
        journal = self.folder / "study.journal"
        for number, status in ((signal.SIGKILL, -9), (signal.SIGINT, 130)):
            journal.unlink(missing_ok=True)
            self.write("gate.csv", "0\n")
            self.assertEqual(self.start_and_stop(words, number), status)
            if number == signal.SIGINT:
                self.assertEqual([row["n"] for row in self.table()], ["1", "2"])
            journal.write_text(journal.read_text() + '{"key":"torn')
            self.write("gate.csv", "1\n")
            self.assertIn("4, 2 from the journal", self.study(*words).stdout)
            self.assertEqual(timeless(self.table()), timeless(self.table("whole.csv")))
        finished = self.table()
        self.assertIn("5, 4 from the journal", self.study("p.qopt", "--over", "n=1..=5").stdout)
        self.assertEqual(self.table()[:4], finished)
        self.write("gate.csv", "2\n")
        self.assertIn("gate.csv' has changed", self.study(*words, status=1).stderr)

    def test_changes_are_refused(self):
        self.graph("a.rudy", 5, 1)
        words = "a.rudy", *CUT, "--method", "random", "--optima-time", 0
        self.study(*words, "--set", "shots=3")
        journal = self.folder / "study.journal"
        stored = journal.read_text()
        for more, message in [
            ("--set shots=4", "--set shots has changed"),
            ("", "were run with --set shots"),
            ("--set shots=3 --polish", "were run without --polish"),
        ]:
            self.assertIn(message, self.study(*words, *more.split(), status=1).stderr)
        self.graph("a.rudy", 5, 2)
        done = self.study(*words, "--set", "shots=3", status=1)
        self.assertIn("'a.rudy' has changed", done.stderr)
        self.assertEqual(journal.read_text(), stored)
        for text, message in [
            (stored.replace('study":1', 'study":2'), "a newer qopt"),
            (stored.replace("\n", "\n{]\n", 1), "line 2 is damaged"),
            ("my notes", "is not the journal of a study"),
        ]:
            journal.write_text(text)
            self.assertIn(message, self.study(*words, "--set", "shots=3", status=1).stderr)
            self.assertEqual(journal.read_text(), text)


class Submissions(Studies):
    def test_qoblib(self):
        self.write("path 5.gph", "p edge 5 4\ne 1 2\ne 2 3\ne 3 4\ne 4 5\n")
        words = "path 5.gph", "--as", "mis", "--over", "method=lr_qaoa,best", "--seeds", 5
        self.study(*words, "--qoblib", "out", "--qoblib-field", 'submitter=A "B", C')
        for method, paradigm, bound in (
            ("lr_qaoa", "Quantum Simulator", "N/A"),
            ("best", "Classical", "3"),
        ):
            stem = f"out/method_{method}/path_5/path_5"
            (row,) = self.table(stem + "_summary.csv")
            self.assertEqual(len(row), 30)
            expected = {
                "Problem": "path_5",
                "Submitter": 'A "B", C',
                "Best Objective Value": "3",
                "Optimality Bound": bound,
                "# Binary Variables": "5",
                "# Non-Zero Coefficients": "13",
                "Paradigm": paradigm,
                "# Runs": "5",
                "# Successful Runs": "5",
            }
            self.assertEqual({name: row[name] for name in expected}, expected)
            self.assertLessEqual(float(row["Time to Solution"]), float(row["Total Runtime"]))
            solution = self.folder / (stem + "_solution.sol")
            self.assertEqual(solution.read_text().splitlines()[1:], ["1", "3", "5"])
            runs = json.loads((self.folder / (stem + "_objective_time_series.json")).read_text())
            self.assertEqual([run[-1]["Incumbent"] for run in runs], [3] * 5)
        self.study(*words, "--qoblib", "out", "--qoblib-solution", "variables")
        self.assertEqual(solution.read_text().splitlines()[1:3], ["x#1 1", "x#2 0"])


if __name__ == "__main__":
    unittest.main()
