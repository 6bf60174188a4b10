"""Polynomials and constraints over the user's own labels."""

import math
from collections.abc import Hashable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

Terms = list[tuple[tuple[Hashable, ...], float]]
# Of a constraint, relative to its largest term.
TOLERANCE = 1e-9
# Of a constraint in a model with continuous variables, which is the MIP solver's own.
CONTINUOUS_TOLERANCE = 1e-6
# By the names that DOcplex and opt-mapper give them.
RELATIONS = {"LE": "<=", "EQ": "==", "GE": ">="}


class Variable(NamedTuple):
    """A variable without a bound has an infinite one."""

    kind: str
    lower: float
    upper: float


BINARY = Variable("binary", 0, 1)
SPIN = Variable("spin", -1, 1)


def variable_of(kind: str, lower: float, upper: float) -> Variable:
    """A bit or a spin whose bounds fix it becomes an integer."""
    if kind == "continuous":
        return Variable(kind, lower, upper)
    lower = lower if math.isinf(lower) else math.ceil(lower)
    upper = upper if math.isinf(upper) else math.floor(upper)
    if kind != "integer":
        whole = SPIN if kind == "spin" else BINARY
        if lower <= whole.lower and upper >= whole.upper:
            return whole
        lower = whole.lower if lower <= whole.lower else max(lower, whole.upper)
        upper = whole.upper if upper >= whole.upper else min(upper, whole.lower)
    return Variable("integer", lower, upper)


def product(left: Terms, right: Terms) -> Terms:
    total: dict[tuple[Hashable, ...], float] = {}
    for first, a in left:
        for second, b in right:
            key = tuple(sorted(first + second, key=str))
            total[key] = total.get(key, 0) + a * b
    return list(total.items())


def negated(terms: Terms) -> Terms:
    return [(key, -coefficient) for key, coefficient in terms]


def _values(terms: Terms, point: Mapping[Hashable, float]) -> list[float]:
    return [c * math.prod(point[label] for label in key) for key, c in terms]


def value_at(terms: Terms, point: Mapping[Hashable, float]) -> float:
    return math.fsum(_values(terms, point))


@dataclass(frozen=True)
class Condition:
    """`difference` stands in the `relation` to 0. One with a `weight` is a soft constraint."""

    name: str
    difference: Terms
    relation: str
    weight: float | None = None
    power: int = 1

    def as_upper_limit(self) -> "Condition":
        """The same with <= or ==."""
        if self.relation != ">=":
            return self
        return replace(self, difference=negated(self.difference), relation="<=")

    def violation(self, point: Mapping[Hashable, float]) -> float:
        values = _values(self.difference, point)
        total = math.fsum(values)
        excess = {"<=": total, ">=": -total, "==": abs(total)}[self.relation]
        return excess if excess > TOLERANCE * max(map(abs, values), default=0) else 0

    def penalty(self, point: Mapping[Hashable, float]) -> float:
        return self.weight * self.violation(point) ** self.power if self.weight else 0


@dataclass(frozen=True)
class Labelled:
    """A model whose variables stand for the user's own labels.

    One that `has_sense` states whether it is to be maximised, so no option may say otherwise.
    """

    variables: dict[Hashable, Variable]
    objective: Terms
    constraints: tuple[Condition, ...] = ()
    maximizes: bool = False
    has_sense: bool = False

    def objective_at(self, point: Mapping[Hashable, float]) -> float:
        """With the penalties of the soft constraints."""
        return value_at(self.objective, point) + sum(c.penalty(point) for c in self.constraints)

    def violated_at(self, point: Mapping[Hashable, float]) -> list[str]:
        room = CONTINUOUS_TOLERANCE if self._has_continuous else 0
        return [c.name for c in self.constraints if c.weight is None and c.violation(point) > room]

    @cached_property
    def _has_continuous(self) -> bool:
        return any(each.kind == "continuous" for each in self.variables.values())
