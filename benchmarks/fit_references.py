"""The minimum of each fit, found by SciPy from the true parameters, and its statistical unit.

One unit above the minimum is where a parameter is off by one standard error.
"""

import math
from typing import NamedTuple

import numpy as np
from fit_models import Curve
from problems import Function, Vector
from scipy import optimize


class Reference(NamedTuple):
    point: Vector
    value: float
    unit: float


def polish(function: Function, x: Vector, lower: Vector, upper: Vector) -> Vector:
    """Nelder-Mead in a finite box, restarted with ever smaller simplices."""
    width, size = upper - lower, len(x)

    def in_cube(u: Vector) -> float:
        value = function(lower + u * width)
        return math.inf if math.isnan(value) else value

    u = ((x - lower) / width).clip(0, 1)
    for side in (0.2, 1e-2, 2e-4):
        simplex = u + np.eye(size + 1, size) * np.where(u > 0.5, -side, side)
        options = {"initial_simplex": simplex, "adaptive": True, "maxfev": 200 * size}
        options |= {"xatol": 1e-8, "fatol": np.inf}
        u = optimize.minimize(
            in_cube, u, method="Nelder-Mead", bounds=[(0, 1)] * size, options=options
        ).x
    return lower + u * width


def of_likelihood(function: Function, truth: Vector, lower: Vector, upper: Vector) -> Reference:
    size = np.abs(truth) / 100  # BFGS's first step is of length 1, and must stay where f is finite
    found = optimize.minimize(lambda z: function(truth + z * size), 0 * truth, jac="3-point")
    point = truth + found.x * size
    if not (np.isfinite(found.fun) and ((lower <= point) & (point <= upper)).all()):
        raise RuntimeError(f"BFGS found no minimum within the bounds, from {truth}")
    return Reference(point, function(point), 0.5)


def of_squares(residuals: Curve, truth: Vector, lower: Vector, upper: Vector) -> Reference:
    size, error = np.abs(truth), residuals(truth).std()
    found = optimize.least_squares(
        lambda z: residuals(z * size) / error,
        truth / size,
        bounds=(lower / size, upper / size),
        x_scale="jac",
        ftol=1e-12,
        xtol=1e-12,
    )
    value = 2 * found.cost * error**2
    return Reference(found.x * size, value, value / (len(found.fun) - len(truth)))


def of_absolutes(residuals: Curve, truth: Vector) -> Reference:
    """Linear programs in a shrinking box, which end exactly on the kinks."""
    size, error = np.abs(truth), residuals(truth).std()

    def scaled(z: Vector) -> Vector:
        return residuals(z * size) / error

    z, reach = truth / size, 0.1
    r = scaled(z)
    slack, cost = np.eye(len(r)), np.r_[0 * z, np.ones(2 * len(r))]
    while reach > 1e-9:
        equations = np.hstack([optimize.approx_fprime(z, scaled), slack, -slack])
        limits = [(-reach, reach)] * len(z) + [(0, None)] * (2 * len(r))
        plan = optimize.linprog(cost, A_eq=equations, b_eq=-r, bounds=limits)
        if np.abs(r).sum() - plan.fun < 1e-6:
            break
        trial = z + plan.x[: len(z)]
        if np.abs(scaled(trial)).sum() < np.abs(r).sum():
            z, r = trial, scaled(trial)
        else:
            reach /= 4
    value = np.abs(r).sum() * error
    return Reference(z * size, value, value / (2 * (len(r) - len(z))))  # as for Laplace errors
