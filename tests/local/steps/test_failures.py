"""The local solver where the objective has no value: in a region, or now and then."""

import numpy as np
import pytest
from local_runs import solve

from pynagdfo._local.settings import Status

SEEDS = range(30)


def tilted_bowl(rng, n):
    """A quadratic that is least at the origin, and a start at a distance of 3."""
    matrix = np.logspace(0, 1, n)[:, None] * np.linalg.qr(rng.standard_normal((n, n)))[0]
    return matrix, 3 * direction(rng, n)


def direction(rng, n):
    vector = rng.standard_normal(n)
    return vector / np.linalg.norm(vector)


def solve_around(fails, matrix, start):
    return solve(lambda x: np.nan if fails(x) else np.sum((matrix @ x) ** 2), start)


@pytest.mark.parametrize("n", [2, 5])
def test_the_search_slides_along_a_wall_in_its_way(n):
    solved = 0
    for rng in map(np.random.default_rng, SEEDS):
        matrix, start = tilted_bowl(rng, n)
        # It lies along the straight line to the minimum, and the steepest descent runs into it.
        normal = -matrix.T @ matrix @ start
        normal -= start * (normal @ start) / (start @ start)
        normal /= np.linalg.norm(normal)
        run = solve_around(lambda x, normal=normal: normal @ x > 0.11, matrix, start)
        solved += run.status == Status.SMALL_RADIUS and run.value < 1e-8
    assert solved >= len(SEEDS) - 1


@pytest.mark.parametrize("n", [2, 3])
def test_a_minimum_on_the_edge_is_approached_but_not_claimed(n):
    errors = []
    for rng in map(np.random.default_rng, SEEDS):
        matrix, start = tilted_bowl(rng, n)
        run = solve_around(lambda x, start=start: start @ x < 3, matrix, start)
        assert run.status == Status.RESCUE_FAILED
        least = 9 / np.sum(np.linalg.solve(matrix.T, start) ** 2)  # by Lagrange's rule
        errors.append(run.value / least - 1)
    assert np.median(errors) < 1e-3


def test_failures_at_random_do_not_stop_the_search():
    for rng in map(np.random.default_rng, SEEDS):
        matrix, start = tilted_bowl(rng, 4)

        def fails(x, rng=rng, start=start):  # the first points must have values
            return np.linalg.norm(x - start) > 0.11 and rng.random() < 0.3

        assert solve_around(fails, matrix, start).value < 1e-8
