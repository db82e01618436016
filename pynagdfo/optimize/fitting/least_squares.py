"""`dfls`: the local solver for residuals, in the style of SciPy's `least_squares`."""

import os
from collections.abc import Callable, Iterable, Mapping
from typing import Any

from numpy.typing import ArrayLike
from scipy.optimize import OptimizeResult

from pynagdfo._checks.scalars import brief
from pynagdfo._nag.keywords import LOCAL
from pynagdfo.optimize.constraints import AnyConstraints
from pynagdfo.optimize.conventions.arguments import Box, Seed, spread_args
from pynagdfo.optimize.conventions.callback import Callback
from pynagdfo.optimize.conventions.keywords import Keywords, NagOptions
from pynagdfo.optimize.evaluation.rounds import Services
from pynagdfo.optimize.evaluation.task import make_task
from pynagdfo.optimize.fitting.bounds import FitBounds
from pynagdfo.optimize.fitting.problem import NAMES, FitProblem
from pynagdfo.optimize.local_solve import solve
from pynagdfo.optimize.workers.runner import Workers


def dfls(
    fun: Callable[..., object],
    x0: ArrayLike,
    *,
    bounds: FitBounds = None,
    args: object = (),
    kwargs: Mapping[str, Any] | None = None,
    loss: str = "linear",
    f_scale: float = 1.0,
    absolute_sigma: bool = False,
    names: Iterable[str] | None = None,
    constraints: AnyConstraints = (),
    response_bounds: Box | None = None,
    ctol: float | None = None,
    callback: Callable[..., object] | None = None,
    maxfev: float | None = None,
    maxiter: float | None = None,
    tol: float | None = None,
    radius: float | None = None,
    scale: ArrayLike | None = None,
    noisy: bool | None = None,
    noise_level: float | None = None,
    target: float | None = None,
    rng: Seed = None,
    disp: bool = False,
    verbose: int = 0,
    options: NagOptions | None = None,
    workers: Workers | None = 1,
    history: str | os.PathLike[str] | None = None,
    history_label: str | None = None,
    progress: bool = False,
    batch: int | None = None,
    vectorized: bool = False,
    nres: int | None = None,
    **nag_options: object,
) -> OptimizeResult:
    """Minimize half the sum of the squares of ``fun(x, *args, **kwargs)``, without derivatives.

    It takes the place of SciPy's ``least_squares``, and also gives the standard errors.

    Parameters
    ----------
    fun : callable
        Returns the residuals, in any shape; a complex one counts as two. One NaN or infinity
        means that the evaluation failed.
    x0 : array_like
        The start, in the parameters' own units. It is moved into the bounds if need be.
    bounds : Bounds or (lb, ub), optional
        As for ``least_squares``. Equal bounds fix a parameter. A (min, max) pair for each
        parameter works too, where it cannot be taken for (lb, ub).
    args, kwargs : tuple and dict, optional
        Further arguments of `fun`.
    loss : {"linear", "soft_l1", "huber", "cauchy", "arctan"}, optional
        All but the first give less weight to residuals beyond `f_scale`, as in SciPy.
    f_scale : float, optional
        The size of residual from which a point counts as an outlier.
    absolute_sigma : bool, optional
        Whether each residual is already divided by its known standard deviation. If not, the
        errors are scaled by the scatter that is left.
    names : sequence of str, optional
        The parameters' names, for the table and the warnings.
    constraints, ctol, callback, maxfev, maxiter, tol, radius, scale, noisy, noise_level, rng
        As for ``dfno``. `maxfev` includes the evaluations that the standard errors take.
    response_bounds : Bounds or sequence of (min, max), optional
        The limits of further outputs, which `fun` returns after the residuals, in one real vector.
    target : float, optional
        Stop at a cost below this.
    disp, progress, options, workers, history, history_label, batch
        As for ``dfno``.
    verbose : {0, 1, 2}, optional
        1 prints the result, and 2 also the iteration log.
    vectorized : bool, optional
        Call `fun` once for a round of S points, with `x` of shape (n, S), to get shape (m, S).
    nres : int, optional
        The number of residuals. Only a compiled `fun` needs it.
    **nag_options
        NAG options, and SciPy's names such as ``max_nfev``, ``xtol`` and ``x_scale``.

    Returns
    -------
    OptimizeResult
        It prints as a table. `x`, `fun` (the residuals), `cost`, `jac`, `grad`, `optimality` and
        `active_mask` are as from ``least_squares``. `success`, `status`, `message`, `nfev` and the
        other fields of ``dfno`` are there too. `cov` and `stderr` are the covariance and the
        standard errors of `x`, `rank` is that of `jac`, and `dof` is the number of residuals less
        the rank. The error is infinite for a parameter that the data do not determine, and NaN
        for one on a bound.

    Warns
    -----
    OptimizeWarning
        If the data do not determine a parameter.

    Examples
    --------
    >>> fit = dfls(lambda p: [p[0] - 1.0, p[0] + p[1] - 3.1, p[0] + 2 * p[1] - 4.9], [1, 1])
    >>> fit.x.round(2).tolist(), fit.stderr.round(2).tolist()
    ([1.05, 1.95], [0.11, 0.09])
    """
    if verbose not in (0, 1, 2):
        raise ValueError(f"verbose = {brief(verbose)} must be 0, 1 or 2.")
    report = Callback(callback)
    named: dict[str, object] = {"maxfev": maxfev, "maxiter": maxiter, "batch": batch, "rng": rng}
    named |= {"tol": tol, "radius": radius, "scale": scale, "disp": disp or verbose == 2}
    named |= {"noisy": noisy, "noise_level": noise_level, "target": target, "nres": nres}
    named |= {"loss": loss, "f_scale": f_scale, "absolute_sigma": absolute_sigma, "names": names}
    named |= {"constraints": constraints, "response_bounds": response_bounds, "ctol": ctol}
    chosen = {name: value for name, value in nag_options.items() if value is not None}
    keys = Keywords(LOCAL, NAMES, named, chosen, options)
    problem = FitProblem(x0, bounds, keys)
    task = make_task(fun, spread_args(fun, args), vectorized, problem.outline.form, kwargs)
    services = Services(1 if workers is None else workers, history, history_label, progress)
    result = solve(task, problem, keys, services, report)
    if verbose:
        print(result)
    return result
