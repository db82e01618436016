"""Each code of the local solver and the handle routines, in both styles and every mode."""

import io
import itertools

import numpy as np
import pytest
from calls import Local, bowl, creeping, new_handle, rosenbrock

import pynagdfo as nag


def failing_after(count):
    calls = itertools.count()
    return lambda x: rosenbrock(x) if next(calls) < count else np.nan


def without_objective(size):
    solve = Local()
    solve.handle = nag.e04raf(None, size, 0)[0]
    solve.n = size
    return solve


def with_options(*options, **arguments):
    return lambda: Local(options=options, **arguments)


SLOW = {"function": creeping, "start": [-1.2] * 6}
SLOW_OPTIONS = "DFO Maximum Slow Steps = 2", "DFO Max Objective Calls = 5000"

# IFAIL, C code, message, a maker of the solve, changed arguments.
SOLVER_FAILURES = [
    (1, "NE_HANDLE", "handle = None", Local, {"handle": None}),
    (2, "NE_SETUP_ERROR", "no objective", lambda: without_objective(2), {}),
    (2, "NE_SETUP_ERROR", "nvar = 0", lambda: without_objective(0), {}),
    (2, "NE_PHASE", "already being solved", Local, {"handle": Local().advance(1).handle}),
    (4, "NE_REF_MATCH", "nvar = 1. Constraint: nvar = 2", Local, {"nvar": 1}),
    (5, "NE_REAL_2", "Region = 1e-07", with_options("DFO Starting Trust Region = 1e-7"), {}),
    (5, "NE_REAL_2", "Slow Tol = 1e-07", with_options("DFO Trust Region Slow Tol = 1e-7"), {}),
    (5, "NE_REAL_2", r"bu\(2\) = 0.125.*0.0625", with_options(bounds=([0, 0], [1, 0.125])), {}),
    (6, "NE_INT", "Interp Points = 2,", with_options("DFO Number Interp Points = 2"), {}),
    (6, "NE_INT", "Interp Points = 7,", with_options("DFO Number Interp Points = 7"), {}),
    (6, "NE_INT", "Initial Points = 3", with_options("DFO Number Initial Points = 3"), {}),
    (17, "NE_RESCUE_FAILED", "initial", lambda: Local(failing_after(1)), {}),
    (17, "NE_RESCUE_FAILED", "smallest trust region", lambda: Local(failing_after(9)), {}),
    (24, "NE_NO_IMPROVEMENT", "constant", lambda: Local(lambda x: 1.0), {}),
    (
        18,
        "NE_TR_STEP_FAILED",
        "No step predicts",
        with_options(  # no metric can hold scales that are 1e600 apart
            "DFO Starting Trust Region = 1e300",
            function=lambda x: 1e308 * np.tanh(x[0]),
            start=(3, 1e-300),
        ),
        {},
    ),
    (19, "NE_FAILED_START", "first model", lambda: Local(bowl, (1e30, 1e30)), {}),
    (21, "NE_TOO_MANY_ITER", "DFO Max Objective", with_options("DFO Max Objective Calls = 8"), {}),
    (23, "NE_TIME_LIMIT", "Time Limit", with_options("Time Limit = 1e-9"), {}),
    (
        24,
        "NE_NO_IMPROVEMENT",
        "slow steps",
        with_options(*SLOW_OPTIONS, "DFO Trust Region Slow Tol = 2e-6", **SLOW),
        {},
    ),
    (
        50,
        "NW_NOT_CONVERGED",
        "acceptable",
        with_options(*SLOW_OPTIONS, "DFO Trust Region Slow Tol = 1", **SLOW),
        {},
    ),
    (54, "NE_MAYBE_UNBOUNDED", "DFNO Detect Unbounded", lambda: Local(lambda x: x[0] - x[1]), {}),
]


@pytest.mark.parametrize(("fortran", "c"), [("e04jef", "e04jec"), ("e04jdf", "e04jdc")])
@pytest.mark.parametrize(("ifail", "code", "message", "make", "changes"), SOLVER_FAILURES)
def test_each_failure_of_the_solver(fortran, c, ifail, code, message, make, changes, capsys):
    solve = make().run(fortran, **changes)
    assert (solve.ifail, capsys.readouterr().err) == (ifail, "")
    if ifail < 17:
        assert not solve.calls
    else:
        solve.calls.assert_best(solve.best, solve.rinfo[0])
        assert solve.stats[0] == len(solve.calls)
    assert make().run(fortran, ifail=-1, **changes).ifail == ifail
    assert f"{fortran.upper()}: IFAIL ={ifail:6d}" in capsys.readouterr().err

    fail = make().run(c, **changes).fail
    assert (fail.code, capsys.readouterr().err) == (getattr(nag, code), "")
    make().run(c, fail=nag.NagError(print=True), **changes)
    assert capsys.readouterr().err == f" ** {fail.message}\n"

    for routine, mode in ((fortran, {"ifail": 0}), (c, {"fail": nag.NAGERR_DEFAULT})):
        with pytest.raises(nag.NagFailure, match=message) as caught:
            make().run(routine, **mode, **changes)
        failure = caught.value
        assert (failure.routine, failure.ifail, failure.code.name) == (routine, ifail, code)


@pytest.mark.parametrize(
    ("message", "callback"),
    [("an evaluation", {"objfun": lambda *_: (0, -2)}), ("monitoring", {"monit": lambda *_: -1})],
)
def test_user_stop(message, callback):
    make = with_options("DFO Monitor Frequency = 1")
    assert make().run("e04jdf", **callback).ifail == 20
    fail = make().run("e04jdc", **callback).fail
    assert fail.code == nag.NE_USER_STOP and message in fail.message
    solve = Local().advance(3)
    assert (solve.call(-2, fail=fail), fail.code) == (0, nag.NE_USER_STOP)


@pytest.mark.parametrize("maxeval", [0, -1])
def test_maxeval_must_be_positive(maxeval):
    assert Local().run(maxeval=maxeval).ifail == 4
    fail = Local().run("e04jec", maxeval=maxeval).fail
    assert fail.code == nag.NE_REF_MATCH and f"maxeval = {maxeval}" in fail.message


def test_objfun_is_needed():
    assert Local().run("e04jdf", objfun=None).ifail == 7


@pytest.mark.parametrize(
    ("message", "changes"),
    [("nvar = 'two'", {"nvar": "two"}), (r"x\(2\) = nan", {"x": np.array([0, np.nan])})],
)
def test_a_mistake_without_an_ifail_number(message, changes):
    assert Local().run("e04jec", **changes).fail.code == nag.NE_BAD_PARAM
    with pytest.raises(ValueError, match=message):
        Local().run(**changes)


def test_fail_must_be_a_nag_error():
    with pytest.raises(TypeError, match="fail = 0"):
        Local().run("e04jec", fail=0)


# Routine without its last letter, arguments after the handle, IFAIL, C code, message.
COMPANION_FAILURES = [
    ("e04ra", [-1], 6, "NE_INT", "nvar = -1"),
    ("e04rg", [-1, []], 6, "NE_INT", "nnzfd = -1"),
    ("e04rg", [2, [2, 1]], 7, "NE_INTARR", r"idxfd\(2\) = 1"),
    ("e04rg", [2, [0, 1]], 7, "NE_INTARR", r"idxfd\(1\) = 0"),
    ("e04rg", [1, [3]], 7, "NE_INTARR", r"idxfd\(1\) = 3"),
    ("e04rh", [3, [0] * 3, [1] * 3], 4, "NE_REF_MATCH", "nvar = 3"),
    ("e04rh", [2, [0, 2], [1, 1]], 10, "NE_BOUND", r"bl\(2\) = 2.0 and bu\(2\) = 1.0"),
    ("e04rh", [2, [1e20, 0], [1e21, 1]], 10, "NE_BOUND", "Infinite Bound Size"),
    ("e04rh", [2, [0, -1e21], [1, -1e20]], 10, "NE_BOUND", "Infinite Bound Size"),
    ("e04rh", [2, [0, 0], [1, np.nan]], 10, "NE_BOUND", "nan"),
    ("e04zm", ["Print Levle = 1"], 11, "NE_INVALID_OPTION", "Did you mean 'Print Level'"),
    ("e04zm", ["Print Level 1"], 12, "NE_INVALID_FORMAT", "has no '='"),
    ("e04zm", ["Print Level = one"], 13, "NE_INVALID_FORMAT", "'one' is not an integer"),
    ("e04zm", ["Time Limit = 2,5"], 13, "NE_INVALID_FORMAT", "Time Limit = '2,5'.*comma"),
    ("e04zm", ["Print Level = 6"], 15, "NE_INVALID_VALUE", "0 <= Print Level <= 5"),
    ("e04zm", ["Time Limit = 0"], 16, "NE_INVALID_VALUE", "0.0 < Time Limit"),
    ("e04zm", ["Task = Solve"], 17, "NE_INVALID_VALUE", "'Solve'.*MINIMIZE, MAXIMIZE"),
    ("e04zn", ["Tusk", 0, 0.0, "", 0], 11, "NE_INVALID_OPTION", "Did you mean 'Task'"),
    ("e04zp", [77], 6, "NE_NOT_READ_FILE", "(infile|fileid) = 77.*not open"),
]


def last(results):
    return results[-1] if isinstance(results, tuple) else results


@pytest.mark.parametrize(("stem", "arguments", "ifail", "code", "message"), COMPANION_FAILURES)
def test_each_failure_of_the_companions(stem, arguments, ifail, code, message, capsys):
    fortran, c = getattr(nag, stem + "f"), getattr(nag, stem + "c")
    handle, fail = new_handle(2), nag.NagError()
    assert (last(fortran(handle, *arguments, 1)), capsys.readouterr().err) == (ifail, "")
    assert last(fortran(handle, *arguments, -1)) == ifail and capsys.readouterr().err
    c(handle, *arguments, fail)
    assert fail.code == getattr(nag, code)
    for routine, mode in ((fortran, 0), (c, None)):
        with pytest.raises(nag.NagFailure, match=message):
            routine(handle, *arguments, mode)
    if stem != "e04ra":
        c(None, *arguments, fail)
        assert (last(fortran(None, *arguments, 1)), fail.code) == (1, nag.NE_HANDLE)


def test_the_c_style_family_builds_and_frees_a_problem():
    fail = nag.NagError()
    handle = nag.e04rac(None, 2, fail)
    assert (
        nag.e04rgc(handle, 2, [1, 2], fail) is nag.e04rhc(handle, 2, [1, 0], [2, 1], fail) is None
    )
    nag.e04zmc(handle, "Print Level = 0", fail)
    nag.e04zpc(handle, io.StringIO("Begin\nTime Limit = 9\nEnd"), fail)
    assert nag.e04znc(handle, "Time Limit", 5, 5.0, "x", 5, fail) == (0, 9.0, "", 2)
    assert Local(bowl).run("e04jec", handle=handle).best == pytest.approx([1, 0.3], abs=1e-5)
    assert (nag.e04rzc(handle, fail), fail.code) == (None, nag.NE_NOERROR)
    assert (nag.e04rzc(handle, fail), fail.code) == (handle, nag.NE_HANDLE)
    assert nag.e04rzf(None, 0) == (None, 0)


def test_any_other_ifail_on_entry_counts_as_zero():
    for junk in (7, None):
        assert nag.e04zmf(new_handle(1), "Defaults", junk) == 0
        with pytest.raises(nag.NagFailure):
            nag.e04zmf(None, "Defaults", junk)
