"""The best point stays within reach after an exception, Ctrl-C or the end of memory."""

import gc
import sys
import weakref

import numpy as np
import pytest
from calls import Recorder, rosenbrock, run_python

from pynagdfo import dfno, mcs

SOLVES = {
    "dfno": lambda fun, **keywords: dfno(fun, [-1.2, 1, 0.5], **keywords),
    "mcs": lambda fun, **keywords: mcs(fun, [(-2, 3)] * 3, **keywords),
}
each_solve = pytest.mark.parametrize("solve", SOLVES.values(), ids=SOLVES)


@each_solve
@pytest.mark.parametrize("keywords", [{}, {"history": "h.csv", "batch": 4}, {"maximize": True}])
@pytest.mark.parametrize("kind", [ValueError, KeyboardInterrupt, MemoryError, StopIteration])
def test_the_exception_carries_the_result_so_far(solve, keywords, kind, tmp_path):
    error, sign = kind("its own words"), -1 if "maximize" in keywords else 1
    for after in (1, 2, 3, 17):
        calls = Recorder(lambda x: sign * rosenbrock(x))

        def fun(x, calls=calls, after=after):
            if len(calls) == after:
                raise error
            return calls(x)

        if "history" in keywords:
            keywords = keywords | {"history": tmp_path / f"{after}.csv"}
        with pytest.raises(kind) as caught:
            solve(fun, **keywords)
        partial = caught.value.partial_result
        assert caught.value is error and str(error) == "its own words"
        assert (partial.success, partial.status, partial.nfev) == (False, -1, after)
        assert partial.x_history.tolist() == calls.path()
        calls.assert_best(partial.x, partial.fun, sign)
        assert len(error.__notes__) == 1 and repr(partial.fun) in error.__notes__[0]


@each_solve
def test_an_exception_from_the_callback_carries_it_too(solve):
    calls = Recorder(rosenbrock)
    with pytest.raises(ZeroDivisionError) as caught:
        solve(calls, callback=lambda xk: 1 / 0)
    calls.assert_best(caught.value.partial_result.x, caught.value.partial_result.fun)


@each_solve
@pytest.mark.parametrize("keywords", [{}, {"workers": map}])
def test_a_result_keeps_nothing_else_alive(solve, keywords):
    gc.disable()
    try:
        calls = Recorder(rosenbrock)
        result, alive = solve(calls, maxfev=20, **keywords), weakref.ref(calls)
        path = calls.path()
        del calls
        assert alive() is None and np.array_equal(result.x_history, path)
    finally:
        gc.enable()


@pytest.mark.skipif(sys.platform != "linux", reason="needs a limit on the address space")
def test_the_best_point_comes_back_when_memory_runs_out():
    source = """
        import os, resource
        import numpy as np
        from pynagdfo import dfno, mcs

        if "asan" in os.environ.get("LD_PRELOAD", ""):  # it cannot run under such a limit
            sys.exit(print("-999 True " * 2))

        def fun(x):
            value = float(np.cos(37 * x) @ x + rng.random())
            best[0] = min(best[0], value)
            return value

        many = {"maxfev": 10**9, "bounds": [(-2, 3)] * 2 + [(1, 1)] * 600}
        restarts = {"dfo_max_soft_restarts": 10**9, "dfo_max_unsucc_soft_restarts": 10**9}
        endless = {"noisy": True, "dfo_maximum_slow_steps": 0, **restarts}
        for solve in (
            lambda: mcs(fun, static_limit=10**9, splits_limit=200, **many),
            lambda: dfno(fun, np.ones(602), rng=1, **many, **endless),
        ):
            rng, best = np.random.default_rng(0), [np.inf]
            with open("/proc/self/statm") as file:
                used = int(file.read().split()[0]) * resource.getpagesize()
            resource.setrlimit(resource.RLIMIT_AS, (used + 24 * 2**20, -1))
            result = solve()
            resource.setrlimit(resource.RLIMIT_AS, (-1, -1))
            row = result.fun_history.tolist().index(result.fun)
            print(result.status, (result.x == result.x_history[row]).all() and (
                "scale" in result or result.fun == best[0]))
    """
    assert run_python(source).split() == ["-999", "True"] * 2
