"""A run that stays alive, and the functions that can be called in it."""

from __future__ import annotations

import atexit
import re
import threading
import weakref
from collections.abc import Sequence
from contextlib import ExitStack
from typing import Any

from qopt import _core
from qopt._errors import Diagnostic, QoptError, check
from qopt._inputs import Converter
from qopt._values import with_arrays

_open: weakref.WeakSet[Session] = weakref.WeakSet()
_exiting = threading.Event()


@atexit.register
def _close_all() -> None:
    """A run that outlived the interpreter would crash on its way back into it."""
    _exiting.set()
    for reference in list(_open.data):  # type: ignore[attr-defined]
        if session := reference():
            session.close()


class Session:
    """A program after its top level. Its functions are its attributes and its items.

    `reports` holds the latest value of each report. `error_estimate` is that of the last call, and
    None if the simulator does not approximate.
    """

    def __init__(self, live: _core.Session, converter: Converter, resources: ExitStack) -> None:
        self._live = live
        self._converter = converter
        self._release = weakref.finalize(self, resources.close)
        self._release.atexit = False
        self._signatures = _core.functions(live)
        self.reports: dict[str, Any] = {}
        self.error_estimate: float | None = None
        _open.add(self)
        if _exiting.is_set():
            self.close()
        self._settle(_core.begin(live), converter)

    @property
    def functions(self) -> dict[str, Function]:
        return {name: self[name] for name in self._signatures}

    def __getitem__(self, name: str) -> Function:
        return Function(self, name, self._signatures[name])

    def __getattr__(self, name: str) -> Function:
        known = self.__dict__.get("_signatures", {})
        if name not in known:
            raise AttributeError(f"the program has no function {name!r}, only {list(known)}")
        return self[name]

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *self._signatures]

    def close(self) -> None:
        """Ends a call that is running, and frees the run."""
        _core.close(self._live)
        self._release()

    def __enter__(self) -> Session:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _settle(self, found: _core.CallResult, converter: Converter) -> tuple[Any, list[Any]]:
        diagnostics, was_cancelled, value, gradient, self.error_estimate, reports = found
        if (
            (diagnostics or was_cancelled)
            and _exiting.is_set()
            and threading.current_thread().daemon
        ):
            # A traceback that a daemon thread prints now can abort the interpreter.
            raise SystemExit
        if reports:
            self.reports.update(with_arrays(reports))
        if diagnostics:
            cause = converter.failure or self._converter.failure
            converter.failure = self._converter.failure = None
            check(diagnostics, cause=cause)
        if was_cancelled:
            message = "the session was closed during this call"
            raise QoptError([Diagnostic("", 0, 0, message, "", message)])
        return with_arrays(value), with_arrays(gradient)


class Function:
    """A function, a circuit or a method of a running program.

    Arrays come back as numpy's, samples as a matrix of bits, and a state as its amplitudes.
    """

    def __init__(self, session: Session, name: str, signature: _core.Signature) -> None:
        self.session = session
        self.__name__ = name
        self._signature = signature
        self._types = {parameter: kind for parameter, kind, _ in signature[0]}

    def __repr__(self) -> str:
        parameters, result, _ = self._signature
        listed = ", ".join(f"{name}: {kind}" + " = ..." * free for name, kind, free in parameters)
        return f"<qopt function {self.__name__}({listed}) -> {result}>"

    def __call__(self, /, *arguments: Any, **named: Any) -> Any:
        return self._call(arguments, named, ())[0]

    def value_and_gradient(
        self, /, *arguments: Any, by: str | Sequence[str] | None = None, **named: Any
    ) -> tuple[Any, Any]:
        """The gradient is by the parameter that `by` names, or else by the first that holds reals.

        Several names give a tuple of gradients. Each has the shape of its argument. For a function
        that gives an array, it is the Jacobian.
        """
        if by is None:
            by = next((name for name, kind in self._types.items() if _holds_reals(kind)), None)
        if not by:
            raise TypeError(f"{self.__name__} has no parameter of reals to differentiate by")
        value, slopes = self._call(arguments, named, [by] if isinstance(by, str) else list(by))
        return value, slopes[0] if isinstance(by, str) else tuple(slopes)

    def gradient(self, /, *arguments: Any, **named: Any) -> Any:
        """The second half of `value_and_gradient`."""
        return self.value_and_gradient(*arguments, **named)[1]

    def _call(
        self, arguments: Sequence[Any], named: dict[str, Any], by: Sequence[str]
    ) -> tuple[Any, list[Any]]:
        session, types = self.session, self._types
        given = dict(zip(types, arguments, strict=False))
        if len(arguments) > len(types) and not self._signature[2]:
            raise TypeError(f"{self!r} takes {len(types)} arguments, but has {len(arguments)}")
        for name in given.keys() & named.keys():
            raise TypeError(f"{self.__name__} has two values for {name!r}")
        converter = session._converter.for_arguments()
        values = {k: converter.convert(v, types.get(k, "")) for k, v in (given | named).items()}
        return session._settle(_core.call(session._live, self.__name__, values, by), converter)


def _holds_reals(kind: str) -> bool:
    return set(re.findall(r"\w+\b(?!:)", kind)) == {"real"}
