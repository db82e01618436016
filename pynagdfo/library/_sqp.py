"""The dense solver of `opt` for constrained problems, with its options."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from pynagdfo._checks import arrays
from pynagdfo._checks.arrays import Floats
from pynagdfo._checks.scalars import brief
from pynagdfo._nag.io.units import Unit
from pynagdfo._nag.older import sqp
from pynagdfo._nag.older.sqp_problem import Sizes
from pynagdfo._nag.options import sqp_options
from pynagdfo._outcomes.codes import BAD_ARGUMENT, Outcome, Refusal
from pynagdfo.base import utils
from pynagdfo.base.utils import FileObjManager
from pynagdfo.library._calls import Call

__all__ = ["nlp1_init", "nlp1_option_file", "nlp1_option_string", "nlp1_solve"]

Comm = dict[str, Any]


class Nlp1SolveReturnData(NamedTuple):
    itera: int
    istate: NDArray[np.int64]
    c: Floats
    cjac: Floats
    clamda: Floats
    objf: float
    objgrd: Floats
    r: Floats
    x: Floats


def _rwsav(comm: object) -> object:
    if not (isinstance(comm, dict) and "rwsav" in comm):
        raise Refusal(BAD_ARGUMENT, f"comm = {brief(comm)} must come from nlp1_init.")
    return comm["rwsav"]


def nlp1_init(rname: str) -> Comm:
    """A `comm` with the default options of `rname`, which is "nlp1_solve"."""
    with Call("opt.nlp1_init"):
        rwsav = np.zeros(sqp_options.LENGTHS["lrwsav"])
        sqp_options.initialize(rname, rwsav, *sqp_options.LENGTHS.values())
        return {"rwsav": rwsav}


def nlp1_option_string(optstr: str, comm: Comm, io_manager: FileObjManager | None = None) -> None:
    """Set one option of `nlp1_solve` from a string such as "Derivative Level = 0"."""
    with (
        Call("opt.nlp1_option_string", io_manager) as call,
        sqp_options.stored_in(_rwsav(comm)) as options,
    ):
        if inform := options.set(optstr, call.units, "Calls to nlp1_option_string"):
            raise Refusal(Outcome(inform), f"The option {brief(optstr)} is not valid.")


def nlp1_option_file(ioptns: Unit, comm: Comm, io_manager: FileObjManager | None = None) -> None:
    """Read options of `nlp1_solve` from a unit of `io_manager`, a path or an open file."""
    with (
        Call("opt.nlp1_option_file", io_manager) as call,
        sqp_options.stored_in(_rwsav(comm)) as options,
    ):
        if inform := options.read(ioptns, call.units):
            raise Refusal(Outcome(inform), f"ioptns = {brief(ioptns)} holds an invalid option.")


def nlp1_solve(
    a: ArrayLike, bl: ArrayLike, bu: ArrayLike, objfun: Callable[..., Any], x: ArrayLike,
    comm: Comm, confun: Callable[..., Any] | None = None, istate: ArrayLike | None = None,
    cjac: ArrayLike | None = None, clamda: ArrayLike | None = None, r: ArrayLike | None = None,
    data: object = None, io_manager: FileObjManager | None = None, spiked_sorder: str = "C",
) -> Nlp1SolveReturnData:  # fmt: skip
    """Minimize under constraints, as `pynagdfo.e04uca` does.

    Returns the named tuple (itera, istate, c, cjac, clamda, objf, objgrd, r, x). `a` has a row for
    each linear constraint, and the limits that remain in `bl` and `bu` are the nonlinear ones'.
    `objfun(mode, x, objgrd, nstate[, data])` returns `(objf, objgrd)`, and
    `confun(mode, needc, x, cjac, nstate[, data])` returns `(c, cjac)`. Codes 1 to 6 give a warning.
    """

    def full_objfun(mode: int, _n: int, x: Floats, _f: float, objgrd: Floats, nstate: int) -> Any:
        value, gradient = objective(mode, x, objgrd, nstate)
        if mode:
            call.fill("objfun", objgrd, gradient)
        return value

    def full_confun(mode: int, *arguments: Any) -> None:
        needc, x, c, cjac, nstate = arguments[3:]
        values, jacobian = call.plain("confun", confun, data)(mode, needc, x, cjac, nstate)
        call.fill("confun", c, values)
        if mode:
            call.fill("confun", cjac, jacobian)

    with Call("opt.nlp1_solve", io_manager) as call:
        objective, point, lower = (
            call.plain("objfun", objfun, data),
            call.vector("x", x),
            call.vector("bl", bl),
        )
        size, total = len(point), len(lower)
        rows = call.shape("a", a, 2)[0] if a is not None and np.size(a) else 0
        sizes = Sizes.read(size, rows, count := total - size - rows)
        states = np.zeros(total) if istate is None else call.vector("istate", istate, total)
        jacobian = np.zeros((count, size))
        if cjac is not None and count:
            jacobian = arrays.read("cjac", cjac, (count, size))
        found = states.astype(np.int64), np.zeros(count), jacobian, np.zeros(total)
        rest = np.zeros(size), np.zeros((size, size)), point
        limits = a, lower, call.vector("bu", bu, total)
        leading = max(rows, 1), max(count, 1), size
        given = sqp.Arguments(*sizes, *leading, *limits, *found, *rest, *sizes.least_workspace())
        solve = sqp.Solve("e04uca", call.units, full_confun, full_objfun)
        ending = call.attempt(solve.run, given, sqp_options.Options.load(_rwsav(comm)))
    results = Nlp1SolveReturnData(solve.iterations, *found, solve.value, *rest)
    mild = ending.outcome.ifail == 1
    call.finish(
        ending, results, utils.NagAlgorithmicWarning if mild else utils.NagAlgorithmicMajorWarning
    )
    return results
