"""The default local search: the local solver, given up once its valley cannot win."""

cimport cython
from libc.limits cimport INT_MAX
from libc.math cimport INFINITY, M_SQRT2, ilogb, ldexp

from pynagdfo._core.problem cimport expand, gather
from pynagdfo._global.evaluations cimport Evaluations
from pynagdfo._global.mcs.basket cimport Basket
from pynagdfo._global.mcs.boxes cimport NONE
from pynagdfo._global.refine.descent cimport (
    ABANDONED, CANDIDATE, CLAIMED, FINISHED, FIRST, FRESH, INTERRUPTED, MERGED, NEARBY,
    PAUSED, Descent, Origin,
)
from pynagdfo._global.scalars cimport clip
from pynagdfo._global.scales cimport extent, is_one_signed, magnitude
from pynagdfo._local.driver cimport EVALUATE, STEPPED, Solver

import copy

import numpy as np

from pynagdfo._global.settings import Mechanism
from pynagdfo._local import settings as local

cdef enum:
    MAX_SURVEYED = 12  # variables, for which a whole quadratic is worth its first points
    FULL_ROUND = 8  # points; with fewer, a step tries one radius only

# The first radius for each origin, in the units of `choose_scale`.
cdef double[6] RADII = [0.25, 0.1, 0.05, 0.1, 0.01, 0.1]
cdef double BRIEF_RADIUS = 0.15  # for the first of a brief search, which keeps to its valley
cdef double LAST_RADIUS = 1e-11
# The same in rounds, where each fall of the radius costs a round; and with constraints, whose
# multipliers come from the last model's slopes.
cdef double EARLY_END = 1e-8
cdef double LOOSEST = 1e-3  # a larger last radius saves no calls, as the solver's check restarts it
cdef double COARSE = 1e-4  # of a variable's unit; a smaller variable has too few digits right
cdef double PAUSE = 1e-7  # within this radius, only the last digits and the solver's check remain
cdef double EARLY_PAUSE = 1e-5  # the same in rounds

cdef double RENEWAL = 40  # times n + 1: the calls after which a one-signed box is scaled anew

cdef double HOPE = 6  # a valley is thought to hold this many times the latest gain (G5)
cdef double LONG_HOPE = 1000  # for a fresh start, whose gains dwindle while it learns the metric
cdef double APPROACH = 0.05  # of the squared distance to a known minimum: nearer, they merge

# Shares of a round. A step gains little from its last places, which the other activities can use.
cdef double FAVOURED_SHARE = 0.7
cdef double USUAL_SHARE = 0.25


@cython.final
cdef class ModelDescent(Descent):
    def __init__(self, Evaluations problem, Basket basket, settings):
        cdef int n = problem.n
        self.problem, self.basket, self.lowest = problem, basket, NONE
        # An iteration of the documented search measures a whole quadratic.
        self.limit = min(int(settings.local_limit) * (n + 1) * (n + 2) // 2, INT_MAX)
        self.tolerance = EARLY_END if problem.batch > 1 or problem.feasibility else LAST_RADIUS
        self.tolerance = clip(settings.local_tolerance, self.tolerance, LOOSEST)
        self.may_give_up = Mechanism.GIVING_UP not in settings.disabled
        self.is_brief = settings.is_brief(n) and problem.batch == 1
        self.has_time = settings.static_limit is None and settings.target is None
        self.may_survey = (
            Mechanism.WHOLE_QUADRATIC not in settings.disabled
            and n <= MAX_SURVEYED and problem.batch == 1 and problem.feasibility is None
        )
        self.records, self.trial, self.asked = np.empty(n + 2), np.empty(n), np.empty(1, np.intc)
        self.scale = np.ones(problem.length)

    cdef int descend(self, int start, Origin origin) except -1 nogil:
        self.begin(start, origin)
        self.proceed(False)
        return self.lowest

    cdef int begin(self, int start, Origin origin) except -1 nogil:
        cdef int i
        self.number, self.first_point = self.problem.searcher, self.problem.size
        self.lowest, self.origin, self.gain, self.answers = start, origin, INFINITY, 0
        self.claimed, self.renewal = start if origin == CLAIMED else NONE, INFINITY
        for i in range(self.problem.n):
            self.renewal = RENEWAL if is_one_signed(self.problem, i) else self.renewal
        self.neighbour = self.basket.nearest(start) if self.may_give_up else NONE
        if self.neighbour != NONE:
            self.neighbour = self.problem.best if origin == FRESH else self.neighbour
            self.first_distance = self.basket.distance(start, self.neighbour)
        with gil:
            return self.make_solver()

    cdef int make_solver(self) except -1:
        cdef int n = self.problem.n, batch = self.choose_batch()
        cdef bint guessed = self.choose_scale()
        cdef bint surveys = self.may_survey and self.origin in (FIRST, NEARBY)
        cdef double radius = RADII[<int>self.origin]
        if self.origin == FIRST and self.is_brief:
            radius = BRIEF_RADIUS
        cdef double[::1] start = np.empty(self.problem.length)
        expand(self.problem, &self.problem.points[self.lowest, 0], &start[0])
        polytope, merit = copy.copy(self.problem.polytope), None
        if polytope is not None:
            polytope.start = start.base
        if self.problem.feasibility is not None and not self.problem.feasibility.merit.scalar:
            merit = self.problem.feasibility.merit.copy()
        settings = local.Settings(
            max_calls=INT_MAX,
            start_radius=radius,
            final_radius=self.tolerance,
            points=(n + 1) * (n + 2) // 2 if surveys else 0,
            maximize=self.problem.sign < 0,
            objective_limit=-self.problem.sign * INFINITY,
            scale=self.scale.base,
            guessed_scale=guessed,
            relative_tolerance=True,
            batch=batch,
            polytope=polytope,
            disabled=0 if guessed else local.Mechanism.CALIBRATION,
        )
        self.solver, self.window = None, n // batch + 2  # the old solver's memory goes first
        self.solver = Solver(start, *self.problem.box, settings, merit)
        return self.solver.widen(self.problem.feasibility.width) if merit is not None else 0

    cdef bint choose_scale(self) noexcept:
        """Powers of two near the box's sides. True if the point's sizes replace any."""
        cdef bint sized, guessed = False
        cdef double size
        cdef int i
        for i in range(self.problem.n):
            sized = self.origin == CLAIMED or (
                self.origin != FIRST
                and is_one_signed(self.problem, i)
                and self.problem.points[self.lowest, i] != 0
            )
            size = extent(self.problem, self.lowest, i)
            if sized:
                size, guessed = magnitude(self.problem, self.lowest, i), True
            self.scale[self.problem.free[i]] = ldexp(1, ilogb(size * M_SQRT2))
        return guessed

    cdef int choose_batch(self) noexcept:
        """A step takes no more points than two quadratics have coefficients."""
        cdef int n = self.problem.n, most = max((n + 1) * (n + 2), <int>FULL_ROUND)
        cdef double share = FAVOURED_SHARE if self.favoured or self.is_leading() else USUAL_SHARE
        if self.origin == CLAIMED:  # all else waits for it
            share = 1
        return max(1, min(<int>(share * self.problem.batch), most))

    cdef int proceed(self, bint to_the_end) except -1 nogil:
        cdef Py_ssize_t last = self.solver.calls + self.limit
        cdef int event
        while True:
            event = self.solver.advance()
            if event == STEPPED:
                continue
            self.ending = INTERRUPTED if event == EVALUATE else FINISHED
            if event != EVALUATE or self.solver.calls >= last:
                break
            if not to_the_end and self.should_stop():
                break
            self.answer()
            if self.solver.calls > self.renewal * (self.problem.n + 1):
                last -= self.solver.calls
                self.origin, self.renewal, self.answers = CLAIMED, 2 * self.renewal, 0
                with gil:
                    self.make_solver()
        if self.problem.feasibility is not None:
            with gil:
                self.settle_feasibility(to_the_end)
        return 0

    cdef int answer(self) except -1 nogil:
        cdef int k, point, count = self.solver.pending
        cdef double value
        if count > self.asked.shape[0]:
            with gil:
                self.asked = np.empty(count, np.intc)
        for k in range(count):
            gather(self.problem, self.solver.request(k), &self.trial[0])
            self.asked[k] = self.problem.request(&self.trial[0])
        self.problem.flush()
        self.problem.poll()  # the cache may have answered them all
        for k in range(count):
            point = self.problem.actual(self.asked[k])
            self.solver.tell(self.problem.outputs(point, &value), 1)
            if self.problem.values[point] < self.problem.values[self.lowest]:
                self.lowest = point
        k = self.answers % self.window
        if self.answers >= self.window:
            self.gain = self.records[k] - self.problem.values[self.lowest]
        self.records[k] = self.problem.values[self.lowest]
        self.answers += 1
        return 0

    cdef bint should_stop(self) noexcept nogil:
        cdef double value = self.problem.values[self.lowest]
        cdef double hope = LONG_HOPE if self.origin == FRESH else HOPE
        if self.favoured and not self.problem.adopted:  # no finished descent has got as low
            hope = INFINITY
        elif self.has_time and self.origin == CANDIDATE and self.basket.size < 2:
            hope = INFINITY  # the default stop must wait anyway, and the runner-up is of interest
        cdef double pause = EARLY_PAUSE if self.problem.batch > 1 else PAUSE
        if self.neighbour != NONE and self.problem.values[self.neighbour] < value and (
            self.basket.distance(self.lowest, self.neighbour) < APPROACH * self.first_distance
        ):
            self.ending = MERGED
        elif self.may_give_up and value - self.problem.least > hope * self.gain:
            self.ending = ABANDONED
        elif self.answers and self.solver.delta < pause:
            self.ending = PAUSED
        return self.ending != INTERRUPTED

    cdef int settle_feasibility(self, bint is_final) except -1:
        """The descent that has the best answer says what counts as feasible."""
        cdef double value = self.problem.sign * self.solver.best_value
        if not value < INFINITY:
            return 0
        if is_final or (
            value <= self.problem.feasibility.record
            and not self.solver.merit.rate(self.solver.best_outputs)[1]
        ):
            self.problem.feasibility.adopt_tolerances(self.solver.merit)
            self.problem.rate_anew()
            self.problem.test_target()
        gather(self.problem, self.solver.best_point(), &self.trial[0])
        cdef int point = self.problem.actual(self.problem.evaluate(&self.trial[0]))
        if self.problem.values[point] < self.problem.values[self.lowest]:
            self.lowest = point
        if self.is_leading():
            self.lowest = self.problem.best
        return 0

    cdef bint has_stale_scales(self) noexcept nogil:
        cdef double unit
        cdef int i
        if self.origin != CLAIMED and self.renewal < INFINITY:
            return True
        for i in range(self.problem.n):
            unit = self.scale[self.problem.free[i]]
            if magnitude(self.problem, self.lowest, i) < COARSE * unit and (
                self.problem.lower[i] < self.problem.points[self.lowest, i] < self.problem.upper[i]
            ):
                return True
        return False
