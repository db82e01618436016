"""NAG's dense solver for constrained problems and its option routines, in the Fortran style."""

import builtins

from numpy.typing import ArrayLike

from pynagdfo._checks.arrays import Writable
from pynagdfo._nag.callbacks import Callback
from pynagdfo._nag.errors.outcomes import OLDER_ARGUMENT, SQP_INPUT
from pynagdfo._nag.errors.reporting import FortranCall
from pynagdfo._nag.io.units import UNITS, Unit
from pynagdfo._nag.older import sqp
from pynagdfo._nag.older.shared import conclude
from pynagdfo._nag.options import sqp_options
from pynagdfo._nag.options.sqp_options import E04UCF_OPTIONS, Options
from pynagdfo._outcomes.codes import Refusal

__all__ = ["e04uca", "e04ucf", "e04uda", "e04udf", "e04udm", "e04uea", "e04uef", "e04wbf"]


def e04ucf(
    n: int, nclin: int, ncnln: int, lda: int, ldcj: int, ldr: int, a: ArrayLike, bl: ArrayLike,
    bu: ArrayLike, confun: Callback, objfun: Callback, iter: int, istate: Writable, c: Writable,
    cjac: Writable, clamda: Writable, objf: float, objgrd: Writable, r: Writable, x: Writable,
    iwork: object, liwork: int, work: object, lwork: int, iuser: object, ruser: object, ifail: int,
) -> tuple[int, float, int]:  # fmt: skip
    """Minimize subject to `bl` <= (x, `a` x, c(x)) <= `bu`. Returns `(iter, objf, ifail)`.

    `objfun(mode, n, x, objf, objgrd, nstate, iuser, ruser)` returns `objf` or `(mode, objf)`.
    `confun(mode, ncnln, n, ldcj, needc, x, c, cjac, nstate, iuser, ruser)` fills `c`, and returns
    None or `mode`; with `ncnln` = 0 pass `e04udm`. If `mode` is 2 they also fill `objgrd` and
    `cjac`, and a negative one stops the solve. The search itself uses no derivatives.

    `x` holds the start and receives the solution. `c`, `objgrd` and `cjac` receive the constraints
    and the derivatives there, `istate` which limits are active, and `clamda` their multipliers.
    `e04uef` and `e04udf` set options, which hold until they are set again.

    `ifail` on exit: `mode` if that was negative; 1 probably a solution; 2, 3 the linear, the
    nonlinear constraints cannot be met; 4 iteration limit; 6 no solution confirmed; 9 bad input.
    """
    given = sqp.Arguments._make(map(locals().get, sqp.Arguments._fields))
    solve = sqp.Solve("e04ucf", UNITS, confun, objfun, iuser, ruser)
    E04UCF_OPTIONS.end_echo()
    return conclude(
        "e04ucf", ifail, solve.results, lambda: solve.run(given, E04UCF_OPTIONS), SQP_INPUT
    )


def e04uca(
    n: int, nclin: int, ncnln: int, lda: int, ldcj: int, ldr: int, a: ArrayLike, bl: ArrayLike,
    bu: ArrayLike, confun: Callback, objfun: Callback, iter: int, istate: Writable, c: Writable,
    cjac: Writable, clamda: Writable, objf: float, objgrd: Writable, r: Writable, x: Writable,
    iwork: object, liwork: int, work: object, lwork: int, iuser: object, ruser: object,
    lwsav: object, iwsav: object, rwsav: ArrayLike, ifail: int,
) -> tuple[int, float, int]:  # fmt: skip
    """As `e04ucf`, but silent by default, and with its options in `rwsav`.

    Call `e04wbf` first, and set options with `e04uea` or `e04uda`.
    """
    given = sqp.Arguments._make(map(locals().get, sqp.Arguments._fields))
    solve = sqp.Solve("e04uca", UNITS, confun, objfun, iuser, ruser)
    return conclude(
        "e04uca", ifail, solve.results, lambda: solve.run(given, Options.load(rwsav)), SQP_INPUT
    )


def e04udm(
    mode: int, ncnln: int, n: int, ldcj: int, needc: ArrayLike, x: ArrayLike, c: Writable,
    cjac: Writable, nstate: int, iuser: object, ruser: object,
) -> int:  # fmt: skip
    """The `confun` to pass to `e04ucf` if there are no nonlinear constraints. It does nothing."""
    return mode


def e04uef(str: builtins.str) -> None:
    """Set one option of `e04ucf` from a string such as "Derivative Level = 0".

    Words may be abbreviated, and last words left out. An invalid option only prints a warning.
    """
    with FortranCall("e04uef", 0):
        E04UCF_OPTIONS.set(str, UNITS, "Calls to E04UEF")


def e04uea(str: builtins.str, lwsav: object, iwsav: object, rwsav: Writable, inform: int) -> int:
    """Set one option of `e04uca`, as `e04uef` does. Returns `inform`: 5 if it is invalid."""
    try:
        with sqp_options.stored_in(rwsav) as options:
            return options.set(str, UNITS, "Calls to E04UEA")
    except Refusal:
        return sqp_options.INVALID


def e04udf(ioptns: Unit, inform: int) -> int:
    """Read options of `e04ucf`, between Begin and End, from a unit, a path or an open file.

    Returns `inform`: 1 a unit outside 0 to 99; 2 no End; 3 no Begin; 5 an invalid option, in which
    case the others are set.
    """
    return E04UCF_OPTIONS.read_quietly(ioptns, UNITS)


def e04uda(ioptns: Unit, lwsav: object, iwsav: object, rwsav: Writable, inform: int) -> int:
    """Read options of `e04uca`, as `e04udf` does. Returns `inform`."""
    try:
        with sqp_options.stored_in(rwsav) as options:
            return options.read_quietly(ioptns, UNITS)
    except Refusal:
        return sqp_options.INVALID


def e04wbf(
    rname: str, cwsav: object, lcwsav: int, lwsav: object, llwsav: int, iwsav: object, liwsav: int,
    rwsav: Writable, lrwsav: int, ifail: int,
) -> int:  # fmt: skip
    """Give the options of the routine `rname`, such as "E04UCA", their defaults.

    The arrays have at least 1, 120, 610 and 475 elements, but only `rwsav` is used. Returns
    `ifail`: 1 for an unknown name or a length that is too small.
    """
    with FortranCall("e04wbf", ifail, bad_argument=OLDER_ARGUMENT) as call:
        sqp_options.initialize(rname, rwsav, lcwsav, llwsav, liwsav, lrwsav)
    return call.ifail
