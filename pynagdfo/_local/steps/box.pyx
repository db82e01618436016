"""The step within bounds: conjugate gradients with an active set, preconditioned by the metric.

The metric is close to the Hessian, so that few iterations are needed and the path to the boundary
stays near the curve of exact solutions of (L12).
"""

from libc.math cimport INFINITY, fabs, sqrt

from pynagdfo._core.blas cimport Matrix, add, copy, dot, fill, matrix, multiply
from pynagdfo._local.model.base cimport Model
from pynagdfo._local.model.invariants cimport centre_is_least, factor_matches, metric_is_normal

cdef double SMALL_GAIN = 0.01  # an iteration that adds less to the decrease is the last
cdef enum:
    MAX_RELEASES = 3  # times that fixed variables are freed again


cdef class BoxStep(Step):
    def __init__(self, Model model):
        Step.__init__(self, model)
        cdef double[:, ::1] storage = model.arena.table(7, model.n)
        self.step, self.gradient, self.side = storage[0], storage[1], storage[2]
        self.direction, self.ascent, self.bent = storage[3], storage[4], storage[5]
        self.stretched = storage[6]

    cdef int solve_tilted(self, double radius, double factor, const double* tilt) except -1 nogil:
        cdef Py_ssize_t i
        cdef double x, unit = self.model.set.unit
        assert factor_matches(self.model) and metric_is_normal(self.model)
        assert self.model.fit_matches() and centre_is_least(self.model)
        fill(self.n, 0, &self.step[0])
        copy(self.n, &self.model.gradient[0], &self.gradient[0])
        if factor:
            add(self.n, factor, tilt, &self.gradient[0])
        for i in range(self.n):
            x = self.model.centre[i]
            self.side[i] = (x >= self.model.upper[i]) - (x <= self.model.lower[i])
        self.predicted, self.least_curvature = 0, INFINITY
        self.refix()
        for _ in range(MAX_RELEASES + 1):
            if self.descend(radius / unit) or not self.refix():
                break
        assert not self.model.set.metric.length(&self.step[0]) > 1.01 * radius / unit
        for i in range(self.n):
            x = self.model.centre[i] + unit * self.step[i]
            if self.side[i] > 0 or x > self.model.upper[i]:
                x = self.model.upper[i]
            elif self.side[i] < 0 or not x >= self.model.lower[i]:
                x = self.model.lower[i]
            assert self.model.lower[i] <= x <= self.model.upper[i]
            self.trial[i], self.step[i] = x, (x - self.model.centre[i]) / unit
        self.length = unit * self.model.set.metric.length(&self.step[0])
        self.predicted = -self.model.change(&self.trial[0])
        return 0

    cdef double rise(self, double distance) noexcept nogil:
        cdef Py_ssize_t i
        cdef double length = distance / self.model.set.unit, slope
        cdef double least = self.least_curvature * length * length
        for i in range(self.n):
            if self.side[i]:
                slope = fabs(self.gradient[i]) / sqrt(self.model.set.metric.form[i, i])
                least = min(least, slope * length)
        return least * self.model.value_unit if least < INFINITY else 0

    cdef int refix(self) except -1 nogil:
        """Keep fixed only the variables that the gradient presses against their bounds.

        Returns whether any was freed.
        """
        cdef Py_ssize_t i
        cdef bint freed = False
        self.preconditioner = &self.model.set.metric.inverse[0, 0]
        for i in range(self.n):
            if self.side[i] * self.gradient[i] > 0:
                self.side[i], freed = 0, True
            elif self.side[i]:
                self.model.poll()
                self.fix(i, self.side[i])
        return freed

    cdef void fix(self, Py_ssize_t i, double side) noexcept nogil:
        """Take variable i out of the preconditioner by a step of symmetric elimination."""
        cdef Py_ssize_t j, n = self.n
        cdef double* reduced = &self.model.set.metric.scratch[0, 0]
        cdef double* row = reduced + i * n
        if self.preconditioner != reduced:
            copy(n * n, self.preconditioner, reduced)
            self.preconditioner = reduced
        self.side[i] = side
        for j in range(n):
            if j != i and row[j] != 0 and row[i] > 0:
                add(n, -row[j] / row[i], row, reduced + j * n)
            reduced[j * n + i] = 0 if j != i else row[i]
        fill(n, 0, row)

    cdef int descend(self, double radius) except -1 nogil:
        """Go on from `step` among the free variables. Returns whether the boundary was reached."""
        cdef Py_ssize_t i, blocking, n = self.n
        cdef Matrix form = self.model.set.metric.square(&self.model.set.metric.form[0, 0])
        cdef double* step = &self.step[0]
        cdef double* gradient = &self.gradient[0]
        cdef double* direction = &self.direction[0]
        cdef double slope, last_slope = 0, along, square, to_boundary, curvature, stride, gain
        cdef double slack = radius * radius - self.model.set.metric.length(step) ** 2
        for _ in range(3 * n):  # each variable may be fixed, at the price of a restart
            self.model.poll()
            multiply(matrix(self.preconditioner, n, n, n), gradient, &self.ascent[0])
            slope = dot(n, gradient, &self.ascent[0])
            for i in range(n):
                direction[i] = slope / last_slope * direction[i] if last_slope else 0
                direction[i] -= self.ascent[i]
            multiply(form, direction, &self.stretched[0])
            along, square = dot(n, step, &self.stretched[0]), dot(n, direction, &self.stretched[0])
            if not (slope > 0 and square > 0 and slack > 0):
                return slack <= 0
            to_boundary = slack / (along + sqrt(along * along + slack * square))
            self.model.times_hessian(direction, &self.bent[0])
            curvature = dot(n, direction, &self.bent[0])
            self.least_curvature = min(self.least_curvature, curvature / square)
            stride = slope / curvature if curvature * to_boundary > slope else to_boundary
            stride = self.room(stride, &blocking)
            add(n, stride, direction, step)
            add(n, stride, &self.bent[0], gradient)
            slack -= stride * (2 * along + stride * square)
            gain, last_slope = stride * (slope - stride * curvature / 2), slope
            self.predicted += gain
            if blocking >= 0:
                self.fix(blocking, 1 if direction[blocking] > 0 else -1)
                last_slope = 0
            elif stride == to_boundary:
                return True
            elif gain <= SMALL_GAIN * self.predicted:
                break
        return False

    cdef double room(self, double limit, Py_ssize_t* blocking) noexcept nogil:
        """How far `direction` may be followed, up to `limit`, and which bound ends it, or -1."""
        cdef Py_ssize_t i
        cdef double rate, bound, reach
        blocking[0] = -1
        for i in range(self.n):
            rate = self.direction[i]
            if rate != 0:
                bound = self.model.upper[i] if rate > 0 else self.model.lower[i]
                reach = ((bound - self.model.centre[i]) / self.model.set.unit - self.step[i]) / rate
                if reach < limit:
                    limit, blocking[0] = max(reach, 0), i
        return limit
