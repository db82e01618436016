"""The line search, on functions whose minima are known."""

import numpy as np
import pytest

from pynagdfo._global.refine.line_search import sample_line


@pytest.fixture
def search_line(problem):
    def search(function, lower, upper, origin, direction, wanted=1, limit=15):
        lower, upper, origin, direction = np.array([lower, upper, origin, direction], float)
        steps, values, best = sample_line(
            problem(function, lower, upper), origin, direction, wanted, limit
        )
        assert (np.diff(steps) > 0).all()
        assert values[best] == values.min()
        return steps, values, best

    return search


@pytest.mark.parametrize("centre", [-3.7, -0.01, 0.4, 25.0])
def test_a_line_search_finds_the_vertex_of_a_parabola(search_line, centre):
    steps, _, best = search_line(lambda x: (x[0] - centre) ** 2, [-50], [50], [1], [2])
    assert 1 + 2 * steps[best] == pytest.approx(centre, abs=1e-9)
    assert len(steps) <= 7


@pytest.mark.parametrize("slope", [0.1, 0.5, 4, 30, 200])
def test_a_line_search_brackets_a_minimum_that_is_no_parabola(search_line, slope):
    steps, values, best = search_line(lambda x: np.exp(x[0]) - slope * x[0], [-9], [9], [0], [1])
    assert steps[best - 1] < np.log(slope) < steps[best + 1]
    assert values[best] < 1


def test_a_line_search_stops_at_the_first_bound_on_a_slope(search_line):
    steps, values, best = search_line(lambda x: x[0], [-1, -1], [1, 1], [0.3, 0.1], [0.7, 0.1])
    assert (best, values[best]) == (0, -1)
    assert len(steps) <= 5


def test_a_line_search_stays_put_on_a_plateau(search_line):
    steps, _, best = search_line(lambda x: 1.0, [-5], [5], [1], [1])
    assert steps[best] == 0


def test_a_line_search_closes_in_on_a_region_that_fails(search_line):
    steps, _, best = search_line(lambda x: -x[0] if x[0] < 2 else np.nan, [-9], [9], [0], [1])
    assert 1.5 < steps[best] < 2
