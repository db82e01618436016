"""Multilevel coordinate search, under the names of `naginterfaces.library.glopt`.

Bad input raises `NagValueError`, whose `errno` is the IFAIL of the E05 routine.
"""

import contextlib
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from pynagdfo._checks.arrays import Floats
from pynagdfo._checks.scalars import brief
from pynagdfo._global.driver import Search
from pynagdfo._nag import callbacks
from pynagdfo._nag.e04.handle import Handle, idle
from pynagdfo._nag.e04.local_run import MEASURES
from pynagdfo._nag.e05 import global_solve, handle_solve
from pynagdfo._nag.e05.comm import LENGTH, Comm, editing, encode, load, save
from pynagdfo._nag.e05.global_callbacks import PythonMonit, PythonObjfun
from pynagdfo._nag.errors.outcomes import BAD_COMM
from pynagdfo._nag.io.units import Unit, Units
from pynagdfo._outcomes.codes import Code, Refusal
from pynagdfo._outcomes.global_endings import INFINITE_LIST
from pynagdfo.base.utils import FileObjManager, NagAlgorithmicMajorWarning, NagAlgorithmicWarning
from pynagdfo.library._calls import Call

State = dict[str, Any]


class BndMcsSolveReturnData(NamedTuple):
    bl: Floats
    bu: Floats
    inlist: Floats
    numpts: NDArray[np.int_]
    initpt: NDArray[np.int_]
    x: Floats
    obj: float


class HandleSolveMcsReturnData(NamedTuple):
    x: Floats
    rinfo: Floats
    stats: Floats


def _array(comm: object) -> object:
    if not (isinstance(comm, dict) and "comm" in comm):
        raise Refusal(BAD_COMM, f"comm = {brief(comm)} must be the dict from bnd_mcs_init.")
    return comm["comm"]


def bnd_mcs_init() -> State:
    """Return the `comm` that holds the options, all at their defaults."""
    return {"comm": encode(Comm())}


def bnd_mcs_solve(
    objfun: Callable[..., object],
    ibound: int,
    bl: ArrayLike,
    bu: ArrayLike,
    comm: State,
    iinit: int = 0,
    sdlist: int = 3,
    inlist: ArrayLike | None = None,
    numpts: ArrayLike | None = None,
    initpt: ArrayLike | None = None,
    monit: Callable[..., object] | None = None,
    data: object = None,
    io_manager: FileObjManager | None = None,
) -> BndMcsSolveReturnData:
    """Find the global optimum of `objfun(x, nstate[, data])` over `len(bl)` variables.

    Returns the named tuple (bl, bu, inlist, numpts, initpt, x, obj). The arguments are those of
    `pynagdfo.e05jbf`, with `inlist` for its `list`, and none is changed in place.
    `monit(ncall, xbest, icount, inlist, numpts, initpt, xbaskt, boxl, boxu, nstate[, data])`
    watches the search. Either callback stops it by raising `UserCallbackTerminate`.

    An `errno` of 4, 5 or 7 comes as `NagAlgorithmicMajorWarning`, and 6 as
    `NagCallbackTerminateWarning`.
    """
    with Call("glopt.bnd_mcs_solve", io_manager) as call:
        state = load(_array(comm), LENGTH)
        (size,) = call.shape("bl", bl, 1)
        if ibound == 0:
            call.vector("bu", bu, size)
        if iinit == 3 and inlist is not None:
            sdlist = call.shape("inlist", inlist, 2)[1]
        given = inlist, numpts, initpt
        problem = global_solve.read_problem(state, size, ibound, iinit, bl, bu, sdlist, given)
        monitor = None if monit is None else _monitor(call, size, monit, data)
        search = global_solve.make_search(
            state, problem, _objective(call, size, objfun, data), monitor
        )
        save(state, comm["comm"], LENGTH)
        ending = global_solve.ending_of(state, search.run())
        if ending.outcome == INFINITE_LIST:
            ending.raise_if_failed()
    results = _results(state, problem, search)
    call.finish(ending, results, NagAlgorithmicMajorWarning)
    return results


def _objective(call: Call, size: int, objfun: object, data: object) -> PythonObjfun:
    evaluate = call.stoppable("objfun", objfun, data, None)

    def full_form(_size: int, x: Floats, _f: float, nstate: int, *_: object) -> tuple[object, int]:
        return evaluate(x, nstate), -call.terminated

    return PythonObjfun(size, full_form, None, None)


def _monitor(call: Call, size: int, monit: object, data: object) -> PythonMonit:
    watch = call.stoppable("monit", monit, data, None)

    def full_form(*arguments: object) -> int:
        # Without the sizes n, ninit and nbaskt, and without iuser, ruser and inform.
        watch(*arguments[1:4], *arguments[5:8], *arguments[9:13])
        return -call.terminated

    return PythonMonit(size, full_form, None, None)


def _results(state: Comm, problem: global_solve.Problem, search: Search) -> BndMcsSolveReturnData:
    values, counts, start = search.initialization_list()
    return BndMcsSolveReturnData(
        *global_solve.reported_bounds(state, problem),
        np.pad(values, ((0, 0), (0, problem.list_size - values.shape[1]))),
        counts.astype(np.int_),
        start.astype(np.int_) + 1,
        search.best_point,
        search.best_value,
    )


@contextlib.contextmanager
def _setting(
    name: str, comm: State, manager: FileObjManager | None
) -> Iterator[tuple[Comm, Units]]:
    with Call(f"glopt.{name}", manager) as call, editing(_array(comm), LENGTH) as state:
        yield state, call.units


def bnd_mcs_optset_string(
    optstr: str, comm: State, io_manager: FileObjManager | None = None
) -> None:
    """Set one option from a string such as "Static Limit = 50"."""
    with _setting("bnd_mcs_optset_string", comm, io_manager) as (state, units):
        state.set_string(optstr, units)


def bnd_mcs_optset_char(
    optstr: str, cvalue: str, comm: State, io_manager: FileObjManager | None = None
) -> None:
    """Set the character option named `optstr`."""
    with _setting("bnd_mcs_optset_char", comm, io_manager) as (state, units):
        state.set_value(str, optstr, cvalue, units)


def bnd_mcs_optset_int(
    optstr: str, ivalue: int, comm: State, io_manager: FileObjManager | None = None
) -> None:
    """Set the integer option named `optstr`."""
    with _setting("bnd_mcs_optset_int", comm, io_manager) as (state, units):
        state.set_value(int, optstr, ivalue, units)


def bnd_mcs_optset_real(
    optstr: str, rvalue: float, comm: State, io_manager: FileObjManager | None = None
) -> None:
    """Set the real option named `optstr`."""
    with _setting("bnd_mcs_optset_real", comm, io_manager) as (state, units):
        state.set_value(float, optstr, rvalue, units)


def bnd_mcs_optset_file(iopts: Unit, comm: State, io_manager: FileObjManager | None = None) -> None:
    """Read options from a unit of `io_manager`, a path or an open file."""
    with _setting("bnd_mcs_optset_file", comm, io_manager) as (state, units):
        state.set_file(iopts, units)


def bnd_mcs_option_check(optstr: str, comm: State) -> bool:
    """Whether you have set the option named `optstr`."""
    with Call("glopt.bnd_mcs_option_check"):
        return load(_array(comm), LENGTH).was_set(optstr)


def _get(name: str, kind: type, optstr: str, comm: State) -> Any:
    with Call(f"glopt.{name}"):
        return load(_array(comm), LENGTH).get(kind, optstr)


def bnd_mcs_optget_char(optstr: str, comm: State) -> str:
    """The character option named `optstr`, in upper case."""
    return str(_get("bnd_mcs_optget_char", str, optstr, comm))


def bnd_mcs_optget_int(optstr: str, comm: State) -> int:
    """The integer option named `optstr`. A default that depends on n is that of the last solve."""
    return int(_get("bnd_mcs_optget_int", int, optstr, comm))


def bnd_mcs_optget_real(optstr: str, comm: State) -> float:
    """The real option named `optstr`."""
    return float(_get("bnd_mcs_optget_real", float, optstr, comm))


def handle_solve_mcs(
    handle: Handle,
    objfun: Callable[..., object] | None = None,
    monit: Callable[..., object] | None = None,
    data: object = None,
    io_manager: FileObjManager | None = None,
) -> HandleSolveMcsReturnData:
    """Find the global optimum of the problem in `handle`; return the named tuple (x, rinfo, stats).

    The callbacks are those of `opt.handle_solve_dfno`; `monit` is called every MCS Monitor
    Frequency sweeps. An early end gives a warning, whose `errno` is the IFAIL of
    `pynagdfo.e05kbf`; `rinfo` and `stats` are as there.
    """
    with Call("glopt.handle_solve_mcs", io_manager) as call:
        problem = idle(handle)
        objective = callbacks.local_objective(problem, call.handle_objfun(objfun, data))
        watch = callbacks.handle_watch(problem, call.handle_monit(monit, data))
        results = HandleSolveMcsReturnData(*map(np.zeros, (problem.size, MEASURES, MEASURES)))
        ending = handle_solve.solve_in_place(problem, objective, watch, *results, call.units)
    mild = ending.outcome.code is Code.NW_NOT_CONVERGED
    call.finish(ending, results, NagAlgorithmicWarning if mild else NagAlgorithmicMajorWarning)
    return results
