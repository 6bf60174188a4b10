"""Running, solving and compiling."""

import json
import os
from collections.abc import Callable
from functools import partial
from typing import Any

from qopt import _core, _threads
from qopt._inputs import Converter
from qopt._results import Circuit, Interrupted, Result, check, result_of

Work = Callable[[dict[str, Any], _core.Options], _core.Result]


def _flag(name: str) -> str:
    return name.rstrip("_").replace("_", "-")


class _Call:
    """Sorts keywords into inputs and options. A declared input wins over an option of its name."""

    def __init__(self, keywords: dict[str, Any], declared: dict[str, str]) -> None:
        self.converter = Converter()
        self.inputs: dict[str, Any] = {}
        given = {} if "options" in declared else dict(keywords.pop("options", {}))
        for name, value in keywords.items():
            if name not in declared and (name == "samples" or _core.Options.knows(_flag(name))):
                given[name] = value
            else:
                self.inputs[name] = self.converter.convert(value, declared.get(name, ""))
        self._keeps_samples = bool(given.pop("samples", False))
        self._executor = None
        if hasattr(given.get("executor"), "answer"):
            answer = _threads.with_status_lines(given.pop("executor").answer)
            self._executor = self.converter.convert(answer, "fn -> string")
        self.flags = {
            _flag(k): self.converter.convert(v) for k, v in given.items() if v is not None
        }

    def perform(self, work: Work) -> tuple[Result, list[Circuit]]:
        options = _core.Options(self.flags, self._executor, self._keeps_samples)
        labels = self.converter.labels
        future = _threads.start(partial(work, self.inputs, options), options.cancel)
        try:
            found = _threads.outcome(future)
        except KeyboardInterrupt:
            options.cancel()
            raise Interrupted(result_of(_threads.outcome(future), labels)) from None
        finally:
            options.cancel()
        result = result_of(found, labels)
        check(found.diagnostics, result, self.converter.failure)
        return result, [Circuit(c.text, json.loads(c.manifest), labels) for c in found.circuits]

    def perform_on(
        self, problem: Any, work: Callable[..., _core.Result]
    ) -> tuple[Result, list[Circuit]]:
        converted = self.converter.convert(problem, "graph" if "as" in self.flags else "model")
        return self.perform(partial(work, converted))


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
            self._checked = _core.Program.from_file(os.fspath(path or ""))
        else:
            self._checked = _core.Program.from_source(source, "<source>")
        check(self._checked.diagnostics)

    @property
    def inputs(self) -> dict[str, str]:
        """The type of each."""
        return self._checked.inputs

    def run(self, /, **keywords: Any) -> Result:
        """Keywords are its inputs, or flags of the command, such as `time_limit=5`."""
        return _Call(keywords, self.inputs).perform(self._checked.run)[0]

    def compile_all(self, /, **keywords: Any) -> list[Circuit]:
        """Each circuit that it samples, or the first `circuits`. It needs a `device`."""
        call = _Call(keywords, self.inputs)
        call.flags.setdefault("circuits", "all")
        return call.perform(self._checked.compile)[1]

    def compile(self, /, **keywords: Any) -> Circuit:
        """The first circuit that it samples. It needs a `device`."""
        return _only(_Call(keywords, self.inputs).perform(self._checked.compile)[1], keywords)


def _only(circuits: list[Circuit], keywords: dict[str, Any]) -> Circuit:
    if len(circuits) > 1:
        raise TypeError(f"use compile_all for circuits={keywords.get('circuits')!r}")
    return circuits[0]


def _program_in(given: Any, keywords: dict[str, Any]) -> Program | None:
    if given is None:
        return Program(source=keywords.pop("source", None))
    if isinstance(given, str | os.PathLike) and (
        str(given).endswith(".qopt") or "\n" in str(given)
    ):
        return Program(given)
    return given if isinstance(given, Program) else None


def run(program: Program | str | os.PathLike[str] | None = None, /, **keywords: Any) -> Result:
    """Runs a file, or `source=TEXT`. Other keywords are its inputs, or flags of the command."""
    return (_program_in(program, keywords) or Program(str(program))).run(**keywords)


def solve(problem: Any, /, method: str | None = None, **keywords: Any) -> Result:
    """Solves a data file, a model, or with `as_="mis"`, "clique" or "maxcut" a graph.

    Other keywords are flags of the command, or else the method's arguments.
    """
    call = _Call(keywords, {})
    if method is not None:
        call.flags["method"] = method
    return call.perform_on(problem, _core.solve)[0]


def compile(given: Any = None, /, **keywords: Any) -> Circuit:
    """The first circuit of what `run` or `solve` takes, for `device`."""
    if program := _program_in(given, keywords):
        return program.compile(**keywords)
    return _only(_Call(keywords, {}).perform_on(given, _core.compile)[1], keywords)


def compile_all(given: Any = None, /, **keywords: Any) -> list[Circuit]:
    """The same for each circuit, or the first `circuits`. The run goes on by simulation."""
    if program := _program_in(given, keywords):
        return program.compile_all(**keywords)
    call = _Call(keywords, {})
    call.flags.setdefault("circuits", "all")
    return call.perform_on(given, _core.compile)[1]
