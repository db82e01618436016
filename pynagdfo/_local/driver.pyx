"""The local solver's outline, as a state machine that pauses for every batch of evaluations."""

cimport cython

import numpy as np

from pynagdfo._core.signals cimport poll_signals
from pynagdfo._local.first_points cimport (
    ask_along_axes, ask_along_random_axes, ask_beside, resolves,
)
from pynagdfo._local.evaluations cimport ALL_FIXED, BUDGET, RUNNING, START_FAILED

from pynagdfo._local.settings import MAX_POINTS

cdef enum:
    SPARE_ROWS = 8  # in a batch, for the points that measure noise


cdef Py_ssize_t choose_capacity(Py_ssize_t n, bint noisy) except -1:
    """The most points that an elastic set may hold: more would cost time and save no calls."""
    cdef Py_ssize_t coefficients = (n + 1) * (n + 2) // 2
    cdef Py_ssize_t wanted = 8 * n + 30 if noisy else min(11 * n // 2, 7 * coefficients // 4)
    return min(wanted, <Py_ssize_t>MAX_POINTS)


@cython.final
cdef class Solver(Evaluations):
    def __init__(self, start, lower, upper, settings):
        Evaluations.__init__(self, start, lower, upper, settings)
        cdef Py_ssize_t n = self.n, fixed_size = settings.points if n else 1
        cdef Py_ssize_t capacity = fixed_size or choose_capacity(n, settings.noisy)
        cdef double[:, ::1] storage = np.zeros((2, n + 1))
        self.start, self.work = storage[0], storage[1]
        self.gather(self.best_point(), &self.start[0])
        # A smooth search gains by moving off early, and lets its steps fill the set.
        self.one_sided = not (fixed_size or settings.noisy)
        self.points = self.first_points = fixed_size or (n + 2 if self.one_sided else 2 * n + 1)
        self.reserve((capacity if settings.noisy else fixed_size or 2 * n + 1) + SPARE_ROWS)
        self.rho = self.delta = settings.start_radius
        self.random_start = settings.random_start
        self.failure_is_fatal = True
        if n == 0:
            return
        self.model, self.progress = Model(self.lower, self.upper, capacity), Progress(settings)
        self.model.reset(&self.start[0], 0, self.rho)
        if settings.noisy or self.random_start:
            self.random = Generator(settings.seed)
        if settings.noisy:
            self.noisy = NoisySearch(self.model, self.random, settings)
        else:
            self.smooth = SmoothSearch(self.model, settings)

    def step(self):
        """`advance` for Python callers."""
        return self.advance()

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
        """The start, and the points around it unless there are none or they would coincide."""
        cdef Py_ssize_t i, count = self.first_points - 1
        cdef double* start = &self.start[0]
        self.phase, self.resolved = BUILDING_FIRST_MODEL, True
        self.ask(start)
        for i in range(self.n):
            self.resolved &= resolves(start[i], self.rho / 2)
        if self.n == 0 or not self.resolved:
            return 0
        if self.random_start:
            ask_along_random_axes(self, self.random, start, count, &self.work[0])
        else:
            ask_along_axes(self, start, count, &self.work[0])
        if self.noisy is not None:
            self.noisy.ask_first_replicates(self, start)
        return 0

    cdef bint ask_other_sides(self) noexcept nogil:
        """If all values are equal, look behind the start too. Returns whether it asked."""
        cdef Py_ssize_t i
        for i in range(self.first_points):
            if self.values[i] != self.values[0]:
                return False
        for i in range(1, self.n):
            ask_beside(self, &self.start[0], i, self.rho, True, &self.work[0])
        self.first_points, self.one_sided = self.asked, False
        return True

    cdef int build_first_model(self) except -1 nogil:
        cdef Py_ssize_t k
        if self.n == 0 or not self.resolved:
            self.stop(START_FAILED if self.n else ALL_FIXED)
            return 0
        if self.one_sided and self.ask_other_sides():
            return 0
        self.phase, self.failure_is_fatal = SEARCHING, False
        self.model.move_centre(&self.start[0], self.values[0])
        for k in range(self.first_points):
            self.model.poll()
            self.model.put(k, &self.batch[k, 0], self.values[k])
        self.progress.begin(self, self.model.centre_value)
        if self.noisy is not None:
            self.noisy.begin(self, self.first_points)
        else:
            self.smooth.begin(self)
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
