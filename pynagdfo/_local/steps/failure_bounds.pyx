"""Bounds that the user has not given, inferred from where evaluations fail.

Most limits of a model's validity concern one variable each, and several may meet in a corner,
which one plane cannot follow.
"""

cimport cython
from libc.math cimport INFINITY, sqrt

import numpy as np

cdef double ADVANCE = 0.3  # of the gap between the good points and the failed ones


@cython.final
cdef class FailureBounds:
    def __init__(self, Model model):
        cdef double[:, ::1] storage = np.zeros((4, model.n))
        self.model, self.extremes, self.bounds = model, storage[:2], storage[2:]

    cdef bint place(self, double[:, ::1] points, Py_ssize_t rows) noexcept nogil:
        """Add the bound that explains the most failures, until none is left. Marks those by 0."""
        cdef Py_ssize_t i, k, best = 0, n = self.model.n
        cdef int side, best_side = 0
        cdef double score, top, gap, best_gap = 0
        for i in range(n):
            self.bounds[0, i], self.bounds[1, i] = self.model.lower[i], self.model.upper[i]
            self.extremes[0, i], self.extremes[1, i] = -self.model.centre[i], self.model.centre[i]
            for k in range(rows):
                if points[k, n] < 0:
                    self.extremes[0, i] = max(self.extremes[0, i], -points[k, i])
                    self.extremes[1, i] = max(self.extremes[1, i], points[k, i])
        while True:
            top = 0
            for i in range(n):
                for side in range(2):
                    score = self.cover(points, rows, i, side, &gap)
                    if score > top:
                        top, best, best_side, best_gap = score, i, side, gap
            if top == 0:
                break
            top = self.extremes[best_side, best]
            self.bounds[best_side, best] = (2 * best_side - 1) * (top + ADVANCE * best_gap)
            for k in range(rows):
                if points[k, n] > 0 and (2 * best_side - 1) * points[k, best] > top:
                    points[k, n] = 0
        for k in range(rows):
            if points[k, n] > 0:
                return False
        return True

    cdef double cover(
        self, double[:, ::1] points, Py_ssize_t rows, Py_ssize_t i, int side, double* gap
    ) noexcept nogil:
        """The failures left that lie beyond all good points on that side, and the nearest one's
        distance. The wider gap, against the region's width, breaks a tie."""
        cdef Py_ssize_t k, count = 0, n = self.model.n
        cdef double excess, width = self.model.set.unit * sqrt(self.model.set.metric.inverse[i, i])
        gap[0] = INFINITY
        for k in range(rows):
            excess = (2 * side - 1) * points[k, i] - self.extremes[side, i]
            if points[k, n] > 0 and excess > 0:
                count += 1
                gap[0] = min(gap[0], excess)
        return count + 1 / (1 + width / gap[0]) if count else 0
