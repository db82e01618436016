"""Each tactic of the exploration alone, on a function that it is made for."""

import numpy as np
import pytest

from pynagdfo._global.testing import evolve, fresh_starts, sample, scan

BOX = [-1] * 3, [1] * 3
CENTRE = np.array([0.31, -0.47, 0.12])


def ripples(z):
    return (25 * z**2 + 10 * (1 - np.cos(10 * np.pi * z))).sum()


def test_the_trend_of_a_separable_quadratic_is_that_quadratic(problem):
    linear, squares = np.array([1, -2, 0.5]), np.array([3, 1, 2])
    fitted = sample(problem(lambda x: linear @ x + squares @ x**2, *BOX), 30)
    assert fitted[0] == pytest.approx(linear, abs=0.05)
    assert fitted[1] == pytest.approx(squares, abs=0.05)


def test_the_first_outlier_lies_in_the_pit(problem):
    def pitted(x):
        return x @ x - 2 * (np.linalg.norm(x - CENTRE) < 0.3)

    outliers = sample(problem(pitted, *BOX), 6)[2]
    assert np.linalg.norm(outliers[0] - CENTRE) < 0.3


def test_scans_find_the_minimum_of_separable_ripples(problem):
    rugged = problem(lambda x: ripples(x - CENTRE), *BOX)
    dips, separability = scan(rugged, [0.9] * 3, 30)
    assert rugged.best_x == pytest.approx(CENTRE, abs=0.01)
    assert dips > 3 and separability == 1


def test_scans_tell_a_rotated_bowl_from_them(problem, quadratic):
    dips, separability = scan(problem(quadratic(3, 30)[0], *BOX), [0.9] * 3, 12)
    assert dips <= 1 and separability < 0.5


def test_evolution_learns_the_inverse_of_the_hessian(problem, quadratic):
    function, hessian, centre = quadratic(3, 1000)
    mean, covariance = evolve(problem(function, *BOX), 100, False)
    ratios = np.linalg.eigvals(covariance @ hessian).real
    assert mean == pytest.approx(centre, abs=1e-4)
    assert ratios.max() / ratios.min() < 30


@pytest.mark.parametrize("seed", range(3))
def test_a_fitted_quadratic_speeds_evolution_down_a_stepped_bowl(problem, quadratic, seed):
    function = quadratic(3, 1000, seed)[0]
    plain, fitted = (
        function(evolve(problem(lambda x: function(np.round(x, 4)), *BOX), 25, may_fit)[0])
        for may_fit in (False, True)
    )
    assert fitted < plain / 10


def test_fresh_starts_cover_every_size_but_keep_a_distant_range_whole(problem):
    starts = fresh_starts(problem(lambda x: 0.0, [0, -1000, 100], [1000, 1000, 101]), 300)
    sizes = np.log10(abs(starts[:, :2]).max(axis=1))
    assert np.histogram(sizes, [0, 1.5, 2, 2.5, 3])[0].min() >= 10
    assert np.histogram(starts[:, 2], 4, (100, 101))[0].min() >= 40
