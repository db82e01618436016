"""Local searches: from which points they start, and what becomes of their results."""

cimport cython
from libc.math cimport INFINITY

from pynagdfo._global.evaluations cimport Evaluations
from pynagdfo._global.mcs.basket cimport DISCARDED, Basket
from pynagdfo._global.mcs.boxes cimport NONE
from pynagdfo._global.refine.classic_search cimport ClassicSearch
from pynagdfo._global.refine.convergence cimport CHECK_NUMBER, ConvergenceCheck
from pynagdfo._global.refine.descent cimport ABANDONED, CANDIDATE, FIRST, MERGED, NEARBY, Origin
from pynagdfo._global.refine.model_descent cimport ModelDescent

from contextlib import suppress


@cython.final
cdef class LocalPhase:
    """Runs one search at a time. Several may share a basket and a check."""

    def __init__(
        self, Evaluations problem, Basket basket, ConvergenceCheck check, settings, int place=0
    ):
        self.problem, self.basket, self.check = problem, basket, check
        self.number = CHECK_NUMBER + 1 + place
        self.searching = settings.local_searches
        if self.searching:
            classic = settings.classic_local_search and problem.feasibility is None
            method = ClassicSearch if classic else ModelDescent
            self.descent = method(problem, basket, settings)

    cdef int treat(self, int candidate) except -1 nogil:
        if not self.searching:
            return self.basket.append(self.problem.actual(candidate))
        self.basket.starts += 1
        cdef int start = self.basket.screen(candidate)
        if start != DISCARDED:
            self.descend(start, CANDIDATE if self.basket.starts > 1 else FIRST)
        return 0

    cdef int search_from(self, int point, Origin origin) except -2 nogil:
        if self.problem.values[point] == INFINITY:
            return NONE
        self.basket.starts += 1
        return self.descend(point, origin)

    cdef int polish_best(self) except -1 nogil:
        if self.problem.best != self.check.polished:
            self.search_from(self.problem.best, NEARBY)
        return 0

    cdef int descend(self, int start, Origin origin) except -2 nogil:
        self.busy, self.problem.searcher = True, self.number
        start = self.problem.actual(start)
        cdef int point = self.descent.descend(start, origin)
        if self.descent.ending == MERGED:
            point = DISCARDED
        self.busy, self.problem.searcher = False, 0
        if self.problem.best == point or self.problem.best == start:
            self.check.polished = self.problem.best
        if point == DISCARDED:
            return self.descent.neighbour
        if self.problem.values[point] == INFINITY:  # in rounds, a start may have no value yet
            return NONE
        if point == self.problem.best:
            with gil:
                self.descent = self.check.exchange(self.descent)
        self.basket.admit(point)
        if self.descent.ending == ABANDONED and origin != CANDIDATE:
            with gil:
                self.basket.vague.add(point)
        return point

    cdef int close(self) except -1:
        if self.searching and self.problem.best != NONE:
            with suppress(MemoryError):
                self.basket.adopt(self.problem.best)
        return 0
