"""Polynomials from operators."""

from __future__ import annotations

import numbers
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any, TypeVar

T = TypeVar("T")
# A variable is known by its mark, which no other variable of any model has.
Monomial = tuple[int, ...]


def _binary(operation: Callable[[Expression, Expression], T]) -> Callable[[Any, Any], T]:
    def apply(left: Expression, right: Any) -> Any:
        if isinstance(right, Expression):
            return operation(left, right)
        return operation(left, Expression(right)) if is_number(right) else NotImplemented

    return apply


def is_number(value: Any) -> bool:
    return isinstance(value, numbers.Real)


def expression_of(terms: Iterable[tuple[Monomial, float]]) -> Expression:
    """Each monomial is in ascending order, and may come more than once."""
    total: dict[Monomial, float] = {}
    for monomial, coefficient in terms:
        total[monomial] = total.get(monomial, 0) + coefficient
    return _sum_of(None, total)


def _sum_of(earlier: Expression | None, terms: dict[Monomial, float]) -> Expression:
    made = Expression.__new__(Expression)
    made._parts = earlier, terms
    return made


class Expression:
    """A polynomial in the variables of one model."""

    __slots__ = ("_parts",)

    def __init__(self, constant: float = 0) -> None:
        # A sum points at its left operand, so that adding n terms one by one takes linear time.
        self._parts: tuple[Expression | None, dict[Monomial, float]] = None, {(): float(constant)}

    def _terms(self) -> dict[Monomial, float]:
        earlier, terms = self._parts
        if earlier is not None:
            parts = [terms]
            while earlier is not None:
                earlier, terms = earlier._parts
                parts.append(terms)
            self._parts = expression_of(t for part in reversed(parts) for t in part.items())._parts
        return self._parts[1]

    def _plus(self, other: Expression) -> Expression:
        return _sum_of(self, other._terms())

    def _times(self, other: Expression) -> Expression:
        factors = other._terms().items()
        return expression_of(
            (tuple(sorted(left + right)), a * b)
            for left, a in self._terms().items()
            for right, b in factors
        )

    __add__ = __radd__ = _binary(_plus)
    __sub__ = _binary(lambda left, right: left._plus(-right))
    __rsub__ = _binary(lambda right, left: left._plus(-right))
    __mul__ = __rmul__ = _binary(_times)
    __le__ = _binary(lambda left, right: Constraint(left - right, "<="))
    __ge__ = _binary(lambda left, right: Constraint(left - right, ">="))
    _equals = _binary(lambda left, right: Constraint(left - right, "=="))
    __eq__ = _equals  # type: ignore[assignment]

    def __neg__(self) -> Expression:
        return _sum_of(None, {monomial: -c for monomial, c in self._terms().items()})

    def __truediv__(self, other: float) -> Expression:
        return self._times(Expression(1 / float(other))) if is_number(other) else NotImplemented

    def __pow__(self, power: int) -> Expression:
        if not isinstance(power, numbers.Integral) or power < 0:
            raise ValueError(f"a power must be a whole number from 0, but it is {power!r}")
        product = Expression(1)
        for _ in range(power):
            product = product._times(self)
        return product

    def __reduce__(self) -> tuple[Any, ...]:
        return _sum_of, (None, self._terms())


@dataclass(frozen=True, eq=False)
class Constraint:
    """`difference` stands in the `relation` to 0."""

    difference: Expression
    relation: str

    def __bool__(self) -> bool:
        # Python would take `a <= b <= c` for its last comparison alone.
        raise TypeError(
            "a constraint is neither true nor false: require each comparison on its own"
        )
