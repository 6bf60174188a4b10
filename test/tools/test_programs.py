"""What a program does with the files and flags around it."""

import json
import os
import subprocess
import unittest

from support import InFolder, qopt

HALVES = """import std.qaoa
problem P { spin s[4]; minimize s[0] * s[1] - 0.5 * s[1] + 2 * s[2] * s[3] }
method halves(H: hamiltonian) {
  let part = given(H, [0, 1], ones(4))
  yield widened(sample(layers(part, [0.3], [-0.2]), 10), [0, 1], [0, 0, 0, 0])
}
solve P with halves()"""
ENERGY = """import std.qaoa
import std.random
let H = sherrington_kirkpatrick(9, seed = 1).hamiltonian + 0.3 * Z[2]
let prepared = layers(H, [0.2, 0.3], [-0.4, -0.1])
report energy = expect(prepared, H)
report gates = two_qubit_gates(layers(H, [0.2], [-0.4]), "all:9")"""


def attempt(*words, **variables):
    command = os.environ["QOPT"], *words
    return subprocess.run(command, env=os.environ | variables, capture_output=True, text=True)


class Programs(InFolder):
    def test_the_library_reads_beside_the_program(self):
        self.write("points.csv", "kind,x,y,z\ndonor,1,2.5,3\nacceptor,4,5,-6\n")
        source = 'import std.docking\nreport last = read_features("points.csv")[1]'
        found = qopt("run", self.write("dock.qopt", source))["reports"]["last"]
        self.assertEqual(found, {"kind": "acceptor", "position": [4, 5, -6]})

    def test_a_name_from_an_own_file_wins_over_the_librarys(self):
        self.write("own.qopt", "fn transferred_angles() => 7\n")
        for imports in ('import std.qaoa\nimport "own.qopt"', 'import "own.qopt"\nimport std.qaoa'):
            program = self.write("main.qopt", f"{imports}\nreport value = transferred_angles()\n")
            self.assertEqual(qopt("run", program)["reports"], {"value": 7})

    def test_random_weights_keep_the_names_of_nodes(self):
        graph = self.write("towns.csv", "source,target\nAyr,Bude\nBude,Cobh\n")
        source = """import std.random
            import std.problems
            import std.classical
            input G: graph
            solve independent_set(with_random_weights(G, 2, 3)) with anneal()"""
        found = qopt("run", self.write("towns.qopt", source), f"--set=G={graph}")
        self.assertEqual(found["solution"], {"x[Ayr]": 1, "x[Bude]": 0, "x[Cobh]": 1})

    def test_a_failed_solve_does_not_claim_an_earlier_solution(self):
        source = """import std.classical
            problem P { binary x; maximize x }
            method broken(H: hamiltonian) { assert false, "no luck" }
            solve P with anneal()
            report reached = true
            solve P with broken()"""
        ended = attempt("run", self.write("twice.qopt", source), "--json")
        result = json.loads(ended.stdout)
        self.assertEqual((result["method"], result["objective"]), ("anneal", 1))

    def test_counts_of_a_part_are_not_called_solutions(self):
        _, manifest = self.compile(self.write("halves.qopt", HALVES), "--device=line:4")
        counts = self.write("counts.json", '{"01": 5, "00": 2}')
        self.assertTrue(
            manifest["part"] and qopt("decode", self.folder / "out.json", counts)["part"]
        )
        text = attempt("decode", self.folder / "out.json", counts).stdout
        self.assertRegex(text, r"energy 0.5, count 5\n.*energy 2.5, count 2, with s\[0\]=1")
        self.assertNotIn("feasible", text)
        self.assertIn("give the OUT.json", attempt("decode", self.folder / "out", counts).stderr)

    def test_each_vector_width_gives_the_same_energy(self):
        program = self.write("energy.qopt", ENERGY)
        expected = qopt("run", program, "--simulator=reference")["reports"]["energy"]
        for bits in (128, 256, 512):
            flags = "--simulator=statevector", f"--vector-bits={bits}", "--dump-ir=kernels"
            ended = attempt("run", program, "--json", *flags)
            self.assertIn(f"vector<{bits // 64}xf64>", ended.stderr)
            self.assertAlmostEqual(json.loads(ended.stdout)["reports"]["energy"], expected, 11)

    def energy_with_cache(self, cache, source=ENERGY):
        program = self.write("energy.qopt", source)
        ended = attempt("run", program, "--json", "--simulator=statevector", QOPT_CACHE=str(cache))
        return json.loads(ended.stdout)["reports"]["energy"]

    def test_cached_code_is_reused_unless_it_is_damaged(self):
        cache = self.folder / "cache"

        def files():
            return {path: path.stat().st_ino for path in cache.glob("code/llvmcache-*")}

        expected = self.energy_with_cache("")
        self.assertEqual(self.energy_with_cache(cache), expected)
        written = files()
        self.assertGreater(len(written), 1)
        self.assertEqual((self.energy_with_cache(cache), files()), (expected, written))
        whole = {path: path.read_bytes() for path in written}
        for path, content in whole.items():
            path.write_bytes(content[:200] + bytes(len(content) - 200))
        self.assertEqual(self.energy_with_cache(cache), expected)
        self.assertEqual({path: path.read_bytes() for path in written}, whole)
        changed = ENERGY.replace("0.3 * Z", "0.7 * Z")
        self.assertNotEqual(self.energy_with_cache(cache, changed), expected)

    def test_a_cache_that_is_open_to_others_or_cannot_be_made_is_not_used(self):
        shared = self.folder / "code"
        shared.mkdir()
        shared.chmod(0o755)
        blocked = self.write("file", "") / "cache"
        self.assertEqual(self.energy_with_cache(self.folder), self.energy_with_cache(blocked))
        self.assertEqual(list(shared.iterdir()), [])

    def test_counted_gates_follow_the_strategy(self):
        program = self.write("energy.qopt", ENERGY)
        self.assertEqual(qopt("run", program)["reports"]["gates"], 36)
        self.assertGreater(qopt("run", program, "--strategy=ladder")["reports"]["gates"], 50)


if __name__ == "__main__":
    unittest.main()
