"""Running, solving and compiling."""

import os
from functools import partial
from typing import Any

from qopt import _core
from qopt._errors import check
from qopt._keywords import Call
from qopt._results import Circuit, Result
from qopt._sessions import Function, Session


class Program:
    """A program that is compiled once, and may run many times and from several threads."""

    def __init__(
        self, path: str | os.PathLike[str] | None = None, *, source: str | None = None
    ) -> None:
        if (path is None) == (source is None):
            raise TypeError("give either a path or source=TEXT")
        if source is None and isinstance(path, str) and "\n" in path:
            source = path
        if source is None:
            self._checked = _core.program_from_file(os.fspath(path or ""))
        else:
            self._checked = _core.program_from_source(source, "<source>")
        diagnostics, self._inputs = _core.describe_program(self._checked)
        check(diagnostics)
        self._origin = (
            ("<source>", source) if source is not None else (os.path.abspath(path or ""), "")
        )

    def __reduce__(self) -> tuple[Any, ...]:
        path, source = self._origin
        return (partial(Program, source=source), ()) if path == "<source>" else (Program, (path,))

    @property
    def inputs(self) -> dict[str, str]:
        """The type of each."""
        return dict(self._inputs)

    def run(self, /, **keywords: Any) -> Result:
        """Keywords are its inputs, or flags of the command, such as `time_limit=5`."""
        return Call(keywords, self.inputs).perform(partial(_core.run_program, self._checked))[0]

    def start(self, /, **keywords: Any) -> Session:
        """Runs the top level, and stays alive for calls of the functions in its own files."""
        return Call(keywords, self.inputs).start(self._checked, ())

    def function(self, name: str, /, **keywords: Any) -> Function:
        """One function in a session of its own. It may also be one of the standard library's."""
        return Call(keywords, self.inputs).start(self._checked, [name])[name]

    def compile_all(self, /, **keywords: Any) -> list[Circuit]:
        """Each circuit that it samples, or the first `circuits`. It needs a `device`."""
        call = Call(keywords, self.inputs)
        call.flags.setdefault("circuits", "all")
        return call.perform(partial(_core.compile_program, self._checked))[1]

    def compile(self, /, **keywords: Any) -> Circuit:
        """The first circuit that it samples. It needs a `device`."""
        return _only(
            Call(keywords, self.inputs).perform(partial(_core.compile_program, self._checked))[1],
            keywords,
        )

    def forecast(self, /, **keywords: Any) -> dict[str, Any]:
        """What `qopt forecast --json` prints. It needs a `device`."""
        return (
            Call(keywords, self.inputs)
            .perform(partial(_core.forecast_program, self._checked))[0]
            .document
        )


def _only(circuits: list[Circuit], keywords: dict[str, Any]) -> Circuit:
    if len(circuits) > 1:
        name = "circuits" if "circuits" in keywords else "twirl"
        raise TypeError(f"use compile_all for {name}={keywords.get(name)!r}")
    return circuits[0]


def program_in(given: Any, keywords: dict[str, Any]) -> Program | None:
    if given is None:
        return Program(source=keywords.pop("source", None))
    if isinstance(given, str | os.PathLike) and (
        str(given).endswith(".qopt") or "\n" in str(given)
    ):
        return Program(given)
    return given if isinstance(given, Program) else None


def run(program: Program | str | os.PathLike[str] | None = None, /, **keywords: Any) -> Result:
    """Runs a file, or `source=TEXT`. Other keywords are its inputs, or flags of the command."""
    return (program_in(program, keywords) or Program(str(program))).run(**keywords)


def solve(problem: Any, /, method: str | None = None, **keywords: Any) -> Result:
    """Solves a data file, a model, or with `as_="mis"`, "clique" or "maxcut" a graph.

    Other keywords are flags of the command, or else the method's arguments.
    """
    if method is not None:
        keywords["method"] = method
    return Call(keywords, {}).perform_on(problem, _core.solve)[0]


def compile(given: Any = None, /, **keywords: Any) -> Circuit:
    """The first circuit of what `run` or `solve` takes, for `device`."""
    if program := program_in(given, keywords):
        return program.compile(**keywords)
    return _only(Call(keywords, {}).perform_on(given, _core.compile)[1], keywords)


def compile_all(given: Any = None, /, **keywords: Any) -> list[Circuit]:
    """The same for each circuit, or the first `circuits`. The run goes on by simulation."""
    if program := program_in(given, keywords):
        return program.compile_all(**keywords)
    call = Call(keywords, {})
    call.flags.setdefault("circuits", "all")
    return call.perform_on(given, _core.compile)[1]


def forecast(given: Any = None, /, **keywords: Any) -> dict[str, Any]:
    """What `device` will give for the circuit that `compile` makes, as `--json` prints it."""
    if program := program_in(given, keywords):
        return program.forecast(**keywords)
    return Call(keywords, {}).perform_on(given, _core.forecast)[0].document
