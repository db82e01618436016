"""The triple search's model, against the derivatives of a quadratic."""

import pytest

from pynagdfo._global.testing import triple_model


def test_the_triple_search_is_exact_on_a_quadratic(problem, quadratic):
    function, hessian, centre = quadratic(4, 30)
    x, gradient, model = triple_model(problem(function, [-2] * 4, [2] * 4), [0.9] * 4)
    assert gradient == pytest.approx(hessian @ (x - centre), abs=1e-6)
    assert model == pytest.approx(hessian, abs=0.05)
