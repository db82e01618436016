"""Solves with constraints, whose answers are in closed form or published."""

import numpy as np
import pytest
from scipy.optimize import LinearConstraint, NonlinearConstraint, minimize, rosen

from pynagdfo import dfls, dfno

INF = np.inf
NEAREST = np.array([0.6, 0.8])  # to (3, 4) on the unit circle, where the multiplier is -4


def distance(x):
    return (x[0] - 3) ** 2 + (x[1] - 4) ** 2


def square(x):
    return x @ x


CIRCLE, DISC = NonlinearConstraint(square, 1, 1), NonlinearConstraint(square, -INF, 1)


def test_problem_71_of_hock_and_schittkowski():
    limits = NonlinearConstraint(lambda x: [x.prod(), x @ x], [25, 40], [INF, 40])
    result = dfno(
        lambda x: x[0] * x[3] * x[:3].sum() + x[2],
        [1, 5, 5, 1],
        bounds=[(1, 5)] * 4,
        constraints=limits,
    )
    assert result.success and result.nfev < 60
    assert result.x == pytest.approx([1, 4.7429994, 3.8211503, 1.3794082], abs=2e-5)
    assert result.multipliers == pytest.approx([0.552294, -0.161469], rel=1e-3)
    assert result.bound_multipliers == pytest.approx([1.087871, 0, 0, 0], rel=1e-3)


@pytest.mark.parametrize("seed", range(12))
def test_a_convex_problem_in_any_units(seed):
    """Built from its answer: some constraints and bounds are active, with known multipliers."""
    rng = np.random.default_rng(seed)
    n = rng.integers(3, 8)
    best, normals = rng.normal(size=n), rng.normal(size=(6, n))
    multipliers = -rng.uniform(0.5, 2, 6) * [1, 0, n > 4, 1, 0, 0]
    units, factors = 10 ** rng.uniform(-6, 6, n), 10 ** rng.uniform(-6, 6, 7)
    start = (best + rng.normal(size=n)) * (rng.random(n) > 0.3)

    def objective(x):
        return factors[6] * (multipliers @ normals @ (x / units - best) + square(x / units - best))

    def curved(x):
        return factors[:3] * (normals[:3] @ (x / units - best) + square(x / units - best) / 5)

    room = factors[:6] * (multipliers == 0)
    matrix = factors[3:6, None] * normals[3:] / units
    rows = LinearConstraint(matrix, -INF, matrix @ (best * units) + room[3:])
    result = dfno(
        objective, start * units, constraints=[NonlinearConstraint(curved, -INF, room[:3]), rows]
    )
    assert result.success and result.x / units == pytest.approx(best, abs=1e-4)
    assert result.multipliers * factors[:6] / factors[6] == pytest.approx(multipliers, abs=2e-3)
    assert ((result.x_history @ matrix.T - rows.ub) / factors[3:6] <= 1e-12).all()


@pytest.mark.parametrize("unit", [1e-200, 1e200])
def test_extreme_units(unit):
    circle = NonlinearConstraint(lambda x: unit * square(x / unit), unit, unit)
    result = dfno(lambda x: distance(x / unit) * unit, [unit, -unit], constraints=circle)
    assert result.success and result.x / unit == pytest.approx(NEAREST, abs=1e-5)


@pytest.mark.parametrize("origin", [[1e3, 1e3], [1e6, 1e6], [1e6, 0]])
def test_a_far_origin(origin):
    disc = NonlinearConstraint(lambda x: square(x - origin), -INF, 1)
    result = dfno(lambda x: distance(x - origin), np.add(origin, [1, -1]), constraints=disc)
    assert result.success and result.x - origin == pytest.approx(NEAREST, abs=1e-4)


@pytest.mark.parametrize("start", [[0, 0], [1e-9, 1e-9], [1e6, -1e6], NEAREST, -NEAREST])
def test_any_start_even_the_highest_point(start):
    result = dfno(distance, start, constraints=CIRCLE)
    assert result.success and result.x == pytest.approx(NEAREST, abs=1e-5) and result.nfev < 70


def test_a_saddle_at_the_start_is_left():
    result = dfno(lambda x: x[0] * x[1], [0, 0], constraints=DISC)
    assert result.success and result.fun == pytest.approx(-0.5)


def test_dependent_constraints():
    twice = NonlinearConstraint(lambda x: square(x) * np.array([1, 2, 1]), [1, 2, -INF], [1, 2, 1])
    result = dfno(distance, [1, -1], constraints=twice)
    assert result.success and result.multipliers @ [1, 2, 1] == pytest.approx(-4, rel=1e-3)


def test_a_feasible_set_of_one_point():
    result = dfno(distance, [1, 1], constraints=NonlinearConstraint(square, -INF, 0))
    assert result.success and result.x == pytest.approx([0, 0], abs=1e-5)


def test_a_constant_objective_asks_for_a_feasible_point():
    cubic = NonlinearConstraint(lambda x: x[0] - x[1] ** 3, 0, 0)
    result = dfno(lambda x: 0, [3, 3], constraints=[CIRCLE, cubic])
    assert result.success and square(result.x) == pytest.approx(1)


@pytest.mark.parametrize("seed", range(4))
def test_a_start_in_a_corner_that_blocks_every_axis(seed):
    """Isotonic regression, whose answer has a formula of maxima and minima of means."""
    y = np.random.default_rng(seed).normal(size=7)
    rising = LinearConstraint(np.diff(np.eye(7), axis=0), 0)
    result = dfno(lambda x: square(x - y), np.zeros(7), constraints=rising)
    means = [
        max(min(y[first : last + 1].mean() for last in range(k, 7)) for first in range(k + 1))
        for k in range(7)
    ]
    assert result.success and result.x == pytest.approx(means, abs=1e-5)
    assert (np.diff(result.x_history) >= -1e-14).all()


def test_a_variable_without_effect_at_the_start():
    """Problem 44 of Hock and Schittkowski, which has local minima of -13 and -15."""
    rows = LinearConstraint(
        [[1, 2, 0, 0], [4, 1, 0, 0], [3, 4, 0, 0], [0, 0, 2, 1], [0, 0, 1, 2], [0, 0, 1, 1]],
        ub=[8, 12, 12, 8, 8, 5],
    )
    result = dfno(
        lambda x: x[0] - x[1] - x[2] + (x[0] - x[1]) * (x[3] - x[2]),
        np.zeros(4),
        bounds=[(0, None)] * 4,
        constraints=rows,
    )
    assert result.success and round(result.fun, 8) in (-13, -15) and result.nfev < 80


def test_the_multiplier_of_an_eliminated_variables_bound():
    target = np.array([0.5, 0.8, -0.2, 0])
    whole = LinearConstraint(np.ones(4), 1, 1)
    result = dfno(
        lambda x: square(x - target), [0, 0, 1, 0], bounds=[(0, 1)] * 4, constraints=whole
    )
    assert result.x == pytest.approx([0.35, 0.65, 0, 0], abs=1e-6)
    assert result.bound_multipliers == pytest.approx([0, 0, 0.7, 0.3], abs=1e-3)


@pytest.mark.parametrize(
    ("function", "high", "least"),
    [
        (lambda x: [square(x), square(x - 3)], 1, 3.5),
        (lambda x: [x[0], square(x) + 1], [5, 0], 1),
        (lambda x: 2.0, 1, 1),
    ],
)
def test_an_empty_feasible_set_ends_soon_near_the_least_violation(function, high, least):
    result = dfno(distance, [0.5, 0.2], constraints=NonlinearConstraint(function, -INF, high))
    assert not result.success and "No feasible point" in result.message and result.nfev < 100
    assert least - 1e-9 <= result.maxcv < 1.5 * least


def test_an_unbounded_problem_on_a_curve():
    parabola = NonlinearConstraint(lambda x: x[1] - x[0] ** 2, 0, 0)
    assert "unbounded" in dfno(lambda x: -x[0], [1, 1], constraints=parabola).message


def test_a_target_needs_a_feasible_point():
    result = dfno(distance, [3, 4], constraints=DISC, target=17)
    assert result.success and 16 - 1e-5 < result.fun < 17 and result.maxcv < 1e-6


def test_a_kink_is_never_a_wrong_success():
    below = LinearConstraint([1, 1], -INF, 5)
    result = dfno(lambda x: 10 * abs(x[0] - x[1]) + (x.sum() - 1) ** 2, [2, -3], constraints=below)
    assert result.fun < 1e-8 if result.success else "kink" in result.message
    box = NonlinearConstraint(lambda x: np.abs(x).max(), -INF, 1)
    result = dfno(lambda x: -x.sum(), [0.1, 0.3], constraints=box)
    assert result.maxcv < 1e-6 and result.fun == pytest.approx(-2, abs=1e-3)


@pytest.mark.parametrize("digits", [5, 6, 8])
def test_a_rounded_equality_whose_limit_no_value_meets(digits):
    def printed(value):
        return float(f"{value:.{digits - 1}e}")

    limit = 1.2345678912
    circle = NonlinearConstraint(lambda x: printed(limit * square(x)), limit, limit)
    result = dfno(lambda x: printed(distance(x)), [1, -1], constraints=circle)
    assert result.success and result.maxcv < 10.0 ** (1 - digits)
    assert distance(result.x) == pytest.approx(16, abs=100 * 10.0**-digits)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("scatter", [0, 1e-3])
def test_noise(seed, scatter):
    """A constraint without noise keeps its fine tolerance beside a noisy objective."""
    rng = np.random.default_rng(seed)
    circle = NonlinearConstraint(lambda x: square(x) + scatter * rng.normal(), 1, 1)
    result = dfno(
        lambda x: distance(x) + 1e-3 * rng.normal(), [1, -1], constraints=circle, noisy=True
    )
    assert result.success and result.x == pytest.approx(NEAREST, abs=0.02)
    assert square(result.x) == pytest.approx(1, abs=1e-6 + 5 * scatter)


@pytest.mark.parametrize(("edge", "beyond"), [(1, np.nan), (1.1, np.nan), (1.3, 1e10)])
def test_an_objective_that_fails_outside_the_constraint(edge, beyond):
    result = dfno(
        lambda x: distance(x) if square(x) <= edge else beyond, [0.1, -0.5], constraints=DISC
    )
    assert result.success and result.x == pytest.approx(NEAREST, abs=1e-4)


def test_failures_that_cut_off_the_minimum_are_no_success():
    result = dfno(lambda x: distance(x) if x[0] < 0.3 else np.nan, [0.1, -0.5], constraints=DISC)
    assert not result.success and result.maxcv < 1e-6 and result.fun < distance([0.1, -0.5])


def test_batches_need_fewer_rounds():
    ball, rounds = NonlinearConstraint(lambda x: np.sum(x * x, axis=0), -INF, 2), {}
    least = minimize(rosen, np.zeros(5), method="SLSQP", constraints=ball, tol=1e-12).fun
    for batch in 1, 8:
        sizes = rounds[batch] = []
        result = dfno(
            lambda x, sizes=sizes: sizes.append(x.shape[1]) or rosen(x),
            np.zeros(5),
            constraints=ball,
            batch=batch,
            vectorized=True,
        )
        assert result.success and result.fun == pytest.approx(least, rel=1e-7)
    assert len(rounds[8]) < len(rounds[1]) / 2


def test_stored_points_of_another_path_are_used(tmp_path):
    keywords = {"constraints": CIRCLE, "history": tmp_path / "circle.csv"}
    fresh = dfno(distance, [1, -1], **keywords)
    again = dfno(distance, [1, -1], radius=0.3, **keywords)
    assert again.success and again.recalled > 10 and again.nfev < fresh.nfev
    assert again.multipliers == pytest.approx([-4], rel=1e-3)


@pytest.mark.parametrize("loss", ["linear", "soft_l1"])
@pytest.mark.parametrize("count", [12, 300])
def test_a_fit_agrees_with_slsqp(loss, count):
    t = np.linspace(0, 2, count)
    y = 2 * np.exp(-1.5 * t) + 0.01 * np.random.default_rng(0).normal(size=count)

    def residuals(p):
        return p[0] * np.exp(-p[1] * t) - y

    def cost(p):
        squares = residuals(p) ** 2
        return np.sum(squares / 2 if loss == "linear" else 0.01 * (np.sqrt(1 + 100 * squares) - 1))

    product = NonlinearConstraint(np.prod, -INF, 2)
    theirs = minimize(cost, [1, 1], method="SLSQP", constraints=product, tol=1e-13)
    result = dfls(residuals, [1, 1], constraints=product, loss=loss, f_scale=0.1)
    assert result.success and result.x == pytest.approx(theirs.x, abs=1e-4) and result.nfev < 50


@pytest.mark.filterwarnings("ignore::scipy.optimize.OptimizeWarning")
@pytest.mark.parametrize("batch", [1, 5])
def test_wild_functions_end_in_order(batch):
    """Overflow, poles, jumps and failures, in corners of linear constraints."""
    kinds = np.sin, np.floor, np.sqrt, np.reciprocal, lambda y: 1e300 * y, lambda y: np.exp(50 * y)
    for seed in range(60):
        rng = np.random.default_rng(seed)
        n = rng.integers(1, 6)
        mixing, matrix = rng.normal(size=(4, n)), rng.integers(-2, 3, (4, n))
        parts = list(zip(rng.choice(kinds, 4), mixing, strict=True))
        with np.errstate(all="ignore"):
            result = (dfls if seed % 2 else dfno)(
                lambda x, parts=parts: [kind(row @ x + 3) for kind, row in parts],
                rng.integers(-2, 3, n),
                constraints=LinearConstraint(matrix, ub=1),
                response_bounds=[(None, 0.5)] * (2 if seed % 2 else 3),
                batch=batch,
                maxfev=100,
            )
        terms = np.abs(result.x_history) @ np.abs(matrix).T
        assert (result.x_history @ matrix.T <= 1 + 1e-12 * terms).all()
        assert any(np.array_equal(result.x, x) for x in result.x_history)


@pytest.mark.parametrize("seed", range(8))
def test_steps_at_the_level_of_rounding_do_not_spoil_the_multiplier(seed):
    """On the unit sphere it is the least eigenvalue."""
    root = np.random.default_rng(seed).normal(size=(4, 4))
    hessian = root @ root.T + np.eye(4)
    result = dfno(lambda x: x @ hessian @ x, np.ones(4), constraints=CIRCLE, tol=0)
    assert result.success
    assert result.multipliers == pytest.approx(np.linalg.eigvalsh(hessian)[:1], rel=1e-3)


@pytest.mark.parametrize(("origin", "constant"), [(1e6, 0), (1e6, -1e8), (1e8, 0), (1e4, 1e8)])
def test_a_linear_objective_in_a_far_ball(origin, constant):
    centre = origin * np.array([0.8, 0.6, 0.9])
    ball = NonlinearConstraint(lambda x: square(x - centre), -INF, 1)
    result = dfno(
        lambda x: np.sum(x - centre) + constant, np.add(centre, [0.3, -0.2, 0.1]), constraints=ball
    )
    assert result.success and result.maxcv < 1e-5
    assert result.x - centre == pytest.approx(np.full(3, -(3**-0.5)), abs=1e-3)
