"""The model of the residuals and its step, against dense algebra."""

import numpy as np
import pytest
from local_runs import DEFAULTS
from pynagdfo._local.squares.fit_kernels import OutputBench, solve_in_ball, solve_rows
from scipy.optimize import NonlinearConstraint, minimize

from pynagdfo._core.merit import LOSSES, SumOfSquares

LOSS = {
    "linear": lambda z: z,
    "huber": lambda z: np.where(z <= 1, z, 2 * np.sqrt(z) - 1),
    "soft_l1": lambda z: 2 * (np.sqrt(1 + z) - 1),
    "cauchy": np.log1p,
    "arctan": np.arctan,
}


@pytest.mark.parametrize("size", [1, 4, 5, 37, 130])
@pytest.mark.parametrize("transposed", [False, True])
def test_triangular_systems_with_many_right_sides(size, transposed):
    rng = np.random.default_rng(size)
    triangle = np.triu(rng.normal(size=(size, size))) + size * np.eye(size)
    rows = rng.normal(size=(size, 70))
    expected = np.linalg.solve(triangle.T if transposed else triangle, rows)
    solve_rows(triangle + np.tril(np.ones_like(triangle), -1), rows, transposed)
    assert rows == pytest.approx(expected, abs=1e-12)


@pytest.mark.parametrize("loss", LOSSES)
def test_the_value_of_each_loss(loss):
    residuals = np.array([0, 1e-3, -0.4, 2, -30, 1e4])
    expected = 0.5 * 0.7**2 * LOSS[loss]((residuals / 0.7) ** 2).sum()
    assert SumOfSquares(loss, 0.7, 0.5).rate(residuals)[0] == pytest.approx(expected, rel=1e-12)
    assert np.isnan(SumOfSquares(loss).rate([1, np.inf])[0])


def kernel(weights, a, b):
    t = a @ b.T
    polynomial = weights["constant"] + weights["linear"] * t + t**2 / 2 + weights["cubic"] * t**3
    return polynomial + weights["diagonal"] * a**2 @ b.T**2


@pytest.mark.parametrize(
    "n, width, loss", [(3, 7, "linear"), (12, 900, "linear"), (3, 90, "cauchy")]
)
def test_the_fit_is_the_kernel_regression(n, width, loss):
    """900 residuals are compressed, and their products follow a centre that keeps moving."""
    rng, capacity = np.random.default_rng(n), 3 * n + 3
    mixing, phases = rng.normal(size=(width, n)), rng.normal(size=width)
    bench = OutputBench(n, capacity, width, SumOfSquares(loss), DEFAULTS)
    points, rows = np.zeros((capacity, n)), np.zeros((capacity, width))
    base = 0
    for turn in range(3 * capacity):
        k = turn if turn < capacity else (base + rng.integers(1, capacity)) % capacity
        points[k] = 0.3 * 0.97**turn * (1 + rng.normal(size=n) / 2)
        rows[k] = np.sin(mixing @ points[k] + phases) - np.sin(phases) + 0.01
        bench.put(k, points[k].copy(), rows[k].copy())
        if turn >= n and (turn % 3 or turn == 3 * capacity - 1):
            base, sizes, weights, variances = bench.fit()
            assert base == LOSS[loss](rows[: turn + 1] ** 2).sum(axis=1).argmin()
        base = LOSS[loss](rows[: turn + 1] ** 2).sum(axis=1).argmin()

    others = np.arange(capacity) != base
    offsets = (points[others] - points[base]) / sizes
    matrix = kernel(weights, offsets, offsets) + np.diag(variances[others])
    solved = np.linalg.solve(matrix, rows[others] - rows[base])

    def residuals(z):
        raw = rows[base] + kernel(weights, z[None], offsets)[0] @ solved
        return np.sign(raw) * np.sqrt(LOSS[loss](raw**2))

    z = 0.02 * rng.normal(size=n)
    jacobian = np.transpose(
        [(residuals(z + h) - residuals(z - h)) / 2e-5 for h in 1e-5 * np.eye(n)]
    )
    value, gradient, normal, _ = bench.predict(z)
    assert value == pytest.approx(np.sum(residuals(z) ** 2), rel=1e-5)
    assert gradient == pytest.approx(2 * residuals(z) @ jacobian, abs=1e-4 * np.abs(gradient).max())
    assert normal == pytest.approx(jacobian.T @ jacobian, abs=1e-4 * normal.max())

    slopes = weights["linear"] * offsets
    expected = weights["linear"] * np.eye(n) - slopes.T @ np.linalg.solve(matrix, slopes)
    assert bench.predict(np.zeros(n))[3] == pytest.approx(expected, abs=1e-2 * expected.max())


@pytest.mark.parametrize("seed", range(40))
def test_the_step_in_a_ball_and_a_box(seed):
    rng = np.random.default_rng(seed)
    n = 1 + seed % 6
    root = rng.normal(size=(n - seed % 2, n)) * 10 ** rng.uniform(-1.5, 0, n)  # may be singular
    hessian, gradient, radius = root.T @ root, rng.normal(size=n), 10 ** rng.uniform(-1, 2)
    least, most = -rng.choice([0, 0.2, 3, 1e9], n), rng.choice([0.05, 1, 1e9], n)

    def quadratic(z):
        return gradient @ z + z @ hessian @ z / 2

    ball = NonlinearConstraint(lambda z: z @ z / radius**2, -1, 1)
    box = np.clip([least, most], -radius, radius).T
    best = minimize(quadratic, np.zeros(n), bounds=box, constraints=ball, method="SLSQP", tol=1e-10)
    z = solve_in_ball(hessian, gradient, radius, least, most)
    assert (least <= z).all() and (z <= most).all() and np.linalg.norm(z) <= 1.06 * radius
    assert quadratic(z) <= 0.93 * best.fun + 1e-9  # the boundary may be missed by 5%
