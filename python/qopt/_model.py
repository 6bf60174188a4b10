"""A model that is built from operators."""

from __future__ import annotations

import math
import operator
import os
from typing import Any

from qopt import _core
from qopt._expressions import Constraint, Expression, expression_of, is_number

# As C++ writes the missing bound of an integer.
NO_BOUND = 2**63 - 1


def _whole_bound(bound: Any) -> int:
    if bound in (math.inf, -math.inf):
        return NO_BOUND if bound > 0 else -NO_BOUND
    if isinstance(bound, float) and bound.is_integer():
        bound = int(bound)
    # One that is too large for C++ is still refused there.
    return max(1 - NO_BOUND, min(operator.index(bound), NO_BOUND - 1))


class Model:
    """An optimisation problem. A copy takes the expressions of its original too."""

    def __init__(self) -> None:
        self._compiled = _core.model()
        self._variables: dict[int, _core.Expression] = {}
        # A copy repeats these. A model that a program made has none.
        self._steps: list[tuple[Any, ...]] | None = []

    def binary(self, name: str, /) -> Expression:
        return self._variable("binary", name, 0, 1)

    def spin(self, name: str, /) -> Expression:
        return self._variable("spin", name, -1, 1)

    def integer(self, name: str, lower: float, upper: float, /) -> Expression:
        """Only the methods `best` and `mip` take one with an infinite bound."""
        return self._variable("integer", name, _whole_bound(lower), _whole_bound(upper))

    def continuous(self, name: str, /, lower: float = 0, upper: float = math.inf) -> Expression:
        """Only the methods `best` and `mip` take one."""
        return self._variable("continuous", name, float(lower), float(upper))

    def minimize(self, objective: Expression | float, /) -> None:
        self._do("_set_objective", objective, False)

    def maximize(self, objective: Expression | float, /) -> None:
        self._do("_set_objective", objective, True)

    def require(
        self,
        constraint: Constraint,
        name: str = "",
        penalty: float | None = None,
        keep: str | None = None,
    ) -> None:
        """Without a penalty, qopt derives one that keeps the optima.

        `keep` tells constrained methods how to keep it: "mixer", "grover", "phase", "penalty" or
        "unbalanced".
        """
        if not isinstance(constraint, Constraint):
            raise TypeError(f"a constraint compares expressions, but this is {constraint!r}")
        self._do("_require", constraint, name, penalty, keep or "")

    def _do(self, method: str, *arguments: Any) -> None:
        getattr(self, method)(*arguments)
        if self._steps is not None:
            self._steps.append((method, *arguments))

    def _variable(self, kind: str, name: str, lower: float, upper: float) -> Expression:
        mark = int.from_bytes(os.urandom(12), "little")
        self._do("_declare", mark, kind, name, lower, upper)
        return expression_of([((mark,), 1.0)])

    def _declare(self, mark: int, kind: str, name: str, lower: float, upper: float) -> None:
        self._variables[mark] = _core.add_variable(self._compiled, kind, name, lower, upper)

    def _set_objective(self, objective: Any, maximizes: bool) -> None:
        if is_number(objective):
            objective = Expression(objective)
        if not isinstance(objective, Expression):
            raise TypeError(f"an objective is an expression, but this is {objective!r}")
        _core.set_objective(self._compiled, self._polynomial(objective), maximizes)

    def _require(self, constraint: Constraint, name: str, penalty: float | None, keep: str) -> None:
        difference = self._polynomial(constraint.difference)
        _core.require(self._compiled, difference, constraint.relation, name, penalty, keep)

    def _polynomial(self, expression: Expression) -> _core.Expression:
        # The call copies its list of variables, so a short constraint must not get all of them.
        places: dict[int, int] = {}
        terms = [
            ([places.setdefault(mark, len(places)) for mark in monomial], coefficient)
            for monomial, coefficient in expression._terms().items()
        ]
        if not places.keys() <= self._variables.keys():
            raise ValueError("this expression uses the variables of another model")
        if not all(math.isfinite(coefficient) for _, coefficient in terms):
            raise ValueError("a coefficient is not finite")
        return _core.polynomial([self._variables[mark] for mark in places], terms)

    def _tagged(self) -> tuple[Any, ...]:
        return "model", self._compiled

    def __reduce__(self) -> tuple[Any, ...]:
        if self._steps is None:
            raise TypeError(
                "a model that a program made cannot be pickled; call its function again"
            )
        return _repeated, (list(self._steps),)


def _repeated(steps: list[tuple[Any, ...]]) -> Model:
    model = Model()
    for step in steps:
        model._do(*step)
    return model


def model_from_program(compiled: _core.Model) -> Model:
    model = Model()
    model._compiled, model._steps = compiled, None
    return model
