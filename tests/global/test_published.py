"""Against the results of NAG's examples, and of Huyer and Neumaier's own program."""

import json
from pathlib import Path

import numpy as np
import pytest
from classic_problems import PROBLEMS, peaks

from pynagdfo._global.settings import Initialization, Status

HERE = Path(__file__).parent
TRACES = json.loads((HERE / "traces.json").read_text())["traces"]
SHIFTED = json.loads((HERE / "shifted_boxes.json").read_text())["boxes"]
PEAKS_MINIMA = [[-1.34740, 0.20452], [0.22828, -1.62553]]
OWN_LIST = {
    "lists": [[-3, -1, 3], [-3, 0, 3]],
    "start": [1, 1],
    "initialization": Initialization.GIVEN,
    "max_calls": 100_000,
    "local_limit": 40,
    "local_tolerance": 1e-10,
}


@pytest.mark.parametrize("trace", TRACES, ids=lambda t: f"{t['problem']}-{t['initialization']}")
def test_the_global_phase_visits_the_original_points(solve, trace):
    run = solve(
        PROBLEMS[trace["problem"]].function,
        trace["lower"],
        trace["upper"],
        initialization=Initialization(trace["initialization"]),
        local_searches=False,
        static_limit=10**6,
        max_calls=len(trace["points"]),
    )
    np.testing.assert_allclose(run.points, trace["points"], rtol=0, atol=1e-9)


def test_peaks_ends_with_the_published_basket_and_counters(solve_each_way):
    run = solve_each_way(peaks, [-3, -3], [3, 3])
    boxes, _, starts, sweeps, list_splits, lowest_level = run.search.counters
    assert run.status == Status.STATIC
    assert round(run.search.best_value, 5) == -6.55113
    assert run.search.minima()[0].round(5).tolist() == PEAKS_MINIMA
    assert (boxes, starts, sweeps, list_splits, lowest_level) == (228, 13, 12, 5, 7)


def test_peaks_takes_fewer_calls_than_published(solve):
    assert solve(peaks, [-3, -3], [3, 3]).search.calls <= 190


def test_peaks_with_an_own_list_finds_the_published_minima(solve):
    run = solve(peaks, [-3, -3], [3, 3], **OWN_LIST)
    assert run.status == Status.STATIC
    points, values = run.search.minima()
    assert points[values.argsort()[[1, 0]]].round(5).tolist() == PEAKS_MINIMA


def test_peaks_with_an_own_list_has_the_published_counters_after_nine_sweeps(solve):
    run = solve(peaks, [-3, -3], [3, 3], classic_local_search=True, static_limit=8, **OWN_LIST)
    boxes, _, *others = run.search.counters
    assert (boxes, *others) == (180, 9, 9, 5, 6)
    # NAG's first line search reaches the lower minimum too. Our simpler one keeps to its valley.
    assert run.status == Status.STATIC
    assert run.search.minima()[0].round(5).tolist() == PEAKS_MINIMA[:1]
    assert run.search.best_value == pytest.approx(peaks(PEAKS_MINIMA[0]), abs=1e-8)


@pytest.mark.parametrize("name", PROBLEMS)
def test_the_default_stop_solves_the_classic_problems(solve_each_way, name):
    function, lower, upper, minimum = PROBLEMS[name]
    assert solve_each_way(function, lower, upper).search.best_value == pytest.approx(minimum, 1e-4)


@pytest.mark.parametrize(("classic", "ceiling"), [(False, 0.75), (True, 1.0)])
def test_shifted_boxes_take_fewer_calls_than_the_original(solve, classic, ceiling):
    ratios = []
    for box in SHIFTED:
        function, _, _, minimum = PROBLEMS[box["problem"]]
        run = solve(
            function,
            box["lower"],
            box["upper"],
            classic_local_search=classic,
            target=minimum,
            target_tolerance=1e-4 * abs(minimum),
            max_calls=2000,
        )
        if run.status == Status.TARGET and box["calls"]:
            ratios.append(run.search.calls / box["calls"])
    assert len(ratios) >= 97
    assert np.exp(np.log(ratios).mean()) <= ceiling


def test_the_default_stop_solves_more_shifted_boxes_than_the_original(solve):
    solved = 0
    for box in SHIFTED:
        function, _, _, minimum = PROBLEMS[box["problem"]]
        run = solve(function, box["lower"], box["upper"])
        solved += run.search.best_value == pytest.approx(minimum, 1e-4)
    assert solved >= sum(box["solved"] for box in SHIFTED) + 8
