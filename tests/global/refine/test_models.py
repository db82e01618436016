"""The local models, against the derivatives of quadratics and dense linear algebra."""

import numpy as np
import pytest

from pynagdfo._global.testing import conjugate_axes, full_model, secant_model, triple_model


@pytest.mark.parametrize("pinned", [[0, 0, 0, 0, 0], [1, 0, 0, 0, 0], [0, 1, 0, 1, 0]])
def test_the_axes_are_conjugate_and_leave_pinned_variables_alone(quadratic, pinned):
    hessian, pinned = quadratic(5, 1e6)[1], np.array(pinned, bool)
    axes, curvatures = conjugate_axes(hessian.copy(), pinned)
    products, free = axes @ hessian @ axes.T, (~pinned).sum()
    assert products[:free] == pytest.approx(np.diag(curvatures)[:free], abs=1e-6)
    assert products.diagonal() == pytest.approx(curvatures)
    assert np.array_equal(axes[:, pinned], np.eye(5)[:, free:])


def test_an_update_meets_the_secant_equation(problem, quadratic):
    function, hessian, centre = quadratic(4, 100)
    path = np.random.default_rng(1).uniform(-0.8, 0.8, (6, 4))
    gradient, model = secant_model(problem(function, [-1] * 4, [1] * 4), path, 1e-12)
    step = path[-1] - path[-2]
    assert gradient == pytest.approx(hessian @ (path[-1] - centre), abs=1e-4)
    assert model @ step == pytest.approx(hessian @ step, abs=1e-3)
    assert np.linalg.eigvalsh(model).min() > 0


@pytest.mark.parametrize("x", [[0.3, -0.2, 0.1, 0.6], [1, -0.2, -1, 0.6], [1, 1, -1, 1]])
def test_the_full_model_is_exact_in_a_narrow_valley_and_on_the_bounds(problem, quadratic, x):
    function, hessian, centre = quadratic(4, 1e4)
    gradient, model, flat = full_model(problem(function, [-1] * 4, [1] * 4), x, 1e-4)
    assert gradient == pytest.approx(hessian @ (x - centre), abs=1e-4)
    assert np.linalg.eigvalsh(model) == pytest.approx(np.linalg.eigvalsh(hessian), rel=1e-2)
    assert flat == 0


def test_the_full_model_finds_a_flat_direction(problem):
    trough = problem(lambda x: 1 + (x[0] + x[1]) ** 2 + x[2] ** 2, [-1] * 3, [1] * 3)
    assert full_model(trough, [0.3, -0.3, 0], 1e-6)[2] == 1


def test_the_triple_search_is_exact_on_a_quadratic(problem, quadratic):
    function, hessian, centre = quadratic(4, 30)
    x, gradient, model = triple_model(problem(function, [-2] * 4, [2] * 4), [0.9] * 4)
    assert gradient == pytest.approx(hessian @ (x - centre), abs=1e-6)
    assert model == pytest.approx(hessian, abs=0.05)
