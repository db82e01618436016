"""NAG's older minimizers in the C style."""

from collections.abc import Callable

from pynagdfo._checks.arrays import Writable
from pynagdfo._nag.errors.reporting import CCall, NagError
from pynagdfo._nag.older import interval, simplex

__all__ = ["e04abc", "e04cbc"]


def e04cbc(
    n: int, x: Writable, f: float, tolf: float, tolx: float, funct: Callable[..., float],
    monit: Callable[..., object] | None, maxcal: int, comm: object, fail: NagError | None,
) -> float:  # fmt: skip
    """Minimize `funct(n, xc, fc, comm)` from `x`, as `e04cbf` does. Returns `f`.

    `monit(fmin, fmax, sim, n, ncall, serror, vratio, comm)` may be None; vertex i is
    `sim[i * n : (i + 1) * n]`. Fails with NE_INT, NE_REAL, NW_TOO_MANY_FEVALS or NE_NO_IMPROVEMENT.
    """
    solve = simplex.Solve(funct, monit, comm)
    with CCall("e04cbc", fail) as call:
        try:
            solve.run(n, x, tolf, tolx, maxcal, flat=True).raise_if_failed()
        finally:
            call.results = solve.value
    return solve.value


def e04abc(
    funct: Callable[..., float], e1: float, e2: float, a: float, b: float, max_fun: int,
    x: float, f: float, comm: object, fail: NagError | None,
) -> tuple[float, float, float, float]:  # fmt: skip
    """Minimize `funct(xc, fc, comm)` between `a` and `b`, as `e04abf` does.

    Returns `(a, b, x, f)`. Fails with NE_INT_ARG_LT, NE_2_REAL_ARG_GE, NE_REAL, NW_MAX_FUN or
    NE_NO_IMPROVEMENT.
    """
    solve = interval.Solve(e1, e2, a, b, max_fun)
    with CCall("e04abc", fail) as call:
        try:
            solve.run(funct, comm, limit_name="max_fun").raise_if_failed()
        finally:
            call.results = solve.a, solve.b, solve.x, solve.f
    return solve.a, solve.b, solve.x, solve.f
