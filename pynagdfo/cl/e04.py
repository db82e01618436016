"""The handle routines and the local solver, in the C style."""

import sys
from collections.abc import Callable
from typing import Any

from numpy.typing import ArrayLike

from pynagdfo._checks.arrays import Writable
from pynagdfo._checks.scalars import integer_within
from pynagdfo._nag import callbacks
from pynagdfo._nag.e04 import bobyqa, residuals, shortcuts
from pynagdfo._nag.e04.handle import Handle, check_room, free, idle, valid
from pynagdfo._nag.e04.local_arguments import solve_in_place
from pynagdfo._nag.e04.reverse import e04fgc as e04fgc
from pynagdfo._nag.e04.reverse import e04jec as e04jec
from pynagdfo._nag.errors.outcomes import BAD_INTEGER
from pynagdfo._nag.errors.reporting import CCall, NagError
from pynagdfo._nag.io import printing
from pynagdfo._nag.io.units import Unit

__all__ = [
    "e04ffc",
    "e04fgc",
    "e04jcc",
    "e04jdc",
    "e04jec",
    "e04rac",
    "e04rgc",
    "e04rhc",
    "e04rmc",
    "e04ryc",
    "e04rzc",
    "e04zmc",
    "e04znc",
    "e04zpc",
]

nag_opt_handle_solve_dfno_rcomm = e04jec

_ABSENT: Any = ...  # marks an argument that was left out, where None is a value


def e04rac(handle: object, nvar: int, fail: NagError | None) -> Handle | None:
    """Return a new problem with `nvar` variables, all of them free; None after NE_INT.

    What is passed as `handle` is ignored. `fail` is a `NagError`, or None to raise `NagFailure`.
    """
    with CCall("e04rac", fail):
        return Handle(nvar)
    return None


def e04rgc(handle: Handle | None, nnzfd: int, idxfd: ArrayLike, fail: NagError | None) -> None:
    """Declare a nonlinear objective that depends on the `nnzfd` variables in `idxfd`.

    The indices ascend, from 1. Fails with NE_HANDLE, NE_PHASE, NE_INT or NE_INTARR.
    """
    with CCall("e04rgc", fail):
        if not shortcuts.define_objective(handle, nnzfd, idxfd):
            idle(handle).define_objective(nnzfd, idxfd)


def e04rmc(
    handle: Handle | None, nres: int, isparse: int, nnzrd: int, irowrd: ArrayLike | None,
    icolrd: ArrayLike | None, fail: NagError | None,
) -> None:  # fmt: skip
    """Declare a sum of `nres` squared residuals, as `e04rmf` does.

    Fails with NE_HANDLE, NE_PHASE, NE_INT or NE_INTARR.
    """
    with CCall("e04rmc", fail):
        idle(handle).define_residuals(nres, isparse, nnzrd, irowrd, icolrd)


def e04rhc(
    handle: Handle | None, nvar: int, bl: ArrayLike, bu: ArrayLike, fail: NagError | None
) -> None:
    """Set the bounds `bl` <= x <= `bu`. Equal ones fix a variable; 1e20 in size means none.

    Fails with NE_HANDLE, NE_PHASE, NE_REF_MATCH or NE_BOUND.
    """
    with CCall("e04rhc", fail):
        if not shortcuts.define_bounds(handle, nvar, bl, bu):
            idle(handle).define_bounds(nvar, bl, bu)


def e04zmc(handle: Handle | None, optstr: str, fail: NagError | None) -> None:
    """Set one option from a string such as "DFO Max Objective Calls = 2000", or "Defaults".

    Fails with NE_HANDLE, NE_PHASE, NE_INVALID_OPTION, NE_INVALID_FORMAT or NE_INVALID_VALUE.
    """
    with CCall("e04zmc", fail):
        if not shortcuts.set_option(handle, optstr):
            idle(handle).set_option(optstr)


def e04znc(
    handle: Handle | None,
    optstr: str,
    ivalue: int,
    rvalue: float,
    cvalue: str,
    lcvalue: int = _ABSENT,
    optype: int = _ABSENT,
    fail: NagError | None = _ABSENT,
) -> tuple[int, float, str, int]:
    """Return `(ivalue, rvalue, cvalue, optype)` for the option named `optstr`.

    `optype` is 1, 2 or 3 as the value is in `ivalue`, `rvalue` or `cvalue`, which has at most
    `lcvalue` - 1 characters. `lcvalue` may be left out, and the value is then never cut. Fails
    with NE_HANDLE, NE_INVALID_OPTION, NE_INT or NW_TRUNCATED.
    """
    given: list[Any] = [item for item in (lcvalue, optype, fail) if item is not _ABSENT]
    if len(given) < 2:
        raise TypeError("e04znc() needs the arguments optype and fail.")
    results = 0, 0.0, "", 0
    with CCall("e04znc", given[-1], results) as call:
        ivalue, rvalue, cvalue, optype = valid(handle).get_typed_option(optstr)
        room = len(cvalue)
        if len(given) == 3 and cvalue:
            room = integer_within("lcvalue", lcvalue, 2, sys.maxsize, BAD_INTEGER) - 1
        call.results = results = ivalue, rvalue, cvalue[:room], optype
        check_room(cvalue, room)
    return results


def e04zpc(
    handle: Handle | None,
    fileid: Unit = _ABSENT,
    fail: NagError | None = _ABSENT,
    *,
    infile: Unit = _ABSENT,
) -> None:
    """Read the options between Begin and End from a file ID, a path or an open file.

    `infile` is another name for `fileid`. A faulty file changes nothing. Fails with
    NE_NOT_READ_FILE, NE_FILE_FORMAT, or as `e04zmc`.
    """
    if fail is _ABSENT or (fileid is _ABSENT) == (infile is _ABSENT):
        raise TypeError("e04zpc() needs the arguments fileid, once, and fail.")
    with CCall("e04zpc", fail):
        idle(handle).read_options(infile if fileid is _ABSENT else fileid, name="fileid")


def e04ryc(handle: Handle | None, fileid: Unit, cmdstr: str, fail: NagError | None) -> None:
    """Print the problem to a file ID, a path or an open file, as `e04ryf` does.

    Fails with NE_HANDLE, NE_INT, NE_BAD_PARAM or NE_NOT_WRITE_FILE.
    """
    with CCall("e04ryc", fail):
        printing.print_model(valid(handle), fileid, cmdstr)


def e04rzc(handle: Handle | None, fail: NagError | None) -> Handle | None:
    """Free the handle and return None. After NE_HANDLE or NE_PHASE it comes back as it was."""
    with CCall("e04rzc", fail, handle):
        free(handle)
        return None
    return handle


def e04jdc(
    handle: Handle | None,
    objfun: Callable[..., object] | None,
    monit: Callable[..., int | None] | None,
    nvar: int,
    x: Writable,
    rinfo: Writable,
    stats: Writable,
    comm: object,
    fail: NagError | None,
) -> None:
    """Minimize `objfun` locally from `x`, which receives the best point.

    `objfun(nvar, x, fx, inform, comm)` returns `fx` or `(fx, inform)`, where `inform` is -1 if the
    evaluation failed and -2 to stop. `monit(nvar, x, inform, rinfo, stats, comm)`, which may be
    None, returns a negative `inform` to stop. `comm` is any object. `rinfo`, `stats` and `fail`
    are as in `e04jec`.
    """
    with CCall("e04jdc", fail):
        problem = idle(handle)
        problem.check_size(nvar)
        objective = callbacks.local_objective(problem, objfun, comm)
        monitor = callbacks.local_monitor(problem, monit, comm)
        solve_in_place(problem, objective, monitor, x, rinfo, stats)


def e04ffc(
    handle: Handle | None, objfun: Callable[..., int | None] | None,
    monit: Callable[..., int | None] | None, nvar: int, x: Writable, nres: int, rx: Writable,
    rinfo: Writable, stats: Writable, comm: object, fail: NagError | None,
) -> None:  # fmt: skip
    """Minimize the sum of the squared residuals from `x`, as `e04fff` does.

    `objfun(nvar, x, nres, rx, inform, comm)` fills `rx`, and returns None or `inform`. `monit`,
    `comm` and `fail` are as in `e04jdc`.
    """
    with CCall("e04ffc", fail):
        residuals.solve(handle, objfun, monit, nvar, x, nres, rx, rinfo, stats, comm)


def e04jcc(
    objfun: Callable[..., object],
    n: int,
    npt: int,
    x: Writable,
    bl: ArrayLike,
    bu: ArrayLike,
    rhobeg: float,
    rhoend: float,
    monfun: Callable[..., int | None] | None,
    maxcal: int,
    f: float,
    nf: int,
    comm: object,
    fail: NagError | None,
) -> tuple[float, int]:
    """Minimize `objfun` locally from `x`, as `e04jcf` does. Returns `(f, nf)`.

    `objfun(n, x, f, comm, inform)` returns `f` or `(f, inform)`. `monfun(n, nf, x, f, rho, comm,
    inform)`, which may be None, returns `inform` or None. Fails with NE_INT, NE_REAL, NE_REAL_2,
    NE_BOUND, NE_TOO_MANY_FEVALS, NE_TR_STEP_FAILED, NE_RESCUE_FAILED or NE_USER_STOP.
    """
    solve = bobyqa.Solve(objfun, monfun, comm)
    with CCall("e04jcc", fail) as call:
        try:
            ending = solve.run(n, npt, x, bl, bu, rhobeg, rhoend, maxcal)
        finally:
            call.results = solve.value, solve.calls
        ending.raise_if_failed()
    return solve.value, solve.calls
