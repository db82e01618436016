"""A curved model of every output, on one set of points and one factor.

Each output is its value at the centre plus a combination of the kernel functions (S2). The kernel
also says how far a prediction or a slope can be trusted (S3), and that is the same for all outputs.
"""

from libc.float cimport DBL_EPSILON
from libc.math cimport INFINITY, exp, isfinite, log, sqrt

import numpy as np
from scipy.linalg import lapack

from pynagdfo._core.blas cimport (
    LEFT_TRANSPOSED,
    add_product,
    add_transposed,
    copy,
    dot,
    fill,
    multiply,
    scale,
    solve,
    solve_rows,
    solve_rows_transposed,
    solve_transposed,
)
from pynagdfo._local.arena cimport Arena
from pynagdfo._local.model.interpolation cimport (
    Kernel, kernel_curvature, kernel_slope, kernel_value,
)

cdef double LEAST_DOUBT = 1e-14  # of the prior variance, to which rounding limits its reduction
cdef double LIMIT_SLOPE = 1.75  # times n, plus the next: outside a check, more points save no calls
cdef double LIMIT_BASE = 30
cdef double FULL_RANK = 0.02  # a smaller sum of (error / singular value)^2 leaves no doubt of it
cdef double AGEING = 2  # in noise: how much more a point wishes to leave, once the set has turned
cdef double NEAR = 3  # distances at which noise hides the curvature: no nearer point is better
cdef enum:
    PANEL = 32  # columns
    SETTLING_FITS = 3  # for the amplitude to give up what it had taken for curvature


cdef class OutputModel(Model):
    def __init__(self, Arena arena, Py_ssize_t n, Py_ssize_t capacity, squares, settings):
        Model.__init__(self, arena, n, capacity)
        cdef double[:, ::1] tables = arena.table(4 + n + capacity, n)
        cdef double[:, ::1] lists = arena.table(4, capacity)
        self.squares, self.noisy = squares, settings.noisy
        self.robust = squares is not None and self.squares.robust
        self.limit = settings.points or capacity
        if not (settings.points or settings.noisy):
            self.limit = min(capacity, int(LIMIT_SLOPE * n + LIMIT_BASE) + 2 * settings.batch)
        self.sizes, self.least, self.most, self.offset = tables[0], tables[1], tables[2], tables[3]
        self.covariance, self.half_slopes = tables[4:4 + n], tables[4 + n:]
        self.births, self.products, self.half, self.weights = lists[0], lists[1], lists[2], lists[3]
        self.learning = Learning(arena, self.set, settings.disabled)

    cdef int widen(self, Py_ssize_t width) except -1:
        cdef Py_ssize_t capacity = self.set.capacity, plain = self.count_plain(width)
        self.outputs = OutputTable(self.arena, capacity, width, plain, self.robust)
        cdef double[:, ::1] storage = self.arena.table(capacity + self.n + 3, self.outputs.columns)
        self.predicted, self.rates, self.blend = storage[0], storage[1], storage[2]
        self.slopes, self.fitted = storage[3:3 + self.n], storage[3 + self.n:]
        self.rates[:] = 1
        return self.learning.widen(self.arena, self.outputs.columns)

    cdef Py_ssize_t count_plain(self, Py_ssize_t width) except -1:
        return 0

    cdef double merit_of(self, const double* columns) noexcept nogil:
        return self.squares.factor * dot(self.outputs.squared, columns, columns)

    cdef double merit_noise(self) noexcept nogil:
        cdef double variance = self.squares.factor * self.learning.scatter
        cdef double value = max(self.expected, 0)
        return sqrt(variance / self.outputs.residuals) * sqrt(4 * value + 2 * variance)

    cdef double standard_gain(self) noexcept nogil:
        """What one standard error in a parameter adds to the merit."""
        return self.expected / max(self.outputs.residuals - self.n, 1)

    cdef void reset(self, const double* centre, double value, double radius) noexcept nogil:
        Model.reset(self, centre, value, radius)
        self.base, self.outputs.centre = 0, -1

    cdef void put(
        self, Py_ssize_t k, const double* x, double value, const double* outputs
    ) noexcept nogil:
        if value < self.centre_value and not self.fitting.regress:
            self.base = k
        self.set.factored, self.births[k] = False, self.count
        self.count += 1
        self.outputs.put(k, outputs)
        Model.put(self, k, x, value, outputs)

    cdef void drop(self, Py_ssize_t k) noexcept nogil:
        cdef Py_ssize_t last = self.set.size - 1
        assert k != self.base
        self.set.factored, self.births[k] = False, self.births[last]
        self.base = k if self.base == last else self.base
        self.outputs.drop(k, last)
        Model.drop(self, k)

    cdef Py_ssize_t admit(
        self, Evaluations run, Py_ssize_t row, Py_ssize_t room, Py_ssize_t since
    ) noexcept nogil:
        cdef Py_ssize_t k = self.set.size
        if k >= room:
            self.set.measure(&self.centre[0])
            k = self.least_useful(since)
        self.put(k, &run.batch[row, 0], run.values[row], &run.outputs[row, 0])
        return k

    cdef Py_ssize_t least_useful(self, Py_ssize_t since) noexcept nogil:
        """The farthest point. In noise near ones are all alike, and then the oldest leaves."""
        cdef Py_ssize_t k, worst = 1 if self.base == 0 else 0
        cdef double wish, strongest = -1, near = NEAR * self.set.unit * self.learning.blur()
        for k in range(self.set.size):
            wish = max(self.set.distances[k], near)
            if self.fitting.regress:
                wish *= 1 + AGEING * (self.count - self.births[k]) / self.set.size
            if self.births[k] >= since:
                wish = 1e-30 * self.set.distances[k]
            if wish > strongest and k != self.base:
                worst, strongest = k, wish
        return worst

    cdef void keep_only_centre(self) noexcept nogil:
        """It becomes point 0."""
        while self.set.size > 1:
            self.drop(self.set.size - 1 - (self.base == self.set.size - 1))
        self.learning.amplitude = 0

    cdef void centre_on(self, Py_ssize_t k) noexcept nogil:
        self.base = k
        self.move_centre(&self.set.points[k, 0], self.values[k])

    cdef void hear_noise(self, double deviation) noexcept nogil:
        self.learning.scatter = deviation * deviation
        self.learning.unsettled = SETTLING_FITS * (deviation > 0)
        self.fitting.regress, self.current = deviation > 0, False

    cdef void locate(self, const double* z, double* x) noexcept nogil:
        cdef Py_ssize_t i
        for i in range(self.n):
            x[i] = min(max(self.centre[i] + self.sizes[i] * z[i], self.lower[i]), self.upper[i])
            if z[i] and (z[i] <= self.least[i] or z[i] >= self.most[i]):
                x[i] = self.lower[i] if z[i] < 0 else self.upper[i]

    cdef void ask(self, Evaluations run, const double* z) noexcept nogil:
        self.locate(z, &self.work[0])
        run.ask(&self.work[0])

    cdef void offset_of(self, const double* x, double* z) noexcept nogil:
        cdef Py_ssize_t i
        for i in range(self.n):
            z[i] = (x[i] - self.centre[i]) / self.sizes[i]

    cdef int update(self, double radius) except -1 nogil:
        while not self.current:
            self.fit()
            self.learning.unsettled = max(self.learning.unsettled - 1, 0)
            self.current = not self.learning.unsettled
        return 0

    cdef double rounding(self) noexcept nogil:
        """The variance that doubles leave in the outputs, whose terms are about as large as the
        variables' whole effects."""
        cdef Py_ssize_t i
        cdef double total = self.outputs.central_square()
        for i in range(self.n):
            total += (self.learning.effects[i] * self.centre[i]) ** 2
        return DBL_EPSILON * DBL_EPSILON * total + self.learning.grain ** 2

    cdef int fit(self) except -1 nogil:
        """Fit all outputs with the present sizes and kernel, and learn better ones from that."""
        cdef Py_ssize_t i, n = self.n
        cdef double total = 0
        self.outputs.tabulate(self.set.size, self.base)
        self.express_points()
        self.learning.choose_kernel(self.base, self.rounding())
        self.set.factorize()
        self.solve_differences()
        fill(n, 0, &self.offset[0])
        self.predict(&self.offset[0])
        self.linearize_raw()
        self.expected, self.freedom = self.merit_of(&self.predicted[0]), self.set.size - 1 - n
        for i in range(n):
            self.freedom += self.covariance[i, i] / self.set.kernel.linear
        cdef Matrix fitted = self.columns(&self.fitted[0, 0], self.set.size)
        cdef Matrix slopes = self.columns(&self.slopes[0, 0], n)
        self.learning.learn(fitted, slopes, &self.sizes[0], self.freedom)
        self.moderate_slopes()
        self.amplitude, self.centred = self.learning.amplitude, True
        if self.robust:
            self.amplitude *= dot(fitted.columns, &self.rates[0], &self.rates[0]) / fitted.columns
        self.noise = self.merit_noise()
        self.value_unit = self.expected if self.expected > 0 else 1
        for i in range(n):
            total += self.learning.effects[i] * self.sizes[i]
        self.sound = isfinite(total + self.expected + self.learning.amplitude)
        return 0

    cdef int express_points(self) except -1 nogil:
        """As offsets from the centre, in new sizes, which the set takes for its metric."""
        cdef Py_ssize_t i
        cdef double mean = 0, norm = sqrt(self.outputs.central_square())
        self.learning.choose_sizes(&self.centre[0], norm, &self.sizes[0])
        self.offset_of(&self.lower[0], &self.least[0])
        self.offset_of(&self.upper[0], &self.most[0])
        for i in range(self.n):
            mean += log(self.sizes[i]) / self.n
        mean = exp(mean)
        scale(self.n, 1 / mean, &self.sizes[0], &self.set.metric.axes[0])
        self.set.metric.reset()
        return self.set.move_base(&self.centre[0], mean)

    cdef int solve_differences(self) except -1 nogil:
        cdef Py_ssize_t k, first = 0
        cdef Matrix part, corner, triangle = self.set.factor.triangle()
        for k in range(self.set.size):
            copy(self.outputs.columns, &self.outputs.differences[k, 0], &self.fitted[k, 0])
        while first < self.outputs.columns:
            part = self.panel(first)
            corner = matrix(triangle.data, part.rows, part.rows, triangle.stride)
            corner.data += (triangle.rows - part.rows) * (triangle.stride + 1)
            solve_rows_transposed(corner, part)
            first += part.columns
        return 0

    cdef void predict(self, const double* z) noexcept nogil:
        cdef Py_ssize_t i, k, n = self.n, size = self.set.size
        cdef Kernel* kernel = &self.set.kernel
        cdef double* half = &self.half[0]
        cdef double* squares = &self.table[0, 0]
        cdef double prior, norm = dot(n, z, z)
        copy(n, z, &self.offset[0])
        for i in range(n):
            squares[i] = z[i] * z[i]
        multiply(self.set.rows(&self.set.images[0, 0]), z, &self.products[0])
        multiply(self.set.rows(&self.set.squares[0, 0]), squares, half)
        for k in range(size):
            half[k] = kernel_value(kernel, self.products[k]) + kernel.diagonal * half[k]
        solve_transposed(self.set.factor.triangle(), half)
        copy(self.outputs.columns, &self.outputs.central[0], &self.predicted[0])
        add_transposed(self.columns(&self.fitted[0, 0], size), half, &self.predicted[0])
        if self.robust:
            self.squares.moderate(self.outputs.squared, &self.predicted[0], &self.rates[0])
        prior = kernel_value(kernel, norm) + kernel.diagonal * dot(n, squares, squares)
        prior += self.learning.tail * norm * norm * norm
        self.doubt, self.centred = max(prior - dot(size, half, half), LEAST_DOUBT * prior), False

    cdef double expectation(self, const double* x) noexcept nogil:
        self.offset_of(x, &self.offset[0])
        self.predict(&self.offset[0])
        cdef double variance = self.amplitude * self.doubt
        return self.merit_of(&self.predicted[0]) + self.squares.factor * variance

    cdef double own_slope(self) noexcept nogil:
        """Of the prior variance at the offset, with respect to its squared length."""
        cdef double norm = dot(self.n, &self.offset[0], &self.offset[0])
        return kernel_slope(&self.set.kernel, norm) + 3 * self.learning.tail * norm * norm

    cdef int linearize(self) except -1 nogil:
        self.linearize_raw()
        self.moderate_slopes()
        return 0

    cdef void moderate_slopes(self) noexcept nogil:
        cdef Py_ssize_t i, j
        for i in range(self.n if self.robust else 0):
            for j in range(self.outputs.squared):
                self.slopes[i, j] *= self.rates[j]

    cdef const double* through_loss(self, const double* multipliers) noexcept nogil:
        cdef Py_ssize_t j
        if not self.robust:
            return multipliers
        for j in range(self.outputs.columns):
            self.blend[j] = multipliers[j] * self.rates[j]
        return &self.blend[0]

    cdef int linearize_raw(self) except -1 nogil:
        cdef Py_ssize_t i, j, k, n = self.n, first = 0
        cdef Matrix part
        cdef Kernel* kernel = &self.set.kernel
        cdef const double* z = &self.offset[0]
        cdef Matrix halves = self.set.rows(&self.half_slopes[0, 0])
        cdef double slope, norm = dot(n, z, z)
        cdef double bend = kernel_curvature(kernel, norm) + 6 * self.learning.tail * norm
        for k in range(halves.rows):
            slope = kernel_slope(kernel, self.products[k])
            for i in range(n):
                self.half_slopes[k, i] = (
                    slope * self.set.images[k, i]
                    + 2 * kernel.diagonal * self.set.squares[k, i] * z[i]
                )
        solve_rows_transposed(self.set.factor.triangle(), halves)
        slope = self.own_slope()
        for i in range(n):
            fill(self.outputs.columns, 0, &self.slopes[i, 0])
            for j in range(n):
                self.covariance[i, j] = bend * z[i] * z[j]
            self.covariance[i, i] += slope * (1 + LEAST_DOUBT) + 4 * kernel.diagonal * z[i] * z[i]
        add_product(LEFT_TRANSPOSED, -1, halves, halves, self.square(&self.covariance[0, 0]))
        while first < self.outputs.columns:
            part = self.panel(first)
            add_product(
                LEFT_TRANSPOSED,
                1,
                matrix(&self.half_slopes[halves.rows - part.rows, 0], part.rows, n, n),
                part,
                matrix(&self.slopes[0, first], n, part.columns, part.stride),
            )
            first += part.columns
        return 0

    cdef Matrix panel(self, Py_ssize_t first) noexcept nogil:
        """The next columns of `fitted`, without the zeros above a compressed table's diagonal."""
        cdef Py_ssize_t top = 0, count = self.outputs.columns - first
        if self.outputs.compressed and first < self.outputs.squared:
            top, count = first, min(self.outputs.squared - first, <Py_ssize_t>PANEL)
        return matrix(&self.fitted[top, first], self.set.size - top, count, self.fitted.shape[1])

    cdef int return_to_centre(self) except -1 nogil:
        if not self.centred:
            fill(self.n, 0, &self.offset[0])
            self.predict(&self.offset[0])
            self.linearize()
            self.centred = True
        return 0

    cdef void weigh(self, const double* multipliers, double doubt_weight) noexcept nogil:
        cdef Py_ssize_t k
        multipliers = self.through_loss(multipliers)
        multiply(self.columns(&self.fitted[0, 0], self.set.size), multipliers, &self.weights[0])
        for k in range(self.set.size):
            self.weights[k] -= doubt_weight * self.half[k]
        solve(self.set.factor.triangle(), &self.weights[0])
        self.doubt_weight = doubt_weight

    cdef void add_gradient(self, double* gradient) noexcept nogil:
        cdef Py_ssize_t i, k
        cdef double* squares = &self.table[0, 0]
        cdef double z, slope = self.doubt_weight * self.own_slope()
        for k in range(self.set.size):
            self.halves[k] = self.weights[k] * kernel_slope(&self.set.kernel, self.products[k])
        add_transposed(self.set.rows(&self.set.images[0, 0]), &self.halves[0], gradient)
        fill(self.n, 0, squares)
        add_transposed(self.set.rows(&self.set.squares[0, 0]), &self.weights[0], squares)
        for i in range(self.n):
            z = self.offset[i]
            squares[i] += self.doubt_weight * z * z
            gradient[i] += z * (slope + 2 * self.set.kernel.diagonal * squares[i])

    cdef int add_curvature(self, const double* multipliers, double* hessian) except -1 nogil:
        cdef Py_ssize_t i, k, n = self.n
        cdef double bend
        self.weigh(multipliers, 0)
        fill(n, 0, &self.work[0])
        add_transposed(self.set.rows(&self.set.squares[0, 0]), &self.weights[0], &self.work[0])
        for i in range(n):
            hessian[i * (n + 1)] += 2 * self.set.kernel.diagonal * self.work[i]
        for k in range(self.set.size):
            bend = self.weights[k] * kernel_curvature(&self.set.kernel, self.products[k])
            scale(n, bend, &self.set.images[k, 0], &self.table[k, 0])
        return add_product(
            LEFT_TRANSPOSED,
            1,
            self.set.rows(&self.set.images[0, 0]),
            self.set.rows(&self.table[0, 0]),
            self.square(hessian),
        )

    cdef double exposure(self, const double* multipliers) noexcept nogil:
        """The misfit of that sum beyond its linear part, for each point that shows some."""
        cdef Py_ssize_t size = self.set.size
        cdef double* half = &self.halves[0]
        multiply(self.columns(&self.fitted[0, 0], size), self.through_loss(multipliers), half)
        multiply(self.columns(&self.slopes[0, 0], self.n), multipliers, &self.work[0])
        cdef double linear = dot(self.n, &self.work[0], &self.work[0]) / self.set.kernel.linear
        return max(dot(size, half, half) - linear, 0) / max(self.freedom, 1)

    def differentiate(self, const double[::1] x):
        """The slopes of the outputs themselves at x, a row for each variable, and their errors."""
        cdef Py_ssize_t i, k, width = self.outputs.width
        cdef double[:, ::1] slopes = np.zeros((self.n, width))
        cdef Matrix weights = self.set.rows(&self.half_slopes[0, 0])
        self.update(INFINITY)
        self.offset_of(&x[0], &self.offset[0])
        self.predict(&self.offset[0])
        self.linearize_raw()
        errors = self.column_errors()
        solve_rows(self.set.factor.triangle(), weights)
        for k in range(weights.rows):
            for i in range(self.n):
                self.half_slopes[k, i] /= self.sizes[i]
        self.outputs.expand(weights, matrix(&slopes[0, 0], self.n, width, width))
        return np.asarray(slopes), errors / self.sizes

    cdef object column_errors(self):
        """After `linearize_raw`. The last steps of an ill-conditioned fit follow its valley, and so
        leave the slope there far better known than any one column. The errors, which decide the
        rank, allow for that if it shows the rank to be full."""
        covariance = np.asarray(self.covariance) * self.learning.amplitude
        variances = np.abs(covariance.diagonal())
        slopes = np.asarray(self.slopes)[:, :self.outputs.squared]
        factor, failed = lapack.dpotrf(slopes @ slopes.T)
        if not failed:
            inverse = lapack.dpotrs(factor, np.eye(self.n))[0]
            doubt = np.abs(np.sum(inverse * covariance))
            if doubt < FULL_RANK < variances @ inverse.diagonal():
                variances *= FULL_RANK / (variances @ inverse.diagonal())
        return np.sqrt(variances)
