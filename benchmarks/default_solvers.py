"""pynagdfo and its peers as a user calls them: with a budget, and otherwise their defaults.

Each gets (objective, fit, budget), and returns its answer and whether it reported success.
"""

from collections.abc import Callable

import numpy as np
import solvers
from fit_problems import Fit
from problems import Function, Problem, Vector
from scipy import optimize

import pynagdfo as nag

Claim = tuple[Vector, bool]
Solver = Callable[[Function, Fit, int], Claim]


def _claim(result: optimize.OptimizeResult) -> Claim:
    return result.x, bool(result.success)


def dfno(function: Function, fit: Fit, budget: int) -> Claim:
    return _claim(nag.dfno(function, fit.start, bounds=fit.bounds, maxfev=budget))


def mcs(function: Function, fit: Fit, budget: int) -> Claim:
    return _claim(nag.mcs(function, fit.bounds, maxfev=budget))


def e04jdf(function: Function, fit: Fit, budget: int) -> Claim:
    def objfun(n: int, x: Vector, *unused: object) -> float:
        return function(x)

    handle, x = solvers.local_handle(fit, budget, {}), fit.start.copy()
    outputs = x, np.zeros(100), np.zeros(100)
    ifail = nag.e04jdf(handle, objfun, nag.e04jdu, fit.size, *outputs, None, None, None, 1)
    return x, ifail in (0, 50)  # 50 is "solved to an acceptable level"


def _minimize(method: str) -> Solver:
    def solve(function: Function, fit: Fit, budget: int) -> Claim:
        keywords = {"method": method, "bounds": fit.bounds, "options": {"maxfev": budget}}
        return _claim(optimize.minimize(function, fit.start, **keywords))

    return solve


def scaled_cobyqa(function: Function, fit: Fit, budget: int) -> Claim:
    """As a careful user would call it: the first steps are a tenth of each variable's start."""
    unit = np.where(fit.start == 0, 1, np.abs(fit.start))
    result = optimize.minimize(
        lambda z: function(z * unit),
        fit.start / unit,
        method="COBYQA",
        bounds=optimize.Bounds(fit.lower / unit, fit.upper / unit),
        options={"maxfev": budget, "initial_tr_radius": 0.1},
    )
    return result.x * unit, bool(result.success)


def migrad(function: Function, fit: Fit, budget: int) -> Claim:
    """Minuit's stopping rule needs the statistical unit, so it alone is told that."""
    from iminuit import Minuit

    minuit = Minuit(function, fit.start)
    minuit.errordef, minuit.limits = fit.unit, list(zip(fit.lower, fit.upper, strict=True))
    minuit.migrad(budget)
    return np.array(minuit.values), minuit.valid


def evolution(function: Function, fit: Fit, budget: int) -> Claim:
    return _claim(optimize.differential_evolution(function, fit.bounds, seed=0))


def _in_unit_cube(solver: solvers.Solver) -> Solver:
    """For peers that expect ranges of one size. They use the whole budget, and claim nothing."""

    def solve(function: Function, fit: Fit, budget: int) -> Claim:
        def point(u: Vector) -> Vector:
            return (fit.lower + u * (fit.upper - fit.lower)).clip(fit.lower, fit.upper)

        ones = np.ones(fit.size)
        cube = Problem(function, ones / 2, 0 * ones, ones, fit.minimum)
        return point(solver(lambda u: function(point(u)), cube, budget, False)), False

    return solve


LOCAL = {
    "pynagdfo": dfno,
    "pynagdfo, e04jdf": e04jdf,
    "SciPy Nelder-Mead": _minimize("Nelder-Mead"),
    "SciPy COBYQA": _minimize("COBYQA"),
    "SciPy COBYQA, scaled by hand": scaled_cobyqa,
    "Minuit MIGRAD": migrad,
}
NEVER_STOP = "SciPy dual_annealing", "NLopt MLSL+BOBYQA", "IPOP-CMA-ES"
GLOBAL = {"pynagdfo": mcs, "SciPy differential_evolution": evolution} | {
    label: _in_unit_cube(solvers.GLOBAL[label]) for label in NEVER_STOP
}
