"""Finite bounds for the integers of a quadratic model that declares none."""

import math
from collections import defaultdict
from collections.abc import Hashable, Mapping

from qopt._polynomials import TOLERANCE, Labelled, Terms, Variable, negated

Variables = dict[Hashable, Variable]
LARGEST_BOUND = 2**52


def _is_open(variable: Variable) -> bool:
    return variable.kind == "integer" and math.isinf(variable.upper - variable.lower)


def _term_range(
    key: tuple[Hashable, ...], coefficient: float, variables: Mapping[Hashable, Variable]
) -> tuple[float, float]:
    ends = [coefficient]
    for label in key:
        # 0 times infinity is 0 here.
        ends = [a * b if a and b else 0 for a in ends for b in variables[label][1:]]
    if len(key) == 2 and key[0] == key[1]:
        ends = [end if end * coefficient > 0 else 0 for end in ends]
    return min(ends), max(ends)


def range_of(terms: Terms, variables: Mapping[Hashable, Variable]) -> tuple[float, float]:
    ranges = [_term_range(key, coefficient, variables) for key, coefficient in terms]
    return math.fsum(low for low, _ in ranges), math.fsum(high for _, high in ranges)


def _reach(square: float, slope: float, room: float) -> float:
    """A whole number that no x >= 0 with square x^2 + slope x <= room exceeds."""
    if square > 0 and math.isfinite(slope):
        root = (math.sqrt(max(slope**2 + 4 * square * room, 0)) - slope) / (2 * square)
    elif square == 0 and slope > 0:
        root = room / slope
    else:
        return math.inf
    return math.floor(max(root, 0) * (1 + TOLERANCE)) if root < LARGEST_BOUND else math.inf


def _least_values(terms: Terms, variables: Variables) -> list[float]:
    """Of each term. A parabola a x^2 + b x has one even where b x has none."""
    lows = [_term_range(key, coefficient, variables)[0] for key, coefficient in terms]
    squares = {key[:1]: c for key, c in terms if len(key) == 2 and key[0] == key[1] and c > 0}
    for place, (key, coefficient) in enumerate(terms):
        if key in squares and math.isinf(lows[place]):
            own = _term_range(key * 2, squares[key], variables)[0]
            lows[place] = -(coefficient**2) / (4 * squares[key]) - own
    return lows


def _narrow(terms: Terms, variables: Variables) -> bool:
    """Closes the open bounds that `terms` <= 0 limits, and says whether there were any."""
    uses: dict[Hashable, list[int]] = defaultdict(list)
    for place, (key, _) in enumerate(terms):
        for label in dict.fromkeys(key):
            if _is_open(variables[label]):
                uses[label].append(place)
    if not uses:
        return False
    lows = _least_values(terms, variables)
    total, unbounded = math.fsum(filter(math.isfinite, lows)), sum(map(math.isinf, lows))
    has_closed = False
    for label, places in uses.items():
        if sum(math.isinf(lows[place]) for place in places) < unbounded:
            continue
        if any(len(terms[place][0]) > 2 and terms[place][0].count(label) > 1 for place in places):
            continue
        room = math.fsum(filter(math.isfinite, (lows[place] for place in places))) - total
        square = 0.0
        slope: Terms = []
        for key, coefficient in (terms[place] for place in places):
            if key == (label, label):
                square += coefficient
            else:
                slope.append((tuple(other for other in key if other != label), coefficient))
        least, most = range_of(slope, variables)
        kind, lower, upper = old = variables[label]
        if math.isinf(upper):
            upper = max(lower, _reach(square, least, room))
        if math.isinf(lower):
            lower = min(upper, -_reach(square, -most, room))
        variables[label] = Variable(kind, lower, upper)
        has_closed |= variables[label] != old
    return has_closed


def _propagate(limits: list[Terms], variables: Variables) -> None:
    while sum(_narrow(terms, variables) for terms in limits):
        pass


def _feasible_objective(model: Labelled, variables: Variables) -> float | None:
    """Of the first feasible point in which all variables are as near to one value as they can."""
    for value in (0, *(sign * 2**power for power in range(31) for sign in (1, -1))):
        point = {
            label: min(max(value, lower), upper) or (1 if kind == "spin" else 0)
            for label, (kind, lower, upper) in variables.items()
        }
        if not model.violated_at(point):
            return model.objective_at(point)
    return None


def bounded_variables(model: Labelled, integer_bound: int | None, may_be_open: bool) -> Variables:
    """Bounds that keep every optimum. `integer_bound` closes those that nothing else does."""
    variables = dict(model.variables)
    if not any(map(_is_open, variables.values())):
        return variables
    hard = [each for each in model.constraints if each.weight is None]
    limits = [each.difference for each in hard if each.relation != ">="]
    limits += [negated(each.difference) for each in hard if each.relation != "<="]
    _propagate(limits, variables)
    if any(map(_is_open, variables.values())):
        known = _feasible_objective(model, variables)
        if known is not None:
            gap = [*model.objective, ((), -known)]
            _propagate([negated(gap) if model.maximizes else gap, *limits], variables)
    for label, (kind, lower, upper) in variables.items():
        if not _is_open(variables[label]) or (may_be_open and integer_bound is None):
            continue
        if integer_bound is None:
            raise ValueError(
                f"nothing bounds the integer {label!r} {'above' if upper > -lower else 'below'}; "
                "give it bounds, or give integer_bound=N to keep it within -N to N, or use the "
                "method 'best', which needs none"
            )
        lower = -integer_bound if math.isinf(lower) else lower
        upper = integer_bound if math.isinf(upper) else upper
        if lower > upper:
            raise ValueError(f"integer_bound={integer_bound} leaves no value for {label!r}")
        variables[label] = Variable(kind, lower, upper)
    return variables
