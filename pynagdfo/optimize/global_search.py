"""`mcs`: the global solver in SciPy's style."""

import contextlib
import os
from collections.abc import Callable, Iterable
from functools import partial
from typing import Any

from numpy.typing import ArrayLike
from scipy.optimize import OptimizeResult

from pynagdfo._checks.arrays import Floats
from pynagdfo._global.settings import Status
from pynagdfo._nag.keywords import GLOBAL
from pynagdfo.optimize.constraints import AnyConstraints
from pynagdfo.optimize.conventions import results
from pynagdfo.optimize.conventions.arguments import Box, Seed, spread_args
from pynagdfo.optimize.conventions.callback import Callback
from pynagdfo.optimize.conventions.callers import scipy_method
from pynagdfo.optimize.conventions.keywords import Keywords, NagOptions
from pynagdfo.optimize.evaluation.rounds import Rounds, Services
from pynagdfo.optimize.evaluation.task import make_task
from pynagdfo.optimize.global_problem import NAMES, GlobalProblem, read_global_problem
from pynagdfo.optimize.sweeps import SweepWatch
from pynagdfo.optimize.workers.runner import Workers


@scipy_method(second="bounds")
def mcs(
    fun: Callable[..., object],
    bounds: Box,
    args: object = (),
    callback: Callable[..., object] | None = None,
    *,
    maxfev: float | None = None,
    target: float | None = None,
    maximize: bool | None = None,
    static_limit: int | None = None,
    local_searches: bool | None = None,
    init: str | Iterable[ArrayLike] = "boundary",
    rng: Seed = None,
    disp: bool = False,
    options: NagOptions | None = None,
    workers: Workers = 1,
    history: str | os.PathLike[str] | None = None,
    history_label: str | None = None,
    progress: bool = False,
    constraints: AnyConstraints = (),
    batch: int | None = None,
    vectorized: bool = False,
    maxiter: float | None = None,
    x0: ArrayLike | None = None,
    response_bounds: Box | None = None,
    ctol: float | None = None,
    **nag_options: object,
) -> OptimizeResult:
    """Find the global minimum of ``fun(x, *args)`` in a box, by multilevel coordinate search.

    It also serves as the `method` of SciPy's ``minimize`` and ``minimize_scalar``, and as the
    `optimizer` of ``scipy.stats.fit``.

    Parameters
    ----------
    fun : callable
        Returns one real number; NaN or infinity means that the evaluation failed. It may be a
        ``LowLevelCallable``, a Numba ``cfunc`` or a ctypes function.
    bounds : Bounds or sequence of (min, max)
        None stands for no bound, and equal bounds fix a variable.
    args : tuple or list, optional
        Further arguments of `fun`.
    callback : callable, optional
        ``callback(intermediate_result)`` or ``callback(xk)``, called after each sweep through the
        boxes. It stops the search by raising StopIteration or returning True.
    maxfev : int, optional
        The most evaluations. The default is the larger of 1000 n and 100 n².
    target : float, optional
        Search until this value is reached, to a relative error of 1e-4.
    maximize : bool, optional
        Look for a maximum.
    static_limit : int, optional
        Stop after this many sweeps without improvement. By default the search stops when further
        sweeps are unlikely to find a better minimum.
    local_searches : bool, optional
        Whether to refine candidate minima, as is the default.
    init : str or sequence of array_like, optional
        The first values of each variable: "boundary", "interior", "linesearch" or "random"; or for
        each variable three or more ascending values, of which the middle one is tried first.
    rng : int or Generator, optional
        The seed for ``init="random"``.
    disp, progress : bool, optional
        Print a line after each sweep; show a progress bar.
    options : mapping or sequence of str, optional
        Any NAG options.
    workers : int, callable, Executor or distributed.Client, optional
        Where to evaluate: on that many processes (-1 for all cores), through a map-like callable,
        on an executor or on a Dask cluster. The result does not depend on it.
    history : str or path-like, optional
        A CSV file that records each evaluation, and from which the next call resumes.
    history_label : str, optional
        Names the problem of that file, in place of a check of `bounds` and `args`.
    constraints, response_bounds, ctol
        As for ``dfno``. A feasible point ranks above every infeasible one.
    batch : int, optional
        Choose about this many points for each round. Set it to the number of workers.
    vectorized : bool, optional
        Call `fun` once for a round of S points, with `x` of shape (n, S), to get S values.
    maxiter : int, optional
        The most sweeps.
    x0 : array_like, optional
        A guess, which is evaluated first. The whole box is still searched.
    **nag_options
        NAG options such as ``splits_limit=40``, and SciPy's names such as ``maxfun``, ``f_min``,
        ``f_min_rtol`` and ``seed``.

    Returns
    -------
    OptimizeResult
        With `x`, `fun`, `nfev`, `nit` (sweeps), `success`, `message` and `status`, which is the
        IFAIL of ``e05jbf`` or 99 after a stop by `callback`. The rows of `xl` are the local minima
        found, best first, and `funl` has their values. `x_history` and `fun_history` hold all
        evaluations. `replayed` counts those that the history file answered, and `recalled` the
        other rows of it that the search started from. With two variables, `boxes` holds the lower
        and the upper corner of each box. With constraints, `constr`, `maxcv` and `multipliers`
        are as from ``dfno``.

    Notes
    -----
    An exception from `fun` or `callback`, or Ctrl-C, passes through. Its attribute
    ``partial_result`` holds the result so far.
    """
    report = Callback(callback, true_stops=True)
    named: dict[str, object] = {"maxfev": maxfev, "maxiter": maxiter, "batch": batch, "rng": rng}
    named |= {"static_limit": static_limit, "local_searches": local_searches, "target": target}
    named |= {"maximize": maximize, "disp": disp, "constraints": constraints}
    named |= {"response_bounds": response_bounds, "ctol": ctol}
    keys = Keywords(GLOBAL, NAMES, named, nag_options, options)
    problem = read_global_problem(bounds, x0, init, keys)
    task = make_task(fun, spread_args(fun, args), vectorized, problem.outline.form)
    services = Services(workers, history, history_label, progress)
    with contextlib.ExitStack() as stack:
        return _search(problem, keys, Rounds(task, problem.outline, services, stack), report)


def _search(
    problem: GlobalProblem, keys: Keywords, rounds: Rounds, report: Callback
) -> OptimizeResult:
    def print_and_report(point: Floats, value: float, sweeps: int, calls: int) -> bool:
        print(f"sweep {sweeps:5d}  evaluations {calls:7d}  best {value:.8g}")
        return report(point, value, sweeps, calls)

    def result(verdict: dict[str, Any]) -> OptimizeResult:
        merit = None if problem.constraints is None else problem.constraints.merit
        fields = rounds.fields((search.best_point, search.best_value, search.best_outputs), merit)
        if watch is not None and watch.halted:
            fields["nit"] = watch.sweeps
        return problem.result(search, verdict, fields)

    disp, watch = keys.flag("disp"), None
    on_sweep = print_and_report if disp else None if report.function is None else report
    if on_sweep is not None or problem.max_sweeps is not None:
        watch = SweepWatch(len(problem.box[0]), on_sweep, problem.max_sweeps)
    recalled = rounds.resume(partial(problem.rehearse, rounds.seed))
    search = problem.search(rounds.seed, rounds.trace, recalled, watch)
    report.more_fields = partial(problem.step_fields, search)
    try:
        status = search.run()
    except BaseException as error:
        results.attach_partial(error, result)
        raise
    ending = problem.ending(Status.OUT_OF_MEMORY if rounds.trace.out_of_memory else status)
    outcome = result(results.verdict(ending, keys.spellings, report.reason))
    if disp:
        print(outcome["message"])
    return outcome
