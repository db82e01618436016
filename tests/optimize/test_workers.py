"""Parallel evaluation gives the serial result."""

import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from calls import Recorder, bowl
from scipy.optimize import rosen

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
@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_every_kind_of_workers(solve):
    serial = solve(rosen, maxfev=120)
    with ThreadPoolExecutor(3) as pool:
        for workers in (2, -1, map, backwards, pool, pool.map):
            assert_same(solve(rosen, maxfev=120, workers=workers), serial)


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


def test_a_dask_cluster():
    distributed = pytest.importorskip("distributed")
    settings = {"host": "127.0.0.1", "dashboard_address": None, "threads_per_worker": 1}
    with (
        distributed.LocalCluster(n_workers=2, **settings) as cluster,
        distributed.Client(cluster) as client,
    ):
        for solve in SOLVES.values():
            # A lambda travels by value, so this also shows that Dask does the sending.
            assert_same(
                solve(lambda x: rosen(x), maxfev=40, workers=client), solve(rosen, maxfev=40)
            )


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
