"""The box QP, against its optimality conditions."""

import numpy as np
import pytest

from pynagdfo._global.refine.box_qp import minimize_quadratic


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
