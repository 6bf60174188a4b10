"""Any standard method as a dimod sampler."""

from typing import Any

import dimod

import qopt


class QoptSampler(dimod.Sampler):  # type: ignore[misc]
    """Keywords, here or in each call, are those of `qopt.solve`. `num_reads` means `shots`."""

    def __init__(self, method: str | None = None, **keywords: Any) -> None:
        self._keywords = {"method": method, **keywords}

    @property
    def parameters(self) -> dict[str, list[str]]:
        return {name: [] for name in ("num_reads", "seed", "time_limit", *self._keywords)}

    @property
    def properties(self) -> dict[str, Any]:
        return dict(self._keywords)

    def _solve(self, model: Any, keywords: dict[str, Any]) -> tuple[Any, dict[str, Any]]:
        keywords = self._keywords | keywords
        if "num_reads" in keywords:
            keywords["shots"] = keywords.pop("num_reads")
        result = qopt.solve(model, samples=True, **keywords)
        labels = list(model.variables)
        rows = [[each.solution[label] for label in labels] for each in result.samples]
        return (rows, labels), {
            "num_occurrences": [int(each.count) for each in result.samples],
            "info": {"seed": result.seed, "method": result.method, "stats": result.stats},
        }

    def sample(self, bqm: Any, **keywords: Any) -> Any:
        if not bqm.variables:
            return dimod.SampleSet.from_samples_bqm([], bqm)
        samples, vectors = self._solve(bqm, keywords)
        return dimod.SampleSet.from_samples_bqm(samples, bqm, **vectors)

    def sample_cqm(self, cqm: Any, **keywords: Any) -> Any:
        samples, vectors = self._solve(cqm, keywords)
        info = vectors.pop("info")
        found = dimod.SampleSet.from_samples_cqm(samples, cqm, **vectors)
        found.info.update(info)
        return found
