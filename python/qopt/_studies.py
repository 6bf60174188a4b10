"""Methods or a program over instances, settings and seeds."""

import os
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from html import escape
from typing import Any

from qopt import _core
from qopt._calls import Program, program_in
from qopt._display import Figure, figures_of
from qopt._errors import Interrupted, check
from qopt._inputs import MODEL_TYPES, is_path
from qopt._keywords import Call, flag_of, is_option

Table = tuple[list[str], list[list[Any]]]


def _frame(table: Table) -> Any:
    import pandas

    return pandas.DataFrame(table[1], columns=table[0])


@dataclass(frozen=True)
class Study:
    """`text` is the summary as `qopt study` prints it, and `html` is its whole report."""

    text: str
    html: str = field(repr=False)
    figures: dict[str, Figure] = field(repr=False)
    _tables: list[Table] = field(repr=False)

    @cached_property
    def frame(self) -> Any:
        """A `DataFrame` with one row for each run."""
        return _frame(self._tables[0])

    @cached_property
    def summary(self) -> Any:
        """A `DataFrame` of the means over instances and seeds, with their bootstrap intervals."""
        return _frame(self._tables[1])

    @cached_property
    def fits(self) -> Any:
        """A `DataFrame` of the fits of scaling with size."""
        return _frame(self._tables[2])

    @property
    def rows(self) -> list[dict[str, Any]]:
        """Those of `frame`, without pandas."""
        columns, rows = self._tables[0]
        return [dict(zip(columns, row, strict=True)) for row in rows]

    @property
    def figure(self) -> Figure | None:
        """The main one of `figures`."""
        return next(iter(self.figures.values()), None)

    def __str__(self) -> str:
        return self.text

    def _repr_html_(self) -> str:
        return f"<div><pre>{escape(self.text)}</pre>{self.figure.svg if self.figure else ''}</div>"


def _named(instances: Any) -> list[tuple[str, Any]]:
    if isinstance(instances, Mapping):
        if not all(isinstance(name, str) for name in instances):
            raise TypeError(
                "a dict of instances has their names as keys; put one problem in a list"
            )
        return list(instances.items())
    if not isinstance(instances, list | tuple | Iterator):
        instances = [instances]
    return [
        (os.fspath(each) if is_path(each) else f"instance {number}", each)
        for number, each in enumerate(instances)
    ]


def study(
    instances: Any = (),
    /,
    program: Program | str | os.PathLike[str] | None = None,
    over: Mapping[str, Iterable[Any]] | None = None,
    optima: Mapping[str, float] | str | os.PathLike[str] | None = None,
    output: str | os.PathLike[str] | None = None,
    **keywords: Any,
) -> Study:
    """As `qopt study` does. `instances` is a list of what `solve` takes, or a dict of them by name.

    `over` gives the values of "method", of arguments, of inputs or of flags. Other keywords are
    flags of the command, such as `seeds=3`, or else arguments that all runs share.
    """
    checked = None if program is None else program_in(program, {}) or Program(str(program))
    declared = checked.inputs if checked else {}
    swept = dict(over or {})
    if isinstance(keywords.get("method"), list | tuple):
        swept = {"method": keywords.pop("method")} | swept
    if is_path(optima):
        keywords["optima"] = optima
    call = Call(keywords, declared)
    takers = [kind for kind in declared.values() if kind in ("graph", *MODEL_TYPES)]
    kind = "graph" if "as" in call.flags else takers[0] if takers else "model"
    problems = [(name, call.converter.convert(each, kind)) for name, each in _named(instances)]
    call.settle_readings({"instances": kind}, {"instances": [each for _, each in problems]})
    sweeps = []
    for name, values in swept.items():
        if isinstance(values, str) or not isinstance(values, Iterable):
            raise TypeError(f"over[{name!r}] must list its values, but it is {values!r}")
        converted = [call.converter.convert(each, declared.get(name, "")) for each in values]
        sweeps.append(
            (flag_of(name) if name not in declared and is_option(name) else name, converted)
        )
    known = dict(optima) if isinstance(optima, Mapping) else {}
    path, source = checked._origin if checked else ("", "")
    found, was_interrupted = call.outcome(
        lambda arguments, options: _core.study(
            problems, path, source, sweeps, arguments, known, os.fspath(output or ""), options
        )
    )
    made = Study(found.text, found.html, figures_of(found.figures), found.tables)
    if was_interrupted:
        raise Interrupted(made)
    check(found.diagnostics, cause=call.converter.failure)
    return made
