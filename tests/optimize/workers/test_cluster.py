"""A Dask cluster on this machine as the workers."""

import contextlib
import logging
import os
import time

import numpy as np
import pytest
from calls import bowl, rosenbrock

from pynagdfo import dfno, mcs, read_history

distributed = pytest.importorskip("distributed")


@contextlib.contextmanager
def connect(**settings):
    # The scheduler serves HTTP even without a dashboard, by default on one fixed, public port.
    scheduler = {"dashboard": False, "dashboard_address": "127.0.0.1:0", "allowed_failures": 0}
    local = {"host": "127.0.0.1", "protocol": "tcp://", "scheduler_kwargs": scheduler}
    with (
        distributed.LocalCluster(**local, **settings, silence_logs=logging.CRITICAL) as cluster,
        distributed.Client(cluster) as client,
    ):
        yield client


@pytest.fixture(scope="module")
def client():
    with connect(n_workers=1, threads_per_worker=2, processes=False) as client:
        yield client


def waiting_function():
    """A closure travels by value, and worker processes cannot import this module."""

    def wait_until(condition):
        deadline = time.monotonic() + 60
        while not condition():
            assert time.monotonic() < deadline
            time.sleep(0.02)

    return wait_until


wait_until = waiting_function()


def test_the_result_is_the_serial_one_and_scattered_args_are_resolved(client, tmp_path):
    def fun(x, data, more):
        return rosenbrock(x - data[0] - more["shift"][0])

    data, call = np.ones(10), {"x0": [0, 0], "maxfev": 20, "batch": 2}
    serial = dfno(fun, args=(data, {"shift": data}), **call)
    there = client.scatter(data)
    for workers in (client, client.get_executor()):
        result = dfno(fun, args=(there, {"shift": there}), workers=workers, **call)
        assert np.array_equal(result.fun_history, serial.fun_history)
    with pytest.raises(ValueError, match="history_label"):
        dfno(fun, args=(there, {}), workers=client, history=tmp_path / "h.csv", **call)


def test_a_running_evaluation_is_kept_when_another_raises(client, tmp_path):
    def fun(x):
        if x[0] < 0:
            wait_until((tmp_path / "running").exists)
            (tmp_path / "failed").touch()
            raise RuntimeError("diverged")
        if x[0] > 0:
            (tmp_path / "running").touch()
            wait_until((tmp_path / "failed").exists)
            time.sleep(0.5)
        return bowl(x)

    with pytest.raises(RuntimeError, match="diverged"):
        mcs(fun, [(-1, 1)], workers=client, history=tmp_path / "h.csv")
    assert read_history(tmp_path / "h.csv").x.tolist() == [[0], [1]]


def test_after_ctrl_c_queued_evaluations_do_not_start(client, tmp_path, monkeypatch):
    def fun(x):
        (tmp_path / f"started-{x.tolist()}").touch()
        wait_until((tmp_path / "cancelled").exists)
        return bowl(x)

    def press_ctrl_c(_):
        monkeypatch.undo()
        monkeypatch.setattr(client, "cancel", cancel_and_release)
        wait_until(lambda: len(list(tmp_path.glob("started-*"))) >= 2)
        raise KeyboardInterrupt

    def cancel_and_release(futures):
        distributed.Client.cancel(client, futures)
        wait_until(lambda: sum(map(len, client.processing().values())) <= 2)
        time.sleep(0.3)
        (tmp_path / "cancelled").touch()

    monkeypatch.setattr("pynagdfo.optimize.workers.cluster.ClusterPool.collect", press_ctrl_c)
    with pytest.raises(KeyboardInterrupt):
        dfno(fun, [1] * 6, workers=client, history=tmp_path / "h.csv")
    assert len(list(tmp_path.glob("started-*"))) == len(read_history(tmp_path / "h.csv").x) == 2


def test_a_lost_worker_costs_only_its_own_evaluation(tmp_path):
    calls = tmp_path / "calls"

    def fun(x):
        with calls.open("a") as file:
            print(x[0], file=file)
        if x[0] == 3:
            wait_until((tmp_path / "running").exists)
            (tmp_path / "dying").touch()
            os._exit(9)
        if x[0] == -3:
            (tmp_path / "running").touch()
            wait_until((tmp_path / "dying").exists)
            time.sleep(0.3)
        return float((x[0] - 0.3) ** 2)

    with connect(n_workers=2, threads_per_worker=1) as client:
        with pytest.warns(RuntimeWarning, match=r"died at x = \[3.0\]"):
            result = mcs(fun, [(-3, 3)], workers=client, maxfev=12)
        assert sorted(np.loadtxt(calls)) == sorted(result.x_history[:, 0])  # each just once
        client.wait_for_workers(2, timeout=120)  # or the one that restarts may outlive the cluster
    expected = mcs(lambda x: np.nan if x[0] == 3 else bowl(x), [(-3, 3)], maxfev=12)
    np.testing.assert_array_equal(result.fun_history, expected.fun_history)
