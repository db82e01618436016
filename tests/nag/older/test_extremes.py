"""Whatever the function returns, each older routine ends, keeps its limit, and warns of nothing."""

import numpy as np
import pytest
from calls import Recorder, bowl, noisy
from published import Sqp

import pynagdfo as nag

FUNCTIONS = {
    "nan": lambda: lambda x: np.nan,
    "infinite": lambda: lambda x: -np.inf,
    "only the start": lambda: lambda x: 1.0 if (x == 1).all() else np.nan,
    "constant": lambda: lambda x: 0.0,
    "huge": lambda: lambda x: 1.7e308 * float(np.sin(50 * np.tanh(x).sum())),
    "tiny": lambda: lambda x: 1e-310 * bowl(np.tanh(x)),
    "unbounded": lambda: lambda x: -float(np.abs(x).max()),
    "steps": lambda: lambda x: float(np.floor(np.abs(x).max())),
    "edge": lambda: lambda x: bowl(np.tanh(x)) if x[0] > 0.5 else np.inf,
    "noise": lambda: noisy(lambda x: 0.0, 1),
}


def easy(calls, x):
    funct1, w = lambda n, xc, *_: calls(xc), np.zeros(25)
    return nag.e04jyf(2, 1, funct1, [0, 0], [0, 0], x, 0, [0] * 4, 4, w, 25, 0, 0, 1)[1], 800


def simplex(calls, x):
    funct = lambda n, xc, *_: calls(xc)  # noqa: E731
    return nag.e04cbf(2, x, 0, 1e-8, 1e-4, funct, lambda *_: None, 300, 0, 0, 1)[1], 300


def interval(calls, x):
    return nag.e04abf(lambda xc, _: calls(np.array([xc])), 0, 0, 0, 2, 50, 0, 0, 1)[7], 50


def fit(calls, x):
    def lsfun1(m, n, xc, fvec, *_):
        fvec[:] = calls(xc), 1

    return nag.e04fyf(2, 2, lsfun1, x, 0, np.zeros(32), 32, 0, 0, 1)[1], 800


def sqp(calls, x):
    options = "Derivative Level 0", "Hessian Yes", "Print Level 10"
    limits = [-1e20] * 4, [1e20, 1e20, 5, 0.9]
    run = Sqp(calls, x, *limits, [[1, -1]], lambda x: np.tanh(x[1:]), options).run()
    return run.ifail, 451 + 9


@pytest.mark.parametrize("name", FUNCTIONS)
@pytest.mark.parametrize("routine", [easy, simplex, interval, fit, sqp])
def test_extreme_functions(routine, name):
    calls, x = Recorder(FUNCTIONS[name]()), np.ones(2)
    ifail, limit = routine(calls, x)
    assert 0 < len(calls) <= limit and np.isfinite(x).all() and np.isfinite(calls.points).all()
    assert ifail > 1 or name not in ("nan", "infinite")
    assert ifail > 0 or name != "only the start" or routine in (interval, fit)
    assert ifail > 0 or name != "unbounded" or routine not in (easy, simplex)


@pytest.mark.parametrize("start", [0, 1e-300, 1e150])
@pytest.mark.parametrize("routine", [easy, simplex, fit, sqp])
def test_extreme_starts(routine, start):
    calls, x = Recorder(lambda x: bowl(np.tanh(x))), np.full(2, start, float)
    limit = routine(calls, x)[1]
    assert len(calls) <= limit and np.isfinite(x).all()
    assert routine is sqp or bowl(np.tanh(x)) <= min(calls.values) + 1e-7  # as 1 + f**2 resolves
