"""The older optimizers of `opt`. Each sizes the arrays that its Fortran routine takes."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from pynagdfo._checks import arrays
from pynagdfo._checks.arrays import Floats
from pynagdfo._nag.older import gauss_newton, interval, quasi_newton, shared, simplex
from pynagdfo._outcomes.codes import Ending
from pynagdfo.base import utils
from pynagdfo.library._calls import Call

__all__ = [
    "bounds_quasi_func_easy",
    "lsq_uncon_covariance",
    "lsq_uncon_mod_func_comp",
    "lsq_uncon_mod_func_easy",
    "one_var_func",
    "uncon_simplex",
]

Function = Callable[..., Any]


class BoundsQuasiFuncEasyReturnData(NamedTuple):
    bl: Floats
    bu: Floats
    x: Floats
    f: float
    iw: NDArray[np.int64]
    w: Floats


class UnconSimplexReturnData(NamedTuple):
    x: Floats
    f: float


class OneVarFuncReturnData(NamedTuple):
    e1: float
    e2: float
    a: float
    b: float
    maxcal: int
    x: float
    f: float


class LsqUnconModFuncEasyReturnData(NamedTuple):
    x: Floats
    fsumsq: float


class LsqUnconModFuncCompReturnData(NamedTuple):
    x: Floats
    fsumsq: float
    fvec: Floats
    fjac: Floats
    s: Floats
    v: Floats
    niter: int
    nf: int


class LsqUnconCovarianceReturnData(NamedTuple):
    v: Floats
    cj: Floats


def _report_of(ending: Ending) -> type[utils.NagWarning]:
    mild = ending.outcome.ifail == 5
    return utils.NagAlgorithmicWarning if mild else utils.NagAlgorithmicMajorWarning


def bounds_quasi_func_easy(
    ibound: int, funct1: Function, bl: ArrayLike | None, bu: ArrayLike | None, x: ArrayLike,
    liw: int | None = None, lw: int | None = None, data: object = None,
) -> BoundsQuasiFuncEasyReturnData:  # fmt: skip
    """Minimize `funct1(xc[, data])` from `x`; returns the named tuple (bl, bu, x, f, iw, w).

    The arguments and results are those of `pynagdfo.e04jyf`. Its codes 3 and 5 give a warning; the
    others raise `NagValueError`, with any results in `return_data`.
    """
    with Call("opt.bounds_quasi_func_easy") as call:
        point, evaluate = call.vector("x", x), call.plain("funct1", funct1, data)
        size, least = len(point), quasi_newton.least_workspace(shared.read_size(len(point)))
        lower, upper = quasi_newton.given_bounds(size, ibound, bl, bu)
        lengths = least[0] if liw is None else liw, least[1] if lw is None else lw
        iw, w = np.zeros(least[0], np.int64), np.zeros(least[1])
        solve = quasi_newton.Solve(lambda _size, xc, _value: evaluate(xc))
        ending = call.attempt(
            solve.run, size, 0, lower, upper, point, iw, lengths[0], w, lengths[1]
        )
    results = BoundsQuasiFuncEasyReturnData(lower, upper, point, solve.value, iw, w)
    usable = ending.outcome.ifail in (3, 5)
    call.finish(ending, results, utils.NagAlgorithmicWarning if usable else utils.NagValueError)
    return results


def uncon_simplex(
    x: ArrayLike, tolf: float, tolx: float, funct: Function, maxcal: int,
    monit: Function | None = None, data: object = None,
) -> UnconSimplexReturnData:  # fmt: skip
    """Minimize `funct(xc[, data])` from `x`, as `pynagdfo.e04cbf` does; returns (x, f).

    `monit(fmin, fmax, sim, ncall, serror, vratio[, data])` is called after each step.
    """

    def full_monit(fmin: float, fmax: float, sim: Floats, _size: int, *measures: float) -> None:
        call.plain("monit", monit, data)(fmin, fmax, sim, *measures)

    with Call("opt.uncon_simplex") as call:
        point, evaluate = call.vector("x", x), call.plain("funct", funct, data)
        solve = simplex.Solve(lambda _size, xc, _value: evaluate(xc), monit and full_monit)
        ending = call.attempt(solve.run, len(point), point, tolf, tolx, maxcal)
    results = UnconSimplexReturnData(point, solve.value)
    call.finish(ending, results, _report_of(ending))
    return results


def one_var_func(
    funct: Function, e1: float, e2: float, a: float, b: float, maxcal: int, data: object = None
) -> OneVarFuncReturnData:
    """Minimize `funct(xc[, data])` between `a` and `b`, as `pynagdfo.e04abf` does.

    Returns the named tuple (e1, e2, a, b, maxcal, x, f).
    """
    with Call("opt.one_var_func") as call:
        solve, evaluate = interval.Solve(e1, e2, a, b, maxcal), call.plain("funct", funct, data)
        ending = call.attempt(solve.run, lambda xc, _value: evaluate(xc))
    results = OneVarFuncReturnData(*solve.results())
    call.finish(ending, results, _report_of(ending))
    return results


def lsq_uncon_mod_func_easy(
    m: int, lsfun1: Function, x: ArrayLike, data: object = None
) -> LsqUnconModFuncEasyReturnData:
    """Minimize the sum of the squares of `lsfun1(m, xc[, data])`; returns (x, fsumsq).

    A warning's `errno` is the IFAIL of `pynagdfo.e04fyf`.
    """

    def full_lsfun1(count: int, _size: int, xc: Floats, fvec: Floats) -> None:
        call.fill("lsfun1", fvec, evaluate(count, xc))

    with Call("opt.lsq_uncon_mod_func_easy") as call:
        point, evaluate = call.vector("x", x), call.plain("lsfun1", lsfun1, data)
        solve = gauss_newton.EasySolve(full_lsfun1)
        w = np.empty(solve.least_workspace(*gauss_newton.read_sizes(m, len(point))))
        ending = call.attempt(solve.run, m, len(point), point, 1, w, len(w))
    results = LsqUnconModFuncEasyReturnData(point, solve.value)
    call.finish(ending, results, _report_of(ending))
    return results


def lsq_uncon_mod_func_comp(
    m: int, lsqfun: Function, x: ArrayLike, lsqmon: Function | None = None, iprint: int = 1,
    maxcal: int | None = None, eta: float | None = None, xtol: float = 0.0,
    stepmx: float = 100000.0, data: object = None,
) -> LsqUnconModFuncCompReturnData:  # fmt: skip
    """A fit as by `pynagdfo.e04fcf`; returns (x, fsumsq, fvec, fjac, s, v, niter, nf).

    `lsqfun(iflag, m, xc[, data])` returns `(iflag, fvec)`. The monitor is
    `lsqmon(xc, fvec, fjac, s, igrade, niter, nf[, data])`. `maxcal` defaults to 400n.
    """

    def full_lsqfun(iflag: int, count: int, _size: int, xc: Floats, fvec: Floats) -> int:
        iflag, values = evaluate(iflag, count, xc)
        call.terminated = iflag < 0
        if not call.terminated:
            call.fill("lsqfun", fvec, values)
        return int(iflag)

    def full_lsqmon(*arguments: object) -> None:
        call.plain("lsqmon", lsqmon, data)(*arguments[2:5], *arguments[6:])

    with Call("opt.lsq_uncon_mod_func_comp") as call:
        point, evaluate = call.vector("x", x), call.plain("lsqfun", lsqfun, data)
        count, size = gauss_newton.read_sizes(m, len(point))
        fvec, fjac = np.empty(count), np.empty((count, size))
        s, v = np.empty(size), np.empty((size, size))
        budget = shared.CALLS_PER_VARIABLE * size if maxcal is None else maxcal
        controls = iprint, budget, eta or 0, xtol, stepmx
        solve = gauss_newton.FullSolve(full_lsqfun, lsqmon and full_lsqmon)
        ending = call.attempt(solve.run, m, size, *controls, point, fvec, fjac, count, s, v, size)
    results = LsqUnconModFuncCompReturnData(
        point, solve.value, fvec, fjac, s, v, solve.steps, solve.calls
    )
    call.finish(ending, results, _report_of(ending))
    return results


def lsq_uncon_covariance(
    job: int, m: int, fsumsq: float, s: ArrayLike, v: ArrayLike
) -> LsqUnconCovarianceReturnData:
    """The covariance of fitted parameters, as by `pynagdfo.e04ycf`; returns (v, cj).

    A rank below n gives a warning, whose `errno` is the rank plus 2.
    """
    with Call("opt.lsq_uncon_covariance") as call:
        size = len(values := call.vector("s", s))
        results = LsqUnconCovarianceReturnData(arrays.read("v", v, (size, size)), np.zeros(size))
        ending = gauss_newton.covariance(job, m, size, fsumsq, values, results.v, size, results.cj)
    usable = ending.outcome.ifail != 2
    call.finish(ending, results, utils.NagAlgorithmicWarning if usable else utils.NagValueError)
    return results
