"""A vendor's device object as the option `device`."""

import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from qopt._objects import is_a


def is_device(value: Any) -> bool:
    return _is_qiskit(value) or is_a(value, "braket.devices.device", "Device")


def _is_qiskit(value: Any) -> bool:
    return is_a(value, "qiskit.providers", "BackendV2") or is_a(
        value, "qiskit.transpiler", "Target"
    )


@contextmanager
def saved_device(device: Any, fractional: bool) -> Iterator[str]:
    """What `--device` takes. Its files last as long as the context."""
    from qopt.executors import BraketExecutor, QiskitExecutor

    executor = QiskitExecutor(device) if _is_qiskit(device) else BraketExecutor(device)
    if fractional:
        executor.use_fractional_gates()
    with tempfile.TemporaryDirectory(prefix="qopt-device-") as folder:
        try:
            saved = executor.save_device(folder)
        except NotImplementedError as error:
            # Braket's emulators may not keep the document that they were made from.
            raise ValueError(
                f"this {type(device).__name__} does not describe its device; give the device "
                "itself, or its JSON file"
            ) from error
        yield saved
