"""Qaoa and Ansatz, against Qiskit's state vectors and SciPy's matrix exponentials."""

import itertools
import pickle
import unittest

import dimod
import networkx as nx
import numpy as np
import qopt
import scipy.linalg
import scipy.optimize
from qiskit.circuit import Gate, Parameter, QuantumCircuit
from qiskit.circuit import library as gates
from qiskit.quantum_info import SparsePauliOp, Statevector, random_unitary

COST = SparsePauliOp.from_sparse_list(
    [
        ("", [], 1.5),
        ("Z", [0], 0.3),
        ("Z", [3], -0.9),
        ("ZZ", [1, 4], -1.1),
        ("ZZ", [0, 2], 0.45),
        ("ZZZ", [0, 1, 3], 0.7),
        ("ZZZZ", [1, 2, 3, 4], -0.25),
    ],
    5,
)
ANGLES = np.array([0.3, 0.8, -0.6, -0.25])


def slopes_of(function, point, step=1e-3):
    def quotient(move):
        near, far = (function(point + k * move) - function(point - k * move) for k in (1, 2))
        return (8 * near - far) / (12 * step)

    return [quotient(move) for move in step * np.eye(len(point))]


class Case(unittest.TestCase):
    def check(self, ours, state_at, observable, point):
        def energy_at(angles):
            return Statevector(state_at(angles)).expectation_value(observable).real

        np.testing.assert_allclose(ours.statevector(point), state_at(point), atol=1e-12)
        energy, gradient = ours.energy_and_gradient(point)
        np.testing.assert_allclose([energy, ours.energy(list(point))], energy_at(point), atol=1e-12)
        np.testing.assert_allclose(gradient, slopes_of(energy_at, point), atol=1e-7)


class Qaoa(Case):
    def test_it_equals_the_matrices_and_its_own_circuit(self):
        mixer = SparsePauliOp.from_sparse_list([("X", [q], 1) for q in range(5)], 5).to_matrix()

        def exact(angles):
            state = np.full(32, 32**-0.5)
            for gamma, beta in zip(angles[:2], angles[2:], strict=True):
                state = np.exp(-1j * gamma * COST.to_matrix().diagonal()) * state
                state = scipy.linalg.expm(-1j * beta * mixer) @ state
            return state

        qaoa = qopt.Qaoa(COST, p=2)
        self.check(qaoa, exact, COST, ANGLES)
        for circuit in (qaoa.to_qiskit().assign_parameters(ANGLES), qaoa.to_qiskit(ANGLES)):
            np.testing.assert_allclose(Statevector(circuit).data, exact(ANGLES), atol=1e-12)
        self.assertTrue(qaoa.hamiltonian.to_qiskit().equiv(COST))
        self.assertEqual(pickle.loads(pickle.dumps(qaoa)).energy(ANGLES), qaoa.energy(ANGLES))

    def test_a_deep_circuit_keeps_the_order_of_its_angles(self):
        qaoa, angles = qopt.Qaoa(COST, p=6), np.linspace(-1, 1.3, 12)
        state = Statevector(qaoa.to_qiskit().assign_parameters(angles))
        np.testing.assert_allclose(qaoa.statevector(angles), state.data, atol=1e-12)

    def test_samples_follow_the_state_under_the_users_labels(self):
        bqm = dimod.BQM({"a": 0.5, ("b", 2): -1, 3: 0.2}, {("a", 3): 2}, 1.5, "BINARY")
        qaoa = qopt.Qaoa(bqm, p=2, seed=4)
        samples = qaoa.sample(ANGLES, 20_000)
        for bits, share in Statevector(qaoa.to_qiskit(ANGLES)).probabilities_dict().items():
            self.assertAlmostEqual(samples.get_counts().get(bits, 0) / 20_000, share, delta=0.015)
        energies = [each.objective for each in samples]
        np.testing.assert_allclose(energies, sorted(bqm.energy(each.solution) for each in samples))
        mean = np.average(energies, weights=[each.count for each in samples])
        self.assertAlmostEqual(mean, qaoa.energy(ANGLES), delta=0.04)
        again = qopt.Qaoa(bqm, p=2, seed=4)
        self.assertEqual(again.sample(ANGLES, 20_000), samples)
        self.assertNotEqual(again.sample(ANGLES, 20_000), samples)

    def test_a_repeated_call_gives_the_same_bits(self):
        # After a few calls, the phases of this gamma come from a stored table.
        cost = {(i, (i + k) % 11): np.sin(i + 7 * k) for i in range(11) for k in (1, 3)}
        qaoa = qopt.Qaoa(cost, p=2, simulator="statevector")
        self.assertEqual(len({qaoa.energy([0.37, 0.37, -0.6, -0.2]) for _ in range(6)}), 1)

    def test_scipy_reaches_the_known_value_on_a_ring(self):
        # Farhi, Goldstone and Gutmann: p layers cut (2p + 1) / (2p + 2) of a long ring's edges.
        qaoa = qopt.Qaoa(nx.cycle_graph(8), p=2, as_="maxcut")
        best = scipy.optimize.minimize(qaoa.energy_and_gradient, qaoa.initial_angles(), jac=True)
        self.assertAlmostEqual(best.fun, -8 * 5 / 6)
        self.assertEqual(qaoa.sample(best.x, 200)[0].objective, 8)

    def test_constraints_are_judged_without_slack(self):
        model = qopt.Model()
        x = [model.binary(name) for name in "uvw"]
        model.maximize(3 * x[0] + 4 * x[1] + 6 * x[2])
        model.require(2 * x[0] + 3 * x[1] + 4 * x[2] <= 6)
        samples = qopt.Qaoa(model, seed=1).sample([0, 0], 2000)
        expected = sorted(
            (2 * u + 3 * v + 4 * w > 6, -3 * u - 4 * v - 6 * w)
            for u, v, w in itertools.product((0, 1), repeat=3)
        )
        self.assertEqual([(not each.feasible, -each.objective) for each in samples], expected)

    def test_bad_input(self):
        qaoa = qopt.Qaoa(COST, p=2)
        for angles in ([1, 2], np.ones((2, 2)), [1j] * 4):
            self.assertRaisesRegex(ValueError, "must be 4 reals", qaoa.energy, angles)
        self.assertRaises(qopt.QoptError, qaoa.energy, [np.nan] * 4)
        self.assertRaises(qopt.QoptError, qaoa.sample, ANGLES, 0)
        self.assertAlmostEqual(qaoa.energy(np.zeros(4)), 1.5)
        self.assertRaises(ValueError, qopt.Qaoa, COST, p=0)
        self.assertRaisesRegex(TypeError, "no option 'depth'", qopt.Qaoa, COST, depth=2)


class Ansatz(Case):
    OBSERVABLE = SparsePauliOp(["XZIY", "IYYI", "ZIIZ", "IIII"], [0.5, -1.5, 0.8, 2])

    def check_circuit(self, circuit, observable):
        def state_at(angles):
            return Statevector(circuit.assign_parameters(angles)).data

        point = np.random.default_rng(2).uniform(0.2, 1.4, circuit.num_parameters)
        self.check(qopt.Ansatz(circuit, observable), state_at, observable, point)

    def test_each_standard_gate(self):
        random = np.random.default_rng(1)
        parameters = itertools.cycle([Parameter(name) for name in "cab"])
        circuit = QuantumCircuit(4, global_phase=0.3)
        for gate in gates.get_standard_gate_name_mapping().values():
            if isinstance(gate, Gate):
                angles = [random.normal() * next(parameters) + 0.2 for _ in gate.params]
                qubits = random.permutation(4)[: gate.num_qubits].tolist()
                circuit.append(gate.base_class(*angles), qubits)
        self.check_circuit(circuit, self.OBSERVABLE)

    def test_curved_angles_and_gates_of_the_users_own(self):
        a, b = Parameter("a"), Parameter("b")
        part = QuantumCircuit(2, name="cx", global_phase=a * b)
        part.ry(a.sin() * b, 0)
        part.cx(0, 1, ctrl_state=0)
        circuit = gates.efficient_su2(4, reps=1)
        circuit.append(part.to_gate(), [3, 1])
        circuit.barrier()
        circuit.unitary(random_unitary(4, seed=3), [2, 0])
        circuit.append(gates.PauliEvolutionGate(SparsePauliOp(["XY", "ZZ"], [1, 2]), b**2), [1, 2])
        self.check_circuit(circuit, self.OBSERVABLE)

    def test_qiskits_qaoa_on_a_model(self):
        circuit = gates.qaoa_ansatz(COST, reps=2)
        self.check_circuit(circuit, COST)
        ansatz = qopt.Ansatz(circuit.measure_all(inplace=False), COST)
        self.assertAlmostEqual(ansatz.energy(np.roll(ANGLES, 2)), qopt.Qaoa(COST, 2).energy(ANGLES))
        lowest = COST.to_matrix().diagonal().real.min()
        self.assertAlmostEqual(ansatz.sample(np.zeros(4), 2000)[0].objective, lowest)

    def test_what_is_no_ansatz(self):
        circuit = QuantumCircuit(5, 1)
        circuit.measure(0, 0)
        circuit.h(0)
        self.assertRaisesRegex(ValueError, "has 'measure'", qopt.Ansatz, circuit, COST)
        self.assertRaisesRegex(ValueError, "circuit only 2", qopt.Ansatz, QuantumCircuit(2), COST)


if __name__ == "__main__":
    unittest.main()
