"""The values that a program gives, which arrive as tagged tuples if Python has no type for them."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from qopt._model import model_from_program

# The names that numpy and `memoryview` have for the same items.
FORMATS: dict[str, Any] = {"int64": "q", "float64": "d", "bool": "?"}


class Hamiltonian(str):
    """Its text as the command prints it, which also knows its `terms`, such as ("X0 Z3", 0.5)."""

    num_qubits: int
    terms: list[tuple[str, float]]

    def __new__(cls, num_qubits: int, terms: list[tuple[str, float]], text: str) -> Hamiltonian:
        made = super().__new__(cls, text)
        made.num_qubits, made.terms = num_qubits, terms
        return made

    def __reduce__(self) -> tuple[Any, ...]:
        return Hamiltonian, (self.num_qubits, self.terms, str(self))

    def to_sparse_list(self) -> list[tuple[str, list[int], float]]:
        """The letters, the qubits and the coefficient of each term."""
        split = [([] if string == "I" else string.split(), c) for string, c in self.terms]
        return [("".join(f[0] for f in each), [int(f[1:]) for f in each], c) for each, c in split]

    def to_qiskit(self) -> Any:
        """A `SparsePauliOp` on the same qubits."""
        from qiskit.quantum_info import SparsePauliOp

        return SparsePauliOp.from_sparse_list(self.to_sparse_list(), self.num_qubits)


@dataclass(frozen=True)
class Graph:
    """If it has `names`, its nodes are 0, 1, 2 and so on."""

    nodes: list[int]
    edges: list[tuple[int, int]]
    edge_weights: list[float]
    node_weights: list[float]
    names: list[str]

    def _tagged(self) -> tuple[Any, ...]:
        return "graph", self.nodes, self.edges, self.edge_weights, self.node_weights, self.names


def _unpacked(value: Any, makers: dict[str, Callable[..., Any]]) -> Any:
    if type(value) is tuple:
        return makers[value[0]](*value[1:])
    if type(value) is list:
        return [_unpacked(item, makers) for item in value]
    if type(value) is dict:
        return {name: _unpacked(item, makers) for name, item in value.items()}
    return value


def _list(kind: str, shape: list[int], items: bytearray) -> Any:
    if not items:
        return [_list(kind, shape[1:], items) for _ in range(shape[0])]
    return memoryview(items).cast(FORMATS[kind], shape).tolist()


def _array(kind: str, shape: list[int], items: bytearray) -> Any:
    import numpy

    return numpy.ndarray(shape, kind, items)


_OBJECTS: dict[str, Callable[..., Any]] = {
    "paulis": Hamiltonian,
    "graph": Graph,
    "model": model_from_program,
}
_LISTS = _OBJECTS | {"array": _list}
_ARRAYS = _OBJECTS | {"array": _array}
_ARRAY_COPIES = _OBJECTS | {"array": lambda *parts: _array(*parts).copy()}


def with_lists(value: Any) -> Any:
    return _unpacked(value, _LISTS)


def with_arrays(value: Any, copy: bool = False) -> Any:
    return _unpacked(value, _ARRAY_COPIES if copy else _ARRAYS)


def packed_bytes(value: Any) -> int:
    if type(value) is dict:
        value = list(value.values())
    if type(value) in (list, tuple):
        return sum(map(packed_bytes, value))
    return len(value) if type(value) is bytearray else 0


def as_in_json(value: Any) -> Any:
    """JSON has no number for infinity, and only text for a Hamiltonian."""
    if type(value) is list:
        return list(map(as_in_json, value))
    if type(value) is dict:
        return {name: as_in_json(item) for name, item in value.items()}
    is_text = isinstance(value, str) or (type(value) is float and math.isinf(value))
    return str(value) if is_text else value
