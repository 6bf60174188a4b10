"""The problems of Qiskit's opt-mapper as labelled models. A label is the variable's name."""

import math
from typing import Any

from qopt._objects import real
from qopt._polynomials import RELATIONS, Condition, Labelled, Terms, Variable, variable_of

INFINITY = 1e20


def _variable(given: Any) -> Variable:
    lower = -math.inf if given.lowerbound <= -INFINITY else given.lowerbound
    upper = math.inf if given.upperbound >= INFINITY else given.upperbound
    return variable_of(given.vartype.name.lower(), lower, upper)


def _terms(owner: Any, constant: float) -> Terms:
    linear = owner.linear.to_dict(use_name=True)
    products = [owner.quadratic] if hasattr(owner, "quadratic") else []
    products += getattr(owner, "higher_order", {}).values()
    return [
        ((), real(constant)),
        *(((name,), real(c)) for name, c in linear.items()),
        *((key, real(c)) for each in products for key, c in each.to_dict(use_name=True).items()),
    ]


def from_opt_mapper(problem: Any) -> Labelled:
    constraints = (
        *problem.linear_constraints,
        *problem.quadratic_constraints,
        *problem.higher_order_constraints,
    )
    return Labelled(
        {each.name: _variable(each) for each in problem.variables},
        _terms(problem.objective, problem.objective.constant),
        tuple(Condition(c.name, _terms(c, -c.rhs), RELATIONS[c.sense.name]) for c in constraints),
        problem.objective.sense.name == "MAXIMIZE",
        has_sense=True,
    )
