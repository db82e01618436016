"""Chooses the adapter for each OBJFUN and MONIT that a user passes."""

from collections.abc import Callable
from typing import Any

import numpy as np

from pynagdfo._checks import native
from pynagdfo._checks.native import INTEGER, POINTER, REAL
from pynagdfo._checks.scalars import brief
from pynagdfo._core.objective import Objective
from pynagdfo._global.monitor import Monitor
from pynagdfo._nag.e04 import bobyqa_run, local_callbacks
from pynagdfo._nag.e04.handle import Handle
from pynagdfo._nag.e04.local_run import StepMonitor
from pynagdfo._nag.e04.local_solve import needs_objective
from pynagdfo._nag.e05 import global_callbacks, handle_monitor
from pynagdfo._nag.errors.outcomes import NO_OBJECTIVE
from pynagdfo._outcomes.codes import BAD_ARGUMENT, Refusal

# A Python callable, or a ctypes function, a Numba cfunc or a scipy.LowLevelCallable.
Callback = Any

_GLOBAL_OBJFUN = (INTEGER, REAL, REAL, INTEGER, INTEGER, REAL, INTEGER)
_GLOBAL_MONIT = (
    *(INTEGER, INTEGER, REAL, INTEGER),  # n, ncall, xbest, icount
    *(INTEGER, REAL, INTEGER, INTEGER),  # ninit, list, numpts, initpt
    *(INTEGER, REAL, REAL, REAL),  # nbaskt, xbaskt, boxl, boxu
    *(INTEGER, INTEGER, REAL, INTEGER),  # nstate, iuser, ruser, inform
)
_LOCAL_OBJFUN = (INTEGER, REAL, REAL, INTEGER, INTEGER, REAL, POINTER)
_LOCAL_MONIT = (INTEGER, REAL, INTEGER, REAL, REAL, INTEGER, REAL, POINTER)
_BOBYQA_OBJFUN = (INTEGER, REAL, REAL, INTEGER, REAL, INTEGER)
_BOBYQA_MONFUN = (INTEGER, INTEGER, REAL, REAL, REAL, INTEGER, REAL, INTEGER)

_NO_DATA = np.zeros(1, np.int32), np.zeros(1), 0


def python_callable(name: str, callback: object) -> Callable[..., Any]:
    if native.is_native(callback):
        message = f"{name} = {brief(callback)} is compiled; only Fortran-style calls accept that."
        raise Refusal(BAD_ARGUMENT, message)
    if not callable(callback):
        raise Refusal(BAD_ARGUMENT, f"{name} = {brief(callback)} must be callable.")
    return callback


def _compiled(
    name: str, callback: Callback, signature: native.Signature, user_data: tuple[object, ...]
) -> tuple[Any, ...] | None:
    """The routine with the IUSER, RUSER and any CPUSER that it gets; None for Python code.

    A linked program's callbacks come as a `Routine` with the Fortran signature, in the C style
    too, and find the program's data for themselves.
    """
    if isinstance(callback, native.Routine):
        return callback, *_NO_DATA[: 3 if POINTER in signature else 2]
    if len(user_data) < 2 or not native.is_native(callback):
        return None
    iuser, ruser, *cpuser = user_data
    data = *native.user_arrays(iuser, ruser), *map(native.user_pointer, cpuser)
    return native.routine(name, callback, signature), *data


def global_objective(size: int, objfun: Callback, *user_data: object) -> Objective:
    if compiled := _compiled("objfun", objfun, _GLOBAL_OBJFUN, user_data):
        return global_callbacks.NativeObjfun(size, *compiled)
    return global_callbacks.PythonObjfun(size, python_callable("objfun", objfun), *user_data)


def global_monitor(size: int, monit: Callback, *user_data: object) -> Monitor | None:
    if monit is None:
        return None
    if compiled := _compiled("monit", monit, _GLOBAL_MONIT, user_data):
        return global_callbacks.NativeMonit(size, *compiled)
    return global_callbacks.PythonMonit(size, python_callable("monit", monit), *user_data)


def in_fortran_form(objfun: Callback, monit: Callback, comm: object) -> tuple[Callback, Callback]:
    """The callbacks of e05jbc, with the arguments of those of e05jbf."""

    def evaluate(n: int, x: object, f: float, nstate: int, *_: object) -> object:
        return objfun(n, x, f, nstate, comm, 0)

    def watch(*arguments: Any) -> object:
        flat = (item.ravel() if np.ndim(item) == 2 else item for item in arguments[:-3])
        return monit(*flat, comm, 0)

    if isinstance(objfun, native.Routine):
        return objfun, monit
    python_callable("objfun", objfun)
    if monit is None:
        return evaluate, None
    python_callable("monit", monit)
    return evaluate, watch


def local_objective(handle: Handle, objfun: Callback, *user_data: object) -> Objective:
    """`user_data` ends the callback's arguments: (iuser, ruser, cpuser), or the C style's comm."""
    if objfun is None:
        if needs_objective(handle):
            message = "objfun = None, but the nonlinear objective in handle needs a function."
            raise Refusal(NO_OBJECTIVE, message)
        return Objective()
    if compiled := _compiled("objfun", objfun, _LOCAL_OBJFUN, user_data):
        return local_callbacks.NativeObjfun(handle.size, *compiled)
    return local_callbacks.PythonObjfun(handle.size, python_callable("objfun", objfun), *user_data)


def local_monitor(handle: Handle, monit: Callback, *user_data: object) -> StepMonitor | None:
    if monit is None:
        return None
    if compiled := _compiled("monit", monit, _LOCAL_MONIT, user_data):
        return local_callbacks.NativeMonit(handle.size, *compiled)
    return local_callbacks.PythonMonit(python_callable("monit", monit), *user_data)


def handle_watch(handle: Handle, monit: Callback, *user_data: object) -> handle_monitor.Watch:
    """For e05kbf, whose MONIT has the arguments of e04jdf's."""
    if monit is None:
        return handle_monitor.Watch(handle.size)
    if compiled := _compiled("monit", monit, _LOCAL_MONIT, user_data):
        return handle_monitor.NativeWatch(handle.size, *compiled)
    return handle_monitor.PythonWatch(handle.size, python_callable("monit", monit), *user_data)


def bobyqa_callbacks(
    size: int, objfun: Callback, monfun: Callback, *user_data: object
) -> tuple[bobyqa_run.Callback, bobyqa_run.Callback | None]:
    def adapt(name: str, callback: Callback, signature: native.Signature) -> bobyqa_run.Callback:
        if compiled := _compiled(name, callback, signature, user_data):
            return bobyqa_run.NativeCallback(size, *compiled)
        return bobyqa_run.PythonCallback(size, python_callable(name, callback), *user_data)

    objective = adapt("objfun", objfun, _BOBYQA_OBJFUN)
    return objective, None if monfun is None else adapt("monfun", monfun, _BOBYQA_MONFUN)
