"""The quadratic model: the last one, rescaled, plus the least change that fits the points.

The change has cubic terms too, which take up what no quadratic could fit, above all at distant
points. The model is the second-order expansion of the sum about the centre (L3).

A new point costs O(m^2). Every n/16 points or so the model becomes the new prior, the base moves to
the centre and the kernel matrix is factorized afresh, which is O(m^2) a point as well.
"""

cimport cython
from libc.math cimport copysign, expm1, fabs, isfinite, log, log1p, pow, sqrt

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
from pynagdfo._local.arena cimport Arena
from pynagdfo._local.model.base cimport BendEvidence
from pynagdfo._local.model.interpolation cimport Kernel, kernel_curvature, kernel_slope
from pynagdfo._local.model.invariants cimport is_complete

cdef double HUGE = 1e300
cdef double OUTLIER = 1e3  # heights beyond this many typical ones grow only logarithmically
cdef double MISFIT = 1e6  # a prior that is wrong by this many typical heights is forgotten
cdef double MAX_PRIOR_SCALE = 2.2  # the most that one fit may multiply the prior's curvature by
cdef double SIGNAL_SHARE = 0.4  # of the typical height: what a regression expects of a new term
cdef double AMPLITUDE_RATE = 0.25  # at which that expectation follows the data,
cdef double AMPLITUDE_RANGE = 30  # and the largest factor by which it may
cdef double UNIT_DRIFT = 30  # a radius this many units long calls for a renewal at once
cdef double DECADES = 30  # the ratio of two values from which their logarithms are considered,
cdef double LOG_EVIDENCE = 1.5  # the gain in log likelihood a point for which they are taken,
cdef double LOG_DOUBT = 0.5  # and below which they are left
cdef double SLACK = 1e-6  # of the bound that Cauchy and Schwarz give: rounding in a checked sum
cdef enum:
    RENEWALS = 16  # of the prior, in the course of n new points
    SMALL_SET = 24
    EXPLICIT_SIZE = 24  # up to this n, forming the Hessian is cheaper than products with its terms


@cython.final
cdef class Quadratic(Model):
    def __init__(self, Arena arena, Py_ssize_t n, Py_ssize_t capacity):
        Model.__init__(self, arena, n, capacity)
        cdef double[:, ::1] tables = arena.table(2 * n + 2, n), lists = arena.table(4, capacity)
        self.expansion, self.prior_gradient = tables[0], tables[1]
        self.hessian, self.prior_hessian = tables[2:2 + n], tables[2 + n:]
        self.curvatures, self.prior_slopes, self.prior_bends = lists[0], lists[1], lists[2]
        self.weights = lists[3]

    cdef void reset(self, const double* centre, double value, double radius) noexcept nogil:
        Model.reset(self, centre, value, radius)
        fill(self.n, 0, &self.expansion[0])
        fill(self.n * self.n, 0, &self.hessian[0, 0])
        self.explicit, self.base_value, self.amplitude = True, value, 1
        self.logarithmic = False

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

    cdef void put(
        self, Py_ssize_t k, const double* x, double value, const double* outputs
    ) noexcept nogil:
        cdef double* offset = &self.set.offsets[k, 0]
        cdef Py_ssize_t span = self.n
        if k < self.set.size:
            self.release(k)
        self.curvatures[k] = 0
        if not self.fitting.regress:  # a set that has grown large is renewed less often
            span = max(span, min(self.set.size - SMALL_SET, 4 * RENEWALS))
        if (self.base_age + 1) * RENEWALS > span or self.height(value) <= -OUTLIER:
            self.set.factored = False
        if self.logarithmic and not value / self.base_value > 0:
            self.set.factored = False
        Model.put(self, k, x, value, outputs)
        if self.set.factored:
            self.prior_bends[k] = self.prior_bend(offset)
            self.prior_slopes[k] = dot(self.n, offset, &self.prior_gradient[0])

    cdef void drop(self, Py_ssize_t k) noexcept nogil:
        cdef Py_ssize_t last = self.set.size - 1
        self.release(k)
        Model.drop(self, k)
        self.curvatures[k] = self.curvatures[last]
        self.prior_slopes[k], self.prior_bends[k] = self.prior_slopes[last], self.prior_bends[last]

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
            if self.fitting.logarithms and self.prefers_other_values():
                self.switch_values()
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

    cdef double smoothed_value(self, Py_ssize_t k) noexcept nogil:
        """The value of the fit, with its higher terms, at point k."""
        cdef double residual = self.set.variances[k] * self.weights[k]
        return self.base_value + self.value_unit * (self.height(self.values[k]) - residual)

    cdef double height(self, double value) noexcept nogil:
        """A value as the fit sees it: above the base, in `value_unit`, and moderated."""
        cdef double height = value - self.base_value
        if self.logarithmic:
            height = self.base_value * log1p(max(height / self.base_value, -1))
        height /= self.value_unit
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
        cdef double old_unit = self.set.unit, old_value_unit = self.value_unit, unit, height, kept
        self.make_explicit()
        symmetrize(n, &self.hessian[0, 0])
        self.shift_gradient()
        unit = radius if self.fitting.regress else self.typical_distance(radius)
        if self.metric_age >= self.fitting.metric_period:
            self.adapt_metric(&self.hessian[0, 0], radius / old_unit)
        self.set.move_base(&self.centre[0], unit)
        if self.logarithmic:
            old_value_unit *= fabs(self.centre_value / self.base_value)
        self.base_value, self.base_age = self.centre_value, 0
        height = self.typical_height()
        if self.fitting.regress:
            height *= SIGNAL_SHARE * self.amplitude
        if self.logarithmic:
            height = fabs(self.base_value) * log1p(height / fabs(self.base_value))
        if height > 0:
            self.value_unit = min(height, HUGE)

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
            self.set.variances[k] = self.variance(self.values[k])
        return self.set.factorize()

    cdef bint prefers_other_values(self) noexcept nogil:
        """Whether to change between the values and their logarithms, by their likelihoods (L24).

        On an exponential wall a quadratic gains only a constant factor with each step.
        """
        cdef Py_ssize_t k, size = self.set.size
        cdef double ratio, plain, widest = 1, evidence = 0
        cdef double* half = &self.halves[0]
        for k in range(size):
            ratio = self.values[k] / self.base_value
            if not 0 < ratio < HUGE:
                return self.logarithmic
            widest = max(widest, ratio, 1 / ratio)
        if widest < DECADES and not self.logarithmic:
            return False
        for k in range(size):
            self.weights[k] = self.values[k] / self.base_value - 1
            self.residuals[k] = log(self.values[k] / self.base_value)
            evidence -= self.residuals[k] / (size - 1)
        self.set.factor.forward(&self.weights[0], half)
        plain = dot(size, half, half)
        self.set.factor.forward(&self.residuals[0], half)
        evidence += log(plain / dot(size, half, half)) / 2
        return not evidence > LOG_DOUBT if self.logarithmic else evidence > LOG_EVIDENCE

    cdef void switch_values(self) noexcept nogil:
        """Carry the prior over. Its Hessian changes by a multiple of gg'."""
        cdef Py_ssize_t i, k
        cdef double* slopes = &self.prior_gradient[0]
        cdef double bend = self.value_unit / self.base_value * (1 if self.logarithmic else -1)
        self.logarithmic = not self.logarithmic
        for i in range(self.n):
            add(self.n, bend * slopes[i], slopes, &self.prior_hessian[i, 0])
        for k in range(self.set.size):
            self.prior_bends[k] += bend * self.prior_slopes[k] * self.prior_slopes[k] / 2

    cdef double change(self, const double* x) noexcept nogil:
        cdef double change = Model.change(self, x)
        return self.centre_value * expm1(change / self.base_value) if self.logarithmic else change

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
            self.weights[k] = self.height(self.values[k])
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

    cdef BendEvidence weigh_bends(self, const double* full, const double* present) noexcept nogil:
        """The cubic terms that each warp adds to the model (L10), weighed against the fit."""
        cdef Py_ssize_t i, k, size = self.set.size
        cdef double* terms = &self.table[0, 0]
        cdef double* first = &self.halves[0]
        cdef double* second = &self.residuals[0]
        cdef const double* offset
        cdef double term
        cdef BendEvidence evidence
        for k in range(size):
            offset, first[k], second[k] = &self.set.offsets[k, 0], 0, 0
            multiply(self.set.metric.square(&self.hessian[0, 0]), offset, &self.work[0])
            for i in range(self.n):
                term = offset[i] * offset[i] * self.work[i] / 2
                first[k] += term * full[i]
                second[k] += term * present[i]
        evidence.along_full = dot(size, first, &self.weights[0])
        evidence.along_present = dot(size, second, &self.weights[0])
        self.set.factor.forward(first, terms)
        fill(size, 0, first)
        if evidence.along_present:
            self.set.factor.forward(second, first)
        evidence.full, evidence.mixed = dot(size, terms, terms), dot(size, terms, first)
        add(size, -1, terms, first)
        evidence.apart, evidence.misfit = dot(size, first, first), self.misfit
        return evidence

    cdef void rebend(self, Py_ssize_t i, double change) noexcept nogil:
        self.hessian[i, i] += self.gradient[i] * change

    cdef bint fit_matches(self) noexcept nogil:
        """The fit interpolates the newest point, or misses it by what its variance allows (L4)."""
        cdef Py_ssize_t j, k = self.set.factor.order[self.set.size - 1]
        cdef double size = 0, height = self.height(self.values[k])
        cdef double fitted = self.prior_slopes[k] + self.prior_scale * self.prior_bends[k]
        cdef double bound = fabs(height) + fabs(self.prior_slopes[k]) + fabs(self.prior_bends[k])
        if not is_complete(self) or self.set.norms[k] == 0:
            return True
        for j in range(self.set.size):
            size += fabs(self.weights[j]) * sqrt(self.set.compare(j) + self.set.variances[j])
        bound += size * sqrt(self.set.compare(k) + self.set.variances[k])
        self.set.column[k] += self.set.variances[k]
        for j in range(self.set.size):
            fitted += self.weights[j] * self.set.column[j]
        # Typical heights are 1, and their rounding reaches a point whose own terms are all near 0.
        return not fabs(fitted - height) > SLACK * (bound + SLACK)


cdef void symmetrize(Py_ssize_t n, double* matrix) noexcept nogil:
    """No point sees the skew part of a Hessian, so the self-scaling could inflate its rounding."""
    cdef Py_ssize_t i, j
    for i in range(n):
        for j in range(i):
            matrix[i * n + j] = matrix[j * n + i] = (matrix[i * n + j] + matrix[j * n + i]) / 2
