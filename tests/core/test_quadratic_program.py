"""The quadratic programs, against their optimality conditions and SciPy's solvers."""

import numpy as np
import pytest
from scipy.optimize import Bounds, LinearConstraint, linprog, minimize

from pynagdfo._core.quadratic_program import solve_program


def random_program(seed):
    """Two-sided limits and equalities, with whole numbers, so that many are degenerate."""
    rng = np.random.default_rng(seed)
    n, count = rng.integers(1, 9), rng.integers(1, 14)
    root = rng.normal(size=(n, n))
    rows = rng.integers(-2, 3, (count, n)).astype(float)
    rows[~rows.any(axis=1), 0] = 1
    normals = np.vstack([np.eye(n), rows])
    inside = normals @ rng.integers(-2, 3, n)
    low = inside - rng.choice([0, 1, 2, np.inf, np.inf], len(inside))
    high = inside + rng.choice([0, 1, 2, np.inf, np.inf], len(inside))
    return root @ root.T + 0.1 * np.eye(n), 10 * rng.normal(size=n), normals, low, high


@pytest.mark.parametrize("elastic", [False, True])
def test_the_solution_meets_the_optimality_conditions(elastic):
    for seed in range(300):
        hessian, gradient, normals, low, high = random_program(seed)
        n, rng = len(gradient), np.random.default_rng(seed)
        prices = np.full(len(low), np.inf)
        if elastic:
            prices[n:], shift = rng.uniform(0.1, 20, len(low) - n), rng.integers(-3, 4, len(low))
            low, high = low + shift, high + shift
        x, multipliers, blocking = solve_program(
            hessian, gradient, normals[n:], low, high, prices, 1e-10
        )
        values = normals @ x
        assert not len(blocking)
        assert hessian @ x + gradient + multipliers @ normals == pytest.approx(0, abs=1e-8)
        assert (np.abs(multipliers) <= prices * (1 + 1e-12)).all()
        assert (values >= high - 1e-9)[multipliers > 1e-9].all()
        assert (values <= low + 1e-9)[multipliers < -1e-9].all()
        assert (multipliers == prices)[values > high + 1e-9].all()
        assert (multipliers == -prices)[values < low - 1e-9].all()


@pytest.mark.parametrize("seed", range(10))
def test_the_solution_is_that_of_slsqp(seed):
    hessian, gradient, normals, low, high = random_program(seed)
    n, low, high = len(gradient), np.maximum(low, -50) - 0.1, high + 0.1
    theirs = minimize(
        lambda x: (x @ (gradient + hessian @ x / 2), gradient + hessian @ x),
        np.zeros(n),
        jac=True,
        method="SLSQP",
        bounds=Bounds(low[:n], high[:n]),
        constraints=LinearConstraint(normals[n:], low[n:], high[n:]),
        tol=1e-12,
    )
    ours = solve_program(hessian, gradient, normals[n:], low, high)[0]
    assert ours == pytest.approx(theirs.x, abs=1e-5)


def is_empty(normals, low, high):
    rows, limits = np.vstack([normals, -normals]), np.r_[high, -low]
    finite = np.isfinite(limits)
    costs = np.zeros(normals.shape[1])
    return linprog(costs, rows[finite], limits[finite], bounds=(None, None)).status == 2


def test_a_contradiction_is_found_and_its_parties_are_named():
    found = 0
    for seed in range(60):
        hessian, gradient, normals, low, high = random_program(seed)
        shift = np.random.default_rng(seed).integers(-1, 2, len(low))
        low, high, rows = low + shift, high + shift, normals[len(gradient) :]
        blocking = solve_program(hessian, gradient, rows, low, high, slack=1e-10)[2]
        assert bool(len(blocking)) == is_empty(normals, low, high)
        if len(blocking):
            found += 1
            assert is_empty(normals[blocking], low[blocking], high[blocking])
    assert 10 < found < 50
