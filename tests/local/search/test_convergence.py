"""A success is true, and a minimum that has been reached is a success."""

import numpy as np
import pytest
from calls import bowl, noisy, rosenbrock
from local_runs import solve
from scipy.optimize import linprog

from pynagdfo import dfno
from pynagdfo._local.settings import Mechanism, Status


def distance2(x, centre):
    return float(np.sum((x - np.asarray(centre)) ** 2))


@pytest.mark.parametrize("n", [1, 2, 5, 12])
def test_the_check_of_a_smooth_minimum_costs_2n_and_2_evaluations(n):
    def function(x):
        return float(np.cosh(x - np.arange(n)).sum())

    checked = solve(function, np.ones(n))
    unchecked = solve(function, np.ones(n), disabled=Mechanism.CONVERGENCE_CHECK)
    assert checked.status == Status.SMALL_RADIUS
    assert checked.points[: -2 * n - 2] == unchecked.points


def test_the_message_says_what_was_tested():
    assert "Fresh points" in dfno(bowl, [1, 2]).message
    assert "restarted" in dfno(lambda x: np.abs(x - 0.3).sum(), [1, 2]).message


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("n", [2, 3, 6])
def test_a_start_at_a_saddle(n, sign):
    result = dfno(lambda x: (x[0] * x[-1]) ** 2 + sign * x[0] * x[-1] + x[1:-1] @ x[1:-1], [0] * n)
    assert result.success and result.fun == pytest.approx(-0.25)


@pytest.mark.parametrize("depth", [1, 1e40])
@pytest.mark.parametrize("start", [(0, 0), (20, 1)])
def test_a_start_far_out_in_a_gaussian_tail(start, depth):
    result = dfno(lambda x: -depth * np.exp(-distance2(x, [9, 12])), start)
    assert result.success and result.x == pytest.approx([9, 12], abs=1e-4)


@pytest.mark.parametrize(
    "function",
    [np.sum, lambda x: -x @ x, lambda x: x[1] ** 2 - np.exp(x[0]), lambda x: x[1] ** 2 - x[0] ** 3],
)
@pytest.mark.parametrize("start", [(1, 1), (1e-6, 3e4)])
def test_unbounded_problems_are_recognized(function, start):
    with np.errstate(over="ignore"):
        assert dfno(function, start).status == 54


@pytest.mark.parametrize("size", [1, 100, 1e6])
def test_an_exact_minimum_is_a_success_at_any_tolerance(size):
    result = dfno(lambda x: rosenbrock(x / size), [0, 0], tol=1e-15)
    assert result.success and result.fun < 1e-20


@pytest.mark.parametrize(
    ("function", "least"),
    [
        (lambda x: (x[0] - 1) ** 2 + 3, 3),
        (lambda x: (x.sum() - 1) ** 2, 0),
        (lambda x: np.sum((x - 1) ** 4), 0),
        (lambda x: x @ x, 0),
    ],
    ids=["an idle variable", "a flat valley", "no curvature", "at the origin"],
)
def test_degenerate_smooth_minima_are_successes(function, least):
    result = dfno(function, [2, 3])
    assert result.success and result.fun == pytest.approx(least, abs=1e-10)


@pytest.mark.parametrize("rounding", [lambda value: float(f"{value:.5e}"), np.float32])
@pytest.mark.parametrize("units", [(1, 1), (1e-6, 1e4)])
def test_rounded_values(rounding, units):
    result = dfno(lambda x: rounding(50 + rosenbrock(x / units)), np.multiply(units, [-1.2, 1]))
    assert result.success and rosenbrock(result.x / units) < 1e-3


@pytest.mark.parametrize("seed", range(12))
def test_a_staircase_is_descended_or_not_claimed(seed):
    rng = np.random.default_rng(seed)
    centre, start = rng.integers(-9, 10, (2, 2 + seed % 3))
    result = dfno(lambda x: distance2(np.round(x), centre), start)
    assert result.fun < distance2(start, centre) and (result.fun == 0 or not result.success)


def test_a_constant_objective_is_no_success():
    result = dfno(lambda x: -np.exp(-distance2(x, [1e4, -1e4])), [1, 1])
    assert result.status == 24 and "constant" in result.message


@pytest.mark.parametrize("largest", [False, True])
@pytest.mark.parametrize("seed", range(8))
def test_absolute_and_largest_residuals_against_linear_programming(seed, largest):
    rng, n, m = np.random.default_rng(seed), 2 + seed % 4, 20
    matrix, data = rng.standard_normal((m, n)), rng.standard_normal(m)
    lower = 0.1 if seed % 2 else None
    slack = np.ones((m, 1)) if largest else np.eye(m)
    truth = linprog(
        np.r_[np.zeros(n), np.ones(slack.shape[1])],
        np.block([[matrix, -slack], [-matrix, -slack]]),
        np.r_[data, -data],
        bounds=[(lower, None)] * n + [(0, None)] * slack.shape[1],
    )
    norm = np.max if largest else np.sum
    result = dfno(lambda x: norm(np.abs(matrix @ x - data)), np.ones(n), bounds=[(lower, None)] * n)
    assert result.success and result.fun == pytest.approx(truth.fun, rel=1e-4)


@pytest.mark.parametrize("level", [1e-4, 1e-2, 1])
@pytest.mark.parametrize("seed", range(4))
def test_noise_is_named(seed, level):
    result = dfno(noisy(rosenbrock, level, seed), [-1.2, 1])
    assert not result.success and "noisy=True" in result.message


@pytest.mark.parametrize("penalty", [1e10, 1e3, np.inf])
def test_a_minimum_against_a_penalty_wall_is_approached_but_not_claimed(penalty):
    result = dfno(lambda x: penalty if x.sum() > 1 else distance2(x, [1, 2]), [0, 0])
    assert result.fun < 2.01 and not result.success and "bounds" in result.message


def solve_with_n_and_2_points(seed, stretch):
    rng, n = np.random.default_rng(seed), 3 + seed % 4
    matrix = np.geomspace(1, stretch, n)[:, None] * np.linalg.qr(rng.standard_normal((n, n)))[0]
    return solve(lambda x: np.sum((matrix @ (x - 1)) ** 2), np.zeros(n), points=n + 2)


@pytest.mark.parametrize("seed", range(10))
def test_a_set_of_n_and_2_points_converges_in_a_wide_valley(seed):
    run = solve_with_n_and_2_points(seed, 5)
    assert run.status == Status.SMALL_RADIUS and run.value < 1e-8


@pytest.mark.parametrize("seed", range(10))
def test_in_a_narrow_one_it_is_slow_but_claims_only_the_minimum(seed):
    run = solve_with_n_and_2_points(seed, 100)
    assert run.value < (1e-2 * run.values[0] if run.status == Status.BUDGET else 1e-4)


def test_rho_stays_a_lower_bound_of_the_radius_in_a_rescue():
    values = iter(range(12))
    run = solve(lambda x: rosenbrock(x) if next(values, None) is not None else np.nan, [0, 0])
    assert run.status == Status.RESCUE_FAILED and run.solver.rho <= run.solver.delta
