"""The local solver behind e04jyf and e04jaf, which in NAG's library are quasi-Newton methods."""

import math

import numpy as np

from pynagdfo._checks import arrays
from pynagdfo._checks.arrays import Floats
from pynagdfo._checks.bounds import checked_bounds
from pynagdfo._checks.machine import EPSILON
from pynagdfo._checks.scalars import integer_within
from pynagdfo._local.driver import Solver
from pynagdfo._local.settings import Status
from pynagdfo._nag.errors.outcomes import OLDER_BOUNDS, OLDER_INTEGER, UNCONFIRMED
from pynagdfo._nag.older import differences, shared
from pynagdfo._outcomes.codes import SUCCESS, Ending, Outcome

NO_BOUND = 1e6  # how these routines write an absent bound
_INFINITE = 1e20
_ACCURACY = 1e-7  # NAG expects half of a double's digits, less one
_STEP_POWER = 0.28  # of the precision: between the best for a first and for a second difference
_MOST_COUPLED = 8  # free variables, beyond which the mixed differences would cost too much
_UPPER, _LOWER, _FIXED = -1, -2, -3

_TOO_LARGE = Ending(
    Outcome(9),
    "A variable has become very large",
    "The function may have no minimum. If it has, rescale the variables, or give wider bounds.",
)
_ENDINGS = shared.EASY_ENDINGS | {
    Status.UNBOUNDED: _TOO_LARGE,
    Status.FIRST_POINTS_FAILED: Ending(Outcome(4), "The function is not finite at the start"),
}


def least_workspace(size: int) -> tuple[int, int]:
    """LIW and LW."""
    return size + 2, max(size * (size - 1) // 2 + 12 * size, 13)


class Solve(shared.Record):
    """One call. Without `describe`, W is mere workspace, and no evaluation is spent on it."""

    def __init__(self, funct1: object, *user_data: object, describe: bool = True) -> None:
        super().__init__()
        self._callback, self._describe = (funct1, *user_data), describe

    def run(
        self,
        n: object,
        ibound: object,
        bl: object,
        bu: object,
        x: object,
        iw: object,
        liw: object,
        w: object,
        lw: object,
    ) -> Ending:
        """Check the arguments of these names, solve, and fill the arrays."""
        size = shared.read_size(n)
        for name, length, least in zip(
            ("liw", "lw"), (liw, lw), least_workspace(size), strict=True
        ):
            shared.at_least(name, length, least)
        given = given_bounds(size, ibound, bl, bu)
        lower, upper = checked_bounds(*given, _INFINITE, OLDER_BOUNDS)
        point, start = shared.read_start(x, size)
        bounds = shared.writable("bl", bl, size), shared.writable("bu", bu, size)
        states = shared.writable("iw", iw, size + 1, integers=True)
        measures = shared.writable("w", w, size + 1) if self._describe else None
        self.function = shared.bind_global("e04jy funct1", *self._callback)
        budget = shared.CALLS_PER_VARIABLE * size
        settings = shared.default_settings(
            start, lower, upper, budget, _ACCURACY, detect_unbounded=True
        )
        solver = shared.new_solver(start, lower, upper, settings)
        self.point = solver.best_x
        writes = list(zip(bounds, given, strict=True))
        try:
            shared.drive(solver, self.evaluate)
            ending = shared.translated(solver.status, _ENDINGS, UNCONFIRMED)
            found = _states(solver, lower, upper)
            writes.append((states, found))
            if ending.outcome == SUCCESS and _at_an_absent_bound(found, lower, upper):
                return _TOO_LARGE
            if measures is not None and ending.outcome.ifail in (0, 3, 5):
                free = np.flatnonzero(found[:-1] > 0).tolist()
                if self.calls + _cost_of_differences(len(free)) > budget:
                    return _ENDINGS[Status.BUDGET]
                writes.append((measures, self._derivatives(solver, free, np.c_[lower, upper])))
            return ending
        finally:
            arrays.write_results(self.point, self.value, *writes, (point, self.point))

    def _derivatives(self, solver: Solver, free: list[int], box: Floats) -> Floats:
        """The projected gradient, followed by the condition of the projected Hessian."""
        centre, value = solver.best_x, solver.best_value
        share = differences.precision(solver, EPSILON) ** _STEP_POWER
        steps = share * differences.sizes_at_the_end(solver)
        axes = {
            i: differences.along(self.evaluate, centre, value, i, steps[i], box[i]) for i in free
        }
        measures = np.zeros(len(centre) + 1)
        measures[free] = [axis.slope for axis in axes.values()]
        if len(free) <= _MOST_COUPLED:
            pivots = _pivots(differences.hessian(self.evaluate, centre, value, axes))
        else:
            pivots = np.abs([axis.curvature for axis in axes.values()])
        most, least = float(pivots.max(initial=0)), float(pivots.min(initial=math.inf))
        measures[-1] = most / least if least > EPSILON * most else 1 / EPSILON
        measures[-1] = max(measures[-1], 1)
        return measures


def given_bounds(size: int, ibound: object, bl: object, bu: object) -> tuple[Floats, Floats]:
    kind = integer_within("ibound", ibound, 0, 3, OLDER_INTEGER)
    if kind in (1, 2):
        return np.full(size, -NO_BOUND if kind == 1 else 0.0), np.full(size, NO_BOUND)
    count = size if kind == 0 else 1
    lower, upper = arrays.read("bl", bl, (count,)), arrays.read("bu", bu, (count,))
    return np.resize(lower, size), np.resize(upper, size)


def _states(solver: Solver, lower: Floats, upper: Floats) -> Floats:
    """Which bound holds each variable, or its rank among the free ones; then their number."""
    point, near = solver.best_x, _ACCURACY * solver.scales
    held = np.select(
        [lower == upper, point <= lower + near, point >= upper - near], [_FIXED, _LOWER, _UPPER]
    )
    ranks = np.cumsum(held == 0)
    return np.append(np.where(held == 0, ranks, held), ranks[-1])


def _at_an_absent_bound(states: Floats, lower: Floats, upper: Floats) -> bool:
    below, above = states[:-1] == _LOWER, states[:-1] == _UPPER
    return bool((lower[below] == -NO_BOUND).any() or (upper[above] == NO_BOUND).any())


def _cost_of_differences(free: int) -> int:
    return 2 * free + (free * (free - 1) // 2 if free <= _MOST_COUPLED else 0)


def _pivots(matrix: Floats) -> Floats:
    """D of L D L', whose largest ratio is NAG's estimate; zeros unless positive definite."""
    try:
        return np.diag(np.linalg.cholesky(matrix)) ** 2
    except np.linalg.LinAlgError:
        return np.zeros(len(matrix))
