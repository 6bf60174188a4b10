"""One round of BF-DCQO on a three-body chain, beside Qiskit Aer's MPS."""

import json
import math
import time

import instances
import numpy as np
from harness import Harness, Process
from instances import Instance
from qiskit import QuantumCircuit
from qiskit.quantum_info import Operator
from qiskit_aer import AerSimulator

SHOTS = 10_000
CUTOFF = 0.1
THRESHOLD = 1e-14


def ours(harness: Harness, instance: Instance) -> Process:
    model = instance.write(harness.folder)
    flags = ("--simulator=mps", f"--truncation={THRESHOLD}")
    return harness.qopt("run", "bench/round.qopt", *flags, P=model, shots=SHOTS, cutoff=CUTOFF)


def term_gate(size: int, angle: float) -> Operator:
    """All strings of a term as one matrix, which spares Aer most of its decompositions."""
    frame = QuantumCircuit(size)
    for second in range(size):
        for first in range(second):
            frame.cz(first, second)
    circuit = frame.copy()
    circuit.ry(angle, range(size))
    return Operator(circuit.compose(frame))


def on_aer(instance: Instance, alpha: float, threads: int) -> tuple[float, float, float]:
    """The seconds of simulation, and the mean and deviation of the samples' energies."""
    circuit = QuantumCircuit(instance.qubits)
    circuit.h(circuit.qubits)
    for spins, coefficient in instance.terms.items():
        angle = -(math.pi**2) / 2 * alpha * coefficient
        if abs(angle) >= CUTOFF:
            circuit.unitary(term_gate(len(spins), angle), spins)
    circuit.measure_all()
    simulator = AerSimulator(
        method="matrix_product_state",
        matrix_product_state_truncation_threshold=THRESHOLD,
        max_parallel_threads=threads,
    )
    start = time.perf_counter()
    result = simulator.run(circuit, shots=SHOTS, memory=True).result()
    seconds = time.perf_counter() - start
    values = 1 - 2 * np.array([[int(bit) for bit in bits[::-1]] for bits in result.get_memory()])
    energies = np.sum([c * values[:, s].prod(axis=1) for s, c in instance.terms.items()], axis=0)
    return seconds, float(energies.mean()), float(energies.std())


def measure(harness: Harness, with_peers: bool) -> None:
    short, long = instances.chain(433), instances.chain(4330)
    process = ours(harness, short)
    result = json.loads(process.output)
    longer = json.loads(ours(harness, long).output)
    harness.show("one round at 433 spins, the whole process", process.seconds, "s")
    growth = longer["stats"]["seconds"]["run"] / result["stats"]["seconds"]["run"]
    harness.show("its running time at 4,330 spins", growth, "times", 12)
    if not with_peers:
        return
    seconds, mean, deviation = on_aer(short, result["reports"]["alpha"], harness.threads)
    harness.show("the same round on Aer's MPS", seconds, "s")
    harness.show("that over our whole process", seconds / process.seconds, "times", least=20)
    distance = abs(mean - result["reports"]["mean_energy"]) / (deviation * math.sqrt(2 / SHOTS))
    harness.show("between the mean energies", distance, "errors", 5)
