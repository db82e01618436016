"""Directions that are conjugate under a Hessian B, from its factorization (G6)."""

cimport cython
from libc.float cimport DBL_EPSILON
from libc.math cimport fabs

from pynagdfo._core.signals cimport poll_signals

import numpy as np

cdef enum:
    SLOW_ROW = 100  # from this length on, the work for a row dwarfs a look for Ctrl-C

cdef double LEAST_PIVOT = 1e3 * DBL_EPSILON  # as a share of its diagonal entry; less is rounding


@cython.final
cdef class ConjugateAxes:
    def __init__(self, int n):
        self.n, self.pinned, self.order = n, np.zeros(n, np.uint8), np.empty(n, np.intc)
        self.factor, self.axes = np.zeros((2, n, n))
        self.scaled = np.empty(n)

    cdef int factorize(self, double* hessian) except -1 nogil:
        """A pinned variable's axis is conjugate to those of the free ones only."""
        cdef double* scaled = &self.scaled[0]
        cdef double* row
        cdef double* axis
        cdef double* entries
        cdef const double* earlier
        cdef double total
        cdef int i, j, k, free = self.sort_variables()
        for i in range(self.n):
            if i >= SLOW_ROW:
                poll_signals(&self.next_poll)
            row, axis = &self.factor[i, 0], &self.axes[i, 0]
            entries = hessian + self.order[i] * self.n
            row[i], axis[i] = entries[self.order[i]], 1
            for j in range(i):
                row[j] = axis[j] = 0
                if j >= free:
                    continue
                total, earlier = entries[self.order[j]], &self.factor[j, 0]
                for k in range(j):
                    total -= scaled[k] * earlier[k]
                scaled[j], row[j] = total, total / earlier[j]
                row[i] -= total * row[j]
                total, earlier = row[j], &self.axes[j, 0]
                for k in range(j + 1):
                    axis[k] -= total * earlier[k]
            total = LEAST_PIVOT * entries[self.order[i]]
            if row[i] < total:
                entries[self.order[i]] += total - row[i]
                row[i] = total
        assert self.is_conjugate(hessian, free)
        return 0

    cdef int sort_variables(self) noexcept nogil:
        """Fills `order`, and returns the number of free variables."""
        cdef int i, free = 0, place
        for i in range(self.n):
            if not self.pinned[i]:
                self.order[free] = i
                free += 1
        place = free
        for i in range(self.n):
            if self.pinned[i]:
                self.order[place] = i
                place += 1
        return free

    cdef void combine(self, const double* slopes, double* vector) noexcept nogil:
        cdef double total
        cdef int j, k
        for k in range(self.n):
            total = slopes[k]
            for j in range(k):
                total += self.factor[k, j] * slopes[j]
            vector[self.order[k]] = total

    cdef double conditioning(self, const double* hessian) noexcept nogil:
        cdef double least = 1
        cdef int k
        for k in range(self.n):
            least = min(least, self.factor[k, k] / hessian[self.order[k] * (self.n + 1)])
        return least

    cdef bint is_conjugate(self, const double* hessian, int free) noexcept nogil:
        """For assertions: B times the last axis has no part in the free places before it."""
        cdef double term, total, size
        cdef int i, j, last = self.n - 1
        for i in range(min(free, last)):
            total = size = 0
            for j in range(self.n):
                term = hessian[self.order[i] * self.n + self.order[j]] * self.axes[last, j]
                total, size = total + term, size + fabs(term)
            if fabs(total) > 1e-3 * size + 1e-300 and self.conditioning(hessian) > 1e-6:
                return False
        return True
