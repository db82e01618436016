"""`AskTell` for fits, constraints and the global search, and for points that come back rounded."""

import gc
import json
import pickle
import threading

import numpy as np
import pytest
from calls import peaks, rosenbrock
from scipy.optimize import LinearConstraint, NonlinearConstraint

from pynagdfo import AskTell, dfls, dfno, mcs, read_history

T, BOX = np.linspace(0, 1, 7), [(-3, 3)] * 2
SOLVERS = {"dfno": dfno, "dfls": dfls, "mcs": mcs}


def decay(p):
    return p[0] * np.exp(-p[1] * T) - 2 * np.exp(-3 * T) + 0.01 * np.cos(40 * T)


def responses(x):
    return [x[0] + x[1], x @ x]


DISC = NonlinearConstraint(np.linalg.norm, 0, 1)
CASES = {
    "mcs": ("mcs", peaks, {"bounds": BOX}),
    "mcs in rounds": ("mcs", peaks, {"bounds": BOX, "batch": 4, "init": "random", "rng": 1}),
    "mcs for one sweep": ("mcs", peaks, {"bounds": BOX, "maxiter": 1, "local_searches": False}),
    "mcs with responses": ("mcs", responses, {"bounds": BOX, "response_bounds": [(None, 1)]}),
    "fit": ("dfls", decay, {"x0": [1, 1], "batch": 3, "loss": "soft_l1"}),
    "fit in a disc": ("dfls", decay, {"x0": [1, 1], "constraints": DISC}),
    "responses": ("dfno", responses, {"x0": [1, 1], "response_bounds": [(None, 1)]}),
    "linear": ("dfno", rosenbrock, {"x0": [1, 1], "constraints": LinearConstraint([1, 1], ub=1)}),
}
each_case = pytest.mark.parametrize(("method", "fun", "call"), CASES.values(), ids=CASES)


def assert_same(result, expected, but=()):
    assert result.keys() == expected.keys()
    for field in expected.keys() - set(but):
        np.testing.assert_array_equal(result[field], expected[field], field)


@each_case
def test_it_is_the_function_of_that_name(method, fun, call):
    solver = AskTell(method=method, maxfev=80, **call)
    while len(points := solver.ask()[::-1]):
        solver.tell(points[0], fun(points[0]))
        solver.tell(points[1:], [fun(x) for x in points[1:]])
    assert_same(solver.result(), SOLVERS[method](fun, maxfev=80, **call))


@each_case
@pytest.mark.parametrize("carrier", ["history", "pickle"])
def test_a_new_object_for_each_value_goes_on(method, fun, call, carrier, tmp_path):
    call = call | {"maxfev": 14}
    more = {"method": method, "history": tmp_path / "h.csv" if carrier == "history" else None}
    solver = AskTell(**call, **more)
    while not solver.done:
        x = solver.ask()[-1]
        solver.tell(x, fun(x))
        solver = AskTell(**call, **more) if more["history"] else pickle.loads(pickle.dumps(solver))
    assert_same(solver.result(), SOLVERS[method](fun, **call), but=["replayed"])


def test_long_residuals_are_pickled_only_through_a_history_file(tmp_path):
    plain, stored = (AskTell([1], method="dfls", history=h) for h in (None, tmp_path / "h.csv"))
    for solver in (plain, stored):
        solver.tell(solver.ask()[0], np.ones(1001))
    assert np.array_equal(pickle.loads(pickle.dumps(stored)).ask(), plain.ask())
    with pytest.raises(TypeError, match="history file"):
        pickle.dumps(plain)


def test_the_global_search_has_a_result_so_far_and_leaves_no_thread():
    before = set(threading.enumerate())
    solver = AskTell(bounds=BOX, method="mcs", batch=4)
    for _ in range(12):
        points = solver.ask()
        solver.tell(points, [peaks(x) for x in points])
    solver.tell(last := solver.ask()[-1], -99)
    assert (solver.result().status, solver.result().x.tolist()) == (-1, last.tolist())
    threads = set(threading.enumerate()) - before
    del solver
    gc.collect()
    for thread in threads:
        thread.join(60)
    assert threads and not any(thread.is_alive() for thread in threads)


def test_vectors_that_fail_or_do_not_fit(tmp_path):
    solver = AskTell([1, 1], method="dfls", batch=4, history=tmp_path / "h.csv")
    points = solver.ask()
    for fun, message in [
        ([[1, 2], [1, 2, 3]], "3 numbers, but 2"),
        ([T] * 3, "3 rows"),
        ("ab", "fun"),
    ]:
        with pytest.raises(ValueError, match=message):
            solver.tell(points[:2], fun)
    solver.tell(points[1], None)
    solver.tell(points[[2, 0]], [[None, *T[1:]], T])
    assert np.array_equal(solver.result().fun, T) and solver.result().nfev == 3
    assert np.isnan(read_history(tmp_path / "h.csv").fun).tolist() == [True, True, False]


TRIPS = {
    "15 digits": lambda x: [float(f"{v:.15g}") for v in x],
    "6 digits": lambda x: [f"{v:.6g}" for v in x],
    "10 decimals": lambda x: json.loads(json.dumps(np.round(x, 10).tolist())),
    "cut after 16 decimals": lambda x: [float(f"{v:.25f}"[:-9]) for v in x],
    "single precision": lambda x: x.astype(np.float32),
}


@pytest.mark.parametrize("trip", TRIPS.values(), ids=TRIPS)
def test_a_rounded_point_is_taken_as_the_one_that_was_asked_for(trip):
    def fun(x):
        return rosenbrock(x * [3e3, 1 / 70])

    call = {"x0": [-1.2 / 3e3, 70.0], "batch": 3, "maxfev": 40}
    solver = AskTell(**call)
    while not solver.done:
        for x in solver.ask()[::-1]:
            solver.tell(trip(x), fun(x))
    assert_same(solver.result(), dfno(fun, **call))


@pytest.mark.parametrize("trip", [np.array, *TRIPS.values()], ids=["exact", *TRIPS])
def test_a_value_never_goes_to_a_neighbour(trip):
    def fun(x):  # of a Unix time
        return (x[0] - 1.7e9 - 3.3) ** 4 + (x[1] - 1) ** 2

    solver = AskTell([1.7e9, 0], batch=4, scale=[1, 1], maxfev=120)
    while not solver.done:
        x = solver.ask()[0]
        solver.tell(x, fun(x))
        with pytest.raises(ValueError, match=r"told already|too coarsely rounded"):
            solver.tell(trip(x), fun(x))
    result = solver.result()
    assert result.fun_history.tolist() == [fun(x) for x in result.x_history]


def test_a_point_that_may_mean_several_is_refused_with_the_cause():
    solver = AskTell([1.23456, 5], batch=4, radius=1e-4)
    with pytest.raises(ValueError, match=r"too coarsely rounded: it may stand for \[1.23"):
        solver.tell([1.2, 5], 0)
    with pytest.raises(ValueError, match="no such point was asked for"):
        solver.tell([1, 5], 0)
