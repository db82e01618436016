"""Exploration between the sweeps, once they have stalled or have shown F to have many valleys."""

cimport cython
from libc.math cimport INFINITY

from pynagdfo._global.mcs.boxes cimport NONE
from pynagdfo._global.explore.evolution cimport Evolution
from pynagdfo._global.evaluations cimport Evaluations
from pynagdfo._global.mcs.local_phase cimport LocalPhase
from pynagdfo._global.explore.sampling cimport Sampler
from pynagdfo._global.scales cimport extent, is_bounded
from pynagdfo._global.explore.scanning cimport Scanner

import numpy as np

from pynagdfo._global.settings import Mechanism

MECHANISMS = Mechanism.SAMPLING, Mechanism.SCANNING, Mechanism.EVOLUTION  # by tactic

cdef enum:
    STALL = 6  # sweeps without gain; at most 3n, so that one round precedes the default stop
    MANY_VALLEYS = 3

# A round may spend this many calls for each variable: a few at first, one more every n rounds.
cdef double FIRST_ALLOWANCE = 2
cdef double FULL_ALLOWANCE = 10
cdef double MATCHING = 2  # and this many for each call that the sweep has made
cdef double FAVOURITE_SHARE = 8  # against 1 for each other tactic
cdef double RUGGED = 1.5  # mean number of dips along a coordinate


@cython.final
cdef class Explorer:
    def __init__(self, Evaluations problem, LocalPhase local, settings):
        self.problem, self.local = problem, local
        self.middle, self.half_width = middle, half_width = np.empty((2, problem.n))
        self.sampler = Sampler(problem, middle, half_width)
        self.scanner = Scanner(problem, middle, half_width)
        self.evolution = Evolution(problem, middle, half_width)
        for tactic, mechanism in enumerate(MECHANISMS):
            self.costs[tactic] = INFINITY if mechanism in settings.disabled else 0

    cdef int explore(self, Py_ssize_t static_sweeps) except -1 nogil:
        cdef int n = self.problem.n
        if self.rounds == 0:
            if static_sweeps < min(<int>STALL, 3 * n) and self.local.basket.size < MANY_VALLEYS:
                return 0
            self.frame(max(self.problem.best, 0))
            self.last_calls = self.problem.known
        self.allowance += min(FIRST_ALLOWANCE * n + self.rounds, FULL_ALLOWANCE * n)
        self.allowance += MATCHING * (self.problem.known - self.last_calls)
        self.rounds += 1
        while self.allowance > 0:
            self.allowance -= self.take_turn()
        # A record is polished only when it has stood for a round, as the next may come soon.
        if self.problem.best == self.last_best:
            self.local.polish_best()
        self.last_calls, self.last_best = self.problem.known, self.problem.best
        return 0

    cdef void frame(self, int point) noexcept nogil:
        """The region is the box, cut down to a neighbourhood of the point where it is infinite."""
        cdef double x, lower, upper
        cdef int i
        for i in range(self.problem.n):
            x = self.problem.points[point, i]
            lower, upper = self.problem.lower[i], self.problem.upper[i]
            if not is_bounded(self.problem, i):
                lower = max(lower, x - extent(self.problem, point, i))
                upper = min(upper, x + extent(self.problem, point, i))
            self.middle[i], self.half_width[i] = 0.5 * (lower + upper), 0.5 * (upper - lower)

    cdef int take_turn(self) except -1 nogil:
        """Runs the tactic that is furthest behind its share, and returns the cost."""
        cdef int k, tactic = SAMPLE, before = self.problem.known
        for k in range(TACTICS if self.problem.best != NONE else 0):
            if self.costs[k] < self.costs[tactic]:
                tactic = k
        if tactic == SAMPLE:
            self.sampler.draw()
            self.follow_outliers()
        elif tactic == SCAN:
            self.scanner.scan()
        elif not self.evolution.advance():
            self.local.search_from(self.evolution.best)
        cdef int cost = self.problem.known - before
        if cost == 0:  # the cache has answered everything
            self.problem.poll()
            cost = self.problem.n
        self.costs[tactic] += cost / (FAVOURITE_SHARE if tactic == self.favourite() else 1)
        return cost

    cdef Tactic favourite(self) noexcept nogil:
        if self.scanner.dips.mean < RUGGED:
            return SAMPLE
        return SCAN if self.scanner.separability.mean > 0.5 else EVOLVE

    cdef int follow_outliers(self) except -1 nogil:
        """Searches from the best outlier that no known valley accounts for."""
        cdef int point = self.sampler.take_outlier()
        while point != NONE and self.is_in_known_valley(point):
            point = self.sampler.take_outlier()
        return self.local.search_from(point) if point != NONE else 0

    cdef bint is_in_known_valley(self, int point) except -1 nogil:
        """Whether F, less the trend, falls from the point towards the nearest known minimum."""
        self.local.basket.measure_from(point)
        cdef int entry = self.local.basket.take_nearest(INFINITY)
        if entry == NONE:
            return False
        cdef int known = self.local.basket.points[entry]
        cdef double residual = self.sampler.residual(point)
        if self.sampler.residual(known) > residual:
            return False
        return self.sampler.residual(self.local.basket.between(point, known, 1)) < residual
