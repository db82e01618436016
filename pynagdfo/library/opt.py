"""The handle and the local solver, under the names of `naginterfaces.library.opt`.

Bad input raises `NagValueError`, whose `errno` is the IFAIL of the E04 routine.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from pynagdfo._checks.arrays import Floats, Writable
from pynagdfo._local.settings import Status
from pynagdfo._nag import callbacks
from pynagdfo._nag.e04 import local_solve
from pynagdfo._nag.e04.handle import Handle, free, idle, valid
from pynagdfo._nag.e04.local_run import MEASURES, LocalRun
from pynagdfo._nag.e04.reverse import communicate
from pynagdfo._nag.io.units import Unit
from pynagdfo._outcomes.codes import SUCCESS, Code, EndedEarly, Ending
from pynagdfo._outcomes.local_endings import LOCAL_ENDINGS
from pynagdfo.base import utils
from pynagdfo.base.utils import FileObjManager
from pynagdfo.library._calls import Call


class HandleSolveDfnoReturnData(NamedTuple):
    x: Floats
    rinfo: Floats
    stats: Floats


class HandleSolveDfnoRcommReturnData(NamedTuple):
    irevcm: int
    neval: int
    rinfo: Floats
    stats: Floats


def handle_init(nvar: int = 0) -> Handle:
    """A new problem with `nvar` variables, all of them free."""
    with Call("opt.handle_init"):
        return Handle(nvar)


def handle_set_nlnobj(handle: Handle, idxfd: ArrayLike) -> None:
    """Declare a nonlinear objective of the variables in `idxfd`, which ascend from 1."""
    with Call("opt.handle_set_nlnobj") as call:
        (count,) = call.shape("idxfd", idxfd, 1)
        idle(handle).define_objective(count, idxfd)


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
        objective = callbacks.local_objective(problem, _full_objfun(call, objfun, data))
        monitor = callbacks.local_monitor(problem, _full_monit(call, monit, data))
        runs: list[LocalRun] = []
        ending = local_solve.solve(
            problem, start, objective, monitor, runs.append, units=call.units
        )
    results = HandleSolveDfnoReturnData(runs[0].best_point, *runs[0].measures())
    call.finish(ending, results, _warning_for(ending))
    return results


def _full_objfun(call: Call, objfun: object, data: object) -> Callable[..., object] | None:
    if objfun is None:
        return None
    evaluate = call.stoppable("objfun", objfun, data, (None, -2))
    return lambda _size, x, _fx, inform: evaluate(x, inform)


def _full_monit(call: Call, monit: object, data: object) -> Callable[..., int] | None:
    if monit is None:
        return None
    watch = call.stoppable("monit", monit, data, None)

    def full_form(_size: int, x: Floats, _inform: int, rinfo: Floats, stats: Floats) -> int:
        watch(x, rinfo, stats)
        return -call.terminated

    return full_form


def handle_solve_dfno_rcomm(
    handle: Handle, irevcm: int, x: Writable, f: Writable, io_manager: FileObjManager | None = None
) -> HandleSolveDfnoRcommReturnData:
    """One call of a solve by reverse communication; returns (irevcm, neval, rinfo, stats).

    `x` (`nvar` by `maxeval`) and `f` (`maxeval`) change in place, and their shapes give those two
    sizes. The protocol is that of `pynagdfo.e04jef`; an early end gives a warning.
    """
    rinfo, stats, ending = np.zeros(MEASURES), np.zeros(MEASURES), Ending(SUCCESS, "")
    with Call("opt.handle_solve_dfno_rcomm", io_manager) as call:
        (width,), shape = call.shape("f", f, 1), call.shape("x", x, 1, 2)
        size = shape[0] if len(shape) == 2 else shape[0] // max(width, 1)
        try:
            flags = communicate(handle, irevcm, width, size, x, f, rinfo, stats, call.units)
        except EndedEarly as end:
            flags, ending = (0, 0), end.ending
    results = HandleSolveDfnoRcommReturnData(*flags, rinfo, stats)
    call.finish(ending, results, _warning_for(ending))
    return results
