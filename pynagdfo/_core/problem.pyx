"""What both solvers keep of a problem: the bounds, the fixed variables, the sign, the best pair."""

from libc.float cimport DBL_MAX
from libc.math cimport INFINITY, NAN

import numpy as np


cdef class Problem:
    """Base class of each solver's `Evaluations`. No coordinate will exceed `largest` in size."""

    def __init__(
        self,
        const double[::1] start,
        const double[::1] lower,
        const double[::1] upper,
        bint maximize,
        double largest=DBL_MAX,
        polytope=None,
    ):
        cdef Py_ssize_t i, n = 0, length = start.shape[0]
        cdef double[:, ::1] storage = np.zeros((3, length))
        if not length == lower.shape[0] == upper.shape[0]:
            raise ValueError("the start and the bounds must have the same length")
        self.free, self.incumbent = np.zeros(length, np.intp), storage[0]
        self.polytope = polytope
        if polytope is not None:
            start = self.anchor = polytope.start
            self.dependent, self.dependence = polytope.dependent, polytope.dependence
            self.dependents = self.dependent.shape[0]
        for i in range(length):
            self.incumbent[i] = min(max(start[i], lower[i]), upper[i])
            if lower[i] < upper[i] and not (self.dependents and i in polytope.dependent):
                self.free[n] = i
                storage[1, n], storage[2, n] = max(lower[i], -largest), min(upper[i], largest)
                n += 1
        self.n, self.length, self.lower, self.upper = n, length, storage[1, :n], storage[2, :n]
        self.sign = -1 if maximize else 1
        self.incumbent_value, self.least = NAN, INFINITY

    @property
    def best_x(self):
        """A copy of the best point."""
        return np.array(self.incumbent)

    cdef void complete(self, const double* x, double* point) noexcept nogil:
        cdef Py_ssize_t i, k, n = self.n
        cdef const double* row
        cdef double total
        cdef bint moved = False
        for i in range(n):
            moved |= x[i] != self.anchor[self.free[i]]
        for k in range(self.dependents):
            row = &self.dependence[k, 0]
            total = row[n]
            for i in range(n):
                total += row[i] * x[i]
            total = min(total, row[n + 2]) if total >= row[n + 1] else row[n + 1]
            point[self.dependent[k]] = total if moved else self.anchor[self.dependent[k]]
