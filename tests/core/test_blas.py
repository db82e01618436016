"""The linear algebra layer against NumPy, on both sides of each size at which it changes method."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from pynagdfo._local import testing

SIZES = [*range(1, 12), 24, 25, 64, 65, 150]
LOOPED_SHAPES = [(1, 1, 1), (2, 6, 2), (5, 5, 3), (7, 3, 4), (3, 2, 5), (2, 2, 11), (8, 8, 8)]
TWO_COLUMNS = [(10, 2, depth) for depth in (1, 2, 3, 4, 6, 25, 26)]
LEFT_TRANSPOSED, RIGHT_TRANSPOSED, UPPER = 1, 2, 4


def block(rng, rows, columns):
    """A matrix whose rows are not adjacent in memory."""
    return rng.standard_normal((rows, columns + 3))[:, :columns]


def definite(rng, n):
    a = block(rng, n, n)
    a[:] = a @ a.T + np.eye(n)
    return a


@pytest.mark.parametrize("form", range(8))
@pytest.mark.parametrize(
    "shape", [*LOOPED_SHAPES, *TWO_COLUMNS, (8, 8, 9), (64, 64, 64), (130, 70, 65)]
)
def test_matrix_products(form, shape):
    rng = np.random.default_rng(form)
    rows, columns, depth = shape
    left, right = form & LEFT_TRANSPOSED, form & RIGHT_TRANSPOSED
    a = block(rng, depth, rows) if left else block(rng, rows, depth)
    b = block(rng, columns, depth) if right else block(rng, depth, columns)
    c = block(rng, rows, columns)
    expected = c - 0.5 * (a.T if left else a) @ (b.T if right else b)
    testing.add_product(form, -0.5, a, b, c)
    wanted = np.triu if form & UPPER else np.asarray
    assert_allclose(wanted(c), wanted(expected), atol=1e-12)


@pytest.mark.parametrize("n", SIZES)
@pytest.mark.parametrize("more_rows", [2, 63])
def test_products_with_a_vector(n, more_rows):
    rng, rows = np.random.default_rng(n), n + more_rows
    a, x, y = block(rng, rows, n), rng.standard_normal(n), np.full(rows, np.nan)
    testing.multiply(a, x, y, False)
    assert_allclose(y, a @ x, atol=1e-12)
    expected = x + a.T @ y
    testing.multiply(a, y, x, True)
    assert_allclose(x, expected, atol=1e-10)


@pytest.mark.parametrize("n", SIZES)
def test_cholesky_and_its_solves_read_the_upper_triangle_only(n):
    rng = np.random.default_rng(n)
    a, x = definite(rng, n), rng.standard_normal(n)
    root, solution = np.linalg.cholesky(a).T, np.linalg.solve(a, x)
    a[np.tril_indices(n, -1)] = np.nan
    assert testing.cholesky(a) == 0
    assert_allclose(np.triu(a), root, atol=1e-10)
    testing.solve(a, x, True)
    testing.solve(a, x, False)
    assert_allclose(x, solution, atol=1e-10)


@pytest.mark.parametrize("n", [5, 10, 11, 40, 100])
def test_a_row_without_a_positive_pivot_is_left_out(n):
    rng = np.random.default_rng(n)
    a, x = definite(rng, n), rng.standard_normal(n)
    a[3, 3] = 0
    kept, solution = np.arange(n) != 3, np.zeros(n)
    solution[kept] = np.linalg.solve(a[np.ix_(kept, kept)], x[kept])
    assert testing.cholesky(a) == 1
    testing.solve(a, x, True)
    testing.solve(a, x, False)
    assert_allclose(x, solution, atol=1e-10)
