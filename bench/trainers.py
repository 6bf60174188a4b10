"""Trains QAOA angles with a peer and SciPy's L-BFGS-B, as a process that imports only that peer.

Takes the peer's name and the task as JSON. Prints the first energy that reaches the target, or
else the last.
"""

import json
import sys
from collections.abc import Callable
from typing import Any

import numpy as np
from scipy.optimize import OptimizeResult, minimize

Terms = list[tuple[list[int], float]]
Objective = Callable[[Any], Any]


def with_qiskit(qubits: int, terms: Terms, layers: int) -> Objective:
    """Aer has no gradients, so SciPy takes finite differences."""
    from qiskit import QuantumCircuit
    from qiskit.circuit import ParameterVector
    from qiskit.quantum_info import SparsePauliOp
    from qiskit_aer.primitives import EstimatorV2

    angles = ParameterVector("angle", 2 * layers)
    circuit = QuantumCircuit(qubits)
    circuit.h(circuit.qubits)
    for layer in range(layers):
        for spins, coefficient in terms:
            gate = circuit.rzz if len(spins) == 2 else circuit.rz
            gate(2 * coefficient * angles[layer], *spins)
        circuit.rx(2 * angles[layers + layer], circuit.qubits)
    cost = SparsePauliOp.from_sparse_list([("Z" * len(s), s, c) for s, c in terms], qubits)
    estimator = EstimatorV2(options={"backend_options": {"method": "statevector"}})
    return lambda point: float(estimator.run([(circuit, cost, point)]).result()[0].data.evs)


def with_lightning(qubits: int, terms: Terms, layers: int) -> Objective:
    """Gives the energy with its adjoint gradient."""
    import pennylane as qml

    strings = [qml.prod(*map(qml.Z, spins)) for spins, _ in terms]
    cost = qml.Hamiltonian([coefficient for _, coefficient in terms], strings)

    def circuit(angles: Any) -> Any:
        for qubit in range(qubits):
            qml.Hadamard(qubit)
        for layer in range(layers):
            gamma, beta = 2 * angles[layer], 2 * angles[layers + layer]
            for spins, coefficient in terms:
                (qml.IsingZZ if len(spins) == 2 else qml.RZ)(coefficient * gamma, spins)
            for qubit in range(qubits):
                qml.RX(beta, qubit)
        return qml.expval(cost)

    device = qml.device("lightning.qubit", wires=qubits)
    gradient = qml.grad(qml.QNode(circuit, device, diff_method="adjoint"))

    def objective(point: Any) -> tuple[float, Any]:
        slopes = gradient(qml.numpy.array(point, requires_grad=True))
        return float(gradient.forward), np.asarray(slopes)

    return objective


def train(peer: str, task: dict[str, Any]) -> float:
    build = with_qiskit if peer == "qiskit" else with_lightning
    objective = build(task["qubits"], task["terms"], len(task["start"]) // 2)

    def stop_at_target(intermediate_result: OptimizeResult) -> None:
        if intermediate_result.fun <= task["target"]:
            raise StopIteration

    found = minimize(
        objective, task["start"], method="L-BFGS-B", jac=peer != "qiskit", callback=stop_at_target
    )
    return float(found.fun)


if __name__ == "__main__":
    print(train(sys.argv[1], json.loads(sys.argv[2])))
