"""The schedules, encodings and constrained methods of docs/methods.md, against dense matrices."""

import itertools
import unittest
from functools import reduce

import numpy as np
from circuits import distribution, loaded
from dense_methods import (
    COST,
    PAIRS,
    PAULIS,
    TERMS,
    Method,
    N,
    bits_of,
    brickwork,
    energies,
    field_scale,
    layered,
    mean,
    on_qubits,
    pauli,
    plus,
    qaoa_state,
    some_angles,
    source,
    total,
)
from numpy.testing import assert_allclose
from scipy.integrate import solve_ivp
from scipy.linalg import expm
from scipy.optimize import minimize

VALUES, WEIGHTS, CAPACITY = [9, 4, 3, 7.5, 5.25], [5, 3, 2, 4, 6], 9
KNAPSACK = f"let P = knapsack({VALUES}, {WEIGHTS}, {CAPACITY})"
FEASIBLE = bits_of(N) @ WEIGHTS <= CAPACITY
LOSS = -(bits_of(N) @ VALUES)
UNIFORM_FEASIBLE = FEASIBLE / np.sqrt(FEASIBLE.sum())


class Schedules(Method):
    def test_the_loop_takes_any_initial_state_and_mixer(self):
        found = self.reports(
            "alternating",
            """circuit tilted() { start ry([0.3, 1.1, 2, -0.4, 0.9]) }
            circuit mixer(angle: real) { evolve Y[0] * X[3] + 0.5 * X[1] + Y[2] by angle }
            let prepared = alternating_layers(tilted(), H, mixer, [0.2, 0.5], [-0.7, 0.3])
            report p = probabilities(prepared)""",
        )
        halves = np.array([0.3, 1.1, 2, -0.4, 0.9][::-1]) / 2
        initial = reduce(np.kron, [[np.cos(half), np.sin(half)] for half in halves])
        mixer = pauli("YX", [0, 3]) + 0.5 * pauli("X", [1]) + pauli("Y", [2])
        state = layered(initial, COST, [mixer] * 2, [0.2, 0.5], [-0.7, 0.3])
        assert_allclose(found["p"], abs(state) ** 2, atol=1e-10)

    def test_falqon(self):
        found = self.result("falqon", "let found = falqon(H, p = 40, dt = 0.08, gain = 0.4)")
        cost, mixer = np.diag(COST / field_scale(TERMS)), total("X")
        state, beta, history = plus(), [0], []
        for _ in range(40):
            state = expm(-1j * beta[-1] * mixer) @ expm(-0.08j * cost) @ state
            history.append(mean(state, np.diag(COST)))
            beta.append(-0.4 * 0.08 * mean(state, 1j * (mixer @ cost - cost @ mixer)))
        assert_allclose(found["history"]["energy"], history, atol=1e-9)
        angles = found["reports"]["angles"]
        assert_allclose(angles["beta"], beta[:-1], atol=1e-9)
        assert_allclose(abs(qaoa_state(COST, **angles)), abs(state), atol=1e-9)
        self.assertLess(max(np.diff(history)), 0)

    def test_annealing_converges_to_the_schroedinger_equation_at_its_order(self):
        found = self.reports(
            "annealing qaoa",
            """fn annealed(steps: int, order: int) {
              let angles = annealing_angles(3, steps, fn(share) => share^2, order)
              amplitudes(layers(H, angles.gamma, angles.beta))
            }
            report states = [[annealed(steps, order) for steps in [40, 80]] for order in [1, 2]]
            let found = trotter_annealing(H, steps = 100)""",
        )
        mixer = total("X")

        def slope(time, state):
            progress = (time / 3) ** 2
            return -1j * (progress * COST * state - (1 - progress) * mixer @ state)

        exact = solve_ivp(slope, (0, 3), plus(), rtol=1e-10, atol=1e-12).y[:, -1]
        for order, states in enumerate(found["states"], 1):
            ours = [np.array(each["real"]) + 1j * np.array(each["imag"]) for each in states]
            coarse, fine = (np.sqrt(1 - abs(np.vdot(exact, each)) ** 2) for each in ours)
            self.assertAlmostEqual(np.log2(coarse / fine), order, delta=0.1)
        self.assertGreater(abs(qaoa_state(COST, **found["angles"])[COST.argmin()]) ** 2, 0.9)

    def test_adapt_qaoa_takes_the_steepest_mixer_and_trains_all_angles(self):
        found = self.reports("adapt_qaoa", "report runs = [adapt_angles(H, p) for p in 1..=3]")
        pool = [total("X"), *(pauli(each, [q]) for q in range(N) for each in "XY")]
        strings = "XX", "YY", "XY", "YX", "XZ", "ZX", "YZ", "ZY"
        pool += [pauli(each, pair) for pair in PAIRS for each in strings]
        cost, state = np.diag(COST), plus()
        for depth, run in enumerate(found["runs"], 1):
            probe = np.exp(-0.01j * COST / field_scale(TERMS)) * state
            slopes = [abs(mean(probe, 1j * (mixer @ cost - cost @ mixer))) for mixer in pool]
            self.assertEqual(len(run["chosen"]), depth)
            self.assertAlmostEqual(slopes[run["chosen"][-1]], max(slopes))

            def prepared(angles, run=run):
                return layered(plus(), COST, [pool[k] for k in run["chosen"]], *np.split(angles, 2))

            angles = np.array(run["gamma"] + run["beta"])
            state = prepared(angles)
            self.assertAlmostEqual(run["energies"][-1], mean(state, cost))
            nearby = minimize(lambda x, f=prepared: mean(f(x), cost), angles)
            self.assertAlmostEqual(nearby.fun, mean(state, cost), delta=1e-4)

    def test_imaginary_time_follows_mclachlans_equations(self):
        found = self.result("imaginary_time", "let found = varqite(H, steps = 12, dt = 0.1)")
        generators = [pauli("ZY", pair) for pair in PAIRS] + [pauli("Y", [q]) for q in range(N)]
        angles, history = np.zeros(len(generators)), []
        for _ in range(13):
            state, tangents = plus(), np.zeros((2**N, 0))
            for generator, angle in zip(generators, angles, strict=True):
                gate = expm(-0.5j * angle * generator)
                state = gate @ state
                tangents = np.column_stack([gate @ tangents, -0.5j * generator @ state])
            history.append(mean(state, np.diag(COST)))
            metric = (tangents.conj().T @ tangents).real + 1e-3 * np.eye(len(angles))
            force = (tangents.conj().T @ (COST * state)).real / field_scale(TERMS)
            angles -= 0.1 * np.linalg.solve(metric, force)
        assert_allclose(found["history"]["energy"], history[1:], atol=1e-5)

    def test_the_metric_ignores_the_global_phase(self):
        found = self.reports(
            "ansatz imaginary_time",
            f"report metric = fubini_study_metric(fn(x) => brickwork(2, 1, x), {some_angles(9)})",
        )
        angles = np.array(some_angles(9))
        state = brickwork(2, 1, angles)
        # A rotation's derivative is half the same rotation, further by pi.
        tangents = np.array([brickwork(2, 1, angles + shift) / 2 for shift in np.pi * np.eye(9)])
        across = tangents - np.outer(tangents @ state.conj(), state)
        assert_allclose(found["metric"], (across.conj() @ across.T).real, atol=1e-6)


class Encodings(Method):
    def test_pauli_correlation_encoding(self):
        terms = TERMS | {(4, 5, 7): 0.7, (5, 6): -1.1, (6, 8): 0.9, (8, 9): 0.5, (3, 9): -0.65}
        found = self.result(
            "ansatz pce",
            f"""let wide = {source(terms)}
            let code = pce_encoding(10)
            let prepared = brickwork(code.qubits, 1, {some_angles(19)})
            report loss = pce_loss(wide, 2.5, 0.3)(means(prepared, code.strings))
            report signs = sampled_signs(prepared, code.support, 200_000)[0]
            report qubits = [pce_encoding(m, k).qubits for (m, k) in [(9, 2), (10, 2), (800, 3)]]
            report energy = min(energies(pce(wide), wide))""",
        )
        self.assertEqual(found["stats"]["circuit_qubits"], 4)
        found = found["reports"]
        state = brickwork(4, 1, some_angles(19))
        strings = itertools.product([(0, 1), (0, 2), (1, 2), (0, 3)], ["ZZ", "XX", "YY"])
        values = np.array([mean(state, pauli(letters, pair, 4)) for pair, letters in strings])[:10]
        soft = np.tanh(2.5 * values)
        varying = {qubits: c for qubits, c in terms.items() if qubits}
        loss = sum(c * soft[list(qubits)].prod() for qubits, c in varying.items())
        loss += 0.3 * sum(map(abs, varying.values())) / 2 * np.mean(soft**2) ** 2
        self.assertAlmostEqual(found["loss"], loss)
        self.assertGreater(min(abs(values)), 0.01)
        self.assertEqual(found["signs"], (values < 0).astype(int).tolist())
        self.assertEqual(found["qubits"], [3, 4, 13])
        self.assertLessEqual(found["energy"], np.sort(energies(terms, 10))[4] + 1e-9)

    def test_qrao_and_magic_rounding(self):
        terms = {
            (): 0.4,
            (0,): 0.3,
            (3,): -0.2,
            (0, 1): 1,
            (1, 2): -0.55,
            (1, 3): 0.75,
            (3, 4): 1.3,
        }
        found = self.reports(
            "ansatz qrao",
            f"""let tree = {source(terms)}
            fn tried(per_qubit: int) {{
              let code = qrao_encoding(tree, per_qubit)
              let prepared = brickwork(code.size, 1, {some_angles(24)}[0..5 * code.size - 1])
              let rounded = magic_rounding(prepared, code.qubit, code.axis, per_qubit, 3000)
              {{size: code.size, qubit: code.qubit, axis: code.axis,
                rows: [bits for bits in rounded], energy: expect(prepared, code.relaxed)}}
            }}
            report codes = [tried(per_qubit) for per_qubit in [2, 3]]
            let found = qrao(tree, shots = 10)""",
        )
        self.assertEqual([code["size"] for code in found["codes"]], [3, 2])
        for per_qubit, code in enumerate(found["codes"], 2):
            size, places = code["size"], list(zip(code["qubit"], code["axis"], strict=True))
            self.assertEqual(len(set(places)), N)
            operators = [pauli("ZXY"[axis], [q], size) for q, axis in places]
            relaxed = sum(
                c * reduce(np.dot, [per_qubit**0.5 * operators[k] for k in spins], np.eye(2**size))
                for spins, c in terms.items()
            )
            state = brickwork(size, 1, some_angles(24)[: 5 * size - 1])
            self.assertAlmostEqual(code["energy"], mean(state, relaxed))
            probabilities = []
            for spins, energy in zip(1 - 2 * bits_of(N), energies(terms), strict=True):
                factors = {q: np.eye(2, dtype=complex) for q in range(size)}
                for spin, (q, axis) in zip(spins, places, strict=True):
                    factors[q] += spin * PAULIS["ZXY"[axis]] / per_qubit**0.5
                # This is both the string's code state and, rescaled, its outcome of the rounding.
                encoded = on_qubits(factors, size) / 2**size
                self.assertAlmostEqual(np.trace(encoded @ relaxed).real, energy)
                probabilities.append(mean(state, encoded) * 2**size / 2**N)
            self.assert_sampled_from(code["rows"], probabilities)
        self.assertAlmostEqual(found["relaxed_energy"], np.linalg.eigvalsh(relaxed)[0], delta=1e-3)


class Constraints(Method):
    def test_the_grover_mixer(self):
        found = self.reports(
            "grover problems",
            f"""{KNAPSACK}
            report initial = probabilities(feasible_state(P))
            let prepared = grover_layers(feasible_state(P), P.cost, [0.1, 0.25], [-2, -0.9])
            report p = probabilities(prepared)
            let found = grover_qaoa(P, p = 2)""",
        )
        assert_allclose(found["initial"], UNIFORM_FEASIBLE**2, atol=1e-10)
        mixers = [np.outer(UNIFORM_FEASIBLE, UNIFORM_FEASIBLE)] * 2

        def probabilities(angles):
            return abs(layered(UNIFORM_FEASIBLE, LOSS, mixers, angles[:2], angles[2:])) ** 2

        assert_allclose(found["p"], probabilities([0.1, 0.25, -2, -0.9]), atol=1e-10)
        trained = probabilities(found["angles"]["gamma"] + found["angles"]["beta"]) @ LOSS
        best = minimize(lambda angles: probabilities(angles) @ LOSS, [0.1, 0.25, -2, -0.9])
        self.assertAlmostEqual(trained, best.fun, delta=1e-3)

    def test_threshold_qaoa_has_the_best_threshold_and_phase(self):
        text = f"{KNAPSACK}\nsolve P with threshold_qaoa(p = 1, shots = 4000)"
        found = self.result("grover problems", text)
        chosen = found["reports"]["amplification"]
        mixers = [np.outer(UNIFORM_FEASIBLE, UNIFORM_FEASIBLE)]

        def mean_loss(threshold, phase):
            state = layered(UNIFORM_FEASIBLE, threshold > LOSS, mixers, [phase], [phase])
            return abs(state) ** 2 @ LOSS

        tries = itertools.product(set(LOSS[FEASIBLE]), np.linspace(0, np.pi, 25))
        ours = mean_loss(chosen["threshold"], chosen["phase"])
        self.assertEqual(chosen["rounds"], 1)
        self.assertLessEqual(ours, min(itertools.starmap(mean_loss, tries)) + 1e-9)
        self.assertAlmostEqual(found["stats"]["mean_sampled_energy"], ours, delta=0.2)
        self.assertEqual(found["objective"], -LOSS[FEASIBLE].min())

    def zeno_probabilities(self, gamma, beta, measurements, mixer):
        density = np.outer(UNIFORM_FEASIBLE, UNIFORM_FEASIBLE)
        for g, b in zip(gamma, beta, strict=True):
            density = density * np.exp(-1j * g * np.subtract.outer(LOSS, LOSS))
            step = expm(-1j * b / measurements * mixer)
            for _ in range(measurements):
                density = step @ density @ step.conj().T * np.equal.outer(FEASIBLE, FEASIBLE)
        return density.diagonal().real

    def test_zeno_dynamics(self):
        found = self.reports(
            "grover problems zeno",
            f"""{KNAPSACK}
            let (initial, fits) = (feasible_state(P), feasibility(P))
            let prepared = zeno_layers(initial, P.cost, [0.1, 0.25], [-0.6, -0.3], fits, 2)
            report means = means(prepared, [Z[q] for q in 0..5])
            let found = zeno_qaoa(P, measurements = 4, mixer = "complete")""",
        )
        expected = self.zeno_probabilities([0.1, 0.25], [-0.6, -0.3], 2, total("X"))
        assert_allclose(found["means"], expected @ (1 - 2 * bits_of(N)), atol=1e-9)
        complete = 5 * np.outer(plus(), plus())
        trained = self.zeno_probabilities(**found["angles"], measurements=4, mixer=complete)
        self.assertAlmostEqual(found["feasible_probability"], trained @ FEASIBLE)
        self.assertLess(trained @ (LOSS * FEASIBLE), LOSS[FEASIBLE].mean() - 1)

    def test_a_compiled_round_of_minimum_finding(self):
        terms = {(0,): 0.3, (0, 1): 1, (1, 2): -0.55, (0, 2): 0.75, (2, 3): 1.3}
        program = self.program(
            "grover qaoa",
            f"""let small = {source(terms)}
            let prepared = layers(small, [0.2], [-0.3])
            let found = sample(amplified_state(prepared, below_threshold(small, -2), 2), 10)""",
        )
        text, manifest = self.compile(program, "--device=all:4", "--emit=qasm2", "--effort=0.01")
        self.assertTrue(manifest["verified"])
        cost = energies(terms, 4)
        state = prepared = qaoa_state(cost, [0.2], [-0.3])
        for _ in range(2):
            state = np.where(cost < -2, -state, state)
            state = 2 * np.vdot(prepared, state) * prepared - state
        assert_allclose(distribution(loaded(text)), abs(state) ** 2, atol=1e-8)

    def test_minimum_finding_takes_as_many_calls_with_circuits_as_without(self):
        found = self.result(
            "amplification",
            "report bits = [minimum_finding(H, 1, circuits = each)[0] for each in [true, false]]",
        )
        self.assertEqual(found["reports"]["bits"], [bits_of(N)[COST.argmin()].tolist()] * 2)
        with_circuits, without = found["history"]["calls"]
        self.assertAlmostEqual(with_circuits / without, 1, delta=0.2)


if __name__ == "__main__":
    unittest.main()
