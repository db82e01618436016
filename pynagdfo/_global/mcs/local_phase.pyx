"""Local searches: from which points they start, and what becomes of their results."""

cimport cython
from libc.math cimport INFINITY

from pynagdfo._global.evaluations cimport Evaluations
from pynagdfo._global.mcs.basket cimport DISCARDED, Basket
from pynagdfo._global.mcs.boxes cimport NONE
from pynagdfo._global.refine.classic_search cimport ClassicSearch
from pynagdfo._global.refine.convergence cimport CHECK_NUMBER, ConvergenceCheck
from pynagdfo._global.refine.descent cimport MERGED
from pynagdfo._global.refine.secant_search cimport SecantSearch

from contextlib import suppress

from pynagdfo._global.settings import Mechanism


@cython.final
cdef class LocalPhase:
    """Runs one search at a time. Several may share a basket and a check."""

    def __init__(
        self, Evaluations problem, Basket basket, ConvergenceCheck check, settings, int place=0
    ):
        self.problem, self.basket, self.check = problem, basket, check
        self.number = CHECK_NUMBER + 1 + place
        self.searching = settings.local_searches
        self.may_search_wide = Mechanism.COORDINATE_SEARCH not in settings.disabled
        if self.searching:
            method = ClassicSearch if settings.classic_local_search else SecantSearch
            self.descent = method(problem, basket, settings)

    cdef int treat(self, int candidate) except -1 nogil:
        if not self.searching:
            return self.basket.append(candidate)
        self.basket.starts += 1
        cdef int start = self.basket.screen(candidate)
        if start != DISCARDED:
            self.descend(start, self.may_search_wide and self.basket.size == 0, False)
        return 0

    cdef int search_from(self, int point, bint persistent) except -2 nogil:
        if self.problem.values[point] == INFINITY:
            return NONE
        self.basket.starts += 1
        return self.descend(point, False, persistent)

    cdef int polish_best(self) except -1 nogil:
        if self.problem.best != self.check.polished:
            self.search_from(self.problem.best, False)
        return 0

    cdef int descend(self, int start, bint wide, bint persistent) except -1 nogil:
        self.busy, self.problem.searcher = True, self.number
        cdef int point = self.descent.descend(start, wide, persistent)
        if self.descent.ending == MERGED:
            point = DISCARDED
        self.busy, self.problem.searcher = False, 0
        if self.problem.best == point or self.problem.best == start:
            self.check.polished = self.problem.best
        if point == DISCARDED:
            return self.descent.neighbour
        if point == self.problem.best:
            with gil:
                self.descent = self.check.exchange(self.descent)
        self.basket.admit(point)
        return point

    cdef int close(self) except -1:
        if self.searching and self.problem.best != NONE:
            with suppress(MemoryError):
                self.basket.adopt(self.problem.best)
        return 0
