"""The first descent of a search in rounds: the local solver, from the initial point.

The initialization list moves along one coordinate at a time, and differences learn little from a
round. A quadratic model through wide points uses all of it, and sees past small ripples.
"""

cimport cython
from libc.math cimport INFINITY, ilogb, ldexp

from pynagdfo._global.evaluations cimport Evaluations
from pynagdfo._global.scales cimport extent
from pynagdfo._local.driver cimport EVALUATE, FINISHED, Solver

import numpy as np

from pynagdfo._local.settings import Mechanism, Settings

cdef double FIRST_RADIUS = 0.25  # of the box, as in an off-centre initialization list
cdef double LAST_RADIUS = 1e-7
cdef double TRIFLE = 1e-3  # of the typical rise over a step's points: a gain that ends the descent
cdef double HOPE = 10  # as for the other searches, in multiples of the gain

cdef enum:
    RECENT = 2  # steps whose gain is judged together, since one may only mend the model
    FULL_ROUND = 8  # points; with fewer, a step tries one radius only

# The box gives the scales, and a quasi-Newton search and its check come afterwards.
NEEDLESS = Mechanism.CALIBRATION | Mechanism.WARP | Mechanism.CONVERGENCE_CHECK


@cython.final
cdef class Opening:
    def __init__(self, Evaluations problem, settings, int number):
        self.problem, self.number = problem, number
        self.limit = min(int(settings.local_limit) * problem.n, 2**31 - 1)

    cdef int descend(self, int start) except -1:
        cdef Solver solver = self.make_solver(start)
        cdef int steps = 0, event = solver.advance()
        self.lowest, self.first_point = start, self.problem.size
        self.busy, self.problem.searcher = True, self.number
        records = []  # the lowest value after each recent step
        while event != FINISHED and steps < self.limit:
            if event == EVALUATE:
                values = self.answer(solver)
                records.append(self.problem.values[self.lowest])
                if len(records) > RECENT and self.is_spent(records.pop(0), values):
                    break
                if self.problem.adopted and not self.is_leading():  # an earlier search got further
                    break
                steps += 1
            event = solver.advance()
        self.busy, self.problem.searcher = False, 0
        return self.lowest

    cdef bint is_leading(self) noexcept:
        cdef int best = self.problem.best
        return self.busy and (
            not self.problem.values[self.lowest] > self.problem.least  # it may not be known yet
            or (best >= self.first_point and self.problem.requester(best) == self.number)
        )

    cdef Solver make_solver(self, int start):
        """A step takes no more points than two quadratics have coefficients."""
        cdef int i, n = self.problem.n
        extents = np.array([extent(self.problem, start, i) for i in range(n)])
        scale = np.array([ldexp(1, ilogb(size)) for size in extents])
        settings = Settings(
            max_calls=2**31 - 1,
            start_radius=FIRST_RADIUS * (extents / scale).min(),
            final_radius=LAST_RADIUS,
            scale=scale,
            batch=min(self.problem.batch, max((n + 1) * (n + 2), <int>FULL_ROUND)),
            disabled=NEEDLESS,
        )
        point = self.problem.points[start, :n]
        return Solver(point, self.problem.lower, self.problem.upper, settings)

    cdef object answer(self, Solver solver):
        """Has the points of a step evaluated, and returns their values."""
        cdef int k, point
        points = [self.problem.request(solver.request(k)) for k in range(solver.pending)]
        self.problem.flush()
        values = []
        for point in points:
            values.append(self.problem.values[point])
            if self.problem.values[point] < self.problem.values[self.lowest]:
                self.lowest = point
        solver.answer(values)
        return values

    cdef bint is_spent(self, double earlier, values) except -1:
        """Whether the gain since `earlier` is a trifle, or too little to catch up (G10)."""
        cdef double value = self.problem.values[self.lowest], gain = earlier - value
        finite = sorted([other for other in values if other < INFINITY]) or [value]
        cdef double rise = finite[len(finite) // 2] - value
        return gain <= TRIFLE * rise or value - self.problem.least > HOPE * gain
