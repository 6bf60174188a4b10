"""A language and compiler for quantum optimisation."""

from qopt._calls import Program, compile, compile_all, forecast, run, solve
from qopt._display import Figure
from qopt._errors import Diagnostic, Interrupted, QoptError, QoptWarning
from qopt._expressions import Constraint, Expression
from qopt._model import Model
from qopt._models import binary, spin
from qopt._results import Circuit, Reference, Result, Sample, decode_together
from qopt._sessions import Function, Session
from qopt._studies import Study, study
from qopt._values import Graph, Hamiltonian
from qopt._variational import Ansatz, Qaoa, Samples

__all__ = [
    "Ansatz",
    "Circuit",
    "Constraint",
    "Diagnostic",
    "Expression",
    "Figure",
    "Function",
    "Graph",
    "Hamiltonian",
    "Interrupted",
    "Model",
    "Program",
    "Qaoa",
    "QoptError",
    "QoptWarning",
    "Reference",
    "Result",
    "Sample",
    "Samples",
    "Session",
    "Study",
    "binary",
    "compile",
    "compile_all",
    "decode_together",
    "forecast",
    "run",
    "solve",
    "spin",
    "study",
]
