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


def savings(solve, earlier, later):
    """Per row, when two thirds of a search with the `earlier` settings are recalled."""
    options, saved = {"static_limit": None, "max_calls": 10**4}, []
    for function, lower, upper, _ in PROBLEMS.values():
        whole = solve(function, lower, upper, **options, **earlier)
        count = whole.search.calls * 2 // 3
        fresh = solve(function, lower, upper, **options, **later).search
        past = whole.points[:count], whole.values[:count]
        run = solve(function, lower, upper, recall=past, **options, **later).search
        assert run.best_value <= fresh.best_value + 1e-9
        saved.append((fresh.calls - run.calls) / count)
    return np.array(saved)


@pytest.mark.parametrize("earlier", [{}, {"batch": 4}])
def test_points_off_the_path_mostly_save_half_their_number(solve, earlier):
    saved = savings(solve, earlier, {"batch": 8})
    assert saved.min() > 0
    assert np.mean(saved >= 0.5) >= 0.9


def test_points_from_another_list_save_half_their_number_on_average(solve):
    saved = savings(solve, {}, {"initialization": Initialization.OFF_BOUNDARY})
    assert saved.min() > 0
    assert np.median(saved) >= 0.5


@pytest.mark.parametrize("count", [20, 40, 60, 80])
@pytest.mark.parametrize("seed", range(3))
def test_a_short_search_with_another_list_does_not_end_this_one_early(solve, seed, count):
    """Both pass the same coarse ground first, on which the best valley of peaks is not seen."""
    box = np.random.default_rng(seed).uniform(3, 3.9, (2, 2)) * [[-1], [1]]
    earlier = solve(peaks, *box, max_calls=count)
    options = {"static_limit": None, "initialization": Initialization.OFF_BOUNDARY}
    run = solve(peaks, *box, recall=(earlier.points, earlier.values), **options)
    assert run.search.best_value == pytest.approx(PROBLEMS["peaks"].minimum)


def test_rounds_soon_leave_a_recalled_point_that_has_converged(solve):
    function, lower, upper, _ = PROBLEMS["goldstein_price"]
    options = {"static_limit": None, "max_calls": 10**4}
    whole = solve(function, lower, upper, **options)
    run = solve(function, lower, upper, recall=(whole.points, whole.values), batch=8, **options)
    assert run.status == Status.SETTLED
    assert len(run.batches) <= 20  # one check by the local solver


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
