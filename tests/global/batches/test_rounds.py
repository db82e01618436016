"""Searches that choose several points for each round."""

import threading

import numpy as np
import pytest
from classic_problems import PROBLEMS, peaks

from pynagdfo._global.settings import Status

PEAKS = peaks, [-3, -3], [3, 3]


def rounds(run):
    return run.search.calls - sum(len(points) - 1 for _, points in run.batches)


@pytest.fixture(autouse=True)
def no_thread_is_left():
    before = set(threading.enumerate())
    yield
    assert set(threading.enumerate()) <= before


@pytest.mark.parametrize("batch", [2, 8, 128])
def test_rounds_are_filled_and_end_at_the_minimum(solve, batch):
    function, lower, upper, minimum = PROBLEMS["hartman3"]
    run = solve(function, lower, upper, batch=batch, static_limit=None, max_calls=20_000)
    assert run.status == Status.SETTLED
    assert run.search.best_value == pytest.approx(minimum, abs=1e-10)
    assert max(len(points) for _, points in run.batches) <= batch
    assert run.search.calls / rounds(run) > 0.75 * batch


def test_larger_batches_need_fewer_rounds(solve):
    def mean_rounds(batch):
        counts = []
        for function, lower, upper, minimum in PROBLEMS.values():
            shift = 0.13 * (np.array(upper) - lower)
            options = {"target": minimum, "target_tolerance": 1e-6, "max_calls": 10**5}
            run = solve(function, lower - shift, upper, batch=batch, **options)
            assert run.status == Status.TARGET
            counts.append(rounds(run) if batch > 1 else run.search.calls)
        return np.exp(np.log(counts).mean())

    one, two, eight, many = map(mean_rounds, [1, 2, 8, 32])
    assert one > two > eight > many
    assert one / eight > 3


@pytest.mark.parametrize("n", [5, 10, 20])
def test_a_rotated_bowl_takes_a_few_times_the_rounds_that_determine_it(solve, quadratic, n):
    options = {"target": 0, "target_tolerance": 1e-3, "max_calls": 10**5, "batch": 8}
    runs = [solve(quadratic(n, 1e4, seed)[0], [-4] * n, [5] * n, **options) for seed in range(4)]
    assert all(run.status == Status.TARGET for run in runs)
    assert np.mean([rounds(run) for run in runs]) < 5 * (n + 1) * (n + 2) / 2 / 8


def test_the_opening_keeps_to_boxes_in_any_units(solve):
    units = np.array([1e-9, 1, 1e12])
    lower, upper = [0, 2, -np.inf] * units, [1, 2, 7] * units
    run = solve(lambda x: ((x / units - 0.3) ** 2).sum(), lower, upper, batch=8, max_calls=2000)
    assert run.search.best_point / units == pytest.approx([0.3, 2, 0.3], abs=1e-6)


def test_a_separable_and_rugged_function_has_its_lines_scanned_side_by_side(solve):
    def ripples(x):
        offset = x - np.linspace(-2, 3, len(x))
        return (np.abs(offset) + 5 * np.sin(4 * offset) ** 2).sum()

    options = {"target": 0, "target_tolerance": 1e-2, "max_calls": 10**5}
    one, many = (solve(ripples, [-5] * 8, [5] * 8, batch=k, **options) for k in (1, 32))
    assert one.status == many.status == Status.TARGET
    assert rounds(many) < one.search.calls / 8


def test_each_budget_gives_the_beginning_of_the_same_run(solve):
    options = {"batch": 8, "static_limit": 10**9}
    whole = solve(*PEAKS, max_calls=300, **options)
    for budget in [1, 2, 7, 8, 9, *range(20, 300, 31)]:
        run = solve(*PEAKS, max_calls=budget, **options)
        assert run.status == Status.BUDGET
        assert np.array_equal(run.points, whole.points[:budget])


def test_the_objective_runs_on_the_callers_thread_and_its_exception_passes(solve):
    threads = []

    def failing(x):
        threads.append(threading.current_thread())
        if len(threads) == 60:
            raise KeyboardInterrupt
        return peaks(x)

    with pytest.raises(KeyboardInterrupt):
        solve(failing, *PEAKS[1:], batch=8)
    assert set(threads) == {threading.current_thread()}


def test_no_room_for_a_thread_is_a_lack_of_memory(solve, monkeypatch):
    def refuse(self):
        raise RuntimeError("can't start new thread")

    monkeypatch.setattr(threading.Thread, "start", refuse)
    assert solve(*PEAKS, batch=8).status == Status.OUT_OF_MEMORY


@pytest.mark.parametrize("options", [{"local_searches": False}, {"classic_local_search": True}])
def test_the_documented_methods_share_rounds_between_the_splits(solve, options):
    one, several = (solve(*PEAKS, batch=batch, static_limit=30, **options) for batch in (1, 8))
    assert several.search.best_value == pytest.approx(one.search.best_value, abs=0.01)
    assert rounds(several) / several.search.calls < rounds(one) / one.search.calls


@pytest.mark.parametrize("method", [0, 1, 2, 4])
@pytest.mark.parametrize("upper", [3, np.inf])
def test_failed_values_and_every_list(solve, method, upper):
    def patchy(x):
        return np.nan if x[0] < 0.1 else ((x - 0.7) ** 2).sum()

    run = solve(patchy, [-3, -3], [upper] * 2, batch=6, initialization=method, max_calls=1500)
    assert run.search.best_value < 1e-12
