"""The local solver's outline, as a state machine that pauses for every batch of evaluations."""

cimport cython
from libc.math cimport INFINITY, isfinite

import numpy as np

from pynagdfo._core.blas cimport fill
from pynagdfo._core.signals cimport poll_signals
from pynagdfo._dfno.design cimport ask_along_axes, ask_along_random_axes, resolves
from pynagdfo._dfno.geometry cimport find_unspanned
from pynagdfo._dfno.ledger cimport ALL_FIXED, BUDGET, RUNNING, START_FAILED

from pynagdfo._dfno.settings import MAX_POINTS

cdef double OFFER_REACH = 4  # start radii: an offered point must be nearer to the start than this,
cdef double OFFER_GAP = 0.2  # and farther than this from every point that was accepted
cdef double OFFER_WIDTH = 0.3  # offered points must span this much to save a step along an axis
cdef enum:
    SPARE_ROWS = 8  # in a batch, for the points that measure noise


cdef Py_ssize_t choose_capacity(Py_ssize_t n, bint noisy) except -1:
    """The most points that an elastic set may hold: more would cost time and save no calls."""
    cdef Py_ssize_t coefficients = (n + 1) * (n + 2) // 2
    cdef Py_ssize_t wanted = 8 * n + 30 if noisy else min(11 * n // 2, 7 * coefficients // 4)
    return min(wanted, <Py_ssize_t>MAX_POINTS)


@cython.final
cdef class Solver(Ledger):
    def __init__(self, start, lower, upper, settings):
        Ledger.__init__(self, start, lower, upper, settings)
        cdef Py_ssize_t n = self.n, fixed_size = settings.points if n else 1
        cdef Py_ssize_t capacity = fixed_size or choose_capacity(n, settings.noisy)
        cdef double[:, ::1] storage = np.zeros((3, n + 1))
        self.start, self.needed, self.work = storage[0], storage[1], storage[2]
        self.gather(self.best_point(), &self.start[0])
        self.points = self.first_points = fixed_size or 2 * n + 1
        self.reserve((capacity if settings.noisy else self.first_points) + SPARE_ROWS)
        self.rho = self.delta = settings.start_radius
        self.final_radius, self.random_start = settings.final_radius, settings.random_start
        self.failure_is_fatal = True
        if n == 0:
            return
        self.model, self.progress = Model(self.lower, self.upper, capacity), Progress(settings)
        self.model.reset(&self.start[0], INFINITY, self.rho)
        if settings.noisy or self.random_start:
            self.random = Generator(settings.seed)
        if settings.noisy:
            self.noisy = NoisySearch(self.model, self.random, settings)
        else:
            self.smooth = SmoothSearch(self.model, fixed_size)

    def step(self):
        """`advance` for Python callers."""
        return self.advance()

    def restart(self, start, double value, double start_radius, double final_radius, offers=()):
        """`begin` for Python callers, with the pairs of point and value to `offer`."""
        cdef const double[::1] point = np.array(start, float).reshape(self.length)
        self.begin(&point[0], value, start_radius, final_radius)
        for offered, value in offers:
            point = np.array(offered, float).reshape(self.length)
            self.offer(&point[0], value)

    cdef int advance(self) except -1 nogil:
        while self.status == RUNNING:
            if self.pending:
                return EVALUATE
            if self.answered < self.asked:
                self.stop(BUDGET)
            elif self.phase == ASKING_FIRST_POINTS:
                self.ask_first_points()
            elif self.phase == BUILDING_FIRST_MODEL:
                self.build_first_model()
            elif self.search():
                return STEPPED
        return FINISHED

    cdef int ask_first_points(self) except -1 nogil:
        cdef Py_ssize_t i, known = self.model.set.size if self.n else 0
        cdef Py_ssize_t count = self.first_points - max(known, 1)
        cdef double* start = &self.start[0]
        self.phase = BUILDING_FIRST_MODEL
        if not known:
            self.ask(start)
        self.resolved = True
        for i in range(self.n):
            self.resolved &= resolves(start[i], self.rho / 2)
        if self.n == 0 or not self.resolved:
            return 0
        if known > 1:
            find_unspanned(self.model, OFFER_WIDTH * self.rho, &self.needed[0])
        else:
            fill(self.n, 1, &self.needed[0])
        if self.random_start:
            ask_along_random_axes(self, self.random, start, count, &self.work[0])
        else:
            ask_along_axes(self, start, &self.needed[0], count, &self.work[0])
        self.designed = self.asked
        if self.noisy is not None:
            self.noisy.ask_first_twins(self, start)
        return 0

    cdef int build_first_model(self) except -1 nogil:
        cdef Py_ssize_t k
        cdef double worst
        if self.n == 0 or not self.resolved:
            self.stop(START_FAILED if self.n else ALL_FIXED)
            return 0
        if self.model.set.size == 0:
            self.model.move_centre(&self.start[0], self.values[0])
        worst = self.model.centre_value
        self.progress.begin(self, &self.start[0], worst)
        for k in range(self.designed):
            if self.values[k] < INFINITY:
                worst = max(worst, self.values[k])
        for k in range(self.designed):  # a failed point counts as the worst of the others
            self.model.poll()
            self.model.put(self.model.set.size, &self.batch[k, 0], min(self.values[k], worst))
        self.phase, self.failure_is_fatal = SEARCHING, False
        if self.noisy is not None:
            self.noisy.begin(self, self.designed)
        else:
            self.progress.last_value = self.model.centre_value
            self.smooth.begin(self, self.final_radius)
        return 0

    cdef int search(self) except -1 nogil:
        """One stage of an iteration. Returns whether it completed a step."""
        cdef double value
        poll_signals(&self.next_poll)
        if self.noisy is not None:
            self.noisy.iterate(self)
            value = self.noisy.rating
        else:
            self.smooth.iterate(self)
            value = self.model.centre_value
        self.points = self.model.set.size
        if not value < self.progress.last_value:
            return False
        self.progress.count_step(self, &self.model.centre[0], value)
        self.slow = self.progress.slow_steps > 0
        return True

    cdef int begin(
        self, const double* start, double value, double start_radius, double final_radius
    ) except -1 nogil:
        cdef Py_ssize_t i
        if self.noisy is not None or self.random_start or not isfinite(value):
            raise ValueError("only a plain search can begin again, and from a finite value")
        for i in range(self.n):
            start_radius = min(start_radius, (self.upper[i] - self.lower[i]) / 2)
        self.rho = self.delta = start_radius
        self.final_radius = min(final_radius, start_radius)
        self.calls = self.steps = 0
        self.status, self.phase, self.failure_is_fatal = RUNNING, ASKING_FIRST_POINTS, False
        self.new_batch()
        self.gather(start, &self.start[0])
        value *= self.sign
        self.prefer(&self.start[0], value, value)
        if self.n:
            self.model.reset(&self.start[0], value, start_radius)
            self.model.put(0, &self.start[0], value)
        else:
            self.stop(ALL_FIXED)
        return 0

    cdef void offer(self, const double* point, double value) noexcept nogil:
        cdef Py_ssize_t k
        cdef double* x = &self.work[0]
        value *= self.sign
        if self.status != RUNNING or not isfinite(value):
            return
        if self.model.set.size + self.n >= self.model.set.capacity:
            return
        self.gather(point, x)
        self.model.set.measure(x)
        if not self.model.set.distances[0] <= OFFER_REACH * self.rho:
            return
        for k in range(self.model.set.size):
            if self.model.set.distances[k] < OFFER_GAP * self.rho:
                return
        self.model.put(self.model.set.size, x, value)
        if value < self.to_beat:
            self.prefer(x, value, value)
