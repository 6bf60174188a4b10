"""Running, solving and compiling."""

import json
import os
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, field
from functools import partial
from typing import Any, TypeVar

from qopt import _core, _threads
from qopt._devices import is_device, saved_device
from qopt._inputs import MODEL_TYPES, READINGS, Converter, is_path
from qopt._objects import warn
from qopt._results import Circuit, Interrupted, Result, check, result_of
from qopt._sessions import Function, Session
from qopt._values import Graph

T = TypeVar("T")
Work = Callable[[dict[str, Any], _core.Options], _core.Result]
FILE_FLAGS = ("format", "instance", "nodes", "weight-column")


def _flag(name: str) -> str:
    return name.rstrip("_").replace("_", "-")


def _names_file(value: Any) -> bool:
    return isinstance(value, str) or (isinstance(value, list) and any(map(is_path, value)))


def is_option(name: str) -> bool:
    return name == "samples" or _core.is_flag(_flag(name))


@dataclass(frozen=True)
class _CircuitWithSwitches(Circuit):
    """Its results leave out the helper variables of soft constraints."""

    restored: Callable[[Result], Result] = field(kw_only=True, repr=False)

    def _finished(self, result: Result) -> Result:
        return self.restored(result)


class _Call:
    """Sorts keywords into inputs and options. A declared input wins over an option of its name."""

    def __init__(self, keywords: dict[str, Any], declared: dict[str, str]) -> None:
        given = {} if "options" in declared else dict(keywords.pop("options", {}))
        given |= {k: v for k, v in keywords.items() if k not in declared and is_option(k)}
        inputs = {k: v for k, v in keywords.items() if k in declared or not is_option(k)}
        self._keeps_samples = bool(given.pop("samples", False))
        flags = {_flag(name): value for name, value in given.items() if value is not None}
        self.converter = Converter(flags)
        self.inputs = {k: self.converter.convert(v, declared.get(k, "")) for k, v in inputs.items()}
        self._executor = None
        self._close = getattr(flags.get("executor"), "end_run", lambda: None)
        if hasattr(flags.get("executor"), "answer"):
            answer = _threads.with_status_lines(flags.pop("executor").answer)
            self._executor = self.converter.convert(answer, "fn -> string")
        self._device = flags.pop("device") if is_device(flags.get("device")) else None
        self.flags = {name: self.converter.convert(value) for name, value in flags.items()}
        self._settle_readings(declared, self.inputs)

    def _settle_readings(self, declared: dict[str, str], inputs: dict[str, Any]) -> None:
        """The options `variables` and `sense` go on to the compiler only if it may read a file."""
        models = [name for name, kind in declared.items() if any(t in kind for t in MODEL_TYPES)]
        if not models and any(isinstance(each, Graph) for each in inputs.values()):
            self.converter.refuse_readings("a graph, whose problem has its own")
        if models and not any(_names_file(inputs.get(name, "")) for name in models):
            for name in READINGS:
                self.flags.pop(name, None)

    def _options(self, resources: ExitStack) -> _core.Options:
        resources.callback(self._close)
        if self._device is not None:
            saved = saved_device(self._device, bool(self.flags.get("fractional")))
            self.flags["device"] = resources.enter_context(saved)
        return _core.options(self.flags, self._executor, self._keeps_samples)

    def start(self, program: _core.Program, library_functions: Sequence[str]) -> Session:
        with ExitStack() as resources:
            live = _core.start(program, self.inputs, self._options(resources), library_functions)
            return Session(live, self.converter, resources.pop_all())

    def outcome(self, work: Callable[[dict[str, Any], _core.Options], T]) -> tuple[T, bool]:
        """What the work gives, and whether Ctrl-C has ended it early."""
        with ExitStack() as resources:
            options = self._options(resources)
            cancel = partial(_core.cancel, options)
            resources.callback(cancel)
            future = _threads.start(partial(work, self.inputs, options), cancel)
            try:
                return _threads.outcome(future), False
            except KeyboardInterrupt:
                cancel()
                return _threads.outcome(future), True

    def perform(self, work: Work) -> tuple[Result, list[Circuit]]:
        found, was_interrupted = self.outcome(work)
        result = self.converter.restored(result_of(found, self.converter.labels))
        if was_interrupted:
            raise Interrupted(result)
        check(found.diagnostics, result, self.converter.failure)
        make: Callable[..., Circuit] = Circuit
        if self.converter.with_switches:
            make = partial(_CircuitWithSwitches, restored=self.converter.restored)
        labels = self.converter.labels
        return result, [
            make(text, json.loads(manifest), labels) for text, manifest in found.circuits
        ]

    def perform_on(
        self, problem: Any, work: Callable[..., _core.Result]
    ) -> tuple[Result, list[Circuit]]:
        kind = "graph" if "as" in self.flags else "model"
        converted = self.converter.convert(problem, kind)
        self._settle_readings({"problem": kind}, {"problem": converted})
        for name in FILE_FLAGS:
            if name in self.flags and not is_path(problem):
                warn(f"the option {name.replace('-', '_')} is for files, and has no effect here")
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
            self._checked = _core.program_from_file(os.fspath(path or ""))
        else:
            self._checked = _core.program_from_source(source, "<source>")
        diagnostics, self._inputs = _core.describe_program(self._checked)
        check(diagnostics)
        self._again = (
            partial(Program, source=source)
            if source is not None
            else partial(Program, os.path.abspath(path or ""))
        )

    def __reduce__(self) -> tuple[Any, ...]:
        return self._again, ()

    @property
    def inputs(self) -> dict[str, str]:
        """The type of each."""
        return dict(self._inputs)

    def run(self, /, **keywords: Any) -> Result:
        """Keywords are its inputs, or flags of the command, such as `time_limit=5`."""
        return _Call(keywords, self.inputs).perform(partial(_core.run_program, self._checked))[0]

    def start(self, /, **keywords: Any) -> Session:
        """Runs the top level, and stays alive for calls of the functions in its own files."""
        return _Call(keywords, self.inputs).start(self._checked, ())

    def function(self, name: str, /, **keywords: Any) -> Function:
        """One function in a session of its own. It may also be one of the standard library's."""
        return _Call(keywords, self.inputs).start(self._checked, [name])[name]

    def compile_all(self, /, **keywords: Any) -> list[Circuit]:
        """Each circuit that it samples, or the first `circuits`. It needs a `device`."""
        call = _Call(keywords, self.inputs)
        call.flags.setdefault("circuits", "all")
        return call.perform(partial(_core.compile_program, self._checked))[1]

    def compile(self, /, **keywords: Any) -> Circuit:
        """The first circuit that it samples. It needs a `device`."""
        return _only(
            _Call(keywords, self.inputs).perform(partial(_core.compile_program, self._checked))[1],
            keywords,
        )

    def forecast(self, /, **keywords: Any) -> dict[str, Any]:
        """What `qopt forecast --json` prints. It needs a `device`."""
        return (
            _Call(keywords, self.inputs)
            .perform(partial(_core.forecast_program, self._checked))[0]
            .document
        )


def _only(circuits: list[Circuit], keywords: dict[str, Any]) -> Circuit:
    if len(circuits) > 1:
        name = "circuits" if "circuits" in keywords else "twirl"
        raise TypeError(f"use compile_all for {name}={keywords.get(name)!r}")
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
    if method is not None:
        keywords["method"] = method
    return _Call(keywords, {}).perform_on(problem, _core.solve)[0]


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


def forecast(given: Any = None, /, **keywords: Any) -> dict[str, Any]:
    """What `device` will give for the circuit that `compile` makes, as `--json` prints it."""
    if program := _program_in(given, keywords):
        return program.forecast(**keywords)
    return _Call(keywords, {}).perform_on(given, _core.forecast)[0].document
