"""`curve_fit`: from a model, data and their errors to the residuals that `dfls` minimizes."""

import contextlib
import inspect
from collections.abc import Callable
from typing import Any, Literal, overload

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.linalg import LinAlgError, cholesky, solve_triangular
from scipy.optimize import Bounds, OptimizeResult

from pynagdfo._checks.arrays import Floats
from pynagdfo._checks.scalars import brief
from pynagdfo.optimize.conventions.arguments import read_start
from pynagdfo.optimize.conventions.wording import warn
from pynagdfo.optimize.fitting.bounds import FitBounds, read_fit_bounds
from pynagdfo.optimize.fitting.least_squares import dfls

Model = Callable[..., Any]
Array = NDArray[Any]
Full = tuple[Floats, Floats, OptimizeResult, str, int]

_CONVERGED = 1  # MINPACK's first flag of success
_POSITIONAL = inspect.Parameter.POSITIONAL_ONLY, inspect.Parameter.POSITIONAL_OR_KEYWORD


@overload
def curve_fit(
    f: Model,
    xdata: Any,
    ydata: ArrayLike,
    *more: Any,
    full_output: Literal[False] = False,
    **keywords: Any,
) -> tuple[Floats, Floats]: ...
@overload
def curve_fit(
    f: Model, xdata: Any, ydata: ArrayLike, *more: Any, full_output: Literal[True], **keywords: Any
) -> Full: ...
def curve_fit(  # type: ignore[misc]
    f: Model,
    xdata: Any,
    ydata: ArrayLike,
    p0: ArrayLike | None = None,
    sigma: ArrayLike | None = None,
    absolute_sigma: bool = False,
    check_finite: bool | None = None,
    bounds: FitBounds = (-np.inf, np.inf),
    method: str | None = None,
    jac: object = None,
    *,
    full_output: bool = False,
    nan_policy: str | None = None,
    **keywords: Any,
) -> tuple[Floats, Floats] | Full:
    """Fit ``f(xdata, *parameters)`` to `ydata`, as SciPy's ``curve_fit`` does.

    Parameters
    ----------
    f : callable
        The model. It returns an array like `ydata`, in which a NaN means that it failed.
    xdata : array_like or any object
        The first argument of `f`.
    ydata : array_like
        The measurements, real or complex. Masked ones are left out.
    p0 : array_like, optional
        A guess, in the parameters' own units. The default is 1, or a value within the bounds,
        for each argument of `f` after the first.
    sigma : float or array_like, optional
        The standard deviations of `ydata`, or their covariance matrix.
    absolute_sigma : bool, optional
        Whether `sigma` has the true size. If not, it is scaled to the scatter that is left.
    check_finite : bool, optional
        Whether to refuse NaN and infinity in the data; the default, unless `nan_policy` is given.
    bounds : Bounds or (lb, ub), optional
        Equal bounds fix a parameter.
    method, jac
        Not used, with a warning.
    full_output : bool, optional
        Also return `infodict`, `mesg` and `ier`.
    nan_policy : {"raise", "omit"}, optional
        What to do with points at which the data hold NaN.
    **keywords
        As for ``dfls``, such as `loss`, `constraints`, `maxfev`, `noisy`, `workers` and `history`.

    Returns
    -------
    popt, pcov : ndarray
        The parameters and their covariance. The variance is infinite for a parameter that the
        data do not determine, and NaN for one on a bound.
    infodict : OptimizeResult
        With `full_output`: the result of ``dfls``, which prints as a table. It also has `fvec`,
        the weighted residuals.
    mesg, ier : str and int
        With `full_output`: the message, and 1.

    Raises
    ------
    RuntimeError
        If the fit is no success. Its attribute ``partial_result`` holds the result of ``dfls``.
    """
    if not callable(f):
        raise TypeError(f"f = {brief(f)} must be callable.")
    for name in keywords.keys() & {"args", "kwargs", "nres", "response_bounds"}:
        raise ValueError(f"{name} is not a keyword of curve_fit. Call dfls, which has it.")
    if keywords.get("maxfev") == 0:  # MINPACK's way of asking for the default
        del keywords["maxfev"]
    start, box, names = _read_parameters(f, p0, bounds)
    xdata, y, errors = read_data(xdata, ydata, sigma, check_finite, nan_policy)
    keywords |= {"bounds": box, "absolute_sigma": absolute_sigma, "method": method, "jac": jac}
    keywords.setdefault("names", names)
    fit = dfls(_residuals, start, args=(f, xdata, y, *_weights(errors, y)), **keywords)
    if not fit.success:
        error = RuntimeError(f"Optimal parameters not found: {fit.message}")
        vars(error)["partial_result"] = fit
        raise error
    if not (fit["dof"] or absolute_sigma or fit["undetermined"]):
        warn("Covariance of the parameters could not be estimated: the model meets every point.")
    fit["fvec"] = fit.fun
    return (fit.x, fit["cov"], fit, fit.message, _CONVERGED) if full_output else (fit.x, fit["cov"])


def _residuals(
    parameters: Floats, f: Model, xdata: Any, y: Array, weights: Floats | None, root: Floats | None
) -> Array:
    """A vectorized model gets each parameter as a column, which broadcasts against the data."""
    rounds = parameters.shape[1:]
    if rounds:
        parameters = parameters.reshape(*parameters.shape, *[1] * y.ndim)
    residuals = difference(f(xdata, *parameters), y, rounds)
    if weights is not None:
        residuals *= weights
    if rounds:
        residuals = residuals.reshape(*rounds, -1).T
    if root is None:
        return residuals
    flat = residuals.reshape(y.size, *rounds)
    return solve_triangular(root, flat, lower=True, check_finite=False)


def difference(reply: Any, y: Array, rounds: tuple[int, ...] = ()) -> Array:
    """The model less the data. Broadcasting must not pair every value with every measurement."""
    values = np.ma.filled(reply, np.nan) if np.ma.isMaskedArray(reply) else np.asarray(reply)
    with contextlib.suppress(TypeError, ValueError):
        residuals: Array = values - y
        if residuals.size == y.size * (rounds or (1,))[0] or y.size == 1:
            return residuals
    raise ValueError(
        f"f returned {brief(reply)}, of shape {values.shape}, but it must return a number for "
        f"each element of ydata, whose shape is {y.shape}."
    )


def _read_parameters(
    f: Model, p0: ArrayLike | None, bounds: FitBounds
) -> tuple[Floats, Bounds, list[str] | None]:
    names: list[str] = []
    with contextlib.suppress(TypeError, ValueError):  # not every callable has a signature
        given = inspect.signature(f).parameters.values()
        names = [item.name for item in given if item.kind in _POSITIONAL][1:]
    if p0 is None and not names:
        raise ValueError(
            "p0 is needed, as the arguments of f do not show how many parameters it has."
        )
    start = None if p0 is None else read_start(p0, name="p0")
    lower, upper = read_fit_bounds(bounds, len(names) if start is None else len(start), start)
    if start is None:
        low, high = np.isfinite(lower), np.isfinite(upper)
        start = np.where(low, lower + 1, np.where(high, upper - 1, 1))
        start[low & high] = lower[low & high] / 2 + upper[low & high] / 2
    names += [f"p[{i}]" for i in range(len(names), len(start))]
    return start, Bounds(lower, upper), names[: len(start)]


def _numbers(name: str, given: Any) -> Array:
    try:
        array = np.asarray(given)
        return array.astype(complex if array.dtype.kind == "c" else float, copy=False)
    except (TypeError, ValueError):
        raise ValueError(f"{name} = {brief(given)} must be an array of numbers.") from None


def read_data(
    xdata: Any, ydata: Any, sigma: Any, check_finite: bool | None, nan_policy: str | None
) -> tuple[Any, Array, Floats | None]:
    """Without the points that are left out. The errors are like the data, or a square matrix."""
    if nan_policy not in (None, "raise", "omit"):
        raise ValueError(f"nan_policy = {brief(nan_policy)} must be None, 'raise' or 'omit'.")
    y = np.atleast_1d(_numbers("ydata", ydata))
    gaps, errors = np.ma.getmask(ydata), None if sigma is None else _read_sigma(sigma, y)
    if isinstance(xdata, list | tuple | np.ndarray):
        gaps, xdata = gaps | _over_points(np.ma.getmask(xdata), y), _numbers("xdata", xdata)
    if nan_policy == "omit" and not check_finite:
        gaps = gaps | np.isnan(y)
        with contextlib.suppress(TypeError, ValueError):  # xdata can be any object
            gaps = gaps | _over_points(np.isnan(np.asarray(xdata, float)), y)
    if gaps.any():
        xdata, y, errors = _kept(~gaps, np.asarray(xdata), y, errors)
    if not y.size:
        raise ValueError("ydata must not be empty.")
    if check_finite or (check_finite is None and nan_policy is None) or nan_policy == "raise":
        for name, array in ("xdata", xdata), ("ydata", y):
            if isinstance(array, np.ndarray) and not np.isfinite(array).all():
                raise ValueError(
                    f"{name} must not contain infs or NaNs. nan_policy='omit' leaves out the NaNs."
                )
    return xdata, y, errors


def _over_points(flags: Any, y: Array) -> Any:
    """For each measurement, whether any of its predictors is flagged."""
    matches = flags.shape[-y.ndim :] == y.shape
    return flags.reshape(-1, *y.shape).any(axis=0) if matches and y.size else np.False_


def _kept(keep: Array, x: Array, y: Array, errors: Floats | None) -> tuple[Array, Array, Any]:
    if x.shape[-y.ndim :] != y.shape:
        raise ValueError(
            f"Points cannot be left out, as the shape {x.shape} of xdata does not end in the "
            f"shape {y.shape} of ydata."
        )
    if errors is not None:
        errors = errors[keep] if errors.shape == y.shape else errors[keep.ravel()][:, keep.ravel()]
    return x[..., keep], y[keep], errors


def _read_sigma(sigma: Any, y: Array) -> Floats:
    errors = _numbers("sigma", sigma)
    if errors.dtype.kind == "c" or not (
        errors.size == 1 or errors.shape in (y.shape, (y.size,), (y.size,) * 2)
    ):
        raise ValueError(
            f"sigma = {brief(sigma)} must be real: one number, an array of the shape {y.shape} of "
            f"ydata, or a covariance matrix of the shape {(y.size, y.size)}."
        )
    if errors.size == 1:
        return np.full(y.shape, errors.item())
    return errors.reshape(y.shape) if errors.size == y.size else errors


def _weights(errors: Floats | None, y: Array) -> tuple[Floats | None, Floats | None]:
    """A factor for each residual, or the lower Cholesky factor of their covariance."""
    if errors is None:
        return None, None
    if errors.shape != y.shape:
        try:
            return None, cholesky(errors, lower=True)
        except (LinAlgError, ValueError):
            raise ValueError(
                "sigma, as a covariance, must be finite and positive definite."
            ) from None
    if len(bad := np.flatnonzero(~(np.abs(errors) > 0))):
        raise ValueError(
            f"sigma is {errors.flat[bad[0]]} for point {bad[0]}, but must be positive. "
            "Use infinity to give a point no weight."
        )
    return 1 / errors, None
