"""From a labelled model to the compiler's own, and from its results back."""

import math
import operator
from collections.abc import Hashable
from dataclasses import dataclass, replace

from qopt._bounds import bounded_variables, range_of
from qopt._expressions import Expression, expression_of
from qopt._model import Model
from qopt._objects import ROUNDING, unique_name
from qopt._polynomials import BINARY, Condition, Labelled, Terms, Variable
from qopt._results import Result, Sample

RELATIONS = {"<=": operator.le, "==": operator.eq, ">=": operator.ge}
# A penalty on this many bits has at most 64 terms, which cost less than a switch and its slack.
MOST_TABULATED_BITS = 6


@dataclass(frozen=True, eq=False)
class _Switch:
    """The label of a helper variable that is 0 unless a soft constraint is exceeded."""

    constraint: str

    def __str__(self) -> str:
        return f"exceeds[{self.constraint}]"


class Built:
    """`labels` is shared by the models of one call, so that a name has one meaning in all."""

    def __init__(
        self,
        source: Labelled,
        labels: dict[str, Hashable],
        integer_bound: int | None,
        may_be_open: bool,
    ) -> None:
        self.model = Model()
        self.switches: set[Hashable] = set()
        self._source = source
        self._labels = labels
        self._variables = bounded_variables(source, integer_bound, may_be_open)
        self._expressions = {label: self._declare(label, v) for label, v in self._variables.items()}
        self._marks = {label: next(iter(e._terms()))[0] for label, e in self._expressions.items()}
        objective = self._polynomial(source.objective)
        for each in source.constraints:
            if each.weight is None:
                holds = RELATIONS[each.relation](self._polynomial(each.difference), 0.0)
                self.model.require(holds, each.name)
            else:
                objective += self._penalty(each.as_upper_limit())
        (self.model.maximize if source.maximizes else self.model.minimize)(objective)

    def _declare(self, label: Hashable, variable: Variable) -> Expression:
        name = unique_name(label, self._labels)
        if variable.kind == "integer":
            return self.model.integer(name, variable.lower, variable.upper)
        if variable.kind == "continuous":
            return self.model.continuous(name, variable.lower, variable.upper)
        return self.model.spin(name) if variable.kind == "spin" else self.model.binary(name)

    def _polynomial(self, terms: Terms) -> Expression:
        marks = self._marks
        return expression_of((tuple(sorted([marks[v] for v in key])), c) for key, c in terms)

    def _penalty(self, soft: Condition) -> Expression:
        excess = self._polynomial(soft.difference)
        weighted = (soft.weight or 0) * (excess if soft.power == 1 else excess * excess)
        least, most = range_of(soft.difference, self._variables)
        is_equality = soft.relation == "=="
        if least >= 0 or (is_equality and soft.power == 2):
            return weighted
        if most <= 0:
            return -weighted if is_equality else Expression()
        used = {v: self._variables[v] for key, _ in soft.difference for v in key}
        label = _Switch(soft.name)
        if math.isinf(most - least) or any(each.kind == "continuous" for each in used.values()):
            return self._measured(soft, excess, label)
        if len(used) <= MOST_TABULATED_BITS and all(
            each.kind == "spin" or each.upper - each.lower == 1 for each in used.values()
        ):
            return self._tabulated(soft, used)
        self.switches.add(label)
        switch = self._declare(label, BINARY)
        self.model.require(excess <= most * switch, str(label))
        if soft.power == 1:
            self.model.require(excess >= least * (1 - switch), f"meets[{soft.name}]")
        return weighted * (2 * switch - 1 if is_equality else switch)

    def _measured(self, soft: Condition, excess: Expression, label: _Switch) -> Expression:
        """The penalty on a continuous helper that is no less than the violation."""
        self.switches.add(label)
        violation = self._declare(label, Variable("continuous", 0, math.inf))
        self.model.require(excess <= violation, str(label))
        if soft.relation == "==":
            self.model.require(-excess <= violation, f"meets[{soft.name}]")
        return (soft.weight or 0) * violation**soft.power

    def _tabulated(self, soft: Condition, used: dict[Hashable, Variable]) -> Expression:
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
        highs = [
            (self._expressions[label] - lower) / (upper - lower)
            for label, (_, lower, upper) in used.items()
        ]
        terms = (
            math.prod((highs[bit] for bit in bits if row >> bit & 1), start=Expression(coefficient))
            for row, coefficient in enumerate(table)
            if abs(coefficient) > noise
        )
        return sum(terms, Expression())

    def judged(self, samples: list[Sample]) -> list[Sample]:
        """A sample may have a switch wrong, so each is judged again on the user's own model."""
        counts: dict[tuple[float, ...], float] = {}
        for each in samples:
            values = tuple(each.solution[label] for label in self._variables)
            counts[values] = counts.get(values, 0) + each.count
        points = [dict(zip(self._variables, values, strict=True)) for values in counts]
        judged = [
            Sample(point, self._source.objective_at(point), not self._source.violated_at(point), n)
            for point, n in zip(points, counts.values(), strict=True)
        ]
        return sorted(judged, key=lambda each: (not each.feasible, each.objective))

    def without_switches(self, result: Result) -> Result:
        if not result.solution or result.solution.keys() != self.switches | self._variables.keys():
            return result
        samples = self.judged([Sample(result.solution, 0, True, 0), *result.samples])
        best, reference = samples[0], result.reference
        if reference and reference.solution:
            (own,) = self.judged([Sample(reference.solution, 0, True, 0)])
            reference = replace(reference, solution=own.solution, objective=own.objective)
        return result._with(
            objective=best.objective,
            feasible=best.feasible,
            solution=best.solution,
            violated=self._source.violated_at(best.solution),
            samples=[each for each in samples if each.count],
            reference=reference,
        )
