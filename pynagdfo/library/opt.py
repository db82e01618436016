"""The handle and the local solvers, under the names of `naginterfaces.library.opt`.

Bad input raises `NagValueError`, whose `errno` is the IFAIL of the E04 routine.
"""

import inspect
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from pynagdfo._checks.arrays import Floats, Writable
from pynagdfo._local.settings import Status
from pynagdfo._nag import callbacks
from pynagdfo._nag.e04 import bobyqa, local_solve, residuals
from pynagdfo._nag.e04.handle import Handle, free, idle, valid
from pynagdfo._nag.e04.local_run import MEASURES, LocalRun
from pynagdfo._nag.e04.reverse import communicate
from pynagdfo._nag.errors.outcomes import HALF_A_PATTERN
from pynagdfo._nag.io.units import Unit
from pynagdfo._outcomes.codes import SUCCESS, Code, EndedEarly, Ending, Refusal
from pynagdfo._outcomes.local_endings import LOCAL_ENDINGS
from pynagdfo.base import utils
from pynagdfo.base.utils import FileObjManager
from pynagdfo.library._calls import Call
from pynagdfo.library._older import *  # noqa: F403
from pynagdfo.library._sqp import *  # noqa: F403


class HandleSolveDfnoReturnData(NamedTuple):
    x: Floats
    rinfo: Floats
    stats: Floats


class HandleSolveDfnoRcommReturnData(NamedTuple):
    irevcm: int
    neval: int
    rinfo: Floats
    stats: Floats


class HandleSolveDflsReturnData(NamedTuple):
    x: Floats
    rx: Floats
    rinfo: Floats
    stats: Floats


class BoundsBobyqaFuncReturnData(NamedTuple):
    x: Floats
    f: float
    nf: int


def handle_init(nvar: int = 0) -> Handle:
    """A new problem with `nvar` variables, all of them free."""
    with Call("opt.handle_init"):
        return Handle(nvar)


def handle_set_nlnobj(handle: Handle, idxfd: ArrayLike | None = None) -> None:
    """Declare a nonlinear objective of the variables in `idxfd`, from 1 up; by default of all."""
    with Call("opt.handle_set_nlnobj") as call:
        if idxfd is None:
            idxfd = range(1, valid(handle).size + 1)
        (count,) = call.shape("idxfd", idxfd, 1)
        idle(handle).define_objective(count, idxfd)


def handle_set_nlnls(
    handle: Handle, nres: int, irowrd: ArrayLike | None = None, icolrd: ArrayLike | None = None
) -> None:
    """Declare a sum of `nres` squared residuals. A pattern is checked as by `pynagdfo.e04rmf`."""
    with Call("opt.handle_set_nlnls") as call:
        if (irowrd is None) != (icolrd is None):
            raise Refusal(HALF_A_PATTERN, "irowrd and icolrd must both be given, or neither.")
        count = 0 if irowrd is None else len(call.vector("irowrd", irowrd))
        columns = None if icolrd is None else call.vector("icolrd", icolrd, count)
        idle(handle).define_residuals(nres, irowrd is not None, count, irowrd, columns)


def handle_set_simplebounds(handle: Handle, bl: ArrayLike, bu: ArrayLike) -> None:
    """Set the bounds `bl` <= x <= `bu`. Equal ones fix a variable; 1e20 in size means none."""
    with Call("opt.handle_set_simplebounds") as call:
        (size,) = call.shape("bl", bl, 1)
        idle(handle).define_bounds(size, bl, call.vector("bu", bu, size))


def handle_opt_set(handle: Handle, optstr: str) -> None:
    """Set one option from a string such as "DFO Max Objective Calls = 2000"."""
    with Call("opt.handle_opt_set"):
        idle(handle).set_option(optstr)


def handle_opt_get(handle: Handle, optstr: str) -> dict[str, Any]:
    """The option named `optstr`, as `{"value": ..., "annotation": None}`."""
    with Call("opt.handle_opt_get"):
        return {"value": valid(handle).get_option(optstr), "annotation": None}


def handle_opt_set_file(
    handle: Handle, infile: Unit, io_manager: FileObjManager | None = None
) -> None:
    """Read options from a unit of `io_manager`, a path or an open file."""
    with Call("opt.handle_opt_set_file", io_manager) as call:
        idle(handle).read_options(infile, call.units)


def handle_free(handle: Handle) -> None:
    """Free the handle, with any solve that waits in it."""
    with Call("opt.handle_free"):
        free(handle)


def _warning_for(ending: Ending) -> type[utils.NagWarning]:
    if ending == LOCAL_ENDINGS[Status.STOPPED_IN_MONITOR]:
        return utils.NagCallbackTerminateWarning
    if ending.outcome.code is Code.NW_NOT_CONVERGED:
        return utils.NagAlgorithmicWarning
    return utils.NagAlgorithmicMajorWarning


def handle_solve_dfno(
    handle: Handle,
    x: ArrayLike,
    objfun: Callable[..., object] | None = None,
    monit: Callable[..., object] | None = None,
    data: object = None,
    io_manager: FileObjManager | None = None,
) -> HandleSolveDfnoReturnData:
    """Minimize locally from `x`, and return the named tuple (x, rinfo, stats).

    `objfun(x, inform[, data])` returns `(fx, inform)`, with `inform` -1 if the evaluation failed
    and -2 to stop. `monit(x, rinfo, stats[, data])` is called every DFO Monitor Frequency steps.
    Either stops the solve by raising `UserCallbackTerminate`. An early end gives a warning, whose
    `errno` is the IFAIL of `pynagdfo.e04jef`; `rinfo` and `stats` are as there.
    """
    with Call("opt.handle_solve_dfno", io_manager) as call:
        problem, start = idle(handle), call.vector("x", x)
        problem.check_size(len(start))
        objective = callbacks.local_objective(problem, call.handle_objfun(objfun, data))
        monitor = callbacks.local_monitor(problem, call.handle_monit(monit, data))
        runs: list[LocalRun] = []
        ending = local_solve.solve(
            problem, start, objective, monitor, runs.append, units=call.units
        )
    results = HandleSolveDfnoReturnData(runs[0].best_point, *runs[0].measures())
    call.finish(ending, results, _warning_for(ending))
    return results


def handle_solve_dfno_rcomm(
    handle: Handle, irevcm: int, x: Writable, f: Writable, io_manager: FileObjManager | None = None
) -> HandleSolveDfnoRcommReturnData:
    """One call of a solve by reverse communication; returns (irevcm, neval, rinfo, stats).

    `x` (`nvar` by `maxeval`) and `f` (`maxeval`) change in place, and their shapes give those two
    sizes. The protocol is that of `pynagdfo.e04jef`; an early end gives a warning.
    """
    with Call("opt.handle_solve_dfno_rcomm", io_manager) as call:
        (width,), shape = call.shape("f", f, 1), call.shape("x", x, 1, 2)
        size = shape[0] if len(shape) == 2 else shape[0] // max(width, 1)
        results, ending = _exchange(call, handle, irevcm, width, size, x, f)
    call.finish(ending, results, _warning_for(ending))
    return results


def _exchange(
    call: Call, handle: Handle, irevcm: int, width: int, size: int, x: Writable, f: Writable,
    nres: object = ...,
) -> tuple[HandleSolveDfnoRcommReturnData, Ending]:  # fmt: skip
    rinfo, stats, ending = np.zeros(MEASURES), np.zeros(MEASURES), Ending(SUCCESS, "")
    try:
        flags = communicate(handle, irevcm, width, size, x, f, rinfo, stats, call.units, nres)
    except EndedEarly as end:
        flags, ending = (0, 0), end.ending
    return HandleSolveDfnoRcommReturnData(*flags, rinfo, stats), ending


def _takes_inform(objfun: Callable[..., object], data: object) -> bool:
    """Programs for NAG's first Python release have `objfun(x, nres[, data])`."""
    try:
        given = inspect.signature(objfun).bind(*range(3 if data is None else 4))
    except TypeError:
        return False
    except ValueError:  # it has no signature
        return True
    return given.arguments.get("data") != 2


def handle_solve_dfls(
    handle: Handle, objfun: Callable[..., object], x: ArrayLike, nres: int,
    monit: Callable[..., object] | None = None, data: object = None,
    io_manager: FileObjManager | None = None,
) -> HandleSolveDflsReturnData:  # fmt: skip
    """Minimize a sum of squares from `x`, and return the named tuple (x, rx, rinfo, stats).

    `objfun(x, nres, inform[, data])` returns `(rx, inform)`; one without `inform` returns `rx`.
    The rest is as in `handle_solve_dfno`.
    """

    def full_objfun(_size: int, x: Floats, count: int, rx: Floats, inform: int) -> Any:
        reply = evaluate(x, count, inform) if takes_inform else evaluate(x, count)
        if isinstance(reply, tuple) and len(reply) == 2 and not isinstance(reply[0], float):
            reply, inform = reply
        if inform >= 0:
            call.fill("objfun", rx, reply)
        return inform

    with Call("opt.handle_solve_dfls", io_manager) as call:
        problem, start = idle(handle), call.vector("x", x)
        problem.check_size(len(start))
        count, evaluate = (
            problem.check_residuals(nres),
            call.stoppable("objfun", objfun, data, (None, -2)),
        )
        takes_inform = _takes_inform(objfun, data)
        objective = residuals.objective(problem, full_objfun)
        monitor = callbacks.local_monitor(problem, call.handle_monit(monit, data))
        runs: list[LocalRun] = []
        ending = local_solve.solve(
            problem, start, objective, monitor, runs.append, units=call.units, residuals=count
        )
    results = HandleSolveDflsReturnData(
        runs[0].best_point, runs[0].best_outputs, *runs[0].measures()
    )
    call.finish(ending, results, _warning_for(ending))
    return results


def handle_solve_dfls_rcomm(
    handle: Handle, irevcm: int, x: Writable, rx: Writable, io_manager: FileObjManager | None = None
) -> HandleSolveDfnoRcommReturnData:
    """One call of a fit by reverse communication; returns (irevcm, neval, rinfo, stats).

    `x` (`nvar` by `maxeval`) and `rx` (`nres` by `maxeval`) change in place, and their shapes give
    those sizes. The protocol is that of `pynagdfo.e04fgf`; an early end gives a warning.
    """
    with Call("opt.handle_solve_dfls_rcomm", io_manager) as call:
        (size, *width), (count, *_) = call.shape("x", x, 1, 2), call.shape("rx", rx, 1, 2)
        results, ending = _exchange(call, handle, irevcm, min(width, default=1), size, x, rx, count)
    call.finish(ending, results, _warning_for(ending))
    return results


def bounds_bobyqa_func(
    objfun: Callable[..., object],
    npt: int,
    x: ArrayLike,
    bl: ArrayLike,
    bu: ArrayLike,
    rhobeg: float,
    rhoend: float,
    maxcal: int,
    monfun: Callable[..., object] | None = None,
    data: object = None,
) -> BoundsBobyqaFuncReturnData:
    """Minimize `objfun(x[, data])` locally from `x`, and return the named tuple (x, f, nf).

    The arguments are those of `pynagdfo.e04jcf`. `monfun(nf, x, f, rho[, data])` is called once
    for each reduction of rho. Either callback stops the solve by raising `UserCallbackTerminate`.
    An early end gives a warning, whose `errno` is the IFAIL of `e04jcf`.
    """

    def full_objfun(_size: int, x: Floats, *_: object) -> tuple[object, int]:
        return evaluate(x), -call.terminated

    def full_monfun(_size: int, *arguments: object) -> int:
        watch(*arguments[:-1])
        return -call.terminated

    with Call("opt.bounds_bobyqa_func") as call:
        point = call.vector("x", x)
        bounds = call.vector("bl", bl, len(point)), call.vector("bu", bu, len(point))
        evaluate = call.stoppable("objfun", objfun, data, None)
        if monfun is not None:
            watch = call.stoppable("monfun", monfun, data, None)
        solve = bobyqa.Solve(full_objfun, None if monfun is None else full_monfun)
        ending = solve.run(len(point), npt, point, *bounds, rhobeg, rhoend, maxcal)
    results = BoundsBobyqaFuncReturnData(point, solve.value, solve.calls)
    call.finish(ending, results, utils.NagAlgorithmicMajorWarning)
    return results
