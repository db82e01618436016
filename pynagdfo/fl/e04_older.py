"""NAG's older minimizers and fits in the Fortran style. The local solver serves them all."""

import sys

from numpy.typing import ArrayLike

from pynagdfo._checks.arrays import Writable
from pynagdfo._nag.callbacks import Callback
from pynagdfo._nag.errors.outcomes import OLDER_ARGUMENT
from pynagdfo._nag.errors.reporting import FortranCall
from pynagdfo._nag.older import gauss_newton, interval, quasi_newton, simplex
from pynagdfo._nag.older.shared import conclude, global_routine
from pynagdfo._outcomes.codes import Ending

__all__ = [
    "e04aba",
    "e04abf",
    "e04cbf",
    "e04cbk",
    "e04cca",
    "e04ccf",
    "e04fcf",
    "e04fdf",
    "e04fdz",
    "e04fyf",
    "e04jaf",
    "e04jyf",
    "e04ycf",
]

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
    return conclude(
        "e04jyf", ifail, solve.results, lambda: solve.run(n, ibound, bl, bu, x, iw, liw, w, lw)
    )


def e04jaf(
    n: int, ibound: int, bl: Writable, bu: Writable, x: Writable, f: float,
    iw: Writable, liw: int, w: Writable, lw: int, ifail: int, *, funct1: Callback = ...,
) -> tuple[float, int]:  # fmt: skip
    """The predecessor of `e04jyf`. Returns `(f, ifail)`, and leaves `w` alone.

    It minimizes `funct1(n, xc, fc)`. As in Fortran, that is the function of this name in the
    calling module or in the main program, unless you pass one.
    """
    solve = quasi_newton.Solve(
        global_routine("funct1", funct1, sys._getframe().f_back), describe=False
    )
    return conclude(
        "e04jaf", ifail, solve.results, lambda: solve.run(n, ibound, bl, bu, x, iw, liw, w, lw)
    )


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
    return conclude("e04cbf", ifail, solve.results, lambda: solve.run(n, x, tolf, tolx, maxcal))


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
    return conclude(
        "e04ccf", ifail, solve.results, lambda: solve.run_as_e04cc(n, x, tol, iw, maxcal)
    )


def e04cca(
    n: int, x: Writable, f: float, tol: float, iw: int,
    w1: object, w2: object, w3: object, w4: object, w5: object, w6: object,
    funct: Callback, monit: Callback, maxcal: int, iuser: object, ruser: object, ifail: int,
) -> tuple[float, int]:  # fmt: skip
    """As `e04ccf`, with `iuser` and `ruser` after the other arguments of each callback."""
    solve = simplex.Solve(funct, monit, iuser, ruser)
    return conclude(
        "e04cca", ifail, solve.results, lambda: solve.run_as_e04cc(n, x, tol, iw, maxcal)
    )


def e04abf(
    funct: Callback, e1: float, e2: float, a: float, b: float, maxcal: int, x: float, f: float,
    ifail: int,
) -> IntervalResults:  # fmt: skip
    """Minimize `funct(xc, fc)`, which returns `fc`, between `a` and `b`.

    Returns `(e1, e2, a, b, maxcal, x, f, ifail)`: the tolerances used, an interval that brackets
    the minimum, the number of evaluations, and the best pair. The accuracy is `e1 * abs(x) + e2`; a
    tolerance below the machine precision becomes its square root.

    `ifail` on exit: 1 bad input; 2 `maxcal` evaluations were made; 3 no value was finite.
    """
    solve = interval.Solve(e1, e2, a, b, maxcal)
    return conclude("e04abf", ifail, solve.results, lambda: solve.run(funct))


def e04aba(
    funct: Callback, e1: float, e2: float, a: float, b: float, maxcal: int, x: float, f: float,
    iuser: object, ruser: object, ifail: int,
) -> IntervalResults:  # fmt: skip
    """As `e04abf`, but the function is `funct(xc, fc, iuser, ruser)`."""
    solve = interval.Solve(e1, e2, a, b, maxcal)
    return conclude("e04aba", ifail, solve.results, lambda: solve.run(funct, iuser, ruser))


def e04fyf(
    m: int, n: int, lsfun1: Callback, x: Writable, fsumsq: float, w: Writable, lw: int,
    iuser: object, ruser: object, ifail: int,
) -> tuple[float, int]:  # fmt: skip
    """Minimize the sum of the squares of `m` residuals. Returns `(fsumsq, ifail)`.

    `lsfun1(m, n, xc, fvec, iuser, ruser)` fills `fvec` in place. `x` holds the start and receives
    the best point. `lw` >= 7n + n^2 + 2mn + 3m + n(n - 1)/2, or 9 + 5m if n = 1.

    For `e04ycf`, the singular values of the Jacobian at `x` go to `w[ns : ns + n]`, where
    ns = 6n + 2m + mn + max(1, n(n - 1)/2). The matrix V follows them, column by column.

    `ifail` on exit: 1 bad input; 2 400n evaluations were made; 3 no minimum was confirmed; 4 the
    Jacobian is not finite; 5 probably a minimum, but noisy.
    """
    solve = gauss_newton.EasySolve(lsfun1, iuser, ruser)
    return conclude("e04fyf", ifail, solve.results, lambda: solve.run(m, n, x, 1, w, lw))


def e04fdf(
    m: int, n: int, x: Writable, fsumsq: float, iw: object, liw: int, w: Writable, lw: int,
    ifail: int, *, lsfun1: Callback = ...,
) -> tuple[float, int]:  # fmt: skip
    """The predecessor of `e04fyf`. Returns `(fsumsq, ifail)`. `iw` is not used; `liw` >= 1.

    The residuals come from `lsfun1(m, n, xc, fvecc)`. As in Fortran, that is the function of this
    name in the calling module or in the main program, unless you pass one.
    """
    solve = gauss_newton.EasySolve(global_routine("lsfun1", lsfun1, sys._getframe().f_back))
    return conclude("e04fdf", ifail, solve.results, lambda: solve.run(m, n, x, liw, w, lw))


def e04fcf(
    m: int, n: int, lsqfun: Callback, lsqmon: Callback, iprint: int, maxcal: int, eta: float,
    xtol: float, stepmx: float, x: Writable, fsumsq: float, fvec: Writable, fjac: Writable,
    ldfjac: int, s: Writable, v: Writable, ldv: int, niter: int, nf: int,
    iw: object, liw: int, w: object, lw: int, ifail: int,
) -> tuple[float, int, int, int]:  # fmt: skip
    """As `e04fyf`, with more control and more results. Returns `(fsumsq, niter, nf, ifail)`.

    `lsqfun(iflag, m, n, xc, fvec, iw, liw, w, lw)` fills `fvec`, and returns None, or a negative
    `iflag` to stop. `iw` and `w` are only passed on. `lsqmon` is `e04fdz`, or has its arguments.
    `xtol` is the accuracy in x, and `maxcal` limits the evaluations. `eta` and `stepmx` are only
    checked. `fvec`, `fjac`, `s` and `v` receive the residuals at `x`, their Jacobian, its singular
    values and its right singular vectors.

    `ifail` on exit: `iflag` if that was negative; 1 bad input; 2 `maxcal` evaluations were made;
    3 no minimum was confirmed; 4 the Jacobian is not finite.
    """
    solve = gauss_newton.FullSolve(lsqfun, None if lsqmon is e04fdz else lsqmon, iw, liw, w, lw)

    def run() -> Ending:
        solve.check_workspace(m, n, liw, lw)
        return solve.run(m, n, iprint, maxcal, eta, xtol, stepmx, x, fvec, fjac, ldfjac, s, v, ldv)

    return conclude("e04fcf", ifail, solve.results, run)


def e04fdz(
    m: int, n: int, xc: ArrayLike, fvec: ArrayLike, fjac: ArrayLike, ldfjac: int, s: ArrayLike,
    igrade: int, niter: int, nf: int, iw: object, liw: int, w: object, lw: int,
) -> None:  # fmt: skip
    """The monitor for `e04fcf` that does nothing. One of your own takes the same arguments.

    It is called after every `iprint` steps and at the end; with `iprint` = 0 only at the end, and
    with a negative one never. `fjac` is the present estimate of the Jacobian at the best point
    `xc`, `s` its singular values and `igrade` its rank.
    """


def e04ycf(
    job: int, m: int, n: int, fsumsq: float, s: ArrayLike, v: Writable, ldv: int, cj: Writable,
    work: object, ifail: int,
) -> int:  # fmt: skip
    """The covariance of fitted parameters, from the `s` and `v` of `e04fcf` or `e04fyf`.

    `job` = -1 puts the whole matrix in `v`, 0 puts its diagonal in `cj`, and j > 0 puts column j
    there. Returns `ifail`: 1 bad input; 2 all singular values are 0. Above 2 it is a warning that
    the rank is only `ifail` - 2, and the result is then that of the pseudo-inverse.
    """
    with FortranCall("e04ycf", ifail, bad_argument=OLDER_ARGUMENT) as call:
        gauss_newton.covariance(job, m, n, fsumsq, s, v, ldv, cj).raise_if_failed()
    return call.ifail
