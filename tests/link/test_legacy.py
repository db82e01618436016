"""Whole programs that call the older routines. Each output is compared with independent truth."""

import math
import re
import sys

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.optimize import brentq, least_squares

UNTOUCHED = 777
CONSTANTS = [math.pi, sys.float_info.min, 2**31 - 1, 2, 53, -1021, 1024]
TRAPS = "-finit-real=snan", "-ffpe-trap=invalid,zero,overflow"
ROOT_EPS = 2**-26.5


@pytest.fixture(scope="module")
def legacy(tools):
    return tools.results(tools.build("legacy.f", *TRAPS))


@pytest.fixture(scope="module")
def modern(tools):
    return tools.results(tools.build("modern.f90", "-std=f2018", "-fcheck=bounds", *TRAPS))


@pytest.fixture(scope="module")
def twins(tools):
    return tools.results(tools.build("twins.c", "-std=c99", "-Wall", "-pedantic", "-Werror"))


@pytest.fixture(params=["modern", "twins"])
def either(request):
    return request.getfixturevalue(request.param)


def jacobian(function, x):
    """Exact to rounding, by complex steps."""
    return np.transpose([function(x + 1e-30j * step).imag * 1e30 for step in np.eye(len(x))])


def powell(x):
    a, b, c, d = x
    return (a + 10 * b) ** 2 + 5 * (c - d) ** 2 + (b - 2 * c) ** 4 + 10 * (a - d) ** 4


@pytest.mark.parametrize("routine", ["e04jaf", "e04jyf"])
def test_the_minimum_in_a_box(legacy, routine):
    f, *x = legacy[routine]
    assert f == pytest.approx(powell(x), rel=1e-14)
    assert_allclose(x, [1, -0.0852326, 0.4093036, 1], atol=1e-6)


def test_the_states_gradient_and_condition_in_iw_and_w(legacy):
    x, (*gradient, condition) = np.array(legacy["e04jyf"][1:]), legacy["e04jyf_w"]
    assert legacy["e04jyf_iw"] == [-2, 1, 2, -2, 2]
    assert_allclose(gradient, jacobian(powell, x) * [0, 1, 1, 0], atol=1e-6)
    bend = 12 * (x[1] - 2 * x[2]) ** 2
    factor = np.linalg.cholesky([[200 + bend, -2 * bend], [-2 * bend, 10 + 4 * bend]])
    assert condition == pytest.approx((factor[0, 0] / factor[1, 1]) ** 2, rel=1e-2)


def test_one_pair_of_bounds_serves_all_variables(legacy):
    assert legacy["shared_bounds"] == [0.5] * 4 + [3] * 4
    assert_allclose(legacy["shared_x"], 0.5, atol=1e-6)


def bowl(x):
    return np.exp(x[0]) * (4 * x[0] * (x[0] + x[1]) + 2 * x[1] * (x[1] + 1) + 1)


def check_minimum(f, *x):
    assert f == pytest.approx(bowl(x), abs=1e-14)
    assert_allclose(x, [0.5, -1], atol=1e-4)


def checked_simplexes(rows):
    """Each row has FMIN, FMAX and SIM. Returns the values at the vertices, and the areas."""
    simplexes = rows[:, 2:8].reshape(-1, 2, 3)
    values = bowl(simplexes.transpose(1, 0, 2))
    assert_allclose(rows[:, :2], np.c_[values.min(1), values.max(1)], rtol=1e-12, atol=1e-14)
    areas = np.abs(np.linalg.det(simplexes[:, :, 1:] - simplexes[:, :, :1]))
    assert len(rows) > 5 and areas.min() > 0 and (np.diff(rows[:, 0]) <= 0).all()
    return values, areas


def test_the_first_simplex_routines(legacy):
    check_minimum(*legacy["e04ccf"])
    check_minimum(*legacy["e04cca"])
    values, _ = checked_simplexes(np.reshape(legacy["e04ccf_monit"], (-1, 8)))
    assert values[-1].std() < ROOT_EPS and legacy["e04cca_reports"][0] > 5


def test_the_simplex_and_its_measures(either):
    check_minimum(*either["e04cbf"])
    assert either["unwatched"] == either["e04cbf"]
    rows = np.reshape(either["e04cbf_monit"], (-1, 12))
    values, areas = checked_simplexes(rows)
    serror, vratio, ncall, counted = rows[:, 8:].T
    assert_allclose(serror, values.std(1), rtol=1e-9, atol=1e-14)
    assert_allclose(vratio, np.sqrt(areas / areas[0]), rtol=1e-6)
    assert (ncall == counted).all() and (serror[-1] < ROOT_EPS or vratio[-1] < ROOT_EPS**0.5)


def check_bracket(a, b, x, f, width):
    least = brentq(lambda t: t * math.cos(t) - math.sin(t), 3.5, 5, xtol=1e-14)
    assert a < min(x, least) and max(x, least) < b <= a + width
    assert f == pytest.approx(math.sin(x) / x, rel=1e-15)


def test_the_bracket_in_fortran(legacy):
    tolerance, a, b, x, f, maxcal, counted = legacy["e04abf"]
    check_bracket(a, b, x, f, 6 * ROOT_EPS * (x + 1))
    assert tolerance == pytest.approx(ROOT_EPS) and maxcal == counted
    a, b, x, f = legacy["e04aba"]
    assert 2 - 2e-6 < a < x <= b == 2 and f == pytest.approx(math.exp(-3 * x))


def test_the_bracket_in_c(twins):
    check_bracket(*twins["e04abc"], 6 * ROOT_EPS * 5.5)
    check_bracket(*twins["limited"][:4], 1.5)
    assert twins["limited"][4:] == [3, True]


def bard(x):
    y = [14, 18, 22, 25, 29, 32, 35, 39, 37, 58, 73, 96, 134, 210, 439]
    t = np.arange(1, 16)
    return x[0] + t / (x[1] * (16 - t) + x[2] * np.minimum(t, 16 - t)) - np.divide(y, 100)


@pytest.fixture(scope="module")
def fit():
    return least_squares(bard, [0.5, 1, 1.5], "cs", xtol=1e-15, ftol=1e-15, gtol=1e-15)


@pytest.mark.parametrize("routine", ["e04fdf", "e04fyf", "e04fcf"])
def test_the_fit_with_its_singular_values_and_v(legacy, fit, routine):
    (f,), x, s, v = np.split(legacy[routine], [1, 4, 7])
    if routine == "e04fcf":
        *v, padding = np.reshape(legacy["e04fcf_v"], (4, 3), order="F")
        assert (padding == UNTOUCHED).all()
    _, values, rows = np.linalg.svd(fit.jac)
    assert f == pytest.approx(bard(x) @ bard(x), rel=1e-13)
    assert_allclose(x, fit.x, rtol=1e-6)
    assert_allclose(s, values, rtol=1e-5)
    assert_allclose(np.abs(rows @ np.reshape(v, (3, 3), order="F")), np.eye(3), atol=1e-5)


def test_the_covariance_from_arrays_inside_one_workspace(legacy, fit):
    covariance = 2 * fit.cost / 12 * np.linalg.inv(fit.jac.T @ fit.jac)
    assert_allclose(legacy["covariance"], covariance.ravel(), rtol=1e-4)
    assert_allclose(legacy["variances"], covariance.diagonal(), rtol=1e-4)
    assert_allclose(legacy["column"], covariance[1], rtol=1e-4)


def test_the_other_outputs_of_e04fcf(legacy, fit):
    *fjac, padding = np.reshape(legacy["e04fcf_fjac"], (16, 3), order="F")
    assert_allclose(fjac, fit.jac, atol=1e-5)
    assert_allclose(legacy["e04fcf_fvec"], bard(legacy["e04fcf"][1:4]), atol=1e-14)
    niter, nf, counted = legacy["e04fcf_counts"]
    assert (padding == UNTOUCHED).all() and 0 < niter < nf == counted
    assert legacy["e04fcf_stopped"] == [-7, 6]


def test_what_the_monitor_of_e04fcf_sees(legacy):
    rows = np.reshape(legacy["lsqmon"], (-1, 68))
    assert len(rows) > 3
    for row in rows:
        (counted, nf), x, s, fvec, fjac = np.split(row, [2, 5, 8, 23])
        assert counted == nf
        assert_allclose(fvec, bard(x), atol=1e-14)
        assert_allclose(s, np.linalg.svd(fjac.reshape(3, 15))[1], rtol=1e-9)


def test_residuals_on_a_handle(either):
    x, rx, (total, calls, counted) = np.split(either["e04fff"], [2, 5])
    assert_allclose(x, [0.95, 0.1], atol=1e-5)
    assert_allclose(rx, np.arange(1, 4) * x[0] + x[1] - [1.1, 1.9, 3], atol=1e-14)
    assert total == pytest.approx(rx @ rx) and calls == counted
    x, rx, total = np.split(either["e04fgf"], [2, 4])
    assert_allclose(x, 1, atol=1e-5)
    assert_allclose(rx, [1 - x[0], 10 * (x[1] - x[0] ** 2)], atol=1e-14)
    assert_allclose(total, rx @ rx)


def problem_71(x):
    return np.array([x[0] * x[3] * x[:3].sum() + x[2], x @ x, x.prod()])


@pytest.mark.parametrize("run", [0, 1], ids=["no derivatives", "all derivatives"])
def test_every_output_of_e04ucf(legacy, run):
    row = np.reshape(legacy["e04ucf"], (2, -1))[run]
    f, x, c, gradient, cjac, clamda, istate, surprises = np.split(row, [1, 5, 7, 11, 23, 30, 37])
    *cjac, padding = cjac.reshape((3, 4), order="F")
    assert_allclose(x, [1, 4.743000, 3.821150, 1.379408], atol=2e-5)
    assert_allclose([*f, *c], problem_71(x), rtol=1e-14)
    assert_allclose([*f, *c], [17.0140173, 40, 25], atol=1e-5)
    assert_allclose([gradient, *cjac], jacobian(problem_71, x), rtol=1e-6)
    assert_allclose(clamda, [1.0879, 0, 0, 0, 0, -0.1615, 0.5523], atol=1e-4)
    assert istate.tolist() == [1, 0, 0, 0, 0, 2, 1]
    assert (padding == UNTOUCHED).all() and surprises == 0


def test_e04ucf_prints_its_table_once_a_file_asks_for_it(legacy):
    before, after = legacy["stdout"].split("e04udf:")
    states = re.findall(r"^ [VLN] +\d+ +(\S+)", after, re.MULTILINE)
    assert states == ["LL", "FR", "FR", "FR", "FR", "UL", "LL"]
    assert legacy["e04udf"] == [0] and "Varbl" not in before


def test_e04uca_keeps_a_linear_constraint(modern):
    f, x, gradient, clamda, hessian = np.split(modern["e04uca"], [1, 3, 5, 8])
    assert_allclose([*f, *x, *gradient, *clamda], [3, 0.5, 0.5, -3, -3, 0, 0, -3], atol=1e-5)
    assert_allclose(hessian, [2, 0, 0, 6], atol=1e-3)
    assert modern["e04uca_integers"] == [0, 5, 0, 0, 0, 2, 1]
    assert modern["e04uca_excess"][0] <= ROOT_EPS


def test_nothing_is_written_beyond_a_workspace(legacy):
    assert legacy["guards"] == [UNTOUCHED] * 5 and legacy["stderr"] == ""


def test_a_missing_global_routine_is_named(modern):
    assert modern["without_globals"] == [1, 1]
    assert "FUNCT1" in modern["stderr"] and "LSFUN1" in modern["stderr"]


def test_the_utilities(legacy, modern, twins):
    *constants, seconds = legacy["constants"]
    assert constants == twins["constants"] == CONSTANTS and seconds > 0
    printed = modern["stdout"].split("Title")[1]
    assert printed.split()[:8] == ["1", "2", "1", "1.5000", "4.5000", "2", "3.0000", "6.0000"]
    assert "pynagdfo" in printed
