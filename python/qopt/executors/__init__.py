"""Executors take a run's shots on a vendor's device. docs/hardware.md describes their protocol."""

from qopt.executors.braket import BraketExecutor
from qopt.executors.protocol import Executor, Job
from qopt.executors.qiskit import QiskitExecutor

__all__ = ["BraketExecutor", "Executor", "Job", "QiskitExecutor"]
