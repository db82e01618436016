"""The shopping basket: one point for each valley found so far."""

cimport cython
from libc.float cimport DBL_MAX
from libc.math cimport INFINITY

from pynagdfo._mcs.boxes cimport NONE
from pynagdfo._mcs.gate cimport Gate

import numpy as np

from pynagdfo._mcs.storage import enlarged

cdef enum:
    FIRST_CAPACITY = 64


@cython.final
cdef class Basket:
    def __init__(self, Gate gate, int comparisons):
        self.gate, self.comparisons = gate, comparisons
        self.points = np.empty(FIRST_CAPACITY, np.intc)
        self.distances = np.empty(FIRST_CAPACITY)
        self.trial = np.empty(gate.n)

    cdef int screen(self, int point) except -1 nogil:
        cdef int entry, known, near, far, compared = 0
        cdef double near_value, far_value, known_value
        self.measure_from(point)
        while compared < self.comparisons:
            entry = self.take_nearest()
            if entry == NONE:
                break
            known = self.points[entry]
            known_value = self.gate.values[known]
            if known_value > self.gate.values[point]:
                continue
            compared += 1
            near = self.between(point, known, 1)
            near_value = self.gate.values[near]
            if near_value > self.gate.values[point]:  # uphill
                continue
            far = self.between(point, known, 2)
            far_value = self.gate.values[far]
            if far_value > max(near_value, known_value):  # a ridge
                if near_value < self.gate.values[point]:
                    point = near
            elif min(near_value, far_value) < known_value:  # a dip
                point = near if near_value < far_value else far
            else:
                return DISCARDED
        return point

    cdef int admit(self, int point) except -1 nogil:
        cdef int entry, known, near, far
        self.measure_from(point)
        for _ in range(min(self.comparisons, self.size)):
            entry = self.take_nearest()
            known = self.points[entry]
            near = self.between(point, known, 1)
            if self.gate.values[near] > max(self.gate.values[point], self.gate.values[known]):
                continue
            far = self.between(point, known, 2)
            if self.gate.values[far] > max(self.gate.values[near], self.gate.values[known]):
                continue
            self.points[entry] = better(self.gate, better(self.gate, known, point), better(self.gate, near, far))
            return 0
        return self.append(point)

    cdef int append(self, int point) except -1 nogil:
        if self.size == self.points.shape[0]:
            with gil:
                self.grow()
        self.points[self.size] = point
        self.size += 1
        return 0

    cdef int grow(self) except -1:
        self.distances = enlarged(self.distances.base, self.size + 1)
        self.points = enlarged(self.points.base, self.size + 1)
        return 0

    cdef void measure_from(self, int point) noexcept nogil:
        cdef double total, difference
        cdef int entry, i
        for entry in range(self.size):
            total = 0
            for i in range(self.gate.n):
                difference = self.gate.points[self.points[entry], i] - self.gate.points[point, i]
                total += difference * difference
            self.distances[entry] = min(total, DBL_MAX)

    cdef int take_nearest(self) noexcept nogil:
        cdef int entry, nearest = NONE
        cdef double least = INFINITY
        for entry in range(self.size):
            if self.distances[entry] < least:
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
