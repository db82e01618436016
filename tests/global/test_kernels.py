"""The line search and the box QP, against their optimality conditions."""

import numpy as np
import pytest

from pynagdfo._core.objective import PlainObjective
from pynagdfo._global.evaluations import Evaluations
from pynagdfo._global.refine.box_qp import minimize_quadratic
from pynagdfo._global.refine.line_search import sample_line


@pytest.fixture
def search_line(settings):
    def search(function, lower, upper, origin, direction, wanted=1, limit=15):
        lower, upper, origin, direction = np.array([lower, upper, origin, direction], float)
        problem = Evaluations(lower, upper, settings(10), PlainObjective(len(lower), function))
        steps, values, best = sample_line(problem, origin, direction, wanted, limit)
        assert (np.diff(steps) > 0).all()
        assert values[best] == values.min()
        return steps, values, best

    return search


@pytest.mark.parametrize("centre", [-3.7, -0.01, 0.4, 25.0])
def test_a_line_search_finds_the_vertex_of_a_parabola(search_line, centre):
    steps, _, best = search_line(lambda x: (x[0] - centre) ** 2, [-50], [50], [1], [2])
    assert 1 + 2 * steps[best] == pytest.approx(centre, abs=1e-9)
    assert len(steps) <= 7


@pytest.mark.parametrize("slope", [0.1, 0.5, 4, 30, 200])
def test_a_line_search_brackets_a_minimum_that_is_no_parabola(search_line, slope):
    steps, values, best = search_line(lambda x: np.exp(x[0]) - slope * x[0], [-9], [9], [0], [1])
    assert steps[best - 1] < np.log(slope) < steps[best + 1]
    assert values[best] < 1


def test_a_line_search_stops_at_the_first_bound_on_a_slope(search_line):
    steps, values, best = search_line(lambda x: x[0], [-1, -1], [1, 1], [0.3, 0.1], [0.7, 0.1])
    assert (best, values[best]) == (0, -1)
    assert len(steps) <= 5


def test_a_line_search_stays_put_on_a_plateau(search_line):
    steps, _, best = search_line(lambda x: 1.0, [-5], [5], [1], [1])
    assert steps[best] == 0


def test_a_line_search_closes_in_on_a_region_that_fails(search_line):
    steps, _, best = search_line(lambda x: -x[0] if x[0] < 2 else np.nan, [-9], [9], [0], [1])
    assert 1.5 < steps[best] < 2


@pytest.mark.parametrize("kind", ["convex", "indefinite", "singular", "ill-conditioned"])
@pytest.mark.parametrize("scale", [1e-150, 1, 1e150])
def test_the_box_qp_ends_at_a_local_minimum(kind, scale):
    rng = np.random.default_rng(0)
    for n in [1, 2, 3, 5, 8, 13, 30] * 6:
        eigenvalues = {
            "convex": rng.uniform(0.1, 3, n),
            "indefinite": rng.uniform(-1, 3, n),
            "singular": rng.uniform(0.1, 3, n) * (np.arange(n) % 2),
            "ill-conditioned": np.logspace(-4, 4, n),
        }[kind]
        rotation = np.linalg.qr(rng.standard_normal((n, n)))[0]
        hessian = rotation * eigenvalues @ rotation.T
        hessian = (hessian + hessian.T) / 2
        gradient = rng.standard_normal(n)
        lower, upper = -rng.uniform(0, 2, n) * (rng.random(n) < 0.8), rng.uniform(0.1, 2, n)

        step, value = minimize_quadratic(scale * gradient, scale * hessian, lower, upper)

        slope, free = gradient + hessian @ step, (lower < step) & (step < upper)
        assert ((lower <= step) & (step <= upper)).all()
        assert value / scale == pytest.approx(step @ (gradient + slope) / 2, abs=1e-9)
        assert (slope[step < upper] > -1e-7).all()
        assert (slope[step > lower] < 1e-7).all()
        assert (np.linalg.eigvalsh(hessian[np.ix_(free, free)]) > -1e-9).all()


def test_the_box_qp_leaves_a_saddle_point():
    hessian = np.array([[1.0, 3.0], [3.0, 1.0]])
    step, value = minimize_quadratic(np.zeros(2), hessian, -np.ones(2), np.ones(2))
    assert (step[0] * step[1], value) == (-1, pytest.approx(-2))
