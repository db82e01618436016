"""What the searches see of a model: points with their merits, a centre, and a fit about it.

The fit is a subclass's. It may be to the merits themselves, or to the outputs behind them.
"""

from cpython.pyport cimport PY_SSIZE_T_MAX
from libc.math cimport INFINITY, M_PI, exp, fabs, log, sqrt

from pynagdfo._core.blas cimport copy, dot, fill
from pynagdfo._core.signals cimport poll_signals
from pynagdfo._local.codes cimport HIGHER_TERMS, LOG_VALUES, METRIC, SELF_SCALING, STRUCTURED_TERMS

cdef double HUGE = 1e300
cdef double NOISE_SHARE = 2  # of noise / radius^2, the curvature that the metric takes for flat
cdef double COINCIDENT = 1e-4  # of the radius: a nearer point is the centre, up to rounding
cdef enum:
    POLLED_CAPACITY = 128  # with fewer points no loop is long enough to need interrupting
    REPLICATE_MEMORY = 12  # the estimate of the noise is the mean of about this many differences


cdef class Model:
    def __init__(self, Arena arena, Py_ssize_t n, Py_ssize_t capacity):
        cdef double[:, ::1] tables = arena.table(6 + capacity, n), lists = arena.table(3, capacity)
        self.n, self.arena, self.set = n, arena, InterpolationSet(arena, n, capacity)
        self.lower, self.upper, self.centre = tables[0], tables[1], tables[2]
        self.gradient, self.work, self.table = tables[3], tables[4], tables[5:]
        self.values, self.residuals, self.halves = lists[0], lists[1], lists[2]

    cdef int widen(self, Py_ssize_t width) except -1:
        return 0

    cdef void reset(self, const double* centre, double value, double radius) noexcept nogil:
        self.set.clear(centre, radius)
        self.move_centre(centre, value)
        fill(self.n, 0, &self.gradient[0])
        self.sound, self.base_age, self.metric_age, self.value_unit = False, 0, 0, 1

    cdef void put(
        self, Py_ssize_t k, const double* x, double value, const double* outputs
    ) noexcept nogil:
        self.base_age += 1
        self.metric_age += 1
        self.values[k], self.current = value, False
        self.set.put(k, x, self.variance(value) if self.set.factored else 0)
        if value < self.centre_value and not self.fitting.regress:
            self.move_centre(x, value)

    cdef void drop(self, Py_ssize_t k) noexcept nogil:
        self.set.drop(k)
        self.values[k], self.current = self.values[self.set.size], False

    cdef int update(self, double radius) except -1 nogil:
        return 0

    cdef void times_hessian(self, const double* vector, double* product) noexcept nogil:
        fill(self.n, 0, product)

    cdef double change(self, const double* x) noexcept nogil:
        cdef Py_ssize_t i, n = self.n
        cdef double* step = &self.table[0, 0]
        for i in range(n):
            step[i] = (x[i] - self.centre[i]) / self.set.unit
        self.times_hessian(step, &self.work[0])
        return self.value_unit * (dot(n, step, &self.gradient[0]) + dot(n, step, &self.work[0]) / 2)

    cdef double variance(self, double value) noexcept nogil:
        return 0

    cdef double smoothed_value(self, Py_ssize_t k) noexcept nogil:
        return self.values[k]

    cdef void shift_gradient(self) noexcept nogil:
        pass

    cdef void forget_slope(self, Py_ssize_t i) noexcept nogil:
        """For an axis that the points do not span. A stale slope there can be so wrong that the
        next fit bends the model around a new point, instead of tilting it."""
        self.gradient[i] = 0
        self.set.factored = self.current = False

    cdef BendEvidence weigh_bends(self, const double* full, const double* present) noexcept nogil:
        return BendEvidence(0, 0, 0, 0, 0, 0)

    cdef void rebend(self, Py_ssize_t i, double change) noexcept nogil:
        pass

    cdef bint fit_matches(self) noexcept nogil:
        return True

    cdef void bound(self, const double* lower, const double* upper) noexcept nogil:
        copy(self.n, lower, &self.lower[0])
        copy(self.n, upper, &self.upper[0])

    cdef void disable(self, int mechanisms) noexcept nogil:
        if mechanisms & METRIC:
            self.fitting.metric_period = PY_SSIZE_T_MAX
        if mechanisms & LOG_VALUES:
            self.fitting.logarithms = False
        if mechanisms & SELF_SCALING:
            self.fitting.prior_freedom = 0
        if mechanisms & HIGHER_TERMS:
            self.set.kernel.cubic = self.set.kernel.quartic = 0
        if mechanisms & STRUCTURED_TERMS:
            self.set.kernel.isotropic = self.set.kernel.diagonal = 0

    cdef int extend(self, const double* x, double value, const double* outputs) except -1 nogil:
        if value < INFINITY and self.set.size < self.set.capacity:
            self.put(self.set.size, x, value, outputs)
        return self.poll()

    cdef int poll(self) except -1 nogil:
        return poll_signals(&self.next_poll) if self.set.capacity >= POLLED_CAPACITY else 0

    cdef void move_centre(self, const double* x, double value) noexcept nogil:
        copy(self.n, x, &self.centre[0])
        self.centre_value, self.current = value, False

    cdef void hear_replicate(self, double difference) noexcept nogil:
        """Update the running estimate of the noise from two values at almost the same point."""
        cdef double deviation = fabs(difference) * sqrt(M_PI) / 2  # (L21), unbiased if normal
        cdef Py_ssize_t count
        if deviation < INFINITY:
            self.replicates += 1
            count = min(self.replicates, REPLICATE_MEMORY)
            self.noise += (deviation - self.noise) / count

    cdef int adapt_metric(self, const double* hessian, double radius) except -1 nogil:
        cdef Py_ssize_t i
        cdef double slope = self.set.metric.dual_length(&self.gradient[0])
        cdef double floor = self.fitting.slope_share * slope / radius
        floor += NOISE_SHARE * self.noise / self.value_unit / (radius * radius)
        if not self.sound:  # there is no model yet
            return 0
        for i in range(self.n):
            self.work[i] = not self.lower[i] < self.centre[i] < self.upper[i]
        self.metric_age = 0
        return self.set.metric.adapt(hessian, &self.work[0], self.fitting.metric_damping, floor)

    cdef double typical_distance(self, double radius) noexcept nogil:
        """The geometric mean of the other points' distances from the centre."""
        cdef Py_ssize_t k, count = 0
        cdef double product = 1, logarithm = 0
        self.set.measure(&self.centre[0])
        for k in range(self.set.size):
            if COINCIDENT * radius < self.set.distances[k] < INFINITY:
                product *= self.set.distances[k] / radius
                count += 1
                if not 1e-100 < product < 1e100:
                    logarithm, product = logarithm + log(product), 1
        return min(radius * exp((logarithm + log(product)) / max(count, 1)), HUGE)

    cdef double typical_height(self) noexcept nogil:
        """The median change of value over one unit of length, were it to grow quadratically."""
        cdef Py_ssize_t k, count = 0
        cdef double height
        for k in range(self.set.size):
            height = fabs(self.values[k] - self.centre_value) / max(self.set.norms[k], 1)
            self.halves[count] = height
            count += height > 0
        return self.noise + (median(count, &self.halves[0]) if count else 0)


cdef double median(Py_ssize_t count, double* values) noexcept nogil:
    """The lower median, by Hoare's selection. Reorders the values, none of which may be NaN."""
    cdef Py_ssize_t i, j, low = 0, high = count - 1, middle = (count - 1) // 2
    cdef double pivot
    while low < high:
        pivot, i, j = values[middle], low, high
        while i <= j:
            while values[i] < pivot:
                i += 1
            while values[j] > pivot:
                j -= 1
            if i <= j:
                values[i], values[j] = values[j], values[i]
                i += 1
                j -= 1
        if j < middle:
            low = i
        if middle < i:
            high = j
    return values[middle]
