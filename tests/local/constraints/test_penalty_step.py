"""The step on curved functions, against SLSQP with exact derivatives."""

import numpy as np
import pytest
from pynagdfo._local.testing import QuadraticPenalty
from scipy.optimize import Bounds, minimize


def convex_problem(seed):
    """Quadratic functions with slopes of length 1, bounds and linear rows. The origin is inside."""
    rng = np.random.default_rng(seed)
    n, m, count = rng.integers(2, 7), rng.integers(1, 6), rng.integers(0, 4)
    slopes, roots = rng.normal(size=(m + 1, n)), rng.normal(size=(m + 1, n, n)) / n
    slopes /= np.linalg.norm(slopes, axis=1, keepdims=True)
    low = np.r_[-rng.uniform(0, 1, n), np.full(m + count, -np.inf)]
    high = rng.uniform(0.05, 0.6, n + m + count)
    return slopes, roots @ roots.transpose(0, 2, 1), rng.normal(size=(count, n)), low, high


def values(slopes, bends, z):
    return (slopes + bends @ z / 2) @ z


def least_value(slopes, bends, rows, low, high, radius):
    n = slopes.shape[1]

    def room(z):
        return np.r_[high[n:] - np.r_[values(slopes, bends, z)[1:], rows @ z], radius**2 - z @ z]

    def room_slopes(z):
        return -np.vstack([(slopes + bends @ z)[1:], rows, 2 * z])

    result = minimize(
        lambda z: values(slopes, bends, z)[0],
        np.zeros(n),
        jac=lambda z: slopes[0] + bends[0] @ z,
        method="SLSQP",
        bounds=Bounds(low[:n], high[:n]),
        constraints={"type": "ineq", "fun": room, "jac": room_slopes},
        tol=1e-10,
    )
    return result.fun if result.success else None


@pytest.mark.parametrize("radius", [0.2, 1, 10])
def test_the_step_gains_what_slsqp_gains(radius):
    compared = 0
    for seed in range(40):
        slopes, bends, rows, low, high = problem = convex_problem(seed)
        z, n, m = QuadraticPenalty(*problem).step(radius), slopes.shape[1], len(slopes) - 1
        found, length = values(slopes, bends, z), np.linalg.norm(z)
        assert length <= 1.06 * radius and (low[:n] <= z).all() and (z <= high[:n]).all()
        assert (rows @ z <= high[n + m :] + 1e-12).all()
        assert (found[1:] <= high[n : n + m] + 0.01 * length).all()
        # The length may miss the radius by 5%.
        least = least_value(*problem, length if length > 0.94 * radius else radius)
        if least is not None:
            compared += 1
            assert found[0] == pytest.approx(least, rel=0.02)
    assert compared > 30


def test_prices_rise_until_a_constraint_within_reach_is_met():
    """The objective pulls 100 times harder than the first price resists."""
    slopes, bends = np.array([[100.0, 0], [1, 0]]), np.zeros((2, 2, 2))
    low, high = np.array([-np.inf, -np.inf, 0.3]), np.full(3, np.inf)
    step = QuadraticPenalty(slopes, bends, np.empty((0, 2)), low, high).step(1)
    assert step == pytest.approx([0.3, 0], abs=1e-9)


def test_a_constraint_out_of_reach_is_approached():
    slopes, bends = np.array([[0.0, 1], [1, 0]]), np.zeros((2, 2, 2))
    low, high = np.array([-np.inf, -np.inf, 5]), np.array([np.inf, np.inf, 5])
    step = QuadraticPenalty(slopes, bends, np.empty((0, 2)), low, high).step(1)
    assert step[0] >= 0.65 and step[1] < 0


def test_the_step_follows_a_curved_equality():
    """Down the circle of radius 1 about (1, 0), to its lowest point."""
    slopes, bends = np.array([[0.0, 1], [-1, 0]]), np.array([np.zeros((2, 2)), np.eye(2)])
    low, high = np.array([-np.inf, -np.inf, 0]), np.array([np.inf, np.inf, 0])
    step = QuadraticPenalty(slopes, bends, np.empty((0, 2)), low, high).step(2)
    assert step == pytest.approx([1, -1], abs=0.05)
