"""`dfno`: the local solver in SciPy's style."""

import os
from collections.abc import Callable

from numpy.typing import ArrayLike
from scipy.optimize import OptimizeResult

from pynagdfo._nag.keywords import LOCAL
from pynagdfo.optimize.constraints import AnyConstraints
from pynagdfo.optimize.conventions.arguments import Box, Seed
from pynagdfo.optimize.conventions.callback import Callback
from pynagdfo.optimize.conventions.callers import scipy_method
from pynagdfo.optimize.conventions.keywords import Keywords, NagOptions
from pynagdfo.optimize.evaluation.rounds import Services
from pynagdfo.optimize.evaluation.task import make_task
from pynagdfo.optimize.local_problem import NAMES, LocalProblem
from pynagdfo.optimize.local_solve import solve
from pynagdfo.optimize.workers.runner import Workers


@scipy_method(second="x0")
def dfno(
    fun: Callable[..., object],
    x0: ArrayLike,
    args: object = (),
    bounds: Box | None = None,
    callback: Callable[..., object] | None = None,
    *,
    maxfev: float | None = None,
    maxiter: float | None = None,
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
    constraints: AnyConstraints = (),
    batch: int | None = None,
    vectorized: bool = False,
    response_bounds: Box | None = None,
    ctol: float | None = None,
    **nag_options: object,
) -> OptimizeResult:
    """Find a local minimum of ``fun(x, *args)`` from `x0`, without derivatives.

    It also serves as the `method` of SciPy's ``minimize`` and ``minimize_scalar``.

    Parameters
    ----------
    fun : callable
        Returns one real number; NaN or infinity means that the evaluation failed. It may be a
        ``LowLevelCallable``, a Numba ``cfunc`` or a ctypes function.
    x0 : array_like
        The start, in the variables' own units. It is moved into the bounds if need be.
    args : tuple, optional
        Further arguments of `fun`.
    bounds : Bounds or sequence of (min, max), optional
        None stands for no bound, and equal bounds fix a variable.
    callback : callable, optional
        ``callback(intermediate_result)`` or ``callback(xk)``, called after each improving step.
        It stops the solve by raising StopIteration.
    maxfev, maxiter : int, optional
        The most evaluations (500 n by default) and the most improving steps.
    tol, radius : float, optional
        The last and the first length of a step, in units of `scale`. With ``tol=0`` the solve
        goes on until rounding stops it.
    scale : array_like or bool, optional
        The size of a typical change in each variable. True takes it from the bounds. If neither
        `scale` nor `radius` is given, the solver starts from the sizes in `x0`.
    noisy : bool, optional
        Whether two evaluations at one point can differ.
    noise_level : float, optional
        The size of that noise, if it is known. It implies `noisy`.
    target : float, optional
        Stop at a value better than this.
    maximize : bool, optional
        Look for a maximum.
    rng : int or Generator, optional
        The seed for the solver's random choices.
    disp, progress : bool, optional
        Print the iteration log; show a progress bar.
    options : mapping or sequence of str, optional
        Any NAG options.
    workers : int, callable, Executor or distributed.Client, optional
        Where to evaluate: on that many processes (-1 for all cores), through a map-like callable,
        on an executor or on a Dask cluster. The result does not depend on it.
    history : str or path-like, optional
        A CSV file that records each evaluation, and from which the next call resumes.
    history_label : str, optional
        Names the problem of that file, in place of a check of `x0`, `bounds` and `args`.
    jac, hess, hessp
        For ``minimize``. Derivatives are not used.
    constraints : LinearConstraint, NonlinearConstraint or dict, or a sequence of them, optional
        As for ``minimize``. Linear ones hold at every evaluated point, and nonlinear ones at a
        success. At each point `fun` and then each constraint function is called once.
    batch : int, optional
        Choose about this many points for each round. Set it to the number of workers.
    vectorized : bool, optional
        Call `fun` once for a round of S points, with `x` of shape (n, S), to get S values.
    response_bounds : Bounds or sequence of (min, max), optional
        For one simulation that gives everything: `fun` returns the objective and then the
        responses, and these are the limits of the responses.
    ctol : float, optional
        By how much a nonlinear constraint may be broken, as a share of its change when the
        variables move by their own size.
    **nag_options
        NAG options such as ``dfo_maximum_slow_steps=0``, and SciPy's names such as ``maxfun``,
        ``f_target``, ``seed``, ``initial_tr_radius`` and ``final_tr_radius``.

    Returns
    -------
    OptimizeResult
        With `x`, `fun`, `nfev`, `nit`, `success`, `message` and `status`, which is the IFAIL of
        ``e04jef`` or 99 after StopIteration. `scale` holds the scales that were used, and
        `x_history` and `fun_history` all evaluations. `replayed` counts those that the history
        file answered, and `recalled` the other rows of it that the solver started from. With
        constraints, `constr` has their values, `maxcv` the largest violation, and `multipliers`
        the change of `fun` for each unit by which a limit is raised.

    Notes
    -----
    An exception from `fun` or `callback`, or Ctrl-C, passes through. Its attribute
    ``partial_result`` holds the result so far.
    """
    report = Callback(callback)
    named: dict[str, object] = {"maxfev": maxfev, "maxiter": maxiter, "batch": batch, "rng": rng}
    named |= {"tol": tol, "radius": radius, "scale": scale, "target": target, "disp": disp}
    named |= {"noisy": noisy, "noise_level": noise_level, "maximize": maximize}
    named |= {"jac": jac, "hess": hess, "hessp": hessp, "constraints": constraints}
    named |= {"response_bounds": response_bounds, "ctol": ctol}
    keys = Keywords(LOCAL, NAMES, named, nag_options, options)
    problem = LocalProblem(x0, bounds, keys)
    args = args if isinstance(args, tuple) else (args,)
    task = make_task(fun, args, vectorized, problem.outline.form)
    services = Services(workers, history, history_label, progress)
    return solve(task, problem, keys, services, report)
