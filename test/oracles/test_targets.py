"""QIR, IQM's devices and IBM's older ones with cx, each judged by its own software."""

import json
import os
import re
import unittest
from collections import Counter
from importlib.metadata import version
from pathlib import Path

import pyqir
import qirrunner
import qiskit.qasm2
import qiskit.qasm3
import qiskit_ibm_runtime.fake_provider as fakes
from braket.circuits import Circuit
from braket.device_schema.iqm import IqmDeviceCapabilities
from braket.devices import LocalSimulator
from circuits import assert_likely, assert_same, distribution, loaded
from qiskit.circuit.random import random_circuit
from qiskit_ibm_runtime.utils.utils import is_isa_circuit
from support import InFolder

CIRCUIT = random_circuit(4, 5, measure=True, seed=11)
STAR = {"1": ["3"], "2": ["3"], "3": ["1", "2", "4", "5"], "4": ["3"], "5": ["3"]}


def iqm_document():
    """A five-qubit star with made-up figures, written by Braket's own class for IQM."""
    qubit = {"T1": 4e-5, "T2": 1e-5, "fRO": 0.97, "f1Q_simultaneous_RB": 0.999}
    pairs = {"1-3": 0.8, "2-3": 0.99, "3-4": 0.99, "3-5": 0.99}
    return IqmDeviceCapabilities(
        service={"executionWindows": [], "shotsRange": [1, 20000]},
        action={},
        deviceParameters={},
        paradigm={
            "qubitCount": 5,
            "nativeGateSet": ["cz", "prx"],
            "connectivity": {"fullyConnected": False, "connectivityGraph": STAR},
        },
        provider={
            "properties": {
                "one_qubit": dict.fromkeys(STAR, qubit),
                "two_qubit": {name: {"fCZ": fidelity} for name, fidelity in pairs.items()},
            }
        },
    ).json()


class Targets(InFolder):
    def compiled(self, device, *flags):
        source = self.write("in.qasm", qiskit.qasm2.dumps(CIRCUIT))
        return self.compile(source, "--device", device, "--effort", 0.01, *flags)

    def test_qir(self):
        for device in ("line:4", "ions:4"):
            text, _ = self.compiled(device, "--emit", "qir")
            module = pyqir.Module.from_ir(pyqir.Context(), text)
            self.assertIsNone(module.verify())
            (entry,) = filter(pyqir.is_entry_point, module.functions)
            self.assertEqual((len(entry.basic_blocks), pyqir.required_num_results(entry)), (4, 4))
            self.assertEqual(entry.attributes.func["qir_profiles"].string_value, "base_profile")

            if version("qirrunner") == "0.7.5" and "CI" not in os.environ:
                self.skipTest("the last qirrunner for this glibc cannot read opaque pointers")
            output = qirrunner.OutputHandler()
            path = str(self.write("circuit.ll", text))
            qirrunner.run(path, shots=2000, rng_seed=1, output_fn=output.handle)
            bits = "".join(re.findall(r"OUTPUT\tRESULT\t([01])", output.get_output()))
            shots = Counter(bits[start : start + 4] for start in range(0, 8000, 4))
            counts = {int(key[::-1], 2): count for key, count in shots.items()}
            assert_likely(counts, distribution(CIRCUIT))

    def test_iqm(self):
        device = self.write("star.json", iqm_document())
        text, manifest = self.compiled(device, "--emit", "braket", "--optimize", "fidelity")
        self.assertEqual([gates for a, b, gates in manifest["couplers"] if (a, b) == (1, 3)], [0])
        steps = Circuit.from_ir(text).instructions
        gates = [step for step in steps if step.operator.name in ("PRx", "CZ")]
        order = [step.target[0] for step in steps if step.operator.name == "Measure"]
        self.assertEqual(len(gates) + len(order) + 2, len(steps))  # The box has two ends.
        for gate in gates:
            if gate.operator.name == "CZ":
                self.assertIn(str(int(gate.target[1])), STAR[str(int(gate.target[0]))])
        circuit = Circuit(gates).probability(order[::-1])
        chances = LocalSimulator().run(circuit, shots=0).result().values[0]
        for found, expected in zip(chances, distribution(CIRCUIT), strict=True):
            self.assertAlmostEqual(found, expected)

    def test_ibm_with_cx(self):
        backend = fakes.FakeGuadalupeV2()
        device = Path(backend.dirname) / backend.conf_filename
        self.assertIn("cx", json.loads(device.read_text())["basis_gates"])
        self.assertEqual(
            is_isa_circuit(qiskit.qasm3.loads(self.compiled(device)[0]), backend.target), ""
        )
        assert_same(loaded(self.compiled(device, "--emit", "qasm2")[0]), CIRCUIT)


if __name__ == "__main__":
    unittest.main()
