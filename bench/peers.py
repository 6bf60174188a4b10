"""One QAOA layer on other simulators, in each form that may be the fastest for them.

Only simulation is timed. Building the diagonal, converting the circuit and preparing the initial
state are not. Lightning and Qulacs are several times slower with a gate per term than with one
diagonal gate, so that form is left out for them. qsim has no diagonal gate on many qubits.
"""

import time
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property, partial
from importlib import import_module
from typing import Any

import cirq
import numpy as np
import pennylane as qml
import qokit_library
import qsimcirq
import scipy.sparse
from instances import Instance
from numpy.typing import NDArray
from qiskit import QuantumCircuit
from qiskit.circuit.library import DiagonalGate
from qiskit_aer import AerSimulator
from reference import cost_diagonal

# By name, so that mypy's result does not depend on whether they are installed.
qulacs = import_module("qulacs")
lightning = import_module("pennylane_lightning.lightning_qubit._state_vector")

Amplitudes = NDArray[np.complexfloating[Any, Any]]
Outcome = tuple[Amplitudes, float]
"""The final state, and the seconds of simulation."""
Simulation = Callable[[], Outcome]


@dataclass
class Layer:
    """exp(-i gamma H) and then exp(-i beta X) on each qubit, applied to the uniform state."""

    instance: Instance
    gamma: float
    beta: float
    threads: int

    @cached_property
    def diagonal(self) -> NDArray[np.float64]:
        return cost_diagonal(self.instance)

    def energy(self, state: Amplitudes) -> float:
        return float(abs(state) ** 2 @ self.diagonal)

    def phases(self) -> Amplitudes:
        return np.asarray(np.exp(-1j * self.gamma * self.diagonal))

    def term_phases(self) -> Iterator[tuple[tuple[int, ...], list[complex]]]:
        for spins, coefficient in self.instance.terms.items():
            if spins:
                signs = ((-1) ** index.bit_count() for index in range(2 ** len(spins)))
                yield spins, [np.exp(-1j * self.gamma * coefficient * sign) for sign in signs]

    def initial_state(self, precision: type = np.complex128) -> Amplitudes:
        return np.full(2**self.instance.qubits, 2 ** (-self.instance.qubits / 2), precision)


def seconds_of(work: Callable[..., object], *arguments: object) -> float:
    start = time.perf_counter()
    work(*arguments)
    return time.perf_counter() - start


def less_set_up(whole: Simulation, empty: Simulation) -> Simulation:
    """For a simulator whose call also allocates and copies the state."""
    set_up = min(empty()[1] for _ in range(3))

    def simulate() -> Outcome:
        state, seconds = whole()
        return state, seconds - set_up

    return simulate


def on_qsim(
    gates: list[cirq.Operation], qubits: list[cirq.LineQubit], threads: int, fused: int
) -> Callable[[int | Amplitudes], Outcome]:
    """Calls the C++ module, since `QSimSimulator.simulate` also converts the circuit."""
    options = qsimcirq.QSimOptions(cpu_threads=threads, max_fused_gate_size=fused).as_dict()
    circuit = qsimcirq.QSimCircuit(cirq.Circuit(gates))
    options |= {"c": circuit.translate_cirq_to_qsim(qubits)[0], "s": 0}

    def simulate(initial: int | Amplitudes) -> Outcome:
        given = initial if isinstance(initial, int) else initial.view(np.float32)
        start = time.perf_counter()
        state = qsimcirq.qsim.qsim_simulate_fullstate(options, given)
        return state.view(np.complex64), time.perf_counter() - start

    return simulate


def qsim_terms(layer: Layer, fused: int) -> Simulation:
    qubits = cirq.LineQubit.range(layer.instance.qubits)
    # Cirq's first qubit is the highest bit.
    gates = [
        cirq.MatrixGate(np.diag(phases)).on(*(qubits[-1 - spin] for spin in spins))
        for spins, phases in layer.term_phases()
    ]
    gates += cirq.rx(2 * layer.beta).on_each(qubits)
    initial = layer.initial_state(np.complex64)
    whole, empty = (on_qsim(each, qubits, layer.threads, fused) for each in (gates, []))
    return less_set_up(partial(whole, initial), partial(empty, initial))


def on_aer(layer: Layer, cost: Iterable[tuple[Iterable[int], list[complex]]]) -> Simulation:
    simulator = AerSimulator(method="statevector", max_parallel_threads=layer.threads)
    empty = QuantumCircuit(layer.instance.qubits)
    empty.set_statevector(layer.initial_state())
    whole = empty.copy()
    for spins, phases in cost:
        whole.append(DiagonalGate(phases), list(spins), copy=False)
    whole.rx(2 * layer.beta, whole.qubits)
    for circuit in (whole, empty):
        circuit.save_statevector()

    def simulate(circuit: QuantumCircuit) -> Outcome:
        result = simulator.run(circuit, shots=1).result()
        # Aer's own clock leaves out the conversion from Python.
        return np.asarray(result.get_statevector()), result.results[0].time_taken

    return less_set_up(partial(simulate, whole), partial(simulate, empty))


def aer_diagonal(layer: Layer) -> Simulation:
    return on_aer(layer, [(range(layer.instance.qubits), layer.phases().tolist())])


def aer_terms(layer: Layer) -> Simulation:
    return on_aer(layer, layer.term_phases())


def qulacs_diagonal(layer: Layer, fused: int) -> Simulation:
    size = layer.instance.qubits
    mixer = qulacs.QuantumCircuit(size)
    for qubit in range(size):
        # Its kernel for a general matrix is faster than that for RX.
        mixer.add_gate(qulacs.gate.to_matrix_gate(qulacs.gate.RotX(qubit, 2 * layer.beta)))
    qulacs.circuit.QuantumCircuitOptimizer().optimize(mixer, fused)
    cost = qulacs.gate.DiagonalMatrix(list(range(size)), layer.phases())
    state = qulacs.QuantumState(size)

    def simulate() -> Outcome:
        state.load(layer.initial_state())
        seconds = sum(seconds_of(part.update_quantum_state, state) for part in (cost, mixer))
        return state.get_vector(), seconds

    return simulate


def lightning_diagonal(layer: Layer) -> Simulation:
    """Lightning expands `DiagonalQubitUnitary` to a dense matrix, but applies a sparse one."""
    size = layer.instance.qubits
    matrix = scipy.sparse.diags(layer.phases(), format="csr")
    # Lightning's own index type, so that no conversion is timed.
    rows, columns = matrix.indptr.astype(np.uint64), matrix.indices.astype(np.uint64)
    mixer = [qml.RX(2 * layer.beta, qubit) for qubit in range(size)]
    wires = list(range(size))

    def simulate() -> Outcome:
        state = lightning.LightningStateVector(size)
        state.apply_operations([qml.Hadamard(qubit) for qubit in wires])
        apply = state.state_vector.applySparseMatrix
        seconds = seconds_of(apply, rows, columns, matrix.data, wires, False)
        seconds += seconds_of(state.apply_operations, mixer)
        return state.state, seconds

    return simulate


def qokit_diagonal(layer: Layer) -> Simulation:
    apply = qokit_library.load().apply_qaoa_furx
    # QOKit's phase is exp(-i gamma H / 2).
    angles = np.array([2 * layer.gamma]), np.array([layer.beta])

    def simulate() -> Outcome:
        initial = layer.initial_state()
        real, imaginary = initial.real.copy(), initial.imag.copy()
        sizes = layer.instance.qubits, len(real), 1
        seconds = seconds_of(apply, real, imaginary, *angles, layer.diagonal, *sizes)
        return real + 1j * imaginary, seconds

    return simulate


@dataclass(frozen=True)
class Form:
    name: str
    prepare: Callable[[Layer], Simulation]
    quadratic_only: bool = False
    """For a form that is plainly slower than another on a cost of higher degree."""


@dataclass(frozen=True)
class Peer:
    name: str
    forms: list[Form]
    tolerance: float = 1e-9
    """The relative difference in energy that its precision explains."""

    def forms_for(self, instance: Instance) -> list[Form]:
        is_quadratic = max(map(len, instance.terms)) <= 2
        return [form for form in self.forms if is_quadratic or not form.quadratic_only]


PEERS = [
    Peer("QOKit", [Form("C simulator, precomputed cost", qokit_diagonal)]),
    Peer("PennyLane Lightning", [Form("one sparse diagonal gate", lightning_diagonal)]),
    Peer(
        "Qulacs",
        [
            Form("one diagonal gate", partial(qulacs_diagonal, fused=1)),
            Form("one diagonal gate, mixer fused in pairs", partial(qulacs_diagonal, fused=2)),
        ],
    ),
    Peer(
        "Qiskit Aer",
        [
            Form("one diagonal gate", aer_diagonal),
            Form("a gate per term, fused", aer_terms, quadratic_only=True),
        ],
    ),
    Peer(
        "qsim (single precision)",
        [
            Form(
                "a gate per term, fused to 3 qubits",
                partial(qsim_terms, fused=3),
                quadratic_only=True,
            ),
            Form("a gate per term, fused to 4 qubits", partial(qsim_terms, fused=4)),
        ],
        tolerance=1e-3,
    ),
]


def in_layers(supports: Iterable[tuple[int, ...]]) -> list[tuple[int, ...]]:
    """qopt's order of Trotter terms: by size, and then in the first layer with room."""
    layers: list[list[tuple[int, ...]]] = []
    for spins in sorted(supports, key=lambda spins: (len(spins), spins)):
        for layer in layers:
            if all(len(other) == len(spins) and set(other).isdisjoint(spins) for other in layer):
                layer.append(spins)
                break
        else:
            layers.append([spins])
    return [spins for layer in layers for spins in layer]


def run_qsim_round(instance: Instance, alpha: float, threads: int, fused: int) -> Outcome:
    """The counterdiabatic terms of a quadratic cost, with YZ and ZY of a pair as one gate."""
    qubits = cirq.LineQubit.range(instance.qubits)
    gates = [cirq.H(qubit) for qubit in qubits]
    for spins in in_layers(instance.terms):
        angle = -(np.pi**2) / 2 * alpha * instance.terms[spins]
        own = [qubits[-1 - spin] for spin in spins]
        frame = [cirq.CZ(*own)] if len(own) == 2 else []
        matrix = cirq.Circuit(frame, cirq.ry(angle).on_each(own), frame).unitary(own)
        gates.append(cirq.MatrixGate(matrix).on(*own))
    return on_qsim(gates, qubits, threads, fused)(0)
