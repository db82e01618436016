"""What happens at the end of a sweep to the boxes that have reached the highest level."""

cimport cython
from libc.math cimport INFINITY

from pynagdfo._mcs.basket cimport DISCARDED, Basket
from pynagdfo._mcs.boxes cimport NONE
from pynagdfo._mcs.classic_search cimport ClassicSearch
from pynagdfo._mcs.gate cimport Gate

import numpy as np

from pynagdfo._mcs.storage import MAX_ROWS


@cython.final
cdef class LocalPhase:
    def __init__(self, Gate gate, settings):
        self.gate, self.searching = gate, settings.local_searches
        self.basket = Basket(gate, MAX_ROWS)
        self.treated = np.zeros(0, np.uint8)
        self.search_began = NONE
        if self.searching:
            self.classic = ClassicSearch(gate, settings)

    cdef int treat(self, int* candidates, int count) except -1 nogil:
        cdef int k, point, place, fresh = 0
        for k in range(count):
            point = candidates[k]
            if self.gate.values[point] == INFINITY or not self.is_new(point):
                continue
            place = fresh
            while place > 0 and self.gate.values[candidates[place - 1]] > self.gate.values[point]:
                candidates[place] = candidates[place - 1]
                place -= 1
            candidates[place] = point
            fresh += 1
        for k in range(fresh):
            if self.searching:
                self.starts += 1
                point = self.basket.screen(candidates[k])
                if point != DISCARDED:
                    self.search_from(point)
            else:
                self.basket.append(candidates[k])
        return 0

    cdef int search_from(self, int point) except -1 nogil:
        self.search_began = self.gate.calls
        point = self.classic.descend(point, self.initial_value)
        self.calls += self.gate.calls - self.search_began
        self.search_began = NONE
        return self.basket.admit(point)

    cdef int close(self) except -1 nogil:
        if self.search_began != NONE:
            self.calls += self.gate.calls - self.search_began
            if self.gate.best >= self.search_began:
                self.basket.append(self.gate.best)
        return 0

    cdef bint is_new(self, int point) except -1 nogil:
        if point >= self.treated.shape[0]:
            with gil:
                self.grow()
        cdef bint new = not self.treated[point]
        self.treated[point] = True
        return new

    cdef int grow(self) except -1:
        treated = np.zeros(self.gate.values.shape[0], np.uint8)
        treated[:self.treated.shape[0]] = self.treated.base
        self.treated = treated
        return 0
