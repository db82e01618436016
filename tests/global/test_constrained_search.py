"""The global search with constraints. The minima are published, or in closed form."""

import numpy as np
import pytest
from scipy.optimize import LinearConstraint, NonlinearConstraint

from pynagdfo import mcs

CRESCENT_BOX = [(13, 100), (0, 100)]


def cubes(x):
    return np.sum((x - [10, 20]) ** 3)


def rings(x):
    return np.array([np.sum((x - 5) ** 2), np.sum((x - [6, 5]) ** 2)])


CRESCENT = NonlinearConstraint(rings, [100, 0], [np.inf, 82.81])


@pytest.mark.parametrize("batch", [1, 8])
@pytest.mark.parametrize("sign", [1, -1])
def test_a_thin_crescent(batch, sign):
    """Problem g06 of the CEC 2006 set, of whose box 0.007% is feasible."""
    keywords = {"constraints": CRESCENT, "batch": batch, "maximize": sign < 0}
    result = mcs(lambda x: sign * cubes(x), CRESCENT_BOX, **keywords)
    assert result.success and result.fun == pytest.approx(-6961.814 * sign, rel=1e-5)
    assert result.maxcv < 1e-4 and result.nfev < 1000
    assert result.funl[0] == result.fun and all(rings(x)[0] > 100 - 1e-4 for x in result.xl)


def test_a_feasible_set_in_two_parts():
    """Problem g24 of the same set."""

    def curves(x):
        return x[1] - [np.polyval(c, x[0]) for c in ([2, -8, 8, 0, 2], [4, -32, 88, -96, 36])]

    below = NonlinearConstraint(curves, -np.inf, 0)
    result = mcs(lambda x: -x.sum(), [(0, 3), (0, 4)], constraints=below)
    assert result.success and result.fun == pytest.approx(-5.508013, abs=1e-4)


@pytest.mark.parametrize("seed", range(4))
def test_the_best_of_several_small_islands(seed):
    rng = np.random.default_rng(seed)
    centres, slope = rng.uniform(0.05, 0.95, (6, 2)), rng.standard_normal(2)
    inside = NonlinearConstraint(lambda x: ((centres - x) ** 2).sum(axis=1).min(), -np.inf, 1e-4)
    result = mcs(lambda x: slope @ x, [(0, 1)] * 2, constraints=inside)
    least = (centres @ slope).min() - 0.01 * np.linalg.norm(slope)
    assert result.success and result.fun == pytest.approx(least, abs=1e-5)


def test_units_do_not_change_the_path():
    def path(size, first, second):
        units = np.array([first, second])
        limits = np.array([CRESCENT.lb, CRESCENT.ub]) * units
        scaled = NonlinearConstraint(lambda x: units * rings(x), *limits)
        return mcs(lambda x: size * cubes(x), CRESCENT_BOX, constraints=scaled).x_history

    assert np.array_equal(path(1, 1, 1), path(2.0**40, 2.0**-30, 2.0**30))


def test_an_equality_with_several_minima_gives_the_multiplier():
    """On the unit circle, x^3 + 2 y^3 is least at (0, -1), where the Lagrange multiplier is -3."""
    circle = NonlinearConstraint(lambda x: x @ x, 1, 1)
    result = mcs(lambda x: x[0] ** 3 + 2 * x[1] ** 3, [(-3, 2), (-1.5, 4)], constraints=circle)
    assert result.success and result.x == pytest.approx([0, -1], abs=1e-4)
    assert np.ravel(result.multipliers[0]) == pytest.approx([-3], rel=1e-3)


@pytest.mark.parametrize("seed", range(8))
def test_the_multiplier_on_a_sphere_is_the_least_eigenvalue(quadratic, seed):
    hessian = quadratic(4, 30, seed)[1]
    sphere = NonlinearConstraint(lambda x: x @ x, 1, 1)
    result = mcs(lambda x: x @ hessian @ x, [(-2, 3)] * 4, constraints=sphere)
    assert result.success and result.fun == pytest.approx(1, abs=1e-5)
    assert np.ravel(result.multipliers[0]) == pytest.approx([1], rel=1e-3)


@pytest.mark.parametrize("keywords", [{}, {"batch": 6}, {"init": "linesearch"}, {"init": "random"}])
@pytest.mark.parametrize("low", [1, -np.inf], ids=["equality", "inequality"])
def test_no_point_breaks_a_linear_constraint(low, keywords):
    """A concave function is least at a vertex of the simplex, and each vertex is a minimum."""
    weights = np.array([1, 1.2, 1.5, 1.1, 1.3])
    keywords = keywords | {"constraints": LinearConstraint(np.ones(5), low, 1), "rng": 0}
    result = mcs(lambda x: -weights @ x**2, [(0, 2)] * 5, **keywords)
    sums = result.x_history.sum(axis=1)
    assert (low - 1e-14 <= sums).all() and (sums <= 1 + 1e-14).all()
    assert len(np.unique(result.x_history, axis=0)) == result.nfev
    assert result.success and result.x == pytest.approx([0, 0, 1, 0, 0], abs=1e-9)


@pytest.mark.parametrize("seed", range(3))
def test_a_well_inside_a_simplex_that_is_a_small_part_of_the_box(seed):
    centre = np.random.default_rng(seed).dirichlet([4] * 5)[:4]

    def welled(x):
        return np.sum((x - [0.9, 0, 0, 0]) ** 2) - 3 * np.exp(-np.sum((x - centre) ** 2) / 0.01)

    result = mcs(welled, [(0, 1)] * 4, constraints=LinearConstraint(np.ones(4), -np.inf, 1))
    assert result.success and result.fun <= welled(centre)


def test_inconsistent_linear_constraints_cost_no_evaluation():
    result = mcs(np.sum, [(0, 1)] * 2, constraints=LinearConstraint([[1, 1]], 3, 4))
    assert not result.success and result.nfev == 0 and "feasible" in result.message


def test_an_empty_feasible_set_gives_the_least_infeasible_point():
    discs = NonlinearConstraint(lambda x: [x @ x, (x - 3) @ (x - 3)], -np.inf, 1)
    result = mcs(lambda x: x[0], [(-5, 5)] * 2, constraints=discs)
    assert not result.success and "feasible" in result.message and len(result.xl) == 0
    assert result.x == pytest.approx([1.5, 1.5], abs=0.2)  # each disc has a size of its own


def test_only_a_feasible_point_reaches_a_target():
    result = mcs(cubes, CRESCENT_BOX, constraints=CRESCENT, target=-6900)
    assert result.fun_history[:9].min() < -6900  # an infeasible corner
    assert result.success and result.fun < -6899 and result.maxcv < 1e-4


def test_points_that_fail_before_the_number_of_responses_is_known():
    def root(x):
        return np.nan if x[0] < 0.6 else [np.sqrt(x[0] - 0.6), x[1]]

    above = NonlinearConstraint(root, 0.5, np.inf)
    result = mcs(lambda x: x @ x, [(0, 1)] * 2, constraints=above)
    assert result.success and result.x == pytest.approx([0.85, 0.5], abs=1e-5)


def test_rounded_responses_meet_an_equality():
    circle = NonlinearConstraint(lambda x: float(f"{x @ x:.5e}"), 2 / 3, 2 / 3)
    result = mcs(lambda x: x[0] + 2 * x[1], [(-2, 2)] * 2, constraints=circle)
    assert result.success and result.fun == pytest.approx(-np.sqrt(10 / 3), rel=1e-4)


def test_a_history_is_resumed_on_the_same_path(tmp_path):
    keywords = {"constraints": [CRESCENT, LinearConstraint([1, 1], -np.inf, 60)]}
    whole = mcs(cubes, CRESCENT_BOX, **keywords)
    mcs(cubes, CRESCENT_BOX, maxfev=40, history=tmp_path / "run.csv", **keywords)
    resumed = mcs(cubes, CRESCENT_BOX, history=tmp_path / "run.csv", **keywords)
    assert resumed.replayed == 40 and np.array_equal(resumed.x_history, whole.x_history)


def test_rows_of_another_search_are_used(tmp_path):
    keywords = {"constraints": [CRESCENT, LinearConstraint([1, 1], -np.inf, 60)]}
    first = mcs(cubes, CRESCENT_BOX, history=tmp_path / "run.csv", **keywords)
    second = mcs(cubes, CRESCENT_BOX, history=tmp_path / "run.csv", init="interior", **keywords)
    assert second.success and second.fun == pytest.approx(first.fun, rel=1e-6)
    assert second.nfev < first.nfev / 2


def test_the_boxes_alone_approach_the_minimum():
    outside = NonlinearConstraint(lambda x: x @ x, 1, np.inf)
    keywords = {"local_searches": False, "static_limit": 100, "splits_limit": 40}
    result = mcs(lambda x: x[0] + 2 * x[1], [(0, 3)] * 2, constraints=outside, **keywords)
    assert result.maxcv == 0 and result.fun == pytest.approx(1, abs=0.01)
