"""e04jyf and e04jaf."""

import ctypes

import numpy as np
import pytest
from calls import QUARTIC_ANSWER, QUARTIC_START, Recorder, bowl, noisy, quartic, rosenbrock
from published import derivatives, waves

import pynagdfo as nag


class Easy:
    """A call of e04jyf with the least workspaces."""

    def __init__(self, function, start, lower=None, upper=None, **changes):
        n, self.calls = len(start), Recorder(function)
        lw = max(n * (n - 1) // 2 + 12 * n, 13)
        arguments = {
            "n": n,
            "ibound": int(lower is None),
            "funct1": lambda n, xc, *_: self.calls(xc),
            "bl": list(lower or [None] * n),
            "bu": list(upper or [None] * n),
            "x": np.array(start, float),
            "f": 0,
            "iw": np.full(n + 2, 9, np.int32),
            "liw": n + 2,
            "w": np.full(lw, 9.0),
            "lw": lw,
            "iuser": None,
            "ruser": None,
            "ifail": 1,
        } | changes
        vars(self).update(arguments)
        self.f, self.ifail = nag.e04jyf(**arguments)


def test_the_published_example():
    run = Easy(quartic, QUARTIC_START, [1, -2, -1e6, 1], [3, 0, 1e6, 3], ifail=0)
    assert run.x == pytest.approx(QUARTIC_ANSWER, abs=2e-6) and round(run.f, 4) == 2.4338
    assert run.iw[:5].tolist() == [-2, 1, 2, -2, 2]
    assert run.w[:4] == pytest.approx(derivatives(quartic, run.x) * [0, 1, 1, 0], abs=1e-5)
    assert run.w[0] == run.w[3] == 0
    run.calls.assert_best(run.x, run.f)


@pytest.mark.parametrize(
    ("start", "answer", "value", "states", "condition"),
    [
        ([-1, -0.5], [-1.56951417, -0.0358072], -2, [1, 2, 2], 6.25),
        ([-1, 0.9], [-0.40998172, 1], -1.58550741, [1, -1, 1], 1),
    ],
)
def test_the_published_runs(start, answer, value, states, condition):
    run = Easy(waves, start, [-2, -1], [1, 1], ifail=0)
    assert run.x == pytest.approx(answer, abs=3e-7) and run.f == pytest.approx(value, abs=1e-8)
    assert run.iw[:3].tolist() == states and run.w[2] == pytest.approx(condition, rel=0.01)
    points = np.array(run.calls.points)
    assert (points >= [-2, -1]).all() and (points <= 1).all()


@pytest.mark.parametrize(
    ("ibound", "bounds", "answer"),
    [(1, (-1e6, 1e6), [-1, 3]), (2, (0, 1e6), [0, 3]), (3, (0.5, 2), [0.5, 2])],
)
def test_each_kind_of_bounds_is_written_out(ibound, bounds, answer):
    run = Easy(lambda x: bowl(x - [-1.3, 2.7]), [1, 1], [0.5, None], [2, None], ibound=ibound)
    assert (run.ifail, run.bl, run.bu) == (0, [bounds[0]] * 2, [bounds[1]] * 2)
    assert run.x == pytest.approx(answer, abs=1e-6)


def test_fixed_variables_and_shared_arrays():
    run = Easy(bowl, [1, 1, 1], [2, -1, 5], [2, 1, 5])
    assert (run.ifail, run.iw[:4].tolist(), run.w[3]) == (0, [-3, 1, -3, 1], 1)
    run = Easy(bowl, [1], [2], [2])
    assert (run.ifail, len(run.calls), run.iw[:2].tolist()) == (0, 1, [-3, 0])
    dummy = np.zeros(2)
    assert Easy(bowl, [1, 1], bl=dummy, bu=dummy).ifail == 0


def test_the_condition_of_many_variables_comes_from_the_diagonal():
    weights = np.geomspace(1, 50, 10)
    run = Easy(lambda x: weights @ (x - 1) ** 2, np.full(10, 2))
    assert run.ifail == 0 and run.w[10] == pytest.approx(50, rel=1e-3)


def test_endings():
    assert Easy(lambda x: x[0] + x[1] ** 2, [1, 1]).ifail == 9
    assert Easy(lambda x: np.nan, [1, 1]).ifail == 4
    assert Easy(lambda x: 1.0, [1, 1]).ifail == 3
    assert Easy(noisy(bowl, 1e-4), [1, 1]).ifail == 5
    falling = iter(range(0, -(10**6), -1))
    run = Easy(lambda x: bowl(x) + 1e-3 * next(falling), [1, 1], [-5, -5], [5, 5])
    assert run.ifail in (2, 5) and len(run.calls) <= 800


@pytest.mark.parametrize(
    "change",
    [
        {"n": 0},
        {"ibound": 4},
        {"liw": 3},
        {"lw": 24},
        {"bl": [2, 0]},
        {"x": np.ones(2, int)},
        {"w": [0]},
    ],
    ids=str,
)
def test_bad_input_is_refused_before_any_call(change):
    run = Easy(bowl, [1, 1], [0, 0], [1, 1], **change)
    assert (run.ifail, len(run.calls)) == (1, 0)


def test_an_exception_passes_through_and_leaves_the_best_point():
    calls, x = Recorder(lambda x: rosenbrock(x) if len(calls) < 20 else 1 / 0), np.array([-1.2, 1])
    with pytest.raises(ZeroDivisionError):
        Easy(calls, x, x=x)
    calls.assert_best(x, rosenbrock(x))


def test_a_compiled_function_gets_the_user_arrays():
    integer, real = ctypes.POINTER(ctypes.c_int32), ctypes.POINTER(ctypes.c_double)

    @ctypes.CFUNCTYPE(None, integer, real, real, integer, real)
    def compiled(n, xc, fc, iuser, ruser):
        iuser[0] += 1
        fc[0] = bowl(np.array(xc[: n[0]]) - ruser[0])

    run = Easy(bowl, [1, 1], funct1=compiled, iuser=np.zeros(1, np.int32), ruser=np.ones(1))
    twin = Easy(lambda x: bowl(x - 1), [1, 1])
    assert (run.x.tolist(), run.iuser[0]) == (twin.x.tolist(), len(twin.calls))


def test_e04jaf_finds_its_function_by_name(monkeypatch):
    x, iw = np.ones(2), [0] * 4
    with pytest.raises(nag.NagFailure, match="FUNCT1"):
        nag.e04jaf(2, 1, [0, 0], [0, 0], x, 0, iw, 4, None, 25, 0)
    monkeypatch.setitem(globals(), "funct1", lambda n, xc, fc: bowl(xc))
    assert nag.e04jaf(2, 1, [0, 0], [0, 0], x, 0, iw, 4, None, 25, 0)[1] == 0
    assert x == pytest.approx(0.3, abs=1e-6)
    nag.e04jaf(2, 1, [0, 0], [0, 0], x, 0, iw, 4, None, 25, 0, funct1=lambda n, xc, fc: bowl(-xc))
    assert x == pytest.approx(-0.3, abs=1e-6)
