from collections.abc import Callable, Sequence
from typing import Any, NewType, Protocol

Expression = NewType("Expression", object)
Model = NewType("Model", object)
Options = NewType("Options", object)
Program = NewType("Program", object)
Session = NewType("Session", object)

class Diagnostic(Protocol):
    is_error: bool
    file: str
    line: int
    column: int
    message: str
    help: str
    text: str

class Result(Protocol):
    diagnostics: list[Diagnostic]
    # The values, the objective, whether it is feasible, and the count.
    samples: list[tuple[list[float], float, bool, float]]
    # The text and the manifest.
    circuits: list[tuple[str, str]]
    json: str
    reports: dict[str, Any]
    history: dict[str, list[Any]]

class Study(Protocol):
    diagnostics: list[Diagnostic]
    # The columns and the rows, of the runs, the summary and the fits.
    tables: list[tuple[list[str], list[list[Any]]]]
    figures: list[tuple[str, str]]
    text: str
    html: str

# The name, the type and whether it has a default, of each parameter; the result; any obstacle.
Signature = tuple[list[tuple[str, str, bool]], str, str]
# Diagnostics, whether it was cancelled, the value, the gradient, the error estimate and reports.
CallResult = tuple[list[Diagnostic], bool, Any, list[Any], float | None, dict[str, Any]]

def model() -> Model: ...
def add_variable(
    model: Model, kind: str, name: str, lower: float, upper: float, /
) -> Expression: ...
def polynomial(
    variables: list[Expression], terms: list[tuple[list[int], float]], /
) -> Expression: ...
def set_objective(model: Model, objective: Expression, maximizes: bool, /) -> None: ...
def require(
    model: Model,
    difference: Expression,
    relation: str,
    name: str,
    penalty: float | None,
    keep: str,
    /,
) -> None: ...
def options(
    flags: dict[str, Any], executor: Callable[[str], str] | None, keeps_samples: bool, /
) -> Options: ...
def is_flag(flag: str, /) -> bool: ...
def cancel(options: Options, /) -> None: ...
def program_from_source(text: str, name: str, /) -> Program: ...
def program_from_file(path: str, /) -> Program: ...
def describe_program(program: Program, /) -> tuple[list[Diagnostic], dict[str, str]]: ...
def run_program(program: Program, inputs: dict[str, Any], options: Options, /) -> Result: ...
def compile_program(program: Program, inputs: dict[str, Any], options: Options, /) -> Result: ...
def forecast_program(program: Program, inputs: dict[str, Any], options: Options, /) -> Result: ...
def solve(problem: Any, arguments: dict[str, Any], options: Options, /) -> Result: ...
def compile(problem: Any, arguments: dict[str, Any], options: Options, /) -> Result: ...
def forecast(problem: Any, arguments: dict[str, Any], options: Options, /) -> Result: ...
def decode(circuits: list[tuple[str, str]], options: Options, /) -> Result: ...
def start(
    program: Program, inputs: dict[str, Any], options: Options, others: Sequence[str], /
) -> Session: ...
def functions(session: Session, /) -> dict[str, Signature]: ...
def begin(session: Session, /) -> CallResult: ...
def call(
    session: Session, function: str, arguments: dict[str, Any], gradient_by: Sequence[str], /
) -> CallResult: ...
def close(session: Session, /) -> None: ...
def draw(document: str, /) -> tuple[list[Diagnostic], list[tuple[str, str]], str]: ...
def study(
    instances: list[tuple[str, Any]],
    program: str,
    source: str,
    over: list[tuple[str, list[Any]]],
    arguments: dict[str, Any],
    optima: dict[str, float],
    output: str,
    options: Options,
    /,
) -> Study: ...
