"""Chooses the adapter for each OBJFUN and MONIT that a user passes."""

from collections.abc import Callable
from typing import Any

from pynagdfo._checks import native
from pynagdfo._checks.native import INTEGER, POINTER, REAL
from pynagdfo._checks.scalars import brief
from pynagdfo._core.objective import Objective
from pynagdfo._global.monitor import Monitor
from pynagdfo._nag.e04 import local_callbacks
from pynagdfo._nag.e04.handle import Handle
from pynagdfo._nag.e04.local_run import StepMonitor
from pynagdfo._nag.e04.local_solve import needs_objective
from pynagdfo._nag.e05 import global_callbacks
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


def python_callable(name: str, callback: object) -> Callable[..., Any]:
    if native.is_native(callback):
        message = f"{name} = {brief(callback)} is compiled; only e05jbf and e04jdf accept that."
        raise Refusal(BAD_ARGUMENT, message)
    if not callable(callback):
        raise Refusal(BAD_ARGUMENT, f"{name} = {brief(callback)} must be callable.")
    return callback


def global_objective(size: int, objfun: Callback, iuser: object, ruser: object) -> Objective:
    if native.is_native(objfun):
        routine = native.routine("objfun", objfun, _GLOBAL_OBJFUN)
        return global_callbacks.NativeObjfun(size, routine, *native.user_arrays(iuser, ruser))
    return global_callbacks.PythonObjfun(size, python_callable("objfun", objfun), iuser, ruser)


def global_monitor(size: int, monit: Callback, iuser: object, ruser: object) -> Monitor | None:
    if monit is None:
        return None
    if native.is_native(monit):
        routine = native.routine("monit", monit, _GLOBAL_MONIT)
        return global_callbacks.NativeMonit(size, routine, *native.user_arrays(iuser, ruser))
    return global_callbacks.PythonMonit(size, python_callable("monit", monit), iuser, ruser)


def _compiled_data(callback: Callback, user_data: tuple[object, ...]) -> tuple[Any, ...] | None:
    """IUSER, RUSER and CPUSER as a compiled callback gets them; None for any other callback."""
    if len(user_data) != 3 or not native.is_native(callback):
        return None
    iuser, ruser, cpuser = user_data
    return *native.user_arrays(iuser, ruser), native.user_pointer(cpuser)


def local_objective(handle: Handle, objfun: Callback, *user_data: object) -> Objective:
    """`user_data` ends the callback's arguments: (iuser, ruser, cpuser), or the C style's comm."""
    if objfun is None:
        if needs_objective(handle):
            message = "objfun = None, but the nonlinear objective in handle needs a function."
            raise Refusal(NO_OBJECTIVE, message)
        return Objective()
    if (data := _compiled_data(objfun, user_data)) is not None:
        routine = native.routine("objfun", objfun, _LOCAL_OBJFUN)
        return local_callbacks.NativeObjfun(handle.size, routine, *data)
    return local_callbacks.PythonObjfun(handle.size, python_callable("objfun", objfun), *user_data)


def local_monitor(handle: Handle, monit: Callback, *user_data: object) -> StepMonitor | None:
    if monit is None:
        return None
    if (data := _compiled_data(monit, user_data)) is not None:
        routine = native.routine("monit", monit, _LOCAL_MONIT)
        return local_callbacks.NativeMonit(handle.size, routine, *data)
    return local_callbacks.PythonMonit(python_callable("monit", monit), *user_data)
