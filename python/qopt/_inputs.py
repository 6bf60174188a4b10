"""Python's objects as inputs."""

import numbers
import os
import sys
from collections.abc import Callable, Hashable, Iterable, Mapping
from dataclasses import replace
from decimal import Decimal
from typing import Any

from qopt._building import Built
from qopt._graphs import graph_in
from qopt._matrices import aligned, is_frame, is_sparse
from qopt._model import Model
from qopt._models import model_in
from qopt._objects import is_a, warn
from qopt._polynomials import Labelled
from qopt._results import Result
from qopt._values import Graph, Hamiltonian, with_arrays

MODEL_TYPES = ("model", "hamiltonian")
# The flags that say how a model is read, with their values.
READINGS = {"variables": ("binary", "spin"), "sense": ("min", "max")}
# The methods that need no bounds on an integer.
UNENCODED_METHODS = ("best", "mip")


def is_path(value: Any) -> bool:
    return isinstance(value, str | os.PathLike) and not isinstance(value, Hamiltonian)


def _parts_of(kind: str) -> dict[str, str]:
    """The types within that of a record by field, or of a tuple or a map by position."""
    parts, depth = [""], 0
    for letter in kind.removeprefix("map")[1:-1]:
        depth += (letter in "([{") - (letter in ")]}")
        if letter == "," and depth == 0:
            parts.append("")
        else:
            parts[-1] += letter
    if kind.startswith("{"):
        return dict(each.strip().partition(": ")[::2] for each in parts)
    return {str(place): each.strip() for place, each in enumerate(parts)}


def _is_row_of_doubles(value: Any) -> bool:
    numpy = sys.modules.get("numpy")
    return type(value) is getattr(numpy, "ndarray", None) and (value.ndim, value.dtype) == (
        1,
        float,
    )


def _integer_bound(given: Any) -> int | None:
    if given is not None and not (str(given).removesuffix(".0").isdecimal()):
        raise ValueError(f"integer_bound must be a whole number from 0, but it is {given!r}")
    return None if given is None else int(float(given))


class Converter:
    """Converts the inputs of one call, and remembers what the way back needs."""

    def __init__(self, flags: Mapping[str, Any], is_for_arguments: bool = False) -> None:
        self._is_for_arguments = is_for_arguments
        self.labels: dict[str, Hashable] = {}
        self.failure: BaseException | None = None
        self.with_switches: list[Built] = []
        self._flags = dict(flags)
        self._orders: dict[frozenset[Hashable], list[Hashable]] = {}
        for name, values in READINGS.items():
            if name in flags and flags[name] not in values:
                raise ValueError(f"{name} must be one of {values}, but it is {flags[name]!r}")

    def for_arguments(self) -> "Converter":
        """One with the same options, for the arguments of a function."""
        return Converter(self._flags, is_for_arguments=True)

    def convert(self, value: Any, kind: str = "") -> Any:
        """`kind` is the input's type as a program writes it, if that is known."""
        if kind == "real[]" and _is_row_of_doubles(value):
            return "reals", value.tobytes()
        if is_path(value):
            return os.fspath(value)
        if type(value) is float or (isinstance(value, int) and -(2**63) <= value < 2**63):
            return value
        if isinstance(value, Graph):
            return value
        if kind in MODEL_TYPES:
            value = model_in(value, kind, self._flags.get("variables"))
            if isinstance(value, list | tuple | Model):
                self.refuse_readings("a Model or a Hamiltonian with X or Y, which has its own")
        if isinstance(value, Labelled):
            return self._built(value)
        if (graph := graph_in(value, kind, self._flags.get("as"))) is not None:
            return graph
        if is_frame(value) or is_a(value, "pandas", "Series"):
            value = self._values_of(value, kind)
        if is_sparse(value):
            value = value.toarray()
        if is_a(value, "numpy", "ndarray", "generic"):
            value = value.tolist()
        if isinstance(value, int) and not -(2**63) <= value < 2**63:
            return str(value)
        if isinstance(value, int | float | str | Model):
            return value
        if isinstance(value, numbers.Real | Decimal):
            return float(value)
        if callable(value):
            return self._guarded(value, kind.rpartition(" -> ")[2] if " -> " in kind else None)
        if (
            isinstance(value, Iterable)
            and kind.startswith(("{", "(", "map["))
            and not kind.endswith("[]")
        ):
            return self._compound(value, kind)
        if isinstance(value, Iterable) and not isinstance(value, Mapping | bytes):
            item_kind = kind.removesuffix("[]") if kind.endswith("[]") else ""
            return [self.convert(item, item_kind) for item in value]
        raise TypeError(f"qopt cannot take a {type(value).__name__}" + (kind and f" as {kind}"))

    def _compound(self, value: Any, kind: str) -> Any:
        """A record, a tuple or a map."""
        parts = _parts_of(kind)
        if kind.startswith("map["):
            pairs = value.items() if isinstance(value, Mapping) else value
            return [self._compound(pair, f"({kind[4:-1]})") for pair in pairs]
        if isinstance(value, Mapping):
            return {name: self.convert(item, parts.get(name, "")) for name, item in value.items()}
        kinds = iter(parts.values())
        return [self.convert(item, next(kinds, "")) for item in value]

    def refuse_readings(self, what: str) -> None:
        for name in READINGS:
            if name in self._flags:
                raise ValueError(f"the option {name} does not apply to {what}")

    def restored(self, result: Result) -> Result:
        for each in self.with_switches:
            result = each.without_switches(result)
        return result

    def _built(self, source: Labelled) -> Model:
        wanted = self._flags.get("variables")
        for label, variable in source.variables.items() if wanted else ():
            if variable.kind != wanted:
                raise ValueError(
                    f"variables={wanted!r} contradicts this model, whose variable {label!r} is "
                    f"of the kind {variable.kind}"
                )
        sense = self._flags.get("sense")
        if sense and source.has_sense and source.maximizes != (sense == "max"):
            raise ValueError(f"sense={sense!r} contradicts this model's own objective")
        if sense == "max":
            if any(each.weight is not None for each in source.constraints):
                raise ValueError(
                    "sense='max' would reward violating a soft constraint; negate the objective"
                )
            source = replace(source, maximizes=True)
        bound = _integer_bound(self._flags.get("integer-bound"))
        built = Built(source, self.labels, bound, self._flags.get("method") in UNENCODED_METHODS)
        if built.switches:
            self.with_switches.append(built)
        return built.model

    def _values_of(self, table: Any, kind: str) -> Any:
        """An array has no labels, so a Series or a DataFrame is read in the order of its index."""
        order = list(table.index)
        if self._orders.setdefault(frozenset(order), order) != order:
            warn("two inputs have the same labels in different orders, and are read by position")
        if not is_frame(table):
            return table.tolist()
        if (ordered := aligned(table)) is not None:
            table = ordered
        rows = table.to_numpy(dtype=object)
        return rows.ravel() if kind.count("[]") == 1 and 1 in rows.shape else rows

    def _guarded(self, function: Callable[..., Any], result: str | None) -> Callable[..., Any]:
        unpacks = self._is_for_arguments

        def call(*arguments: Any) -> Any:
            try:
                answer = function(*(with_arrays(each) if unpacks else each for each in arguments))
                return None if result is None else self.convert(answer, result)
            except BaseException as error:
                self.failure = error
                raise

        return call
