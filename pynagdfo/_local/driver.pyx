"""The local solver's outline, as a state machine that pauses for every batch of evaluations."""

cimport cython

import numpy as np

from pynagdfo._core.blas cimport copy
from pynagdfo._local.codes cimport (
    ALL_FIXED,
    BUDGET,
    CALIBRATION,
    CONVERGENCE_CHECK,
    FIRST_POINTS_FAILED,
    OBJECTIVE_LIMIT,
    RESCUE_FAILED,
    RUNNING,
    SLOW_NO_PROGRESS,
    SMALL_RADIUS,
    START_FAILED,
    UNBOUNDED,
)
from pynagdfo._local.search.convergence cimport FOLLOW_KINKS, RECALIBRATE, RESTART_HERE, Verdict
from pynagdfo._local.start.first_points cimport ask_along_axes, ask_along_random_axes, resolves
from pynagdfo._local.start.stored_points cimport resume_noisy, resume_smooth

from pynagdfo._local.settings import MAX_POINTS

cdef double AT_TOLERANCE = 1 + 1e-6  # a rho within this factor of the tolerance is reported as it
cdef enum:
    SPARE_ROWS = 8  # in a batch, for the points that measure noise or texture


cdef Py_ssize_t choose_capacity(Py_ssize_t n, bint noisy, Py_ssize_t batch) except -1:
    """The most points that an elastic set may hold: more would cost time and save no calls."""
    cdef Py_ssize_t coefficients = (n + 1) * (n + 2) // 2, extra = batch - 1
    cdef Py_ssize_t wanted = min(11 * n // 2 + extra, 7 * coefficients // 4)
    return min(8 * n + 30 + 2 * extra if noisy else wanted, <Py_ssize_t>MAX_POINTS)


@cython.final
cdef class Solver(Evaluations):
    def __init__(self, start, lower, upper, settings, merit=None):
        Evaluations.__init__(self, start, lower, upper, settings, merit)
        cdef Py_ssize_t n = self.n, batch = settings.batch
        cdef bint noisy = settings.noisy
        self.fixed_size = settings.points if n else 1
        cdef Py_ssize_t capacity = self.fixed_size or choose_capacity(n, noisy, batch)
        cdef double[:, ::1] storage = self.arena.table(3, n + 1)
        self.start, self.work, self.steps_found = storage[0], storage[1], storage[2]
        self.gather(self.best_point(), &self.start[0])
        # A smooth search gains by moving off early, and lets its steps fill the set.
        self.points = 2 * n + 1 if noisy else n + 2
        self.points = min((self.points + batch - 1) // batch * batch, (n + 1) * (n + 2) // 2)
        self.points = self.first_points = self.fixed_size or min(self.points, capacity)
        self.reserve(max(capacity if noisy else self.points, 2 * n + 1, batch) + SPARE_ROWS)
        self.start_radius, self.tolerance = settings.start_radius, settings.final_radius
        self.rho = self.delta = self.resolution = self.radius = self.start_radius
        self.steps_found[:] = self.start_radius
        self.random_start = settings.random_start
        self.relative_tolerance = settings.relative_tolerance
        self.guessed_scale = settings.guessed_scale and not self.disabled & CALIBRATION
        if n == 0:
            return
        self.model = Model(self.arena, n, capacity)
        self.model.bound(&self.low[0], &self.high[0])
        self.progress = Progress(self.arena, n, settings)
        self.calibration = Calibration(self.arena, n, noisy)
        if noisy or self.random_start:
            self.random = Generator(settings.seed)
        if noisy:
            self.noisy = NoisySearch(self.model, self.random, settings, batch)
            return
        self.smooth = SmoothSearch(self, self.model, settings)
        self.check = ConvergenceCheck(self.model)
        self.batches = BatchSearch(self.smooth, batch) if batch > 1 else None
        copy(n, &self.start[0], &self.smooth.warp.signs[0])

    def step(self):
        """`advance` for Python callers."""
        return self.advance()

    def recall(self, points, values):
        """Before the first step: go on from these evaluations, which cost no calls."""
        points, values = self.in_own_terms(points, values)
        if self.phase != STARTING or not len(values):
            return
        self.start = points[values.argmin()].copy() if self.n else self.start
        self.answer_with(&self.start[0], values.min(), values.min())
        if self.least < self.limit or self.n == 0:
            self.stop(OBJECTIVE_LIMIT if self.n else ALL_FIXED)
        elif (
            resume_smooth(self, self.smooth, points, values)
            if self.noisy is None
            else resume_noisy(self, self.noisy, points, values)
        ):
            self.first_radius, self.phase = self.start_radius, SEARCHING
            self.progress.begin(self, self.model)
            if self.noisy is None:
                self.check.take_scales(self.start_radius)
                self.smooth.begin(self)

    @property
    def jacobian(self):
        """Of the outputs at the best point, in the user's units; None without a model of them."""
        return None

    @property
    def jacobian_errors(self):
        """The estimated norm of the error in each of its columns."""
        return None

    @property
    def scales(self):
        """Each variable's unit for the radii, as given or found; 1 for a fixed one."""
        cdef Py_ssize_t i
        scales = np.ones(self.length)
        cdef double[::1] view = scales
        for i in range(self.n):
            view[self.free[i]] = self.scale[i] * (self.steps_found[i] / self.start_radius)
        return scales

    cdef int advance(self) except -1 nogil:
        cdef bint stepped = False
        while self.status == RUNNING and not self.pending and not stepped:
            if self.answered < self.asked:
                self.stop(BUDGET)
            elif self.phase == STARTING:
                self.ask_first_points()
            elif self.phase == READING_FIRST_POINTS:
                self.read_first_points()
            elif self.phase == CALIBRATING:
                self.calibrate(0)
            elif self.phase == CHECKING:
                self.judge_check()
            else:
                stepped = self.search()
        return STEPPED if stepped else EVALUATE if self.pending else FINISHED

    cdef int ask_first_points(self) except -1 nogil:
        """The start, and the points around it unless there are none or they would coincide."""
        cdef Py_ssize_t i, count = self.first_points - 1
        cdef double* start = &self.start[0]
        self.phase = READING_FIRST_POINTS
        self.ask(start)
        if self.n == 0:
            return 0
        self.calibration.guess(self, start, self.start_radius)
        for i in range(self.n):
            if not resolves(start[i], self.start_radius / 2):
                return 0
        if self.random_start:
            ask_along_random_axes(self, self.random, start, count, &self.work[0])
        elif self.guessed_scale:
            self.calibration.ask(self)
        else:
            ask_along_axes(self, start, count, &self.work[0])
        if self.noisy is not None:
            self.noisy.ask_first_replicates(self, start)
        return 0

    cdef int read_first_points(self) except -1 nogil:
        """Build the first model, unless the variables need scales of their own first."""
        cdef Py_ssize_t k
        if self.asked == 1:
            self.stop(START_FAILED if self.n else ALL_FIXED)
            return 0
        if self.noisy is not None:
            self.noisy.hear_first_replicates(self)
        self.calibration.value, self.calibration.noise = self.values[0], self.model.noise
        if self.guessed_scale and not self.random_start:
            return self.calibrate(1)
        if not self.disabled & CALIBRATION:
            if self.calibration.is_needed(self, self.start_radius, not self.random_start):
                self.ask_calibration()
                return 0
        self.model.reset(&self.start[0], self.values[0], self.start_radius)
        for k in range(self.first_points):
            self.model.extend(&self.batch[k, 0], self.values[k])
        self.begin_search()
        return 0

    cdef void ask_calibration(self) noexcept nogil:
        self.phase = CALIBRATING
        self.new_batch()
        self.calibration.ask(self)

    cdef int calibrate(self, Py_ssize_t row) except -1 nogil:
        """Probe on until the scales are known. They set the tolerances, except at most restarts."""
        cdef Py_ssize_t i
        cdef double ratio
        if not self.calibration.hear(self, row):
            self.ask_calibration()
            return 0
        self.calibration.build(self, self.model)
        if self.model.set.size == 1:
            self.stop(RESCUE_FAILED if self.first_radius else FIRST_POINTS_FAILED)
            return 0
        if self.noisy is not None:
            self.noisy.rescale(self.radius / self.start_radius, self.relative_tolerance)
        for i in range(self.n if self.noisy is not None or self.check.rescaling else 0):
            self.steps_found[i] = self.calibration.axes[i].scale
            ratio = self.steps_found[i] / self.start_radius
            if self.smooth is not None:
                ratio = ratio if self.relative_tolerance else min(ratio, 1)
                self.smooth.tolerance.accuracies[i] = self.tolerance * ratio
        self.begin_search()
        return 0

    cdef void begin_search(self) noexcept nogil:
        """Start from a model that holds the first points, or those of a restart."""
        self.phase = SEARCHING
        if not self.first_radius:
            self.first_radius = self.resolution
            self.progress.begin(self, self.model)
        if self.noisy is not None:
            self.noisy.begin(self)
            return
        if self.check.rescaling:
            self.check.take_scales(self.resolution)
        self.smooth.begin(self)

    cdef int search(self) except -1 nogil:
        """One stage of an iteration. Returns whether it completed a step."""
        cdef double value
        cdef int claim = RUNNING
        cdef bint stepped
        self.model.poll()
        if self.noisy is not None:
            self.noisy.iterate(self)
        elif self.phase == FOLLOWING_KINKS:
            self.nonsmooth.iterate(self)
            claim = SMALL_RADIUS if self.nonsmooth.finished else RUNNING
            self.progress.slow_steps = 0
        else:
            if self.batches is None:
                self.smooth.iterate(self)
            else:
                self.batches.iterate(self)
            claim = self.smooth.claim
        self.report_radii(claim == SMALL_RADIUS)
        value = self.least if self.noisy is None else self.noisy.rating
        stepped = value < self.progress.last_value
        if stepped:
            self.gather(self.best_point(), &self.work[0])
            claim = self.progress.count_step(self, &self.work[0], value) or claim
            self.slow = self.progress.slow_steps > 0
        if claim == RUNNING:
            return stepped
        if self.smooth is None or self.disabled & CONVERGENCE_CHECK or (
            claim == UNBOUNDED or claim == SLOW_NO_PROGRESS
        ):
            self.stop(claim)
        else:
            self.phase, self.progress.slow_steps = CHECKING, 0
            self.smooth.straighten(self)
            self.check.ask(self, claim)
        return stepped

    cdef int judge_check(self) except -1 nogil:
        """End the solve, or go on in the way that the check recommends."""
        cdef Verdict verdict = self.check.judge(self)
        if verdict == RESTART_HERE:
            self.check.rebuild(self)
            self.begin_search()
        elif verdict == RECALIBRATE:
            self.gather(self.best_point(), &self.work[0])
            self.calibration.guess(self, &self.work[0], self.start_radius)
            self.calibration.value = self.least
            self.calibration.noise = self.model.noise = self.check.noise()
            self.ask_calibration()
        elif verdict == FOLLOW_KINKS:
            if self.nonsmooth is None:
                with gil:
                    self.nonsmooth = NonsmoothSearch(self.arena, self.n)
            self.phase = FOLLOWING_KINKS
            self.nonsmooth.begin(self, self.check)
        return 0

    cdef void report_radii(self, bint converged) noexcept nogil:
        """Only a noisy solve shows its restarts: otherwise rho falls, down to the tolerance."""
        cdef double unit = self.start_radius / self.first_radius
        cdef double rho = self.resolution * unit
        if converged or rho < AT_TOLERANCE * self.tolerance:
            rho = self.tolerance
        self.rho = min(self.rho, rho) if self.noisy is None else rho
        self.delta = self.rho if converged else max(self.radius * unit, self.rho)
        self.points = self.fixed_size or self.model.set.size
