"""The vendors' own clients, over mock services and fake backends."""

import json
import warnings

import numpy as np
import qopt
from braket.circuits import Circuit
from braket.devices import LocalSimulator
from mock_services import Store, braket_executor
from qiskit.primitives import StatevectorEstimator
from qiskit.quantum_info import SparsePauliOp
from qiskit_aer.primitives import EstimatorV2
from qiskit_ibm_runtime import SamplerV2, Session
from qiskit_ibm_runtime.fake_provider import FakeFez, FakeOsaka, FakePrague
from qiskit_ibm_runtime.utils.utils import is_isa_circuit
from qopt.executors import Job, QiskitExecutor
from support import DATA, EXAMPLES, InFolder, main_with_data

FORTE = DATA / "devices" / "ionq" / "forte-enterprise-1.json"
CEPHEUS = DATA / "devices" / "rigetti" / "cepheus-1-108q.json"
ANGLES = [0.2, 2.9, 1.1]
FOUR_CIRCUITS = f"""circuit c(t: real) {{
  start ry({ANGLES})
  evolve Z[0] * Z[2] + Z[1] * Z[2] by t
}}
let sets = [sample(c(t), 1000) for t in [0.1, 0.2, 0.3, 0.4]]
report sizes = [len(found) for found in sets]
report spins = mean_spins(sets[3])"""


class WithWarnings(InFolder):
    def setUp(self):
        super().setUp()
        self.warnings = self.enterContext(warnings.catch_warnings(record=True))
        warnings.simplefilter("always")

    def run_on(self, executor, source=FOUR_CIRCUITS, **options):
        journal = self.folder / "j"
        options["resume" if journal.exists() else "journal"] = journal
        return qopt.run(source=source, executor=executor, effort=0.02, **options)

    def messages(self):
        return "\n".join(str(each.message) for each in self.warnings)


class Braket(WithWarnings):
    def executor(self, document, **plan):
        self.write("plan.json", json.dumps(plan))
        return braket_executor(Store(self.folder), document)

    def tasks(self):
        return [circuit for (circuit,) in Store(self.folder).jobs()]

    def test_each_task_is_bought_once_through_a_failure_a_queue_and_lost_polls(self):
        document = CEPHEUS.read_text()
        with self.assertRaisesRegex(qopt.QoptError, "an ion escaped"):
            self.run_on(self.executor(document, failed=[2], lost={1: 2}, short=[3]))
        with self.assertRaisesRegex(qopt.QoptError, "out of reach") as caught:
            self.run_on(self.executor(document, lost={4: 10**6}), executor_timeout=0.3)
        (queued,) = caught.exception.result.document["queued_jobs"]
        self.assertTrue(queued.endswith("quantum-task/4"))
        result = self.run_on(self.executor(document))
        self.assertEqual((result.reports["sizes"], len(self.tasks())), ([1000, 1000, 1000, 999], 5))
        self.assertAlmostEqual(result.stats["cost"], 4000 * 0.000425)

    def test_a_task_is_cancelled(self):
        self.executor(CEPHEUS.read_text()).cancel_job("arn:aws:braket:us-east-1:1:quantum-task/3")
        self.assertEqual(Store(self.folder).state(3), "CANCELLED")

    def test_tasks_stay_within_ionqs_gate_shots_and_the_cost_comes_first(self):
        executor = self.executor(FORTE.read_text())
        qopt.solve(EXAMPLES / "projects.lp", executor=executor, journal=self.folder / "j", seed=1)
        gate_shots = [
            shots * sum(line.startswith(("gpi", "zz")) for line in text.splitlines())
            for text, shots in self.tasks()
        ]
        self.assertLessEqual(max(gate_shots), 10**6)
        self.assertGreater(sum(gate_shots), 2 * 10**6)
        self.assertEqual(sum(shots for _, shots in self.tasks()), 10_000)
        self.assertRegex(self.messages(), r"10000 shots cost \$800.00, .* allows \$800,000.00")

    def test_a_circuit_past_the_gate_limit_stops_its_whole_batch(self):
        source = """circuit c(n: int) {
              start plus(2)
              for i in 0..n { rzz(0.3, 0, 1); rx(0.2, 0); rx(0.5, 1) }
            }
            let sets = [sample(c(n), 100) for n in [1, 2500]]"""
        with self.assertRaisesRegex(qopt.QoptError, "but ionq takes 10000"):
            self.run_on(self.executor(FORTE.read_text()), source)
        self.assertEqual(self.tasks(), [])

    def test_a_managed_simulator_gets_a_plain_circuit(self):
        self.run_on(self.executor(LocalSimulator().properties.json()), device="line:9")
        text = self.tasks()[3][0]
        self.assertNotRegex(text, r"verbatim|\$")
        shots = LocalSimulator().run(Circuit.from_ir(text), shots=4000).result().measurements
        np.testing.assert_allclose(1 - 2 * shots.mean(axis=0), np.cos(ANGLES), atol=0.08)


class QueuedSampler:
    """IBM's sampler and service, as far as jobs go. A job is done once it has been released."""

    def __init__(self, backend):
        self.jobs, self.released, self._backend = [], False, backend
        backend.service = self

    def backend(self):
        return self._backend

    def run(self, circuits, shots):
        from qiskit_aer.primitives import SamplerV2 as AerSampler

        self.jobs.append(AerSampler(seed=1).run(circuits, shots=shots).result())
        return self.job(str(len(self.jobs) - 1))

    def job(self, job_id):
        service = self

        class Handle:
            def job_id(self):
                return job_id

            def status(self):
                if not service.released:
                    raise ConnectionError
                return "DONE"

            def result(self):
                return service.jobs[int(job_id)]

        return Handle()


class Ibm(WithWarnings):
    def assert_runs(self, executor, shots, **options):
        result = self.run_on(executor, **options)
        (self.folder / "j").unlink()
        self.assertEqual(result.reports["sizes"], 4 * [shots])
        self.assertEqual(result.stats["executed_shots"], 4 * shots)
        np.testing.assert_allclose(result.reports["spins"], np.cos(ANGLES), atol=0.25)

    def test_decoupling_and_twirling(self):
        for backend, options, shots in (
            (FakePrague(), {"dynamical_decoupling": {"enable": True}}, 1000),
            (FakePrague(), {"twirling": {"enable_measure": True}}, 1024),
            (FakeOsaka(), {"twirling": {"enable_gates": True, "num_randomizations": 3}}, 1002),
        ):
            with self.subTest(options):
                self.assert_runs(QiskitExecutor(backend, SamplerV2(backend, options)), shots)

    def test_twirling_counts_against_the_budget(self):
        sampler = SamplerV2(FakePrague(), {"twirling": {"enable_gates": True}})
        with self.assertRaisesRegex(qopt.QoptError, "would run 4096 more"):
            self.run_on(QiskitExecutor(sampler), shot_budget=4000)

    def test_a_session(self):
        with Session(FakePrague()) as session:
            self.assert_runs(QiskitExecutor(session), 1000)

    def test_fractional_gates_on_a_fake_backend(self):
        class Watched(QiskitExecutor):
            def run(self, jobs):
                texts.extend(job.text for job in jobs)
                return super().run(jobs)

        texts, backend = [], FakeFez()
        self.assert_runs(Watched(backend), 1000, fractional=True)
        self.assertIn("\nrzz(", texts[0])
        self.assertNotIn("rzz", backend.target)

    def test_a_job_is_collected_by_its_id_in_another_run(self):
        sampler = QueuedSampler(FakePrague())
        with self.assertRaisesRegex(qopt.QoptError, "out of reach"):
            self.run_on(QiskitExecutor(sampler), executor_timeout=0.2)
        sampler.released = True
        self.assert_runs(QiskitExecutor(sampler), 1000)
        self.assertEqual(len(sampler.jobs), 1)

    def test_no_job_takes_three_hours(self):
        backend = FakeFez()
        text = qopt.compile(source=FOUR_CIRCUITS, device=DATA / "devices/ibm/conf_fez.json").text
        qubits = [int(line[:-1].rpartition("$")[2]) for line in text.splitlines()[-3:]]
        options = {"execution": {"rep_delay": 0.002}, "twirling": {"enable_measure": True}}
        executor = QiskitExecutor(SamplerV2(backend, options))
        planned = executor.plan_jobs([Job(text, shots, qubits) for shots in (9_000_001, 70, 90)])
        self.assertEqual([len(shares) for shares in planned], [1, 1, 2])
        self.assertEqual(sum(share.shots for job in planned for share in job), 9_000_161)
        for shares in planned:
            self.assertLess(0.002 * sum(share.sent for share in shares), 3 * 3600)


class ToQiskit(WithWarnings):
    SOURCE = f"""circuit c() {{
          start ry({[*ANGLES, 0.6]})
          evolve Z[0] * Z[2] + 0.7 * Z[1] * Z[3] - 0.4 * Z[0] * Z[3] + Z[0] * Z[1] by 0.4
          evolve x_mixer(4) by 0.3
        }}
        report energy = expect(c(), Z[0] * Z[3] + 0.5 * X[1] - 2 * Z[2])
        let shots = sample(c(), 1)"""
    OBSERVABLE = SparsePauliOp(["ZIIZ", "IIXI", "IZII"], [1, 0.5, -2])

    def test_apply_layout_gives_the_programs_own_mean(self):
        expected = qopt.run(source=self.SOURCE).reports["energy"]
        fez = DATA / "devices" / "ibm" / "conf_fez.json"
        for device, emit, width in (
            (fez, "qasm3", 156),
            (fez, "qasm2", 156),
            ("line:7", "qasm3", 0),
        ):
            compiled = qopt.compile(source=self.SOURCE, device=device, emit=emit, effort=0.1)
            circuit = compiled.to_qiskit()
            physical = [bit["physical"] for bit in compiled.manifest["bits"]]
            self.assertEqual(circuit.layout.final_index_layout(), physical)
            observable = self.OBSERVABLE.apply_layout(circuit.layout)
            if width:
                self.assertEqual(observable.num_qubits, width)
                self.assertEqual(is_isa_circuit(circuit, FakeFez().target), "")
            bare = circuit.remove_final_measurements(inplace=False)
            estimator = EstimatorV2() if width else StatevectorEstimator()
            self.assertAlmostEqual(
                estimator.run([(bare, observable)]).result()[0].data.evs, expected
            )

    def test_gates_are_qiskits_own_and_parameters_stay(self):
        source = """circuit c(g: real) { start plus(2); evolve Z[0] * Z[1] + Z[0] by g; rx(g, 0) }
            let shots = sample(c(0.3), 1)"""
        brisbane = DATA / "devices" / "ibm" / "conf_brisbane.json"
        circuit = qopt.compile(source=source, device=brisbane, symbolic=True).to_qiskit()
        self.assertEqual([parameter.name for parameter in circuit.parameters], ["g"])
        self.assertIn("ecr", circuit.count_ops())
        self.assertTrue(all(each.is_standard_gate() or each.name == "measure" for each in circuit))


if __name__ == "__main__":
    main_with_data()
