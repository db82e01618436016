"""The shopping basket: one point for each valley found so far."""

cimport cython
from libc.float cimport DBL_MAX
from libc.math cimport INFINITY, fabs
from libc.string cimport memset

from pynagdfo._global.mcs.boxes cimport NONE
from pynagdfo._global.evaluations cimport Evaluations
from pynagdfo._global.scales cimport is_bounded, width

import numpy as np

from pynagdfo._global.storage import MAX_ROWS, enlarged

cdef enum:
    FIRST_CAPACITY = 64
    NEAREST_FEW = 2

# Shares of each coordinate's scale. Between points this close, only rounding could make a ridge.
cdef double SAME_POINT = 1e-6
cdef double SAME_VALLEY = 1e-3  # a guess, for when no call is left to test it


@cython.final
cdef class Basket:
    def __init__(self, Evaluations problem, bint classic):
        """The documented basket tests all entries; ours the nearest few, in a box scaled to 1."""
        cdef int i
        self.problem, self.comparisons = problem, MAX_ROWS if classic else NEAREST_FEW
        self.points, self.initial_value = np.empty(FIRST_CAPACITY, np.intc), INFINITY
        self.vague = set()
        self.places = np.empty((problem.n, FIRST_CAPACITY))
        self.distances = np.empty(FIRST_CAPACITY)
        self.metric, self.trial = np.ones((2, problem.n))
        for i in range(problem.n):
            if not classic and is_bounded(problem, i):
                self.metric[i] = min(1 / width(problem, i), DBL_MAX)

    cdef int screen(self, int point) except -1 nogil:
        cdef int entry, known, near, far
        cdef double near_value, far_value
        self.measure_from(point)
        cdef int k, following = self.take_nearest(self.problem.values[point])
        for k in range(self.comparisons):
            entry, following = following, self.take_ahead(k, self.problem.values[point])
            if entry == NONE:
                break
            known = self.points[entry]
            if self.problem.values[known] > self.problem.values[point]:
                continue
            if is_near(self.problem, point, known, SAME_POINT):
                return DISCARDED
            near = self.between(point, known, 1)
            near_value = self.problem.values[near]
            if near_value > self.problem.values[point]:  # uphill
                continue
            far = self.between(point, known, 2)
            far_value = self.problem.values[far]
            if far_value > max(near_value, self.problem.values[known]):  # a ridge
                point = better(self.problem, point, near)
            elif min(near_value, far_value) < self.problem.values[known]:  # a dip
                point = better(self.problem, far, near)
            else:
                return DISCARDED
        return point

    cdef int admit(self, int point) except -1 nogil:
        cdef int entry, known, near, far
        self.measure_from(point)
        cdef int k, following = self.take_nearest(INFINITY)
        for k in range(self.comparisons):
            entry, following = following, self.take_ahead(k, INFINITY)
            if entry == NONE:
                break
            known = self.points[entry]
            if not is_near(self.problem, point, known, SAME_POINT):
                near = self.between(point, known, 1)
                if is_ridge(self.problem, point, near, known):
                    continue
                far = self.between(point, known, 2)
                if is_ridge(self.problem, near, far, known):
                    continue
                point = better(self.problem, point, better(self.problem, near, far))
            self.store(entry, better(self.problem, self.points[entry], point))
            return 0
        return self.append(point)

    cdef int adopt(self, int point) except -1 nogil:
        self.measure_from(point)
        cdef int entry = self.take_nearest(INFINITY)
        if entry == NONE or not is_near(self.problem, point, self.points[entry], SAME_VALLEY):
            return self.append(point)
        self.store(entry, better(self.problem, self.points[entry], point))
        return 0

    cdef int replace(self, int old, int point) except -1 nogil:
        cdef int entry
        for entry in range(self.size):
            if self.points[entry] == old:
                self.store(entry, point)
                return 0
        return self.adopt(point)

    cdef int append(self, int point) except -1 nogil:
        if self.size == self.points.shape[0]:
            with gil:
                self.grow()
        assert self.problem.values[point] < INFINITY
        self.store(self.size, point)
        self.size += 1
        return 0

    cdef void store(self, int entry, int point) noexcept nogil:
        cdef int i
        self.points[entry] = point
        self.replacements += entry < self.size
        for i in range(self.problem.n):
            self.places[i, entry] = self.metric[i] * self.problem.points[point, i]

    cdef int grow(self) except -1:
        self.distances = enlarged(self.distances.base, self.size + 1)
        self.places = np.hstack([self.places.base] * 2)
        self.points = enlarged(self.points.base, self.size + 1)
        return 0

    cdef void measure_from(self, int point) noexcept nogil:
        cdef double* distances = &self.distances[0]
        cdef const double* row
        cdef double x
        cdef int entry, i, size = self.size
        memset(distances, 0, size * sizeof(double))
        for i in range(self.problem.n):
            x, row = self.metric[i] * self.problem.points[point, i], &self.places[i, 0]
            for entry in range(size):
                distances[entry] += (row[entry] - x) * (row[entry] - x)

    cdef int take_nearest(self, double ceiling) noexcept nogil:
        cdef int entry, nearest = NONE
        cdef double least = INFINITY
        for entry in range(self.size):
            if self.distances[entry] < least and self.problem.values[self.points[entry]] <= ceiling:
                nearest, least = entry, self.distances[entry]
        if nearest != NONE:
            self.distances[nearest] = INFINITY
        return nearest

    cdef inline int take_ahead(self, int comparison, double ceiling) noexcept nogil:
        """Taken early, since another search may measure during an evaluation."""
        return self.take_nearest(ceiling) if comparison + 1 < self.comparisons else NONE

    cdef int nearest(self, int point) noexcept nogil:
        self.measure_from(point)
        cdef int entry = self.take_nearest(INFINITY)
        return NONE if entry == NONE else self.points[entry]

    cdef double distance(self, int point, int other) noexcept nogil:
        cdef double offset, total = 0
        cdef int i
        for i in range(self.problem.n):
            offset = self.problem.points[point, i] - self.problem.points[other, i]
            total += (self.metric[i] * offset) ** 2
        return total

    cdef int between(self, int point, int other, int thirds) except -1 nogil:
        cdef double x
        cdef int i
        for i in range(self.problem.n):
            x = self.problem.points[point, i]
            self.trial[i] = x + thirds * (self.problem.points[other, i] - x) / 3
        return self.problem.evaluate(&self.trial[0])


cdef inline int better(Evaluations problem, int first, int second) noexcept nogil:
    return second if problem.values[second] < problem.values[first] else first


cdef inline bint is_ridge(Evaluations problem, int first, int middle, int last) noexcept nogil:
    return problem.values[middle] > max(problem.values[first], problem.values[last])


cdef bint is_near(Evaluations problem, int first, int second, double tolerance) noexcept nogil:
    cdef double x
    cdef int i
    for i in range(problem.n):
        x = problem.points[first, i]
        if fabs(problem.points[second, i] - x) > tolerance * min(width(problem, i), 1 + fabs(x)):
            return False
    return True
