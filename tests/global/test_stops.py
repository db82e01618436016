"""The stopping rules, the options of the local search, and the batches."""

import numpy as np
import pytest
from classic_problems import peaks

from pynagdfo._global.settings import MAX_LEVEL, Initialization, Status

PEAKS = peaks, [-3, -3], [3, 3]
FOREVER = 10**18


def rosenbrock(x):
    return float((100 * (x[1:] - x[:-1] ** 2) ** 2 + (1 - x[:-1]) ** 2).sum())


def rugged(x):
    return float((x**2 - 3 * np.cos(5 * x + x[0])).sum())


@pytest.mark.parametrize("method", [0, 2, 4])
def test_each_budget_gives_the_beginning_of_the_same_run(solve_each_way, method):
    options = {"initialization": method, "max_list_size": 8, "static_limit": FOREVER}
    whole = solve_each_way(rugged, [-4, -3], [5, 6], max_calls=500, **options)
    for budget in [*range(1, 40), *range(40, 500, 23)]:
        run = solve_each_way(rugged, [-4, -3], [5, 6], max_calls=budget, **options)
        assert run.status == Status.BUDGET
        assert np.array_equal(run.points, whole.points[:budget])


def test_a_batch_is_evaluated_whole_and_in_order(solve_each_way):
    run = solve_each_way(rugged, [-4, 1, -3, -4], [5, 1, 6, 4], static_limit=FOREVER)
    assert sum(len(points) for _, points in run.batches) > 0.25 * run.search.calls
    for before, points in run.batches:
        assert len(points) >= 2
        assert np.array_equal(run.points[before : before + len(points)], points)


def test_a_target_is_tested_after_the_batch_that_reaches_it(solve):
    run = solve(lambda x: x[0], [-1], [1], target=-1.0)
    assert (run.status, run.points.tolist()) == (Status.TARGET, [[0], [-1], [1]])


def test_a_target_replaces_the_static_rule(solve_each_way):
    run = solve_each_way(*PEAKS, target=-6.55113, target_tolerance=1e-3, static_limit=1)
    assert run.status == Status.TARGET
    assert run.search.minima()[1].min() == run.search.best_value


def test_an_unreachable_target_ends_when_every_box_is_at_the_highest_level(solve_each_way):
    run = solve_each_way(*PEAKS, target=-7.0, max_level=7, max_calls=FOREVER)
    assert (run.status, run.search.counters[5]) == (Status.EXHAUSTED, 7)


def test_the_objective_can_halt_the_search(solve_each_way):
    calls = iter(range(1000))
    run = solve_each_way(lambda x: peaks(x) if next(calls) < 30 else None, *PEAKS[1:])
    assert (run.status, run.search.calls) == (Status.STOPPED_IN_OBJECTIVE, 31)
    assert run.search.counters[1] > 0


def test_a_memory_error_of_the_objective_is_not_taken_for_our_own(solve):
    def greedy(x):
        raise MemoryError

    with pytest.raises(MemoryError):
        solve(greedy, [0], [1])


def test_maximizing_the_negative_takes_the_same_path(solve_each_way):
    box = {"lower": [-4] * 3, "upper": [5] * 3, "static_limit": FOREVER}
    down = solve_each_way(rugged, **box)
    up = solve_each_way(lambda x: -rugged(x), maximize=True, **box)
    assert np.array_equal(up.points, down.points)
    assert np.array_equal(up.search.minima()[1], -down.search.minima()[1])


def test_fixed_variables_do_not_change_the_path(solve_each_way):
    run = solve_each_way(lambda x: peaks(x[1::2]), [5, -3, 6, -3], [5, 3, 6, 3])
    assert np.array_equal(run.points[:, 1::2], solve_each_way(*PEAKS).points)


def test_a_box_that_is_one_point_costs_one_call(solve_each_way):
    run = solve_each_way(peaks, [1, 2], [1, 2])
    assert (run.status, run.points.tolist()) == (Status.EXHAUSTED, [[1, 2]])


def test_a_loose_tolerance_cuts_a_search_short(solve_each_way):
    full, loose = (
        solve_each_way(rosenbrock, [-2] * 3, [3] * 3, static_limit=1, **changes).search
        for changes in ({}, {"local_tolerance": 0.1})
    )
    assert full.best_value < 1e-12 and full.best_value < loose.best_value < 1e-3
    assert loose.counters[1] < full.counters[1]


def test_a_search_that_runs_out_of_iterations_is_taken_up_again(solve_each_way):
    options = {"static_limit": 1, "max_calls": 5000}
    run = solve_each_way(rosenbrock, [-2] * 3, [3] * 3, local_limit=2, **options)
    assert run.status == Status.STATIC
    assert run.search.best_value < 1e-12
    full = solve_each_way(rosenbrock, [-2] * 3, [3] * 3, **options)
    assert not np.array_equal(run.points[:100], full.points[:100])


def test_without_local_searches_only_boxes_are_split(solve):
    run = solve(*PEAKS, local_searches=False)
    points, values = run.search.minima()
    assert run.search.counters[1:3] == (0, 0)
    assert len(points) > 2
    assert values.tolist() == [peaks(x) for x in points]


def test_a_box_of_a_few_numbers_ends_although_no_limit_would_stop_it(solve_each_way):
    limits = {"static_limit": FOREVER, "max_calls": FOREVER, "max_level": MAX_LEVEL}
    run = solve_each_way(lambda x: x[0] - x[1], [1, 1], [1 + 2e-15, 1 + 2e-16], **limits)
    assert run.status == Status.CANNOT_SPLIT
    assert run.search.best_point.tolist() == [1, 1 + 2e-16]


def test_splits_that_cost_no_call_do_not_go_on_for_ever(solve):
    n = 10  # all entries coincide, so there is one point for 5**10 boxes
    options = {"lists": [[1, 1, 1]] * n, "start": [1] * n, "initialization": Initialization.GIVEN}
    limits = {"static_limit": FOREVER, "max_level": MAX_LEVEL, "local_searches": False}
    run = solve(lambda x: 0.0, [1] * n, [1 + 2e-16] * n, **options, **limits)
    assert (run.status, run.search.calls) == (Status.EXHAUSTED, 1)
    assert run.search.counters[0] < 2 * 10**6


def test_a_long_run_outgrows_every_first_allocation(solve):
    options = {"static_limit": FOREVER, "max_calls": 30_000}
    assert solve(rugged, [-9] * 3, [9] * 3, **options).search.counters[0] > 4000
    run = solve(
        rugged, [-9] * 3, [9] * 3, static_limit=FOREVER, max_calls=2000, local_searches=False
    )
    points, values = run.search.minima()
    assert len(points) > 70
    assert values.tolist() == [rugged(x) for x in points]
