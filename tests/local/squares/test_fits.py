"""Whole fits: the answer and the verdict, against SciPy with exact derivatives."""

import numpy as np
import pytest
from scipy.optimize import Bounds, least_squares

from pynagdfo import dfls

pytestmark = pytest.mark.filterwarnings("ignore::scipy.optimize.OptimizeWarning")
TIME = np.linspace(0.2, 6, 40)
TRUTH = np.array([7.0, 0.9, 2.0, 3.5, 0.4])  # a decay under a peak


def model(p):
    with np.errstate(all="ignore"):
        return p[0] * np.exp(-p[1] * TIME) + p[2] * np.exp(-(((TIME - p[3]) / p[4]) ** 2))


class Case:
    def __init__(self, seed, scatter=0.03):
        self.rng = np.random.default_rng(seed)
        self.data = model(TRUTH) + scatter * self.rng.standard_normal(len(TIME))
        self.start = TRUTH * (1 + [0.4, 0.4, 0.4, 0.05, 0.3] * self.rng.uniform(-1, 1, 5))
        exact = least_squares(self.residuals, TRUTH, "cs", xtol=1e-15, ftol=1e-15, gtol=1e-15)
        self.x, self.variance = exact.x, 2 * exact.cost / 35
        self.stderr = np.sqrt(self.variance * np.diag(np.linalg.inv(exact.jac.T @ exact.jac)))

    def residuals(self, p):
        return model(p) - self.data

    def excess(self, x):
        """Over the least sum of squares; 1 is a standard error in one parameter."""
        return np.sum(self.residuals(x) ** 2) / self.variance - 35


@pytest.mark.parametrize("batch", [1, 3, 16])
def test_the_minimum_and_its_errors_in_few_calls(batch):
    rounds = []
    for case in map(Case, range(12)):
        fit = dfls(case.residuals, case.start, batch=batch)
        assert fit.success and fit.x == pytest.approx(case.x, rel=1e-5)
        assert fit.stderr == pytest.approx(case.stderr, rel=2e-3)
        rounds.append(fit.nfev / batch)
    assert np.median(rounds) < {1: 45, 3: 22, 16: 11}[batch]


@pytest.mark.parametrize("seed", range(12))
def test_units_and_origins_change_nothing(seed):
    case = Case(seed)
    units, factor = 10 ** case.rng.uniform(-12, 12, 5), 10 ** case.rng.uniform(-50, 50)
    origin = TRUTH * 10 ** case.rng.uniform(2, 6, 5) * (case.rng.random(5) < (0.5, 1)[seed % 2])
    fit = dfls(lambda p: factor * case.residuals(p / units - origin), (case.start + origin) * units)
    assert fit.success and case.excess(fit.x / units - origin) < 1e-4
    assert fit.stderr / units == pytest.approx(case.stderr, rel=0.01)


@pytest.mark.parametrize("digits", [4, 5, 7])
def test_rounded_outputs(digits):
    for case in map(Case, range(6)):
        text = f"%.{digits - 1}e"
        fit = dfls(lambda p: np.char.mod(text, model(p)).astype(float) - case.data, case.start)  # noqa: B023
        assert fit.success and case.excess(fit.x) < 0.3
        assert fit.stderr == pytest.approx(case.stderr, rel=0.03)


@pytest.mark.parametrize("seed", range(4))
def test_noise_is_averaged_out(seed):
    """One evaluation would miss the minimum by about n = 5."""
    case = Case(seed)
    fit = dfls(lambda p: case.rng.normal(case.residuals(p), 0.03), case.start, noisy=True)
    assert fit.success and case.excess(fit.x) < 1
    assert fit.cost == pytest.approx(fit.fun @ fit.fun / 2)


@pytest.mark.parametrize("seed", range(6))
def test_noise_that_was_not_declared_is_no_false_success(seed):
    case = Case(seed)
    fit = dfls(lambda p: case.rng.normal(case.residuals(p), 0.05), case.start)
    assert case.excess(fit.x) < 2 or not fit.success


@pytest.mark.parametrize("penalty", [np.nan, 30, 1e8])
def test_a_wall_just_beyond_the_minimum(penalty):
    solved = 0
    for case in map(Case, range(10)):
        side = np.sign(case.x - case.start)

        def walled(p, case=case, side=side):
            beyond = (side * (p - case.x) > 0.02 * case.x).any()
            return np.full(len(TIME), penalty) if beyond else case.residuals(p)

        fit = dfls(walled, case.start)
        assert case.excess(fit.x) < 0.01 or not fit.success
        solved += fit.success
    assert solved >= 7


def test_evaluations_that_fail_at_random():
    for case in map(Case, range(8)):

        def unreliable(p, case=case):
            fails = case.rng.random() < 0.15 and (p != case.start).any()
            return case.residuals(p) * (np.nan if fails else 1)

        fit = dfls(unreliable, case.start)
        assert fit.success and case.excess(fit.x) < 1e-3


@pytest.mark.parametrize("start", [[1, 1], [0.1, 2], [3, 0.7]])
def test_a_rate_that_runs_off_to_a_plateau_comes_back(start):
    fit = dfls(lambda p: p[0] * -np.expm1(-abs(p[1]) * 2 * TIME) + 200 * np.expm1(-TIME), start)
    assert fit.success and np.abs(fit.x) == pytest.approx([200, 0.5], rel=1e-6)


@pytest.mark.parametrize("size", [1, 1e-200])
def test_residuals_that_do_not_change_are_no_success(size):
    fit = dfls(lambda p: size * (np.exp(-((TIME - p[0]) ** 2)) * p[1] - TIME), [100, 1])
    assert not fit.success and "constant" in fit.message


@pytest.mark.parametrize("seed", range(6))
def test_kinks_are_solved_or_admitted(seed):
    """The sum of squares is the sum of absolute values, plus 8."""
    rng = np.random.default_rng(seed)
    mixing = rng.normal(size=(8, 3))
    fit = dfls(lambda p: np.sqrt(np.abs(mixing @ (p - 1)) + 1), rng.uniform(2, 5, 3))
    assert 2 * fit.cost < 8 + 1e-2 or not fit.success


def test_large_residuals_at_a_singular_jacobian():
    """The local minimum of Freudenstein and Roth's function."""

    def residuals(p):
        return p[0] + np.array(
            [-13 + ((5 - p[1]) * p[1] - 2) * p[1], -29 + ((p[1] + 1) * p[1] - 14) * p[1]]
        )

    fit = dfls(residuals, [12, -1.2])
    assert fit.success and 2 * fit.cost == pytest.approx(48.98425368, rel=1e-8)


def test_the_jacobian_at_an_exact_root():
    fit = dfls(lambda p: p**2 - 2, [1.0])
    assert fit.success and fit.x[0] == pytest.approx(np.sqrt(2), rel=1e-12)
    assert fit.jac[0, 0] == pytest.approx(2 * np.sqrt(2), rel=1e-6)


def test_an_answer_far_beyond_the_start():
    fit = dfls(lambda p: (p[0] - 3e15) * TIME, [1.0])
    assert fit.success and fit.x[0] == pytest.approx(3e15)


def test_stored_points_from_another_path_save_calls(tmp_path):
    case, path = Case(0), tmp_path / "fit.csv"
    first = dfls(case.residuals, case.start, history=path, batch=4)
    again = dfls(case.residuals, case.start, history=path)
    assert again.success and again.x == pytest.approx(case.x, rel=1e-5)
    assert again.recalled == first.nfev and again.nfev - again.replayed <= 2 * 5 + 3 + 5


def test_many_variables():
    """Broyden's tridiagonal system needs little more than its first Jacobian."""

    def residuals(x):
        return (3 - 2 * x) * x - np.r_[0, x[:-1]] - 2 * np.r_[x[1:], 0] + 1

    fit = dfls(residuals, -np.ones(60), target=1e-8)
    assert fit.success and fit.nfev < 2 * 61


@pytest.mark.parametrize("seed", range(150))
def test_any_settings_keep_the_bounds_the_budget_and_the_best_point(seed):
    rng = np.random.default_rng(seed)
    n, m = rng.choice([1, 2, 3, 7, 18]), rng.choice([1, 2, 9, 70])
    mixing, start = rng.normal(size=(m, n)), rng.normal(size=n) * (rng.random(n) < 0.8)
    unit, size = 10.0 ** rng.choice([0, 0, -100, 100]), 10.0 ** rng.choice([0, 0, -140, 140])
    shapes = [np.sin, np.exp, np.floor, np.sqrt, np.abs, np.sign, np.reciprocal, np.zeros_like]
    shape, spoil = rng.choice(shapes), rng.choice([0, 0, 0.3])
    lower = (start - rng.choice([0, 1e-9, 0.5, np.inf], n)) * unit
    upper = (start + rng.choice([0, 1e-13, 2, np.inf], n)) * unit
    budget, noisy = rng.choice([1, n + 1, 3 * n, 300]), rng.random() < 0.25

    def residuals(x):
        with np.errstate(all="ignore"):
            values = size * (shape(mixing @ (x / unit) + 2) - 0.3)
            return values * rng.choice([np.nan, 1e9, 1.01]) if rng.random() < spoil else values

    fit = dfls(
        residuals,
        start * unit,
        bounds=Bounds(lower, upper),
        maxfev=budget,
        noisy=noisy,
        batch=rng.choice([1, 1, 2, 40]),
        loss=rng.choice(["linear", "linear", "cauchy"]),
        tol=rng.choice([None, 0, 1e-3]),
    )
    assert 0 < fit.nfev <= budget
    assert ((lower <= fit.x_history) & (fit.x_history <= upper)).all()
    assert np.isfinite(fit.x_history).all()
    if np.isfinite(fit.fun_history).any():
        assert fit.cost in fit.fun_history[(fit.x_history == fit.x).all(axis=1)]
        assert noisy or fit.cost == np.nanmin(fit.fun_history)


@pytest.mark.parametrize("seed", range(6))
def test_the_errors_of_an_ill_conditioned_fit(seed):
    """The model of NIST's Bennett5, whose scaled Jacobian has a condition of about 1e5."""
    rng, times = np.random.default_rng(seed), np.linspace(7.4, 12.3, 150)
    truth = np.array([-2500, 46.7, 0.93])

    def curve(p):
        return p[0] * (p[1] + times) ** (-1 / p[2])

    data = rng.normal(curve(truth), 0.002)
    fit = dfls(lambda p: curve(p) - data, truth * rng.uniform(0.8, 1.1, 3))
    jacobian = np.transpose([curve(fit.x + 1e-30j * axis).imag / 1e-30 for axis in np.eye(3)])
    errors = np.linalg.norm(np.linalg.pinv(jacobian * truth), axis=1) * np.abs(truth)
    assert fit.success and fit.stderr == pytest.approx(
        errors * (2 * fit.cost / 147) ** 0.5, rel=0.01
    )
