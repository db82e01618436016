"""The covariance against dense algebra, in any units."""

import numpy as np
import pytest
from scipy.linalg import null_space

from pynagdfo._core.covariance import covariance

each_seed = pytest.mark.parametrize("seed", range(8))


def drawn(seed, span=100):
    rng = np.random.default_rng(seed)
    return rng, rng.normal(size=(30, 5)), 10 ** rng.uniform(-span, span, 5)


@each_seed
@pytest.mark.parametrize("span", [0, 50, 200])
@pytest.mark.parametrize("order", "CF")
def test_full_rank(seed, span, order):
    _, jacobian, units = drawn(seed, span)
    inverse = np.linalg.inv(jacobian.T @ jacobian)
    roots = np.sqrt(inverse.diagonal())
    found = covariance(np.array(jacobian * units, order=order), 1e-6 * units)
    assert found.rank == 5
    np.testing.assert_allclose(found.scaled(4)[1], 2 * roots / units, rtol=1e-10)
    np.testing.assert_allclose(found.correlations, inverse / roots / roots[:, None], atol=1e-10)


def test_columns_too_alike_for_the_normal_equations():
    powers = np.vander(np.linspace(5, 6, 40), 7)
    errors = np.linalg.norm(np.linalg.inv(np.linalg.qr(powers, "r")), axis=1)
    np.testing.assert_allclose(covariance(powers).errors, errors, rtol=1e-4)


@each_seed
@pytest.mark.parametrize("error", [0, 1e-9, 1e-4])
def test_a_dependence_that_errors_blur(seed, error):
    rng, jacobian, units = drawn(seed)
    jacobian[:, 4] = jacobian[:, 2] - 3 * jacobian[:, 3]
    blur = error * rng.normal(size=jacobian.shape) * [1, 1e-3, 1, 1e-2, 1]
    found = covariance((jacobian + blur) * units, np.linalg.norm(blur, axis=0) * units)
    right = np.sqrt(np.linalg.inv(jacobian[:, :4].T @ jacobian[:, :4]).diagonal())
    assert found.rank == 4
    np.testing.assert_allclose(found.errors * units, [*right[:2], *[np.inf] * 3], rtol=1e-3)


@pytest.mark.parametrize("size", [0, 1e-9])
def test_a_column_that_is_all_error(size):
    _, jacobian, _ = drawn(0)
    jacobian[:, 0] *= size
    found = covariance(jacobian, np.full(5, 6 * size))
    assert found.rank == 4 and found.errors[0] == np.inf
    np.testing.assert_allclose(found.errors[1:], covariance(jacobian[:, 1:]).errors)


def test_nothing_is_determined_or_nothing_is_free():
    assert covariance(np.zeros((3, 2))).scaled(0)[1].tolist() == [np.inf] * 2
    assert covariance(np.ones((1, 3))).errors.tolist() == [np.inf] * 3
    assert np.isnan(covariance(np.eye(2), held=np.ones(2, bool)).scaled(1)[0]).all()


@each_seed
def test_held_parameters_and_active_constraints(seed):
    rng, jacobian, units = drawn(seed, 30)
    normals, held = rng.normal(size=(2, 5)), np.arange(5) == 1
    basis = null_space(np.vstack([normals, held]))
    right = basis @ np.linalg.inv(basis.T @ jacobian.T @ jacobian @ basis) @ basis.T
    right[held] = right[:, held] = np.nan
    redundant = np.vstack([normals, 1e9 * normals.sum(axis=0)])
    found = covariance(jacobian * units, None, held, redundant * units, 1 / units)
    assert found.rank == 2
    np.testing.assert_allclose(found.scaled(1)[0] * units * units[:, None], right, rtol=1e-7)
