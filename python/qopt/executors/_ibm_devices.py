"""What qopt needs to know of a Qiskit backend."""

import copy
from typing import Any


def documents_of(name: str, target: Any) -> tuple[dict[str, Any], dict[str, Any]]:
    """The configuration and the properties, as far as qopt reads them."""
    operations = sorted(target.operation_names)

    def measured(key: str, properties: Any) -> list[dict[str, Any]]:
        is_known = properties is not None and properties.error is not None
        return [{"name": key, "value": properties.error}] if is_known else []

    entangler = next((name for name in ("cz", "ecr") if name in operations), "cx")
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


def with_fractional_gates(backend: Any) -> Any:
    """Another backend for the same device, with `rx` and `rzz` if the device has them."""
    from qiskit.circuit import Parameter
    from qiskit.circuit.library import RXGate, RZZGate
    from qiskit.transpiler import InstructionProperties

    if service := getattr(backend, "service", None):
        return service.backend(backend.name, use_fractional_gates=True)
    # A fake backend has their calibration, but leaves them out of its target.
    properties = backend.properties() if hasattr(backend, "properties") else None
    if properties is None:
        return backend
    extended = copy.deepcopy(backend)
    for gate in (RXGate(Parameter("theta")), RZZGate(Parameter("theta"))):
        sites = [tuple(each.qubits) for each in properties.gates if each.gate == gate.name]
        calibration = {
            qubits: InstructionProperties(
                properties.gate_length(gate.name, qubits), properties.gate_error(gate.name, qubits)
            )
            for qubits in sites
        }
        if calibration and gate.name not in extended.target:
            extended.target.add_instruction(gate, calibration)
    return extended
