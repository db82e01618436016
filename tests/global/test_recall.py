"""Searches that begin with the evaluations of an earlier one."""

import numpy as np
import pytest
from classic_problems import PROBLEMS, peaks

from pynagdfo._global.settings import Initialization, Status

PEAKS = peaks, [-3, -3], [3, 3]


@pytest.mark.parametrize("batch", [1, 8])
@pytest.mark.parametrize("count", [1, 30, 77, 10**6])
def test_the_beginning_of_its_own_path_is_retraced_without_a_call(solve, batch, count):
    options = {"batch": batch, "static_limit": None, "max_calls": 10**4}
    whole = solve(*PEAKS, **options)
    past = whole.points[:count], whole.values[:count]
    run = solve(*PEAKS, recall=past, **options)
    assert np.array_equal(run.points, whole.points[count:])
    assert (run.status, run.search.best_value) == (whole.status, whole.search.best_value)


@pytest.mark.parametrize("change", [{"initialization": Initialization.OFF_BOUNDARY}, {"batch": 8}])
def test_points_off_the_path_mostly_save_half_their_number(solve, change):
    savings = []
    for function, lower, upper, _ in PROBLEMS.values():
        whole = solve(function, lower, upper, static_limit=None, max_calls=10**4)
        count = whole.search.calls * 2 // 3
        options = {"static_limit": None, "max_calls": 10**4, **change}
        fresh = solve(function, lower, upper, **options).search
        past = whole.points[:count], whole.values[:count]
        run = solve(function, lower, upper, recall=past, **options).search
        assert run.best_value <= fresh.best_value + 1e-9
        savings.append((fresh.calls - run.calls) / count)
    assert min(savings) > 0
    assert np.mean(np.array(savings) >= 0.5) >= 0.9


def test_rows_are_read_in_the_users_terms(solve):
    points = [[0.5, 2], [0.7, 2], [9, 2], [0.1, 3], [0.3, 2], [0.3, 2]]  # two lie outside the box
    past = points, [5.0, np.nan, 99, 99, 7, 7]
    run = solve(lambda x: 0.0, [0, 2], [1, 2], maximize=True, max_calls=1, recall=past)
    assert (run.search.best_point.tolist(), run.search.best_value) == ([0.3, 2], 7)
    assert (run.status, run.points.tolist()) == (Status.BUDGET, [[0, 2]])


def test_more_rows_than_the_first_allocation(solve):
    points = np.random.default_rng(0).uniform(-3, 3, (3000, 2))
    run = solve(*PEAKS, static_limit=None, recall=(points, [peaks(x) for x in points]))
    assert run.search.best_value == pytest.approx(PROBLEMS["peaks"].minimum)
    assert run.search.calls < 100
