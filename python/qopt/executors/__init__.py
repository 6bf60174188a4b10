"""Executors take a run's shots on a vendor's device. docs/hardware.md describes them."""

from qopt.executors.braket import BraketExecutor
from qopt.executors.protocol import Executor, Job, JobFailed, Share
from qopt.executors.qiskit import QiskitExecutor

__all__ = ["BraketExecutor", "Executor", "Job", "JobFailed", "QiskitExecutor", "Share"]
