"""What the older routines share: their checks of input, and a solve with the default settings."""

import contextlib
import math
import sys
from collections.abc import Callable, Iterator
from types import FrameType
from typing import Any, TypeVarTuple

import numpy as np

from pynagdfo._checks import arrays
from pynagdfo._checks.arrays import Floats, MatrixOutput, Output
from pynagdfo._checks.scalars import as_real, brief, integer, integer_within
from pynagdfo._local.driver import Solver
from pynagdfo._local.loop import Loop
from pynagdfo._local.scaling import first_scales
from pynagdfo._local.settings import MAX_VARIABLES, Settings, Status
from pynagdfo._nag.e04.local_solve import checked_start
from pynagdfo._nag.errors.outcomes import OLDER_ARGUMENT, OLDER_INTEGER, OLDER_LIMIT, OLDER_REAL
from pynagdfo._nag.errors.reporting import FortranCall
from pynagdfo._nag.relay import Outputs, Relay, bind
from pynagdfo._outcomes.codes import NO_MEMORY, OUT_OF_MEMORY, SUCCESS, Ending, Outcome, Refusal
from pynagdfo._outcomes.local_endings import LOCAL_ENDINGS

CALLS_PER_VARIABLE = 400  # the limit of the routines that take none
FINEST = 1e-15  # accuracy, relative to a variable's scale
_MOST_PADDED = 10**8  # elements
CONVERGED = LOCAL_ENDINGS[Status.SMALL_RADIUS]
MAXCAL_REACHED = Ending(OLDER_LIMIT, "maxcal evaluations were made", "Call again to go on from x.")
EASY_ENDINGS = {
    Status.BUDGET: MAXCAL_REACHED._replace(summary="400 n evaluations were made"),
    Status.SEEMS_NOISY: Ending(
        Outcome(5), "x is probably a minimum, but the values round it are noisy or jump"
    ),
}

Scalars = TypeVarTuple("Scalars")
Evaluate = Callable[[Floats], Floats | float | None]


def conclude(
    routine: str,
    ifail: object,
    results: Callable[[], tuple[*Scalars]],
    run: Callable[[], Ending],
    bad_argument: Outcome = OLDER_ARGUMENT,
) -> tuple[*Scalars, int]:
    """A Fortran-style call of `run`. Returns its scalar `results`, and IFAIL."""
    with FortranCall(routine, ifail, bad_argument=bad_argument) as call:
        try:
            run().raise_if_failed()
        finally:
            call.results = results()
    return *results(), call.ifail


def global_routine(name: str, given: object, caller: FrameType | None) -> object:
    """The callback that Fortran finds by its name: None if the program has none."""
    if given is not ...:
        return given
    scopes = (
        caller.f_globals if caller else {},
        getattr(sys.modules.get("__main__"), "__dict__", {}),
    )
    found = (scope[key] for scope in scopes for key in (name, name.upper()) if key in scope)
    return next(found, None)


def bind_global(key: str, callback: object, *user_data: object) -> Relay:
    """As `bind`. The routines that pass no data call a global one, which may be missing."""
    if callback is None and not user_data:
        name = key.split()[1].upper()
        message = f"This routine calls a subroutine named {name}, but the program has none."
        raise Refusal(OLDER_ARGUMENT, message)
    return bind(key, callback, *user_data)


def read_size(n: object, outcome: Outcome = OLDER_INTEGER) -> int:
    return integer_within("n", n, 1, MAX_VARIABLES, outcome)


def at_least(name: str, value: object, least: int, outcome: Outcome = OLDER_INTEGER) -> int:
    number = integer(name, value)
    if number < least:
        raise Refusal(
            outcome, f"On entry, {name} = {brief(number)}. Constraint: {name} >= {least}."
        )
    return min(number, sys.maxsize)


def read_real(name: str, value: object, least: float = -math.inf) -> float:
    number = as_real(value)
    if number is None or not (math.isfinite(number) and number >= least):
        rule = "is finite" if least == -math.inf else f">= {least!r}, and finite"
        raise Refusal(OLDER_REAL, f"On entry, {name} = {brief(value)}. Constraint: {name} {rule}.")
    return number


def writable(name: str, target: object, *shape: int, integers: bool = False) -> Output:
    """An output array, checked. It may overlap others, as those of Fortran callers do."""
    output = Output(
        name, target, (shape[0],) if len(shape) == 1 else (shape[0], shape[1]), integers
    )
    output.view()
    return output


def read_leading(name: str, value: object, rows: int, columns: int, outcome: Outcome) -> int:
    """A leading dimension with which a matrix is made for a callback."""
    return integer_within(name, value, rows, max(rows, _MOST_PADDED // columns), outcome)


def writable_matrix(
    name: str, target: object, shape: tuple[int, int], leading: int
) -> MatrixOutput:
    output = MatrixOutput(name, target, shape, leading)
    output.view()
    return output


def read_start(x: object, size: int) -> tuple[Output, Floats]:
    return writable("x", x, size), checked_start(arrays.read("x", x, (size,)))


def default_settings(
    start: Floats, lower: Floats, upper: Floats, max_calls: int, accuracy: float, **others: Any
) -> Settings:
    """As for `dfno`: each variable has the scale of its start, and `accuracy` is relative to it."""
    fields: dict[str, Any] = {**first_scales(np.clip(start, lower, upper), lower, upper)}
    fields["final_radius"] = min(max(accuracy, FINEST), fields["start_radius"] / 10)
    return Settings(max_calls=max_calls, **fields | others)


@contextlib.contextmanager
def enough_memory() -> Iterator[None]:
    try:
        yield
    except MemoryError:
        raise Refusal(NO_MEMORY, OUT_OF_MEMORY.message) from None


def new_solver(start: Floats, lower: Floats, upper: Floats, settings: Settings) -> Solver:
    with enough_memory():
        return Solver(start, lower, upper, settings)


def drive(
    solver: Solver, evaluate: Evaluate, width: int = 1, stepped: Callable[[], object] | None = None
) -> None:
    """Run to the end. `evaluate` stops that by returning None, and `stepped` a true value."""
    size = len(solver.best_x)
    callback = None if stepped is None else lambda *_: bool(stepped())
    Loop(solver, size).run(Outputs(size, width, evaluate), callback)


def translated(status: int, endings: dict[Status, Ending], otherwise: Outcome) -> Ending:
    """How a routine reports the solver's status: as in `endings`, or else in the solver's words."""
    ending = endings.get(Status(status)) or LOCAL_ENDINGS[status]
    if status in endings or ending.outcome in (SUCCESS, NO_MEMORY):
        return ending
    return Ending(otherwise, ending.summary, "Check the function, or start from another x.")


class Record:
    """Calls `funct(n, xc, fc)`. The count and the best pair are valid however a solve ends."""

    def __init__(self) -> None:
        self.calls, self.value = 0, math.nan
        self.point: Floats = np.empty(0)
        self.function: Relay

    def results(self) -> tuple[float]:
        return (self.value,)

    def evaluate(self, point: Floats) -> float:
        self.calls += 1
        value: float = self.function(len(point), point.copy(), 0.0)[0]
        if math.isfinite(value) and not value >= self.value:
            self.point, self.value = point, value
        return value
