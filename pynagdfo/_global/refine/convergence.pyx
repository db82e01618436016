"""The check that the best point must pass before any success.

The local solver runs to its end, which includes fresh probes on every side. Unless those show a
smooth bowl on apt scales, it starts again with new ones. The point passes when that brings nothing.
"""

cimport cython
from libc.math cimport fabs

from pynagdfo._global.evaluations cimport Evaluations
from pynagdfo._global.mcs.basket cimport Basket
from pynagdfo._global.mcs.boxes cimport NONE
from pynagdfo._global.refine.descent cimport CLAIMED, FINISHED, PAUSED, Descent
from pynagdfo._global.refine.model_descent cimport ModelDescent
from pynagdfo._global.scales cimport is_beside, is_interior
from pynagdfo._local.codes cimport SMALL_RADIUS

from pynagdfo._global.settings import Mechanism

cdef enum:
    ATTEMPTS = 3  # that gain, before the sweeps get a turn

cdef double TRIFLE = 1e-9  # a gain below this share of |F| does not refute convergence,
cdef double NEAR = 1e-6  # nor a move by this share of each variable's magnitude
cdef double SAME_MINIMUM = 1e-3  # of a descent's scales; its multipliers hold that far
cdef double LABORIOUS = 30  # times n + 1: the calls of a descent that show a narrow valley


@cython.final
cdef class ConvergenceCheck:
    def __init__(self, Evaluations problem, Basket basket, settings):
        self.problem, self.basket = problem, basket
        self.enabled = Mechanism.CONVERGENCE_CHECK not in settings.disabled
        self.leader = ModelDescent(problem, basket, settings)
        self.confirmed = self.polished = NONE

    cdef Descent exchange(self, Descent descent):
        if not self.busy and isinstance(descent, ModelDescent):
            self.leader, descent = descent, self.leader
            descent.favoured = False
        return descent

    cdef bint has_loose_end(self) noexcept nogil:
        if self.busy or self.confirmed == self.problem.best:
            return False
        return self.leader.lowest == self.problem.best and (
            self.leader.ending != PAUSED or self.looks_unusual()
        )

    cdef bint looks_unusual(self) noexcept nogil:
        return (
            self.problem.feasibility is not None
            or not is_interior(self.problem, self.leader.lowest)
            or self.leader.solver.calls > LABORIOUS * (self.problem.n + 1)
        )

    cdef bint accepts(self, int point) noexcept nogil:
        return self.problem.values[point] - self.problem.least <= TRIFLE * fabs(self.problem.least)

    cdef bint run(self) except -1 nogil:
        cdef int start = self.problem.best
        if not self.enabled or (self.confirmed != NONE and self.accepts(self.confirmed)):
            self.confirmed = start
            return False
        self.busy, self.problem.searcher = True, CHECK_NUMBER
        self.leader.favoured = True
        if self.leader.lowest == NONE or not self.accepts(self.leader.lowest):
            self.leader.begin(start, CLAIMED)
        cdef bint unusual = self.looks_unusual(), passed = self.finish_descent()
        self.busy, self.problem.searcher = False, 0
        cdef int point = self.leader.lowest
        if self.accepts(point):
            point = self.polished = self.problem.best
            if passed:
                self.confirmed, self.is_rough = point, self.leader.solver.status != SMALL_RADIUS
                self.is_unusual = unusual or self.is_rough
        self.basket.replace(start, point)
        return not self.accepts(start)

    cdef bint has_ended_at_best(self) except -1:
        solver = self.leader.solver
        if solver is None or self.leader.ending != FINISHED:
            return False
        return (abs(solver.best_x - self.problem.best_x) <= SAME_MINIMUM * solver.scales).all()

    cdef int end_at_best(self) except -1:
        if not self.busy and not self.has_ended_at_best():
            self.busy, self.problem.searcher = True, CHECK_NUMBER
            self.leader.begin(self.problem.best, CLAIMED)
            self.leader.proceed(True)
            self.basket.replace(self.confirmed, self.problem.best)
        return 0

    cdef bint finish_descent(self) except -1 nogil:
        """Returns whether its lowest point passes."""
        cdef int start, end
        for _ in range(ATTEMPTS):
            self.leader.proceed(True)
            if self.leader.ending != FINISHED or not self.accepts(self.leader.lowest):
                return False
            if self.leader.solver.status == SMALL_RADIUS and not self.leader.has_stale_scales():
                return True
            start, end = self.leader.claimed, self.leader.lowest
            if start != NONE and (self.accepts(start) or is_beside(self.problem, start, end, NEAR)):
                return True
            self.leader.begin(end, CLAIMED)
        return False
