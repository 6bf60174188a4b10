"""DOcplex's models as labelled ones. A label is the variable's name."""

import math
from collections.abc import Hashable
from typing import Any

from qopt._objects import is_a, real
from qopt._polynomials import RELATIONS, Condition, Labelled, Terms, Variable, negated, variable_of


def _labels_of(model: Any) -> dict[int, str]:
    """By index. A name may be missing or repeated."""
    taken = {each.name for each in model.iter_variables()}
    labels: dict[str, int] = {}
    for each in model.iter_variables():
        label = each.name or each.lp_name
        while label in labels or (label != each.name and label in taken):
            label += "'"
        labels[label] = each.index
    return {index: label for label, index in labels.items()}


def _variable(given: Any, infinity: float) -> Variable:
    kind = given.vartype.short_name
    if kind not in ("binary", "integer", "continuous"):
        raise ValueError(f"the variable {given.name!r} is {kind}, which qopt does not have")
    lower = -math.inf if given.lb <= -infinity else given.lb
    return variable_of(kind, lower, math.inf if given.ub >= infinity else given.ub)


def _terms(expression: Any, labels: dict[int, str]) -> Terms:
    pairs = expression.iter_quad_triplets() if expression.is_quad_expr() else ()
    linear = expression.linear_part if expression.is_quad_expr() else expression.to_linear_expr()
    return [
        ((), real(linear.constant)),
        *(((labels[each.index],), real(c)) for each, c in linear.iter_terms()),
        *(((labels[u.index], labels[v.index]), real(c)) for u, v, c in pairs),
    ]


def _conditions(given: Any, name: str, labels: dict[int, str]) -> list[Condition]:
    if is_a(given, "docplex.mp.constr", "RangeConstraint"):
        body = _terms(given.expr, labels)
        return [
            Condition(f"{name}_lower", [*body, ((), -real(given.lb))], ">="),
            Condition(f"{name}_upper", [*body, ((), -real(given.ub))], "<="),
        ]
    if type(given).__name__ not in ("LinearConstraint", "QuadraticConstraint"):
        raise ValueError(
            f"the constraint {name!r} is of the kind {type(given).__name__}, but only linear, "
            "quadratic and range constraints are taken; solve the model from an LP file instead"
        )
    difference = _terms(given.left_expr, labels) + negated(_terms(given.right_expr, labels))
    return [Condition(name, difference, RELATIONS[given.sense.name])]


def from_docplex(model: Any) -> Labelled:
    for what, count in (
        ("several objectives", model.has_multi_objective()),
        ("special ordered sets", model.number_of_sos),
        ("piecewise linear functions", model.number_of_pwl_constraints),
    ):
        if count:
            raise ValueError(f"this model has {what}, which qopt does not take from DOcplex")
    labels = _labels_of(model)
    variables: dict[Hashable, Variable] = {
        labels[v.index]: _variable(v, model.infinity) for v in model.iter_variables()
    }
    constraints = [*model.iter_constraints(), *model.iter_lazy_constraints()]
    return Labelled(
        variables,
        _terms(model.objective_expr, labels),
        tuple(
            condition
            for number, each in enumerate(constraints, 1)
            for condition in _conditions(each, each.name or f"c{number}", labels)
        ),
        model.is_maximized(),
        has_sense=True,
    )
