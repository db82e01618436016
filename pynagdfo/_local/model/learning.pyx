"""The variables' sizes and the kernel's weights, as the outputs so far suggest them.

With many outputs, even a few points tell which variables and which kinds of term bend them. Each
weight is multiplied by the misfit that its term explains, over the share that it was expected to
explain. That is MacKay's update (S5), here drawn towards the first weights.
"""

cimport cython
from libc.math cimport INFINITY, exp, fabs, isnan, log, pow, sqrt

from pynagdfo._core.blas cimport (
    PLAIN, RIGHT_TRANSPOSED, add_product, copy, dot, fill, matrix, solve_rows,
)
from pynagdfo._local.arena cimport Arena
from pynagdfo._local.codes cimport LEARNING
from pynagdfo._local.model.base cimport median
from pynagdfo._local.model.interpolation cimport Kernel

cdef double LINEAR = 140  # the kernel's first weights, against 1/2 for a general quadratic term
cdef double DIAGONAL = 0.85
cdef double CUBIC = 0.2
cdef double REMAINDER = 4e-4  # a variance of order |z|^6 at each point, for all higher terms
cdef double PULL = 0.06  # the points that a first weight counts for

cdef double STRETCH_PULL = 4.4  # the same for a variable's size,
cdef double STRETCH_RATE = 0.6  # which takes this power of MacKay's factor,
cdef double MAX_STRETCH = 15  # up to this in all
cdef double STRONG = 2  # times the median effect: the most that a variable may have over its size
cdef double FEEBLE = 1e-3  # of the outputs' norm: a smaller effect does not count for that median
cdef double FADE = 0.98  # of the largest effect seen, with each fit
cdef double UNSIZED = 100  # times its extent: the largest size for a variable that started from 0
cdef double LARGEST = 1e150  # of any size, and its reciprocal the least

cdef double GUESSED_BEND = 1.5e-4  # of the steepness: the amplitude before any point shows it,
cdef double GUESS_WEIGHT = 0.01  # which counts for this many points
cdef double NOISY_WEIGHT = 0.3  # and the last amplitude for this many, in noise
cdef double LEAST_BEND = 1e-6  # of the steepness: the least amplitude in noise
cdef double FREE_SLOPE = 3  # times the steepness: the least that the kernel expects in noise
cdef enum:
    LESSONS = 8  # in the course of n fits, at most; each takes several times as long as a fit


@cython.final
cdef class Learning:
    def __init__(self, Arena arena, InterpolationSet set, int disabled):
        cdef Py_ssize_t n = set.n, capacity = set.capacity
        cdef double[:, ::1] tables = arena.table(6 + capacity, n)
        self.set, self.n, self.frozen = set, n, disabled & LEARNING
        self.extents, self.origin, self.effects = tables[0], tables[1], tables[2]
        self.stretches, self.axes, self.bends = tables[3], tables[4:6], tables[6:]
        self.forget()
        self.products = arena.table(capacity, capacity)
        self.moments = arena.table(capacity, capacity)

    cdef int widen(self, Arena arena, Py_ssize_t columns) except -1:
        self.solved = arena.table(self.set.capacity, max(columns, self.set.capacity))
        return 0

    cdef void forget(self) noexcept nogil:
        fill(self.n, 1, &self.stretches[0])
        fill(self.n, 0, &self.effects[0])
        self.diagonal, self.cubic, self.remainder = DIAGONAL, CUBIC, REMAINDER
        self.amplitude = self.steepness = 0

    cdef void confine(self, Py_ssize_t i, double x, double size) noexcept nogil:
        self.origin[i], self.extents[i], self.stretches[i] = x, size, 1

    cdef void choose_sizes(self, const double* centre, double norm, double* sizes) noexcept nogil:
        """A variable's extent, or less if that would have far more effect than the others (S4)."""
        cdef Py_ssize_t i, count = 0
        cdef double size, typical, largest = 0
        for i in range(self.n):
            size = fabs(centre[i] if isnan(self.origin[i]) else centre[i] - self.origin[i])
            self.extents[i] = max(self.extents[i], size)
            largest = max(largest, self.effects[i] * self.extents[i])
        for i in range(self.n):
            sizes[count] = self.effects[i] * self.extents[i]
            count += sizes[count] > FEEBLE * min(norm, largest)
        typical = median(count, sizes) if count else 1
        for i in range(self.n):
            size = self.extents[i]
            if self.effects[i] > 0:
                size *= UNSIZED if isnan(self.origin[i]) else 1
                size = min(size, STRONG * typical / self.effects[i])
            sizes[i] = min(max(size * self.stretches[i], 1 / LARGEST), LARGEST)
        if not self.amplitude:  # before the first fit
            self.steepness = 0
            for i in range(self.n):
                self.steepness += (self.effects[i] * sizes[i]) ** 2 / self.n
            self.amplitude = self.steepness

    cdef void choose_kernel(self, Py_ssize_t base, double rounding) noexcept nogil:
        """All differences share the centre's noise, which makes the constant term (S6)."""
        cdef Py_ssize_t k
        cdef double norm, noise, linear = LINEAR
        if self.scatter > 0:
            self.amplitude = max(self.amplitude, LEAST_BEND * max(self.steepness, self.scatter))
            linear = max(linear, FREE_SLOPE * self.steepness / self.amplitude)
        noise = (self.scatter + rounding) / self.amplitude if self.amplitude else 0
        self.set.kernel = Kernel(noise, linear, self.cubic, 0, 0, self.diagonal)
        for k in range(self.set.size):
            norm = self.set.norms[k]
            self.set.variances[k] = noise + self.remainder * norm * norm * norm
        self.set.variances[base], self.tail = INFINITY, self.remainder

    cdef double blur(self) noexcept nogil:
        return pow(self.scatter / self.amplitude, 0.25) if self.scatter > 0 < self.amplitude else 0

    cdef int learn(
        self, Matrix fitted, Matrix slopes, const double* sizes, double freedom
    ) except -1 nogil:
        cdef Py_ssize_t i, k
        cdef double square, misfit = 0
        cdef double* row
        self.steepness = 0
        for i in range(self.n):
            row = slopes.data + i * slopes.stride
            square = dot(slopes.columns, row, row)
            self.steepness += square / self.n
            self.effects[i] = max(FADE * self.effects[i], sqrt(square) / sizes[i])
        if self.scatter == 0:
            for k in range(fitted.rows):
                row = fitted.data + k * fitted.stride
                misfit += dot(fitted.columns, row, row)
            misfit = max(misfit - self.n * self.steepness / self.set.kernel.linear, 0)
            misfit = misfit if freedom > 0.5 else 0
            misfit += GUESS_WEIGHT * GUESSED_BEND * self.steepness
            self.amplitude = misfit / (max(freedom, 0) + GUESS_WEIGHT)
        self.age += 1
        if freedom > 0.5 and 0 < self.amplitude < INFINITY:
            if self.age * LESSONS >= self.n or self.unsettled:
                self.reweigh(fitted)
        return 0

    cdef int reweigh(self, Matrix fitted) except -1 nogil:
        cdef Py_ssize_t i, k, size = fitted.rows
        cdef double* seen_axes = &self.axes[0, 0]
        cdef double* due_axes = &self.axes[1, 0]
        cdef Matrix images = self.set.rows(&self.set.images[0, 0])
        cdef Matrix products = matrix(&self.products[0, 0], size, size, size)
        cdef Shares seen, due
        cdef double general, mean = 0
        cdef Matrix solved = matrix(&self.solved[0, 0], size, fitted.columns, self.solved.shape[1])
        self.age = 0
        fill(size * size, 0, products.data)
        add_product(RIGHT_TRANSPOSED, 1, images, images, products)
        for k in range(size):
            copy(fitted.columns, fitted.data + k * fitted.stride, &self.solved[k, 0])
        self.apportion(solved, &seen, seen_axes)
        solved.columns = size
        for k in range(size):
            fill(size, 0, &self.solved[k, 0])
            self.solved[k, k] = 1
        self.apportion(solved, &due, due_axes)

        cdef double misfit = seen.quadratic + seen.diagonal + seen.cubic + seen.remainder
        cdef double freedom = due.quadratic + due.diagonal + due.cubic + due.remainder
        if not (0 < misfit < INFINITY and 0 < freedom < INFINITY):
            return 0
        cdef double amplitude = misfit / freedom
        if self.scatter > 0:
            amplitude = (misfit + NOISY_WEIGHT * self.amplitude) / (freedom + NOISY_WEIGHT)
            self.amplitude = amplitude
        if self.frozen or self.unsettled > 1:
            return 0
        general = factor(seen.quadratic / amplitude, due.quadratic, 1)
        self.diagonal *= factor(seen.diagonal / amplitude, due.diagonal, DIAGONAL / self.diagonal)
        self.cubic *= factor(seen.cubic / amplitude, due.cubic, CUBIC / self.cubic)
        self.remainder *= factor(
            seen.remainder / amplitude, due.remainder, REMAINDER / self.remainder
        )
        self.diagonal, self.cubic = self.diagonal / general, self.cubic / general
        self.remainder /= general
        for i in range(self.n):
            general = max(seen_axes[i], 0) / amplitude + STRETCH_PULL * self.stretches[i]
            general /= max(due_axes[i], 0) + STRETCH_PULL
            self.stretches[i] *= pow(general, -STRETCH_RATE)
            mean += log(self.stretches[i]) / self.n
        for i in range(self.n):
            general = self.stretches[i] / exp(mean)
            self.stretches[i] = min(max(general, 1 / MAX_STRETCH), MAX_STRETCH)
        return 0

    cdef int apportion(self, Matrix halves, Shares* shares, double* axes) except -1 nogil:
        """For M = W W', where R W = halves: its trace with each term, and with each variable's part
        in all of them. Overwrites `halves`."""
        cdef Py_ssize_t i, j, k, n = self.n, size = halves.rows
        cdef Kernel kernel = self.set.kernel
        cdef Matrix moments = matrix(&self.moments[0, 0], size, size, size)
        cdef Matrix bends = self.set.rows(&self.bends[0, 0])
        shares[0] = Shares(0, 0, 0, 0)
        cdef const double* products = &self.products[0, 0]
        cdef double t, entry, own
        solve_rows(self.set.factor.triangle(), halves)
        fill(size * size, 0, moments.data)
        add_product(RIGHT_TRANSPOSED, 1, halves, halves, moments)
        fill(size * n, 0, bends.data)
        add_product(PLAIN, kernel.diagonal, moments, self.set.rows(&self.set.squares[0, 0]), bends)
        fill(n, 0, axes)
        for k in range(size):
            own = self.tail * self.set.norms[k] ** 2 * moments.data[k * (size + 1)]
            shares.remainder += own * self.set.norms[k]
            shares.diagonal += dot(n, &self.bends[k, 0], &self.set.squares[k, 0])
            for i in range(n):
                axes[i] += (2 * self.bends[k, i] + 3 * own) * self.set.squares[k, i]
        for j in range(size * size):
            t, entry = products[j], moments.data[j]
            shares.quadratic += entry * t * t / 2
            shares.cubic += entry * t * t * t * kernel.cubic
            moments.data[j] = entry * t * (1 + 3 * kernel.cubic * t)
        fill(size * n, 0, bends.data)
        add_product(PLAIN, 1, moments, self.set.rows(&self.set.images[0, 0]), bends)
        for k in range(size):
            for i in range(n):
                axes[i] += self.bends[k, i] * self.set.images[k, i]
        return 0


cdef inline double factor(double seen, double due, double towards) noexcept nogil:
    return (max(seen, 0) + PULL * towards) / (max(due, 0) + PULL)
