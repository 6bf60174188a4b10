"""A parameterised Qiskit circuit as evolutions of Pauli sums."""

import math
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from qiskit.circuit import ParameterExpression, QuantumCircuit
from qiskit.circuit.library import PauliEvolutionGate
from qiskit.quantum_info import SparsePauliOp

from qopt._objects import real

# Pauli strings on a gate's own qubits, the first on the left, with their coefficients.
Generator = dict[str, float]
Terms = tuple[tuple[str, float], ...]

# The gate is exp(-i angle generator).
ROTATIONS: dict[str, Generator] = {
    **{"r" + axes: {axes.upper(): 0.5} for axes in ("x", "y", "z", "xx", "yy", "zz", "zx")},
    "p": {"Z": 0.5, "I": -0.5},
    "cp": {"ZI": 0.25, "IZ": 0.25, "ZZ": -0.25, "II": -0.25},
}
# A gate G that undoes itself is exp(-i pi/2 (G - 1)). These are the G - 1.
REFLECTIONS: dict[str, Generator] = {
    "h": {"X": math.sqrt(0.5), "Z": math.sqrt(0.5), "I": -1},
    **{axis.lower(): {axis: 1, "I": -1} for axis in "XYZ"},
    **{"c" + a.lower(): {"ZI": 0.5, "I" + a: 0.5, "Z" + a: -0.5, "II": -0.5} for a in "XYZ"},
    "swap": {"XX": 0.5, "YY": 0.5, "ZZ": 0.5, "II": -0.5},
}
IDLE = ("barrier", "delay", "id")


def _string(letters: str, qubits: Sequence[int]) -> str:
    return " ".join(f"{a}{q}" for a, q in zip(letters, qubits, strict=True) if a != "I") or "I"


def _placed(generator: Generator, qubits: Sequence[int]) -> Terms:
    return tuple((_string(letters, qubits), c) for letters, c in generator.items())


def _commuting_terms(gate: Any, qubits: Sequence[int]) -> Terms | None:
    sum_ = gate.operator if isinstance(gate, PauliEvolutionGate) else None
    if not isinstance(sum_, SparsePauliOp) or sum_.parameters:
        return None
    if sum_.paulis.x.any() and len(sum_.group_commuting()) > 1:
        return None
    return tuple(
        (_string(letters, [qubits[q] for q in own]), real(c))
        for letters, own, c in sum_.to_sparse_list()
    )


def _evolutions(circuit: Any, places: Sequence[int]) -> Iterator[tuple[Terms, Any]]:
    yield (("I", -1.0),), circuit.global_phase
    for instruction in circuit.data:
        gate, name = instruction.operation, instruction.name
        qubits = [places[circuit.find_bit(qubit).index] for qubit in instruction.qubits]
        standard = name if instruction.is_standard_gate() else ""
        if standard in ROTATIONS:
            yield _placed(ROTATIONS[name], qubits), gate.params[0]
        elif standard in REFLECTIONS:
            yield _placed(REFLECTIONS[name], qubits), math.pi / 2
        elif standard == "u":
            theta, phi, lam = gate.params
            for part, angle in (("p", lam), ("ry", theta), ("p", phi)):
                yield _placed(ROTATIONS[part], qubits), angle
        elif terms := _commuting_terms(gate, qubits):
            yield terms, gate.time
        elif getattr(gate, "definition", None) is not None:
            yield from _evolutions(gate.definition, qubits)
        elif name not in IDLE:
            raise ValueError(
                f"an ansatz is made of gates that have a definition, but this one has {name!r}"
            )


def _is_free(value: Any) -> bool:
    return isinstance(value, ParameterExpression) and bool(value.parameters)


class Evolutions:
    """Step k evolves `generators[steps[k]]` by an angle that depends on the parameters."""

    def __init__(self, circuit: Any) -> None:
        if not isinstance(circuit, QuantumCircuit) or circuit.num_qubits == 0:
            raise TypeError(f"an ansatz is a QuantumCircuit with qubits, not {circuit!r:.60}")
        self._places = {parameter: place for place, parameter in enumerate(circuit.parameters)}
        # Qiskit's own removal of measurements drops the global phase.
        unitary = circuit.remove_final_measurements(inplace=False)
        unitary.global_phase = circuit.global_phase
        found = [
            (terms, angle)
            for terms, angle in _evolutions(unitary, range(circuit.num_qubits))
            if _is_free(angle) or angle != 0
        ]
        numbers: dict[Terms, int] = {}
        self.steps = [numbers.setdefault(terms, len(numbers)) for terms, _ in found]
        self.generators = list(numbers)
        self._tabulate([angle for _, angle in found])

    def _tabulate(self, angles: list[Any]) -> None:
        """Nearly all angles are affine, and those need no work of Qiskit's in a call."""
        origin = np.zeros(len(self._places))
        self._offsets = np.zeros(len(angles))
        self._curved: list[tuple[int, Any, dict[int, Any]]] = []
        entries: list[tuple[int, int, float]] = []
        for step, angle in enumerate(angles):
            free = angle.parameters if _is_free(angle) else ()
            slopes = {self._places[each]: angle.gradient(each) for each in free}
            if any(map(_is_free, slopes.values())):
                self._curved.append((step, angle, slopes))
            else:
                self._offsets[step] = self._value(angle, origin)
                entries += [(step, place, real(slope)) for place, slope in slopes.items()]
        table = np.array(entries).reshape(-1, 3).T
        self._rows, self._columns = table[:2].astype(np.intp)
        self._slopes = table[2]

    def _value(self, angle: Any, point: Any) -> float:
        if _is_free(angle):
            angle = angle.bind({each: point[self._places[each]] for each in angle.parameters})
        return real(angle, "an angle")

    def angles_at(self, point: Any) -> Any:
        shares = self._slopes * point[self._columns]
        angles = self._offsets + np.bincount(self._rows, shares, len(self._offsets))
        for step, angle, _ in self._curved:
            angles[step] = self._value(angle, point)
        return angles

    def gradient_at(self, point: Any, by_angle: Any) -> Any:
        shares = self._slopes * by_angle[self._rows]
        gradient = np.bincount(self._columns, shares, len(point)).astype(float)
        for step, _, slopes in self._curved:
            for place, slope in slopes.items():
                gradient[place] += by_angle[step] * self._value(slope, point)
        return gradient
