"""QAOA beyond the state vector, against published values, free fermions and the state vector."""

import statistics
import sys

from support import DATA, EXAMPLES, InFolder, main_with_data, qopt

sys.path.append(str(EXAMPLES.parent / "bench"))

import wide_cases
from wide_cases import ramp


class WideCircuits(InFolder):
    def run_wide(self, terms, *flags):
        result = qopt("run", EXAMPLES / "wide.qopt", f"--set=H={self.write_model(terms)}", *flags)
        return result["reports"], result["stats"]

    def energy(self, terms, angles, *flags):
        angles = f"--set=gamma={angles[0]}", f"--set=beta={angles[1]}"
        reports, stats = self.run_wide(terms, *angles, *flags)
        return reports["energy"], stats.get("error_estimate")

    def cost(self, name):
        return wide_cases.read_terms(DATA / "hardware" / f"{name}.json")

    def test_the_test_vectors(self):
        for name, layers, expected in wide_cases.TEST_VECTORS:
            with self.subTest(name=name, layers=layers):
                oracle = wide_cases.tree_energy if layers <= 5 else wide_cases.chain_energy
                self.assertAlmostEqual(oracle(self.cost(name), *ramp(layers)), expected, delta=1e-9)
                energy, estimate = self.energy(self.cost(name), ramp(layers))
                if layers <= 5:
                    self.assertEqual(estimate, 0)
                self.assertLess(estimate or 0, 1e-4)
                self.assertAlmostEqual(energy, expected, delta=1e-8 + 5 * (estimate or 0))

    def test_both_simulators_agree_with_numpy_beyond_the_girth(self):
        terms, angles = self.cost("heavy_hex156_b"), ramp(6, 0.9, 0.6)
        expected = wide_cases.tree_energy(terms, *angles)
        for simulator, delta in (("belief", 1e-10), ("network", 1e-6)):
            energy, estimate = self.energy(terms, angles, f"--simulator={simulator}")
            self.assertAlmostEqual(energy, expected, delta=delta)
            self.assertGreater(estimate, 0)

    def test_shots_on_heavy_hex_have_the_exact_mean(self):
        name, layers, expected = wide_cases.TEST_VECTORS[1]
        mean, estimate = self.energy(self.cost(name), ramp(layers), "--set=shots=1000", "--seed=1")
        self.assertAlmostEqual(mean / expected, 1, delta=0.01)
        self.assertTrue(0 < estimate < 0.02)

    def test_error_estimates_among_short_cycles(self):
        errors, estimates, uncorrected = [], [], []
        for terms, angles in map(wide_cases.small_case, range(100)):
            exact, _ = self.energy(terms, angles, "--simulator=statevector")
            energy, estimate = self.energy(terms, angles, "--simulator=belief")
            errors.append(abs(energy - exact))
            estimates.append(estimate)
            if all(len(spins) == 2 for spins in terms):
                uncorrected.append(abs(wide_cases.tree_energy(terms, *angles) - exact))
        within = sum(a <= 3 * b + 1e-9 for a, b in zip(errors, estimates, strict=True))
        self.assertGreaterEqual(within, 90)
        self.assertLess(statistics.median(estimates), 5 * statistics.median(errors))
        self.assertLess(statistics.median(errors), statistics.median(uncorrected) / 5)

    def test_training_on_a_large_graph_finds_the_angles_of_the_tree(self):
        reports, _ = self.run_wide(wide_cases.regular(3, 120, 2), "--set=p=5", "--memory-limit=3G")
        self.assertGreater(wide_cases.tree_cut_fraction(**reports["angles"]), 0.834)

    def assert_beats_the_best_ramp(self, terms, layers):
        reports, stats = self.run_wide(terms, f"--set=p={layers}")
        flags = f"--set=H={self.write_model(terms)}", f"--set=p={layers}", "--set=offset=1"
        best = qopt("run", EXAMPLES.parent / "bench/ramp.qopt", *flags)["reports"]["energy"]
        self.assertLess(reports["energy"], best - 3 * stats["error_estimate"])

    def test_training_beats_the_best_ramp_with_fields_and_cycles(self):
        terms = wide_cases.read_independent_set(DATA / "mis/qoblib/es60fst02.gph")
        self.assert_beats_the_best_ramp(terms, 5)

    def test_ten_trained_layers_beat_the_best_ramp_on_heavy_hex(self):
        self.assert_beats_the_best_ramp(self.cost("heavy_hex156_a"), 10)

    def test_markov_chains_find_the_largest_set_of_117_vertices(self):
        graph = DATA / "mis/paper/aves-songbird-social.edges"
        result = qopt("solve", graph, "--as=mis", "--method=qe_mcmc", "--target=49", "--seed=3")
        self.assertEqual(result["objective"], 49)
        self.assertLessEqual(len(result["history"]["energies"]), 200)

    def test_training_is_never_worse_than_published_angles(self):
        for seed, (degree, angles) in enumerate(wide_cases.published_angles(DATA)):
            with self.subTest(degree=degree, layers=len(angles[0])):
                terms = wide_cases.regular(degree, 16, seed)
                reports, _ = self.run_wide(terms, f"--set=p={len(angles[0])}")
                self.assertLess(reports["energy"], self.energy(terms, angles)[0] + 1e-7)


if __name__ == "__main__":
    main_with_data()
