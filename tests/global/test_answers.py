"""Kinds of problem on which a search could claim success far from the minimum."""

import numpy as np
import pytest
from classic_problems import PROBLEMS
from scipy.optimize import least_squares, rosen

from pynagdfo import mcs
from pynagdfo._global.settings import Mechanism, Status

pytestmark = pytest.mark.filterwarnings("ignore::RuntimeWarning")

# Each model with its abscissae and its true parameters.
MODELS = {
    "activation": (lambda p, t: p[0] * np.exp(-p[1] / t), (300, 380), [2e9, 7e3]),
    "vapour": (lambda p, t: 10 ** (p[0] - p[1] / (p[2] + t)), (10, 100), [8, 1730, 233]),
    "growth": (lambda p, t: p[0] * np.exp(-p[1] * np.exp(-p[2] * t)), (0, 60), [5e3, 6, 0.11]),
    "resonance": (
        lambda p, t: p[0] / np.hypot(p[1] ** 2 - t**2, p[2] * t),
        (200, 700),
        [1e5, 440, 30],
    ),
    "decays": (
        lambda p, t: p[0] * np.exp(-t / p[1]) + p[2] * np.exp(-t / p[3]),
        (0, 2e-8),
        [900, 1e-9, 300, 5e-9],
    ),
}


@pytest.mark.parametrize("spoil", [float, lambda f: float(f"{f:.5e}")], ids=["exact", "rounded"])
@pytest.mark.parametrize("name", MODELS)
def test_a_fit_in_natural_units_and_generous_bounds(name, spoil):
    model, span, truth = MODELS[name]
    t, truth = np.linspace(*span, 30), np.array(truth)
    for seed in range(2):
        rng = np.random.default_rng(seed)
        data = model(truth, t) + 0.005 * model(truth, t).mean() * rng.standard_normal(30)

        def residuals(p, data=data):
            return model(p, t) - data

        least = 2 * least_squares(lambda z: residuals(z * truth), np.ones(len(truth))).cost
        bounds = [(0, x * rng.uniform(3, 15)) for x in truth]
        result = mcs(lambda p: spoil(np.sum(residuals(p) ** 2)), bounds)
        assert result.success
        assert result.fun < least * 1.003  # a tenth of what one standard error adds


@pytest.mark.parametrize("method", ["Quasi Newton", "Triple Search"])
@pytest.mark.parametrize("side", [(-500, 1000), (-1000, 2000), (-1000, 700), (-3e3, 100)])
def test_a_long_bent_valley_is_followed_to_its_end(side, method):
    result = mcs(rosen, [side] * 2, local_searches_method=method, maxfev=10_000)
    assert result.success and result.fun < 1e-12


@pytest.mark.parametrize(
    ("function", "lower", "upper", "minimum"),
    [
        (lambda x: np.cosh(x - [3, -7]).sum(), [-500] * 2, [400] * 2, 2),
        (lambda x: np.cosh(x - [0.1, 20, -4]).sum(), [-90] * 3, [700] * 3, 3),
        (lambda x: ((x - [1, 2, 3]) ** 4 + (x - [1, 2, 3]) ** 2).sum(), [-1e6] * 3, [5e5] * 3, 0),
    ],
)
def test_huge_first_values_do_not_pass_the_gradient_test(
    solve_each_way, function, lower, upper, minimum
):
    run = solve_each_way(function, lower, upper, max_calls=5000)
    assert run.status == Status.STATIC
    assert run.search.best_value == pytest.approx(minimum, abs=1e-9)


@pytest.mark.parametrize("centre", [[100, -250], [-60, 90], [200, 170], [-140, -40]])
def test_all_first_values_overflow(centre):
    result = mcs(lambda x: np.exp(((x - centre) ** 2).sum()), [(-1000, 1000)] * 2)
    assert result.fun == pytest.approx(1, abs=1e-6)


@pytest.mark.parametrize("side", [(-5, 5), (-4, 6), (-10, 10)])
def test_the_default_stop_waits_for_a_narrow_well_among_poles(side):
    u = 1 / np.array([0.25, 0.5, 1, 2, 4, 6, 8, 10, 12, 14, 16])

    def rate(p):
        return p[0] * u * (u + p[1]) / (u * (u + p[2]) + p[3])

    data = rate([0.2, 0.2, 0.12, 0.14]) + 0.005 * np.random.default_rng(0).standard_normal(11)
    least = 2 * least_squares(lambda p: rate(p) - data, [0.2, 0.2, 0.12, 0.14]).cost
    assert mcs(lambda p: np.sum((rate(p) - data) ** 2), [side] * 4).fun < 1.001 * least


def test_a_kink_is_no_reason_to_stop_or_to_withhold_success():
    result = mcs(lambda x: abs(x - [1, -2, 3, -1.5]).max(), [(-7, 9)] * 4)
    assert result.success and result.fun < 1e-8


@pytest.mark.parametrize("name", ["peaks", "branin", "hartman3", "hartman6", "shekel5"])
def test_on_a_tight_budget_the_default_stop_is_as_thrifty_as_the_static_rule(solve, name):
    default = solve(
        *PROBLEMS[name][:3], static_limit=None, max_calls=250 * len(PROBLEMS[name].lower)
    )
    static = solve(*PROBLEMS[name][:3], max_calls=10**4)
    assert (default.status, static.status) == (Status.SETTLED, Status.STATIC)
    assert default.search.calls <= static.search.calls


@pytest.mark.parametrize("name", ["peaks", "branin", "hartman3", "hartman6", "shekel5"])
def test_the_default_stop_of_mcs_is_not_lavish_on_easy_problems(name):
    function, lower, upper, minimum = PROBLEMS[name]
    result = mcs(function, list(zip(lower, upper, strict=True)))
    assert result.success and result.fun == pytest.approx(minimum, 1e-6)
    assert result.nfev <= 200 * len(lower)


@pytest.mark.parametrize("box", [(-500, 500), (-480, 500), (-500, 450)])
def test_the_default_stop_is_not_hasty_in_two_variables(box):
    """Schwefel's function has its minimum of 0 at 420.97, far from the second best."""
    result = mcs(lambda x: 837.9658 - np.sum(x * np.sin(np.sqrt(np.abs(x)))), [box] * 2)
    assert result.fun < 1e-3


@pytest.mark.parametrize("seed", range(6))
def test_a_success_beside_a_penalty_wall_is_the_minimum(seed):
    aim = np.random.default_rng(seed).uniform(0.7, 1, 2 + seed % 3)
    result = mcs(lambda x: np.sum((x - aim) ** 2) if x @ x <= 0.8 else 1e10, [(0, 1)] * len(aim))
    assert result.success and result.fun < 1.003 * (np.linalg.norm(aim) - np.sqrt(0.8)) ** 2


@pytest.mark.parametrize(("radius", "found"), [(0.03, True), (1e-5, False)])
def test_a_plateau_does_not_pass_as_the_minimum(radius, found):
    result = mcs(lambda x: min(np.sum((x - [0.61, 0.23]) ** 2) / radius**2, 1), [(0, 1)] * 2)
    assert result.success == found == (result.fun < 1e-9)
    assert found or "most of the box" in result.message


def test_a_floor_at_zero_is_a_minimum():
    result = mcs(lambda x: max(0, x @ x - 0.8), [(-1, 1)] * 2)
    assert result.success and result.fun == 0


def test_a_budget_that_only_ends_the_doubt_is_a_success(solve):
    shubert = PROBLEMS["shubert"][:3]
    options = {"static_limit": None, "max_calls": 10**4}
    undoubting = solve(*shubert, disabled=Mechanism.DOUBT, **options).search.calls
    assert solve(*shubert, **options).search.calls > undoubting + 100
    for budget, status in (
        (undoubting - 50, Status.BUDGET),
        (undoubting + 50, Status.SETTLED_AT_BUDGET),
    ):
        assert solve(*shubert, static_limit=None, max_calls=budget).status == status


def test_the_default_stop_grows_only_in_proportion_to_the_variables():
    n = 80
    result = mcs(lambda x: (x - 0.3) @ (x - 0.3), [(-1, 2)] * n)
    assert result.success and result.fun < 1e-20
    assert result.nfev <= 200 * n


def test_the_reward_changes_the_turns_on_a_rugged_function(solve):
    def ripples(x):
        return np.sum(abs(x - 0.37)) + np.sum(np.sin(9 * (x - 0.37) + 7 * (x[0] - x[-1])) ** 2)

    on, off = (
        solve(ripples, [-4] * 4, [5] * 4, static_limit=10**6, max_calls=4000, disabled=disabled)
        for disabled in (Mechanism(0), Mechanism.REWARD)
    )
    assert not np.array_equal(on.points, off.points)


@pytest.mark.parametrize("mechanism", [one for one in Mechanism if one is not Mechanism.REWARD])
def test_each_mechanism_can_be_turned_off(solve, mechanism):
    def ripples(x):
        return float(f"{1 + np.sum((x - [21, 7]) ** 2) / 50 + np.sin(x[0] - 3 * x[1]) ** 2:.6e}")

    batch = 8 if mechanism is Mechanism.OPENING else 1
    upper = [21 if mechanism is Mechanism.MULTISTART else 60, 20]  # a bound calls for fresh starts
    limit = None if mechanism is Mechanism.DOUBT else 10**6
    options = {"static_limit": limit, "max_calls": 3000, "batch": batch}
    on, off = (
        solve(ripples, [0, 0], upper, disabled=disabled, **options)
        for disabled in (Mechanism(0), mechanism)
    )
    assert not np.array_equal(on.points, off.points)
    assert off.search.best_value == pytest.approx(1, abs=1e-3)
