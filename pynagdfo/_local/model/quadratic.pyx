"""The quadratic model: the last one, rescaled, plus the least change that fits the points.

The change has cubic terms too, which take up what no quadratic could fit, above all at distant
points. The model is the second-order expansion of the sum about the centre (L3).

A new point costs O(m^2). Every n/16 points or so the model becomes the new prior, the base moves to
the centre and the kernel matrix is factorized afresh, which is O(m^2) a point as well.
"""

cimport cython
from cpython.pyport cimport PY_SSIZE_T_MAX
from libc.math cimport INFINITY, copysign, exp, fabs, isfinite, log, pow

from pynagdfo._core.blas cimport (
    LEFT_TRANSPOSED,
    PLAIN,
    Matrix,
    add,
    add_product,
    add_transposed,
    copy,
    dot,
    fill,
    multiply,
    scale,
)
from pynagdfo._core.signals cimport poll_signals
from pynagdfo._local.arena cimport Arena
from pynagdfo._local.codes cimport HIGHER_TERMS, METRIC, SELF_SCALING, STRUCTURED_TERMS
from pynagdfo._local.model.interpolation cimport Kernel, kernel_curvature, kernel_slope

cdef double HUGE = 1e300
cdef double OUTLIER = 1e3  # heights beyond this many typical ones grow only logarithmically
cdef double MISFIT = 1e6  # a prior that is wrong by this many typical heights is forgotten
cdef double MAX_PRIOR_SCALE = 2.2  # the most that one fit may multiply the prior's curvature by
cdef double NOISE_SHARE = 2  # of noise / radius^2, the curvature that the metric takes for flat
cdef double SIGNAL_SHARE = 0.4  # of the typical height: what a regression expects of a new term
cdef double AMPLITUDE_RATE = 0.25  # at which that expectation follows the data,
cdef double AMPLITUDE_RANGE = 30  # and the largest factor by which it may
cdef double UNIT_DRIFT = 30  # a radius this many units long calls for a renewal at once
cdef double COINCIDENT = 1e-4  # of the radius: a nearer point is the centre, up to rounding
cdef enum:
    RENEWALS = 16  # of the prior, in the course of n new points
    EXPLICIT_SIZE = 24  # up to this n, forming the Hessian is cheaper than products with its terms
    POLLED_CAPACITY = 128  # with fewer points no loop is long enough to need interrupting


@cython.final
cdef class Model:
    def __init__(self, Arena arena, Py_ssize_t n, Py_ssize_t capacity):
        cdef double[:, ::1] tables = arena.table(2 * n + 5 + capacity, n)
        cdef double[:, ::1] lists = arena.table(6, capacity)
        self.n, self.arena, self.set = n, arena, InterpolationSet(arena, n, capacity)
        self.lower, self.upper = arena.vector(n), arena.vector(n)
        self.centre, self.gradient, self.expansion = tables[0], tables[1], tables[2]
        self.prior_gradient, self.work = tables[3], tables[4]
        self.hessian, self.prior_hessian = tables[5:5 + n], tables[5 + n:5 + 2 * n]
        self.table = tables[5 + 2 * n:]
        self.curvatures, self.prior_slopes, self.prior_bends = lists[0], lists[1], lists[2]
        self.weights, self.residuals, self.halves = lists[3], lists[4], lists[5]

    cdef void bound(self, const double* lower, const double* upper) noexcept nogil:
        copy(self.n, lower, &self.lower[0])
        copy(self.n, upper, &self.upper[0])

    cdef void disable(self, int mechanisms) noexcept nogil:
        if mechanisms & METRIC:
            self.fitting.metric_period = PY_SSIZE_T_MAX
        if mechanisms & SELF_SCALING:
            self.fitting.prior_freedom = 0
        if mechanisms & HIGHER_TERMS:
            self.set.kernel.cubic = self.set.kernel.quartic = 0
        if mechanisms & STRUCTURED_TERMS:
            self.set.kernel.isotropic = self.set.kernel.diagonal = 0

    cdef void reset(self, const double* centre, double value, double radius) noexcept nogil:
        self.set.clear(centre, radius)
        self.move_centre(centre, value)
        fill(self.n, 0, &self.gradient[0])
        fill(self.n, 0, &self.expansion[0])
        fill(self.n * self.n, 0, &self.hessian[0, 0])
        self.explicit, self.sound, self.base_age, self.metric_age = True, False, 0, 0
        self.base_value, self.value_unit, self.amplitude = value, 1, 1

    cdef int poll(self) except -1 nogil:
        return poll_signals(&self.next_poll) if self.set.capacity >= POLLED_CAPACITY else 0

    cdef void move_centre(self, const double* x, double value) noexcept nogil:
        copy(self.n, x, &self.centre[0])
        self.centre_value, self.current = value, False

    cdef void shift_gradient(self) noexcept nogil:
        """Carry the gradient along to a centre that has moved."""
        cdef Py_ssize_t i
        cdef double* step = &self.table[0, 0]
        cdef double offset
        for i in range(self.n):
            offset = (self.centre[i] - self.set.base[i]) / self.set.unit
            step[i], self.expansion[i] = offset - self.expansion[i], offset
        self.times_hessian(step, &self.work[0])
        add(self.n, 1, &self.work[0], &self.gradient[0])

    cdef void forget_slope(self, Py_ssize_t i) noexcept nogil:
        """For an axis that the points do not span. A stale slope there can be so wrong that the
        next fit bends the model around a new point, instead of tilting it."""
        self.gradient[i] = 0
        self.set.factored = self.current = False

    cdef void put(self, Py_ssize_t k, const double* x, double value) noexcept nogil:
        cdef double* offset = &self.set.offsets[k, 0]
        if k < self.set.size:
            self.release(k)
        self.curvatures[k] = 0
        self.base_age += 1
        self.metric_age += 1
        self.current = False
        if self.base_age * RENEWALS > self.n or self.height(value) <= -OUTLIER:
            self.set.factored = False
        self.set.put(k, x, value, self.variance(value) if self.set.factored else 0)
        if self.set.factored:
            self.prior_bends[k] = self.prior_bend(offset)
            self.prior_slopes[k] = dot(self.n, offset, &self.prior_gradient[0])
        if value < self.centre_value and not self.fitting.regress:
            self.move_centre(x, value)

    cdef int extend(self, const double* x, double value) except -1 nogil:
        if value < INFINITY and self.set.size < self.set.capacity:
            self.put(self.set.size, x, value)
        return self.poll()

    cdef void drop(self, Py_ssize_t k) noexcept nogil:
        cdef Py_ssize_t last = self.set.size - 1
        self.release(k)
        self.set.drop(k)
        self.curvatures[k] = self.curvatures[last]
        self.prior_slopes[k], self.prior_bends[k] = self.prior_slopes[last], self.prior_bends[last]
        self.current = False

    cdef void release(self, Py_ssize_t k) noexcept nogil:
        """Move the term of a point that is about to leave into the explicit Hessian."""
        cdef Py_ssize_t i
        cdef double* dual = &self.set.duals[k, 0]
        if not self.explicit:
            for i in range(self.n):
                add(self.n, self.curvatures[k] * dual[i], dual, &self.hessian[i, 0])

    cdef int update(self, double radius) except -1 nogil:
        """Fit the model to the set, if either has changed."""
        if radius > UNIT_DRIFT * self.set.unit:
            self.set.factored = False
        if not self.set.factored:
            self.renew(radius)
        elif self.current:
            return 0
        self.prior_scale = self.fit()
        self.expand(self.prior_scale)
        self.current = True
        return 0

    cdef void times_hessian(self, const double* vector, double* product) noexcept nogil:
        cdef Py_ssize_t k
        cdef Matrix duals = self.set.rows(&self.set.duals[0, 0])
        multiply(self.set.metric.square(&self.hessian[0, 0]), vector, product)
        if not self.explicit:
            multiply(duals, vector, &self.halves[0])
            for k in range(duals.rows):
                self.halves[k] *= self.curvatures[k]
            add_transposed(duals, &self.halves[0], product)

    cdef double change(self, const double* x) noexcept nogil:
        cdef Py_ssize_t i, n = self.n
        cdef double* step = &self.table[0, 0]
        for i in range(n):
            step[i] = (x[i] - self.centre[i]) / self.set.unit
        self.times_hessian(step, &self.work[0])
        return self.value_unit * (dot(n, step, &self.gradient[0]) + dot(n, step, &self.work[0]) / 2)

    cdef double smoothed_value(self, Py_ssize_t k) noexcept nogil:
        """The value of the fit, with its higher terms, at point k."""
        cdef double residual = self.set.variances[k] * self.weights[k]
        return self.base_value + self.value_unit * (self.height(self.set.values[k]) - residual)

    cdef double height(self, double value) noexcept nogil:
        """A value as the fit sees it: above the base, in `value_unit`, and moderated."""
        cdef double height = (value - self.base_value) / self.value_unit
        if fabs(height) <= OUTLIER:
            return height
        return copysign(OUTLIER * (1 + log(min(fabs(height), HUGE) / OUTLIER)), height)

    cdef double variance(self, double value) noexcept nogil:
        cdef double noise = self.noise / self.value_unit
        cdef double error = self.fitting.relative_error
        if error:
            error *= max(self.height(value), 0)
        return noise * noise + error * error  # (L20)

    cdef int make_explicit(self) except -1 nogil:
        cdef Py_ssize_t k
        cdef Matrix duals = self.set.rows(&self.set.duals[0, 0])
        cdef Matrix hessian = self.set.metric.square(&self.hessian[0, 0])
        if not self.explicit:
            for k in range(duals.rows):
                scale(self.n, self.curvatures[k], &self.set.duals[k, 0], &self.table[k, 0])
            add_product(LEFT_TRANSPOSED, 1, duals, self.set.rows(&self.table[0, 0]), hessian)
            self.explicit = True
        return 0

    cdef int renew(self, double radius) except -1 nogil:
        """Make the model the prior, about the centre and in fresh units, and factorize."""
        cdef Py_ssize_t k, n = self.n
        cdef Matrix offsets = self.set.rows(&self.set.offsets[0, 0])
        cdef double old_unit = self.set.unit, old_value_unit = self.value_unit, unit, kept
        self.make_explicit()
        symmetrize(n, &self.hessian[0, 0])
        self.shift_gradient()
        unit = radius if self.fitting.regress else self.typical_distance(radius)
        if self.metric_age >= self.fitting.metric_period:
            self.adapt_metric(radius / old_unit)
        self.set.move_base(&self.centre[0], unit)
        self.base_value, self.base_age = self.centre_value, 0
        self.value_unit = self.typical_height()

        kept = self.fitting.memory * (old_value_unit / self.value_unit) * (unit / old_unit)
        scale(n, kept, &self.gradient[0], &self.prior_gradient[0])
        scale(n * n, kept * (unit / old_unit), &self.hessian[0, 0], &self.prior_hessian[0, 0])
        multiply(offsets, &self.prior_gradient[0], &self.prior_slopes[0])
        fill(offsets.rows * n, 0, &self.table[0, 0])
        add_product(
            PLAIN,
            0.5,
            offsets,
            self.set.metric.square(&self.prior_hessian[0, 0]),
            self.set.rows(&self.table[0, 0]),
        )
        for k in range(offsets.rows):
            self.prior_bends[k] = dot(n, &self.set.offsets[k, 0], &self.table[k, 0])
            self.set.variances[k] = self.variance(self.set.values[k])
        return self.set.factorize()

    cdef int adapt_metric(self, double radius) except -1 nogil:
        cdef Py_ssize_t i
        cdef double slope = self.set.metric.dual_length(&self.gradient[0])
        cdef double floor = self.fitting.slope_share * slope / radius
        floor += NOISE_SHARE * self.noise / self.value_unit / (radius * radius)
        if not self.sound:  # there is no model yet
            return 0
        for i in range(self.n):
            self.work[i] = not self.lower[i] < self.centre[i] < self.upper[i]
        self.metric_age = 0
        return self.set.metric.adapt(
            &self.hessian[0, 0], &self.work[0], self.fitting.metric_damping, floor
        )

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
            height = fabs(self.set.values[k] - self.base_value) / max(self.set.norms[k], 1)
            self.halves[count] = height
            count += height > 0
        height = self.noise + (median(count, &self.halves[0]) if count else 0)
        if self.fitting.regress:
            height *= SIGNAL_SHARE * self.amplitude
        return min(height, HUGE) if height > 0 else self.value_unit

    cdef void forget(self) noexcept nogil:
        fill(self.n, 0, &self.prior_gradient[0])
        fill(self.n * self.n, 0, &self.prior_hessian[0, 0])
        fill(self.set.size, 0, &self.prior_slopes[0])
        fill(self.set.size, 0, &self.prior_bends[0])

    cdef double fit(self) noexcept nogil:
        """Find the weights, and return the factor on the prior's Hessian that makes them least.

        These are (L4) and (L5), the self-scaling of quasi-Newton methods. It sheds curvature that
        has become too large, which a least change would take many points to do.
        """
        cdef Py_ssize_t k, size = self.set.size
        cdef double* misfit = &self.halves[0]
        cdef double* bends = &self.residuals[0]
        cdef double excess = 0, total, spread
        for k in range(size):
            self.weights[k] = self.height(self.set.values[k])
            if not (
                fabs(self.prior_slopes[k]) + fabs(self.prior_bends[k])
                <= MISFIT * (1 + self.set.norms[k] + fabs(self.weights[k]))
            ):
                self.forget()
        for k in range(size):
            self.weights[k] -= self.prior_slopes[k] + self.prior_bends[k]
        self.set.factor.forward(&self.weights[0], misfit)
        total = dot(size, misfit, misfit) / size
        if self.fitting.regress and total > 0 and self.base_age == 0:
            self.amplitude *= pow(total, AMPLITUDE_RATE)
            self.amplitude = min(max(self.amplitude, 1 / AMPLITUDE_RANGE), AMPLITUDE_RANGE)
        if self.fitting.prior_freedom:
            self.set.factor.forward(&self.prior_bends[0], bends)
            spread = dot(size, bends, bends) + total / self.fitting.prior_freedom
            if spread > 0:
                excess = min(max(dot(size, bends, misfit) / spread, -1), MAX_PRIOR_SCALE - 1)
                add(size, -excess, bends, misfit)
        self.misfit = dot(size, misfit, misfit) / size
        self.set.factor.backward(misfit, &self.weights[0])
        return 1 + excess

    cdef double fitted_at_probe(self) noexcept nogil:
        cdef double* offset = &self.set.offsets[self.set.capacity, 0]
        self.set.compare(self.set.capacity)
        return self.base_value + self.value_unit * (
            dot(self.set.size, &self.weights[0], &self.set.column[0])
            + dot(self.n, offset, &self.prior_gradient[0])
            + self.prior_bend(offset)
        )

    cdef double prior_bend(self, const double* offset) noexcept nogil:
        multiply(self.set.metric.square(&self.prior_hessian[0, 0]), offset, &self.work[0])
        return dot(self.n, offset, &self.work[0]) / 2

    cdef int expand(self, double prior_scale) except -1 nogil:
        """Expand the prior plus the weighted kernel functions about the centre (L6)."""
        cdef Py_ssize_t i, k, n = self.n, size = self.set.size, probe = self.set.capacity
        cdef Kernel* kernel = &self.set.kernel
        cdef double* hessian = &self.hessian[0, 0]
        cdef double* weights = &self.weights[0]
        cdef double* products = &self.halves[0]
        self.set.probe(&self.centre[0])
        copy(n, &self.set.offsets[probe, 0], &self.expansion[0])
        if self.fitting.regress:
            self.centre_value = self.fitted_at_probe()

        scale(n * n, prior_scale, &self.prior_hessian[0, 0], hessian)
        add(
            n * n,
            2 * kernel.isotropic * dot(size, weights, &self.set.norms[0]),
            &self.set.metric.form[0, 0],
            hessian,
        )
        fill(n, 0, &self.work[0])
        add_transposed(self.set.rows(&self.set.squares[0, 0]), weights, &self.work[0])
        for i in range(n):
            self.hessian[i, i] += 2 * kernel.diagonal * self.set.metric.form[i, i] * self.work[i]
        copy(n, &self.prior_gradient[0], &self.gradient[0])
        add_transposed(self.set.metric.square(hessian), &self.expansion[0], &self.gradient[0])

        multiply(self.set.rows(&self.set.images[0, 0]), &self.set.images[probe, 0], products)
        for k in range(size):
            self.curvatures[k] = weights[k] * kernel_curvature(kernel, products[k])
            products[k] = weights[k] * kernel_slope(kernel, products[k])
        add_transposed(self.set.rows(&self.set.duals[0, 0]), products, &self.gradient[0])
        self.explicit = False
        self.sound = isfinite(dot(n, &self.gradient[0], &self.gradient[0]))
        return self.make_explicit() if n <= EXPLICIT_SIZE else 0


cdef void symmetrize(Py_ssize_t n, double* matrix) noexcept nogil:
    """No point sees the skew part of a Hessian, so the self-scaling could inflate its rounding."""
    cdef Py_ssize_t i, j
    for i in range(n):
        for j in range(i):
            matrix[i * n + j] = matrix[j * n + i] = (matrix[i * n + j] + matrix[j * n + i]) / 2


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
