"""Format 2, for residuals and constraints, keeps the promises of format 1."""

import csv
import io
import pickle
import shutil

import numpy as np
import pytest
from calls import DATA, Recorder
from scipy.optimize import LinearConstraint, NonlinearConstraint

from pynagdfo import dfls, dfno, mcs, read_history

BOX = [(-3, 3)] * 2


@pytest.fixture
def path(tmp_path):
    return tmp_path / "h.csv"


def decay(length):
    t = np.linspace(0, 1, length)
    return lambda p: p[0] * np.exp(-p[1] * t) - 2 * np.exp(-3 * t) + 0.01 * np.cos(40 * t)


def responses(x):
    return x[0] + x[1], x[0] * x[0] + x[1] * x[1], x[0]


def never(x):
    raise AssertionError("evaluated again")


@pytest.mark.parametrize("length", [5, 1001])
def test_a_fit_resumes_exactly(length, path):
    whole, paid = dfls(decay(length), [1, 1], maxfev=12), []
    dfls(decay(length), [1, 1], maxfev=7, history=path)
    result = dfls(lambda p: paid.append(p) or decay(length)(p), [1, 1], maxfev=12, history=path)
    assert result.replayed == 7 and np.array_equal(paid, whole.x_history[7:])
    assert np.array_equal(result.fun, whole.fun)
    x, costs, _ = recorded = pickle.loads(pickle.dumps(read_history(path)))
    assert np.array_equal(costs, whole.fun_history) and not recorded.violation.any()
    assert np.array_equal(recorded.outputs, [decay(length)(p) for p in x])
    assert path.with_name("h.csv.outputs").exists() == (length > 1000)


def test_a_shorter_solve_returns_the_best_row_with_its_residuals(path):
    first = dfls(decay(5), [1, 1], maxfev=12, history=path)
    result = dfls(never, [1, 1], maxfev=2, history=path)
    assert result.cost == first.cost and np.array_equal(result.fun, first.fun)


def test_rows_are_rated_anew_under_another_loss(path):
    first = dfls(decay(5), [1, 1], maxfev=12, history=path)
    result = dfls(never, [1, 1], maxfev=1, history=path, loss="cauchy", f_scale=1e-3)
    costs = 0.5e-6 * np.log1p((read_history(path).outputs / 1e-3) ** 2).sum(axis=1)
    assert result.cost == pytest.approx(costs.min()) and result.cost < first.cost


def test_a_stored_file_of_format_2(path):
    shutil.copy(DATA / "history-2.csv", path)
    recorded = read_history(path)
    assert recorded.outputs[1:].tolist() == [list(responses(x)) for x in recorded.x[1:]]
    assert np.isnan(recorded.outputs[0]).all() and len(recorded.x) == 12
    result = mcs(never, BOX, response_bounds=[(None, 9), (-1, None)], maxfev=3, history=path)
    assert (result.replayed, result.fun) == (3, recorded.fun[recorded.violation == 0].min())


def test_a_stored_file_with_its_outputs_beside_it(path):
    for suffix in ("", ".outputs"):
        shutil.copy(DATA / f"history-2-long.csv{suffix}", f"{path}{suffix}")
    recorded = read_history(path)
    assert recorded.outputs.tolist() == [(x * np.arange(1001) - 1).tolist() for x in recorded.x]
    assert dfls(never, [1], maxfev=1, history=path).cost == pytest.approx(recorded.fun.min())


def test_a_file_torn_at_any_byte_resumes(path):
    call = {"response_bounds": [(None, 1), (0, 1)], "maxfev": 2, "history": path, "rng": 1}
    dfno(responses, [1, 1], **call)
    data = path.read_bytes()
    for length in range(0, len(data), 3):
        path.write_bytes(data[:length])
        result = dfno(responses, [1, 1], **call)
        assert result.replayed == max(0, data[: length + 1].count(b"\n") - 1)
        assert path.read_bytes() == data


def test_failures_before_the_lengths_are_known_stay_in_the_file(path):
    limit = NonlinearConstraint(lambda x: responses(x)[1:] if x.any() else np.nan, -9, 9)
    mcs(np.sum, BOX, constraints=limit, maxfev=1, history=path)
    assert mcs(np.sum, BOX, constraints=limit, maxfev=6, history=path).replayed == 1
    table = np.genfromtxt(path, delimiter=",", names=True, comments=None)
    assert table.dtype.names[:-1] == ("evaluation", "f", "x1", "x2", "violation", "c1", "c2")
    assert np.isnan(table["f"][0]) and np.array_equal(table["c2"][1:], table["x1"][1:])


def test_a_spreadsheet_may_round_the_constraints_but_not_change_them(path):
    call = {"response_bounds": [(None, 1), (0, 1)], "maxfev": 6, "history": path}
    dfno(responses, [1.1, 1], **call)
    heading, *rows = csv.reader(io.StringIO(path.read_text()))
    rows = [[r[0], *(f"{float(c):.2f}".replace(".", ",") for c in r[1:-1]), r[-1]] for r in rows]
    path.write_text(text := "".join(";".join(row) + "\r\n" for row in [heading, *rows[::-1]]))
    assert dfno(never, [1.1, 1], **call).replayed == 6
    path.write_text(text.replace(";2,21;", ";0,21;"))
    with pytest.raises(ValueError, match=r"line 7: c1 = '0,21'"):
        read_history(path)


@pytest.mark.parametrize(
    ("solve", "cause"),
    [
        (lambda **k: dfno(never, [1, 1], **k), "differs in its outputs"),
        (lambda **k: dfls(never, [1, 1], nres=4, **k), r"outputs \(5, not 4\)"),
        (lambda **k: dfls(decay(4), [1, 1], **k), "returned 4 numbers, but 5 in history"),
        (lambda **k: dfls(never, [1, 1], kwargs={"a": 1}, **k), "differs in its args"),
        (lambda **k: dfls(never, [1, 1], constraints={"type": "eq", "fun": sum}, **k), "nonlinear"),
    ],
)
def test_other_outputs_are_refused(solve, cause, path):
    dfls(decay(5), [1, 1], maxfev=4, history=path)
    data = path.read_bytes()
    with pytest.raises(ValueError, match=cause):
        solve(history=path)
    assert path.read_bytes() == data


def test_the_second_file_is_checked(path):
    call, second = {"x0": [1, 1], "maxfev": 6, "history": path}, path.with_name("h.csv.outputs")
    whole = dfls(decay(1001), **call)
    second.write_bytes(second.read_bytes()[:-5])
    with pytest.warns(RuntimeWarning, match="lacks the outputs of 1 rows"):
        result = dfls(decay(1001), **call)
    assert (result.replayed, result.cost) == (5, whole.cost)
    second.unlink()
    with pytest.raises(ValueError, match=r"h.csv.outputs', which is missing"):
        dfls(never, **call)


def test_rows_that_break_a_new_linear_constraint_are_not_the_answer(path):
    dfno(lambda x: x @ x, [1, 1], history=path)
    calls = Recorder(lambda x: x @ x)
    result = dfno(calls, [1, 1], constraints=LinearConstraint([[1, 1]], 1), history=path)
    assert result.x.sum() >= 1 - 1e-12


def test_a_row_that_only_uses_up_the_tolerance_does_not_replace_the_answer(path):
    call = {"response_bounds": [(None, 2), (None, 9)], "history": path, "history_label": "disc"}
    dfno(responses, [-1 - 1e-8, -1 - 1e-8], maxfev=1, **call)
    result = dfno(responses, [0.5, 0.2], **call)
    assert result.success and result.multipliers == pytest.approx([-0.5, 0], abs=1e-3)


@pytest.mark.parametrize("budget", [1, 3])
def test_a_solve_that_starts_from_the_rows_is_no_worse_than_they(budget, path):
    first = dfls(decay(5), [1, 1], history=path, history_label="decay")
    result = dfls(decay(5), [5, 5], maxfev=budget, history=path, history_label="decay")
    assert result.recalled == first.nfev and result.cost <= first.cost
    path.unlink()
    call = {"response_bounds": [(None, 2), (None, 9)], "history": path, "history_label": "disc"}
    dfno(responses, [0.5, 0.2], **call)
    result = dfno(responses, [3, 3], maxfev=budget, **call)
    assert result.recalled and result.x == pytest.approx([-1, -1], abs=1e-4)
