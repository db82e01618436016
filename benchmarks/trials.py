"""One solver on one problem: what each accuracy cost, and whether its report was true."""

import contextlib
from typing import NamedTuple

import default_solvers
import numpy as np
import solvers
from fit_problems import Fit
from fit_references import polish
from problems import Function, Problem, Vector
from solvers import Finished

NOISE = 1e-3  # standard deviation, as a share of f(start) - minimum
NEVER = float("inf")
NEIGHBOURHOOD = 0.05  # of each variable, within which a better point makes a success false


class Trial(NamedTuple):
    costs: list[float]  # for each accuracy, the evaluations that reach it
    false: bool = False  # it reported success, but a point nearby is better by more than a unit
    missed: bool = False  # its answer meets the finest accuracy, but it reported no success


def _first_hits(values: list[float], levels: Vector) -> list[float]:
    reached = np.array(values) <= levels[:, None]
    return [int(row.argmax()) + 1 if row.any() else NEVER for row in reached]


def exact(solver: solvers.Solver, problem: Problem, levels: Vector, budget: int) -> Trial:
    values: list[float] = []

    def objective(x: Vector) -> float:
        if values and (len(values) == budget or values[-1] <= levels[-1]):
            raise Finished
        values.append(float(problem.function(np.array(x))))
        return values[-1]

    with contextlib.suppress(Finished, np.linalg.LinAlgError):
        solver(objective, problem, budget, False)
    return Trial(_first_hits(values, levels))


def with_noise(problem: Problem) -> Function:
    deviation, rng = NOISE * problem.gap, np.random.default_rng(1)
    return lambda x: float(problem.function(np.array(x))) + deviation * rng.normal()


def noisy(solver: solvers.Solver, problem: Problem, levels: Vector, budget: int) -> Trial:
    """Judged by the true value at the point returned."""
    function, calls = with_noise(problem), 0

    def objective(x: Vector) -> float:
        nonlocal calls
        calls += 1
        return function(x)

    final = NEVER
    with contextlib.suppress(np.linalg.LinAlgError):
        final = problem.function(solver(objective, problem, budget, True))
    return Trial([min(calls, budget) if final <= level else NEVER for level in levels])


def _improvable(fit: Fit, x: Vector) -> bool:
    """Whether some point near x is better by more than one statistical unit."""
    level = fit.function(x) - fit.unit
    if level <= fit.minimum:
        return False
    reach = NEIGHBOURHOOD * np.maximum(np.abs(x), np.abs(fit.minimizer))
    if not np.isfinite(level) or (np.abs(x - fit.minimizer) <= reach).all():
        return True
    lower, upper = np.maximum(x - reach, fit.lower), np.minimum(x + reach, fit.upper)
    return fit.function(polish(fit.function, x, lower, upper)) < level


def with_defaults(solver: default_solvers.Solver, fit: Fit, levels: Vector, budget: int) -> Trial:
    """The solver runs to its own stop. A point counts once its rounded value is the best so far."""
    values: list[float] = []
    least = NEVER

    def objective(x: Vector) -> float:
        nonlocal least
        if len(values) == budget:
            raise Finished
        x = np.array(x, dtype=float)
        seen = fit.rounding(fit.function, x) if fit.rounding else fit.function(x)
        if seen <= least and (x.clip(fit.lower, fit.upper) == x).all():
            least = seen
            values.append(fit.function(x) if fit.rounding else seen)
        else:
            values.append(NEVER)
        return seen

    try:
        answer, success = solver(objective, fit, budget)
        final = fit.function(answer)
    except (Finished, np.linalg.LinAlgError):
        success, final = False, next((v for v in reversed(values) if v < NEVER), NEVER)
    false = success and _improvable(fit, answer)
    return Trial(
        _first_hits(values, levels), bool(false), bool(not success and final <= levels[-1])
    )
