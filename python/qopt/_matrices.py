"""Square matrices: nested lists, numpy's arrays, scipy's sparse ones and pandas' frames."""

import numbers
from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any

from qopt._objects import is_a, plain, real


@dataclass(frozen=True)
class Matrix:
    labels: list[Hashable]
    entries: dict[tuple[int, int], float]
    """Those that are not 0, row by row."""


def is_sparse(value: Any) -> bool:
    return is_a(value, "scipy.sparse", "spmatrix", "sparray")


def is_frame(value: Any) -> bool:
    return is_a(value, "pandas", "DataFrame")


def is_matrix(value: Any) -> bool:
    return is_a(value, "numpy", "ndarray") or is_sparse(value) or is_frame(value)


def is_nested_list(value: Any) -> bool:
    """Of numbers. A list of Pauli terms is not one."""
    return (
        isinstance(value, list | tuple)
        and len(value) > 0
        and all(isinstance(row, list | tuple) or is_a(row, "numpy", "ndarray") for row in value)
        and all(isinstance(entry, numbers.Number) for entry in value[0])
    )


def aligned(frame: Any) -> Any | None:
    """With its columns in the order of its index, if both hold the same labels."""
    # A frame that was read from CSV has numbers in its index and strings as its columns.
    for key in (plain, str):
        places = {key(label): place for place, label in enumerate(frame.columns)}
        rows = [key(label) for label in frame.index]
        if len(rows) == len(places) == frame.shape[1] and set(rows) == places.keys():
            return frame.iloc[:, [places[row] for row in rows]]
    return None


def _labelled_frame(frame: Any) -> tuple[list[Hashable], Any]:
    for axis in (frame.index, frame.columns):
        if axis.has_duplicates:
            raise ValueError(f"the label {plain(axis[axis.duplicated()][0])!r} occurs twice")
    if frame.isna().any(axis=None):
        raise ValueError("this DataFrame has missing entries; if they mean 0, use fillna(0)")
    unlabelled = list(range(len(frame)))
    if (ordered := aligned(frame)) is not None:
        frame, labels = ordered, frame.index
    elif list(frame.index) == unlabelled:
        labels = frame.columns
    elif list(frame.columns) == unlabelled:
        labels = frame.index
    else:
        odd = next(label for label in frame.index if label not in frame.columns)
        raise ValueError(
            f"the row {plain(odd)!r} of this DataFrame has no column; give rows and columns the "
            "same labels, or use to_numpy() to pair them by position"
        )
    return [plain(label) for label in labels], frame.to_numpy()


def square_matrix(value: Any) -> Matrix:
    if isinstance(value, list | tuple):
        shape = (len(value), *sorted({len(row) for row in value}))
    else:
        shape = value.shape
    if len(shape) != 2 or shape[0] != shape[1]:
        advice = "; a column of labels belongs in the index" if is_frame(value) else ""
        raise ValueError(f"expected a square matrix, but its shape is {shape}{advice}")
    labels: list[Hashable] = list(range(shape[0]))
    if is_frame(value):
        labels, value = _labelled_frame(value)
    if is_sparse(value):
        stored = value.tocoo(copy=True)
        stored.sum_duplicates()
        places = zip(stored.row.tolist(), stored.col.tolist(), strict=True)
        cells = sorted(zip(places, stored.data.tolist(), strict=True))
    else:
        rows = value if isinstance(value, list | tuple) else value.tolist()
        cells = [((i, j), x) for i, row in enumerate(rows) for j, x in enumerate(row) if x != 0]
    scale = max((abs(x) for _, x in cells if isinstance(x, complex)), default=0)
    entries = {place: real(x, "an entry of a matrix", scale) for place, x in cells}
    return Matrix(labels, {place: x for place, x in entries.items() if x})
