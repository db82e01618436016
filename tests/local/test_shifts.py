"""No false success, whatever the origin, the constant or the tolerance."""

import numpy as np
import pytest
from scipy.optimize import least_squares, minimize, rosen
from scipy.spatial.distance import pdist

from pynagdfo import dfls, dfno, e04jcf, e04jcp

TIGHT = {"xtol": 1e-14, "ftol": 1e-14, "gtol": 1e-14}
# The origin of the variables, and the constant in the objective.
SHIFTS = [(0, 0), (1e4, 0), (1e8, 0), (0, 1e8), (1e6, -1e8)]
MODES = {
    "default": {},
    "radius": {"radius": 0.1, "tol": 1e-6},
    "rounds": {"batch": 4},
    "random axes": {"radius": 0.1, "dfo_initial_interp_points": "RANDOM", "rng": 0},
    "fixed set": {"dfo_number_interp_points": 7},
}


def generators(count):
    return map(np.random.default_rng, range(count))


def shifted_valley(rng, origin):
    """Residuals of three variables that vanish at the point returned, and a start."""
    least = origin * rng.uniform(0.5, 1, 3) + rng.uniform(-1, 1, 3)
    matrix = np.geomspace(1, 5, 3)[:, None] * np.linalg.qr(rng.standard_normal((3, 3)))[0]
    return (
        (lambda x: np.sinh(matrix @ np.tanh(x - least) / 2)),
        least,
        least + rng.normal(0, 0.4, 3),
    )


@pytest.mark.parametrize(("origin", "constant"), SHIFTS)
@pytest.mark.parametrize("mode", MODES)
def test_a_shift_changes_the_answer_only_by_rounding(mode, origin, constant):
    for rng in generators(8):
        residuals, _, start = shifted_valley(rng, origin)
        result = dfno(lambda x, r=residuals: r(x) @ r(x) + constant, start, **MODES[mode])
        assert result.success
        assert np.sum(residuals(result.x) ** 2) < 1e-7 + 1e-13 * abs(constant)


@pytest.mark.parametrize(("origin", "constant"), SHIFTS)
def test_shifts_with_a_bound_and_with_kinks(origin, constant):
    for rng in generators(4):
        residuals, least, start = shifted_valley(rng, origin)
        kinked = dfno(lambda x, r=residuals: np.abs(r(x)).sum() + constant, start, maxfev=5000)
        assert kinked.success and kinked.x - least == pytest.approx([0, 0, 0], abs=1e-3)
        bounds = [(least[0] + 0.5, None), (None, None), (None, None)]
        bounded = dfno(lambda x, c=least: np.hypot(1, x - c).sum() + constant, start, bounds=bounds)
        assert bounded.success and bounded.x - least == pytest.approx([0.5, 0, 0], abs=2e-3)


@pytest.mark.parametrize(("origin", "constant"), SHIFTS)
def test_shifts_in_noise(origin, constant):
    for rng in generators(5):
        residuals, _, start = shifted_valley(rng, origin)

        def function(x, r=residuals, rng=rng):
            return r(x) @ r(x) + constant + rng.normal(0, 1e-3)

        result = dfno(function, start, noisy=True, rng=0, radius=0.1)  # noise hides a far origin
        assert np.sum(residuals(result.x) ** 2) < 5e-3


@pytest.mark.parametrize("origin", [0, 1e2, 1e4, 1e6, 1e8])
def test_shifts_with_residuals(origin):
    for rng in generators(5):
        residuals, least, start = shifted_valley(rng, origin)
        fit = dfls(residuals, start)
        assert fit.success and fit.x - least == pytest.approx([0, 0, 0], abs=1e-3)


@pytest.mark.parametrize(("origin", "constant"), SHIFTS)
def test_shifts_with_a_constraint(origin, constant):
    for rng in generators(5):
        _, least, start = shifted_valley(rng, origin)
        ball = {"type": "ineq", "fun": lambda x, c=least: 1 - np.sum((x - c) ** 2)}
        design = dfno(lambda x, c=least: np.sum(x - c) + constant, start, constraints=ball)
        assert design.success and design.x - least == pytest.approx([-(3**-0.5)] * 3, abs=2e-3)


def test_a_position_in_map_coordinates_from_a_start_at_zero():
    for rng in generators(10):
        origin = rng.uniform(0.2, 1, 2) * [6e5, 6e6]
        stations = rng.uniform(-80, 80, (5, 2))
        ranges = np.hypot(*stations.T) + rng.normal(0, 0.5, 5)

        def residuals(p, stations=stations, ranges=ranges):
            return np.hypot(*(stations - p).T) - ranges

        found = dfno(lambda p, r=residuals, o=origin: np.sum(r(p - o) ** 2), [0, 0]).x - origin
        assert found == pytest.approx(least_squares(residuals, found, **TIGHT).x, abs=0.01)


def test_a_circle_in_map_coordinates_from_the_centroid():
    successes = 0
    for rng in generators(20):
        origin, angles = (
            np.r_[5.5e5, 5.9e6, 0] + np.r_[rng.uniform(0, 1e3, 2), 0],
            rng.uniform(0, 2, 12),
        )
        points = 25 * np.c_[np.cos(angles), np.sin(angles)] + rng.normal(0, 0.01, (12, 2))

        def residuals(p, points=points):
            return np.hypot(*(points - p[:2]).T) - p[2]

        start = (origin + np.r_[points.mean(axis=0), 25]).round()
        result = dfno(lambda p, r=residuals, o=origin: np.sum(r(p - o) ** 2), start)
        least = 2 * least_squares(residuals, [0, 0, 25], **TIGHT).cost
        assert not result.success or result.fun < 1.01 * least
        successes += result.success
    assert successes >= 16  # the centroid is near the watershed, beyond which the radius diverges


@pytest.mark.parametrize("seed", range(6))
def test_a_poisson_likelihood_of_minus_ten_million(seed):
    rng, channels = np.random.default_rng(seed), np.linspace(0, 1, 200)[:, None]
    lines = 1e6 * np.exp(-(((channels - np.linspace(0, 1, 14)) / 0.06) ** 2) / 2)
    shapes, best = np.c_[lines, np.ones(200)], np.r_[10 ** rng.uniform(-4, -2.5, 14), 2000]
    counts = rng.poisson(shapes @ best)
    for _ in range(10):  # Newton's method
        mean = shapes @ best
        best -= np.linalg.solve(
            shapes.T * counts / mean**2 @ shapes, shapes.T @ (1 - counts / mean)
        )

    def function(p):
        with np.errstate(invalid="ignore"):
            return np.sum(shapes @ p - counts * np.log(shapes @ p))

    result = dfno(function, np.r_[np.zeros(14), 1000])
    assert result.success and result.fun - function(best) < 0.01


def test_three_atoms_stay_together():
    def energy(x):
        inverse = pdist(x.reshape(3, 3)) ** -6
        return 4 * np.sum(inverse**2 - inverse)

    for rng in generators(12):
        assert dfno(energy, rng.uniform(0, 1, 9).round(2)).fun == pytest.approx(-3, abs=1e-4)


def test_a_periodic_function_that_starts_straight_is_not_followed_far():
    result = dfno(lambda t: np.sin(np.pi * t[0] / 8), [0])
    assert result.fun == pytest.approx(-1) and abs(result.x[0]) < 1e3


def test_a_variable_that_has_run_onto_a_plateau_is_brought_back():
    """While x[0] is far from 9, the value falls with x[1] for ever. Then it has a minimum."""

    def function(x):
        weight = np.exp(min(x[1], 50))
        return (x[0] - 9) ** 2 + weight * (weight + 300 * (8.99 - x[0]))

    for rng in generators(10):
        result = dfno(function, rng.uniform(-2, -1, 2), bounds=[(None, 9), (None, None)])
        assert result.fun == pytest.approx(-2.25, abs=1e-4)


@pytest.mark.parametrize("width", [1e-3, 3e-2])
def test_a_sliver_at_a_bound_is_left(width):
    def function(x):
        return x[0] * np.exp(-x[0] / width) + x[0] ** 2 * (x[0] - 1) * 10 * width**0.5 + x[1] ** 2

    result = dfno(function, [1e-4, 1], bounds=[(0, 1), (None, None)])
    assert result.success and result.x[0] == pytest.approx(2 / 3, abs=1e-3)


@pytest.mark.parametrize("level", [1e13, 2.5e15, 2.5e16, 1e20])
def test_an_answer_that_is_vastly_larger_than_the_start(level):
    data = level * np.array([1.03, 0.89, 1.08, 1.01, 0.95])
    result = dfno(lambda p: np.sum((10 * (data - p[0]) / level) ** 2), [1])
    if level < 1e17:
        assert result.success and result.x[0] == pytest.approx(data.mean(), rel=1e-4)
    else:  # no probe changes a digit of the value
        assert not result.success and "constant" in result.message


def test_an_objective_that_decays_to_zero_ends_soon():
    doses = np.array([0.5, 1, 1.5, 2, 3, 3.5, 4.5, 5])
    signs = np.sign(doses - 2.5)
    result = dfno(lambda b: np.logaddexp(0, -signs * (b[0] + b[1] * doses)).sum(), [0, 0])
    assert result.fun < 1e-6 and result.nfev < 500


def test_values_that_span_twenty_decades_take_few_calls():
    calls = []
    for rng in generators(5):
        matrix = np.eye(4) + rng.normal(0, 0.2, (4, 4))
        start = np.linalg.solve(matrix, rng.uniform(40, 50, 4))
        result = dfno(lambda x, a=matrix: np.sum(np.exp(a @ x) - a @ x), start)
        assert result.success and result.fun == pytest.approx(4)
        calls.append(result.nfev)
    assert np.median(calls) < 400


def test_a_coarse_tolerance_confirms_no_point_on_a_ridge_or_in_noise():
    def ridge(x):
        return 100 * abs(x[1] - x[0] ** 2) + abs(1 - x[0])

    for rng in generators(12):
        result = dfno(ridge, rng.uniform(-2, 0, 2), tol=1e-2, maxfev=2000)
        assert not result.success or result.fun < 0.3
        result = dfno(lambda x, rng=rng: rosen(x) + rng.normal(0, 0.01), [-1.2, 1], tol=1e-2)
        assert not result.success or rosen(result.x) < 0.3


def test_a_coarse_tolerance_still_saves_calls_on_a_smooth_function():
    coarse, fine = (
        dfno(lambda x: np.cosh(x - 3).sum(), [1, 2, 2], tol=tol) for tol in (1e-2, 1e-8)
    )
    assert coarse.success and coarse.nfev < fine.nfev


@pytest.mark.parametrize("weight", [1e3, 1e4, 1e5, 1e8, 1e20, None])
def test_e04jcf_succeeds_at_the_minimum_beside_a_finite_penalty(weight):
    def objfun(n, x, f, iuser, ruser, inform):
        excess = max(0, x[1] - x[0])
        penalty = weight * excess if weight else 1e10 * (excess > 0)
        return (x[0] - 1) ** 2 + (x[1] - 2) ** 2 + penalty, 0

    for k in range(1, 21):
        x, box = np.array([2 + 0.1 * k, 0.05 * k]), ([0, 0], [6, 6])
        f, _, ifail = e04jcf(objfun, 2, 5, x, *box, 0.1, 1e-6, e04jcp, 5000, 0, 0, None, None, 1)
        assert (ifail, f) == (0, pytest.approx(0.5, abs=0.005)), k


@pytest.mark.parametrize("failure", [np.nan, 1e10])
def test_a_wall_along_an_axis_costs_a_few_times_what_a_bound_does(failure):
    ratios = []
    for rng in generators(6):
        matrix = np.geomspace(1, 10, 6)[:, None] * np.linalg.qr(rng.standard_normal((6, 6)))[0]

        def function(x, matrix=matrix):
            return np.sum((matrix @ (x - 3)) ** 2) + np.sum((x - 3) ** 4)

        start, bounds = rng.uniform(0.5, 1, 6), [(None, 2)] + [(None, None)] * 5
        walled = dfno(lambda x, f=function: f(x) if x[0] <= 2 else failure, start)
        least = minimize(function, start, bounds=bounds, tol=1e-13).fun
        assert walled.fun == pytest.approx(least, rel=1e-4) and "bounds" in walled.message
        ratios.append(walled.nfev / dfno(function, start, bounds=bounds).nfev)
    assert np.median(ratios) < 4
