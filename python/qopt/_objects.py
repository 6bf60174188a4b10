"""What every conversion needs. Other packages are recognised without being imported."""

import cmath
import inspect
import sys
import warnings
from collections.abc import Hashable
from typing import Any

from qopt._errors import QoptWarning

# What floating-point arithmetic may leave of a 0, relative to the largest number beside it.
ROUNDING = 1e-12


def is_a(value: object, module: str, *names: str) -> bool:
    return isinstance(value, tuple(getattr(sys.modules.get(module), name, ()) for name in names))


def real(number: Any, what: str = "a coefficient", scale: float = 0) -> float:
    """An imaginary part may be a rounding error of the number itself, or of `scale`."""
    try:
        value = complex(number)
    except (TypeError, ValueError) as error:
        kind = TypeError if isinstance(error, TypeError) else ValueError
        raise kind(f"{what} must be a number, but one is {number!r:.60}") from None
    if not cmath.isfinite(value) or abs(value.imag) > ROUNDING * max(abs(value.real), scale):
        raise ValueError(f"{what} must be real and finite, but one is {number}")
    return value.real


def plain(label: Any) -> Hashable:
    """The equal label without numpy's scalars, which JSON cannot write."""
    if type(label) is tuple:
        return tuple(map(plain, label))
    is_numpy = type(label) not in (int, str) and is_a(label, "numpy", "number", "bool_", "str_")
    found: Hashable = label.item() if is_numpy else label
    return found


def unique_name(label: Hashable, labels: dict[str, Hashable]) -> str:
    """Enters the label in `labels`. Different labels that print alike get primes."""
    name = str(label)
    while labels.setdefault(name, label) not in (label,):
        name += "'"
    return name


def warn(message: str, category: type[Warning] = QoptWarning) -> None:
    """Points at the user's own call."""
    frame, level = inspect.currentframe(), 1
    while frame and frame.f_globals.get("__package__") == __package__:
        frame, level = frame.f_back, level + 1
    warnings.warn(message, category, stacklevel=level)
