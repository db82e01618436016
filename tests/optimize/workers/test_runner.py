"""Parallel evaluation gives the serial result."""

import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from calls import Recorder, bowl
from scipy.optimize import OptimizeWarning, rosen

from pynagdfo import dfno, mcs, read_history

SOLVES = {
    "dfno": lambda fun, **keywords: dfno(fun, [-1.2, 1, 0.5], **keywords),
    "noisy dfno": lambda fun, **keywords: dfno(fun, [-1.2, 1, 0.5], noisy=True, rng=1, **keywords),
    "mcs": lambda fun, **keywords: mcs(fun, [(-2, 3)] * 3, **keywords),
}
each_solve = pytest.mark.parametrize("solve", SOLVES.values(), ids=SOLVES)


def assert_same(result, serial):
    for field in ("x", "fun", "nfev", "nit", "status", "x_history", "fun_history"):
        assert np.array_equal(result[field], serial[field])


def backwards(function, points):
    return [function(point) for point in points[::-1]][::-1]


@each_solve
@pytest.mark.parametrize("batch", [None, 5])
def test_the_path_does_not_depend_on_the_workers(solve, batch):
    serial = solve(rosen, maxfev=120, batch=batch)
    with ThreadPoolExecutor(3) as pool:
        for workers in (map, backwards, pool, pool.map):
            assert_same(solve(rosen, maxfev=120, batch=batch, workers=workers), serial)


@each_solve
def test_a_batch_fills_the_rounds_and_keeps_the_budget(solve):
    sizes = []

    def measuring(function, points):
        sizes.append(len(points))
        return map(function, points)

    for budget in range(1, 60, 3):
        sizes.clear()
        assert solve(rosen, batch=8, maxfev=budget, workers=measuring).nfev == sum(sizes) == budget
    assert np.mean(sizes) > 4


@each_solve
def test_the_budget_and_the_target_hold_within_a_batch(solve):
    with ThreadPoolExecutor(3) as pool:
        for keywords in [*({"maxfev": count} for count in range(1, 30)), {"target": 30}]:
            calls = Recorder(rosen)
            result = solve(calls, workers=pool, **keywords)
            assert_same(result, solve(rosen, **keywords))
            assert result.nfev == len(calls) <= keywords.get("maxfev", np.inf)


@each_solve
def test_independent_points_go_out_together(solve):
    sizes = []

    def measuring(function, points):
        sizes.append(len(points))
        return map(function, points)

    assert solve(rosen, workers=measuring).nfev == sum(sizes) and max(sizes) >= 2


def test_mistakes_are_named():
    with pytest.raises(ValueError, match="one value for each"):
        dfno(bowl, [1, 1], workers=lambda function, points: [0.0])


def test_an_exception_passes_through_and_finished_work_is_kept(tmp_path):
    error, both_running = RuntimeError("lost"), threading.Barrier(2, timeout=60)

    def fun(x):
        if x[0] != 0:  # the two ends of the first list
            both_running.wait()
        if x[0] < 0:
            raise error
        return bowl(x)

    with ThreadPoolExecutor(2) as pool, pytest.raises(RuntimeError) as caught:
        mcs(fun, [(-1, 1)], workers=pool, history=tmp_path / "h.csv")
    assert caught.value is error
    assert read_history(tmp_path / "h.csv").x.tolist() == [[0], [1]]


@each_solve
def test_idle_workers_name_the_keyword_that_fills_them(solve):
    with ThreadPoolExecutor(8) as pool:
        for workers in (pool, pool.map):
            with pytest.warns(OptimizeWarning, match="batch=8") as caught:
                solve(rosen, workers=workers, maxfev=200)
            assert [warning.filename for warning in caught] == [__file__]
        for batch in (1, 8):  # any warning would be an error here
            assert solve(rosen, workers=pool, batch=batch, maxfev=60).nfev == 60


def test_after_ctrl_c_running_evaluations_are_kept_and_no_other_starts(tmp_path, capsys):
    started, running, pressed = [], threading.Barrier(3, timeout=60), threading.Event()

    def fun(x):
        started.append(x)
        running.wait()
        pressed.wait(60)
        return bowl(x)

    def interrupted_wait(*_):
        patch.undo()
        running.wait()
        pressed.set()
        raise KeyboardInterrupt

    with ThreadPoolExecutor(2) as pool, pytest.MonkeyPatch.context() as patch:
        patch.setattr("pynagdfo.optimize.workers.executor.wait", interrupted_wait)
        with pytest.raises(KeyboardInterrupt) as caught:
            dfno(fun, [1] * 6, workers=pool, history=tmp_path / "h.csv")
    assert len(started) == len(read_history(tmp_path / "h.csv").x) == 2
    assert caught.value.partial_result.fun == min(map(bowl, started))
    assert "Interrupt again" in capsys.readouterr().err
