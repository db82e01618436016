"""Least-squares solvers with their defaults. Each gets only the budget and word of noise."""

from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np
from fit_models import Curve
from problems import Vector
from residual_problems import Squares
from scipy import optimize

import pynagdfo


class Answer(NamedTuple):
    x: Vector
    success: bool
    errors: Vector | None  # the standard errors for residuals of variance 1


def errors_from(jacobian: Vector | None) -> Vector | None:
    if jacobian is None or not (np.isfinite(jacobian).all() and jacobian.any(axis=0).all()):
        return None
    lengths = np.linalg.norm(jacobian, axis=0)
    return np.linalg.norm(np.linalg.pinv(jacobian / lengths), axis=1) / lengths


def dfls(function: Curve, problem: Squares, budget: int, noisy: bool) -> Answer:
    box = optimize.Bounds(problem.lower, problem.upper)
    fit = pynagdfo.dfls(
        function, problem.start, bounds=box, maxfev=budget, noisy=noisy, rng=0, absolute_sigma=True
    )
    return Answer(fit.x, fit.success, fit.stderr)


def least_squares(function: Curve, problem: Squares, budget: int, noisy: bool) -> Answer:
    fit = optimize.least_squares(function, problem.start, bounds=(problem.lower, problem.upper))
    return Answer(fit.x, fit.success, errors_from(fit.jac))


def minpack(function: Curve, problem: Squares, budget: int, noisy: bool, **more: float) -> Answer:
    """As `curve_fit` calls it. It takes no bounds."""
    x, cov, *_, flag = optimize.leastsq(
        function, problem.start, full_output=True, maxfev=budget, **more
    )
    return Answer(x, flag in (1, 2, 3, 4), None if cov is None else np.sqrt(cov.diagonal()))


def dfo_ls(function: Curve, problem: Squares, budget: int, noisy: bool) -> Answer:
    import dfols

    np.random.seed(0)
    box = np.clip([problem.lower, problem.upper], -1e20, 1e20)
    radius = min(0.1 * max(np.abs(problem.start).max(), 1), np.ptp(box, axis=0).min() / 2)
    fit = dfols.solve(
        function,
        problem.start.copy(),
        bounds=tuple(box),
        rhobeg=radius,  # the default, unless the box is too narrow for it
        maxfun=budget,
        objfun_has_noise=noisy,
        do_logging=False,
    )
    return Answer(fit.x, fit.flag == fit.EXIT_SUCCESS, errors_from(fit.jacobian))


def _scaled(solver):
    """Each parameter over its start, and the residuals over their first size."""

    def solve(function: Curve, problem: Squares, budget: int, noisy: bool) -> Answer:
        size = np.where(problem.start != 0, np.abs(problem.start), 1)
        first = np.sqrt(np.mean(np.square(problem.residuals(problem.start))))
        scaled = {name: getattr(problem, name) / size for name in ("start", "lower", "upper")}
        z, success, errors = solver(
            lambda z: function(z * size) / first, replace(problem, **scaled), budget, noisy
        )
        return Answer(z * size, success, None if errors is None else errors * size / first)

    return solve


SOLVERS = {
    "pynagdfo": dfls,
    "MINPACK": minpack,
    "MINPACK, told of five digits": partial(minpack, epsfcn=1e-5),
    "SciPy least_squares": least_squares,
    "SciPy least_squares, scaled by hand": _scaled(least_squares),
    "DFO-LS": dfo_ls,
    "DFO-LS, scaled by hand": _scaled(dfo_ls),
}
