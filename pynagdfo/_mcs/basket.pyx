"""The shopping basket: one point for each valley found so far."""

cimport cython
from libc.float cimport DBL_MAX
from libc.math cimport INFINITY, fabs
from libc.string cimport memset

from pynagdfo._mcs.boxes cimport NONE
from pynagdfo._mcs.gate cimport Gate
from pynagdfo._mcs.scales cimport is_bounded, width

import numpy as np

from pynagdfo._mcs.storage import MAX_ROWS, enlarged

cdef enum:
    FIRST_CAPACITY = 64
    NEAREST_FEW = 2

# Shares of each coordinate's scale. Between points this close, only rounding could make a ridge.
cdef double SAME_POINT = 1e-6
cdef double SAME_VALLEY = 1e-3  # a guess, for when no call is left to test it


@cython.final
cdef class Basket:
    def __init__(self, Gate gate, bint classic):
        """The documented basket tests all entries; ours the nearest few, in a box scaled to 1."""
        cdef int i
        self.gate, self.comparisons = gate, MAX_ROWS if classic else NEAREST_FEW
        self.points = np.empty(FIRST_CAPACITY, np.intc)
        self.places = np.empty((gate.n, FIRST_CAPACITY))
        self.distances = np.empty(FIRST_CAPACITY)
        self.metric, self.trial = np.ones((2, gate.n))
        for i in range(gate.n):
            if not classic and is_bounded(gate, i):
                self.metric[i] = min(1 / width(gate, i), DBL_MAX)

    cdef int screen(self, int point) except -1 nogil:
        cdef int entry, known, near, far
        cdef double near_value, far_value
        self.measure_from(point)
        for _ in range(self.comparisons):
            entry = self.take_nearest(self.gate.values[point])
            if entry == NONE:
                break
            known = self.points[entry]
            near = self.between(point, known, 1)
            near_value = self.gate.values[near]
            if near_value > self.gate.values[point]:  # uphill
                continue
            far = self.between(point, known, 2)
            far_value = self.gate.values[far]
            if far_value > max(near_value, self.gate.values[known]):  # a ridge
                point = better(self.gate, point, near)
            elif min(near_value, far_value) < self.gate.values[known]:  # a dip
                point = better(self.gate, far, near)
            else:
                return DISCARDED
        return point

    cdef int admit(self, int point) except -1 nogil:
        cdef int entry, known, near, far
        self.measure_from(point)
        for _ in range(self.comparisons):
            entry = self.take_nearest(INFINITY)
            if entry == NONE:
                break
            known = self.points[entry]
            if not is_near(self.gate, point, known, SAME_POINT):
                near = self.between(point, known, 1)
                if self.gate.values[near] > max(self.gate.values[point], self.gate.values[known]):
                    continue
                far = self.between(point, known, 2)
                if self.gate.values[far] > max(self.gate.values[near], self.gate.values[known]):
                    continue
                point = better(self.gate, point, better(self.gate, near, far))
            self.store(entry, better(self.gate, known, point))
            return 0
        return self.append(point)

    cdef int adopt(self, int point) except -1 nogil:
        self.measure_from(point)
        cdef int entry = self.take_nearest(INFINITY)
        if entry == NONE or not is_near(self.gate, point, self.points[entry], SAME_VALLEY):
            return self.append(point)
        self.store(entry, point)
        return 0

    cdef int append(self, int point) except -1 nogil:
        if self.size == self.points.shape[0]:
            with gil:
                self.grow()
        self.store(self.size, point)
        self.size += 1
        return 0

    cdef void store(self, int entry, int point) noexcept nogil:
        cdef int i
        self.points[entry] = point
        self.replacements += entry < self.size
        for i in range(self.gate.n):
            self.places[i, entry] = self.metric[i] * self.gate.points[point, i]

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
        for i in range(self.gate.n):
            x, row = self.metric[i] * self.gate.points[point, i], &self.places[i, 0]
            for entry in range(size):
                distances[entry] += (row[entry] - x) * (row[entry] - x)

    cdef int take_nearest(self, double ceiling) noexcept nogil:
        cdef int entry, nearest = NONE
        cdef double least = INFINITY
        for entry in range(self.size):
            if self.distances[entry] < least and self.gate.values[self.points[entry]] <= ceiling:
                nearest, least = entry, self.distances[entry]
        if nearest != NONE:
            self.distances[nearest] = INFINITY
        return nearest

    cdef int between(self, int point, int other, int thirds) except -1 nogil:
        cdef double x
        cdef int i
        for i in range(self.gate.n):
            x = self.gate.points[point, i]
            self.trial[i] = x + thirds * (self.gate.points[other, i] - x) / 3
        return self.gate.evaluate(&self.trial[0])


cdef inline int better(Gate gate, int first, int second) noexcept nogil:
    return second if gate.values[second] < gate.values[first] else first


cdef bint is_near(Gate gate, int first, int second, double tolerance) noexcept nogil:
    cdef double x
    cdef int i
    for i in range(gate.n):
        x = gate.points[first, i]
        if fabs(gate.points[second, i] - x) > tolerance * min(width(gate, i), 1 + fabs(x)):
            return False
    return True
