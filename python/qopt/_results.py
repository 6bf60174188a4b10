"""What the calls give back."""

from __future__ import annotations

import copy
import json
import math
from collections.abc import Collection, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any

from qopt import _core
from qopt._display import Figure, brief, figures_of, panel, verdict
from qopt._errors import QoptError, check
from qopt._qiskit_circuits import transpiled
from qopt._values import as_in_json, packed_bytes, with_arrays, with_lists

UNPACKED_FIELDS = ("reports", "history", "document")
MOST_DRAWN_BYTES = 2**20
CIRCUIT_FACTS = ("device", "emit", "two_qubit_gates", "two_qubit_depth", "shots")


@dataclass(frozen=True)
class Sample:
    solution: dict[Hashable, float]
    objective: float
    feasible: bool
    count: float


@dataclass(frozen=True)
class Reference:
    """What a brief classical search found, to judge a quantum method's solution by."""

    method: str
    objective: float | None
    feasible: bool
    solution: dict[Hashable, float] | None = field(repr=False)
    proved_optimal: bool
    bound: float | None
    gap: float | None


@dataclass(frozen=True)
class Result:
    """`document` is all that `--json` prints.

    Only a `classical` method may have a `bound`, a relative `gap` to it, and a proof.
    """

    objective: float | None
    feasible: bool | None
    solution: dict[Hashable, float] | None
    violated: list[str]
    method: str | None
    seed: int | None
    reports: dict[str, Any]
    history: dict[str, list[Any]] = field(repr=False)
    stats: dict[str, Any] = field(repr=False)
    samples: list[Sample] = field(repr=False)
    document: dict[str, Any] = field(repr=False)
    classical: bool = False
    proved_optimal: bool = False
    bound: float | None = None
    gap: float | None = None
    reference: Reference | None = None

    @cached_property
    def arrays(self) -> dict[str, Any]:
        """The reports, with numpy's arrays in place of lists of numbers."""
        packed = self.__dict__.get("_packed")
        return with_arrays(packed.reports, copy=True) if packed else self.reports

    @cached_property
    def figures(self) -> dict[str, Figure]:
        """Those of `qopt report`, by name."""
        packed = self.__dict__.get("_packed")
        document = packed.document_with(MOST_DRAWN_BYTES) if packed else self.document
        # A decoding has nothing to draw.
        return _drawn(json.dumps(document))[0] if "stats" in document else {}

    def _repr_html_(self) -> str:
        facts: list[tuple[str, Any]] = [
            ("objective", self.objective),
            ("feasible", self.feasible),
            ("violated", self.violated or None),
            ("method", f"{self.method}, which is classical" if self.classical else self.method),
            ("optimality", verdict(self)),
            ("solution", self.solution),
        ]
        if found := self.reference:
            value = brief(found.objective) if found.feasible else "nothing feasible"
            parts = f"{value} by the classical method {found.method}", verdict(found)
            facts.append(("reference", "; ".join(filter(None, parts))))
        facts += [
            ("stopped", self.__dict__.get("_packed", self).document.get("stopped")),
            *self.reports.items(),
            ("seed", self.seed),
        ]
        return panel(facts, self.figures.values())

    if not TYPE_CHECKING:

        def __getattr__(self, name):
            # Lists of millions of numbers are made only for those who ask for them.
            if name not in UNPACKED_FIELDS or "_packed" not in self.__dict__:
                raise AttributeError(
                    f"'Result' object has no attribute {name!r}", name=name, obj=self
                )
            return self.__dict__.setdefault(name, self._packed.unpacked(name))

    def _with(self, **changes: Any) -> Result:
        """As `dataclasses.replace`, but it unpacks nothing."""
        changed = copy.copy(self)
        changed.__dict__.update(changes)
        return changed


@dataclass(frozen=True)
class _Packed:
    """A result's values as the compiler gave them, and the document that lacks them."""

    reports: dict[str, Any]
    history: dict[str, Any]
    document: dict[str, Any]

    def unpacked(self, name: str) -> Any:
        return (
            self.document_with(math.inf) if name == "document" else with_lists(getattr(self, name))
        )

    def document_with(self, most_bytes: float) -> dict[str, Any]:
        """It leaves out each value whose arrays are larger."""
        document = dict(self.document)
        for part, values in (("reports", self.reports), ("history", self.history)):
            if part in document:
                kept = (name for name in document[part] if packed_bytes(values[name]) <= most_bytes)
                document[part] = {name: as_in_json(with_lists(values[name])) for name in kept}
        return document


def keys_of(names: Collection[str], labels: Mapping[str, Hashable]) -> list[Hashable]:
    """The user's own labels, if all of these variables have one."""
    return [labels[name] for name in names] if set(names) <= labels.keys() else list(names)


def solution_of(keys: list[Hashable], values: Iterable[float]) -> dict[Hashable, float]:
    return {key: int(v) if v % 1 == 0 else v for key, v in zip(keys, values, strict=True)}


def _found_in(part: dict[str, Any], labels: Mapping[str, Hashable]) -> dict[str, Any]:
    """The fields that a result and its reference share."""
    named = part.get("solution")
    return {
        name: part.get(name) for name in ("method", "objective", "feasible", "bound", "gap")
    } | {
        "solution": None if named is None else solution_of(keys_of(named, labels), named.values()),
        "proved_optimal": part.get("proved_optimal", False),
    }


def result_of(found: _core.Result, labels: Mapping[str, Hashable]) -> Result:
    document = json.loads(found.json or "{}")
    keys = keys_of(document.get("solution", {}), labels)
    reference = document.get("reference")
    result = Result(
        **_found_in(document, labels),
        violated=document.get("violated", []),
        seed=document.get("seed"),
        reports={},
        history={},
        stats=document.get("stats", {}),
        # An error may come between the first sample of a solve and its record.
        samples=[
            Sample(solution_of(keys, values), objective, is_feasible, count)
            for values, objective, is_feasible, count in found.samples
            if len(values) == len(keys)
        ],
        document={},
        classical=document.get("classical", False),
        reference=Reference(**_found_in(reference, labels)) if reference else None,
    )
    for name in UNPACKED_FIELDS:
        del result.__dict__[name]
    result.__dict__["_packed"] = _Packed(found.reports, found.history, document)
    return result


def _drawn(document: str) -> tuple[dict[str, Figure], str]:
    """The figures of a result, a manifest or a circuit's text, and its circuits as text."""
    diagnostics, pictures, text = _core.draw(document)
    check(diagnostics)
    return figures_of(pictures), text


@dataclass(frozen=True)
class Circuit:
    text: str
    manifest: dict[str, Any]
    labels: Mapping[str, Hashable] = field(default_factory=dict, repr=False)

    def to_qiskit(self) -> Any:
        """A `QuantumCircuit` as Qiskit's transpiler would give it. Do not transpile it again.

        Its `layout` says where each logical qubit is when it is measured.
        """
        if self.manifest["emit"] not in ("qasm3", "qasm2"):
            raise ValueError(f"Qiskit cannot load the format {self.manifest['emit']}; use qasm3")
        physical = [bit["physical"] for bit in self.manifest["bits"]]
        return transpiled(self.text, physical, self.manifest.get("device_qubits", 0))

    @property
    def figures(self) -> dict[str, Figure]:
        """Its drawing. With the option `draw`, the logical circuit has one too."""
        return {name: each for name, each in self._drawn()[0].items() if "circuit" in name}

    def draw(self) -> str:
        """The same as text."""
        return self._drawn()[1]

    def _drawn(self) -> tuple[dict[str, Figure], str]:
        return _drawn(json.dumps(self.manifest) if "drawings" in self.manifest else self.text)

    def _repr_html_(self) -> str:
        facts = [(name.replace("_", " "), self.manifest.get(name)) for name in CIRCUIT_FACTS]
        try:
            return panel(facts, self.figures.values())
        except QoptError:
            return panel([*facts, ("drawing", "compile with draw=True to see it")], ())

    def decode(self, counts: Any, bit_order: str | None = None) -> Result:
        """Ranks a vendor's counts, in any form that `qopt decode` reads."""
        return decode_together([self], [counts], bit_order)

    def _finished(self, result: Result) -> Result:
        return result


def decode_together(
    circuits: Sequence[Circuit], counts: Sequence[Any], bit_order: str | None = None
) -> Result:
    """The solution that the circuits of one `sample_majority` give, from the counts of each."""
    if len(circuits) != len(counts):
        raise ValueError(f"there are {len(circuits)} circuits, but counts of {len(counts)}")
    options = _core.options({"bit-order": bit_order} if bit_order else {}, None, False)
    texts = [
        (json.dumps(circuit.manifest), json.dumps(own, default=lambda array: array.tolist()))
        for circuit, own in zip(circuits, counts, strict=True)
    ]
    found = _core.decode(texts, options)
    check(found.diagnostics)
    return circuits[0]._finished(result_of(found, circuits[0].labels))
