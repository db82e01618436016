"""The heaps and the splits, against sorting and geometry."""

import numpy as np
import pytest

from pynagdfo._global.testing import order_of_turns

GOLDEN = (5**0.5 - 1) / 2


@pytest.mark.parametrize("seed", range(5))
def test_boxes_take_their_turns_by_value_and_then_by_age(seed):
    values = np.random.default_rng(seed).choice([*range(40), np.inf], 300)
    assert order_of_turns(values) == np.argsort(values, kind="stable").tolist()


def test_the_better_end_gets_the_larger_golden_section(solve):
    lows, highs = solve(lambda x: x[0], [0], [2], max_calls=3).search.boxes()
    assert lows.ravel() == pytest.approx([0, GOLDEN, 1, 1 + GOLDEN])
    assert highs.ravel() == pytest.approx([GOLDEN, 1, 1 + GOLDEN, 2])


@pytest.mark.parametrize("vertex", [-0.4, -0.1, 0.23, 0.45, 0.8])
def test_a_split_by_expected_gain_is_at_the_vertex_of_the_parabola(solve, vertex):
    run = solve(lambda x: 3 * (x[0] - vertex) ** 2, [-1], [1], local_searches=False, max_calls=30)
    assert run.search.best_point[0] == pytest.approx(vertex)


def test_splits_by_rank_leave_no_part_of_the_box_out(solve):
    options = {"local_searches": False, "static_limit": 10**6, "max_level": 30, "max_calls": 1500}
    points = solve(lambda x: 1.0, [0, 0], [1, 1], **options).points
    assert np.histogram2d(*points.T, bins=5)[0].min() > 0
