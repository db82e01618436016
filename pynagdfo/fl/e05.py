"""The global solver in the Fortran style: e05jbf with its option routines, and e05kbf."""

from typing import Any

from numpy.typing import ArrayLike

from pynagdfo._checks.arrays import Writable
from pynagdfo._checks.scalars import integer_within
from pynagdfo._global.settings import MAX_VARIABLES
from pynagdfo._nag import callbacks
from pynagdfo._nag.callbacks import Callback
from pynagdfo._nag.e04.handle import Handle, idle
from pynagdfo._nag.e05 import handle_solve
from pynagdfo._nag.e05.arguments import Solve
from pynagdfo._nag.e05.comm import Comm, editing, load, save
from pynagdfo._nag.errors.outcomes import INVALID_INPUT
from pynagdfo._nag.errors.reporting import FortranCall
from pynagdfo._nag.io.units import Unit
from pynagdfo.fl.e04 import e04jdu

__all__ = [
    "e05jaf",
    "e05jbf",
    "e05jbk",
    "e05jcf",
    "e05jdf",
    "e05jef",
    "e05jff",
    "e05jgf",
    "e05jhf",
    "e05jjf",
    "e05jkf",
    "e05jlf",
    "e05kbf",
    "e05kbu",
]


def _call(routine: str, ifail: int, *results: object) -> FortranCall:
    return FortranCall(routine, ifail, *results, bad_argument=INVALID_INPUT)


def e05jaf(n: int, comm: Writable, lcomm: int, ifail: int) -> int:
    """Initialize `comm`, a float64 array of `lcomm` >= 100 elements, with the default options.

    With `n` the number of variables, `e05jbf` accepts that number alone and no fixed variable.
    With the number of free variables it accepts fixed ones, and with 0 any problem.

    Returns `ifail`: 1 for a bad `comm` or `lcomm`, 2 for a bad `n`. On entry, `ifail` is 1 to
    return a failure silently, -1 to print it too, or 0 to raise `NagFailure`.
    """
    with _call("e05jaf", ifail) as call:
        save(Comm(integer_within("n", n, 0, MAX_VARIABLES, INVALID_INPUT)), comm, lcomm)
    return call.ifail


def e05jbf(
    n: int,
    objfun: Callback,
    ibound: int,
    iinit: int,
    bl: ArrayLike,
    bu: ArrayLike,
    sdlist: int,
    list: ArrayLike,
    numpts: ArrayLike,
    initpt: ArrayLike,
    monit: Callback,
    x: Writable,
    obj: float,
    comm: Writable,
    lcomm: int,
    iuser: object,
    ruser: object,
    ifail: int,
) -> tuple[float, int]:
    """Find the global minimum or maximum of `objfun` in a box. Returns `(obj, ifail)`.

    However the search ends, `x` (length `n`) receives the best point evaluated and `obj` is its
    value. `comm` comes from `e05jaf` and holds the options.

    `objfun(n, x, f, nstate, iuser, ruser, inform)` returns `f` or `(f, inform)`; `nstate` is 1 in
    its first call. `monit` is `e05jbk`, or has its arguments and returns `inform` or None. A
    negative `inform` stops the search. Either may be compiled code with NAG's Fortran signature;
    `iuser` and `ruser`, otherwise any objects, are then int32 and float64 arrays.

    `ibound`: 0 the bounds are `bl` and `bu`; 1 there are none; 2 they are 0 <= x; 3 they are all
    `bl[0]` and `bu[0]`. With 1, 2 and 3, `bl` and `bu` are filled in.

    `iinit` chooses the initialization list: 0 bounds and midpoint; 1 three inner points; 2 line
    searches; 3 your own; 4 random. `list` is `n` by `sdlist`, with `sdlist` >= 3 (192 for
    `iinit` = 2). Its row i holds `numpts[i]` ascending values, and `initpt[i]`, counted from 1,
    marks the initial point. These three are inputs if `iinit` = 3, and outputs otherwise.

    On entry, `ifail` is 1 to return a failure silently, -1 to print it too, or 0 to raise
    `NagFailure`. On exit: 1 bad `comm` or changed `n`; 2 bad input; 3 no finite list; 4 target not
    reached; 5 evaluation limit; 6 stopped by `inform`; 7 no progress; -999 out of memory.
    """
    solve = Solve(objfun, None if monit is e05jbk else monit, iuser, ruser)
    with _call("e05jbf", ifail) as call:
        try:
            given = list, numpts, initpt
            ending = solve.run(n, ibound, iinit, bl, bu, sdlist, given, x, comm, lcomm)
        finally:
            call.results = (solve.value,)
        ending.raise_if_failed()
    return solve.value, call.ifail


def e05jbk(
    n: int,
    ncall: int,
    xbest: ArrayLike,
    icount: ArrayLike,
    ninit: int,
    list: ArrayLike,
    numpts: ArrayLike,
    initpt: ArrayLike,
    nbaskt: int,
    xbaskt: ArrayLike,
    boxl: ArrayLike,
    boxu: ArrayLike,
    nstate: int,
    iuser: object,
    ruser: object,
    inform: int,
) -> int:
    """The monitor for `e05jbf` that does nothing. One of your own takes the same arguments.

    `ncall` counts evaluations and `xbest` is the best point. `icount` holds the numbers of boxes,
    evaluations in local searches, local starts, sweeps and splits by the list, and the lowest
    level with an unsplit box. `list` (`n` by `ninit`), `numpts` and `initpt` are the initialization
    list. The `nbaskt` columns of `xbaskt` are the candidate minima; `boxl` and `boxu` bound the
    current box. `nstate` is 1 in the first call, -1 in the last, 0 if it is both, otherwise 2.
    """
    return 0


def e05jcf(iopts: Unit, comm: Writable, lcomm: int, ifail: int) -> int:
    """Read options, one on each line between Begin and End, from a unit, a path or an open file.

    Returns `ifail`: 1 bad `comm`; 2 unreadable file, no Begin or End, or unknown keyword; 3 value
    out of range; 5 not a number. A faulty file changes nothing.
    """
    with _call("e05jcf", ifail) as call, editing(comm, lcomm) as state:
        state.set_file(iopts)
    return call.ifail


def e05jdf(optstr: str, comm: Writable, lcomm: int, ifail: int) -> int:
    """Set one option from a string such as "Static Limit = 50", "Maximize" or "Defaults".

    Returns `ifail`: 1 bad `comm`; 2 unknown keyword; 3 value out of range; 5 not a number.
    """
    with _call("e05jdf", ifail) as call, editing(comm, lcomm) as state:
        state.set_string(optstr)
    return call.ifail


def _set(
    routine: str, kind: type, optstr: str, value: object, comm: Writable, lcomm: int, ifail: int
) -> int:
    with _call(routine, ifail) as call, editing(comm, lcomm) as state:
        state.set_value(kind, optstr, value)
    return call.ifail


def e05jef(optstr: str, cvalue: str, comm: Writable, lcomm: int, ifail: int) -> int:
    """Set the character option named `optstr`, such as "Local Searches", to `cvalue`.

    Returns `ifail`: 1 bad `comm`; 2 no such character option; 3 bad value.
    """
    return _set("e05jef", str, optstr, cvalue, comm, lcomm, ifail)


def e05jff(optstr: str, ivalue: int, comm: Writable, lcomm: int, ifail: int) -> int:
    """Set the integer option named `optstr`, such as "Static Limit", to `ivalue`.

    Returns `ifail`: 1 bad `comm`; 2 no such integer option; 3 bad value.
    """
    return _set("e05jff", int, optstr, ivalue, comm, lcomm, ifail)


def e05jgf(optstr: str, rvalue: float, comm: Writable, lcomm: int, ifail: int) -> int:
    """Set the real option named `optstr`, such as "Target Objective Value", to `rvalue`.

    Returns `ifail`: 1 bad `comm`; 2 no such real option; 3 bad value.
    """
    return _set("e05jgf", float, optstr, rvalue, comm, lcomm, ifail)


def e05jhf(optstr: str, comm: ArrayLike, lcomm: int, ifail: int) -> tuple[int, int]:
    """Return `(was_set, ifail)`: 1 if you have set the option named `optstr`, otherwise 0.

    `ifail`: 1 bad `comm`; 2 unknown keyword.
    """
    with _call("e05jhf", ifail, 0) as call:
        return int(load(comm, lcomm).was_set(optstr)), 0
    return 0, call.ifail


def _get(
    routine: str, kind: type, optstr: str, comm: ArrayLike, lcomm: int, ifail: int
) -> tuple[Any, int]:
    with _call(routine, ifail, kind()) as call:
        return load(comm, lcomm).get(kind, optstr), 0
    return kind(), call.ifail


def e05jjf(optstr: str, cvalue: str, comm: ArrayLike, lcomm: int, ifail: int) -> tuple[str, int]:
    """Return `(cvalue, ifail)`, the character option named `optstr` in upper case.

    Minimize, Maximize, List and Nolist read as ON or OFF. `ifail`: 1 bad `comm`; 2 no such option.
    """
    return _get("e05jjf", str, optstr, comm, lcomm, ifail)


def e05jkf(optstr: str, ivalue: int, comm: ArrayLike, lcomm: int, ifail: int) -> tuple[int, int]:
    """Return `(ivalue, ifail)`, the integer option named `optstr`.

    A default that depends on the problem's size is that of the last solve, or before any solve
    that of the size given to `e05jaf`. `ifail`: 1 bad `comm`; 2 no such option.
    """
    return _get("e05jkf", int, optstr, comm, lcomm, ifail)


def e05jlf(
    optstr: str, rvalue: float, comm: ArrayLike, lcomm: int, ifail: int
) -> tuple[float, int]:
    """Return `(rvalue, ifail)`, the real option named `optstr`; NaN for a target that is not set.

    `ifail`: 1 bad `comm`; 2 no such option.
    """
    return _get("e05jlf", float, optstr, comm, lcomm, ifail)


def e05kbf(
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
    """Find the global optimum of the problem in `handle`, with the search of `e05jbf`.

    `x` is only an output: it receives the best point, and `rinfo[0]` its value. `stats[:8]` holds
    the evaluations, the time, and the six counters that `e05jbk` describes. `objfun`, `monit` and
    their data are those of `e04jdf`. `monit`, which may be `e05kbu`, is called after every
    MCS Monitor Frequency sweeps. `e04zmf` sets the options, whose names start with MCS.

    Returns `ifail`: 1 bad handle; 2 no objective, or already solving; 4 wrong `nvar`; 6 bad MCS
    Splits Limit; 7 no `objfun`; 19 no finite list; 20 stopped; 21 evaluation limit; 23 time limit;
    24 no progress; 50 target not reached; -999 out of memory.
    """
    with FortranCall("e05kbf", ifail) as call:
        problem = idle(handle)
        problem.check_size(nvar)
        user_data = iuser, ruser, cpuser
        objective = callbacks.local_objective(problem, objfun, *user_data)
        watch = callbacks.handle_watch(problem, None if monit is e05kbu else monit, *user_data)
        handle_solve.solve_in_place(problem, objective, watch, x, rinfo, stats).raise_if_failed()
    return call.ifail


e05kbu = e04jdu
