"""Calls of a program's functions, against closed forms and numpy."""

import gc
import json
import math
import multiprocessing
import os
import pickle
import signal
import subprocess
import sys
import tempfile
import threading
import time
import unittest
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import networkx as nx
import numpy as np
import qopt
from qiskit.quantum_info import SparsePauliOp

SOURCE = """import std.classical
import std.problems
input scale: real = 2
input started: fn() = fn() { }
let table = scale * [1.0, -2.0, 0.5]
let drawn = uniform()
started()
report ready = true

circuit turned(angle: real) { start ry([angle, 0.3]) }
fn spin(angle: real) => expect(turned(angle), Z[0])
fn wave(n: int, x: real[], shift: real = x[0] * scale) => n * dot(table, sin(x)) + shift^2
fn nested(r: {a: real, m: real[][]}) => r.a * r.m[0][1] + r.m[1][0]^3
fn squares(x: real[]) => [x[0] * x[1], x[1]^2, 3.0]
fn mapped(f: fn(real[]) -> real, x: real[]) => 2 * f(x)
fn notify(f: fn(string)) { f("here") }
fn parts(r: {name: string, H: hamiltonian}, t: (int, bool), m: map[int, real], s: set[string]) =>
  {name: r.name, H: 2 * r.H, t: t, m: values(m), s: len(s),
   ragged: [[1], [2, 3]], flags: [true, false]}
fn energies_of(shots: samples, H: hamiltonian) => energies(shots, H)
method guesses(H: hamiltonian, shots: int) {
  report used = shots
  yield random_samples(H.size, shots)
}
fn cut(G: graph) => maxcut(G)
fn weighted(G: graph) => with_node_weights(G, 1.0 * G.nodes)
fn first[T](items: T[]) => items[0]
fn adder(n: int) => fn(m: int) => n + m
fn searched(search: optimiser = lbfgs()) => 1
fn item(index: int) => table[index]
fn random() => (drawn, uniform())
fn stuck(wait: fn()) { wait(); while true { } }
"""
PROGRAM = qopt.Program(source=SOURCE)
SESSION = PROGRAM.start(scale=3)
TABLE = np.array([3, -6, 1.5])


def item_in_child(index):
    return SESSION.item(index)


class Calls(unittest.TestCase):
    def test_arguments_go_by_position_name_or_default(self):
        x = np.array([0.3, -1.2, 2])
        base = 2 * TABLE @ np.sin(x)
        self.assertAlmostEqual(SESSION.wave(2, x), base + 0.81)
        self.assertAlmostEqual(SESSION["wave"](x=list(x), shift=4, n=np.int8(2)), base + 16)
        self.assertAlmostEqual(SESSION.wave(2, np.repeat(x, 2)[::2]), base + 0.81)
        self.assertEqual((SESSION.searched(), SESSION.reports["ready"]), (1, True))

    def test_gradients_are_exact_and_keep_their_shapes(self):
        x = np.array([0.3, -1.2, 2])
        close = lambda a, b: np.testing.assert_allclose(a, b, rtol=1e-13)  # noqa: E731
        close(SESSION.wave.gradient(2, x), 2 * TABLE * np.cos(x) + [18 * x[0], 0, 0])
        by_shift, by_x = SESSION.wave.gradient(2, x, 5, by=("shift", "x"))
        close([by_shift, *by_x], [10, *(2 * TABLE * np.cos(x))])
        close(SESSION.spin.value_and_gradient(0.7), (math.cos(0.7), -math.sin(0.7)))
        slopes = SESSION.nested.gradient({"m": [[1, 2], [3, 4]], "a": 5})
        self.assertEqual((slopes["a"], slopes["m"].tolist()), (2, [[0, 5], [27, 0]]))
        value, jacobian = SESSION.squares.value_and_gradient([2, 5])
        self.assertEqual((list(value), jacobian.tolist()), ([10, 25, 3], [[5, 2], [0, 10], [0, 0]]))

    def test_a_callable_is_differentiated_by_differences(self):
        with self.assertWarnsRegex(qopt.QoptWarning, "finite differences"):
            slopes = SESSION.mapped.gradient(lambda x: x @ x, [1, -2])
        np.testing.assert_allclose(slopes, [4, -8], rtol=1e-7)
        heard = []
        self.assertEqual((SESSION.notify(heard.append), heard), (None, ["here"]))

    def test_all_kinds_of_value_pass_both_ways(self):
        operator = SparsePauliOp(["IXZ", "IYI"], [0.5, -1])
        found = SESSION.parts({"H": operator, "name": "é"}, (3, True), {7: 0.5, -1: 2}, {"a", "b"})
        self.assertTrue(found.pop("H").to_qiskit().equiv(2 * operator))
        self.assertEqual(
            json.dumps(found, default=np.ndarray.tolist, ensure_ascii=False),
            '{"name": "é", "t": [3, true], "m": [2.0, 0.5], "s": 2, "ragged": [[1], [2, 3]], '
            '"flags": [true, false]}',
        )
        one, two = ([math.cos(a / 2), math.sin(a / 2)] for a in (1.1, 0.3))
        np.testing.assert_allclose(SESSION.turned(1.1), np.kron(two, one))
        cost = {(0,): 1, (1, 2): -3}
        bits = SESSION.guesses(cost, 20)
        spins = 1 - 2 * bits
        expected = spins[:, 0] - 3 * spins[:, 1] * spins[:, 2]
        self.assertEqual(SESSION.energies_of(bits, cost).tolist(), expected.tolist())
        self.assertEqual(SESSION.reports["used"], 20)
        graph = SESSION.weighted(nx.cycle_graph(5))
        self.assertEqual(qopt.solve(graph, "exact", as_="mis").objective, 6)
        self.assertEqual(qopt.solve(SESSION.cut(graph), "exact").objective, 4)

    def test_a_function_of_the_library(self):
        scale = qopt.Program(source="import std.qaoa").function("field_scale")
        self.assertAlmostEqual(scale({(0,): 3, (0, 1): 4}), math.sqrt((9 + 2 * 16) / 2))

    def test_bad_calls_say_why_and_run_nothing_again(self):
        starts = []
        session = PROGRAM.start(started=lambda: starts.append(1))
        for message, call in {
            "needs the argument 'x'": lambda: session.wave(1),
            "has no parameter 'y'": lambda: session.wave(1, y=2),
            "cannot pass 'n'": lambda: session.wave(1.5, [1, 2, 3]),
            "cannot pass 'x'.*nan": lambda: session.wave(1, np.array([1, np.nan, 3])),
            "its fields are a, n": lambda: session.nested({"a": 1, "n": 2}),
            "it is generic": lambda: session.first([1]),
            "it gives a fn": lambda: session.adder(1),
            "which a host cannot give": lambda: session.searched(1),
            "no gradient by 'n'": lambda: session.wave.gradient(1, [1, 2, 3], by="n"),
            "needs a value of 'shift'": lambda: session.wave.gradient(1, [1, 2, 3], by="shift"),
            "a gradient needs a real": lambda: session.turned.gradient(1),
            "unknown name 'wav'": lambda: PROGRAM.function("wav"),
        }.items():
            with self.subTest(message), self.assertRaisesRegex(qopt.QoptError, message):
                call()
        self.assertRaises(TypeError, session.item, 1, 2)
        self.assertRaises(TypeError, session.item, 1, index=2)
        self.assertEqual((session.item(0), starts), (2, [1]))

    def test_it_survives_errors_with_its_values_and_new_random_numbers(self):
        session = PROGRAM.start()
        before = session.random()
        with self.assertRaisesRegex(qopt.QoptError, "index 7 is out of range") as caught:
            session.item(7)
        self.assertIn("fn item", SOURCE.splitlines()[caught.exception.diagnostics[0].line - 1])
        with self.assertRaises(qopt.QoptError) as caught:
            session.mapped(lambda x: 1 / 0, [1])
        self.assertIsInstance(caught.exception.__cause__, ZeroDivisionError)
        with self.assertRaisesRegex(qopt.QoptError, "inside one of its own calls"):
            session.mapped(lambda x: session.item(0), [1])
        after = session.random()
        self.assertEqual(before[0], after[0])
        self.assertNotIn(after[1], before)
        with self.assertRaisesRegex(qopt.QoptError, "at the top"):
            qopt.Program(source='assert false, "at the top"').start()

    def test_a_failed_call_uses_up_its_random_numbers(self):
        session = qopt.Program(source="fn draw(f: fn(real) -> real) => f(uniform())").start()
        drawn = []
        for _ in range(2):
            with self.assertRaises(qopt.QoptError):
                session.draw(lambda number: drawn.append(number) or 1 / 0)
        self.assertEqual(len({*drawn, session.draw(lambda number: number)}), 3)

    def test_it_sees_the_imports_that_its_program_saw(self):
        folder = Path(self.enterContext(tempfile.TemporaryDirectory()))
        (folder / "lib.qopt").write_text("fn value() => 2")
        (folder / "main.qopt").write_text('import "lib.qopt"\nfn f() => value()')
        program = qopt.Program(folder / "main.qopt")
        (folder / "lib.qopt").write_text("fn value() => 3")
        self.assertEqual(program.start().f(), 2)
        self.assertEqual(qopt.Program(folder / "main.qopt").start().f(), 3)

    def test_a_call_ends_at_ctrl_c_the_time_limit_or_close(self):
        session = PROGRAM.start()
        main = threading.main_thread().ident
        signal.signal(signal.SIGINT, signal.default_int_handler)
        with self.assertRaises(KeyboardInterrupt):
            session.stuck(lambda: signal.pthread_kill(main, signal.SIGINT))
        self.assertEqual(session.item(1), -4)
        with self.assertRaisesRegex(qopt.QoptError, "closed during this call"):
            session.stuck(threading.Thread(target=session.close).start)
        self.assertRaisesRegex(qopt.QoptError, "is closed", session.item, 1)
        with self.assertRaisesRegex(qopt.QoptError, "time limit"):
            PROGRAM.start(time_limit=0.3).stuck(lambda: None)

    def test_threads_and_forked_processes_share_it(self):
        angles = np.linspace(0, 3, 200)
        with ThreadPoolExecutor(4) as pool:
            np.testing.assert_allclose(list(pool.map(SESSION.spin, angles)), np.cos(angles))
        with multiprocessing.get_context("fork").Pool(2) as pool:
            self.assertEqual(pool.map_async(item_in_child, range(3)).get(120), list(TABLE))

    def test_a_dropped_session_leaves_no_thread(self):
        def threads():
            return set(os.listdir("/proc/self/task"))

        before = threads()
        sessions = [PROGRAM.start(threads=1) for _ in range(3)]
        self.assertTrue(threads() - before)
        del sessions
        gc.collect()
        deadline = time.monotonic() + 60
        while threads() - before and time.monotonic() < deadline:
            time.sleep(0.01)
        self.assertFalse(threads() - before)

    def test_python_may_exit_during_calls(self):
        script = f"""import qopt, threading
program = qopt.Program(source={SOURCE!r})
idle, busy, stuck = program.start(), program.start(), program.start()
started = threading.Event()
def repeat():
    while True:
        busy.notify(len)
threading.Thread(target=repeat, daemon=True).start()
threading.Thread(target=stuck.stuck, args=[started.set], daemon=True).start()
started.wait()"""
        ended = subprocess.run([sys.executable, "-c", script], timeout=120, capture_output=True)
        self.assertEqual((ended.returncode, ended.stderr), (0, b""))


class Reports(unittest.TestCase):
    SOURCE = """report row = [0.5, inf]
        report all = {grid: [[1, 2, 3], [4, 5, 6]], flags: [true],
                      ragged: [[1.0], []], none: zeros(0)}
        report H = 2 + X[0] * Y[2] - 0.5 * Z[1]
        report words = {"b": ["x"]}
        for n in 1..=2 { track ones = repeat([1], n) }"""

    def test_lists_stay_lists_and_arrays_come_beside_them(self):
        result = qopt.run(source=self.SOURCE)
        grid = result.arrays["all"]["grid"]
        self.assertEqual((grid.dtype, grid.shape, grid[1, 0]), (np.int64, (2, 3), 4))
        grid[:] = 0
        whole = {"grid": [[1, 2, 3], [4, 5, 6]], "flags": [True], "ragged": [[1], []], "none": []}
        text = "2 - 0.5 Z1 + X0 Y2"
        expected = {"row": [0.5, math.inf], "all": whole, "H": text, "words": {"b": ["x"]}}
        for each in (pickle.loads(pickle.dumps(result)), result):
            self.assertEqual((each.reports, each.history), (expected, {"ones": [[1], [1, 1]]}))
            self.assertIs(type(each.reports["row"]), list)
            self.assertIs(each.reports["all"]["flags"][0], True)
            stored = json.loads(json.dumps(each.document, allow_nan=False))
            self.assertEqual(list(stored["reports"]), list(expected))
            self.assertEqual(stored["reports"], expected | {"row": [0.5, "inf"]})
            self.assertEqual(stored["history"], each.history)

    def test_a_hamiltonian_goes_to_qiskit_and_back_in(self):
        found = qopt.run(source=self.SOURCE).reports["H"]
        self.assertTrue(found.to_qiskit().equiv(SparsePauliOp(["III", "YIX", "IZI"], [2, 1, -0.5])))
        self.assertEqual(
            qopt.run(source="input H: hamiltonian; report H = H", H=found).reports["H"], found
        )


if __name__ == "__main__":
    unittest.main()
