"""A quadratic fitted by least squares, which shows the bowl beneath ripples or steps."""

cimport cython
from libc.math cimport INFINITY, sqrt

from pynagdfo._core.blas cimport (
    LEFT_TRANSPOSED, UPPER, add_product, cholesky, dot, fill, scale, solve, solve_transposed,
)
from pynagdfo._core.loops cimport Matrix, matrix

import numpy as np

cdef double LEAST_SHIFT = 1e-3  # of the Hessian; it is quadrupled until that is positive definite


@cython.final
cdef class Surrogate:
    def __init__(self, int n, int rows):
        self.n, self.terms = n, (n + 1) * (n + 2) // 2
        self.design = np.empty((rows, self.terms + 1))
        self.normal = np.empty((self.terms + 1, self.terms + 1))
        self.coefficients, self.hessian = np.empty(self.terms), np.empty((n, n))
        self.step = np.empty(n)

    cdef void add(self, const double* x, double height, double weight) noexcept nogil:
        cdef double* row = &self.design[self.size, 0]
        cdef int i, k = self.n + 1
        row[0], row[self.terms] = weight, weight * height
        scale(self.n, weight, x, row + 1)
        for i in range(self.n):
            scale(i + 1, weight * x[i], x, row + k)
            k += i + 1
        self.size += 1

    cdef bint fit(self) except -1 nogil:
        cdef int i, j, k = self.n + 1, width = self.terms + 1
        cdef Matrix design = matrix(&self.design[0, 0], self.size, width, width)
        cdef Matrix normal = matrix(&self.normal[0, 0], width, width, width)
        self.size = 0
        fill(width * width, 0, normal.data)
        add_product(LEFT_TRANSPOSED + UPPER, 1, design, design, normal)
        normal.rows = normal.columns = self.terms
        for i in range(self.terms):
            self.coefficients[i] = self.normal[i, self.terms]
        cholesky(normal)
        solve_transposed(normal, &self.coefficients[0])
        solve(normal, &self.coefficients[0])
        for i in range(self.n):
            for j in range(i + 1):
                self.hessian[i, j] = self.hessian[j, i] = (1 + (i == j)) * self.coefficients[k + j]
            k += i + 1
        cdef double* hessian = &self.hessian[0, 0]
        cdef double unit = sqrt(dot(self.n * self.n, hessian, hessian) / self.n)
        if not 0 < unit < INFINITY:
            return False
        scale(self.n * self.n, 1 / unit, hessian, hessian)
        scale(self.n, -1 / unit, &self.coefficients[1], &self.step[0])
        self.find_step()
        return True

    cdef int find_step(self) except -1 nogil:
        cdef Matrix root = matrix(&self.normal[0, 0], self.n, self.n, self.terms + 1)
        cdef double shift = LEAST_SHIFT
        cdef int i, j
        while True:
            for i in range(self.n):
                for j in range(i, self.n):
                    self.normal[i, j] = self.hessian[i, j] + shift * (i == j)
            if cholesky(root) == 0 or shift > self.n:
                break
            shift *= 4
        solve_transposed(root, &self.step[0])
        solve(root, &self.step[0])
        return 0
