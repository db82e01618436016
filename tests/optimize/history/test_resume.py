"""Stored rows save evaluations, whether or not they lie on the solver's path."""

import shutil

import numpy as np
import pytest
from calls import DATA, Recorder, bowl, noisy, peaks, rosenbrock

from pynagdfo import dfno, mcs, read_history

START, BOX = [-1.2, 1], [(-3, 3)] * 2


@pytest.fixture
def path(tmp_path):
    return tmp_path / "h.csv"


def paid(solver, function, *arguments, **keywords):
    calls = Recorder(function)
    result = solver(calls, *arguments, **keywords)
    assert len(calls) == result.nfev - result.replayed
    return len(calls), result


def test_a_file_of_the_first_release_saves_half_its_rows(path):
    shutil.copy(DATA / "history-1-local.csv", path)
    stored = len(read_history(path).x)
    cost, result = paid(dfno, rosenbrock, START, history=path)
    assert result.success and result.x == pytest.approx([1, 1], abs=1e-4)
    assert result.recalled == stored and cost <= dfno(rosenbrock, START).nfev - stored / 2


@pytest.mark.parametrize(
    "first", [{"radius": 0.5}, {"scale": [4, 0.25, 1]}, {"rng": 3, "noisy": True}]
)
def test_other_settings_start_from_the_stored_points(first, tmp_path):
    saved = []
    for k, start in enumerate(np.random.default_rng(0).uniform(-1.5, -0.5, (5, 3))):
        path = tmp_path / f"{k}.csv"
        dfno(rosenbrock, start, maxfev=100, history=path, **first)
        cost, result = paid(dfno, rosenbrock, start, history=path)
        assert result.fun < 1e-8 and result.recalled == 100
        saved.append(dfno(rosenbrock, start).nfev - cost)
    assert np.mean(saved) >= (20 if "noisy" in first else 50)


def test_the_global_search_starts_from_the_stored_points_too(path):
    first = mcs(peaks, BOX, batch=4, maxfev=100, history=path)
    cost, result = paid(mcs, peaks, BOX, history=path)
    assert result.fun == pytest.approx(-6.55113, abs=1e-5) and result.fun <= first.fun
    assert result.recalled == 100 and cost < mcs(peaks, BOX).nfev


@pytest.mark.parametrize(
    ("solver", "first", "other"),
    [(dfno, START, {"radius": 0.3}), (mcs, BOX, {"init": "interior"})],
)
def test_a_solve_that_started_from_rows_resumes_exactly_in_its_turn(solver, first, other, tmp_path):
    whole, broken = tmp_path / "whole.csv", tmp_path / "broken.csv"
    solver(rosenbrock, first, maxfev=30, history=whole, **other)
    shutil.copy(whole, broken)
    expected = solver(rosenbrock, first, maxfev=40, history=whole)
    costs = [paid(solver, rosenbrock, first, maxfev=k, history=broken)[0] for k in (15, 40, 40)]
    assert broken.read_bytes() == whole.read_bytes() and expected.recalled == 30
    assert costs[2] == 0 and sum(costs) == expected.nfev - expected.replayed
    counts = np.loadtxt(whole, delimiter=",", skiprows=1, usecols=0, comments=None)
    assert counts.tolist() == list(range(1, 31 + sum(costs)))
    assert paid(solver, rosenbrock, first, maxfev=30, history=whole, **other)[0] == 0


def test_only_a_deleted_row_is_evaluated_again(path):
    whole = dfno(rosenbrock, START, maxfev=30, history=path)
    lines = path.read_text().splitlines(keepends=True)
    path.write_text("".join(lines[:12] + lines[13:]))
    calls = Recorder(rosenbrock)
    dfno(calls, START, maxfev=30, history=path)
    assert calls.path() == [whole.x_history[11].tolist()]


@pytest.mark.parametrize("second", [{"maxfev": 100}, {"maxfev": 60, "radius": 0.3}])
def test_a_noisy_resume_does_not_return_the_luckiest_row(second, path):
    function, count = noisy(bowl, 1e-3), iter(range(10**6))
    lucky = []

    def with_one_stroke_of_luck(x):
        if next(count) > 100 and not lucky and bowl(x) > 1e-3:
            lucky.append(x)
            return -0.01
        return function(x)

    dfno(with_one_stroke_of_luck, [1, 1], noisy=True, rng=1, maxfev=300, history=path)
    result = dfno(function, [1, 1], noisy=True, history=path, **second)
    assert read_history(path).fun.min() == -0.01 < result.fun and bowl(result.x) < 1e-3
