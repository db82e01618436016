"""`dfno`: the local solver in SciPy's style."""

import os
import warnings
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import OptimizeResult

from pynagdfo._checks.arrays import Floats
from pynagdfo._checks.scalars import brief, integer_within
from pynagdfo._nag.e04 import local_solve
from pynagdfo._nag.e04.handle import Handle
from pynagdfo._nag.e04.local_callbacks import PythonMonit
from pynagdfo._nag.e04.local_run import LocalRun
from pynagdfo._nag.io.units import STANDARD_OUTPUT
from pynagdfo._nag.options.local_options import (
    FINAL_RADIUS,
    LOCAL_OPTIONS,
    SLOW_RADIUS,
    START_RADIUS,
)
from pynagdfo._nag.options.table import MAX_INTEGER
from pynagdfo._outcomes.codes import BAD_ARGUMENT
from pynagdfo._outcomes.local_endings import STEP_LIMIT
from pynagdfo.optimize import conventions, scaling
from pynagdfo.optimize.conventions import Box, Callback, NagOptions, Seed
from pynagdfo.optimize.evaluations import Evaluations, make_task, open_evaluations
from pynagdfo.optimize.workers import Workers

_BUDGET, _SEED, _FREQUENCY = "DFO Max Objective Calls", "DFO Random Seed", "DFO Monitor Frequency"
_PLAIN_NAMES = {
    "maxfev": _BUDGET,
    "tol": FINAL_RADIUS,
    "radius": START_RADIUS,
    "noisy": "DFO Noisy Problem",
    "noise_level": "DFO Noise Level",
    "target": "DFNO Objective Limit",
    "maximize": "Task",
}
_CALLS_PER_VARIABLE = 500


def dfno(
    fun: Callable[..., object],
    x0: ArrayLike,
    args: object = (),
    bounds: Box | None = None,
    callback: Callable[..., object] | None = None,
    *,
    maxfev: int | None = None,
    maxiter: int | None = None,
    tol: float | None = None,
    radius: float | None = None,
    scale: ArrayLike | None = None,
    noisy: bool | None = None,
    noise_level: float | None = None,
    target: float | None = None,
    maximize: bool | None = None,
    rng: Seed = None,
    disp: bool = False,
    options: NagOptions | None = None,
    workers: Workers = 1,
    history: str | os.PathLike[str] | None = None,
    history_label: str | None = None,
    progress: bool = False,
    jac: object = None,
    hess: object = None,
    hessp: object = None,
    constraints: object = (),
    **nag_options: object,
) -> OptimizeResult:
    """Find a local minimum of `fun(x, *args)` from `x0`, without derivatives.

    It is also a `method` for `scipy.optimize.minimize`.

    Parameters
    ----------
    bounds : Bounds or (min, max) pairs, with None for no bound. Equal bounds fix a variable.
    callback : `callback(intermediate_result)` or `callback(xk)`, called after each improving step.
        It stops the solve by raising StopIteration.
    maxfev, maxiter : The most evaluations (default 500 n) and the most improving steps.
    radius, tol : The first and the last trust-region radius, in units of `scale`. By default the
        first is fitted to `x0` and the box, and the last is 1.25e-6.
    scale : The size of a typical change in each variable, rounded to a power of two. By default
        it is fitted to the box, unless `radius` is given.
    noisy, noise_level : Whether the values are noisy, and by how much if that is known.
    target : Stop at a value better than this.
    rng : Seed or Generator for the random choices of a noisy solve.
    disp : Print the iteration log.
    options : Any NAG options, as a mapping or as strings. They can be keywords too, such as
        `dfo_maximum_slow_steps=0`.
    workers : A number of processes (-1 for all), a map-like callable, an Executor or a
        distributed.Client. The result does not depend on it.
    history, history_label : A CSV file that records each evaluation and is replayed by the next
        call. It is tied to the bounds, and to `x0` and `args` or else to the label.
    progress : Show a progress bar.

    Returns
    -------
    OptimizeResult
        `x`, `fun`, `nfev`, `nit`, `success`, `status` (the IFAIL of `e04jef`, or 99 after
        StopIteration) and `message`; `x_history` and `fun_history` hold all evaluations, and
        `replayed` counts those that came from the history file.
    """
    conventions.refuse_constraints(constraints)
    _warn_of_derivatives(jac=jac, hess=hess, hessp=hessp)
    task, report = make_task(fun, args), Callback(callback)
    start = conventions.vector("x0", x0)
    if not np.isfinite(start).all():
        raise ValueError(f"x0 = {brief(x0)} must be finite.")
    box = conventions.read_bounds(bounds, len(start))
    start = np.clip(start, *box)
    plain = maxfev, tol, radius, noisy, noise_level, target, maximize
    keywords = dict(zip(_PLAIN_NAMES, plain, strict=True)) | nag_options
    with conventions.python_errors():
        chosen = conventions.read_options(LOCAL_OPTIONS, _PLAIN_NAMES, keywords, options)
        handle, units = _scaled_problem(start, box, scale, chosen, disp)
        limit = MAX_INTEGER if maxiter is None else maxiter
        max_steps = integer_within("maxiter", limit, 1, MAX_INTEGER, BAD_ARGUMENT)
        given = handle.options()
        local_solve.check(handle, given)  # before a history file is made
        with open_evaluations(
            task,
            box,
            start,
            maximize=given["Task"] == "MAXIMIZE",
            budget=given[_BUDGET],
            seed=given[_SEED] if given[_SEED] >= 0 else conventions.read_seed(rng),
            workers=workers,
            history=history,
            history_label=history_label,
            progress=progress,
        ) as evaluations:
            return _solve(handle, start, units, evaluations, report, max_steps)


def _warn_of_derivatives(**derivatives: object) -> None:
    for name, value in derivatives.items():
        if value is not None and value is not False:
            warnings.warn(f"dfno uses no derivatives ({name}).", RuntimeWarning, stacklevel=3)


def _scaled_problem(
    start: Floats, box: tuple[Floats, Floats], scale: object, chosen: dict[str, Any], disp: bool
) -> tuple[Handle, Floats]:
    """The handle for x / scale, with defaults that fit the problem, and that scale."""
    radii = (chosen.get(name) for name in (START_RADIUS, FINAL_RADIUS, SLOW_RADIUS))
    first = scaling.first_scales(start, *box, scale, *radii)
    units = np.ones_like(start) if first["scale"] is None else first["scale"]
    with np.errstate(over="ignore", under="ignore"):
        start, lower, upper = start / units, box[0] / units, box[1] / units
    handle = Handle(len(start))
    handle.chosen = {
        "Print File": STANDARD_OUTPUT if disp or "Print Level" in chosen else -1,
        "Infinite Bound Size": np.inf,
        _BUDGET: _CALLS_PER_VARIABLE * len(start),
        **({"DFO Noisy Problem": "YES"} if chosen.get("DFO Noise Level") else {}),
        **chosen,
        START_RADIUS: first["start_radius"],
        FINAL_RADIUS: first["final_radius"],
        SLOW_RADIUS: first["slow_radius"],
    }
    handle.has_objective = True
    handle.define_bounds(len(start), lower, upper)
    return handle, units


def _solve(
    handle: Handle,
    start: Floats,
    units: Floats,
    evaluations: Evaluations,
    report: Callback,
    max_steps: int,
) -> OptimizeResult:
    def monit(_size: int, point: Floats, _inform: int, rinfo: Floats, stats: Floats) -> int:
        steps, calls = int(stats[3]), int(stats[0])
        due = frequency > 0 and steps % frequency == 0
        stop = due and report(evaluations.unscale(point), float(rinfo[0]), steps, calls)
        return -1 if stop or steps >= max_steps else 0

    frequency = int(handle.chosen.get(_FREQUENCY, 1))  # of the callback; maxiter needs every step
    handle.chosen |= {_SEED: evaluations.seed, _FREQUENCY: 1}
    runs: list[LocalRun] = []
    objective, monitor = evaluations.objective(units), PythonMonit(monit)
    ending = local_solve.solve(
        handle, start / units, objective, monitor, runs.append, whole_batches=True
    )
    (run,) = runs
    verdict = conventions.verdict(STEP_LIMIT if run.steps >= max_steps else ending, report)
    fields = verdict | evaluations.results(run.best_point, run.best_value)
    return conventions.as_result(fields | {"nit": run.steps})
