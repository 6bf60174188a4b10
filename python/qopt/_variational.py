"""Circuits with angles, for an optimiser of the user's own."""

from __future__ import annotations

import math
import operator
from collections import Counter
from functools import cached_property, partial
from pathlib import Path
from typing import Any

from qopt._calls import Program
from qopt._graphs import graph_in
from qopt._keywords import is_option
from qopt._models import model_in
from qopt._polynomials import SPIN, Labelled
from qopt._results import Sample, keys_of, solution_of
from qopt._values import Hamiltonian

PROGRAM = Path(__file__).parent / "programs" / "variational.qopt"
GRAPH_PROBLEMS = {"mis": "independent_set", "clique": "clique", "maxcut": "maxcut"}


class Samples(list[Sample]):
    """The distinct solutions, best first. `bits[shot, qubit]` holds what was measured."""

    bits: Any

    def get_counts(self) -> dict[str, int]:
        """As Qiskit writes them, with qubit 0 on the right."""
        return dict(Counter("".join(map(str, row)) for row in self.bits[:, ::-1].tolist()))


def _model_of_graph(graph: Any, problem: str, options: dict[str, Any]) -> Any:
    if problem not in GRAPH_PROBLEMS:
        raise ValueError(f"as_ must be one of {tuple(GRAPH_PROBLEMS)}, but it is {problem!r}")
    source = f"import std.problems\ninput G: graph\nfn made() => {GRAPH_PROBLEMS[problem]}(G)"
    # The problem tells which of the graph's weights matter.
    weighted = graph_in(graph, "graph", problem) or graph
    with Program(source=source).start(G=weighted, **options) as session:
        return session.made()


class Variational:
    """What `Qaoa` and `Ansatz` share. Qubit i is bit i of a state's index, as in Qiskit."""

    num_parameters: int

    def __init__(self, problem: Any, options: dict[str, Any], **inputs: Any) -> None:
        options = dict(options)
        for name in options:
            if not is_option(name) or name in ("reduce", "method", "samples"):
                raise TypeError(f"{type(self).__name__} has no option {name!r}")
        if graph_problem := options.pop("as_", None):
            problem = _model_of_graph(problem, graph_problem, options)
        self.session = Program(PROGRAM).start(cost_model=problem, options=options, **inputs)
        self._energy = self.session.energy

    @cached_property
    def _described(self) -> Any:
        return self.session.described()

    @property
    def hamiltonian(self) -> Hamiltonian:
        """What `energy` measures: the cost with its penalties, negated if it is to be maximised."""
        found: Hamiltonian = self._described[0]
        return found

    @property
    def num_qubits(self) -> int:
        return self.hamiltonian.num_qubits

    def energy(self, angles: Any) -> float:
        """The expectation value of `hamiltonian`."""
        return float(self._energy(self._gate_angles(self._checked(angles))))

    def energy_and_gradient(self, angles: Any) -> tuple[float, Any]:
        """In the form that `scipy.optimize.minimize` takes with `jac=True`."""
        point = self._checked(angles)
        energy, slopes = self._energy.value_and_gradient(self._gate_angles(point), by="angles")
        return energy, self._gradient(point, slopes)

    def statevector(self, angles: Any) -> Any:
        """The complex amplitudes, with their global phase."""
        return self.session.prepared(self._gate_angles(self._checked(angles)))

    def sample(self, angles: Any, shots: int = 1000) -> Samples:
        """Each call gives new shots. With the option `seed`, the series of calls repeats."""
        import numpy as np

        bits = self.session.shots_of(self._gate_angles(self._checked(angles)), shots)
        rows, counts = np.unique(bits[:, : self.hamiltonian.num_qubits], return_counts=True, axis=0)
        samples = Samples(self._decoded(rows, counts.tolist()))
        samples.bits = bits
        return samples

    def close(self) -> None:
        """Frees its state at once, and not when the object is collected."""
        self.session.close()

    def _decoded(self, rows: Any, counts: list[int]) -> list[Sample]:
        _, names, sense = self._described
        converter = self.session._converter
        keys = keys_of(names, converter.labels)
        # Shots that differ only in their slack qubits are one solution.
        merged: Counter[tuple[Any, ...]] = Counter()
        for each, count in zip(self.session.decoded(rows), counts, strict=True):
            merged[tuple(each["values"].tolist()), each["objective"], each["feasible"]] += count
        samples = [
            Sample(solution_of(keys, values), objective, is_feasible, count)
            for (values, objective, is_feasible), count in merged.items()
        ]
        sign = -1 if sense == "maximize" else 1
        samples.sort(key=lambda each: (not each.feasible, sign * each.objective))
        for built in converter.with_switches:
            samples = built.judged(samples)
        return samples

    def _checked(self, angles: Any) -> Any:
        import numpy as np

        point = np.asarray(angles)
        if point.shape != (self.num_parameters,) or point.dtype.kind == "c":
            raise ValueError(
                f"the angles must be {self.num_parameters} reals in a row, but they have the shape "
                f"{point.shape} and the type {point.dtype}"
            )
        return point.astype(float, copy=False)

    def _gate_angles(self, point: Any) -> Any:
        return point

    def _gradient(self, point: Any, by_gate_angle: Any) -> Any:
        return by_gate_angle


class Qaoa(Variational):
    """p layers of exp(-i gamma H) and exp(-i beta sum X) on the uniform state.

    The problem is anything that `solve` takes, and the options are flags of the command. `angles`
    is the p gammas and then the p betas.
    """

    def __init__(self, problem: Any, p: int = 1, **options: Any) -> None:
        if operator.index(p) < 1:
            raise ValueError(f"QAOA needs at least one layer, but p is {p}")
        self.p, self.num_parameters = p, 2 * p
        self._again = partial(type(self), problem, p, **options)
        super().__init__(problem, options)

    def __reduce__(self) -> tuple[Any, ...]:
        return self._again, ()

    def __repr__(self) -> str:
        return f"<qopt.Qaoa of {self.num_qubits} qubits with p={self.p}>"

    def initial_angles(self) -> Any:
        """A good start for training: the angles of the regular tree that is most like the cost."""
        return self.session.first_guess(self.p)

    def to_qiskit(self, angles: Any = None) -> Any:
        """A `QuantumCircuit` without measurements. Its parameters are in the order of `angles`."""
        from qiskit.circuit import ParameterVector, QuantumCircuit

        values = ParameterVector("angles", 2 * self.p) if angles is None else self._checked(angles)
        circuit = QuantumCircuit(self.num_qubits)
        circuit.h(circuit.qubits)
        terms = self.hamiltonian.to_sparse_list()
        for gamma, beta in zip(values[: self.p], values[self.p :], strict=True):
            # A cost without terms must still take its gammas.
            for _, qubits, coefficient in terms or [("", [], 0.0)]:
                _append_phase(circuit, qubits, coefficient * gamma)
            circuit.rx(2 * beta, circuit.qubits)
        return circuit


def _append_phase(circuit: Any, qubits: list[int], angle: Any) -> None:
    """exp(-i angle Z...Z)."""
    if not qubits:
        circuit.global_phase -= angle
    elif len(qubits) == 1:
        circuit.rz(2 * angle, qubits[0])
    elif len(qubits) == 2:
        circuit.rzz(2 * angle, *qubits)
    else:
        circuit.cx(qubits[0], qubits[1])
        _append_phase(circuit, qubits[1:], angle)
        circuit.cx(qubits[0], qubits[1])


class Ansatz(Variational):
    """A Qiskit circuit on |0...0>. `angles` follows the order of its `parameters`.

    The problem is anything that `solve` takes, or an operator with X or Y.
    """

    def __init__(self, circuit: Any, problem: Any, **options: Any) -> None:
        from qopt._qiskit_ansatz import Evolutions

        self._evolutions = Evolutions(circuit)
        self._circuit = circuit.copy()
        self._again = partial(type(self), self._circuit, problem, **options)
        self.num_parameters = circuit.num_parameters
        observables = []
        if "as_" not in options:
            problem = model_in(problem, "hamiltonian", options.get("variables"))
            if isinstance(problem, list):
                observables = [self._again.args[1]]
                problem = Labelled(dict.fromkeys(range(observables[0].num_qubits), SPIN), [])
        self._has_objective = not observables
        super().__init__(
            problem,
            options,
            observables=observables,
            width=circuit.num_qubits,
            generators=self._evolutions.generators,
            steps=self._evolutions.steps,
        )
        if self.hamiltonian.num_qubits > circuit.num_qubits:
            raise ValueError(
                f"the problem has {self.hamiltonian.num_qubits} qubits, but the circuit only "
                f"{circuit.num_qubits}"
            )

    def __reduce__(self) -> tuple[Any, ...]:
        return self._again, ()

    def __repr__(self) -> str:
        return f"<qopt.Ansatz of {self.num_qubits} qubits with {self.num_parameters} parameters>"

    @property
    def num_qubits(self) -> int:
        return int(self._circuit.num_qubits)

    def to_qiskit(self, angles: Any = None) -> Any:
        """A copy of the circuit."""
        if angles is None:
            return self._circuit.copy()
        return self._circuit.assign_parameters(self._checked(angles))

    def _decoded(self, rows: Any, counts: list[int]) -> list[Sample]:
        samples = super()._decoded(rows, counts)
        if self._has_objective:
            return samples
        return [Sample(each.solution, math.nan, each.feasible, each.count) for each in samples]

    def _gate_angles(self, point: Any) -> Any:
        return self._evolutions.angles_at(point)

    def _gradient(self, point: Any, by_gate_angle: Any) -> Any:
        return self._evolutions.gradient_at(point, by_gate_angle)
