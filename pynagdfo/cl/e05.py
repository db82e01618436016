"""The global solver in the C style: e05jbc with its option routines, and e05kbc on a handle."""

import math
from collections.abc import Callable
from enum import IntEnum
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from pynagdfo._checks import arrays
from pynagdfo._checks.arrays import Output, Writable
from pynagdfo._checks.scalars import brief, integer_within
from pynagdfo._global.settings import MAX_LIST_SIZE, MAX_VARIABLES, Status
from pynagdfo._nag import callbacks
from pynagdfo._nag.e04.handle import Handle, idle
from pynagdfo._nag.e05 import handle_solve
from pynagdfo._nag.e05.arguments import Solve
from pynagdfo._nag.e05.comm import LENGTH, Comm, editing, load, save
from pynagdfo._nag.e05.enumerations import Nag_BoundType, Nag_MCSInitMethod
from pynagdfo._nag.e05.global_solve import MIN_LIST_SIZE
from pynagdfo._nag.errors.outcomes import MCS_BAD_SIZE
from pynagdfo._nag.errors.reporting import CCall, NagError
from pynagdfo._nag.io.units import Unit
from pynagdfo._outcomes.codes import BAD_ARGUMENT, Code, Outcome, Refusal

__all__ = [
    "Nag_E05State",
    "e05jac",
    "e05jbc",
    "e05jcc",
    "e05jdc",
    "e05jec",
    "e05jfc",
    "e05jgc",
    "e05jhc",
    "e05jkc",
    "e05jlc",
    "e05kbc",
]


class Nag_E05State:
    """The options of `e05jbc`. Its attribute `comm` is the array that `e05jbf` would take."""

    def __init__(self) -> None:
        self.comm = np.zeros(LENGTH)


State = Nag_E05State | Writable

# By the IFAIL of e05jbf.
_ENDING_CODES: dict[int | None, Code] = {
    3: Code.NE_INF_INIT_LIST,
    4: Code.NE_DIV_COMPLETE,
    5: Code.NE_TOO_MANY_FEVALS,
    6: Code.NE_OBJFUN_TERMIN,
    7: Code.NE_LINESEARCH_ERROR,
}


def _comm(state: State) -> Writable:
    return state.comm if isinstance(state, Nag_E05State) else state


def e05jac(n_r: int, state: State, fail: NagError | None) -> None:
    """Initialize `state`, a `Nag_E05State`, with the default options. `n_r` is ignored.

    `fail` is a `NagError`, or None to raise `NagFailure`.
    """
    with CCall("e05jac", fail):
        save(Comm(), _comm(state), LENGTH)


def e05jbc(
    n: int,
    objfun: Callable[..., object],
    bound: int,
    initmethod: int,
    bl: ArrayLike,
    bu: ArrayLike,
    sdlist: int,
    list: ArrayLike,
    numpts: ArrayLike,
    initpt: ArrayLike,
    monit: Callable[..., int | None] | None,
    x: Writable,
    obj: float,
    state: State,
    comm: object,
    fail: NagError | None,
) -> float:
    """Find the global minimum or maximum of `objfun` in a box, as `e05jbf` does. Returns `obj`.

    `bound` is `Nag_Bounds`, `Nag_NoBounds`, `Nag_BoundsZero` or `Nag_BoundsEqual`. `initmethod` is
    `Nag_SimpleBdry`, `Nag_SimpleOffBdry`, `Nag_Linesearch`, `Nag_UserSet` or `Nag_Random`. A flat
    `list` is stored row by row, with `sdlist` places for each variable.

    `objfun(n, x, f, nstate, comm, inform)` returns `f` or `(f, inform)`. `monit` is None, or has
    the arguments of `e05jbk` with `comm`, any object, in place of `iuser` and `ruser`; its `list`
    and `xbaskt` are flat, row by row.

    Fails with NE_NOT_INIT, NE_INT, NE_BAD_PARAM, NE_INF_INIT_LIST, NE_DIV_COMPLETE,
    NE_TOO_MANY_FEVALS, NE_OBJFUN_TERMIN, NE_MONIT_TERMIN, NE_LINESEARCH_ERROR or NE_ALLOC_FAIL.
    """
    obj = math.nan
    with CCall("e05jbc", fail, obj) as call:
        size = integer_within("n", n, 1, MAX_VARIABLES, MCS_BAD_SIZE)
        width = integer_within("sdlist", sdlist, MIN_LIST_SIZE, MAX_LIST_SIZE, MCS_BAD_SIZE)
        ibound = _position("bound", bound, Nag_BoundType)
        iinit = _position("initmethod", initmethod, Nag_MCSInitMethod)
        solve = Solve(*callbacks.in_fortran_form(objfun, monit, comm), None, None)
        rows = _Rows(list, size, width, written=initmethod != Nag_MCSInitMethod.Nag_UserSet)
        try:
            given = rows.matrix, numpts, initpt
            ending = solve.run(size, ibound, iinit, bl, bu, width, given, x, _comm(state), LENGTH)
        except Refusal as refusal:
            raise _with_code(refusal.outcome, refusal.message, solve.status) from None
        finally:
            call.results = obj = solve.value
            rows.write_back()
        if ending.outcome.ifail:
            raise _with_code(ending.outcome, ending.message, solve.status)
    return obj


def _position(name: str, value: object, members: type[IntEnum]) -> int:
    if not (hasattr(value, "__index__") and value in tuple(members)):
        names = ", ".join(members.__members__)
        raise Refusal(BAD_ARGUMENT, f"{name} = {brief(value)} must be one of {names}.")
    return tuple(members).index(value)


def _with_code(outcome: Outcome, message: str, status: Status) -> Refusal:
    code = outcome.code or _ENDING_CODES.get(outcome.ifail)
    if status == Status.STOPPED_IN_MONITOR:
        code = Code.NE_MONIT_TERMIN
    return Refusal(outcome._replace(code=code), message)


class _Rows:
    """`list` as a matrix. A flat one is copied, since Fortran would read it column by column."""

    def __init__(self, values: Any, size: int, width: int, *, written: bool) -> None:
        self.matrix, self._flat = values, None
        if np.ndim(values[:1] if isinstance(values, list) else values) == 1:
            if written:
                self._flat = Output("list", values, (size * width,))
                self._flat.view()
            self.matrix = arrays.read("list", values, (size * width,)).reshape(size, -1)

    def write_back(self) -> None:
        if self._flat is not None:
            self._flat.write(self.matrix.ravel())


def e05jcc(fileid: Unit, state: State, fail: NagError | None) -> None:
    """Read the options between Begin and End from a file ID, a path or an open file.

    A faulty file changes nothing. Fails with NE_NOT_READ_FILE, or as `e05jdc`.
    """
    with CCall("e05jcc", fail), editing(_comm(state), LENGTH) as options:
        options.set_file(fileid, name="fileid")


def e05jdc(optstr: str, state: State, fail: NagError | None) -> None:
    """Set one option from a string such as "Static Limit = 50", "Maximize" or "Defaults".

    Fails with NE_NOT_INIT, NE_OPT_NOT_RECOG, NE_OUT_OF_RANGE or NE_PARSE_ERROR.
    """
    with CCall("e05jdc", fail), editing(_comm(state), LENGTH) as options:
        options.set_string(optstr)


def _set(
    routine: str, kind: type, optstr: str, value: object, state: State, fail: NagError | None
) -> None:
    with CCall(routine, fail), editing(_comm(state), LENGTH) as options:
        options.set_value(kind, optstr, value)


def e05jec(optstr: str, cvalue: str, state: State, fail: NagError | None) -> None:
    """Set the character option named `optstr` to `cvalue`. Fails as `e05jdc`."""
    _set("e05jec", str, optstr, cvalue, state, fail)


def e05jfc(optstr: str, ivalue: int, state: State, fail: NagError | None) -> None:
    """Set the integer option named `optstr` to `ivalue`. Fails as `e05jdc`."""
    _set("e05jfc", int, optstr, ivalue, state, fail)


def e05jgc(optstr: str, rvalue: float, state: State, fail: NagError | None) -> None:
    """Set the real option named `optstr` to `rvalue`. Fails as `e05jdc`."""
    _set("e05jgc", float, optstr, rvalue, state, fail)


def e05jhc(optstr: str, state: State, fail: NagError | None) -> int:
    """Return 1 if you have set the option named `optstr`, otherwise 0.

    Fails with NE_NOT_INIT or NE_OPT_NOT_RECOG.
    """
    with CCall("e05jhc", fail, 0):
        return int(load(_comm(state), LENGTH).was_set(optstr))
    return 0


def _get(routine: str, kind: type, optstr: str, state: State, fail: NagError | None) -> Any:
    with CCall(routine, fail, kind()):
        return load(_comm(state), LENGTH).get(kind, optstr)
    return kind()


def e05jkc(optstr: str, ivalue: int, state: State, fail: NagError | None) -> int:
    """Return the integer option named `optstr`. Fails as `e05jhc`.

    A default that depends on the problem's size is that of the last solve.
    """
    return int(_get("e05jkc", int, optstr, state, fail))


def e05jlc(optstr: str, rvalue: float, state: State, fail: NagError | None) -> float:
    """Return the real option named `optstr`; NaN for a target not set. Fails as `e05jhc`."""
    return float(_get("e05jlc", float, optstr, state, fail))


def e05kbc(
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
    """Find the global optimum of the problem in `handle`, as `e05kbf` does.

    `objfun` and `monit`, which may be None, are those of `e04jdc`.
    """
    with CCall("e05kbc", fail):
        problem = idle(handle)
        problem.check_size(nvar)
        objective = callbacks.local_objective(problem, objfun, comm)
        watch = callbacks.handle_watch(problem, monit, comm)
        handle_solve.solve_in_place(problem, objective, watch, x, rinfo, stats).raise_if_failed()
