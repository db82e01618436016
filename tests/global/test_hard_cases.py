"""Objectives and boxes on which Huyer and Neumaier's program fails or wastes calls."""

import numpy as np
import pytest
from classic_problems import PROBLEMS, peaks

from pynagdfo._global.settings import Initialization, Status

INF = np.inf
LOWEST = PROBLEMS["peaks"].minimum
TO_LOWEST = {"target": LOWEST, "target_tolerance": 1e-7, "max_calls": 3000}


def valley(x):
    return float((x[0] - 0.3) ** 2 + 10 * (x[1] - x[0] ** 2 - 0.5) ** 2)


def test_a_misleading_first_model_does_not_end_the_local_search(solve_each_way):
    for seed in range(100):
        rng = np.random.default_rng(seed)
        matrix = [[1], [30]] * np.linalg.qr(rng.standard_normal((2, 2)))[0]
        minimum = rng.uniform(-2, 2, 2)

        def funnel(x, matrix=matrix, minimum=minimum):  # all but linear away from its minimum
            return np.hypot(1, matrix @ (x - minimum)).sum()

        run = solve_each_way(funnel, [-5, -5], [6, 7])
        assert run.search.best_value == pytest.approx(2), seed


@pytest.mark.parametrize("function", [lambda x: 1.0, lambda x: x @ x, np.sum])
def test_the_static_rule_fires_when_the_first_points_hold_the_best(solve_each_way, function):
    run = solve_each_way(function, [-1] * 3, [1] * 3)
    assert (run.status, run.search.counters[3]) == (Status.STATIC, 9)


def test_a_valley_that_cannot_win_is_not_polished(solve):
    function, lower, upper, _ = PROBLEMS["shubert"]
    run = solve(function, lower, upper, static_limit=10**6, max_calls=2000)
    assert run.search.counters[1] / len(run.search.minima()[1]) < 30


@pytest.mark.parametrize("name", ["peaks", "shekel5"])
@pytest.mark.parametrize("method", [Initialization.OFF_BOUNDARY, Initialization.LINE_SEARCH])
def test_an_unlucky_list_does_not_hide_the_minimum(solve, name, method):
    function, lower, upper, minimum = PROBLEMS[name]
    options = {"target": minimum, "target_tolerance": 1e-4, "max_calls": 3000}
    assert solve(function, lower, upper, initialization=method, **options).status == Status.TARGET


@pytest.mark.parametrize("failure", [np.nan, INF, -INF, 1e300])
@pytest.mark.parametrize(
    "fails",
    [
        lambda x: x[0] < -0.5,
        lambda x: x[1] > -1,
        lambda x: x @ x < 1,
        lambda x: abs(x).max() > 2.5,
        lambda x: not x.any(),
    ],
)
def test_a_region_that_fails_is_avoided(solve_each_way, fails, failure):
    run = solve_each_way(lambda x: failure if fails(x) else peaks(x), [-3, -3], [3, 3], **TO_LOWEST)
    assert run.status == Status.TARGET


@pytest.mark.parametrize("method", [0, 2, 4])
def test_no_finite_value_is_never_success(solve_each_way, method):
    run = solve_each_way(lambda x: np.nan, [-1, 0], [1, INF], initialization=method)
    assert run.status == Status.NO_FINITE_VALUE
    assert np.isnan(run.search.best_value)
    assert len(run.search.minima()[1]) == 0


def test_an_objective_that_overflows_nearly_everywhere(solve_each_way):
    run = solve_each_way(lambda x: np.exp((x - 0.5) @ (x - 0.5)), [-1000] * 2, [1000] * 2)
    assert run.search.best_value == pytest.approx(1, abs=1e-9)


@pytest.mark.parametrize("exponent", [-500, 500])
def test_the_scale_of_the_values_does_not_change_the_path(solve_each_way, exponent):
    function, lower, upper, _ = PROBLEMS["hartman3"]
    run = solve_each_way(lambda x: 2.0**exponent * function(x), lower, upper)
    assert np.array_equal(run.points, solve_each_way(function, lower, upper).points)


@pytest.mark.parametrize(
    ("centre", "unit"),
    [
        ([1e6, -1e6], [1, 1]),
        ([1e-200, 1e-200], [1, 1]),
        ([0, 0], [1e-100, 1e-100]),
        ([0, 0], [1e70, 1e70]),
        ([1, 1], [1e-8, 1e-8]),
        ([0, 5e3], [1e-6, 1e3]),
    ],
)
def test_a_moved_or_stretched_box(solve_each_way, centre, unit):
    centre, unit = np.array(centre), np.array(unit)
    box = centre - 3 * unit, centre + 3 * unit
    run = solve_each_way(lambda x: peaks((x - centre) / unit), *box, **TO_LOWEST)
    assert run.status == Status.TARGET


@pytest.mark.parametrize(
    ("lower", "upper"),
    [
        ([-INF] * 2, [INF] * 2),
        ([0, -INF], [INF, 4]),
        ([-1e6] * 2, [1e6] * 2),
        ([-1e30] * 2, [1e30] * 2),
    ],
)
def test_a_box_far_wider_than_the_valley(solve_each_way, lower, upper):
    run = solve_each_way(valley, lower, upper, target=0.0, target_tolerance=1e-10, max_calls=2000)
    assert run.status == Status.TARGET


def test_a_slope_without_end_stays_finite(solve_each_way):
    run = solve_each_way(np.sum, [-INF] * 2, [INF] * 2, max_calls=3000)
    assert run.search.best_value < -1e20


def test_a_minimum_far_out_in_an_infinite_box(solve_each_way):
    run = solve_each_way(lambda x: valley(x / 1e6), [-INF] * 2, [INF] * 2, max_calls=3000)
    assert run.search.best_value < 1e-10


def test_a_minimum_on_the_bounds_is_met_exactly(solve_each_way):
    def tilted(x):
        return float((x[0] + 1) ** 2 + (x[1] - x[0] - 0.2) ** 2 + (x[2] - x[1] - 3) ** 2 / 9)

    point = solve_each_way(tilted, [1e-4, -1, -1], [0.7, 1, 0.9]).search.best_point
    assert point[::2].tolist() == [1e-4, 0.9]
    assert point[1] == pytest.approx((9 * 0.2001 - 2.1) / 10, abs=1e-7)


def test_a_search_can_leave_the_bound_where_it_began(solve_each_way):
    def narrow(x):
        return float(100 * (x[0] - x[1]) ** 2 + (x[0] + x[1] - 0.1) ** 2)

    run = solve_each_way(narrow, [0, 0], [1, 1], static_limit=1)
    assert run.search.best_point == pytest.approx([0.05, 0.05], abs=1e-7)


def test_one_variable_gets_a_true_model(solve_each_way):
    run = solve_each_way(lambda x: np.exp(x[0]) - 4 * x[0], [-10], [10])
    assert run.search.best_point[0] == pytest.approx(np.log(4), abs=1e-6)


def test_a_staircase(solve_each_way):
    def stairs(x):
        return float(np.floor(3 * abs(x - [1.3, -2.1, 0.4])).sum())

    assert solve_each_way(stairs, [-5] * 3, [5] * 3, target=0.0).status == Status.TARGET
