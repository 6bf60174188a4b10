"""Training deep QAOA on small states, as a whole process, beside Qiskit, PennyLane and Qulacs."""

import json
import math
import os
import sys
from unittest.mock import patch

import instances
from harness import ROOT, Harness, run
from instances import Instance
from reference import qaoa_energy

LAYERS = 8
SHARE_OF_CONVERGED = 0.999
# Each peer's label, and the least speed-up over it.
PEERS = {
    "qiskit": ("Qiskit Aer, batched finite differences", 100),
    "lightning": ("PennyLane Lightning, adjoint gradient", 20),
    "qulacs": ("Qulacs, backpropagation", None),
}


def train(harness: Harness, instance: Instance, with_peers: bool) -> None:
    # Fields of about 1 make both angles about 1, which suits every optimiser.
    scale = math.sqrt(sum(len(s) * c * c for s, c in instance.terms.items()) / instance.qubits)
    terms = {spins: c / scale for spins, c in instance.terms.items()}
    progress = [(layer + 0.5) / LAYERS for layer in range(LAYERS)]
    gamma, beta = [0.8 * f for f in progress], [0.6 * (f - 1) for f in progress]
    scaled = Instance(instance.name, instance.qubits, terms, 0)
    inputs = {"P": scaled.write(harness.folder), "gamma": gamma, "beta": beta}

    converged = json.loads(
        harness.qopt("run", "bench/train.qopt", evaluations=500, **inputs).output
    )
    target = SHARE_OF_CONVERGED * converged["reports"]["energy"]
    needed = 1 + [energy <= target for energy in converged["history"]["energies"]].index(True)
    ours = harness.qopt("run", "bench/train.qopt", evaluations=needed, **inputs)
    harness.failures += json.loads(ours.output)["reports"]["energy"] > target
    name = f"{instance.name}, {instance.qubits} qubits"
    harness.show(f"{name}: training in {needed} steps", ours.seconds, "s")
    with patch.dict(os.environ, QOPT_CACHE=""):
        first = harness.qopt("run", "bench/train.qopt", evaluations=needed, **inputs)
    harness.show("  without the cache of machine code", first.seconds, "s")
    task = {
        "qubits": instance.qubits,
        "terms": list(terms.items()),
        "start": gamma + beta,
        "target": target,
    }
    for peer, (label, bar) in PEERS.items() if with_peers else ():
        with patch.dict(os.environ, OMP_NUM_THREADS=str(harness.threads)):
            theirs = run(sys.executable, ROOT / "bench" / "trainers.py", peer, json.dumps(task))
        found = json.loads(theirs.output)
        expected = qaoa_energy(scaled, found["angles"][:LAYERS], found["angles"][LAYERS:])
        harness.show(f"  {label}", theirs.seconds, "s")
        harness.show("    over ours", theirs.seconds / ours.seconds, "times", least=bar)
        # On small states a peer's imports can take longer than its training.
        alone = found["seconds"] / ours.seconds
        harness.show("    without its imports and set-up, over ours", alone, "times")
        harness.show("    its energy over the target", found["energy"] / target, "", least=1)
        difference = abs(found["energy"] / expected - 1)
        harness.show("    relative difference from numpy's energy", difference, "", 1e-9)


def measure(harness: Harness, with_peers: bool) -> None:
    for qubits in (12, 14, 16):
        train(harness, instances.dense(qubits), with_peers)
        train(harness, instances.sparse(qubits, 3 * qubits // 2, 2), with_peers)
