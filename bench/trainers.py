"""Trains QAOA angles with a peer and SciPy's L-BFGS-B, as a process that imports only that peer.

Takes the peer's name and the task as JSON. Prints, as JSON, the first energy that reaches the
target, or else the last, with its angles and the seconds of optimisation.
"""

import json
import sys
import time
from collections.abc import Callable
from importlib import import_module
from typing import Any

import numpy as np
from instances import Instance
from numpy.typing import NDArray
from reference import cost_diagonal
from scipy.optimize import OptimizeResult, minimize

Vector = NDArray[np.float64]
Objective = Callable[[Vector], tuple[float, Vector]]
"""From the cost angles and then the mixer angles, to the energy and its gradient."""

# SciPy's own step for L-BFGS-B.
STEP = 1e-8


def rotations(instance: Instance, layers: int) -> tuple[list[tuple[str, list[int]]], Vector]:
    """Each gate's Pauli axis and qubits, and the matrix from QAOA's angles to the gates' angles."""
    gates, rows, unit = [], [], np.eye(2 * layers)
    for layer in range(layers):
        for spins, coefficient in instance.terms.items():
            gates.append(("Z", list(spins)))
            rows.append(2 * coefficient * unit[layer])
        for qubit in range(instance.qubits):
            gates.append(("X", [qubit]))
            rows.append(2 * unit[layers + layer])
    return gates, np.array(rows)


def with_qiskit(instance: Instance, layers: int) -> Objective:
    """Finite differences, with all the shifted points in one job.

    Aer has no gradients. The reverse gradient of qiskit-algorithms runs in Python and is slower
    than this. So are `EstimatorV2`, and a `DiagonalGate`, which must be rebuilt for each angle.
    """
    from qiskit import QuantumCircuit
    from qiskit.circuit import ParameterVector
    from qiskit_aer import AerSimulator

    angles = ParameterVector("angle", 2 * layers)
    circuit = QuantumCircuit(instance.qubits)
    circuit.h(circuit.qubits)
    for layer in range(layers):
        for spins, coefficient in instance.terms.items():
            gate = circuit.rzz if len(spins) == 2 else circuit.rz
            gate(2 * coefficient * angles[layer], *spins)
        circuit.rx(2 * angles[layers + layer], circuit.qubits)
    circuit.save_statevector()
    simulator = AerSimulator(method="statevector", max_parallel_experiments=0)
    cost = cost_diagonal(instance)

    def objective(point: Vector) -> tuple[float, Vector]:
        points = np.vstack([point, point + STEP * np.eye(len(point))])
        values = dict(zip(angles, points.T.tolist(), strict=True))
        result = simulator.run(circuit, shots=1, parameter_binds=[values]).result()
        states = (np.asarray(result.get_statevector(index)) for index in range(len(points)))
        energies = np.array([cost @ abs(state) ** 2 for state in states])
        return energies[0], (energies[1:] - energies[0]) / STEP

    return objective


def with_lightning(instance: Instance, layers: int) -> Objective:
    """The adjoint gradient, straight from the device, which saves a QNode's tracing."""
    import pennylane as qml
    from scipy.sparse import diags

    gates, jacobian = rotations(instance, layers)
    kinds = {("X", 1): qml.RX, ("Z", 1): qml.RZ, ("Z", 2): qml.IsingZZ}
    # PennyLane's first wire is the highest bit.
    gates = [(axis, [instance.qubits - 1 - qubit for qubit in qubits]) for axis, qubits in gates]
    wires = range(instance.qubits)
    cost = qml.SparseHamiltonian(diags(cost_diagonal(instance), format="csr"), wires)
    device = qml.device("lightning.qubit", wires=instance.qubits)

    def objective(point: Vector) -> tuple[float, Vector]:
        operations = [qml.Hadamard(wire) for wire in wires]
        for (axis, targets), angle in zip(gates, (jacobian @ point).tolist(), strict=True):
            operations.append(kinds[axis, len(targets)](angle, targets))
        tape = qml.tape.QuantumScript(
            operations, [qml.expval(cost)], trainable_params=list(range(len(gates)))
        )
        (energy,), (slopes,) = device.execute_and_compute_derivatives([tape])
        return float(energy), np.asarray(slopes) @ jacobian

    return objective


def with_qulacs(instance: Instance, layers: int) -> Objective:
    """Backpropagation from the cost's diagonal times the state, which saves a pass per term."""
    qulacs = import_module("qulacs")
    gates, jacobian = rotations(instance, layers)
    circuit = qulacs.ParametricQuantumCircuit(instance.qubits)
    for qubit in range(instance.qubits):
        circuit.add_H_gate(qubit)
    for axis, qubits in gates:
        if len(qubits) == 2:
            circuit.add_parametric_multi_Pauli_rotation_gate(qubits, [3, 3], 0)
        elif axis == "Z":
            circuit.add_parametric_RZ_gate(qubits[0], 0)
        else:
            circuit.add_parametric_RX_gate(qubits[0], 0)
    # Qulacs rotates the other way.
    jacobian = -jacobian
    cost, state = cost_diagonal(instance), qulacs.QuantumState(instance.qubits)

    def objective(point: Vector) -> tuple[float, Vector]:
        for index, angle in enumerate(jacobian @ point):
            circuit.set_parameter(index, angle)
        state.set_zero_state()
        circuit.update_quantum_state(state)
        amplitudes = state.get_vector()
        state.load(2 * cost * amplitudes)
        slopes = np.array(circuit.backprop_inner_product(state))
        return float(cost @ abs(amplitudes) ** 2), slopes @ jacobian

    return objective


OBJECTIVES = {"qiskit": with_qiskit, "lightning": with_lightning, "qulacs": with_qulacs}


def train(peer: str, task: dict[str, Any]) -> dict[str, Any]:
    terms = {tuple(spins): coefficient for spins, coefficient in task["terms"]}
    objective = OBJECTIVES[peer](Instance(peer, task["qubits"], terms, 0), len(task["start"]) // 2)

    def stop_at_target(intermediate_result: OptimizeResult) -> None:
        if intermediate_result.fun <= task["target"]:
            raise StopIteration

    start = time.perf_counter()
    found = minimize(objective, task["start"], method="L-BFGS-B", jac=True, callback=stop_at_target)
    seconds = time.perf_counter() - start
    return {"energy": float(found.fun), "angles": found.x.tolist(), "seconds": seconds}


if __name__ == "__main__":
    print(json.dumps(train(sys.argv[1], json.loads(sys.argv[2]))))
