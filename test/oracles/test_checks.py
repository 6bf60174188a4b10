"""Circuits with parity checks, run by Aer with its own noise, and decoded from its counts."""

import json
import os
import subprocess

import numpy as np
import qiskit.qasm3
from braket.circuits import Circuit
from braket.emulation.local_emulator import LocalEmulator
from pytket import OpType
from pytket.qasm import circuit_from_qasm_str
from qiskit_aer import AerSimulator
from qiskit_aer.noise import NoiseModel, ReadoutError, depolarizing_error
from qiskit_ibm_runtime.fake_provider import FakeFez
from qiskit_ibm_runtime.utils.utils import is_isa_circuit
from support import DATA, InFolder, main_with_data, qopt

SHOTS = 20_000
PROGRAM = f"""let H = (Z[0] * Z[1] - 0.7 * Z[1] * Z[3] + 1.3 * Z[2] * Z[4] + 0.4 * Z[0] * Z[4]
  + 0.9 * Z[0] * Z[1] * Z[2] * Z[3] - 0.6 * Z[1] * Z[2] * Z[3] * Z[4])
circuit layer() {{
  start ry([0.3, 1.1, 2.0, 0.7, 2.6])
  evolve H by 0.45 with checks = 3
  evolve x_mixer(5) by -0.3
}}
let found = sample(layer(), {SHOTS})
report kept = len(found) / {SHOTS}
report spins = spins(layer())
report passes = pass_chances(layer())
"""


class Checks(InFolder):
    def setUp(self):
        super().setUp()
        self.program = self.write("checked.qopt", PROGRAM)

    def decoded(self, counts):
        return qopt("decode", self.folder / "out.json", self.write("counts", json.dumps(counts)))

    def test_postselection_agrees_with_aer(self):
        for device, two, readout in (("all:7", 0, 0), ("all:7", 0.01, 0.03), ("line:7", 0.004, 0)):
            flags = (f"--device={device}", "--effort=0.05", "--seed=1")
            noise = NoiseModel()
            noise.add_all_qubit_quantum_error(depolarizing_error(two * 16 / 15, 2), "cz")
            flips = [[1 - readout, readout], [readout, 1 - readout]]
            noise.add_all_qubit_readout_error(ReadoutError(flips))
            circuit = qiskit.qasm3.loads(self.compile(self.program, *flags)[0])
            job = AerSimulator(noise_model=noise).run(circuit, shots=SHOTS, seed_simulator=1)
            theirs = self.decoded(job.result().get_counts())
            rates = ("--noise", f"--error-rates=0,{two},{readout}", "--trajectories=100000")
            ours = qopt("run", self.program, *flags, *rates)["reports"]

            kept = theirs["postselection"]["kept_fraction"]
            self.assertEqual(kept == 1, two == 0)
            self.assertAlmostEqual(ours["kept"], kept, delta=3 / SHOTS**0.5)
            allowed = 4 / (SHOTS * kept) ** 0.5
            passes = theirs["postselection"]["pass_chances"]
            np.testing.assert_allclose(ours["passes"], passes, atol=allowed / 2)
            spins = np.average(
                [list(each["solution"].values()) for each in theirs["solutions"]],
                weights=[each["count"] for each in theirs["solutions"]],
                axis=0,
            )
            np.testing.assert_allclose(ours["spins"], spins, atol=allowed)

    def test_each_vendor_takes_them(self):
        def compiled(device, emit="qasm3"):
            text, manifest = self.compile(self.program, f"--device={device}", f"--emit={emit}")
            self.assertEqual(sorted(each["bit"] for each in manifest["checks"]), [*range(5, 11)])
            return text

        fez = qiskit.qasm3.loads(compiled(DATA / "devices" / "ibm" / "conf_fez.json"))
        self.assertEqual((is_isa_circuit(fez, FakeFez().target), fez.count_ops()["reset"]), ("", 4))
        self.assertNotIn("reset", compiled(DATA / "devices" / "ibm" / "conf_miami.json"))
        cepheus = DATA / "devices" / "rigetti" / "cepheus-1-108q.json"
        emulator = LocalEmulator.from_json(cepheus.read_text())
        emulator.validate(Circuit.from_ir(compiled(cepheus, "braket")))
        ions = circuit_from_qasm_str(compiled("ions:7", "quantinuum"))
        self.assertEqual((ions.n_gates_of_type(OpType.Reset), ions.n_bits), (4, 11))

    def test_counts_without_a_kept_shot_are_refused(self):
        self.compile(self.program, "--device=all:7")
        files = self.folder / "out.json", self.write("counts", json.dumps({"1" + 10 * "0": 5}))
        ended = subprocess.run([os.environ["QOPT"], "decode", *files], capture_output=True)
        self.assertEqual(ended.returncode, 1)
        self.assertIn(b"postselection keeps no shot", ended.stderr)


if __name__ == "__main__":
    main_with_data()
