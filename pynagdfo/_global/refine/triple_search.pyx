"""Quadratic models from three values of each coordinate: coordinate search and triple search."""

cimport cython
from libc.math cimport fabs, isfinite

from pynagdfo._global.evaluations cimport Evaluations
from pynagdfo._global.refine.line_search cimport AXIS_SAMPLE, LineSearch
from pynagdfo._global.scalars cimport Parabola, is_sound, parabola
from pynagdfo._global.scales cimport difference_step, magnitude

import numpy as np


@cython.final
cdef class TripleSearch:
    def __init__(self, Evaluations problem, LineSearch line):
        self.problem, self.line = problem, line
        self.units, self.gradient, self.trial = np.zeros((3, problem.n))
        self.hessian = np.zeros((problem.n, problem.n))
        self.axis_points = np.empty((problem.n, 2), np.intc)
        self.abscissae = np.empty((problem.n, 2))
        self.cross_points = np.empty((problem.n, problem.n), np.intc)

    cdef int search_coordinates(self, int start) except -1 nogil:
        cdef int i
        self.centre = self.best = start
        for i in range(self.problem.n):
            self.units[i] = magnitude(self.problem, start, i)
            self.search_axis(i)
            self.fit_axis(i)
            self.request_crosses(i)
            self.problem.flush()
            self.fit_crosses(i)
            self.move_to_best(i + 1)
        return 0

    cdef int search_axis(self, int i) except -1 nogil:
        """Chooses the two axis points of a coordinate from a line search along it."""
        cdef double step = self.inward_step(i)
        cdef int k, side, found
        if not self.is_at_bound(i):
            self.line.start_along(self.centre, i)
            self.line.search(1, AXIS_SAMPLE)
        elif not self.leave_bound(i):
            self.line.add(2 * step)
        cdef int best = self.line.best
        self.axis_points[i, 0] = self.axis_points[i, 1] = self.line.points[best]
        if i == 0:  # no earlier fit depends on the centre
            self.centre = self.best = self.line.points[best]
        found = self.line.points[best] != self.centre
        # The entries nearest the best one, beginning on its side away from the origin.
        side = -1 if self.line.steps[best] < 0 else 1
        for k in range(2, 2 * self.line.size):
            k = best + (k // 2) * (-side if k % 2 else side)
            if found == 2 or not 0 <= k < self.line.size or self.line.points[k] == self.centre:
                continue
            if fabs(self.line.steps[k] - self.line.steps[best]) > 0.5 * fabs(step):
                self.axis_points[i, found] = self.line.points[k]
                found += 1
        return 0

    cdef int refit(self, bint full) except -1 nogil:
        cdef double x, step
        cdef int i, k, n = self.problem.n
        self.best = self.centre
        for i in range(n):
            x = self.problem.points[self.centre, i]
            step = 0 if self.is_at_bound(i) else difference_step(self.problem, self.centre, i)
            self.axis_points[i, 0] = self.problem.request_moved(self.centre, i, x - step)
            self.axis_points[i, 1] = self.problem.request_moved(self.centre, i, x + step)
        self.problem.flush()
        for i in range(n):
            self.fit_axis(i)
            if full:
                self.request_crosses(i)
            elif self.is_at_bound(i):
                for k in range(n):
                    self.hessian[i, k] = self.hessian[k, i] = 0
        if full:
            self.problem.flush()
            for i in range(n):
                self.fit_crosses(i)
        self.move_to_best(n)
        return 0

    cdef void fit_axis(self, int i) noexcept nogil:
        cdef int first = self.axis_points[i, 0], second = self.axis_points[i, 1]
        if self.problem.values[second] < self.problem.values[first]:
            first, second = second, first
        if self.problem.values[first] < self.problem.values[self.best]:
            self.best = first
        self.abscissae[i, 0] = self.problem.points[first, i]
        self.abscissae[i, 1] = self.problem.points[second, i]
        cdef double step = self.offset(i, self.abscissae[i, 0])
        cdef double rise = self.problem.values[first] - self.problem.values[self.centre]
        cdef Parabola curve = parabola(
            step, rise,
            self.offset(i, self.abscissae[i, 1]),
            self.problem.values[second] - self.problem.values[self.centre],
        )
        if not is_sound(curve):  # beside a failed point only a descent away from it is trusted
            curve = Parabola(rise / step if rise < 0 and isfinite(rise / step) else 0, 0)
        self.gradient[i], self.hessian[i, i] = curve.slope, 2 * curve.curvature

    cdef int request_crosses(self, int i) except -1 nogil:
        """For each earlier coordinate, the point that moves in both, the way the model prefers."""
        cdef double first, second, rise, x
        cdef int k
        self.problem.copy(self.centre, &self.trial[0])
        self.trial[i] = self.abscissae[i, 0]
        for k in range(i):
            x, first, second = self.trial[k], self.abscissae[k, 0], self.abscissae[k, 1]
            rise = self.along_axis(k, self.offset(k, second))
            self.trial[k] = second if rise < self.along_axis(k, self.offset(k, first)) else first
            self.cross_points[i, k] = self.problem.request(&self.trial[0])
            self.trial[k] = x
        return 0

    cdef void fit_crosses(self, int i) noexcept nogil:
        cdef double step_i, step_k, term
        cdef int k, point
        for k in range(i):
            point = self.cross_points[i, k]
            step_i = self.offset(i, self.problem.points[point, i])
            step_k = self.offset(k, self.problem.points[point, k])
            term = self.problem.values[point] - self.problem.values[self.centre]
            term -= self.along_axis(i, step_i) + self.along_axis(k, step_k)
            term /= step_i * step_k
            self.hessian[i, k] = self.hessian[k, i] = term if isfinite(term) else 0
            if self.problem.values[point] < self.problem.values[self.best]:
                self.best = point

    cdef void move_to_best(self, int count) noexcept nogil:
        """Carries the model of the first `count` coordinates over to the best point seen."""
        cdef double step, x
        cdef int i, k
        for i in range(count):
            x = self.problem.points[self.best, i]
            step = self.offset(i, x)
            if step != 0:
                for k in range(count):
                    self.gradient[k] += self.hessian[i, k] * step
                k = 0 if self.abscissae[i, 0] == x else 1
                self.abscissae[i, k] = self.problem.points[self.centre, i]
        self.centre = self.best

    cdef bint leave_bound(self, int i) except -1 nogil:
        self.line.start_along(self.centre, i)
        self.line.add(self.inward_step(i))
        if self.line.points[self.line.best] == self.centre:
            return False
        self.line.search(1, AXIS_SAMPLE)
        return True

    cdef inline bint is_at_bound(self, int i) noexcept nogil:
        cdef double x = self.problem.points[self.centre, i]
        return not self.problem.lower[i] < x < self.problem.upper[i]

    cdef inline double inward_step(self, int i) noexcept nogil:
        cdef double step = difference_step(self.problem, self.centre, i)
        return -step if self.problem.points[self.centre, i] == self.problem.upper[i] else step

    cdef inline double offset(self, int i, double abscissa) noexcept nogil:
        return (abscissa - self.problem.points[self.centre, i]) / self.units[i]

    cdef inline double along_axis(self, int i, double step) noexcept nogil:
        return step * (self.gradient[i] + 0.5 * self.hessian[i, i] * step)
