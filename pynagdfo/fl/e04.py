"""The handle routines and the local solver, in the Fortran style."""

from numpy.typing import ArrayLike

from pynagdfo._checks.arrays import Writable
from pynagdfo._nag import callbacks
from pynagdfo._nag.callbacks import Callback
from pynagdfo._nag.e04 import bobyqa, residuals, shortcuts
from pynagdfo._nag.e04.handle import Handle, free, idle, valid
from pynagdfo._nag.e04.local_arguments import solve_in_place
from pynagdfo._nag.e04.reverse import e04fgf as e04fgf
from pynagdfo._nag.e04.reverse import e04jef as e04jef
from pynagdfo._nag.errors.outcomes import BOBYQA_ARGUMENT
from pynagdfo._nag.errors.reporting import FortranCall
from pynagdfo._nag.io import printing
from pynagdfo._nag.io.units import Unit
from pynagdfo._outcomes.codes import Refusal

__all__ = [
    "e04fff",
    "e04ffu",
    "e04fgf",
    "e04jcf",
    "e04jcp",
    "e04jdf",
    "e04jdu",
    "e04jef",
    "e04raf",
    "e04rgf",
    "e04rhf",
    "e04rmf",
    "e04ryf",
    "e04rzf",
    "e04zmf",
    "e04znf",
    "e04zpf",
]


def e04raf(handle: object, nvar: int, ifail: int) -> tuple[Handle | None, int]:
    """Return `(handle, ifail)`: a new problem with `nvar` variables, all of them free.

    What is passed as `handle` is ignored. On entry, `ifail` is 1 to return a failure silently,
    -1 to print it too, or 0 to raise `NagFailure`. On exit it is 6 for a bad `nvar`.
    """
    try:
        return Handle(nvar), 0
    except Refusal as refusal:
        call = FortranCall("e04raf", ifail, None)
        call.report(refusal)
        return None, call.ifail


def e04rgf(handle: Handle | None, nnzfd: int, idxfd: ArrayLike, ifail: int) -> int:
    """Declare a nonlinear objective that depends on the `nnzfd` variables in `idxfd`.

    The indices ascend, from 1; the solver varies every variable whatever they are. Returns `ifail`:
    1 bad handle; 2 a solve is under way; 6 `nnzfd` < 0; 7 bad indices.
    """
    if shortcuts.define_objective(handle, nnzfd, idxfd):
        return 0
    with FortranCall("e04rgf", ifail) as call:
        idle(handle).define_objective(nnzfd, idxfd)
    return call.ifail


def e04rmf(
    handle: Handle | None, nres: int, isparse: int, nnzrd: int, irowrd: ArrayLike | None,
    icolrd: ArrayLike | None, ifail: int,
) -> int:  # fmt: skip
    """Declare that the objective is the sum of the squares of `nres` residuals; 0 removes it.

    With `isparse` = 1, residual `icolrd[k]` depends on variable `irowrd[k]`, both counted from 1,
    for each k below `nnzrd`. That pattern is only checked, and with `isparse` = 0 it is not read.
    Returns `ifail`: 1 bad handle; 2 a solve is under way; 6 a bad count; 8 bad indices.
    """
    with FortranCall("e04rmf", ifail) as call:
        idle(handle).define_residuals(nres, isparse, nnzrd, irowrd, icolrd)
    return call.ifail


def e04rhf(handle: Handle | None, nvar: int, bl: ArrayLike, bu: ArrayLike, ifail: int) -> int:
    """Set the bounds `bl` <= x <= `bu`, in place of any earlier ones.

    Equal bounds fix a variable; one that reaches Infinite Bound Size (1e20) in size is no bound.
    Returns `ifail`: 1 bad handle; 2 a solve is under way; 4 wrong `nvar`; 10 bad bounds.
    """
    if shortcuts.define_bounds(handle, nvar, bl, bu):
        return 0
    with FortranCall("e04rhf", ifail) as call:
        idle(handle).define_bounds(nvar, bl, bu)
    return call.ifail


def e04zmf(handle: Handle | None, optstr: str, ifail: int) -> int:
    """Set one option from a string such as "DFO Max Objective Calls = 2000".

    The value DEFAULT resets that option, and "Defaults" resets all. Returns `ifail`: 1 bad handle;
    2 a solve is under way; 11 unknown keyword; 12 no "="; 13 not a number; 15, 16, 17 an integer,
    real or character value out of range.
    """
    if shortcuts.set_option(handle, optstr):
        return 0
    with FortranCall("e04zmf", ifail) as call:
        idle(handle).set_option(optstr)
    return call.ifail


def e04znf(
    handle: Handle | None,
    optstr: str,
    ivalue: int,
    rvalue: float,
    cvalue: str,
    optype: int,
    ifail: int,
) -> tuple[int, float, str, int, int]:
    """Return `(ivalue, rvalue, cvalue, optype, ifail)` for the option named `optstr`.

    `optype` is 1, 2 or 3 as the value is in `ivalue`, `rvalue` or `cvalue`. It works during a
    solve too. `ifail`: 1 bad handle; 11 unknown keyword.
    """
    with FortranCall("e04znf", ifail, 0, 0.0, "", 0) as call:
        return *valid(handle).get_typed_option(optstr), 0
    return 0, 0.0, "", 0, call.ifail


def e04zpf(handle: Handle | None, infile: Unit, ifail: int) -> int:
    """Read options, one on each line between Begin and End, from a unit, a path or an open file.

    A faulty file changes nothing. Returns `ifail`: 6 unreadable; 7 no Begin; 8 no End; otherwise
    as `e04zmf`.
    """
    with FortranCall("e04zpf", ifail) as call:
        idle(handle).read_options(infile)
    return call.ifail


def e04ryf(handle: Handle | None, nout: Unit, cmdstr: str, ifail: int) -> int:
    """Print the problem to a unit, a path or an open file.

    `cmdstr` lists, with commas, any of Overview, Objective, Simple bounds and Options. Returns
    `ifail`: 1 bad handle; 6 `nout` < 0; 7 bad keyword; 199 the writing failed.
    """
    with FortranCall("e04ryf", ifail) as call:
        printing.print_model(valid(handle), nout, cmdstr)
    return call.ifail


def e04rzf(handle: Handle | None, ifail: int) -> tuple[Handle | None, int]:
    """Free the handle, with any solve that waits in it, and return `(None, 0)`.

    Otherwise returns the handle with `ifail` 1 (bad handle) or 2 (called from within its solve).
    """
    try:
        free(handle)
        return None, 0
    except Refusal as refusal:
        call = FortranCall("e04rzf", ifail, handle)
        call.report(refusal)
        return handle, call.ifail


def e04jdf(
    handle: Handle | None,
    objfun: Callback,
    monit: Callback,
    nvar: int,
    x: Writable,
    rinfo: Writable,
    stats: Writable,
    iuser: object,
    ruser: object,
    cpuser: object,
    ifail: int,
) -> int:
    """Minimize `objfun` locally from `x`, which receives the best point. Returns `ifail`.

    `objfun(nvar, x, fx, inform, iuser, ruser, cpuser)` returns `fx` or `(fx, inform)`, where
    `inform` is -1 if the evaluation failed and -2 to stop. `monit` is `e04jdu`, or has its
    arguments and returns a negative `inform` to stop. Either may be compiled code with NAG's
    Fortran signature; `iuser` and `ruser`, otherwise any objects, are then int32 and float64
    arrays, and `cpuser` is None or an address.

    `rinfo`, `stats` and `ifail` are as in `e04jef`; `ifail` is 7 if `objfun` is None.
    """
    with FortranCall("e04jdf", ifail) as call:
        problem = idle(handle)
        problem.check_size(nvar)
        user_data = iuser, ruser, cpuser
        objective = callbacks.local_objective(problem, objfun, *user_data)
        monitor = callbacks.local_monitor(problem, None if monit is e04jdu else monit, *user_data)
        solve_in_place(problem, objective, monitor, x, rinfo, stats)
    return call.ifail


def e04jdu(
    nvar: int,
    x: ArrayLike,
    inform: int,
    rinfo: ArrayLike,
    stats: ArrayLike,
    iuser: object,
    ruser: object,
    cpuser: object,
) -> int:
    """The monitor for `e04jdf` that does nothing. One of your own takes the same arguments.

    It is called after every DFO Monitor Frequency steps, with the best point so far in `x`.
    """
    return 0


def e04fff(
    handle: Handle | None, objfun: Callback, monit: Callback, nvar: int, x: Writable, nres: int,
    rx: Writable, rinfo: Writable, stats: Writable, iuser: object, ruser: object, cpuser: object,
    ifail: int,
) -> int:  # fmt: skip
    """Minimize the sum of the squared residuals, from `x`. Returns `ifail`.

    `x` receives the best point, `rx` its residuals and `rinfo[0]` their sum of squares.
    `objfun(nvar, x, nres, rx, inform, iuser, ruser, cpuser)` fills `rx` in place, and returns None
    or `inform`: -1 if the evaluation failed, -2 to stop. `monit` is `e04ffu`, or has its arguments.
    Either may be compiled code, as in `e04jdf`. `rinfo`, `stats` and `ifail` are as in `e04fgf`.
    """
    with FortranCall("e04fff", ifail) as call:
        watch = None if monit is e04ffu else monit
        residuals.solve(
            handle, objfun, watch, nvar, x, nres, rx, rinfo, stats, iuser, ruser, cpuser
        )
    return call.ifail


def e04ffu(
    nvar: int, x: ArrayLike, inform: int, rinfo: ArrayLike, stats: ArrayLike, iuser: object,
    ruser: object, cpuser: object,
) -> int:  # fmt: skip
    """The monitor for `e04fff` that does nothing. One of your own is called as in `e04jdf`."""
    return 0


def e04jcf(
    objfun: Callback,
    n: int,
    npt: int,
    x: Writable,
    bl: ArrayLike,
    bu: ArrayLike,
    rhobeg: float,
    rhoend: float,
    monfun: Callback,
    maxcal: int,
    f: float,
    nf: int,
    iuser: object,
    ruser: object,
    ifail: int,
) -> tuple[float, int, int]:
    """Minimize `objfun` locally from `x`, which receives the best point. Returns `(f, nf, ifail)`.

    This is the solver of `e04jdf` with no handle and no options. `npt`, the number of
    interpolation points, is from n_r + 2 to (n_r + 1)(n_r + 2)/2 for n_r >= 2 free variables. The
    largest value is kept to; with any other the solver varies the number. The radius rho falls
    from `rhobeg` to `rhoend`, and at most `maxcal` evaluations are made. Equal bounds fix a
    variable; others are at least 2 `rhobeg` apart.

    `objfun(n, x, f, iuser, ruser, inform)` returns `f` or `(f, inform)`. `monfun` is `e04jcp`, or
    has its arguments and returns `inform` or None. A negative `inform` stops the solve. Either may
    be compiled code, as in `e05jbf`.

    `ifail` on exit: 1 bad input; 2 `maxcal` reached; 3 no further step, or convergence not
    confirmed; 4 evaluations keep failing; 5 stopped by `inform`; -999 out of memory.
    """
    solve = bobyqa.Solve(objfun, None if monfun is e04jcp else monfun, iuser, ruser)
    with FortranCall("e04jcf", ifail, bad_argument=BOBYQA_ARGUMENT) as call:
        try:
            ending = solve.run(n, npt, x, bl, bu, rhobeg, rhoend, maxcal)
        finally:
            call.results = solve.value, solve.calls
        ending.raise_if_failed()
    return solve.value, solve.calls, call.ifail


def e04jcp(
    n: int, nf: int, x: ArrayLike, f: float, rho: float, iuser: object, ruser: object, inform: int
) -> int:
    """The monitor for `e04jcf` that does nothing. One of your own takes the same arguments.

    It is called once for each reduction of `rho`, with the new value, the number of evaluations
    and the best pair so far.
    """
    return 0
