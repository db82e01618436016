"""The local solver's outline, as a state machine that pauses for every evaluation."""

cimport cython
from libc.math cimport INFINITY, NAN, fabs, fmax, fmin, isfinite, sqrt
from libc.string cimport memcpy

import numpy as np

from pynagdfo._core.signals cimport poll_signals

cdef enum:  # settings.Status
    RUNNING, SMALL_RADIUS, OBJECTIVE_LIMIT, ALL_FIXED, SLOW_ACCEPTABLE, SLOW_NO_PROGRESS, BUDGET
    UNBOUNDED, FIRST_POINTS_FAILED, RESCUE_FAILED, STEP_FAILED, START_FAILED

cdef enum:
    STARTING, FIRST_MODEL, PROPOSING, JUDGING, MENDING, RECOVERING, STALLED


@cython.final
cdef class Solver:
    def __init__(self, start, lower, upper, settings):
        free = np.flatnonzero(lower < upper)
        self.length, self.n, self.free = len(start), len(free), free
        self.lower, self.upper = lower[free], upper[free]
        self.best = np.clip(start, lower, upper)
        self.least = settings.points or 2 * self.n + 1
        capacity = settings.points or max(1, min(6 * self.n, (self.n + 1) * (self.n + 2) // 2))
        self.model = Model(self.n, capacity)
        self.queue, self.values = np.zeros((capacity, self.length)), np.zeros(capacity)
        self.step, self.trial = np.zeros((2, self.n + 1))
        self.random, self.random_start = Generator(settings.seed), settings.random_start
        self.sign = -1 if settings.maximize else 1
        self.limit = self.sign * settings.objective_limit
        self.max_calls, self.detect_unbounded = settings.max_calls, settings.detect_unbounded
        self.rho = self.delta = self.start_radius = settings.start_radius
        self.final_radius, self.slow_radius = settings.final_radius, settings.slow_radius
        self.max_slow = settings.max_slow_steps
        self.noisy, self.noise_level = settings.noisy, settings.noise_level
        self.max_restarts, self.max_failed = settings.max_restarts, settings.max_failed_restarts
        self.restart_points = settings.restart_points
        self.best_value, self.restart_value = NAN, INFINITY

    def solve(self, objective):
        """Run to the end, calling `objective` with each point."""
        cdef double value
        while self.advance() != FINISHED:
            if self.pending:
                value = objective(np.array(self.queue[self.told]))
                self.tell(&value, 1)
        return np.array(self.best)

    cdef int begin(
        self, const double* start, double value, double start_radius, double final_radius
    ) except -1 nogil:
        cdef Py_ssize_t i
        for i in range(self.n):
            start_radius = fmin(start_radius, (self.upper[i] - self.lower[i]) / 2)
        self.rho = self.delta = self.start_radius = start_radius
        self.final_radius = fmin(final_radius, start_radius)
        self.calls = self.steps = self.pending = self.slow_steps = self.queued = self.told = 0
        self.status, self.phase, self.embedded, self.stepped = RUNNING, STARTING, True, False
        self.best_value = value
        memcpy(&self.best[0], start, self.length * sizeof(double))
        return 0

    cdef void offer(self, const double* point, double value) noexcept nogil:
        pass

    cdef int advance(self) except -1 nogil:
        while self.status == RUNNING:
            if self.pending:
                return EVALUATE
            if self.stepped:
                self.stepped = False
                return STEPPED
            poll_signals(&self.next_poll)
            if self.told < self.queued:
                self.stop(BUDGET)
            elif self.phase == STARTING:
                self.ask_first_points()
            elif self.phase == FIRST_MODEL:
                self.build_first_model()
            elif self.phase == PROPOSING:
                self.propose_step()
            elif self.phase == JUDGING or self.phase == MENDING:
                self.judge_step()
            else:
                self.recover(self.phase == STALLED)
            self.points = self.model.size
        return FINISHED

    cdef const double* request(self, Py_ssize_t k) noexcept nogil:
        return &self.queue[self.told + k, 0]

    cdef void tell(self, const double* values, Py_ssize_t count) noexcept nogil:
        cdef Py_ssize_t k
        cdef double value
        for k in range(count):
            value = self.values[self.told] = self.sign * values[k]
            if not isfinite(value):
                if self.phase == FIRST_MODEL and not self.embedded:
                    self.stop(FIRST_POINTS_FAILED)
            elif not value >= self.sign * self.best_value:
                self.best_value = values[k]
                memcpy(&self.best[0], &self.queue[self.told, 0], self.length * sizeof(double))
                if value < self.limit:
                    self.stop(OBJECTIVE_LIMIT)
            self.told += 1
        self.calls += count
        self.pending = max(self.pending - count, 0)

    cdef void stop(self, int status) noexcept nogil:
        if self.status == RUNNING:
            self.status = status
        self.pending = 0

    cdef const double* best_point(self) noexcept nogil:
        return &self.best[0]

    cdef void enqueue(self, const double* step) noexcept nogil:
        cdef Py_ssize_t i
        cdef double* row = &self.queue[self.queued, 0]
        memcpy(row, &self.best[0], self.length * sizeof(double))
        for i in range(self.n):
            row[self.free[i]] = fmin(fmax(row[self.free[i]] + step[i], self.lower[i]), self.upper[i])
        self.queued += 1
        self.pending = min(self.queued, self.max_calls - self.calls)

    cdef const double* answered(self, Py_ssize_t k) noexcept nogil:
        cdef Py_ssize_t i
        for i in range(self.n):
            self.trial[i] = self.queue[k, self.free[i]]
        return &self.trial[0]

    cdef void ask_first_points(self) noexcept nogil:
        cdef Py_ssize_t i, k, n = self.n
        cdef double x, side
        self.model.clear()
        self.queued = self.told = 0
        self.step[:] = 0
        self.enqueue(&self.step[0])
        for k in range(self.least - 1):
            self.step[:] = 0
            if k < 2 * n:
                i = k % n
                x = self.best[self.free[i]]
                side = self.rho if x + self.rho <= self.upper[i] else -self.rho
                if k >= n:
                    side *= -1 if self.lower[i] <= x - side <= self.upper[i] else 0.5
                self.step[i] = side
            if k >= 2 * n or self.random_start:
                for i in range(n):
                    self.step[i] += self.rho * self.random.normal() / n
            self.enqueue(&self.step[0])
        if isfinite(self.best_value):
            self.values[0], self.told = self.sign * self.best_value, 1
            self.pending = min(self.queued - 1, self.max_calls - self.calls)
        self.phase = FIRST_MODEL

    cdef void build_first_model(self) noexcept nogil:
        cdef Py_ssize_t k
        if self.n == 0:
            self.stop(ALL_FIXED)
            return
        for k in range(self.queued):
            if isfinite(self.values[k]):
                self.model.put(self.model.size, self.answered(k), self.values[k])
        self.first_value, self.last_value = self.values[0], self.sign * self.best_value
        self.phase = PROPOSING

    cdef void propose_step(self) noexcept nogil:
        cdef Py_ssize_t i
        cdef double square = 0
        self.model.fit(self.delta)
        self.model.minimize(self.delta, &self.lower[0], &self.upper[0], &self.step[0])
        for i in range(self.n):
            square += self.step[i] ** 2
        self.step_length, self.predicted = sqrt(square), -self.model.change(&self.step[0])
        if self.step_length >= self.rho / 2 and self.predicted > 0:
            self.queued = self.told = 0
            self.enqueue(&self.step[0])
            self.phase = JUDGING
        else:
            self.delta = fmax(self.delta / 10, self.rho)
            self.phase = STALLED if self.delta <= self.rho else RECOVERING

    cdef void judge_step(self) noexcept nogil:
        cdef double value = self.values[0], ratio, weight, largest = -1
        cdef double gain = self.model.values[self.model.centre] - value
        cdef Py_ssize_t k
        if not isfinite(value):
            if self.delta <= self.final_radius:
                self.stop(RESCUE_FAILED)
            self.delta = fmax(self.delta / 2, self.final_radius)
            self.rho, self.phase = fmin(self.rho, self.delta), PROPOSING
            return
        if self.phase == JUDGING:
            ratio = gain / self.predicted
            self.phase = PROPOSING
            if ratio <= 0.1:
                self.phase = STALLED if self.delta <= self.rho and ratio <= 0 else RECOVERING
                self.delta = fmin(self.delta / 2, self.step_length)
            else:
                self.delta = fmax(self.delta / 2, self.step_length * (2 if ratio > 0.7 else 1))
            self.delta = self.rho if self.delta <= 1.5 * self.rho else fmin(self.delta, 1e100)
            self.leaving = self.model.size
            if self.model.size == self.model.capacity:
                self.model.lagrange(&self.step[0])
                for k in range(self.model.size):
                    weight = fmax(1, self.model.distance(k) / self.delta) ** 3
                    weight *= fabs(self.model.weights[k])
                    if k != self.model.centre and not weight <= largest:
                        self.leaving, largest = k, weight
        else:
            self.phase = PROPOSING
        self.model.put(self.leaving, self.answered(0), value)
        if gain > 0:
            self.count_step()

    cdef void count_step(self) noexcept nogil:
        cdef double value = self.sign * self.best_value
        self.steps += 1
        self.stepped = True
        self.slow = self.max_slow > 0 and self.last_value - value < 1e-8 * fabs(value)
        self.slow_steps = self.slow_steps + 1 if self.slow else 0
        self.last_value = value
        if self.slow_steps > self.max_slow and self.rho < self.slow_radius:
            self.stop(SLOW_ACCEPTABLE)
        elif self.slow_steps > 5 * self.max_slow:
            self.stop(SLOW_NO_PROGRESS)
        elif self.detect_unbounded and self.delta > 1e15 * self.start_radius:
            self.stop(UNBOUNDED)

    cdef void recover(self, bint may_refine) noexcept nogil:
        cdef double reach = fmax(2 * self.delta, 10 * self.rho), radius
        self.phase = PROPOSING
        while self.model.size > self.least and self.model.distance(self.model.farthest()) > 1.5 * reach:
            self.model.drop(self.model.farthest())
        self.leaving = self.model.farthest()
        if self.model.distance(self.leaving) > reach:
            radius = fmax(fmin(self.model.distance(self.leaving) / 10, self.delta), self.rho)
            self.model.fit(self.delta)
            self.model.spread(self.leaving, radius, &self.lower[0], &self.upper[0], &self.step[0])
            self.queued = self.told = 0
            self.enqueue(&self.step[0])
            self.phase = MENDING
        elif may_refine:
            self.refine()

    cdef void refine(self) noexcept nogil:
        cdef double value = self.sign * self.best_value, old = self.rho
        if self.rho > self.final_radius:
            if old > 250 * self.final_radius:
                self.rho = old / 10
            elif old > 16 * self.final_radius:
                self.rho = sqrt(old * self.final_radius)
            else:
                self.rho = self.final_radius
            self.delta = fmax(old / 2, self.rho)
            return
        self.failed = 0 if value < self.restart_value else self.failed + 1
        if self.noisy and self.restarts < self.max_restarts and self.failed < self.max_failed:
            self.restarts += 1
            self.restart_value, self.phase = value, STARTING
            self.rho = self.delta = self.start_radius
        else:
            self.stop(SMALL_RADIUS)
