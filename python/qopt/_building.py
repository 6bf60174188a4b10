"""From a labelled model to the compiler's own, and from its results back."""

import operator
from collections.abc import Hashable
from dataclasses import dataclass, replace

from qopt import _core
from qopt._bounds import bounded_variables, range_of
from qopt._objects import ROUNDING, unique_name
from qopt._polynomials import BINARY, Condition, Labelled, Terms, Variable
from qopt._results import Result, Sample

RELATIONS = {"<=": operator.le, "==": operator.eq, ">=": operator.ge}
# A penalty on this many bits has at most 64 terms, which cost less than a switch and its slack.
MOST_TABULATED_BITS = 6


@dataclass(frozen=True, eq=False)
class _Switch:
    """The label of a helper variable that is 1 where a soft constraint is exceeded."""

    constraint: str

    def __str__(self) -> str:
        return f"exceeds[{self.constraint}]"


class Built:
    """`labels` is shared by the models of one call, so that a name has one meaning in all."""

    def __init__(
        self, source: Labelled, labels: dict[str, Hashable], integer_bound: int | None
    ) -> None:
        self.model = _core.Model()
        self.switches: set[Hashable] = set()
        self._source = source
        self._labels = labels
        self._variables = bounded_variables(source, integer_bound)
        self._places = {label: place for place, label in enumerate(self._variables)}
        self._expressions = [self._declare(*each) for each in self._variables.items()]
        objective = self._polynomial(source.objective)
        penalties = []
        for each in source.constraints:
            if each.weight is None:
                holds = RELATIONS[each.relation](self._polynomial(each.difference), 0.0)
                self.model.require(holds, each.name)
            else:
                penalties.append(self._penalty(each.as_upper_limit()))
        if penalties:
            objective += _core.polynomial(penalties, [([i], 1) for i in range(len(penalties))])
        (self.model.maximize if source.maximizes else self.model.minimize)(objective)

    def _declare(self, label: Hashable, variable: Variable) -> _core.Expression:
        name = unique_name(label, self._labels)
        if variable.kind == "integer":
            return self.model.integer(name, int(variable.lower), int(variable.upper))
        return self.model.spin(name) if variable.kind == "spin" else self.model.binary(name)

    def _polynomial(self, terms: Terms) -> _core.Expression:
        # The call copies its list of variables, so a short constraint must not get all of them.
        places: dict[Hashable, int] = {}
        numbered = [([places.setdefault(v, len(places)) for v in key], c) for key, c in terms]
        return _core.polynomial([self._expressions[self._places[v]] for v in places], numbered)

    def _penalty(self, soft: Condition) -> _core.Expression:
        excess = self._polynomial(soft.difference)
        weighted = (soft.weight or 0) * (excess if soft.power == 1 else excess * excess)
        least, most = range_of(soft.difference, self._variables)
        is_equality = soft.relation == "=="
        if least >= 0 or (is_equality and soft.power == 2):
            return weighted
        if most <= 0:
            return -weighted if is_equality else _core.Expression()
        used = {v: self._variables[v] for key, _ in soft.difference for v in key}
        if len(used) <= MOST_TABULATED_BITS and all(
            each.kind == "spin" or each.upper - each.lower == 1 for each in used.values()
        ):
            return self._tabulated(soft, used)
        label = _Switch(soft.name)
        self.switches.add(label)
        switch = self._declare(label, BINARY)
        self.model.require(excess <= most * switch, str(label))
        if soft.power == 1:
            self.model.require(excess >= least * (1 - switch), f"meets[{soft.name}]")
        return weighted * (2 * switch - 1 if is_equality else switch)

    def _tabulated(self, soft: Condition, used: dict[Hashable, Variable]) -> _core.Expression:
        """The polynomial that equals the penalty on every assignment, by Möbius inversion."""
        bits = range(len(used))
        table = [
            soft.penalty(
                {
                    label: each.upper if row >> bit & 1 else each.lower
                    for bit, (label, each) in enumerate(used.items())
                }
            )
            for row in range(1 << len(used))
        ]
        noise = ROUNDING * max(table)
        for bit in bits:
            for row in range(len(table)):
                if row >> bit & 1:
                    table[row] -= table[row ^ 1 << bit]
        return _core.polynomial(
            [
                (self._expressions[self._places[label]] - lower) / (upper - lower)
                for label, (_, lower, upper) in used.items()
            ],
            [
                ([bit for bit in bits if row >> bit & 1], coefficient)
                for row, coefficient in enumerate(table)
                if abs(coefficient) > noise
            ],
        )

    def without_switches(self, result: Result) -> Result:
        """A sample may have a switch wrong, so each is judged again on the user's own model."""
        if not result.solution or result.solution.keys() != self.switches | self._places.keys():
            return result
        counts: dict[tuple[float, ...], float] = {}
        for solution, count in [(result.solution, 0.0)] + [
            (each.solution, each.count) for each in result.samples
        ]:
            values = tuple(solution[label] for label in self._places)
            counts[values] = counts.get(values, 0) + count
        points = [dict(zip(self._places, values, strict=True)) for values in counts]
        samples = [
            Sample(point, self._source.objective_at(point), not self._source.violated_at(point), n)
            for point, n in zip(points, counts.values(), strict=True)
        ]
        samples.sort(key=lambda each: (not each.feasible, each.objective))
        best = samples[0]
        return replace(
            result,
            objective=best.objective,
            feasible=best.feasible,
            solution=best.solution,
            violated=self._source.violated_at(best.solution),
            samples=[each for each in samples if each.count],
        )
