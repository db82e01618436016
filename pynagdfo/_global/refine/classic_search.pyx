"""The documented local search: difference models, a trust region, and line searches."""

cimport cython
from libc.float cimport DBL_EPSILON
from libc.math cimport fabs

from pynagdfo._core.problem cimport within_bounds
from pynagdfo._global.mcs.basket cimport Basket
from pynagdfo._global.refine.box_qp cimport BoxQP
from pynagdfo._global.evaluations cimport Evaluations
from pynagdfo._global.refine.descent cimport Descent, Origin
from pynagdfo._global.refine.line_search cimport LineSearch
from pynagdfo._global.scales cimport gradient_size, is_interior, width
from pynagdfo._global.refine.triple_search cimport TripleSearch

import numpy as np

cdef enum:
    STEP_SAMPLE = 15  # entries of the line search along a model step

cdef double ACCURATE = 0.25  # the relative error of a prediction up to which the model is trusted


@cython.final
cdef class ClassicSearch(Descent):
    def __init__(self, Evaluations problem, Basket basket, settings):
        self.problem, self.basket, self.line = problem, basket, LineSearch(problem)
        self.model, self.program = TripleSearch(problem, self.line), BoxQP(problem.n)
        self.limit, self.tolerance = min(settings.local_limit, 2**31 - 1), settings.local_tolerance
        self.radii, self.direction = np.empty((2, problem.n))

    cdef int descend(self, int start, Origin origin) except -1 nogil:
        cdef double distance, before = self.problem.values[start]
        cdef bint stalled, full = False  # the first model is of too wide a reach to end the search
        cdef int i, point, previous, iteration
        self.first_point = self.problem.size
        self.model.search_coordinates(start)
        for i in range(self.problem.n):
            distance = self.problem.points[start, i] - within_bounds(self.problem, i, 0)
            self.radii[i] = 0.25 * min(1 + fabs(distance), width(self.problem, i))
            self.radii[i] /= self.model.units[i]
        self.ratio = 0
        for iteration in range(self.limit):
            previous = self.model.centre
            if not self.take_model_step() and full and self.is_inside():
                break
            point = self.model.centre
            stalled = not self.problem.values[point] < before or gradient_size(
                self.problem, &self.model.gradient[0], &self.model.units[0], point, previous
            ) < self.tolerance * (self.basket.initial_value - before)
            if iteration == self.limit - 1 or (stalled and full and self.is_inside()):
                break
            before = self.problem.values[point]
            if stalled and not self.is_inside() and not self.leave_bounds() and full:
                break
            full = stalled or fabs(self.ratio - 1) > ACCURATE
            self.model.refit(full)
            for i in range(self.problem.n):
                self.radii[i] *= 0.5 if self.ratio < 0.25 else 2 if self.ratio > 0.75 else 1
        point = self.problem.best  # it may be one of the last differences
        self.lowest = point if point >= self.first_point else self.model.centre
        return self.lowest

    cdef bint take_model_step(self) except -1 nogil:
        """Searches the line towards the model's minimizer. False if it promises nothing."""
        cdef double x, unit, value = self.problem.values[self.model.centre]
        cdef int i
        for i in range(self.problem.n):
            x, unit = self.problem.points[self.model.centre, i], self.model.units[i]
            self.program.lower[i] = max(-self.radii[i], (self.problem.lower[i] - x) / unit)
            self.program.upper[i] = min(self.radii[i], (self.problem.upper[i] - x) / unit)
        self.program.minimize(&self.model.gradient[0], &self.model.hessian[0, 0])
        if not self.program.change < -DBL_EPSILON * fabs(value):
            return False
        for i in range(self.problem.n):
            self.direction[i] = self.program.step[i] * self.model.units[i]
        self.line.start(self.model.centre, &self.direction[0])
        if not self.line.add(1):
            return False
        # Once two steps in a row have done as predicted, the rest of the line is not worth a look.
        cdef double ratio = (self.line.values[1] - value) / self.program.change
        if not (fabs(ratio - 1) < ACCURATE and fabs(self.ratio - 1) < ACCURATE):
            self.line.search(1, STEP_SAMPLE)
        self.model.centre = self.line.points[self.line.best]
        self.ratio = (self.line.values[self.line.best] - value) / self.program.change
        return True

    cdef inline bint is_inside(self) noexcept nogil:
        return is_interior(self.problem, self.model.centre)

    cdef bint leave_bounds(self) except -1 nogil:
        cdef int i, before = self.model.centre
        for i in range(self.problem.n):
            if self.model.is_at_bound(i) and self.model.leave_bound(i):
                self.model.centre = self.line.points[self.line.best]
        return self.model.centre != before
