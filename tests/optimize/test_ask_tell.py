"""`AskTell` takes values in any order, and resumes from its history file."""

import numpy as np
import pytest
from calls import bowl, noisy, rosenbrock, run_python

from pynagdfo import dfno, read_history
from pynagdfo.optimize import AskTell

START = [-1.2, 1, 0.5]


def walled(x):
    return np.nan if x[0] > 0.5 else rosenbrock(x)


@pytest.mark.parametrize(
    "keywords",
    [{}, {"batch": 5}, {"noisy": True, "rng": 1, "batch": 3}, {"maxiter": 4}, {"target": 9}],
)
def test_in_any_order_it_is_dfno(keywords):
    call = {"bounds": [(-2, 2), (-2, 2), (0.5, 0.5)], "maxfev": 150} | keywords
    solver, rng = AskTell(START, **call), np.random.default_rng(0)
    while not solver.done:
        x = rng.choice(solver.ask())
        solver.tell(x, None if np.isnan(walled(x)) else walled(x))
    result, expected = solver.result(), dfno(walled, START, **call)
    assert solver.ask().shape == (0, 3) and result.keys() == expected.keys()
    for field in expected:
        np.testing.assert_array_equal(result[field], expected[field])


@pytest.mark.parametrize("keywords", [{}, {"noisy": True}])
def test_a_new_object_for_each_value_takes_those_that_were_outstanding(keywords, tmp_path):
    call = {"batch": 4, "maxfev": 30, "history": tmp_path / "h.csv"} | keywords
    function = noisy(rosenbrock, 1e-3)
    while len(points := AskTell(START, **call).ask()):
        for x in points[::-1]:
            AskTell(START, **call).tell([float(f"{v:.15g}") for v in x], function(x))
    replayed = dfno(lambda x: 1 / 0, START, **call)
    assert replayed.nfev == len(read_history(call["history"]).x) == 30
    assert AskTell(START, **call).result().fun == replayed.fun


def test_it_resumes_in_another_process(tmp_path):
    path = str(tmp_path / "h.csv")
    solver = AskTell(START, batch=4, history=path)
    first, *others = solver.ask()
    solver.tell(first, 7)
    source = f"""
        from pynagdfo.optimize import AskTell
        solver = AskTell({START}, batch=4, history={path!r})
        print(solver.ask().tolist())
        solver.tell(solver.ask()[0], 5)
    """
    assert run_python(source).strip() == str(np.array(others).tolist())
    with pytest.raises(OSError, match="changed by another"):
        solver.tell(others[1], 6)
    assert read_history(path).fun.tolist() == [7, 5]


def test_the_result_so_far_counts_a_round_that_is_not_complete():
    solver = AskTell(START, maximize=True)
    assert (solver.result().nfev, solver.result().x.tolist()) == (0, START)
    points = solver.ask()
    solver.tell(points[1:3], [4, 8])
    result = solver.result()
    assert (result.status, result.success, result.nfev, result.fun) == (-1, False, 2, 8)
    assert np.array_equal(result.x, points[2])
    assert np.array_equal(solver.ask(), np.delete(points, [1, 2], axis=0))


def test_one_variable_may_be_told_as_plain_numbers():
    solver = AskTell(1)
    while not solver.done:
        x = solver.ask()[:, 0]
        solver.tell(x, (x - 0.3) ** 2)
    assert solver.result().x == pytest.approx([0.3], abs=1e-6)


def test_mistakes_are_named_and_change_nothing():
    solver = AskTell(START)
    points = solver.ask()
    mistakes = [
        (points[0] + 1e-9, 1, "not waiting"),
        (points[[1, 1]], [1, 2], "not waiting"),
        (points[:2], [1], "(?s)x = .*for each"),
        (points[:2].T, [1, 2], "(?s)x = .*for each"),
        ("x", 1, "x = "),
        (points[0], "1", "fun = "),
        (points[0], 1j, "fun = "),
    ]
    for x, value, message in mistakes:
        with pytest.raises(ValueError, match=message):
            solver.tell(x, value)
    assert np.array_equal(solver.ask(), points)
    solver.tell(points[0], bowl(points[0]))
    with pytest.raises(ValueError, match="not been told yet"):
        solver.tell(points[0], 1)
    for keywords in ({"time_limit": 5}, {"maxtime": 5}, {"print_level": 2}):
        with pytest.raises(ValueError, match=r"time limit|maxtime"):
            AskTell(START, **keywords)
