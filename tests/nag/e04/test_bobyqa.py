"""e04jcf, e04jcc and bounds_bobyqa_func."""

import ctypes

import numpy as np
import pytest
from calls import QUARTIC_ANSWER, QUARTIC_START, Recorder, quartic, rosenbrock

import pynagdfo as nag
from pynagdfo.base import utils
from pynagdfo.library import opt

NO_BOUND = nag.x02alf() ** 0.25
LOWER, UPPER = [1, -2, -NO_BOUND, 1], [3, 0, NO_BOUND, 3]


def solve(function=quartic, **changes):
    """Returns (x, f, nf, ifail) and the recorded calls."""
    calls = Recorder(function)
    arguments = {
        "objfun": lambda n, x, f, iuser, ruser, inform: (calls(x), 0),
        "n": 4,
        "npt": 9,
        "x": np.array(QUARTIC_START),
        "bl": LOWER,
        "bu": UPPER,
        "rhobeg": 0.1,
        "rhoend": 1e-6,
        "monfun": nag.e04jcp,
        "maxcal": 500,
        "f": 0.0,
        "nf": 0,
        "iuser": None,
        "ruser": None,
        "ifail": 1,
    } | changes
    return (arguments["x"], *nag.e04jcf(*arguments.values())), calls


def test_the_example_has_one_monitor_call_for_each_reduction_of_rho():
    seen = []
    (x, f, nf, ifail), calls = solve(monfun=lambda *arguments: seen.append(arguments))
    assert (ifail, nf) == (0, len(calls)) and x == pytest.approx(QUARTIC_ANSWER, abs=1e-5)
    calls.assert_best(x, f)
    assert [report[4] for report in seen] == pytest.approx([1e-2, 1e-3, 1e-4, 1e-5, 1e-6])
    for _, count, point, value, *_ in seen:
        assert value == min(calls.values[:count]) == quartic(point)


@pytest.mark.parametrize(("rhoend", "reductions"), [(0.1, 0), (0.05, 1), (1e-3, 2), (1e-4, 3)])
def test_rhoend_may_be_as_large_as_rhobeg(rhoend, reductions):
    seen = []
    (x, f, _, ifail), calls = solve(rhoend=rhoend, monfun=lambda *given: seen.append(given[4]))
    assert (ifail, len(seen)) == (0, reductions) and seen[-1:] == [rhoend][:reductions]
    assert f < 2.434 + 500 * rhoend**2  # the curvature near the start is some 500
    calls.assert_best(x, f)


@pytest.mark.parametrize("npt", [6, 9, 15])
def test_every_size_of_the_set_with_a_large_radius_and_no_bounds(npt):
    free = {"bl": [-NO_BOUND] * 4, "bu": [NO_BOUND] * 4, "rhobeg": 100.0, "maxcal": 5000}
    (x, _, _, ifail), _ = solve(lambda x: np.sum((x - 250) ** 2), npt=npt, **free)
    assert ifail == 0 and x == pytest.approx([250] * 4)


def test_equal_bounds_fix_a_variable():
    (x, _, _, ifail), calls = solve(bl=[1, -2, 0.5, 1], bu=[3, 0, 0.5, 3], npt=7)
    assert ifail == 0 and {point[2] for point in calls.points} == {x[2]} == {0.5}


@pytest.mark.parametrize(
    ("changes", "code", "words"),
    [
        ({"n": 1}, "NE_INT", "n = 1"),
        ({"npt": 5}, "NE_INT", "6 <= npt <= 15"),
        ({"npt": 16}, "NE_INT", "npt = 16"),
        ({"maxcal": 0}, "NE_INT", "maxcal = 0"),
        ({"bl": [3, 0, 0, 1], "bu": [3, 0, 0, 3]}, "NE_INT", "n_r = 1"),
        ({"rhobeg": 0.0}, "NE_REAL", "rhobeg = 0.0"),
        ({"rhoend": np.nan}, "NE_REAL", "rhoend = nan"),
        ({"rhoend": 0.2}, "NE_REAL_2", "rhoend <= rhobeg"),
        ({"rhobeg": 1.5}, "NE_BOUND", r"bl\(1\) = 1.0"),
        ({"bu": [0, 0, 1, 3]}, "NE_BOUND", r"bl\(1\) <= bu\(1\)"),
        ({"x": np.full(4, np.nan)}, "NE_BAD_PARAM", r"x\(1\) = nan"),
        ({"x": np.zeros(4, int)}, "NE_BAD_PARAM", "x has dtype"),
        ({"objfun": None}, "NE_BAD_PARAM", "objfun = None"),
    ],
)
def test_bad_input(changes, code, words, capsys):
    with pytest.raises(nag.NagFailure, match=words) as caught:
        solve(ifail=0, **changes)
    assert (caught.value.ifail, caught.value.code.name) == (1, code)


def test_early_ends_keep_the_best_pair():
    (x, f, nf, ifail), calls = solve(maxcal=20)
    assert (nf, ifail) == (20, 2)
    calls.assert_best(x, f)
    (x, f, nf, ifail), calls = solve(monfun=lambda *_: -1)
    assert (nf, ifail) == (len(calls), 5)
    calls.assert_best(x, f)
    calls = Recorder(quartic)
    (x, f, nf, ifail), _ = solve(
        objfun=lambda n, x, *_: (calls(x), 0) if len(calls) < 12 else (0, -1)
    )
    assert (nf, ifail) == (13, 5)
    calls.assert_best(x, f)
    assert solve(lambda x: np.nan)[0][3] == 4


def test_an_exception_passes_through_after_the_best_point_is_stored():
    calls, x = Recorder(quartic), np.array(QUARTIC_START)
    with pytest.raises(ZeroDivisionError):
        solve(x=x, objfun=lambda n, x, *_: calls(x) if len(calls) < 15 else 1 / 0)
    calls.assert_best(x, min(calls.values))


def test_compiled_callbacks_get_their_arrays():
    integer, real = ctypes.POINTER(ctypes.c_int32), ctypes.POINTER(ctypes.c_double)

    @ctypes.CFUNCTYPE(None, integer, real, real, integer, real, integer)
    def objfun(n, x, f, iuser, ruser, inform):
        f[0] = quartic(np.array(x[: n[0]]))
        iuser[0] += 1

    @ctypes.CFUNCTYPE(None, integer, integer, real, real, real, integer, real, integer)
    def monfun(n, nf, x, f, rho, iuser, ruser, inform):
        ruser[0] = rho[0]

    data = {"iuser": np.zeros(1, np.int32), "ruser": np.zeros(1)}
    (_, *found), _ = solve(objfun=objfun, monfun=monfun, **data)
    assert tuple(found) == solve()[0][1:]
    assert (data["iuser"][0], data["ruser"][0]) == (found[1], 1e-6)


def test_the_three_interfaces_agree():
    (x, f, nf, _), _ = solve()
    point, fail, radii = np.array(QUARTIC_START), nag.NagError(), []
    found = nag.e04jcc(
        lambda n, x, f, comm, inform: quartic(x), 4, 9, point, LOWER, UPPER, 0.1, 1e-6,
        lambda n, nf, x, f, rho, comm, inform: comm.append(rho), 500, 0.0, 0, radii, fail,
    )  # fmt: skip
    assert (found, point.tolist(), fail.code) == ((f, nf), x.tolist(), nag.NE_NOERROR)
    seen = []
    result = opt.bounds_bobyqa_func(
        lambda x, data: quartic(x), 9, QUARTIC_START, LOWER, UPPER, 0.1, 1e-6, 500,
        lambda nf, x, f, rho, data: data.append(rho), seen,
    )  # fmt: skip
    assert (result.x.tolist(), result.f, result.nf, seen) == (x.tolist(), f, nf, radii)


def test_the_python_name_warns_and_raises():
    def stop(*_):
        raise utils.UserCallbackTerminate

    arguments = rosenbrock, 5, [-1.2, 1], [-5, -5], [5, 5], 0.1, 1e-6
    with pytest.warns(utils.NagAlgorithmicMajorWarning, match="maxcal"):
        assert opt.bounds_bobyqa_func(*arguments, 10).nf == 10
    with pytest.warns(utils.NagCallbackTerminateWarning):
        opt.bounds_bobyqa_func(*arguments, 500, stop)
    with pytest.raises(utils.NagValueError, match="maxcal = 0"):
        opt.bounds_bobyqa_func(*arguments, 0)


def test_the_usual_npt_and_budget_of_real_callers_solve_a_curved_valley():
    box = {"n": 2, "npt": 5, "bl": [-9, -9], "bu": [9, 9], "maxcal": 200}
    for start in -1 + 0.3 * np.random.default_rng(0).standard_normal((10, 2)):
        (_, f, _, ifail), _ = solve(rosenbrock, x=start, **box)
        assert ifail == 0 and f < 1e-9
