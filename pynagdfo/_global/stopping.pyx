"""When the best point has stood for long enough: by Static Limit, or by the evidence (G13)."""

cimport cython
from libc.math cimport fabs

from pynagdfo._global.evaluations cimport Evaluations
from pynagdfo._global.mcs.basket cimport Basket
from pynagdfo._global.mcs.boxes cimport NONE
from pynagdfo._global.refine.convergence cimport ConvergenceCheck
from pynagdfo._global.scales cimport is_beside, is_interior

import sys

from pynagdfo._global.settings import Mechanism, Status

cdef enum:
    SWEEPS_PER_VARIABLE = 3  # the documented default of Static Limit
    CALLS_PER_VARIABLE = 100  # what so many sweeps cost at n = 10; beyond it they cost n^2
    LEAST_CALLS = 20  # besides those, with few variables, whose sweeps cost little
    SEVERAL_MINIMA = 5  # with fewer, the estimate of those not yet seen says nothing
    USEFUL_BATCH = 4  # times n + 1; the points of a round beyond that add little evidence

cdef double PATIENCE = 400  # times n + 1: the calls after a record that doubt may last
cdef double SPARE_SHARE = 0.25  # of the budget, within which the stop waits for those calls
cdef double FLAT_PATIENCE = 4000  # the same on a plateau, which may hide a narrow well
cdef double FLAT = 0.5  # of the samples: so many have the best value on a plateau,
cdef double FLAT_AT_ZERO = 0.9  # or so many if that is 0, below which few objectives can go
cdef double RETURNS = 2  # fresh starts that must lead back to a record; one may be chance
cdef double BOUND_RETURNS = 6  # on a bound, where a poor fit often has a wide, shallow valley
cdef double RETURNING_SHARE = 0.4  # and their share of all; so wide a valley is no fluke
cdef double UNSEEN_SHARE = 0.05  # of the box, that may drain to minima not yet seen
cdef double SAME_VALUE = 1e-6  # relative
cdef double SAME_PLACE = 1e-3  # as a share of each variable's magnitude
cdef double SAME_VALLEY = 1e-2  # the same, for a search that may have ended early

cdef int RUNNING = Status.RUNNING
cdef int STATIC = Status.STATIC
cdef int PLATEAU = Status.PLATEAU
cdef int SETTLED = Status.SETTLED


@cython.final
cdef class StoppingRule:
    def __init__(self, Evaluations problem, Basket basket, ConvergenceCheck check, settings):
        self.problem, self.basket, self.check = problem, basket, check
        self.best = self.record = NONE
        self.spare_calls = SPARE_SHARE * problem.max_calls
        self.checks, self.may_doubt = check is not None, Mechanism.DOUBT not in settings.disabled
        self.static_limit, self.is_brief = sys.maxsize, settings.is_brief(problem.n)
        if settings.target is None:
            default = SWEEPS_PER_VARIABLE * problem.n
            self.static_limit = min(settings.static_limit or default, sys.maxsize)
            self.weighs_evidence = settings.static_limit is None and settings.explores

    cdef void count_sweep(self) noexcept nogil:
        self.sweeps += 1
        self.static_sweeps += 1
        if self.problem.best != self.best:
            self.note_gain()

    cdef void note_gain(self) noexcept nogil:
        self.best, self.static_sweeps = self.problem.best, 0
        self.update_record()

    cdef void update_record(self) noexcept nogil:
        cdef int best = self.problem.best
        cdef double least = self.problem.least
        if best == self.record:
            return
        if self.record == NONE or not (
            self.problem.values[self.record] - least <= SAME_VALUE * fabs(least)
            or is_beside(self.problem, self.record, best, SAME_PLACE)
        ):
            self.record, self.restarts, self.returns, self.was_met = best, 0, 0, False
            self.record_sweeps, self.flat_share = self.sweeps, 0
            self.record_calls = self.problem.known - self.problem.adopted

    cdef void note_restart(self, int point) noexcept nogil:
        cdef int before = self.record
        self.update_record()
        if self.record == before != NONE:
            self.restarts += 1
            self.returns += is_beside(self.problem, self.record, point, SAME_VALLEY)

    cdef bint is_suspect(self) noexcept nogil:
        return self.check.is_unusual and not self.is_corroborated()

    cdef inline bint is_corroborated(self) noexcept nogil:
        if self.returns < RETURNS:
            return False
        cdef bint inside = is_interior(self.problem, self.record)
        return self.returns >= max(0 if inside else BOUND_RETURNS, RETURNING_SHARE * self.restarts)

    cdef inline double idle_calls(self) noexcept nogil:
        """Since the record, and all that were recalled from other searches."""
        cdef double calls = self.problem.known - self.problem.adopted - self.record_calls
        calls *= min(1.0, USEFUL_BATCH * (self.problem.n + 1.0) / self.problem.batch)
        return calls + self.problem.adopted

    cdef bint is_stale(self) noexcept nogil:
        """The rule before any doubt. Recalled points save sweeps, but a few save next to none:
        two short searches cover the same coarse ground, and do not add up to a long one."""
        cdef double enough_calls = CALLS_PER_VARIABLE * self.problem.n
        cdef double saved = self.static_limit * (self.problem.adopted / enough_calls) ** 2
        return (
            self.sweeps - self.record_sweeps + saved >= self.static_limit
            or self.idle_calls() >= enough_calls
        )

    cdef bint expects_more_minima(self) noexcept nogil:
        """Boender and Rinnooy Kan's estimate, from the starts and the minima that they gave."""
        cdef double minima = self.basket.size, starts = self.basket.starts
        return (
            minima >= SEVERAL_MINIMA
            and minima * (minima + 1) > UNSEEN_SHARE * starts * (starts - 1)
        )

    cdef bint is_check_due(self) noexcept nogil:
        """A point that looks converged waits, since a better one may make its check needless."""
        if not self.checks or self.problem.best == NONE:
            return False
        if self.static_sweeps >= self.static_limit and not self.weighs_evidence:
            return True
        return self.check.has_loose_end() or self.is_stale()

    cdef int verdict(self) noexcept nogil:
        if self.problem.best == NONE or (self.checks and self.problem.best != self.check.confirmed):
            return RUNNING
        if not self.weighs_evidence:
            return STATIC if self.static_sweeps >= self.static_limit else RUNNING
        if not self.is_stale():
            return RUNNING
        self.was_met = True
        if self.has_doubts() or (self.is_early() and self.problem.known < self.spare_calls):
            return RUNNING
        return PLATEAU if self.is_on_plateau() else SETTLED

    cdef inline bint is_early(self) noexcept nogil:
        return self.idle_calls() < CALLS_PER_VARIABLE * self.problem.n + LEAST_CALLS

    cdef bint is_on_plateau(self) noexcept nogil:
        if not self.weighs_evidence or self.problem.feasibility is not None:
            return False
        return self.flat_share >= (FLAT if self.problem.least else FLAT_AT_ZERO)

    cdef bint has_doubts(self) noexcept nogil:
        cdef double patience = FLAT_PATIENCE if self.is_on_plateau() else PATIENCE
        if not self.may_doubt or self.idle_calls() >= patience * (self.problem.n + 1):
            return False
        if self.is_suspect() or self.is_on_plateau() or not self.problem.has_feasible_point():
            return True
        return self.expects_more_minima() and not self.is_corroborated()

    cdef bint is_overdue(self) noexcept nogil:
        return self.weighs_evidence and not self.is_early() and not self.has_doubts()

    cdef bint excuses_budget(self) noexcept nogil:
        self.update_record()
        return self.was_met and self.check.accepts(self.check.confirmed)
