"""The one way to the objective: it counts, keeps to budget and bounds, and holds the answer."""

from libc.float cimport DBL_MAX
from libc.math cimport INFINITY, NAN, isfinite

import numpy as np

from pynagdfo._core.blas cimport copy


cdef class Evaluations:
    def __init__(
        self, const double[::1] start, const double[::1] lower, const double[::1] upper, settings
    ):
        cdef Py_ssize_t i, n = 0, length = start.shape[0]
        cdef double[:, ::1] storage = np.ones((6, length))
        if not length == lower.shape[0] == upper.shape[0]:
            raise ValueError("the start and the bounds must have the same length")
        cdef const double[::1] scale = storage[5] if settings.scale is None else settings.scale
        self.free, self.best = np.zeros(length, np.intp), storage[0]
        for i in range(length):
            self.best[i] = min(max(start[i], lower[i]), upper[i])
            if lower[i] < upper[i]:
                self.free[n] = i
                storage[1, n] = max(lower[i] / scale[i], -DBL_MAX)
                storage[2, n] = min(upper[i] / scale[i], DBL_MAX)
                storage[3, n], storage[4, n] = max(lower[i], -DBL_MAX), min(upper[i], DBL_MAX)
                storage[5, n] = scale[i]
                n += 1
        self.n, self.length, self.lower, self.upper = n, length, storage[1, :n], storage[2, :n]
        self.user_lower, self.user_upper, self.scale = storage[3], storage[4], storage[5]
        self.sign = -1 if settings.maximize else 1
        self.limit = self.sign * <double>settings.objective_limit
        self.max_calls = settings.max_calls
        self.best_value, self.to_beat = NAN, INFINITY

    cdef int reserve(self, Py_ssize_t rows) except -1:
        """Allocate room for batches of up to `rows` points."""
        self.requests, self.values = np.zeros((rows, self.length)), np.zeros(rows)
        self.batch = np.zeros((rows, self.n + 1))
        return 0

    def requested(self):
        """A copy of the pending points, one in each row."""
        return np.array(self.requests[self.answered:self.answered + self.pending])

    def answer(self, values):
        """`tell` for Python callers."""
        cdef const double[::1] numbers = np.array(values, float)
        if not 0 < numbers.shape[0] <= self.pending:
            raise ValueError(f"{numbers.shape[0]} values were given for {self.pending} points")
        self.tell(&numbers[0], numbers.shape[0])

    @property
    def scales(self):
        """The unit of the radii in each variable; 1 for a fixed one."""
        scales = np.ones(self.length)
        scales[self.free[:self.n]] = self.scale[:self.n]
        return scales

    @property
    def best_x(self):
        """A copy of the best point."""
        return np.array(self.best)

    cdef const double* request(self, Py_ssize_t k) noexcept nogil:
        return &self.requests[self.answered + k, 0]

    cdef void tell(self, const double* values, Py_ssize_t count) noexcept nogil:
        cdef Py_ssize_t k
        cdef double value
        assert self.answered + count <= self.asked
        self.calls += count
        self.pending = max(self.pending - count, 0)
        for k in range(count):
            value = self.values[self.answered] = self.sign * values[k]
            if not isfinite(value):
                self.values[self.answered] = INFINITY
                if self.failure_is_fatal:
                    self.stop(FIRST_POINTS_FAILED)
            elif value < self.to_beat or value < self.limit <= self.sign * self.best_value:
                self.best_value, self.to_beat = values[k], value
                copy(self.length, &self.requests[self.answered, 0], &self.best[0])
                if value < self.limit:
                    self.stop(OBJECTIVE_LIMIT)
            self.answered += 1

    cdef void stop(self, int status) noexcept nogil:
        if self.status == RUNNING:
            self.status = status
        self.pending = 0

    cdef const double* best_point(self) noexcept nogil:
        return &self.best[0]

    cdef void new_batch(self) noexcept nogil:
        self.asked = self.answered = self.pending = 0

    cdef void ask(self, const double* x) noexcept nogil:
        """Add a point to the batch. It is not pending if the budget ends before it."""
        cdef Py_ssize_t i, k = self.asked
        copy(self.length, &self.best[0], &self.requests[k, 0])
        for i in range(self.n):
            self.batch[k, i] = min(x[i], self.upper[i]) if x[i] >= self.lower[i] else self.lower[i]
        self.scatter(&self.batch[k, 0], &self.requests[k, 0])
        self.asked += 1
        self.pending = min(self.asked - self.answered, self.max_calls - self.calls)

    cdef void prefer(self, const double* x, double value, double to_beat) noexcept nogil:
        """Make an evaluated pair the answer, whether or not its value is the least."""
        self.scatter(x, &self.best[0])
        self.best_value, self.to_beat = self.sign * value, to_beat

    cdef void scatter(self, const double* x, double* point) noexcept nogil:
        """Write the free variables of a full-length point. Scaling may overflow or underflow."""
        cdef Py_ssize_t i
        cdef double value
        for i in range(self.n):
            value = max(x[i] * self.scale[i], self.user_lower[i])
            point[self.free[i]] = min(value, self.user_upper[i])

    cdef void gather(self, const double* point, double* x) noexcept nogil:
        """Copy the free variables of a full-length point."""
        cdef Py_ssize_t i
        for i in range(self.n):
            x[i] = point[self.free[i]] / self.scale[i]
