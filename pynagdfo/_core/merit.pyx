"""What is minimized, given the outputs of an evaluation, and which of two points is better."""

from libc.float cimport DBL_MAX
from libc.math cimport INFINITY, NAN, atan, fabs, hypot, isfinite, log, log1p, sqrt

import numpy as np

from pynagdfo._core.blas cimport dot

DEFAULT_CTOL = 1e-7
LOSSES = "linear", "huber", "soft_l1", "cauchy", "arctan"

cdef double ROUNDING = 1e-15  # of a limit: the tolerance until the solver has learnt one

cdef enum:  # in that order
    LINEAR
    HUBER
    SOFT_L1
    CAUCHY
    ARCTAN


cdef class Merit:
    """The only output is the value."""

    def __init__(self):
        self.scalar = True

    def rate(self, outputs):
        """The value, which is NaN if the evaluation has failed, and the violation."""
        cdef const double[::1] view = np.ascontiguousarray(outputs, float).ravel()
        if not view.shape[0]:
            raise ValueError("an evaluation must have at least one output")
        cdef double value = self.value(&view[0], view.shape[0])
        return value if isfinite(value) else NAN, self.violation(&view[0], view.shape[0])

    def maxcv(self, outputs):
        """The largest excess of a constraint over its limits, in that constraint's unit."""
        cdef const double[::1] view = np.ascontiguousarray(outputs, float).ravel()
        return self.largest_excess(&view[0], view.shape[0]) if view.shape[0] else NAN

    cdef double value(self, const double* outputs, Py_ssize_t width) noexcept nogil:
        return outputs[0]

    cdef double violation(self, const double* outputs, Py_ssize_t width) noexcept nogil:
        return 0

    cdef double largest_excess(self, const double* outputs, Py_ssize_t width) noexcept nogil:
        return 0

    cdef bint better(self, Rating one, Rating other) noexcept nogil:
        return one.value < other.value


cdef class SumOfSquares(Merit):
    """factor * the sum of s^2 loss((r / s)^2) over the residuals r, where s is `loss_scale`."""

    def __init__(self, loss="linear", double loss_scale=1, double factor=1):
        self.loss, self.loss_scale, self.factor = LOSSES.index(loss), loss_scale, factor
        self.robust = self.loss != LINEAR

    cdef double value(self, const double* outputs, Py_ssize_t width) noexcept nogil:
        cdef Py_ssize_t i
        cdef double total = 0
        if not self.robust:
            return self.factor * dot(width, outputs, outputs)
        for i in range(width):
            total += (outputs[i] * self.shrinkage(outputs[i])) ** 2
        return self.factor * total

    cdef void moderate(self, Py_ssize_t count, double* residuals, double* rates) noexcept nogil:
        cdef Py_ssize_t i
        cdef double z, slope, shrinkage
        for i in range(count):
            z = min(fabs(residuals[i]) / self.loss_scale, 1e50)
            if self.loss == HUBER or self.loss == SOFT_L1:
                slope = 1 / (max(z, 1) if self.loss == HUBER else hypot(1, z))
            else:
                slope = 1 / (1 + (z * z if self.loss == CAUCHY else z ** 4))
            shrinkage = self.shrinkage(residuals[i])
            residuals[i], rates[i] = residuals[i] * shrinkage, slope / shrinkage

    cdef double shrinkage(self, double residual) noexcept nogil:
        """sqrt(loss(z^2)) / z, in forms that neither cancel nor overflow."""
        cdef double z = fabs(residual) / self.loss_scale
        if z < 1e-8:
            return 1
        if self.loss == HUBER:
            return 1 if z <= 1 else sqrt(2 * z - 1) / z
        if self.loss == SOFT_L1:
            return sqrt(2 / (1 + hypot(1, z)))
        if self.loss == CAUCHY:
            return sqrt(log1p(z * z) if z < 1e100 else 2 * log(z)) / z
        return sqrt(atan(z * z)) / z


cdef class Constrained(Merit):
    """An objective, followed by outputs that must lie within limits.

    A feasible point beats every other. Infeasible ones rank by the norm of their breaches. The
    sizes and tolerances are learnt during a solve, so each solve needs a merit of its own.
    """

    def __init__(self, Merit objective=None, double ctol=DEFAULT_CTOL, double most=INFINITY):
        self.objective, self.ctol, self.most = objective or Merit(), ctol, most
        self.lows = self.highs = self.size_of = self.tolerance_of = np.empty(0)

    def limit(self, low, high):
        """State the limits. Stating the same ones again changes nothing."""
        low, high = np.array([low, high], float).reshape(2, -1)
        if np.array_equal(low, self.low) and np.array_equal(high, self.high):
            return
        if self.count not in (0, len(low)):
            raise ValueError(f"{len(low)} limits were given for {self.count} constraints")
        sizes = np.abs(np.nan_to_num([low, high], posinf=0, neginf=0)).max(axis=0)
        self.lows, self.highs, self.count = low, high, len(low)
        self.size_of, self.tolerance_of = np.where(sizes > 0, sizes, 1), ROUNDING * sizes

    def resize(self, sizes):
        self.sizes[:] = sizes
        self.tolerances[:] = np.minimum(self.ctol * self.sizes, self.most)

    def copy(self):
        twin = Constrained(self.objective, self.ctol, self.most)
        twin.limit(self.low, self.high)
        twin.sizes[:], twin.tolerances[:] = self.sizes, self.tolerances
        return twin

    @property
    def low(self):
        return np.asarray(self.lows)

    @property
    def high(self):
        return np.asarray(self.highs)

    @property
    def sizes(self):
        return np.asarray(self.size_of)

    @property
    def tolerances(self):
        return np.asarray(self.tolerance_of)

    def excess(self, outputs):
        """How far each constraint lies beyond its limits, in its own unit; NaN if unknown."""
        outputs = np.asarray(outputs, float).ravel()
        if len(outputs) <= self.count:
            return np.full(self.count, NAN)
        outputs = outputs[len(outputs) - self.count:]
        with np.errstate(invalid="ignore", over="ignore"):
            return np.abs(outputs - np.clip(outputs, self.low, self.high))

    def worst(self, outputs):
        """The index of the constraint with the largest breach, or None."""
        excess = self.excess(outputs)
        broken = np.flatnonzero(excess > self.tolerances)
        with np.errstate(over="ignore"):
            return int(broken[(excess / self.sizes)[broken].argmax()]) if len(broken) else None

    cdef double breach(self, Py_ssize_t j, double output) noexcept nogil:
        cdef double excess = max(output - self.highs[j], self.lows[j] - output)
        return 0 if excess <= self.tolerance_of[j] else excess / self.size_of[j]

    cdef double value(self, const double* outputs, Py_ssize_t width) noexcept nogil:
        cdef Py_ssize_t j
        if width <= self.count:
            return NAN
        for j in range(width - self.count, width):
            if not isfinite(outputs[j]):
                return NAN
        return self.objective.value(outputs, width - self.count)

    cdef double violation(self, const double* outputs, Py_ssize_t width) noexcept nogil:
        if not isfinite(self.value(outputs, width)):
            return INFINITY
        return self.total_breach(outputs + width - self.count)

    cdef double total_breach(self, const double* constraints) noexcept nogil:
        cdef Py_ssize_t j
        cdef double breach, total = 0
        for j in range(self.count):
            breach = self.breach(j, constraints[j])
            total = hypot(total, breach) if breach else total
        return min(total, DBL_MAX)

    cdef double largest_excess(self, const double* outputs, Py_ssize_t width) noexcept nogil:
        cdef Py_ssize_t j, first = width - self.count
        cdef double output, largest = 0
        if not isfinite(self.value(outputs, width)):
            return NAN
        for j in range(self.count):
            output = outputs[first + j]
            largest = max(largest, output - self.highs[j], self.lows[j] - output)
        return largest

    cdef bint better(self, Rating one, Rating other) noexcept nogil:
        if one.violation != other.violation:
            return one.violation < other.violation
        return one.value < other.value
