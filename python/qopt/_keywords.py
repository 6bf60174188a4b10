"""From the keywords of a call to its inputs and options, and on to its result."""

from __future__ import annotations

import json
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, field
from functools import partial
from typing import Any, TypeVar

from qopt import _core, _threads
from qopt._devices import is_device, saved_device
from qopt._errors import Interrupted, check
from qopt._inputs import MODEL_TYPES, READINGS, Converter, is_path
from qopt._objects import warn
from qopt._results import Circuit, Result, result_of
from qopt._sessions import Session
from qopt._values import Graph

T = TypeVar("T")
Work = Callable[[dict[str, Any], "_core.Options"], "_core.Result"]
FILE_FLAGS = ("format", "instance", "nodes", "weight-column")


def flag_of(name: str) -> str:
    return name.rstrip("_").replace("_", "-")


def _names_file(value: Any) -> bool:
    return isinstance(value, str) or (isinstance(value, list) and any(map(is_path, value)))


def _holds_graph(value: Any) -> bool:
    return isinstance(value[0] if isinstance(value, list) and value else value, Graph)


def is_option(name: str) -> bool:
    return name == "samples" or _core.is_flag(flag_of(name))


@dataclass(frozen=True)
class _CircuitWithSwitches(Circuit):
    """Its results leave out the helper variables of soft constraints."""

    restored: Callable[[Result], Result] = field(kw_only=True, repr=False)

    def _finished(self, result: Result) -> Result:
        return self.restored(result)


class Call:
    """Sorts keywords into inputs and options. A declared input wins over an option of its name."""

    def __init__(self, keywords: dict[str, Any], declared: dict[str, str]) -> None:
        given = {} if "options" in declared else dict(keywords.pop("options", {}))
        given |= {k: v for k, v in keywords.items() if k not in declared and is_option(k)}
        inputs = {k: v for k, v in keywords.items() if k in declared or not is_option(k)}
        self._keeps_samples = bool(given.pop("samples", False))
        flags = {flag_of(name): value for name, value in given.items() if value is not None}
        self.converter = Converter(flags)
        self.inputs = {k: self.converter.convert(v, declared.get(k, "")) for k, v in inputs.items()}
        self._executor = None
        self._close = getattr(flags.get("executor"), "end_run", lambda: None)
        if hasattr(flags.get("executor"), "answer"):
            answer = _threads.with_status_lines(flags.pop("executor").answer)
            self._executor = self.converter.convert(answer, "fn -> string")
        self._device = flags.pop("device") if is_device(flags.get("device")) else None
        self.flags = {name: self.converter.convert(value) for name, value in flags.items()}
        self.settle_readings(declared, self.inputs)

    def settle_readings(self, declared: dict[str, str], inputs: dict[str, Any]) -> None:
        """The options `variables` and `sense` go on to the compiler only if it may read a file."""
        models = [name for name, kind in declared.items() if any(t in kind for t in MODEL_TYPES)]
        if not models and any(_holds_graph(each) for each in inputs.values()):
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
        self.settle_readings({"problem": kind}, {"problem": converted})
        for name in FILE_FLAGS:
            if name in self.flags and not is_path(problem):
                warn(f"the option {name.replace('-', '_')} is for files, and has no effect here")
        return self.perform(partial(work, converted))
