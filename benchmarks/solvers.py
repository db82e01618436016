"""pynagdfo and its peers. Each gets (objective, problem, budget, noisy) and returns its answer.

Local solvers start with the same radius and end at 1e-8. Global ones are told to use their whole
budget. Everything else is left at its default.
"""

import contextlib
from collections.abc import Callable
from typing import Any

import nlopt
import numpy as np
from problems import Function, Problem, Vector
from scipy import optimize

import pynagdfo as nag

Solver = Callable[[Function, Problem, int, bool], Vector]
FINAL_RADIUS = 1e-8


class Finished(Exception):
    """The objective raises this when nothing that the solver does can change its score."""


def local_handle(problem: Problem, budget: int, options: dict[str, object]) -> object:
    n = problem.size
    handle, _ = nag.e04raf(None, n, 0)
    nag.e04rgf(handle, n, np.arange(n) + 1, 0)
    nag.e04rhf(handle, n, problem.lower, problem.upper, 0)
    for name, value in ({"Print Level": 0, "DFO Max Objective Calls": budget} | options).items():
        nag.e04zmf(handle, f"{name} = {value}", 0)
    return handle


def e04jef(function: Function, problem: Problem, budget: int, noisy: bool = False) -> Vector:
    options = {
        "DFO Starting Trust Region": problem.radius,
        "DFO Trust Region Tolerance": FINAL_RADIUS,
        "DFO Maximum Slow Steps": 0,
        "DFNO Detect Unbounded": "NO",
        "DFO Noisy Problem": "YES" if noisy else "NO",
        "DFO Random Seed": 0,
    }
    n, handle = problem.size, local_handle(problem, budget, options)
    x, f, rinfo, stats = problem.start.copy(), np.zeros(1), np.zeros(100), np.zeros(100)
    irevcm, neval, _ = nag.e04jef(handle, 0, 0, 1, n, x, f, rinfo, stats, 1)
    while irevcm:
        f[0] = function(x)
        irevcm, neval, _ = nag.e04jef(handle, irevcm, neval, 1, n, x, f, rinfo, stats, 1)
    return x


def call_e05jbf(
    objfun: object,
    problem: Problem,
    budget: int,
    *options: str,
    monit: object = nag.e05jbk,
    iuser: object = None,
) -> Vector:
    n, comm = problem.size, np.zeros(100)
    nag.e05jaf(n, comm, 100, 0)
    for option in (f"Function Evaluations Limit {budget}", f"Static Limit {budget}", *options):
        nag.e05jdf(option, comm, 100, 0)
    box, x = (problem.lower, problem.upper), np.zeros(n)
    lists = np.zeros((n, 3)), np.zeros(n, int), np.zeros(n, int)
    user = np.zeros(1, np.int32) if iuser is None else iuser, np.zeros(1)
    nag.e05jbf(n, objfun, 0, 0, *box, 3, *lists, monit, x, 0, comm, 100, *user, 1)
    return x


def e05jbf(*options: str) -> Solver:
    def solve(function: Function, problem: Problem, budget: int, noisy: bool = False) -> Vector:
        def objfun(n: int, x: Vector, *unused: object) -> float:
            return function(x)

        return call_e05jbf(objfun, problem, budget, *options)

    return solve


def dfno(
    function: Function, problem: Problem, budget: int, noisy: bool = False, **more: Any
) -> Vector:
    radii = {"radius": problem.radius, "tol": FINAL_RADIUS, "scale": np.ones(problem.size)}
    keywords = {"bounds": problem.bounds, "maxfev": budget, "noisy": noisy, "rng": 0}
    return nag.dfno(function, problem.start, **keywords, **radii, **more).x


def mcs(
    function: Function, problem: Problem, budget: int, noisy: bool = False, **more: Any
) -> Vector:
    return nag.mcs(function, problem.bounds, maxfev=budget, static_limit=budget, **more).x


def _nlopt(algorithm: int) -> Solver:
    def solve(function: Function, problem: Problem, budget: int, noisy: bool = False) -> Vector:
        def objective(x: Vector, gradient: Vector) -> float:
            try:
                return function(x)
            except Finished:  # NLopt does not pass an exception through
                search.force_stop()
                return 0.0

        nlopt.srand(0)
        search = nlopt.opt(algorithm, problem.size)
        search.set_min_objective(objective)
        search.set_lower_bounds(problem.lower)
        search.set_upper_bounds(problem.upper)
        search.set_maxeval(budget)
        search.set_exceptions_enabled(False)  # so that a stop for rounding still gives its point
        if algorithm == nlopt.LN_BOBYQA:
            search.set_initial_step(problem.radius)
            search.set_xtol_abs(FINAL_RADIUS)
        elif algorithm == nlopt.G_MLSL_LDS:
            inner = nlopt.opt(nlopt.LN_BOBYQA, problem.size)
            inner.set_xtol_abs(FINAL_RADIUS)
            search.set_local_optimizer(inner)
        return search.optimize(problem.start)

    return solve


def cobyqa(function: Function, problem: Problem, budget: int, noisy: bool = False) -> Vector:
    options = {
        "maxfev": budget,
        "initial_tr_radius": problem.radius,
        "final_tr_radius": FINAL_RADIUS,
    }
    return optimize.minimize(
        function, problem.start, method="COBYQA", bounds=problem.bounds, options=options
    ).x


def py_bobyqa(function: Function, problem: Problem, budget: int, noisy: bool = False) -> Vector:
    import pybobyqa

    np.random.seed(0)
    return pybobyqa.solve(
        function,
        problem.start,
        bounds=(problem.lower.clip(-1e20), problem.upper.clip(max=1e20)),
        rhobeg=problem.radius,
        rhoend=FINAL_RADIUS,
        maxfun=budget,
        objfun_has_noise=noisy,
        do_logging=False,
    ).x


def annealing(function: Function, problem: Problem, budget: int, noisy: bool = False) -> Vector:
    return optimize.dual_annealing(
        function, problem.bounds, maxiter=budget, maxfun=budget, seed=0
    ).x


def ipop_cma(function: Function, problem: Problem, budget: int, noisy: bool = False) -> Vector:
    import cma

    box, spread = [problem.lower, problem.upper], (problem.upper - problem.lower).mean() / 5
    options = {"bounds": box, "maxfevals": budget, "seed": 1, "verbose": -9, "verb_log": 0}
    with contextlib.redirect_stdout(None):
        return cma.fmin2(function, problem.start, spread, options, restarts=9)[0]


bobyqa = _nlopt(nlopt.LN_BOBYQA)
LOCAL = {"pynagdfo": e04jef, "SciPy COBYQA": cobyqa, "NLopt BOBYQA": bobyqa}
GLOBAL = {
    "pynagdfo": e05jbf(),
    "pynagdfo, triple search": e05jbf("Local Searches Method = Triple Search"),
    "SciPy dual_annealing": annealing,
    "NLopt MLSL+BOBYQA": _nlopt(nlopt.G_MLSL_LDS),
    "NLopt DIRECT": _nlopt(nlopt.GN_DIRECT),
    "IPOP-CMA-ES": ipop_cma,
}
