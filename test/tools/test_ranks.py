"""Several MPI ranks against one."""

import json
import os
import subprocess
import unittest

import numpy as np
from support import EXAMPLES, MPIRUN, InFolder, qopt

MPICH = ["mpiexec.hydra"]
QOPT = os.environ["QOPT"]
MEASURED = """import std.dcqo
import std.problems
import std.qaoa
import std.random
let n = 18
let glass = sherrington_kirkpatrick(n, seed = 1).hamiltonian
let tilted = glass + sum(0.3 * cos(q) * Z[q] for q in 0..n)
let sidelobes = labs(n).hamiltonian / 40
let mixed = tilted + sum(0.2 * X[q] * Y[(q + 3) % n] + 0.4 * X[q] for q in 0..n)

circuit tangled(angles: real[], is_even: bool) {
  if is_even { start plus(n) } else { start dicke(n, 7) }
  evolve glass by angles[0]
  for q in 12..n { for r in 12..q { rxx(angles[1] * (q - r), q, r); ryy(angles[2], q, r) } }
  if not is_even { for q in 0..n { ry(angles[3], q); cx(q, n - 1 - q) } }
}

fn measure(prepare: fn(real[]) -> state) {
  let at = [0.21, 0.4, -0.5, -0.3]
  let prepared = prepare(at)
  let levels = distribution(prepared, sidelobes)
  let shots = sample(prepared, 20000)
  assert max(abs(mean_spins(shots) - spins(prepared))) < 0.04
  assert max(abs(means(shots, glass) - means(prepared, glass))) < 0.04
  ([expect(prepared, H) for H in [tilted, sidelobes, mixed]]
    .concat(spins(prepared))
    .concat(probabilities(prepared)[range(0, 2^n, 997)])
    .concat([level.probability for level in levels])
    .concat(gradient(fn(x) => expect(prepare(x), tilted), at) / 100)
    .concat(gradient(fn(x) => expect(prepare(x), mixed), at) / 100)
    .concat(gradient(fn(x) => distribution(prepare(x), sidelobes)[3].probability, at)))
}

report qaoa = [measure(fn(x) => layers(H, x[0..2], x[2..4])) for H in [glass, tilted, sidelobes]]
report tangled = [measure(fn(x) => tangled(x, is_even)) for is_even in [true, false]]
report warm = measure(fn(x) => warm_layers(tilted, x[0..2], x[2..4], linspace(0.3, 2, n)))
report driven = spins(drive(three_body_chain(n, seed = 2).hamiltonian, linspace(-1, 1, n)))
"""


class Ranks(InFolder):
    launcher = MPIRUN

    def launch(self, *words):
        return subprocess.run(
            [*self.launcher, *map(str, words)], capture_output=True, text=True, timeout=300
        )

    def on_ranks(self, ranks, *arguments):
        ended = self.launch("-n", ranks, QOPT, *arguments, "--json")
        self.assertEqual(ended.returncode, 0, ended.stderr)
        return json.loads(ended.stdout)

    def test_every_measurement_matches_one_rank(self):
        arguments = "run", self.write("all.qopt", MEASURED), "--simulator=statevector", "--seed=1"
        expected = qopt(*arguments)["reports"]
        for ranks in (2, 4):
            found = self.on_ranks(ranks, *arguments)
            self.assertGreater(found["stats"]["exchanges"], 0)
            for name, values in expected.items():
                np.testing.assert_allclose(found["reports"][name], values, rtol=0, atol=1e-12)

    def test_a_layer_takes_one_exchange_and_a_rank_a_share_of_the_memory(self):
        angles = (
            "--set=gamma_times_N=[0.1,0.2,0.3,0.4,0.5]",
            "--set=beta=[-0.2,-0.2,-0.1,-0.1,-0.1]",
        )
        arguments = "run", EXAMPLES / "labs.qopt", "--set=N=24", *angles
        expected = qopt(*arguments)["reports"]["p_opt"]
        # The state alone takes 64 MiB.
        for ranks, limit in ((2, "48M"), (4, "24M")):
            found = self.on_ranks(ranks, *arguments, f"--memory-limit={limit}")
            self.assertAlmostEqual(found["reports"]["p_opt"], expected, delta=1e-12)
            self.assertEqual((found["stats"]["ranks"], found["stats"]["exchanges"]), (ranks, 5))
            halved = self.launch("-n", ranks // 2, QOPT, *arguments, f"--memory-limit={limit}")
            self.assertEqual(halved.stderr.count("error:"), 1, halved.stderr)

    def test_ranks_share_a_drawn_seed_and_stop_together(self):
        program = self.write(
            "endless.qopt",
            """import std.qaoa
            import std.random
            method endless(H: hamiltonian) {
              iterate round in 0..1_000_000_000 {
                for step in 0..random_int(3) { yield sample(layers(H, [uniform()], [-0.3]), 10) }
              }
            }
            solve sherrington_kirkpatrick(16) with endless()""",
        )
        self.assertEqual(
            self.on_ranks(4, "run", program, "--time-limit=2")["stopped"], "time-limit"
        )

    def test_a_failed_rank_ends_the_job(self):
        common = QOPT, "run", EXAMPLES / "labs.qopt"
        ended = self.launch("-n", 1, *common, ":", "-n", 1, *common, "--set=N=-1")
        self.assertNotEqual(ended.returncode, 0)
        self.assertIn("rank 1 has failed", ended.stderr)
        self.assertIn("power of two", self.launch("-n", 3, *common).stderr)

    def test_mpich_has_another_binary_interface(self):
        self.launcher = MPICH
        arguments = "run", EXAMPLES / "labs.qopt", "--set=N=20"
        found = self.on_ranks(2, *arguments)
        self.assertGreater(found["stats"]["exchanges"], 0)
        expected = qopt(*arguments)["reports"]["p_opt"]
        self.assertAlmostEqual(found["reports"]["p_opt"], expected, delta=1e-12)

    def test_ranks_without_a_usable_mpi_never_run_as_copies(self):
        def started_with(**variables):
            checking = QOPT, "check", EXAMPLES / "labs.qopt"
            return subprocess.run(
                checking, env=os.environ | variables, capture_output=True, text=True, timeout=300
            )

        for variables, message in (
            ({"OMPI_COMM_WORLD_SIZE": "2", "QOPT_MPI_LIBRARY": "absent.so"}, "cannot load MPI"),
            ({"PMI_SIZE": "2", "QOPT_MPI_LIBRARY": "libm.so.6"}, "has neither"),
            ({"SLURM_STEP_NUM_TASKS": "4"}, "has started 4 ranks, but"),
        ):
            ended = started_with(**variables)
            self.assertEqual((ended.returncode, ended.stdout), (1, ""), variables)
            self.assertIn(message, ended.stderr)
            self.assertEqual(started_with(**variables, QOPT_NO_MPI="1").returncode, 0)
        self.assertEqual(started_with(SLURM_STEP_NUM_TASKS="1").returncode, 0)


if __name__ == "__main__":
    unittest.main()
