"""Dicts, matrices and other packages' models and operators as labelled models."""

import math
import numbers
import re
import sys
from collections.abc import Hashable, Iterable, Mapping
from typing import Any

from qopt._bounds import LARGEST_BOUND
from qopt._docplex import from_docplex
from qopt._matrices import is_matrix, is_nested_list, square_matrix
from qopt._objects import ROUNDING, is_a, plain, real, warn
from qopt._opt_mapper import from_opt_mapper
from qopt._polynomials import BINARY, SPIN, Condition, Labelled, Terms, Variable, variable_of
from qopt._values import Hamiltonian

KINDS = {"binary": BINARY, "spin": SPIN}
WRITTEN_TUPLE = re.compile(r"\(\s*(\d+\s*,\s*)*(\d+\s*)?\)")


def _terms_in(given: Mapping[Any, float]) -> Terms:
    keys: Iterable[Any] = given.keys()
    if all(isinstance(key, str) and WRITTEN_TUPLE.fullmatch(key) for key in keys):
        # JSON has no other way to write a tuple as a key.
        keys = [tuple(map(int, re.findall(r"\d+", key))) for key in keys]
    elif all(isinstance(key, str) and re.fullmatch(r"[IZ]{2,}|\d+(, ?\d+)+", key) for key in keys):
        warn(
            f"each key, such as {next(iter(keys))!r}, is read as the label of one variable; "
            "write a product as a tuple of labels, and Pauli strings as a SparsePauliOp"
        )
    return [
        (tuple(map(plain, key)) if isinstance(key, tuple | frozenset) else (plain(key),), real(c))
        for key, (_, c) in zip(keys, given.items(), strict=True)
    ]


def _from_terms(terms: Terms, variable: Variable) -> Labelled:
    used: dict[Any, None] = dict.fromkeys(label for key, _ in terms for label in key)
    is_numbered = all(isinstance(each, numbers.Integral) for each in used)
    return Labelled(dict.fromkeys(sorted(used) if is_numbered else used, variable), terms)


def _repeating(terms: Terms) -> tuple[Hashable, ...] | None:
    return next((key for key, _ in terms if len(set(key)) < len(key)), None)


def binary(terms: Mapping[Any, float]) -> Labelled:
    """A cost over variables of 0 and 1, such as {(0, 0): -1, (0, 1): 2}."""
    return _from_terms(_terms_in(terms), BINARY)


def spin(terms: Mapping[Any, float]) -> Labelled:
    """A cost over spins of 1 and -1, such as {(0,): 0.5, (0, 1): -1, (): 3}."""
    return _from_dict(terms, None)


def _from_dict(given: Mapping[Any, float], variables: str | None) -> Labelled:
    if variables == "binary":
        return binary(given)
    terms = _terms_in(given)
    if key := _repeating(terms):
        advice = (
            'for a QUBO, use qopt.binary(terms) or variables="binary"; '
            "a field on the spin i has the key (i,)"
        )
        if variables is None:
            raise ValueError(f"the term {key} repeats a spin; {advice}")
        warn(f"the term {key} repeats a spin, so s * s = 1 was applied; {advice}")
    return _from_terms(terms, SPIN)


def _from_matrix(value: Any, variables: str | None) -> Labelled:
    matrix = square_matrix(value)
    labels = matrix.labels
    if variables == "spin" and any(i == j for i, j in matrix.entries):
        warn("the diagonal of this matrix is read as the fields on the spins")
    terms: Terms = [
        ((labels[i],) if i == j else (labels[i], labels[j]), entry)
        for (i, j), entry in matrix.entries.items()
    ]
    return Labelled(dict.fromkeys(labels, KINDS[variables or "binary"]), terms)


def _quadratic_terms(model: Any) -> Terms:
    return [
        ((), real(model.offset)),
        *(((label,), real(bias)) for label, bias in model.linear.items()),
        *((pair, real(bias)) for pair, bias in model.quadratic.items()),
    ]


def _dimod_variable(model: Any, label: Hashable) -> Variable:
    kind = (model.vartype(label) if callable(model.vartype) else model.vartype).name.lower()
    if kind in KINDS:
        return KINDS[kind]
    # dimod's default bound is 2^53 - 1 for an integer, and 1e30 for a real.
    largest = LARGEST_BOUND if kind == "integer" else 1e29
    lower, upper = model.lower_bound(label), model.upper_bound(label)
    return variable_of(
        "integer" if kind == "integer" else "continuous",
        -math.inf if lower < -largest else float(lower),
        math.inf if upper > largest else float(upper),
    )


def _dimod_constraint(label: Hashable, constraint: Any) -> Condition:
    left = constraint.lhs
    difference = [*_quadratic_terms(left), ((), -real(constraint.rhs))]
    if not left.is_soft():
        return Condition(str(label), difference, constraint.sense.value)
    power = {"linear": 1, "quadratic": 2}[left.penalty()]
    return Condition(str(label), difference, constraint.sense.value, real(left.weight()), power)


def _from_dimod(model: Any) -> Labelled:
    variables = {plain(label): _dimod_variable(model, label) for label in model.variables}
    if not hasattr(model, "constraints"):
        return Labelled(variables, _quadratic_terms(model))
    constraints = tuple(_dimod_constraint(*each) for each in model.constraints.items())
    return Labelled(variables, _quadratic_terms(model.objective), constraints)


def _from_paulis(operator: Any, kind: str) -> Labelled | list[list[Any]]:
    if is_a(operator, "qiskit.quantum_info", "Pauli"):
        operator = sys.modules["qiskit.quantum_info"].SparsePauliOp(operator)
    elif is_a(operator, "qiskit.quantum_info", "SparseObservable"):
        operator = operator.as_paulis()
    if getattr(operator, "parameters", None):
        raise ValueError("this operator has free parameters; use assign_parameters first")
    # Imaginary parts may cancel between repeats of a string.
    sums: dict[tuple[str, tuple[int, ...]], complex] = {}
    scale = 0.0
    for letters, qubits, coefficient in operator.to_sparse_list():
        key = letters, tuple(qubits)
        sums[key] = sums.get(key, 0) + complex(coefficient)
        scale = max(scale, abs(complex(coefficient)))
    terms = {key: real(coefficient, scale=scale) for key, coefficient in sums.items()}
    off_diagonal = [abs(c) for (letters, _), c in terms.items() if letters.strip("Z")]
    if not off_diagonal or (kind == "model" and max(off_diagonal) <= ROUNDING * scale):
        return Labelled(
            dict.fromkeys(range(operator.num_qubits), SPIN),
            [(qubits, c) for (letters, qubits), c in terms.items() if not letters.strip("Z")],
        )
    if kind == "model":
        raise ValueError("a problem takes Z terms only, but this operator has X or Y")
    # A term of 0 on the last qubit keeps the size.
    if all(operator.num_qubits - 1 not in qubits for _, qubits in terms):
        terms["Z", (operator.num_qubits - 1,)] = 0
    return [[" ".join(map("{}{}".format, *key)) or "I", c] for key, c in terms.items()]


def model_in(value: Any, kind: str, variables: str | None) -> Any:
    """A `Labelled`, the terms of a Hamiltonian with X or Y, or else the value itself."""
    if is_a(value, "dimod", "DiscreteQuadraticModel"):
        value = sys.modules["dimod"].ConstrainedQuadraticModel.from_discrete_quadratic_model(value)
    if is_a(value, "dimod", "BinaryPolynomial"):
        return _from_terms(_terms_in(value), KINDS[value.vartype.name.lower()])
    if is_a(value, "dimod", "BinaryQuadraticModel", "ConstrainedQuadraticModel", "QuadraticModel"):
        return _from_dimod(value)
    if isinstance(value, Hamiltonian) or is_a(
        value, "qiskit.quantum_info", "SparsePauliOp", "SparseObservable", "Pauli"
    ):
        return _from_paulis(value, kind)
    if is_a(value, "docplex.mp.model", "Model"):
        return from_docplex(value)
    if is_a(value, "qiskit_addon_opt_mapper.problems", "OptimizationProblem"):
        return from_opt_mapper(value)
    if is_a(value, "pyomo.core.base.block", "BlockData", "_BlockData"):
        from qopt._pyomo import from_pyomo

        return from_pyomo(value)
    if is_matrix(value) or is_nested_list(value):
        return _from_matrix(value, variables)
    if isinstance(value, Mapping) or is_a(value, "pandas", "Series"):
        return _from_dict(value, variables)
    return value
