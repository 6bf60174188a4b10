"""Python's objects as inputs. Other packages are recognised without being imported."""

import math
import numbers
import os
import sys
from collections.abc import Callable, Hashable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from qopt import _core

Terms = Iterable[tuple[tuple[Hashable, ...], float]]


@dataclass(frozen=True)
class Labelled:
    """A model whose variables stand for the user's own labels."""

    model: _core.Model
    labels: dict[str, Hashable]


class _Builder:
    def __init__(self) -> None:
        self.result = Labelled(_core.Model(), {})
        self._places: dict[Hashable, int] = {}
        self._variables: list[_core.Expression] = []

    def declare(self, label: Hashable, kind: str, *bounds: int) -> None:
        name = str(label)
        while name in self.result.labels:
            name += "'"
        self.result.labels[name] = label
        self._places[label] = len(self._variables)
        self._variables.append(getattr(self.result.model, kind)(name, *bounds))

    def polynomial(self, terms: Terms) -> _core.Expression:
        numbered = [([self._places[label] for label in key], _real(value)) for key, value in terms]
        return _core.polynomial(self._variables, numbered)

    def minimizing(self, terms: Terms) -> Labelled:
        self.result.model.minimize(self.polynomial(terms))
        return self.result


def _real(number: Any) -> float:
    value = complex(number)
    if value.imag != 0 or not math.isfinite(value.real):
        raise ValueError(f"a coefficient must be real and finite, but one is {number}")
    return value.real


def _is_a(value: object, module: str, name: str) -> bool:
    return module in sys.modules and isinstance(value, getattr(sys.modules[module], name))


def _from_terms(terms: Mapping[Any, float], kind: str, labels: Iterable[Hashable] = ()) -> Labelled:
    keyed = [
        (tuple(key) if isinstance(key, tuple | frozenset) else (key,), value)
        for key, value in terms.items()
    ]
    used: dict[Any, None] = dict.fromkeys([*labels, *(label for key, _ in keyed for label in key)])
    builder = _Builder()
    for label in sorted(used) if all(isinstance(each, numbers.Integral) for each in used) else used:
        builder.declare(label, kind)
    return builder.minimizing(keyed)


def binary(terms: Mapping[Any, float]) -> Labelled:
    """A cost over variables of 0 and 1, such as {(0, 0): -1, (0, 1): 2}."""
    return _from_terms(terms, "binary")


def spin(terms: Mapping[Any, float]) -> Labelled:
    """A cost over spins of 1 and -1, such as {(0,): 0.5, (0, 1): -1, (): 3}."""
    for key in terms:
        if isinstance(key, tuple) and len(set(key)) < len(key):
            raise ValueError(f"the term {key} repeats a spin; for a QUBO, use qopt.binary(terms)")
    return _from_terms(terms, "spin")


def _quadratic_terms(model: Any) -> Terms:
    yield (), model.offset
    yield from (((label,), bias) for label, bias in model.linear.items())
    yield from model.quadratic.items()


def _from_dimod(model: Any) -> Labelled:
    builder = _Builder()
    for label in model.variables:
        kind = (model.vartype(label) if callable(model.vartype) else model.vartype).name.lower()
        if kind == "real":
            raise ValueError(f"the variable {label!r} is continuous")
        if kind == "integer":
            builder.declare(
                label,
                kind,
                math.ceil(model.lower_bound(label)),
                math.floor(model.upper_bound(label)),
            )
        else:
            builder.declare(label, kind)
    if not hasattr(model, "constraints"):
        return builder.minimizing(_quadratic_terms(model))
    for label, constraint in model.constraints.items():
        if constraint.lhs.is_soft():
            raise ValueError(f"the constraint {label!r} is soft; add its penalty to the objective")
        left, right = builder.polynomial(_quadratic_terms(constraint.lhs)), float(constraint.rhs)
        relations = {"<=": left <= right, "==": left == right, ">=": left >= right}
        builder.result.model.require(relations[constraint.sense.value], str(label))
    return builder.minimizing(_quadratic_terms(model.objective))


def _from_paulis(operator: Any, kind: str) -> Any:
    terms = operator.to_sparse_list()
    if all(set(letters) <= {"Z"} for letters, _, _ in terms):
        builder = _Builder()
        for qubit in range(operator.num_qubits):
            builder.declare(qubit, "spin")
        return builder.minimizing((tuple(qubits), value) for _, qubits, value in terms)
    if kind != "hamiltonian":
        raise ValueError("a problem takes Z terms only, but this operator has X or Y")
    # A term of 0 on the last qubit keeps the size.
    if all(operator.num_qubits - 1 not in qubits for _, qubits, _ in terms):
        terms.append(("Z", [operator.num_qubits - 1], 0))
    return [
        [
            " ".join(f"{letter}{qubit}" for letter, qubit in zip(letters, qubits, strict=True))
            or "I",
            _real(value),
        ]
        for letters, qubits, value in terms
    ]


def _square(array: Any) -> list[list[float]]:
    if array.ndim != 2 or array.shape[0] != array.shape[1]:
        raise ValueError(f"expected a square matrix, but its shape is {array.shape}")
    return [[_real(entry) for entry in row] for row in array.tolist()]


def _model(value: Any, kind: str) -> Any:
    if _is_a(value, "dimod", "BinaryPolynomial"):
        return _from_terms(value, value.vartype.name.lower())
    if any(
        _is_a(value, "dimod", name + "QuadraticModel") for name in ("Binary", "Constrained", "")
    ):
        return _from_dimod(value)
    if _is_a(value, "qiskit.quantum_info", "SparsePauliOp"):
        return _from_paulis(value, kind)
    if _is_a(value, "numpy", "ndarray"):
        rows = _square(value)
        terms = {
            (i, j): entry for i, row in enumerate(rows) for j, entry in enumerate(row) if entry
        }
        return _from_terms(terms, "binary", range(len(rows)))
    return spin(value) if isinstance(value, Mapping) else value


def _from_networkx(graph: Any) -> _core.Graph:
    if graph.is_directed() or graph.is_multigraph():
        raise ValueError("a graph must be undirected and without repeated edges: use nx.Graph(G)")
    is_numbered = all(isinstance(node, numbers.Integral) for node in graph)
    number = {node: int(node) if is_numbered else place for place, node in enumerate(graph)}
    return _core.Graph(
        list(number.values()),
        [(number[u], number[v]) for u, v in graph.edges],
        [_real(weight) for _, _, weight in graph.edges(data="weight", default=1)],
        [_real(weight) for _, weight in graph.nodes(data="weight", default=1)],
        [] if is_numbered else [str(node) for node in graph],
    )


def _from_adjacency(array: Any) -> _core.Graph:
    rows = _square(array)
    if (array != array.T).any():
        raise ValueError("an adjacency matrix must be symmetric")
    edges = [(u, v) for u, row in enumerate(rows) for v in range(u, len(row)) if row[v]]
    return _core.Graph(list(range(len(rows))), edges, [rows[u][v] for u, v in edges], [], [])


class Converter:
    """Converts the inputs of one call, and remembers what the way back needs."""

    def __init__(self) -> None:
        self.labels: dict[str, Hashable] = {}
        self.failure: BaseException | None = None

    def convert(self, value: Any, kind: str = "") -> Any:
        """`kind` is the input's type as a program writes it, if that is known."""
        if "scipy.sparse" in sys.modules and sys.modules["scipy.sparse"].issparse(value):
            value = value.toarray()
        if kind in ("model", "hamiltonian"):
            value = _model(value, kind)
        if isinstance(value, Labelled):
            self.labels |= value.labels
            return value.model
        if _is_a(value, "networkx", "Graph"):
            return _from_networkx(value)
        if _is_a(value, "numpy", "ndarray") and kind == "graph":
            return _from_adjacency(value)
        if _is_a(value, "numpy", "ndarray") or _is_a(value, "numpy", "generic"):
            value = value.tolist()
        if isinstance(value, os.PathLike):
            return os.fspath(value)
        if isinstance(value, int) and not -(2**63) <= value < 2**63:
            return str(value)
        if isinstance(value, int | float | str | _core.Model):
            return value
        if callable(value):
            return self._guarded(value, kind.rpartition(" -> ")[2] if " -> " in kind else None)
        if isinstance(value, Iterable) and not isinstance(value, Mapping | bytes):
            return [self.convert(item, kind.removesuffix("[]")) for item in value]
        raise TypeError(f"qopt cannot take a {type(value).__name__}" + (kind and f" as {kind}"))

    def _guarded(self, function: Callable[..., Any], result: str | None) -> Callable[..., Any]:
        def call(*arguments: Any) -> Any:
            try:
                answer = function(*arguments)
                return None if result is None else self.convert(answer, result)
            except BaseException as error:
                self.failure = error
                raise

        return call
