"""Vendors' device objects as the option `device`, judged by the vendors' own checks."""

import json
import tempfile
from unittest import mock

import qopt
from braket.aws import AwsDevice
from braket.circuits import Circuit
from braket.devices import LocalSimulator
from braket.emulation.local_emulator import LocalEmulator
from qiskit.providers.fake_provider import GenericBackendV2
from qiskit_ibm_runtime.fake_provider import FakeFez, FakeGuadalupeV2
from support import DATA, InFolder, main_with_data

TERMS = {(0,): 0.3, (0, 1): -1.1, (1, 2): 0.7, (0, 2): 0.45}
QUICK = {"method": "lr_qaoa", "p": 1, "effort": 0.01, "seed": 1}
CEPHEUS = DATA / "devices" / "rigetti" / "cepheus-1-108q.json"


class DeviceObjects(InFolder):
    def setUp(self):
        super().setUp()
        self.enterContext(mock.patch.object(tempfile, "tempdir", str(self.folder)))

    def compiled(self, device, **keywords):
        circuit = qopt.compile(TERMS, device=device, **QUICK, **keywords)
        self.assertEqual(list(self.folder.iterdir()), [])
        self.assertNotIn(str(self.folder), json.dumps(circuit.manifest))
        return circuit

    def assert_fits(self, circuit, target):
        loaded = circuit.to_qiskit()
        for each in loaded.data:
            qubits = tuple(loaded.find_bit(qubit).index for qubit in each.qubits)
            self.assertTrue(
                each.name == "barrier" or target.instruction_supported(each.name, qubits), each
            )

    def test_a_backend(self):
        fez = FakeFez()
        circuit = self.compiled(fez)
        self.assertEqual(circuit.manifest["device"], fez.name)
        self.assert_fits(circuit, fez.target)

    def test_a_backend_with_cx(self):
        guadalupe = FakeGuadalupeV2()
        self.assert_fits(self.compiled(guadalupe), guadalupe.target)

    def test_a_target(self):
        target = FakeFez().target
        self.assert_fits(self.compiled(target), target)

    def test_fractional_gates(self):
        # On |+...+>, a first layer needs only CZ. A second one takes one rzz in place of two.
        circuit = qopt.compile({(0, 1): 0.7}, device=FakeFez(), fractional=True, **QUICK | {"p": 2})
        self.assertIn("rzz", circuit.to_qiskit().count_ops())

    def test_couplers_that_are_listed_one_way(self):
        for entangler in ("cz", "cx", "ecr"):
            for pairs in ([[0, 1], [1, 2], [2, 3]], [[1, 0], [1, 2], [3, 2], [2, 3]]):
                gates = [entangler, "rz", "sx", "x"]
                backend = GenericBackendV2(4, gates, coupling_map=pairs, seed=1)
                with self.subTest(entangler=entangler, pairs=pairs):
                    self.assert_fits(self.compiled(backend), backend.target)

    def test_noise_and_programs(self):
        backend = GenericBackendV2(
            4, ["cz", "rz", "sx", "x"], coupling_map=[[0, 1], [1, 2], [2, 3]], seed=1
        )
        source = "circuit c() { start ry([0.3, 1.1]); rzz(0.7, 0, 1) }\nlet shots = sample(c(), 9)"
        (circuit,) = qopt.compile_all(source=source, options={"device": backend})
        self.assert_fits(circuit, backend.target)
        self.assertTrue(qopt.solve(TERMS, device=backend, noise=True, shots=50, **QUICK).feasible)
        with self.assertRaisesRegex(qopt.QoptError, "requires --noise"):
            qopt.solve(TERMS, device=backend)
        self.assertEqual(list(self.folder.iterdir()), [])

    def test_braket_devices(self):
        service = mock.Mock(region="us-west-1")
        service.get_device.return_value = {
            "deviceName": "Cepheus",
            "deviceStatus": "ONLINE",
            "deviceType": "QPU",
            "providerName": "Rigetti",
            "deviceCapabilities": CEPHEUS.read_text(),
        }
        device = AwsDevice("arn:aws:braket:us-west-1::device/qpu/rigetti/mock", service)
        circuit = self.compiled(device, emit="braket")
        self.assertEqual(circuit.text, self.compiled(CEPHEUS, emit="braket").text)
        emulator = LocalEmulator.from_json(CEPHEUS.read_text())
        emulator.validate(Circuit.from_ir(circuit.text))
        with self.assertRaisesRegex(ValueError, "its JSON file"):
            self.compiled(emulator)
        self.assertTrue(self.compiled(LocalSimulator()).manifest["verified"])


if __name__ == "__main__":
    main_with_data()
