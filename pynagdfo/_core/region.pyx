"""The points that keep the bounds and `rows x <= limits`, the latter to rounding."""

cimport cython
from libc.float cimport DBL_EPSILON, DBL_MAX
from libc.math cimport INFINITY, fabs

import numpy as np

from pynagdfo._core.blas cimport dot

cdef double ROUNDING = 4 * DBL_EPSILON  # of the terms of a row
cdef enum:
    MAX_PASSES = 4  # of a projection, each of which mends the rounding of the last


@cython.final
cdef class Region:
    def __init__(self, rows, limits, lower, upper, sizes):
        self.rows, self.limits = np.array(rows, float, order="C"), np.array(limits, float)
        self.lower, self.upper, self.sizes = np.array([lower, upper, sizes], float)
        self.count, self.n = self.limits.shape[0], self.sizes.shape[0]
        if not self.n or np.shape(rows) != (self.count, self.n):
            raise ValueError(f"rows of shape {np.shape(rows)} do not suit the limits and sizes")
        self.program = QuadraticProgram(self.n, self.count)
        np.fill_diagonal(np.asarray(self.program.hessian), 1)
        self.program.low[:] = -INFINITY
        self.program.factorize()

    def nearest(self, point):
        """`project` for Python callers; None if it fails."""
        cdef double[::1] x = np.array(point, float).reshape(self.n)
        return np.asarray(x) if self.project(&x[0]) else None

    cdef double room(self, Py_ssize_t k, const double* x) noexcept nogil:
        cdef Py_ssize_t i
        cdef double room = self.limits[k], terms = fabs(room), term
        for i in range(self.n):
            term = self.rows[k, i] * x[i]
            room, terms = room - term, terms + fabs(term)
        return 0 if fabs(room) <= ROUNDING * terms < INFINITY else room

    cdef bint contains(self, const double* x) noexcept nogil:
        cdef Py_ssize_t k
        for k in range(self.n):
            if not self.lower[k] <= x[k] <= self.upper[k]:
                return False
        for k in range(self.count):
            if not self.room(k, x) >= 0:
                return False
        return True

    cdef bint project(self, double* x) noexcept nogil:
        for _ in range(MAX_PASSES):
            if self.contains(x):
                return True
            self.move_inside(x)
        return self.contains(x)

    cdef void move_inside(self, double* x) noexcept nogil:
        cdef Py_ssize_t i, k, n = self.n
        for i in range(n):
            self.program.low[i] = (self.lower[i] - x[i]) / self.sizes[i]
            self.program.high[i] = (self.upper[i] - x[i]) / self.sizes[i]
        for k in range(self.count):
            self.program.high[n + k] = self.room(k, x)
            for i in range(n):
                self.program.rows[k, i] = self.rows[k, i] * self.sizes[i]
        self.program.minimize()
        for i in range(n):
            x[i] = min(max(x[i] + self.program.x[i] * self.sizes[i], self.lower[i]), self.upper[i])
            if self.program.multipliers[i]:
                x[i] = self.upper[i] if self.program.multipliers[i] > 0 else self.lower[i]

    cdef double reach(self, const double* x, const double* direction) noexcept nogil:
        cdef Py_ssize_t k
        cdef double rate, length = DBL_MAX
        for k in range(self.n):
            if direction[k]:
                rate = direction[k]
                length = min(length, ((self.upper[k] if rate > 0 else self.lower[k]) - x[k]) / rate)
        for k in range(self.count):
            rate = dot(self.n, &self.rows[k, 0], direction)
            if rate > 0:
                length = min(length, self.room(k, x) / rate)
        return max(length, 0)
