"""The local solver's outline, as a state machine that pauses for every batch of evaluations."""

cimport cython

import numpy as np

from pynagdfo._local.codes cimport (
    ALL_FIXED, BUDGET, OBJECTIVE_LIMIT, RUNNING, SLOW_NO_PROGRESS, SMALL_RADIUS, UNBOUNDED,
)
from pynagdfo._local.search.choice cimport choose_search
from pynagdfo._local.search.search cimport BUILDING, CHECKING, SEARCHING, STARTING

cdef double AT_TOLERANCE = 1 + 1e-6  # a rho within this factor of the tolerance is reported as it


@cython.final
cdef class Solver(Evaluations):
    def __init__(self, start, lower, upper, settings, merit=None):
        Evaluations.__init__(self, start, lower, upper, settings, merit)
        self.start_radius, self.tolerance = settings.start_radius, settings.final_radius
        self.rho = self.delta = self.resolution = self.radius = self.start_radius
        self.fixed_size, self.points = settings.points, 1
        self.work = self.arena.vector(self.n + 1)
        if self.n == 0:
            self.reserve(1)
            return
        self.search = choose_search(self, settings)
        self.progress = Progress(self.arena, self.n, settings)
        self.points = self.search.start.count
        if self.width:
            self.widen_search()

    def step(self):
        """`advance` for Python callers."""
        return self.advance()

    def recall(self, points, outputs):
        """Before the first step: go on from these evaluations, which cost no calls."""
        points, values, outputs = self.in_own_terms(points, outputs)
        if self.phase != STARTING or not len(values):
            return
        self.adopt_best(points, outputs)
        if self.least < self.limit or self.n == 0:
            self.stop(OBJECTIVE_LIMIT if self.n else ALL_FIXED)
            return
        self.widen_search()
        if self.search.resume(self, points, values, outputs):
            self.first_radius, self.phase = self.start_radius, SEARCHING
            self.progress.begin(self, self.search.model)

    @property
    def jacobian(self):
        """Of the outputs at the best point, in the user's units; None without a model of them."""
        return self.differentiate()[0]

    @property
    def jacobian_errors(self):
        """The estimated norm of the error in each of its columns."""
        return self.differentiate()[1]

    cdef tuple differentiate(self):
        if self.derivatives is None or self.derivatives[2] != self.calls:
            with np.errstate(all="ignore"):
                found = self.search.differentiate(self) if self.first_radius else None
                found = (None, None) if found is None else self.in_users_units(found[0], found[1])
            self.derivatives = found[0], found[1], self.calls
        return self.derivatives

    cdef tuple in_users_units(self, slopes, errors):
        """The Jacobian and its errors, with columns of zeros for the variables that are fixed."""
        free, scale = np.asarray(self.free)[:self.n], np.asarray(self.scale)[:self.n]
        slopes /= scale[:, None]
        if self.n == self.length:
            return slopes.T, errors / scale
        all_slopes, all_errors = np.zeros((self.length, self.width)), np.zeros(self.length)
        all_slopes[free], all_errors[free] = slopes, errors / scale
        return all_slopes.T, all_errors

    @property
    def multipliers(self):
        """Of the nonlinear constraints, the linear ones and the bounds; None without a model."""
        found = self.search.find_multipliers(self) if self.first_radius else None
        if found is None:
            return None
        nonlinear, linear = found
        scale, bounds = np.asarray(self.scale)[:self.n], np.full(self.length, np.nan)
        bounds[np.asarray(self.free)[:self.n]] = linear[:self.n] / scale
        if self.polytope is None:
            return nonlinear + 0.0, np.empty(0), bounds + 0.0
        return nonlinear + 0.0, *self.polytope.distribute(linear[self.n:], bounds)

    @property
    def scales(self):
        """Each variable's unit for the radii, as given or found; 1 for a fixed one."""
        cdef Py_ssize_t i
        scales = np.ones(self.length)
        cdef double[::1] view = scales
        for i in range(self.n):
            view[self.free[i]] = self.scale[i] * (self.search.start.steps[i] / self.start_radius)
        return scales

    cdef int advance(self) except -1 nogil:
        cdef bint stepped = False
        while self.status == RUNNING and not self.pending and not stepped:
            if self.answered < self.asked:
                self.stop(BUDGET)
            elif self.phase == STARTING:
                self.ask_first_points()
            elif self.phase == BUILDING:
                self.build()
            elif self.phase == SEARCHING:
                stepped = self.iterate()
            else:
                self.phase = <Phase>self.search.judge_check(self)
        return STEPPED if stepped else EVALUATE if self.pending else FINISHED

    cdef int ask_first_points(self) except -1 nogil:
        self.phase = BUILDING
        self.gather(self.best_point(), &self.work[0])
        if self.n:
            return self.search.ask_first_points(self, &self.work[0])
        self.ask(&self.work[0])
        return 0

    cdef int widen_search(self) except -1 nogil:
        if not self.widened:
            with gil:
                self.search.widen(self.width)
            self.widened = True
        return 0

    cdef int build(self) except -1 nogil:
        """Read first points, or those of a restart, and begin once they make a model."""
        if self.n == 0:
            self.stop(ALL_FIXED)
            return 0
        self.widen_search()
        if self.search.build(self):
            self.phase = SEARCHING
            if not self.first_radius:
                self.first_radius = self.resolution
                self.progress.begin(self, self.search.model)
            self.search.begin(self)
        return 0

    cdef int iterate(self) except -1 nogil:
        """One stage of an iteration. Returns whether it completed a step."""
        self.search.model.poll()
        cdef int claim = self.search.iterate(self)
        cdef double rating = self.search.rating(self)
        cdef bint stepped = rating < self.progress.last_value or self.search.advanced
        self.report_radii(claim == SMALL_RADIUS)
        if self.search.patient:
            self.progress.slow_steps = 0
        if stepped:
            self.gather(self.best_point(), &self.work[0])
            claim = self.progress.count_step(self, &self.work[0], rating) or claim
            self.slow = self.progress.slow_steps > 0
        if claim == UNBOUNDED or claim == SLOW_NO_PROGRESS:
            self.stop(claim)
        elif claim != RUNNING:
            self.phase, self.progress.slow_steps = CHECKING, 0
            self.search.ask_check(self, claim)
        return stepped

    cdef void report_radii(self, bint converged) noexcept nogil:
        """In the unit of the first radius, and no lower than the tolerance."""
        cdef double unit = self.start_radius / self.first_radius
        cdef double rho = self.resolution * unit
        if converged or rho < AT_TOLERANCE * self.tolerance:
            rho = self.tolerance
        self.rho = rho if self.search.shows_restarts else min(self.rho, rho)
        self.delta = self.rho if converged else max(self.radius * unit, self.rho)
        if not self.fixed_size:
            self.points = self.search.model.set.size
