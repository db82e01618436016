"""Linear constraints: the projected start, contradictions, and the variables that remain."""

import numpy as np
import pytest
from scipy.optimize import linprog

from pynagdfo._core.polytope import Polytope

INF = np.inf
TABLE = [[1, 1, 0, 0], [0, 0, 1, 1], [1, 0, 1, 0], [0, 1, 0, 1]]  # of rank 3


def unbounded(matrix, low, high, start):
    return Polytope(matrix, low, high, [-INF] * len(start), [INF] * len(start), start)


def completed(polytope, free):
    x = polytope.start.copy()
    x[polytope.free] = free
    x[polytope.dependent] = polytope.dependence[:, :-2] @ np.r_[free, 1]
    return x


def test_a_feasible_start_is_kept():
    assert unbounded([[1, 1]], [0.3], [0.3], [0.1, 0.2]).start.tolist() == [0.1, 0.2]


def test_the_start_moves_least_in_proportion_to_its_size():
    start = unbounded([[1, 1 / 1024]], [-INF], [1], [1, 1024]).start
    assert start == pytest.approx([0.5, 512])


def test_redundant_equalities_do_no_harm():
    sums = [0.3, 0.7, 0.6, 0.4]
    polytope = unbounded(TABLE, sums, sums, [0.25] * 4)
    assert polytope.conflict is None and len(polytope.free) == 1 and not len(polytope.rows)
    assert polytope.values(completed(polytope, [7.0])) == pytest.approx(sums, abs=1e-14)


def test_contradictions_are_found():
    sums = [0.3, 0.7, 0.6, 0.4 + 1e-8]
    assert unbounded(TABLE, sums, sums, [0.25] * 4).conflict == 3
    assert Polytope([[1, -1], [1, 1]], [0, 3], [1, 4], [0, 0], [1, 1], [0, 0]).conflict == 1
    assert unbounded([[0, 0]], [1], [2], [1, 1]).conflict == 0
    assert Polytope([[1, 0]], [2], [3], [1, 0], [1, 1], [1, 0]).conflict == 0


def test_inequalities_that_leave_no_room_are_equalities():
    assert len(unbounded([[1, 1], [2, 2]], [1, -INF], [INF, 2], [3, 4]).free) == 1
    corner = Polytope([[1, 1, 0]], [-INF], [0], [0, 0, 0], [1, 1, 1], [0.5, 0.5, 0.5])
    assert corner.free.tolist() == [2] and corner.start.tolist() == [0, 0, 0.5]


def test_rounding_is_no_contradiction_for_a_variable_with_a_tiny_range():
    units = np.array([5.84015308e-09, 1.05412549, 0.282867594])
    matrix = np.array([[-2, -1, 0], [-1, 1, -1], [2, -1, 1], [1, -1, 1]]) / units
    lower, upper = [-2, -1e-7, -1] * units, [-2, 0, -1] * units
    polytope = Polytope(matrix, [4, 3, -INF, -3], [4, INF, -3, -3], lower, upper, lower)
    assert polytope.conflict is None and polytope.admits(polytope.start)


def dimension(normals, low, high):
    """By linear programs: the constraints that cannot leave a limit span the lost directions."""
    rows, limits = np.vstack([normals, -normals]), np.r_[high, -low]
    rows, limits = rows[np.isfinite(limits)], limits[np.isfinite(limits)]
    count, n = rows.shape
    # The points x / t with t >= 1 have a margin of 1 / t in every row that can have one.
    table = np.c_[rows, -limits, np.eye(count)]
    bounds = [(None, None)] * n + [(1, None)] + [(0, 1)] * count
    margins = linprog(np.r_[np.zeros(n + 1), -np.ones(count)], table, 0 * limits, bounds=bounds).x
    tight = rows[margins[n + 1 :] < 0.5]
    return n - (np.linalg.matrix_rank(tight) if len(tight) else 0)


@pytest.mark.parametrize("spread", [0, 8])
def test_degenerate_sets_in_any_units(spread):
    for seed in range(100):
        rng = np.random.default_rng(seed)
        n, count = rng.integers(2, 8), rng.integers(1, 9)
        normals = np.vstack([np.eye(n), rng.integers(-2, 3, (count, n))])
        inside = normals @ rng.integers(-2, 3, n)
        low = inside - rng.choice([0, 1, 2, INF, INF], n + count)
        high = inside + rng.choice([0, 1, 2, 3, INF], n + count)
        units, factors = (10 ** rng.uniform(-spread, spread, size) for size in (n, count))
        polytope = Polytope(
            factors[:, None] * normals[n:] / units,
            *(factors * low[n:], factors * high[n:], units * low[:n], units * high[:n]),
            units * rng.integers(-4, 5, n),
        )
        assert polytope.conflict is None and polytope.admits(polytope.start)
        assert len(polytope.free) == dimension(normals, low, high)
        if len(polytope.free):
            far = (10 * units * rng.normal(size=n))[polytope.free]
            values = normals @ (completed(polytope, polytope.region().nearest(far)) / units)
            assert (low - 1e-11 <= values).all() and (values <= high + 1e-11).all()
