"""NAG's older minimizers in the Fortran style. The local solver serves them all."""

import sys

from numpy.typing import ArrayLike

from pynagdfo._checks.arrays import Writable
from pynagdfo._nag.callbacks import Callback
from pynagdfo._nag.older import interval, quasi_newton, simplex
from pynagdfo._nag.older.shared import conclude, global_routine

__all__ = ["e04aba", "e04abf", "e04cbf", "e04cbk", "e04cca", "e04ccf", "e04jaf", "e04jyf"]

IntervalResults = tuple[float, float, float, float, int, float, float, int]


def e04jyf(
    n: int, ibound: int, funct1: Callback, bl: Writable, bu: Writable, x: Writable, f: float,
    iw: Writable, liw: int, w: Writable, lw: int, iuser: object, ruser: object, ifail: int,
) -> tuple[float, int]:  # fmt: skip
    """Minimize `funct1(n, xc, fc, iuser, ruser)`, which returns `fc`. Returns `(f, ifail)`.

    `x` holds the start and receives the best point. `ibound` is 0 if `bl` and `bu` hold all the
    bounds, 1 for none, 2 for x >= 0, or 3 if their first elements hold for every variable. They
    receive the bounds used, with 1e6 in size for an absent one. `liw` >= n + 2, and
    `lw` >= max(n(n - 1)/2 + 12n, 13).

    `iw[i]` becomes -1 at an upper bound, -2 at a lower one, -3 for a fixed variable, or else the
    variable's rank among the free ones, and `iw[n]` counts those. `w[:n]` becomes the projected
    gradient, and `w[n]` an estimate of the condition of the projected Hessian.

    `ifail` on exit: 1 bad input; 2 400n evaluations were made; 3 no minimum was confirmed; 4 no
    value at the start; 5 probably a minimum, but noisy; 9 a variable reached 1e6.
    """
    solve = quasi_newton.Solve(funct1, iuser, ruser)
    return conclude("e04jyf", ifail, solve, lambda: solve.run(n, ibound, bl, bu, x, iw, liw, w, lw))


def e04jaf(
    n: int, ibound: int, bl: Writable, bu: Writable, x: Writable, f: float,
    iw: Writable, liw: int, w: Writable, lw: int, ifail: int, *, funct1: Callback = ...,
) -> tuple[float, int]:  # fmt: skip
    """The predecessor of `e04jyf`. Returns `(f, ifail)`, and leaves `w` alone.

    It minimizes `funct1(n, xc, fc)`. As in Fortran, that is the function of this name in the
    calling module or in the main program, unless you pass one.
    """
    solve = quasi_newton.Solve(global_routine("funct1", funct1, sys._getframe(1)), describe=False)
    return conclude("e04jaf", ifail, solve, lambda: solve.run(n, ibound, bl, bu, x, iw, liw, w, lw))


def e04cbf(
    n: int, x: Writable, f: float, tolf: float, tolx: float, funct: Callback, monit: Callback,
    maxcal: int, iuser: object, ruser: object, ifail: int,
) -> tuple[float, int]:  # fmt: skip
    """Minimize `funct(n, xc, fc, iuser, ruser)`, which returns `fc`. Returns `(f, ifail)`.

    `x` holds the start and receives the best point. `monit` is `e04cbk`, or has its arguments.
    The solve goes on until `serror` < `tolf` or `vratio` < `tolx`, and the minimum is confirmed.
    A tolerance of 0 turns its test off.

    `ifail` on exit: 1 bad input; 2 `maxcal` evaluations were made; 3 no minimum was confirmed.
    """
    solve = simplex.Solve(funct, None if monit is e04cbk else monit, iuser, ruser)
    return conclude("e04cbf", ifail, solve, lambda: solve.run(n, x, tolf, tolx, maxcal))


def e04cbk(
    fmin: float, fmax: float, sim: ArrayLike, n: int, ncall: int, serror: float, vratio: float,
    iuser: object, ruser: object,
) -> None:  # fmt: skip
    """The monitor for `e04cbf` that does nothing. One of your own takes the same arguments.

    It is called after each step. The rows of `sim` are the best n + 1 points that form a simplex,
    with values from `fmin` to `fmax` and the standard deviation `serror`. `vratio` is the n-th
    root of its volume over that of the first simplex, and `ncall` counts the evaluations.
    """


def e04ccf(
    n: int, x: Writable, f: float, tol: float, iw: int,
    w1: object, w2: object, w3: object, w4: object, w5: object, w6: object,
    funct: Callback, monit: Callback, maxcal: int, ifail: int,
) -> tuple[float, int]:  # fmt: skip
    """The predecessor of `e04cbf`, with `tol` for `tolf`. Returns `(f, ifail)`.

    `iw` is the number n + 1, and `w1` to `w6` are not used. `funct(n, xc, fc)` returns `fc`.
    `monit(fmin, fmax, sim, n, n1, ncall)`, where `n1` is n + 1, may be None.
    """
    solve = simplex.Solve(funct, monit)
    return conclude("e04ccf", ifail, solve, lambda: solve.run_as_e04cc(n, x, tol, iw, maxcal))


def e04cca(
    n: int, x: Writable, f: float, tol: float, iw: int,
    w1: object, w2: object, w3: object, w4: object, w5: object, w6: object,
    funct: Callback, monit: Callback, maxcal: int, iuser: object, ruser: object, ifail: int,
) -> tuple[float, int]:  # fmt: skip
    """As `e04ccf`, with `iuser` and `ruser` after the other arguments of each callback."""
    solve = simplex.Solve(funct, monit, iuser, ruser)
    return conclude("e04cca", ifail, solve, lambda: solve.run_as_e04cc(n, x, tol, iw, maxcal))


def e04abf(
    funct: Callback, e1: float, e2: float, a: float, b: float, maxcal: int, x: float, f: float,
    ifail: int,
) -> IntervalResults:  # fmt: skip
    """Minimize `funct(xc, fc)`, which returns `fc`, between `a` and `b`.

    Returns `(e1, e2, a, b, maxcal, x, f, ifail)`: the tolerances used, an interval that brackets
    the minimum, the number of evaluations, and the best pair. The accuracy is `e1` |x| + `e2`; a
    tolerance below the machine precision becomes its square root.

    `ifail` on exit: 1 bad input; 2 `maxcal` evaluations were made; 3 no value was finite.
    """
    solve = interval.Solve(e1, e2, a, b, maxcal)
    return conclude("e04abf", ifail, solve, lambda: solve.run(funct))


def e04aba(
    funct: Callback, e1: float, e2: float, a: float, b: float, maxcal: int, x: float, f: float,
    iuser: object, ruser: object, ifail: int,
) -> IntervalResults:  # fmt: skip
    """As `e04abf`, but the function is `funct(xc, fc, iuser, ruser)`."""
    solve = interval.Solve(e1, e2, a, b, maxcal)
    return conclude("e04aba", ifail, solve, lambda: solve.run(funct, iuser, ruser))
