"""What happens to a file, or to the workers, in the course of a solve costs no row in silence."""

import os
import sys

import numpy as np
import pytest
from calls import bowl, rosenbrock

from pynagdfo import AskTell, dfls, dfno, mcs, read_history
from pynagdfo.optimize.evaluation.outputs import LOST

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="an open file cannot be replaced")


@pytest.fixture
def path(tmp_path):
    return tmp_path / "h.csv"


def meddling(function, action, call=10):
    calls = iter(range(1, 10**6))

    def fun(x):
        if next(calls) == call:
            action()
        return function(x)

    return fun


def replace(path, data):
    path.with_name("new").write_bytes(data)
    os.replace(path.with_name("new"), path)


def first_lines(path, count):
    return b"".join(path.read_bytes().splitlines(keepends=True)[:count])


ACCIDENTS = {
    "deleted": lambda path: path.unlink(),
    "replaced by a copy": lambda path: replace(path, path.read_bytes()),
    "replaced by an older copy": lambda path: replace(path, first_lines(path, 4)),
    "saved in another style": lambda path: path.write_text(path.read_text().replace(",", "; ")),
}


@pytest.mark.parametrize("accident", ACCIDENTS.values(), ids=ACCIDENTS)
def test_a_file_that_is_taken_away_gets_its_rows_back(accident, path):
    with pytest.warns(RuntimeWarning, match="deleted or changed.* holds 9 rows.$"):
        result = dfno(meddling(rosenbrock, lambda: accident(path)), [0, 0], maxfev=20, history=path)
    assert np.array_equal(read_history(path).x, result.x_history)
    assert dfno(rosenbrock, [0, 0], maxfev=20, history=path).replayed == 20


def test_rows_that_cannot_be_brought_back_are_counted(path):
    cut = meddling(rosenbrock, lambda: path.write_bytes(first_lines(path, 4)))
    with pytest.warns(RuntimeWarning, match="holds 3 rows, but 6 are gone"):
        dfno(cut, [0, 0], maxfev=20, history=path)
    assert len(read_history(path).x) == 14


def test_something_else_at_the_path_is_left_alone(path):
    with pytest.warns(RuntimeWarning, match=r"goes on in '.*h-\w+\.csv'"):
        dfno(meddling(bowl, lambda: replace(path, b"notes\n"), 3), [0, 0], maxfev=5, history=path)
    (other,) = path.parent.glob("h-*.csv")
    assert path.read_text() == "notes\n" and len(read_history(other).x) == 5


def test_long_outputs_that_are_deleted_are_written_again(path):
    t = np.linspace(0, 1, 1001)
    fun = meddling(lambda p: np.exp(p * t) - 2, path.with_name("h.csv.outputs").unlink, 3)
    dfls(fun, [0], maxfev=5, history=path)
    recorded = read_history(path)
    assert np.array_equal(recorded.outputs, np.exp(recorded.x * t) - 2) and len(recorded.x) == 5


@pytest.mark.parametrize("room", [30, 200])
def test_a_tell_that_met_a_full_disk_can_be_repeated(room, path):
    import resource

    solver = AskTell([1.0, 2.0], batch=4, history=path)
    points, limits = solver.ask(), resource.getrlimit(resource.RLIMIT_FSIZE)
    values = [bowl(x) for x in points]
    resource.setrlimit(resource.RLIMIT_FSIZE, (path.stat().st_size + room, limits[1]))
    try:
        with pytest.raises(OSError, match="too large"):
            solver.tell(points, values)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    solver.tell(points, values)
    assert read_history(path).fun.tolist() == values


def test_a_lost_point_stays_failed_only_if_the_solve_went_on_without_it(path):
    fatal = dfno(rosenbrock, [-1.2, 1], maxfev=13).x_history[12].tolist()

    def lossy(x):  # as the workers report a point at which they keep dying
        return LOST if x.tolist() == fatal else rosenbrock(x)

    first = dfno(lossy, [-1.2, 1], maxfev=30, history=path)
    again = dfno(rosenbrock, [-1.2, 1], maxfev=30, history=path)
    np.testing.assert_array_equal(again.fun_history, first.fun_history)
    assert again.replayed == 30 and len(read_history(path).x) == 29
    path.unlink()
    dfno(lossy, [-1.2, 1], maxfev=13, history=path)
    for replayed in (12, 30):
        again = dfno(rosenbrock, [-1.2, 1], maxfev=30, history=path)
        assert again.replayed == replayed and np.isfinite(again.fun_history).all()


@pytest.mark.parametrize("solve", [lambda f, **k: dfno(f, [-1, -1], **k), mcs], ids=["dfno", "mcs"])
def test_with_a_label_the_bounds_may_change(solve, path):
    call = {"history": path, "history_label": "bowl"}
    solve(bowl, bounds=[(-3, 3)] * 2, **call)
    stored = read_history(path).x
    inside = (stored <= [-0.5, 3]).all(axis=1).sum()
    result = solve(bowl, bounds=[(-3, -0.5), (-3, 3)], **call)
    assert result.x == pytest.approx([-0.5, 0.3], abs=1e-5)
    assert 0 < inside < len(stored) and inside in (result.recalled, result.replayed)
    assert solve(lambda x: 1 / 0, bounds=[(-3, -0.5), (-3, 3)], **call).fun == result.fun
