"""The handle routines and the local solver, in the C style."""

from collections.abc import Callable

from numpy.typing import ArrayLike

from pynagdfo._checks.arrays import Writable
from pynagdfo._nag import callbacks
from pynagdfo._nag.e04.handle import Handle, free, idle, valid
from pynagdfo._nag.e04.local_arguments import solve_in_place
from pynagdfo._nag.e04.reverse import e04jec as e04jec
from pynagdfo._nag.errors.reporting import CCall, NagError
from pynagdfo._nag.io.units import Unit

nag_opt_handle_solve_dfno_rcomm = e04jec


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
        idle(handle).define_objective(nnzfd, idxfd)


def e04rhc(
    handle: Handle | None, nvar: int, bl: ArrayLike, bu: ArrayLike, fail: NagError | None
) -> None:
    """Set the bounds `bl` <= x <= `bu`. Equal ones fix a variable; 1e20 in size means none.

    Fails with NE_HANDLE, NE_PHASE, NE_REF_MATCH or NE_BOUND.
    """
    with CCall("e04rhc", fail):
        idle(handle).define_bounds(nvar, bl, bu)


def e04zmc(handle: Handle | None, optstr: str, fail: NagError | None) -> None:
    """Set one option from a string such as "DFO Max Objective Calls = 2000", or "Defaults".

    Fails with NE_HANDLE, NE_PHASE, NE_INVALID_OPTION, NE_INVALID_FORMAT or NE_INVALID_VALUE.
    """
    with CCall("e04zmc", fail):
        idle(handle).set_option(optstr)


def e04znc(
    handle: Handle | None,
    optstr: str,
    ivalue: int,
    rvalue: float,
    cvalue: str,
    optype: int,
    fail: NagError | None,
) -> tuple[int, float, str, int]:
    """Return `(ivalue, rvalue, cvalue, optype)` for the option named `optstr`.

    `optype` is 1, 2 or 3 as the value is in `ivalue`, `rvalue` or `cvalue`. Fails with NE_HANDLE
    or NE_INVALID_OPTION.
    """
    nothing = 0, 0.0, "", 0
    with CCall("e04znc", fail, nothing):
        return valid(handle).get_typed_option(optstr)
    return nothing


def e04zpc(handle: Handle | None, infile: Unit, fail: NagError | None) -> None:
    """Read the options between Begin and End from a file ID, a path or an open file.

    A faulty file changes nothing. Fails with NE_NOT_READ_FILE, NE_FILE_FORMAT, or as `e04zmc`.
    """
    with CCall("e04zpc", fail):
        idle(handle).read_options(infile)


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
