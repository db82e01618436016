"""Units must not matter: neither the variables' nor the objective's, nor a start's accidents."""

import numpy as np
import pytest
from any_interface import LOCAL, solve
from calls import rosenbrock

from pynagdfo import dfno

UNITS = [(1e-5, 1e-5), (1e-12, 1e9), (1e9, 1e9), (1e-9, 1), (1e-100, 1e100)]
NONE = [-np.inf] * 2, [np.inf] * 2


def median_calls(function, start):
    return np.median([dfno(function, np.multiply(start, 1 + k / 50)).nfev for k in range(5)])


@pytest.mark.parametrize("factor", [1, 1e-20, 1e20])
@pytest.mark.parametrize("units", UNITS)
def test_other_units_cost_the_same_and_reach_the_same_accuracy(units, factor):
    def function(x):
        return factor * rosenbrock(x / units)

    start = np.multiply(units, [-1.2, 1])
    result = dfno(function, start)
    assert result.success and result.x / units == pytest.approx([1, 1], abs=1e-5)
    assert median_calls(function, start) < 1.3 * median_calls(rosenbrock, [-1.2, 1])
    assert np.abs(np.log10(result.scale / units)).max() < 1.5


@pytest.mark.parametrize("start", [(0, 0), (1e-12, 1e-12), (1e-12, 2), (-1.2, 1)])
@pytest.mark.parametrize("units", [(1, 1), *UNITS[:4]])
@pytest.mark.parametrize("interface", ["dfno", "e04jef"])
def test_the_first_values_correct_what_the_start_suggests(interface, units, start):
    answer = solve(interface, lambda x: rosenbrock(x / units), *NONE, np.multiply(units, start))
    assert answer.status == 0 and answer.calls < 300
    assert answer.x / units == pytest.approx([1, 1], abs=1e-4)


@pytest.mark.parametrize("offset", [0, -20, 1e3])
@pytest.mark.parametrize("start", [0, 1e-9, 1])
def test_a_parabola_in_nanometres(start, offset):
    result = dfno(lambda x: (x[0] / 1e-9 - 3) ** 2 + offset, [start])
    assert result.success and result.x[0] == pytest.approx(3e-9, rel=1e-4, abs=0)


def test_a_rate_that_starts_a_billion_times_too_high():
    result = dfno(lambda x: np.log(x[0] / 1e-9) ** 2 if x[0] > 0 else np.nan, [1])
    assert result.success and result.x[0] == pytest.approx(1e-9, rel=1e-4, abs=0)


def test_a_narrow_line_far_from_the_origin():
    wavelengths = np.linspace(585, 595, 80)

    def line(p):
        return p[0] + p[1] * np.exp(-(((wavelengths - p[2]) / p[3]) ** 2))

    truth = np.array([120, 4e3, 589.6, 0.3])
    result = dfno(lambda p: np.sum((line(p) - line(truth)) ** 2), [90, 3e3, 589.4, 0.4])
    assert result.success and result.x == pytest.approx(truth, rel=1e-5) and result.nfev < 150


def test_a_given_scale_and_radius_place_the_first_points():
    result = dfno(rosenbrock, [3, 1e-3], scale=[4, 0.5], radius=0.25, maxfev=3)
    assert result.x_history.tolist() == [[3, 1e-3], [4, 1e-3], [3, 0.126]]


def test_a_given_tolerance_holds_in_the_units_of_a_large_variable():
    result = dfno(lambda x: np.abs(x - 4321.5) ** 2.5 @ [1, 3], [5e3, 4e3], tol=1e-6)
    assert result.success and result.x == pytest.approx([4321.5] * 2, abs=1e-5)


@pytest.mark.parametrize("units", [(1, 1), (1e-12, 1e9)])
@pytest.mark.parametrize("start", [(1, 1), (1e-9, 1)])
def test_a_noisy_solve_finds_its_scales_too(units, start):
    errors = []
    for rng in map(np.random.default_rng, range(9)):

        def function(x, rng=rng):
            return np.sum((x / units - [3, 2]) ** 2) + 0.01 * rng.normal()

        if start[0] == 1 or units[0] == 1:
            result = dfno(function, np.multiply(start, units), noisy=True, rng=0)
        else:  # only a variable's size or the user's unit can tell how far to look
            result = dfno(function, np.multiply(start, units), noisy=True, rng=0, scale=units)
        errors.append(np.abs(result.x / units - [3, 2]).max())
    assert max(errors) < 0.1


@pytest.mark.parametrize("failure", [np.nan, np.inf, 1e10])
@pytest.mark.parametrize("start", [(0.95, 0.1), (0.9999, -0.9999), (1, 1)])
@pytest.mark.parametrize("interface", LOCAL)
def test_a_first_point_without_a_value_is_replaced(interface, start, failure):
    answer = solve(interface, lambda x: failure if abs(x).max() > 1 else x @ x, *NONE, start)
    assert answer.status == 0 and answer.value < 1e-8
