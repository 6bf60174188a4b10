"""Pyomo's models as labelled ones. A label is the variable's full name, such as "x[1,2]"."""

import math
from collections.abc import Hashable
from functools import reduce
from typing import Any

from pyomo import core
from pyomo.core import expr

from qopt._objects import real
from qopt._polynomials import Condition, Labelled, Terms, Variable, negated, product, variable_of

# Components of any other kind, such as disjunctions, may restrict the model.
READ_KINDS = (core.Var, core.Objective, core.Constraint, core.Block)
HARMLESS_KINDS = (
    core.Param,
    core.Set,
    core.RangeSet,
    core.SetOf,
    core.Expression,
    core.Suffix,
    core.BuildAction,
    core.BuildCheck,
)


def _variable(given: Any) -> Variable:
    if not (given.is_integer() or given.is_continuous()):
        raise ValueError(f"the domain of {given.name!r} is no range of integers or reals")
    lower, upper = given.bounds
    kind = "binary" if given.is_binary() else "integer" if given.is_integer() else "continuous"
    return variable_of(
        kind, -math.inf if lower is None else lower, math.inf if upper is None else upper
    )


def _terms(node: Any, owner: str) -> Terms:
    if not core.is_potentially_variable(node):
        return [((), real(core.value(node)))]
    if node.is_variable_type():
        return [((), real(node.value))] if node.fixed else [((node.name,), 1.0)]
    if node.is_named_expression_type():
        return _terms(node.expr, owner)
    parts = [_terms(each, owner) for each in node.args]
    if isinstance(node, expr.SumExpression):
        return [term for part in parts for term in part]
    if isinstance(node, expr.ProductExpression):
        return product(*parts)
    if isinstance(node, expr.NegationExpression):
        return negated(parts[0])
    if len(parts) == 2 and core.is_fixed(node.args[1]):
        number = core.value(node.args[1])
        if isinstance(node, expr.DivisionExpression):
            return product(parts[0], [((), 1 / number)])
        if isinstance(node, expr.PowExpression) and number >= 0 and number % 1 == 0:
            return reduce(product, [parts[0]] * int(number), [((), 1.0)])
    if core.is_fixed(node):
        return [((), real(core.value(node)))]
    raise ValueError(f"{owner!r} is not a polynomial, since it has {node!s:.60}")


def _conditions(given: Any) -> list[Condition]:
    body = _terms(given.body, given.name)
    sides = [("", "==", given.ub)]
    if not given.equality:
        sides = [("_lower", ">=", given.lb), ("_upper", "<=", given.ub)]
    sides = [side for side in sides if side[2] is not None]
    return [
        Condition(given.name + suffix * (len(sides) > 1), [*body, ((), -real(bound))], relation)
        for suffix, relation, bound in sides
    ]


def from_pyomo(model: Any) -> Labelled:
    if not model.is_constructed():
        raise ValueError("this Pyomo model is abstract; use its create_instance first")
    for each in model.component_objects(active=True):
        if each.ctype not in READ_KINDS + HARMLESS_KINDS:
            raise ValueError(f"{each.name!r} is a {each.ctype.__name__}, which qopt does not take")
    objectives = list(model.component_data_objects(core.Objective, active=True))
    if len(objectives) > 1:
        raise ValueError(f"this model has {len(objectives)} active objectives, and may have one")
    constraints = model.component_data_objects(core.Constraint, active=True)
    conditions = tuple(condition for each in constraints for condition in _conditions(each))
    objective = _terms(objectives[0].expr, objectives[0].name) if objectives else []
    used = {
        label
        for terms in (objective, *(c.difference for c in conditions))
        for key, _ in terms
        for label in key
    }
    # As for Pyomo's own solvers, a fixed or unused variable is no part of the problem.
    variables: dict[Hashable, Variable] = {
        each.name: _variable(each)
        for each in model.component_data_objects(core.Var)
        if each.name in used
    }
    for label in used - variables.keys():
        raise ValueError(f"the variable {label!r} does not belong to this model")
    maximizes = bool(objectives) and not objectives[0].is_minimizing()
    return Labelled(variables, objective, conditions, maximizes, has_sense=True)
