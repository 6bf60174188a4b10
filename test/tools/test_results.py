"""A result or a manifest says what it rests on, and claims no more."""

import json
import os
import subprocess
import unittest

from support import EXAMPLES, InFolder, qopt

PROBLEM = "import std.qaoa\nproblem P { spin s[2]; minimize s[0] + 2 * s[1] }\n"
FLIPPED = "sum(-t.coefficient * t.operator for t in H.terms)"


def method(body, before=""):
    return f"{PROBLEM}{before}\nmethod m(H: hamiltonian) {{\n{body}\n}}\nsolve P with m()"


class WithCommand(InFolder):
    def attempt(self, *words):
        command = os.environ["QOPT"], *words
        return subprocess.run(command, cwd=self.folder, capture_output=True, text=True)

    def compile_text(self, source, *flags):
        program = self.write("program.qopt", source)
        return self.attempt("compile", program, "--device=line:4", "-o", "out.qasm", *flags)


class Manifests(WithCommand):
    def warnings_of(self, source):
        compiled = self.compile_text(source)
        self.assertEqual(compiled.returncode, 0, compiled.stderr)
        counts = self.write("counts.json", '{"00": 86, "01": 14}')
        return compiled.stderr, self.attempt("decode", "out.qasm.json", counts).stderr

    def test_both_commands_warn_where_the_model_is_a_guess(self):
        found = "let found = sample(layers({}, [{}], [-0.785]), 100)\n".format
        back = "samples([1 - bits for bits in found])"
        undo = f"fn undo(found: samples) {{ if len(found) > 0 {{ return {back} }}; found }}"
        for source, cause in (
            (method(found(FLIPPED, 0.4) + f"yield {back}"), "builds itself, at .*program.qopt:6"),
            (method(found("H", -0.4) + "yield undo(found)", undo), "builds itself"),
            (
                method(found("H", 0.4) + "let all = [widened(found, [1, 0], 2)]\nyield all[0]"),
                "builds itself",
            ),
            (PROBLEM + found("-P.hamiltonian", 0.4), "computed from 'P'"),
            (PROBLEM + found("Z[0] * Z[1]", 0.4), "for no problem"),
        ):
            for messages in self.warnings_of(source):
                self.assertRegex(messages, f"only a guess, since .*({cause})")

    def test_neither_warns_where_the_bits_keep_their_meaning(self):
        found = "let found = sample(layers({}, [0.4], [-0.7]), 100)\n".format
        aside = "track e = energies(samples([0, 1]), H)[0]\n"
        for source in (
            method(found(FLIPPED) + aside + "yield lowest(found, H, count = 5)"),
            method("var all = no_samples()\n" + found("H") + "all = found\nyield all"),
            PROBLEM + "solve P with qaoa(p = 1)",
            PROBLEM + found("P.hamiltonian / 3"),
        ):
            self.assertEqual(self.warnings_of(source), ("", ""), source)

    def test_circuits_of_an_earlier_compile_are_called_stale(self):
        source = PROBLEM + "input n: int\nfor i in 0..n { let s = qaoa(P.hamiltonian, p = 1) }"
        for count, stale in ((4, ""), (3, "'out.4.qasm' is stale"), (1, "2.qasm' to 'out.4.qasm'")):
            messages = self.compile_text(source, "--circuits=all", f"--set=n={count}").stderr
            self.assertIn(stale, messages)
            self.assertEqual(bool(messages), bool(stale))

    def test_outputs_are_checked_before_the_program_runs(self):
        program = self.write("loud.qopt", PROBLEM + 'print("running")\nsolve P with qaoa()')
        compiling = "compile", program, "--device=line:4", "-o"
        for words, message in (
            ((*compiling, "nowhere/out"), "cannot write"),
            ((*compiling, "out", "--report=out.json"), "two outputs"),
            (("export", program, "-o", "nowhere/out.lp"), "cannot write"),
            (("run", program, "--report=nowhere/page.html"), "cannot write"),
        ):
            messages = self.attempt(*words).stderr
            self.assertIn(message, messages)
            self.assertNotIn("running", messages)

    def test_a_file_that_the_program_reads_later_is_not_replaced(self):
        table = self.write("table.csv", "1,2\n3,4\n")
        program = self.write("late.qopt", 'report a = 1\nreport b = read_table("table.csv")')
        self.assertIn("destroy an input", self.attempt("run", program, f"--report={table}").stderr)
        self.assertEqual(table.read_text(), "1,2\n3,4\n")


class Results(WithCommand):
    def test_each_text_says_how_the_file_was_read(self):
        self.write("m.lp", "Max\n 3 x + 2 n\nst\n x + n <= 2\nBin\n x\nGen\n n\nEnd\n")
        self.write("g.dimacs", "p edge 3 2\ne 1 2\ne 2 3\n")
        self.write("c.json", '{"(0, 1)": 1.5}')
        for words, reading in (
            (["m.lp"], "m.lp as lp: 1 binary variable, 1 integer variable, maximised"),
            (["c.json"], "c.json as hubo-json: 2 spin variables, minimised"),
            (
                ["g.dimacs", "--as=mis"],
                "dimacs: 3 nodes and 2 edges, 3 binary variables, maximised",
            ),
        ):
            for command in (["solve"], ["explain"], ["compile", "--device=all:9", "-o", "out"]):
                self.assertRegex(self.attempt(*command, *words).stdout, f"read  .*{reading}\n")
        (read,) = qopt("solve", self.folder / "c.json")["read"]
        self.assertEqual((read["format"], read["variables"]["spin"]), ("hubo-json", 2))

    def test_the_widest_circuit_is_shown_beside_the_problem(self):
        words = "solve", EXAMPLES / "florentine.dimacs", "--as=mis", "--method=block_qaoa"
        words += "--set=block_size=4", "--set=rounds=3"
        stats = qopt(*words)["stats"]
        self.assertEqual((stats["qubits"], stats["circuit_qubits"]), (15, 4))
        self.assertIn("15 qubits, in circuits of at most 4, on", self.attempt(*words).stdout)

    def test_a_value_that_was_tracked_once_is_printed_once(self):
        program = self.write("once.qopt", "track a = 2.5\nfor i in 0..2 { track b = i }")
        self.assertRegex(self.attempt("run", program).stdout, "^a +2.5\nb +from 0 to 1 over 2")

    def test_json_escapes_the_codes_that_a_terminal_obeys(self):
        graph = self.write("names.csv", "source,target\na\x7f\u00a1\u00e9,b\u009b31m\n")
        text = self.attempt("solve", graph, "--as=mis", "--method=exact", "--json").stdout
        self.assertNotRegex(text, "[\x7f-\x9f]")
        self.assertEqual(list(json.loads(text)["solution"]), ["x[a\x7f\xa1\xe9]", "x[b\x9b31m]"])

    def test_ions_get_their_own_format_by_default(self):
        program = self.write("program.qopt", PROBLEM + "solve P with qaoa(p = 1)")
        self.assertEqual(self.compile(program, "--device=ions:8")[1]["emit"], "quantinuum")

    def test_means_come_in_the_order_of_the_terms(self):
        source = """circuit c() { start ry([0.5, 1, 2]) }
            let H = 3 * Z[0] * Z[2] + 2 * Z[1] + 7 * Z[0] + 4
            report means = means(c(), H)
            report coefficients = H.coefficients"""
        reports = qopt("run", self.write("order.qopt", source))["reports"]
        self.assertEqual(reports["coefficients"], [7, 2, 3])
        self.assertEqual([round(each, 4) for each in reports["means"]], [0.8776, 0.5403, -0.3652])


class Slack(WithCommand):
    PORTFOLIO = """import std.qaoa
        problem Portfolio {
          binary x[10]
          maximize sum((1 + i * i % 7) * x[i] for i in 0..10)
          require budget: sum(x) == 3
          require sector: sum(x[5 * s + i] for i in 0..5) <= 2 for s in 0..2
        }
        """

    def test_slack_qubits_are_not_among_the_ones(self):
        source = self.PORTFOLIO + "solve Portfolio with xy_qaoa(ones = 3, p = 2, shots = 10000)"
        result = qopt("run", self.write("xy.qopt", source), "--baselines", "--seed=1")
        # Of the 120 ways to choose three, 100 keep to the sectors.
        self.assertGreater(result["method_score"]["feasible_fraction"], 100 / 120)
        self.assertEqual(result["objective"], 15)

    def test_the_initial_state_is_a_dicke_state_beside_free_qubits(self):
        for ones in range(6):
            source = f"""import std.qaoa
                report p = probabilities(xy_layers(Z[6], {ones}, zeros(0), zeros(0), free = 2))"""
            found = qopt("run", self.write("start.qopt", source))["reports"]["p"]
            allowed = [(state % 32).bit_count() == ones for state in range(128)]
            for probability, is_allowed in zip(found, allowed, strict=True):
                self.assertAlmostEqual(probability, is_allowed / sum(allowed))


if __name__ == "__main__":
    unittest.main()
