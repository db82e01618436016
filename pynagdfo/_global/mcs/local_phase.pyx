"""Local searches: from which points they start, and what becomes of their results."""

cimport cython
from libc.math cimport INFINITY

from pynagdfo._global.mcs.basket cimport DISCARDED, Basket
from pynagdfo._global.mcs.boxes cimport NONE
from pynagdfo._global.refine.classic_search cimport ClassicSearch
from pynagdfo._global.evaluations cimport Evaluations
from pynagdfo._global.refine.secant_search cimport SecantSearch

from contextlib import suppress

import numpy as np


@cython.final
cdef class LocalPhase:
    def __init__(self, Evaluations problem, settings):
        self.problem, self.searching = problem, settings.local_searches
        self.is_classic = settings.classic_local_search
        self.basket = Basket(problem, self.is_classic)
        self.treated = np.zeros(0, np.uint8)
        self.search_began = self.polished = NONE
        if self.searching and self.is_classic:
            self.classic = ClassicSearch(problem, settings)
        elif self.searching:
            self.secant = SecantSearch(problem, self.basket, settings)

    cdef int treat(self, int* candidates, int count) except -1 nogil:
        """Takes the basepoints of the boxes that have reached the highest level, best first."""
        cdef int k, point, place, fresh = 0
        cdef double value
        for k in range(count):
            point = candidates[k]
            if self.problem.values[point] == INFINITY or not self.is_new(point):
                continue
            place, value = fresh, self.problem.values[point]
            while place > 0 and self.problem.values[candidates[place - 1]] > value:
                candidates[place] = candidates[place - 1]
                place -= 1
            candidates[place] = point
            fresh += 1
        for k in range(fresh):
            if not self.searching:
                self.basket.append(candidates[k])
                continue
            self.starts += 1
            point = self.basket.screen(candidates[k])
            if point != DISCARDED:
                self.descend(point)
        return 0

    cdef int search_from(self, int point) except -1 nogil:
        if self.problem.values[point] < INFINITY:
            self.starts += 1
            self.descend(point)
        return 0

    cdef int polish_best(self) except -1 nogil:
        return self.search_from(self.problem.best) if self.problem.best != self.polished else 0

    cdef int descend(self, int point) except -1 nogil:
        cdef int start = point
        self.search_began, self.calls_before = self.problem.known, self.problem.calls
        if self.is_classic:
            point = self.classic.descend(start, self.initial_value)
        else:
            point = self.secant.descend(start, self.initial_value)
        if self.problem.best >= self.search_began:  # it may be a point of the last differences
            point = self.problem.best
        self.calls += self.problem.calls - self.calls_before
        self.search_began = NONE
        cdef int best = self.problem.best
        if point != DISCARDED:
            self.basket.admit(point)
        if best == point or best == start:
            self.polished = best
        return 0

    cdef int close(self) except -1:
        if self.search_began != NONE:
            self.calls += self.problem.calls - self.calls_before
        if self.searching and self.problem.best != self.polished:
            with suppress(MemoryError):
                self.basket.adopt(self.problem.best)
        return 0

    cdef bint is_new(self, int point) except -1 nogil:
        if point >= self.treated.shape[0]:
            with gil:
                self.grow()
        cdef bint new = not self.treated[point]
        self.treated[point] = True
        return new

    cdef int grow(self) except -1:
        treated = np.zeros(self.problem.values.shape[0], np.uint8)
        treated[:self.treated.shape[0]] = self.treated.base
        self.treated = treated
        return 0
