"""Any standard method as a dimod sampler."""

from __future__ import annotations

import numbers
from functools import cache
from typing import Any

import dimod
import numpy as np

import qopt
from qopt import _core
from qopt._keywords import is_option
from qopt._objects import warn

# `parameters` lists these, though every option of `qopt.solve` is taken.
COMMON_PARAMETERS = (
    *("num_reads", "method", "seed", "time_limit", "memory_limit", "threads", "target"),
    *("polish", "reduce", "simulator", "encoding", "integer_bound", "noise", "device", "executor"),
)
# Every read of these would give the same optimum.
EXACT_METHODS = ("exact", "branch_and_bound", "reduction", "best", "mip")
# No argument has this name, and it sorts after all that do.
NO_ARGUMENT = "~"


def _refusal(method: str | None, *arguments: str) -> _core.Diagnostic:
    """The compiler names the first argument that the method lacks, before it runs anything."""
    options = _core.options({"method": method} if method else {}, None, False)
    given = dict.fromkeys((*arguments, NO_ARGUMENT), 0)
    return _core.solve(qopt.Model(), given, options).diagnostics[0]


@cache
def _arguments_of(method: str | None) -> list[str]:
    listed = _refusal(method).help.partition("its arguments are ")[2]
    return listed.split(", ") if listed else []


@cache
def _takes(method: str | None, argument: str) -> bool:
    """The default method also takes the arguments of the one that it uses for large models."""
    return argument < NO_ARGUMENT and _refusal(method, argument).message == _refusal(method).message


def _as_reads(result: qopt.Result, num_reads: int) -> list[int]:
    """The count of each sample in a random choice of reads that includes the best one."""
    counts = np.array([int(each.count) for each in result.samples])
    if result.method in EXACT_METHODS:
        return [num_reads] + [0] * (len(counts) - 1)
    if counts.sum() < num_reads:
        warn(f"num_reads is {num_reads}, but the method {result.method} gave {counts.sum()}")
    elif counts.sum() > num_reads:
        counts[0] -= 1
        random = np.random.default_rng(result.seed)
        counts = random.multivariate_hypergeometric(counts, num_reads - 1)
        counts[0] += 1
    return [int(count) for count in counts]


class QoptSampler(dimod.Sampler):  # type: ignore[misc]
    """Keywords, here or in each call, are those of `qopt.solve`. Others are ignored with a warning.

    `num_reads` is the number of samples to return, and the `shots` of a method that has them.
    """

    def __init__(self, method: str | None = None, **keywords: Any) -> None:
        self._keywords = {"method": method, **keywords}

    @property
    def parameters(self) -> dict[str, list[str]]:
        arguments = _arguments_of(_method_in(self._keywords))
        return {name: [] for name in (*COMMON_PARAMETERS, *arguments, *self._keywords)}

    @property
    def properties(self) -> dict[str, Any]:
        return dict(self._keywords)

    def _known(self, given: dict[str, Any]) -> dict[str, Any]:
        keywords = self._keywords | given
        method = _method_in(keywords)
        for name in list(keywords):
            if not (name in ("num_reads", "options") or is_option(name) or _takes(method, name)):
                warn(f"Ignoring unknown kwarg: {name!r}", dimod.exceptions.SamplerUnknownArgWarning)
                del keywords[name]
        num_reads = keywords.get("num_reads")
        if num_reads is not None:
            if not isinstance(num_reads, numbers.Real) or num_reads % 1 != 0:
                raise TypeError(f"num_reads must be a whole number, but it is {num_reads!r}")
            if num_reads < 1:
                raise ValueError(f"num_reads must be positive, but it is {num_reads}")
            if _takes(method, "shots"):
                keywords["shots"] = num_reads
        return keywords

    def _solve(self, model: Any, given: dict[str, Any]) -> tuple[Any, dict[str, Any]]:
        keywords = self._known(given)
        num_reads = keywords.pop("num_reads", None)
        labels = list(model.variables)
        if not labels:
            return [], {"info": {}}
        keywords["samples"] = True
        result = qopt.solve(model, **keywords)
        counts = [int(each.count) for each in result.samples]
        if num_reads is not None and counts:
            counts = _as_reads(result, int(num_reads))
        kept = [each for each, count in zip(result.samples, counts, strict=True) if count]
        return ([[each.solution[label] for label in labels] for each in kept], labels), {
            "num_occurrences": [count for count in counts if count],
            "info": {"seed": result.seed, "method": result.method, "stats": result.stats},
        }

    def sample(self, bqm: Any, **keywords: Any) -> Any:
        samples, vectors = self._solve(bqm, keywords)
        return dimod.SampleSet.from_samples_bqm(samples, bqm, **vectors)

    def sample_cqm(self, cqm: Any, **keywords: Any) -> Any:
        samples, vectors = self._solve(cqm, keywords)
        info = vectors.pop("info")
        found = dimod.SampleSet.from_samples_cqm(samples, cqm, **vectors)
        found.info.update(info)
        return found


def _method_in(keywords: dict[str, Any]) -> str | None:
    method: str | None = keywords["method"] or dict(keywords.get("options", {})).get("method")
    return method
