"""An evolution strategy, which follows the large-scale slope of a rugged or stepped function.

It adapts a triangular factor of the covariance, with mirrored orthogonal pairs (G11), negative
weights for the worse half, and restarts with a growing population. A quadratic through the latest
points proposes one member of each generation, and speeds the adaptation.
"""

cimport cython
from libc.math cimport INFINITY, exp, fabs, log, sqrt

from pynagdfo._core.blas cimport (
    PLAIN, add, add_product, cholesky, copy, dot, fill, scale, solve_transposed,
)
from pynagdfo._core.loops cimport Matrix, matrix
from pynagdfo._core.random cimport Generator
from pynagdfo._global.evaluations cimport Evaluations
from pynagdfo._global.explore.surrogate cimport Surrogate
from pynagdfo._global.mcs.boxes cimport NONE
from pynagdfo._global.scalars cimport clip

import numpy as np

cdef enum:
    MAX_PAIRS = 64
    MAX_FITTED = 16  # variables; the cost of a fit grows with their sixth power

cdef double GROWTH = 1.5  # of the population, with each run
cdef double WIDE_RADIUS = 0.3  # for a run from the middle of the region
cdef double NARROW_RADIUS = 0.2  # for one from the best point
cdef double RADIUS_RATE = 0.4  # a little less than usual, since mirrored pairs shorten the path
cdef double HOPE = 30  # a run is thought to gain at most this many times its spread of values

cdef double KEPT = 3  # the points of a fit for each coefficient: at most,
cdef double NEEDED = 1.2  # and at least
cdef double FITTED_RATE = 0.1  # at which the shape follows the fit's curvature
cdef double LEEWAY = 1.5  # the most by which its proposal may be longer than a typical z


cdef inline Matrix square(double[:, ::1] table) noexcept nogil:
    return matrix(&table[0, 0], table.shape[0], table.shape[0], table.shape[0])


@cython.final
cdef class Evolution:
    def __init__(self, Evaluations problem, middle, half_width, bint may_fit):
        cdef int n = problem.n, kept = 2 * MAX_PAIRS
        self.problem, self.middle, self.half_width = problem, middle, half_width
        self.population, self.random = 5 + 3.5 * log(max(n, 1)), Generator(0)
        self.mean, self.path, self.trial = np.empty((3, n))
        self.shape, self.stretch, self.product = np.empty((3, n, n))
        self.normals, self.weights = np.empty((2 * MAX_PAIRS, n)), np.empty(MAX_PAIRS)
        if may_fit and n <= MAX_FITTED:
            kept = max(kept, <int>(KEPT * (n + 1) * (n + 2) / 2))
            self.surrogate = Surrogate(n, kept)
        self.points, self.order, self.recent = np.empty((3, kept), np.intc)

    cdef bint advance(self) except -1 nogil:
        if not self.running:
            self.start()
        self.draw()
        self.breed()
        self.rank(&self.points[0], 2 * self.pairs)
        cdef int leader = self.points[self.order[0]]
        cdef double value = self.problem.values[leader]
        cdef int laggard = self.points[self.order[3 * self.pairs // 2]]
        cdef double spread = self.problem.values[laggard] - value
        self.move_mean()
        self.adapt_shape()
        self.idle += 1
        if self.best == NONE or value < self.problem.values[self.best]:
            self.best, self.idle = leader, 0
        self.running = (
            HOPE * spread > value - self.problem.least
            and spread > 1e-12 * fabs(value)
            and self.idle < 10 + 15 * self.problem.n // self.pairs
        )
        return self.running

    cdef void start(self) noexcept nogil:
        cdef double total = 0
        cdef int i, k, n = self.problem.n
        self.pairs = <int>(0.5 * self.population + 0.5)
        self.population = min(GROWTH * self.population, 2 * MAX_PAIRS)
        for k in range(self.pairs):
            self.weights[k] = log((self.pairs + 0.5) / (k + 1))
            total += self.weights[k]
        scale(self.pairs, 1 / total, &self.weights[0], &self.weights[0])
        self.effective_size = 1 / dot(self.pairs, &self.weights[0], &self.weights[0])
        fill(n * n, 0, &self.shape[0, 0])
        for i in range(n):
            self.mean[i], self.path[i], self.shape[i, i] = self.middle[i], 0, 1
        if self.from_best:
            self.problem.copy(self.problem.best, &self.mean[0])
        self.radius = NARROW_RADIUS if self.from_best else WIDE_RADIUS
        self.best, self.from_best, self.fitted, self.bred = NONE, not self.from_best, False, 0

    cdef void draw(self) noexcept nogil:
        """Each n pairs are orthogonal, and keep the lengths of normal vectors."""
        cdef int i, j, k, n = self.problem.n
        cdef double* z
        cdef double* other
        cdef double length
        for k in range(self.pairs):
            z = &self.normals[2 * k, 0]
            for i in range(n):
                z[i] = self.random.normal()
            length = dot(n, z, z)
            for j in range(k - k % n, k):
                other = &self.normals[2 * j, 0]
                add(n, -dot(n, z, other) / dot(n, other, other), other, z)
            scale(n, sqrt(length / dot(n, z, z)), z, z)
            scale(n, -1, z, z + n)
        if self.fitted:
            other = &self.surrogate.step[0]
            length = min(1.0, (sqrt(n) + LEEWAY) / sqrt(dot(n, other, other)))
            scale(n, length, other, &self.normals[2 * self.pairs - 1, 0])

    cdef int breed(self) except -1 nogil:
        cdef int k
        for k in range(2 * self.pairs):
            self.move(&self.normals[k, 0], &self.trial[0])
            self.points[k] = self.problem.request(&self.trial[0])
            self.recent[self.bred % self.recent.shape[0]] = self.points[k]
            self.bred += 1
        return self.problem.flush()

    cdef void move(self, const double* z, double* x) noexcept nogil:
        cdef int i, n = self.problem.n
        fill(n, 0, x)
        for i in range(n):
            add(n - i, z[i], &self.shape[i, i], x + i)
        for i in range(n):
            x[i] = self.mean[i] + self.radius * self.half_width[i] * x[i]

    cdef void rank(self, const int* points, int count) noexcept nogil:
        """Sets `order`, from the best to the worst."""
        cdef const double* values = &self.problem.values[0]
        cdef int k, place
        for k in range(count):
            place = k
            while place > 0 and values[points[self.order[place - 1]]] > values[points[k]]:
                self.order[place] = self.order[place - 1]
                place -= 1
            self.order[place] = k

    cdef void move_mean(self) noexcept nogil:
        """The radius grows while successive moves point the same way."""
        cdef int i, k, n = self.problem.n
        cdef double rate = (self.effective_size + 2) / (self.effective_size + n + 5)
        cdef double* drift = &self.product[0, 0]
        cdef double* path = &self.path[0]
        fill(n, 0, drift)
        for k in range(self.pairs):
            add(n, self.weights[k], &self.normals[self.order[k], 0], drift)
        self.move(drift, &self.trial[0])
        for i in range(n):
            self.mean[i] = clip(self.trial[i], self.problem.lower[i], self.problem.upper[i])
        scale(n, 1 - rate, path, path)
        add(n, sqrt(self.effective_size * rate * (2 - rate)), drift, path)
        self.radius *= exp(min(0.5, RADIUS_RATE * rate * (dot(n, path, path) / n - 1)))

    cdef bint fit_surrogate(self) except -1 nogil:
        """In terms of z. The better a point, the more it weighs."""
        cdef int i, k, point, n = self.problem.n
        cdef int count = min(self.bred, max(<int>(KEPT * self.surrogate.terms), 2 * self.pairs))
        cdef double* z = &self.trial[0]
        for k in range(count):
            self.points[k] = self.recent[(self.bred - 1 - k) % self.recent.shape[0]]
        self.rank(&self.points[0], count)
        while count and self.problem.values[self.points[self.order[count - 1]]] == INFINITY:
            count -= 1
        if count < NEEDED * self.surrogate.terms:
            return False
        cdef double least = self.problem.values[self.points[self.order[0]]]
        cdef double unit = self.problem.values[self.points[self.order[count - 1]]] - least
        cdef double height
        for k in range(count):
            point = self.points[self.order[k]]
            for i in range(n):
                z[i] = (self.problem.points[point, i] - self.mean[i]) / self.half_width[i]
            scale(n, 1 / self.radius, z, z)
            solve_transposed(square(self.shape), z)
            height = (self.problem.values[point] - least) / unit
            self.surrogate.add(z, height, 1 - k / <double>count)
        return self.surrogate.fit()

    cdef int adapt_shape(self) except -1 nogil:
        """Stretches along the path and the good moves, and shrinks along the bad and the steep."""
        cdef int i, k, n = self.problem.n
        cdef double size = self.effective_size, mean = 0
        cdef double path_rate = 2 / ((n + 1.3) * (n + 1.3) + size)
        cdef double rate = 2 * (size - 1.75 + 1 / size) / ((n + 2) * (n + 2) + size)
        cdef const double* z
        rate = min(rate, (0.7 - path_rate) / n)
        fill(n * n, 0, &self.stretch[0, 0])
        self.stretch_along(&self.path[0], path_rate)
        for k in range(self.pairs):
            self.stretch_along(&self.normals[self.order[k], 0], rate * self.weights[k])
            z = &self.normals[self.order[2 * self.pairs - 1 - k], 0]
            self.stretch_along(z, -rate * self.weights[k] * n / max(dot(n, z, z), n))
        self.fitted = self.surrogate is not None and self.fit_surrogate()
        if self.fitted:
            add(n * n, -FITTED_RATE, &self.surrogate.hessian[0, 0], &self.stretch[0, 0])
            for i in range(n):
                mean += FITTED_RATE * self.surrogate.hessian[i, i] / n
        for i in range(n):
            self.stretch[i, i] += 1 - path_rate + mean
        if cholesky(square(self.stretch)):
            return 0
        for i in range(n):
            fill(i, 0, &self.stretch[i, 0])
        copy(n * n, &self.shape[0, 0], &self.product[0, 0])
        fill(n * n, 0, &self.shape[0, 0])
        if self.fitted:
            solve_transposed(square(self.stretch), &self.surrogate.step[0])
        return add_product(PLAIN, 1, square(self.stretch), square(self.product), square(self.shape))

    cdef inline void stretch_along(self, const double* z, double factor) noexcept nogil:
        cdef int i
        for i in range(self.problem.n):
            add(self.problem.n, factor * z[i], z, &self.stretch[i, 0])
