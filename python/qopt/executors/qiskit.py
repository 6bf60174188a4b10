"""IBM's devices, and any other Qiskit backend."""

import json
import os
from pathlib import Path
from typing import Any

from qopt.executors.protocol import ALL_COUPLED, Executor, Job


def _documents(name: str, target: Any) -> tuple[dict[str, Any], dict[str, Any]]:
    """The configuration and the properties, as far as qopt reads them."""
    operations = sorted(target.operation_names)

    def measured(key: str, properties: Any) -> list[dict[str, Any]]:
        is_known = properties is not None and properties.error is not None
        return [{"name": key, "value": properties.error}] if is_known else []

    entangler = "cz" if "cz" in operations else "ecr"
    configuration = {
        "backend_name": name,
        "n_qubits": target.num_qubits,
        "basis_gates": operations,
        "supported_instructions": operations,
        "coupling_map": list(target[entangler]) if entangler in operations else [],
    }
    gates = [
        {"gate": gate, "qubits": qubits, "parameters": measured("gate_error", properties)}
        for gate in ("sx", "rzz", entangler)
        if gate in operations
        for qubits, properties in target[gate].items()
    ]
    # A target leaves faulty qubits out.
    qubits = [
        measured("readout_error", target["measure"][qubit,])
        if (qubit,) in target["measure"]
        else [{"name": "operational", "value": 0}]
        for qubit in range(target.num_qubits)
    ]
    return configuration, {"backend_name": name, "qubits": qubits, "gates": gates}


class QiskitExecutor(Executor):
    """Runs on a V2 `sampler`, by default IBM's for the `backend`.

    Without a backend, all pairs of qubits are taken to be coupled.
    """

    def __init__(self, backend: Any = None, sampler: Any = None) -> None:
        if sampler is None and hasattr(backend, "run") and not hasattr(backend, "target"):
            backend, sampler = None, backend
        if sampler is None:
            from qiskit_ibm_runtime import SamplerV2

            sampler = SamplerV2(mode=backend)
        own = getattr(sampler, "backend", None)
        self._backend = backend or (own() if callable(own) else own)
        self._sampler = sampler

    def describe(self) -> dict[str, Any]:
        return {"emit": "qasm3", "max_batch_shots": 10_000_000, "max_circuits": 300}

    def save_device(self, folder: str | os.PathLike[str]) -> str:
        if self._backend is None or self._backend.coupling_map is None:
            return ALL_COUPLED
        name = Path(self._backend.name).name
        paths = [Path(folder, f"{kind}_{name}.json") for kind in ("conf", "props")]
        for path, document in zip(paths, _documents(name, self._backend.target), strict=True):
            path.write_text(json.dumps(document))
        return str(paths[0])

    def run(self, jobs: list[Job]) -> list[dict[str, int]]:
        from qiskit import qasm3

        counts: dict[int, dict[str, int]] = {}
        # IBM's sampler takes one number of shots per job.
        for shots in dict.fromkeys(job.shots for job in jobs):
            places = [place for place, job in enumerate(jobs) if job.shots == shots]
            circuits = [qasm3.loads(jobs[place].text) for place in places]
            results = self._sampler.run(circuits, shots=shots).result()
            counts |= {p: r.data.c.get_counts() for p, r in zip(places, results, strict=True)}
        return [counts[place] for place in range(len(jobs))]
