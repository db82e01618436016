"""Exploration between the sweeps, once they have stalled or have shown F to be difficult."""

cimport cython
from libc.math cimport INFINITY, exp, fabs

from pynagdfo._global.evaluations cimport Evaluations
from pynagdfo._global.explore.evolution cimport Evolution
from pynagdfo._global.explore.multistart cimport Multistart
from pynagdfo._global.explore.sampling cimport Sampler
from pynagdfo._global.explore.scanning cimport Scanner
from pynagdfo._global.mcs.boxes cimport NONE
from pynagdfo._global.mcs.local_phase cimport LocalPhase
from pynagdfo._global.refine.descent cimport FRESH, NEARBY, OUTLIER
from pynagdfo._global.scales cimport extent, is_bounded
from pynagdfo._global.stopping cimport StoppingRule

import numpy as np

from pynagdfo._global.settings import Mechanism

MECHANISMS = Mechanism.MULTISTART, Mechanism.SAMPLING, Mechanism.SCANNING, Mechanism.EVOLUTION

cdef enum:
    STALL = 6  # sweeps without gain; at most 3n, so that one period precedes NAG's stop
    MANY_VALLEYS = 3  # in the basket; the sweeps alone then seldom find the best

# A period may spend this many calls for each variable: a few at first, one more every n periods.
cdef double FIRST_ALLOWANCE = 2
cdef double FULL_ALLOWANCE = 10
cdef double MATCHING = 5  # and this many for each call that the sweep has made, but at most n
cdef double BRIEF_MATCHING = 2  # the same in a brief search, which counts its sweeps
cdef double BLIND_ALLOWANCE = 100  # at most, while no finite value guides the sweeps

# Shares of the calls, against 1 for each other tactic.
cdef double FAVOURITE_SHARE = 15
cdef double RESTART_SHARE = 20  # while the best point is suspect
cdef double REWARD = 40  # for a tactic that has made all the recent gains
cdef double FADING = 50  # times n: the calls of its own over which a reward falls to 1 / e
cdef double NEGLIGIBLE = 1e-7  # of |F|: a gain that earns no reward
cdef double TURN = 6  # times n: the calls that a turn is expected to take
cdef double LOPSIDED = 0.9  # |middle| / half-width, this near 1: the range ends at about zero
cdef double RUGGED = 2.5  # mean number of dips along a coordinate


@cython.final
cdef class Explorer:
    def __init__(self, Evaluations problem, StoppingRule rule, settings):
        self.problem, self.rule, self.has_target = problem, rule, settings.target is not None
        self.middle, self.half_width = middle, half_width = np.empty((2, problem.n))
        self.sampler = Sampler(problem, middle, half_width)
        self.scanner = Scanner(problem, middle, half_width)
        self.evolution = Evolution(
            problem, middle, half_width, Mechanism.SURROGATE not in settings.disabled
        )
        self.multistart = Multistart(problem, middle, half_width)
        self.enabled = [mechanism not in settings.disabled for mechanism in MECHANISMS]
        self.rewards = Mechanism.REWARD not in settings.disabled

    cdef int explore(self, LocalPhase local) except -1 nogil:
        cdef int n = self.problem.n
        if self.periods == 0:
            if not self.is_due(local):
                return 0
            self.frame(max(self.problem.best, 0))
            self.last_calls = self.problem.known
            if not (self.has_target or self.rule.weighs_evidence):
                self.allowance -= self.problem.adopted  # another search has explored that much
        self.allowance += min(FIRST_ALLOWANCE * n + self.periods, FULL_ALLOWANCE * n)  # (G7)
        cdef double matching = BRIEF_MATCHING if self.rule.is_brief else min(MATCHING, n)
        self.allowance += matching * (self.problem.known - self.last_calls)
        self.periods += 1
        cdef int blind_calls = 0
        while self.problem.best == NONE and blind_calls < min(self.periods, BLIND_ALLOWANCE) * n:
            blind_calls += self.take_turn(local)
        while self.allowance > 0:
            self.allowance -= self.take_turn(local)
            self.rule.update_record()
            if self.rule.is_overdue():
                break
        # A best point is polished only when it has stood for a period, as the next may come soon.
        if self.problem.best == self.last_best:
            local.polish_best()
        self.last_calls, self.last_best = self.problem.known, self.problem.best
        return 0

    cdef bint is_due(self, LocalPhase local) noexcept nogil:
        return (
            not self.rule.is_brief
            or self.rule.static_sweeps >= min(<int>STALL, 3 * self.problem.n)
            or local.basket.size >= MANY_VALLEYS
            or self.share(RESTART) > 0
        )

    cdef void frame(self, int point) noexcept nogil:
        """The region is the box, cut down to a neighbourhood of the point where it is infinite."""
        cdef double x, lower, upper
        cdef int i
        self.lopsided = 0
        for i in range(self.problem.n):
            x = self.problem.points[point, i]
            lower, upper = self.problem.lower[i], self.problem.upper[i]
            if not is_bounded(self.problem, i):
                lower = max(lower, x - extent(self.problem, point, i))
                upper = min(upper, x + extent(self.problem, point, i))
            self.middle[i], self.half_width[i] = 0.5 * (lower + upper), 0.5 * (upper - lower)
            if LOPSIDED < fabs(self.middle[i]) / self.half_width[i] < 1 / LOPSIDED:
                self.lopsided += 1.0 / self.problem.n

    cdef int take_turn(self, LocalPhase local) except -1 nogil:
        """Runs the tactic whose turn it is, and returns the cost."""
        cdef int before = self.problem.known, tactic = self.next_tactic()
        if tactic == NONE:
            return self.problem.n
        cdef double share = self.share(tactic), least = self.problem.least
        if tactic == SAMPLE:
            self.sample()
            self.follow_outliers(local)
        elif tactic == SCAN:
            self.scanner.scan()
        elif tactic == RESTART:
            self.restart(local)
        elif not self.evolution.advance():
            local.search_from(self.evolution.best, NEARBY)
        cdef int cost = self.problem.known - before
        if cost == 0:  # the cache has answered everything
            self.problem.poll()
            cost = self.problem.n
        self.reward(tactic, cost, least)
        self.costs[tactic] += cost / (self.share(tactic) or share)
        return cost

    cdef int next_tactic(self) noexcept nogil:
        """The one that a further turn would take least beyond its share."""
        cdef double share, claim, least = INFINITY
        cdef int k, tactic = NONE
        for k in range(TACTICS):
            share = self.share(k)
            claim = self.costs[k] + TURN * self.problem.n / share
            if share > 0 and claim < least:
                tactic, least = k, claim
        for k in range(TACTICS if tactic != NONE else 0):
            if self.share(k) == 0:  # one that is out of use saves nothing up
                self.costs[k] = max(self.costs[k], self.costs[tactic])
        if self.scanner.turns == 0 and self.share(SCAN) > 0 and not self.rule.is_brief:
            return SCAN  # its findings set the other shares
        return tactic

    cdef void reward(self, int tactic, int cost, double earlier) noexcept nogil:
        """Each gain takes over half of the credit for those before it (G8)."""
        cdef int k
        self.credits[tactic] *= exp(-cost / (FADING * self.problem.n))
        if self.rewards and earlier - self.problem.least > NEGLIGIBLE * fabs(self.problem.least):
            for k in range(TACTICS):
                self.credits[k] = 0.5 * (self.credits[k] + (k == tactic))

    cdef double share(self, int tactic) noexcept nogil:
        if not self.enabled[tactic]:
            return 0
        if self.problem.best == NONE:
            return tactic == (RESTART if self.enabled[<int>RESTART] else SAMPLE)
        cdef double share = FAVOURITE_SHARE if tactic == self.favourite() else 1
        if tactic == RESTART:
            if not self.rule.is_suspect():
                return 0
            # On a rugged F a descent seldom gets far, unless the variables' sizes are wrong.
            share = max(1.0, RESTART_SHARE * (self.lopsided if self.is_rugged() else 1))
        return share + REWARD * self.credits[tactic]

    cdef bint is_rugged(self) noexcept nogil:
        return self.scanner.dips.mean >= RUGGED

    cdef Tactic favourite(self) noexcept nogil:
        if not self.is_rugged():
            return SAMPLE
        return SCAN if self.scanner.separability.mean > 0.5 else EVOLVE

    cdef int sample(self) except -1 nogil:
        self.sampler.draw()
        self.rule.flat_share = self.sampler.flat_share
        return 0

    cdef int restart(self, LocalPhase local) except -1 nogil:
        cdef int point = local.search_from(self.multistart.choose_start(), FRESH)
        if point != NONE:
            self.rule.note_restart(point)
        return 0

    cdef int follow_outliers(self, LocalPhase local) except -1 nogil:
        """Searches from the best outlier that no known valley accounts for."""
        cdef int point = self.sampler.take_outlier()
        while point != NONE and self.is_in_known_valley(local, point):
            point = self.sampler.take_outlier()
        if point != NONE:
            local.search_from(point, OUTLIER)
        return 0

    cdef bint is_in_known_valley(self, LocalPhase local, int point) except -1 nogil:
        """Whether F, less the trend, falls from the point towards the nearest known minimum."""
        cdef int known = local.basket.nearest(point)
        if known == NONE:
            return False
        if self.sampler.residual(known) > self.sampler.residual(point):
            return False
        cdef int between = local.basket.between(point, known, 1)
        return self.sampler.residual(between) < self.sampler.residual(point)
