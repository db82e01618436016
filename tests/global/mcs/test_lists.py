"""The five initialization lists, and the first boxes."""

import numpy as np
import pytest
from classic_problems import PROBLEMS, branin, peaks

from pynagdfo._global.settings import Initialization, Status

INF = np.inf


def bowl(x):
    return float(((x - 0.3) ** 2).sum())


@pytest.mark.parametrize(
    ("method", "lower", "upper", "row"),
    [
        (Initialization.BOUNDARY, -3, 9, [-3, 3, 9]),
        (Initialization.OFF_BOUNDARY, -3, 9, [-1, 3, 7]),
        (Initialization.BOUNDARY, -INF, INF, [-1, 0, 1]),
        (Initialization.BOUNDARY, -INF, 5, [-1, 0, 5]),
        (Initialization.BOUNDARY, 0, INF, [0, 0.5, 1]),
        (Initialization.OFF_BOUNDARY, 2, INF, [2, 11, 20]),
        (Initialization.OFF_BOUNDARY, -INF, -2, [-20, -11, -2]),
    ],
)
def test_simple_lists(solve, method, lower, upper, row):
    run = solve(bowl, [lower], [upper], initialization=method)
    values, counts, start = run.search.initialization_list()
    assert (values.tolist(), counts.tolist(), start.tolist()) == ([row], [3], [1])
    assert run.points[:3, 0].tolist() == [row[1], row[0], row[2]]


@pytest.mark.parametrize("method", [Initialization.BOUNDARY, Initialization.RANDOM])
def test_a_list_that_would_be_infinite_is_refused_before_any_call(solve, method):
    run = solve(bowl, [5e76], [INF], initialization=method, max_list_size=50)
    assert (run.status, run.search.calls) == (Status.INFINITE_LIST, 0)
    assert run.search.best_point[0] >= 5e76


def test_a_given_list_moves_to_the_best_entry_of_each_variable(solve):
    lists = [[-2, -1, 0.5, 2], [7], [-1, 0, 1]]
    run = solve(bowl, [-3, 7, -3], [3, 7, 3], lists, [0, 0, 2], initialization=Initialization.GIVEN)
    assert run.points[:6, ::2].tolist() == [[-2, 1], [-1, 1], [0.5, 1], [2, 1], [0.5, -1], [0.5, 0]]
    values, counts, start = run.search.initialization_list()
    assert (counts.tolist(), start.tolist()) == ([4, 3, 3], [0, 1, 2])
    assert values[1, :3].tolist() == [7, 7, 7]


def test_a_line_search_list_holds_the_minima_of_the_line(solve):
    def waves(x):
        return float(np.cos(x[0]) + 0.01 * x[0])

    run = solve(waves, [-10], [10], initialization=Initialization.LINE_SEARCH)
    values, counts, start = run.search.initialization_list()
    row = values[0, : counts[0]]
    assert row[start[0]] == 0
    assert (np.diff(row) > 0).all()
    assert all(abs(row - minimum).min() < 0.5 for minimum in (-3 * np.pi, -np.pi, np.pi))


def test_a_line_search_list_goes_on_from_a_true_best_value(solve):
    _, lower, upper, _ = PROBLEMS["branin"]
    run = solve(branin, lower, upper, initialization=Initialization.LINE_SEARCH)
    first_line = np.flatnonzero(run.points[:, 1] != 0)[0]
    assert run.points[first_line, 0] == run.points[run.values[:first_line].argmin(), 0]


def test_a_random_list_starts_at_its_best_point_and_follows_the_seed(solve):
    runs = [
        solve(peaks, [-3, -3], [3, INF], seed=seed, initialization=4, max_list_size=9)
        for seed in (1, 1, 2, 3, 4, 5)
    ]
    assert np.array_equal(runs[0].points, runs[1].points)
    assert len({run.search.initialization_list()[1][0] for run in runs}) > 1
    for run in runs:
        values, (size, other_size), start = run.search.initialization_list()
        assert 3 <= size == other_size <= 9
        assert np.array_equal(values, np.sort(run.points[:size], axis=0).T)
        assert np.array_equal(values[[0, 1], start], run.points[run.values[:size].argmin()])


@pytest.mark.parametrize("method", [0, 1, 2, 4])
def test_every_list_leads_to_the_minimum(solve_each_way, method):
    function, lower, upper, minimum = PROBLEMS["hartman3"]
    run = solve_each_way(
        function, lower, upper, initialization=method, target=minimum, target_tolerance=1e-6
    )
    assert run.status == Status.TARGET


@pytest.mark.parametrize("method", [0, 1, 2, 4])
def test_the_unsplit_boxes_tile_the_whole_one(solve, method):
    function, lower, upper, _ = PROBLEMS["hartman3"]
    run = solve(function, lower, upper, initialization=method, max_list_size=6)
    lows, highs = run.search.boxes()
    probes = np.random.default_rng(0).random((200, 1, 3))
    assert (((lows <= probes) & (probes < highs)).all(axis=2).sum(axis=1) == 1).all()
    assert (highs - lows).prod(axis=1).sum() == pytest.approx(1, abs=1e-12)
