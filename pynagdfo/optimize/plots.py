"""Matplotlib pictures of a solve."""

import os
from typing import Any

import numpy as np
from scipy.optimize import OptimizeResult

from pynagdfo._checks.scalars import brief
from pynagdfo.optimize.extras import require
from pynagdfo.optimize.history.format import read_history

_NEGLIGIBLE = 1e-6  # of the first violation; a history does not hold the tolerances
_LOG_SPAN = 1e3  # positive values that span more than this factor get a logarithmic axis


def _axes(ax: Any) -> Any:
    if ax is not None:
        return ax
    return require("matplotlib.pyplot", "plot", "Plotting").subplots(layout="constrained")[1]


def plot_history(
    source: OptimizeResult | str | os.PathLike[str], ax: Any = None, **style: Any
) -> Any:
    """Draw the best value so far against the evaluations, and return the Matplotlib axes.

    `source` is a result of `dfno`, `dfls` or `mcs`, or the path of a history file. Points that
    break a constraint do not count. Other keywords, such as `label`, go to the line.
    """
    if isinstance(source, str | os.PathLike):
        recorded = read_history(source)
        values, maximize, violations = recorded.fun, recorded.maximize, recorded.violation
    elif isinstance(source, dict) and "fun_history" in source:
        values, maximize = source["fun_history"], source["maximize"]
        violations = source.get("maxcv_history")
    else:
        raise TypeError(f"source = {brief(source)} must be the result of a solve, or a path.")
    counted = np.isfinite(values)
    if violations is not None:
        first = violations[violations > 0][:1].sum()
        accepted = source["maxcv"] if isinstance(source, dict) and source["success"] else 0
        counted &= violations <= max(_NEGLIGIBLE * first, accepted)
    best = (np.fmax if maximize else np.fmin).accumulate(np.where(counted, values, np.nan))
    ax = _axes(ax)
    ax.plot(np.arange(1, len(best) + 1), best, **{"drawstyle": "steps-post", **style})
    ax.set(xlabel="evaluations", ylabel="best value")
    positive = best[best > 0]
    if not (best < 0).any() and positive.size and positive.max() / _LOG_SPAN > positive.min():
        ax.set_yscale("log")
    if "label" in style:
        ax.legend()
    return ax


def plot_boxes(result: OptimizeResult, ax: Any = None) -> Any:
    """Draw the boxes, points and minima of `mcs` in two variables; return the Matplotlib axes."""
    if not (isinstance(result, dict) and "boxes" in result):
        raise ValueError("result must come from mcs, on a problem with two variables.")
    collections = require("matplotlib.collections", "plot", "Plotting")
    ax = _axes(ax)
    points, values = result["x_history"], result["fun_history"]
    # An infinite side is cut off at the farthest finite corner or point.
    known = np.vstack([result["boxes"].reshape(-1, 2), points, result["x"]])
    known = np.where(np.isfinite(known), known, np.nan)
    boxes = np.clip(result["boxes"], np.nanmin(known, axis=0), np.nanmax(known, axis=0))
    outlines = [[(a, b), (c, b), (c, d), (a, d)] for (a, b), (c, d) in boxes]
    ax.add_collection(
        collections.PolyCollection(outlines, facecolors="none", edgecolors="0.7", linewidths=0.6)
    )
    dots = ax.scatter(*points.T, c=values, s=14, zorder=2, label="evaluations")
    ax.figure.colorbar(dots, ax=ax, label="objective")
    ax.plot(*result["xl"].T, "o", ms=11, mfc="none", mec="tab:red", mew=1.5, label="local minima")
    ax.plot(*result["x"], "*", ms=10, color="tab:red", label="best")
    ax.set(xlabel="x[0]", ylabel="x[1]")
    ax.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=3, frameon=False)
    return ax
