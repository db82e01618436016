"""The local solver behind the arguments of e04jcf, the predecessor of e04jdf."""

import math

import numpy as np

from pynagdfo._checks import arrays
from pynagdfo._checks.arrays import Floats, Output
from pynagdfo._checks.bounds import checked_bounds, describe_bounds
from pynagdfo._checks.scalars import as_real, brief, integer_within
from pynagdfo._local.driver import Solver
from pynagdfo._local.settings import MAX_POINTS, MAX_VARIABLES, Status
from pynagdfo._nag import callbacks
from pynagdfo._nag.e04 import local_solve
from pynagdfo._nag.e04.bobyqa_run import BobyqaRun
from pynagdfo._nag.errors import outcomes
from pynagdfo._nag.errors.outcomes import BOBYQA_BOUNDS, BOBYQA_INTEGER
from pynagdfo._nag.options.local_options import FINAL_RADIUS, LOCAL_OPTIONS, START_RADIUS
from pynagdfo._nag.options.table import MAX_INTEGER
from pynagdfo._outcomes.codes import NO_MEMORY, OUT_OF_MEMORY, SUCCESS, Code, Ending, Refusal
from pynagdfo._outcomes.local_endings import LOCAL_ENDINGS

_NO_BOUND = 1e77  # just below x02alf()**0.25, however the caller's compiler rounds that

_ENDINGS = {
    Code.NE_TOO_MANY_ITER: (outcomes.BOBYQA_LIMIT, "maxcal sets the limit."),
    Code.NE_RESCUE_FAILED: (outcomes.BOBYQA_RESCUE_FAILED, "Check objfun, or start elsewhere."),
    Code.NE_USER_STOP: (outcomes.BOBYQA_USER_STOP, ""),
}
_ANY_OTHER = outcomes.BOBYQA_STEP_FAILED, "Rescale the variables, or raise rhoend."


class Solve:
    """One call. `value` and `calls` are valid however it ends."""

    def __init__(self, objfun: object, monfun: object, *user_data: object) -> None:
        self._objfun, self._monfun, self._user_data = objfun, monfun, user_data
        self.value, self.calls = math.nan, 0

    def run(
        self,
        n: object,
        npt: object,
        x: object,
        bl: object,
        bu: object,
        rhobeg: object,
        rhoend: object,
        maxcal: object,
    ) -> Ending:
        """Check the arguments of these names, solve, and put the best point in `x`."""
        size = integer_within("n", n, 2, MAX_VARIABLES, BOBYQA_INTEGER)
        point = Output("x", x, (size,))
        point.view()
        first, last = _read_radii(rhobeg, rhoend)
        bounds = _read_bounds(size, bl, bu, first)
        options = {
            **LOCAL_OPTIONS.defaults,
            START_RADIUS: first,
            FINAL_RADIUS: last,
            "DFO Number Interp Points": _read_points(npt, *bounds),
            "DFO Max Objective Calls": integer_within(
                "maxcal", maxcal, 1, MAX_INTEGER, BOBYQA_INTEGER
            ),
            "DFO Maximum Slow Steps": 0,  # e04jcf has neither of these stops
            "DFNO Detect Unbounded": "NO",
        }
        start = local_solve.checked_start(arrays.read("x", x, (size,)))
        functions = callbacks.bobyqa_callbacks(size, self._objfun, self._monfun, *self._user_data)
        try:
            solver = Solver(start, *bounds, local_solve.settings_from(options))
        except MemoryError:
            raise Refusal(NO_MEMORY, OUT_OF_MEMORY.message) from None
        run = BobyqaRun(solver, *functions, _reduced_radii(first, last))
        try:
            run.drive()
            # Penalties are how its users impose constraints, and no evaluation has failed.
            at_penalty = solver.status == Status.PENALTY_EDGE
            ending = LOCAL_ENDINGS[Status.ROUGH_MINIMUM if at_penalty else solver.status]
            if ending.outcome == SUCCESS:
                run.report_convergence()
        finally:
            self.value, self.calls = solver.best_value, run.calls
            arrays.write_results(solver.best_x, self.value, (point, solver.best_x))
        return _translated(ending)


def _translated(ending: Ending) -> Ending:
    if ending.outcome in (SUCCESS, NO_MEMORY):
        return ending
    outcome, advice = _ENDINGS.get(ending.outcome.code or Code.NE_INTERNAL_ERROR, _ANY_OTHER)
    return Ending(outcome, ending.summary, advice)


def _reduced_radii(first: float, last: float) -> list[float]:
    """The values of rho after `first`, on Powell's schedule."""
    radii = [first]
    while (span := radii[-1] / last) > 1:
        if span > 250:
            radii.append(radii[-1] / 10)
        else:
            radii.append(radii[-1] / math.sqrt(span) if span > 16 else last)
    return radii[1:]


def _read_radius(name: str, value: object) -> float:
    radius = as_real(value)
    if radius is None or not 0 < radius < math.inf:
        message = f"On entry, {name} = {brief(value)}. Constraint: {name} > 0, and finite."
        raise Refusal(outcomes.BOBYQA_REAL, message)
    return radius


def _read_radii(rhobeg: object, rhoend: object) -> tuple[float, float]:
    first, last = _read_radius("rhobeg", rhobeg), _read_radius("rhoend", rhoend)
    if last > first:
        raise Refusal(
            outcomes.BOBYQA_RADII,
            f"On entry, rhobeg = {first!r} and rhoend = {last!r}. Constraint: rhoend <= rhobeg.",
        )
    return first, last


def _read_bounds(size: int, bl: object, bu: object, radius: float) -> tuple[Floats, Floats]:
    given = arrays.read("bl", bl, (size,)), arrays.read("bu", bu, (size,))
    lower, upper = checked_bounds(*given, _NO_BOUND, BOBYQA_BOUNDS)
    narrow = (lower < upper) & (upper - lower < 2 * radius)
    if narrow.any():
        raise Refusal(
            BOBYQA_BOUNDS,
            f"On entry, rhobeg = {radius!r}, with {describe_bounds(*given, int(narrow.argmax()))}. "
            "Constraint: unequal bounds are at least 2 rhobeg apart.",
        )
    return lower, upper


def _read_points(npt: object, lower: Floats, upper: Floats) -> int:
    """The size of the set; 0 lets it grow, which takes far fewer calls than a fixed 2 n + 1."""
    free = int(np.count_nonzero(lower < upper))
    if free < 2:
        message = f"On entry, bl and bu leave n_r = {free} variables free. Constraint: n_r >= 2."
        raise Refusal(BOBYQA_INTEGER, message)
    most = (free + 1) * (free + 2) // 2
    points = integer_within("npt", npt, free + 2, most, BOBYQA_INTEGER)
    return points if points == most <= MAX_POINTS else 0
