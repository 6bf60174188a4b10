"""The compiler's diagnostics as exceptions and warnings."""

from __future__ import annotations

import warnings
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from qopt import _core
    from qopt._results import Result


@dataclass(frozen=True)
class Diagnostic:
    file: str
    line: int
    column: int
    message: str
    help: str
    text: str


class QoptError(Exception):
    """`result` holds what was found before the error."""

    def __init__(self, diagnostics: list[Diagnostic], result: Result | None = None) -> None:
        super().__init__(diagnostics, result)
        self.diagnostics = diagnostics
        self.result = result

    def __str__(self) -> str:
        return "".join(each.text for each in self.diagnostics).rstrip()


class Interrupted(KeyboardInterrupt):
    """Ctrl-C, with the best `result` so far, or with the part of a study that is done."""

    def __init__(self, result: Any) -> None:
        super().__init__(result)
        self.result = result

    def __str__(self) -> str:
        return ""


class QoptWarning(UserWarning):
    pass


def check(
    diagnostics: list[_core.Diagnostic],
    result: Result | None = None,
    cause: BaseException | None = None,
) -> None:
    """Passes warnings on, and raises for errors."""
    for each in diagnostics:
        if not each.is_error:
            warnings.warn(each.text.rstrip(), QoptWarning, stacklevel=2)
    if errors := [
        Diagnostic(d.file, d.line, d.column, d.message, d.help, d.text)
        for d in diagnostics
        if d.is_error
    ]:
        raise QoptError(errors, result) from cause
