"""The check that the best point must pass before any success.

A quasi-Newton search can end short of the minimum: its iterations run out, noise spoils its
differences, or its Hessian is too steep along a valley. So the model is measured anew, in full and
over longer steps, and the search goes on. The point passes when that brings nothing.
"""

cimport cython
from libc.float cimport DBL_MIN
from libc.math cimport INFINITY, fabs

from pynagdfo._global.evaluations cimport Evaluations
from pynagdfo._global.mcs.basket cimport Basket
from pynagdfo._global.mcs.boxes cimport NONE
from pynagdfo._global.refine.descent cimport CONVERGED, INTERRUPTED, STALLED, Descent
from pynagdfo._global.refine.full_hessian cimport FullHessian
from pynagdfo._global.refine.secant_model cimport CENTRAL, SecantModel
from pynagdfo._global.refine.secant_search cimport SecantSearch
from pynagdfo._global.scales cimport is_interior

from pynagdfo._global.settings import Mechanism

cdef enum:
    MAX_CROSSED = 50  # variables; with more, the n^2 / 2 cross terms cost more than the search
    ATTEMPTS = 4  # that gain, before the sweeps get a turn
    REFITS = 3  # each reaches up to 300 times as far along a direction that seemed flat

# The rise over a difference step is the largest of these three (G13).
cdef double OVER_NOISE = 300  # so that the eigenvalues are known to 1% of it
cdef double OVER_ROUNDING = 1e8  # a sum with cancellation errs far more than one number does
cdef double OF_VARIATION = 1e-18  # a step then changes the ninth digit of a variable

cdef double TRIFLE = 1e-9  # a gain below this share of |F| does not refute convergence,
cdef double CLEAR_GAIN = 10  # nor one below this multiple of the noise

# Values of the conditioning of B, which is 1 if B is diagonal.
cdef double VALLEY = 1e-2  # below it the minimum lies in a valley, where other minima tend to hide
cdef double NARROW = 1e-3  # below it a bend of the valley can stall the steps


@cython.final
cdef class ConvergenceCheck:
    def __init__(self, Evaluations problem, Basket basket, settings):
        self.problem, self.basket = problem, basket
        self.enabled = Mechanism.CONVERGENCE_CHECK not in settings.disabled
        self.leader = SecantSearch(problem, basket, settings)
        self.confirmed = self.polished = NONE
        if problem.n <= MAX_CROSSED:
            self.differences = FullHessian(problem)

    cdef Descent exchange(self, Descent search):
        if not self.busy and isinstance(search, SecantSearch):
            self.leader, search = search, self.leader
            search.favoured = False
        return search

    cdef bint has_loose_end(self) noexcept nogil:
        if self.busy or self.confirmed == self.problem.best:
            return False
        return self.leader.model.lowest == self.problem.best and (
            self.leader.ending != CONVERGED or self.leader.model.has_ties() or self.looks_unusual()
        )

    cdef bint looks_unusual(self) noexcept nogil:
        return (
            not is_interior(self.problem, self.leader.model.lowest)
            or self.leader.model.conditioning() < VALLEY
        )

    cdef bint accepts(self, int point) noexcept nogil:
        return self.problem.values[point] - self.problem.least <= self.trifle

    cdef bint run(self) except -1 nogil:
        cdef int gains = 0, start = self.problem.best
        if not self.enabled or (self.confirmed != NONE and self.accepts(self.confirmed)):
            self.confirmed = start
            return False
        self.busy, self.problem.searcher = True, CHECK_NUMBER
        self.leader.favoured = self.problem.batch > 1
        if self.leader.model.lowest != start:
            self.leader.begin(start, False)
        while gains < ATTEMPTS and self.any_remedy_gains():
            gains = ATTEMPTS if self.leader.ending == INTERRUPTED else gains + 1
        self.busy, self.problem.searcher = False, 0
        cdef int point = self.leader.model.lowest
        if self.accepts(point):
            point = self.polished = self.problem.best
            if gains < ATTEMPTS:
                self.confirmed, self.is_unusual = point, self.is_flat or self.looks_unusual()
        self.basket.replace(start, point)
        return gains > 0

    cdef bint any_remedy_gains(self) except -1 nogil:
        if self.new_model_gains():
            return True
        if not self.accepts(self.leader.model.lowest):  # the best point is elsewhere by now
            return False
        if self.leader.ending == STALLED and self.leader.model.finds_noise():
            if self.new_model_gains():
                return True
        if self.leader.model.in_logarithms or (
            self.leader.may_switch and self.leader.model.conditioning() < NARROW
        ):
            self.leader.switch_coordinates(OVER_NOISE * self.leader.model.noise())
            if self.new_model_gains():
                return True
        cdef int start = self.leader.model.lowest
        if self.leader.ending == STALLED or self.is_flat:  # on a kink, second differences mislead
            self.leader.start_afresh(0)
            return self.steps_gain(start)
        return False

    cdef bint new_model_gains(self) except -1 nogil:
        """Measures the model and follows it, again while some curvature remains unknown."""
        cdef int start = self.leader.model.lowest
        cdef bint crosses = self.differences is not None
        for _ in range(REFITS):
            self.leader.model.recentre(self.leader.model.lowest)
            if crosses:
                self.differences.measure(self.leader.model, checking_rise(self.leader.model))
                self.is_flat = self.differences.unresolved > 0
            else:
                self.leader.model.measure(checking_rise(self.leader.model), CENTRAL)
            if self.steps_gain(start):
                return True
            if not (crosses and (self.is_flat or self.differences.overshot)):
                break
        return False

    cdef bint steps_gain(self, int start) except -1 nogil:
        self.leader.resume()
        self.trifle = max(
            TRIFLE * fabs(self.problem.values[self.leader.model.lowest]),
            CLEAR_GAIN * self.leader.model.noise(),
            OF_VARIATION * self.leader.model.variation(),
            self.leader.tolerated(),
        )
        if not self.trifle < INFINITY:
            self.trifle = 0
        return (
            self.problem.values[start] - self.problem.values[self.leader.model.lowest] > self.trifle
        )


cdef double checking_rise(SecantModel model) noexcept nogil:
    cdef double variation = model.variation()
    cdef int i
    for i in range(model.problem.n):
        variation = max(variation, model.influence(i))
    model.errors.read_digits(model.centre)
    return max(
        OVER_NOISE * model.noise(),
        OVER_ROUNDING * model.rounding(),
        OF_VARIATION * variation,
        DBL_MIN,
    )
