"""The picture of a fit: data, model and residuals."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from pynagdfo._checks.arrays import Floats
from pynagdfo.optimize.conventions.arguments import read_start
from pynagdfo.optimize.extras import require
from pynagdfo.optimize.fitting.curves import Model, difference, read_data

_BAND = 1.96  # standard errors that hold 95% of a normal distribution


def plot_fit(
    f: Model,
    xdata: Any,
    ydata: ArrayLike,
    popt: ArrayLike | Mapping[str, Any],
    pcov: ArrayLike | None = None,
    *,
    sigma: ArrayLike | None = None,
    points: int | None = 400,
    axes: Any = None,
) -> Any:
    """Draw the data with the fitted model, and the residuals below.

    Parameters
    ----------
    f, xdata, ydata, sigma
        As for ``curve_fit``. Data that do not lie along one real axis are drawn against their
        index. Points with NaN are left out.
    popt : array_like or OptimizeResult
        The fitted parameters, or a result of ``dfls``, which brings its covariance.
    pcov : array_like, optional
        Their covariance, for a 95% confidence band. That calls `f` twice more for each parameter.
    points : int or None, optional
        How many points the curve has. With None, `f` is called with `xdata` only.
    axes : pair of Matplotlib axes, optional
        Where to draw the fit and the residuals.

    Returns
    -------
    tuple
        Those two axes.
    """
    if isinstance(popt, Mapping):
        popt, pcov = popt["x"], popt.get("cov") if pcov is None else pcov
    parameters = read_start(popt, name="popt")
    if pcov is not None and np.shape(pcov) != (len(parameters),) * 2:
        raise ValueError(
            f"pcov has the shape {np.shape(pcov)}, but popt has {len(parameters)} numbers."
        )
    xdata, y, errors = read_data(xdata, ydata, sigma, False, "omit")
    residuals = -difference(f(xdata, *parameters), y).ravel()
    if residuals.dtype.kind == "c" or residuals.size != y.size:
        raise ValueError("plot_fit draws one real value for each point. Draw each part by itself.")
    if errors is not None:
        errors = np.abs(errors.ravel()) if errors.shape == y.shape else np.sqrt(errors.diagonal())
    along = y.ndim == 1 and np.shape(xdata) == y.shape and np.asarray(xdata).dtype.kind in "fiu"
    x = np.asarray(xdata if along else range(y.size), float)
    top, bottom = _new_axes() if axes is None else axes
    marks = {"fmt": "o", "ms": 3.5, "color": "0.2", "ecolor": "0.6", "elinewidth": 1}
    top.errorbar(x, y.ravel(), errors, label="data", **marks)
    bottom.axhline(0, color="tab:red", lw=1)
    bottom.errorbar(x, residuals, errors, **marks)
    grid = _grid(x, points) if along and points else None

    def model(parameters: Floats) -> Floats:
        values = f(xdata, *parameters) if grid is None else f(grid, *parameters)
        return np.ravel(np.zeros(y.shape if grid is None else grid.shape) + np.asarray(values))

    _draw_model(top, x if grid is None else grid, model, parameters, pcov)
    top.legend(frameon=False)
    bottom.set(xlabel="x" if along else "index", ylabel="data - model")
    return top, bottom


def _new_axes() -> Any:
    pyplot = require("matplotlib.pyplot", "plot", "Plotting")
    return pyplot.subplots(2, sharex=True, height_ratios=[3, 1], layout="constrained")[1]


def _grid(x: Floats, points: int) -> Floats:
    """Even steps, and the data's own places, which may crowd where the model changes fast."""
    own = np.interp(np.linspace(0, 1, points // 2), np.linspace(0, 1, len(x)), np.sort(x))
    return np.union1d(np.linspace(x.min(), x.max(), points - points // 2), own)


def _draw_model(ax: Any, x: Floats, model: Model, parameters: Floats, pcov: Any) -> None:
    order = np.argsort(x)
    curve = model(parameters)[order]
    ax.plot(x[order], curve, color="tab:red", zorder=3, label="model")
    if pcov is None:
        return
    matrix = np.asarray(pcov, float)
    errors = np.sqrt(matrix.diagonal())
    free = np.flatnonzero(errors > 0)
    if not len(free) or np.isinf(errors).any():
        return
    # Steps of a tenth of an error stay linear, and still show through a model's rounding.
    steps = np.diag(np.nan_to_num(errors) / 10)[free]
    slopes = np.array([5 * (model(parameters + h) - model(parameters - h)) for h in steps])
    correlations = matrix[np.ix_(free, free)] / errors[free] / errors[free, None]
    half = _BAND * np.sqrt(np.abs((slopes * (correlations @ slopes)).sum(axis=0)))[order]
    style = {"color": "tab:red", "alpha": 0.25, "lw": 0, "label": "95% confidence"}
    ax.fill_between(x[order], curve - half, curve + half, **style)
