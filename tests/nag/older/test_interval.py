"""e04abf, e04aba and e04abc."""

import math

import numpy as np
import pytest
from published import EPS

import pynagdfo as nag


def solve(function, a, b, maxcal=100, e1=0, e2=0):
    points = []
    results = nag.e04abf(
        lambda xc, fc: points.append(xc) or function(xc), e1, e2, a, b, maxcal, 0, 0, 1
    )
    return *results, points


def sinc(x, *_):
    return math.sin(x) / x


def test_the_published_example_in_every_form():
    *results, points = solve(sinc, 3.5, 5, maxcal=30)
    e1, e2, a, b, maxcal, x, f, ifail = results
    assert (e1, e2, maxcal, ifail) == (EPS**0.5, EPS**0.5, len(points), 0)
    assert a < 4.493409457909 < b < a + 4e-7 and round(f, 5) == -0.21723 and maxcal <= 12
    assert nag.e04aba(sinc, 0, 0, 3.5, 5, 30, 0, 0, None, None, 0) == tuple(results)
    assert nag.e04abc(sinc, 0, 0, 3.5, 5, 30, 0, 0, None, None) == (a, b, x, f)


CASES = {
    "parabola": (lambda x: x * x + 3 * x - 5, -6, 4, -1.5),
    "kink": (lambda x: max(1 - x, 5 * (x - 1)), 0, 7, 1),
    "flat bottom": (lambda x: (x - 0.3) ** 4, -1, 2, 0.3),
    "lower end": (math.sqrt, 1, 2, 1),
    "upper end": (lambda x: math.exp(-x), 0, 20, 20),
    "pole at an end": (lambda x: x**-12 - 2 * x**-6, 0, 10, 1),
    "wide": (lambda x: x + 1 / x, 0, 1e4, 1),
    "fails in the middle": (lambda x: (x - 1) ** 2 if x < 1.5 else math.nan, 0, 8, 1),
    "large": (lambda x: (x / 1e9 - 3) ** 2, 0, 1e10, 3e9),
}


@pytest.mark.parametrize("tolerance", [1e-8, 1e-3])
@pytest.mark.parametrize("name", CASES)
def test_the_bracket_closes_on_the_minimum_with_points_that_keep_apart(name, tolerance):
    function, low, high, answer = CASES[name]
    e1, e2, a, b, maxcal, x, f, ifail, points = solve(
        function, low, high, 100, tolerance, tolerance
    )
    assert (ifail, maxcal, f) == (0, len(points), np.nanmin([function(p) for p in points]))
    assert a <= answer <= b and max(x - a, b - x) <= 3.01 * (e1 * abs(x) + e2)
    points = np.sort(points)
    assert low < points[0] and points[-1] < high
    assert (np.diff(points) >= e1 * np.minimum(abs(points[1:]), abs(points[:-1])) + e2).all()


def test_rounded_values_do_not_close_the_bracket_early():
    *_, x, _, ifail, _ = solve(lambda x: float(f"{2 + math.cos(x):.6g}"), 0, 5)
    assert ifail == 0 and x == pytest.approx(math.pi, abs=4e-3)


def test_at_the_limit_the_bracket_is_still_true():
    for limit in range(3, 9):
        _, _, a, b, maxcal, x, _, ifail, points = solve(sinc, 3.5, 5, limit)
        assert (
            (ifail, maxcal, len(points)) == (2, limit, limit) and a < min(x, 4.4934) and b > 4.4935
        )
    fail = nag.NagError()
    nag.e04abc(sinc, 0, 0, 3.5, 5, 3, 0, 0, None, fail)
    assert fail.code == nag.NW_MAX_FUN


def test_degenerate_cases():
    assert solve(lambda x: math.nan, 0, 1, 2**31 - 1)[7] == 3
    assert solve(lambda x: 1.0, 0, 1, 30)[7] == 0
    assert solve(abs, 1, 1.15, 3, 0.1, 0.1)[4:8] == (1, 1.075, 1.075, 0)
    assert solve(lambda x: abs(x / 4 - 1e307), -1.7e308, 1.7e308, 200)[5] == pytest.approx(4e307)


@pytest.mark.parametrize(
    "given", [(1, 1, 30), (2, 1, 30), (0, 1, 2), (0, math.inf, 30), (0, "1", 9)]
)
def test_bad_input_leaves_the_arguments_as_they_were(given):
    results = solve(sinc, *given)
    assert (results[2:5], results[7:]) == (given, (1, []))
