"""An evolution strategy, which follows the large-scale slope of a rugged or stepped function.

It is Beyer and Sendhoff's matrix adaptation, which needs no factorization, with mirrored pairs
(G17), negative weights for the worse half, and restarts with a growing population.
"""

cimport cython
from libc.math cimport exp, fabs, log, sqrt
from libc.stdint cimport uint64_t

from pynagdfo._global.mcs.boxes cimport NONE
from pynagdfo._global.evaluations cimport Evaluations
from pynagdfo._global.scalars cimport clip

import numpy as np

cdef enum:
    MAX_PAIRS = 64

cdef double GROWTH = 1.5  # of the population, with each run
cdef double WIDE_RADIUS = 0.4  # for a run from the middle of the region
cdef double NARROW_RADIUS = 0.2  # for one from the best point
cdef double RADIUS_RATE = 0.25  # half the usual, since mirrored pairs shorten the path
cdef double HOPE = 30  # a run is thought to gain at most this many times its spread of values


cdef inline void add_multiple(double* y, double factor, const double* x, int n) noexcept nogil:
    cdef int i
    for i in range(n):
        y[i] += factor * x[i]


@cython.final
cdef class Evolution:
    def __init__(self, Evaluations problem, middle, half_width):
        cdef int n = problem.n
        self.problem, self.middle, self.half_width = problem, middle, half_width
        self.population = 4 + 3 * log(max(n, 1))
        self.mean, self.path, self.trial = np.empty((3, n))
        self.shape = np.empty((n, n))
        self.normals, self.moves = np.empty((2, MAX_PAIRS, n))
        self.points, self.order = np.empty((2, 2 * MAX_PAIRS), np.intc)
        self.weights, self.drifts, self.stretches = np.empty((3, MAX_PAIRS))

    cdef bint advance(self) except -1 nogil:
        if not self.running:
            self.start()
        self.breed()
        self.rank()
        self.move_mean()
        self.adapt_shape()
        cdef int leader = self.points[self.order[0]]
        cdef double value = self.problem.values[leader]
        cdef int laggard = self.points[self.order[3 * self.pairs // 2]]
        cdef double spread = self.problem.values[laggard] - value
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
        cdef double total = 0, squares = 0
        cdef int i, k
        self.population = min(GROWTH * self.population, 2 * MAX_PAIRS)
        self.pairs = <int>(0.5 * self.population)
        for k in range(self.pairs):
            self.weights[k] = log((self.pairs + 0.5) / (k + 1))
            total += self.weights[k]
        for k in range(self.pairs):
            self.weights[k] /= total
            squares += self.weights[k] * self.weights[k]
        self.effective_size = 1 / squares
        for i in range(self.problem.n):
            self.mean[i], self.path[i] = self.middle[i], 0
            for k in range(self.problem.n):
                self.shape[i, k] = i == k
        if self.from_best:
            self.problem.copy(self.problem.best, &self.mean[0])
        self.radius = NARROW_RADIUS if self.from_best else WIDE_RADIUS
        self.best, self.from_best = NONE, not self.from_best

    cdef int breed(self) except -1 nogil:
        cdef double step
        cdef int i, k, n = self.problem.n
        for k in range(self.pairs):
            for i in range(n):
                self.normals[k, i], self.moves[k, i] = self.normal(), 0
            for i in range(n):
                add_multiple(&self.moves[k, 0], self.normals[k, i], &self.shape[i, 0], n)
        for k in range(2 * self.pairs):
            step = -self.radius if k % 2 else self.radius
            for i in range(n):
                self.trial[i] = self.mean[i] + step * self.half_width[i] * self.moves[k // 2, i]
            self.points[k] = self.problem.request(&self.trial[0])
        return self.problem.flush()

    cdef void rank(self) noexcept nogil:
        """Sorts the generation, and sums the weights of each pair."""
        cdef double[2 * MAX_PAIRS] values
        cdef double value, weight
        cdef int k, place, member, size = 2 * self.pairs
        for k in range(size):
            place, value = k, self.problem.values[self.points[k]]
            while place > 0 and values[place - 1] > value:
                self.order[place], values[place] = self.order[place - 1], values[place - 1]
                place -= 1
            self.order[place], values[place] = k, value
            self.drifts[k // 2] = self.stretches[k // 2] = 0
        for k in range(self.pairs):
            member, weight = self.order[k], self.weights[k]
            self.drifts[member // 2] += -weight if member % 2 else weight
            self.stretches[member // 2] += weight
            self.stretches[self.order[size - 1 - k] // 2] -= weight

    cdef void move_mean(self) noexcept nogil:
        """The radius grows while successive moves point the same way."""
        cdef int i, k, n = self.problem.n
        cdef double rate = (self.effective_size + 2) / (self.effective_size + n + 5)
        cdef double norm = sqrt(self.effective_size * rate * (2 - rate)), length = 0
        for i in range(n):
            self.trial[i], self.path[i] = 0, (1 - rate) * self.path[i]
        for k in range(self.pairs):
            add_multiple(&self.trial[0], self.drifts[k], &self.moves[k, 0], n)
            add_multiple(&self.path[0], norm * self.drifts[k], &self.normals[k, 0], n)
        for i in range(n):
            self.mean[i] += self.radius * self.half_width[i] * self.trial[i]
            self.mean[i] = clip(self.mean[i], self.problem.lower[i], self.problem.upper[i])
            length += self.path[i] * self.path[i]
        self.radius *= exp(min(0.5, RADIUS_RATE * rate * (length / n - 1)))

    cdef void adapt_shape(self) noexcept nogil:
        """Stretches along the path and the good moves, and shrinks along the bad ones."""
        cdef int i, j, k, n = self.problem.n
        cdef double size = self.effective_size, length, factor
        cdef double path_rate = 1 / ((n + 1.3) * (n + 1.3) + size)
        cdef double rate = (size - 1.75 + 1 / size) / ((n + 2) * (n + 2) + size)
        rate = min(rate, 0.5 - path_rate)
        for i in range(n):
            self.trial[i] = 0
        for i in range(n):
            add_multiple(&self.trial[0], self.path[i], &self.shape[i, 0], n)
        for i in range(n):
            for j in range(n):
                self.shape[i, j] += path_rate * (self.path[i] * self.trial[j] - self.shape[i, j])
        for k in range(self.pairs):
            factor, length = rate * self.stretches[k], 0
            if factor < 0:  # a long move must not turn the shape inside out
                for i in range(n):
                    length += self.normals[k, i] * self.normals[k, i]
                factor *= n / max(length, n)
            for i in range(n):
                add_multiple(&self.shape[i, 0], factor * self.normals[k, i], &self.moves[k, 0], n)

    cdef inline double normal(self) noexcept nogil:
        """The sum of the four quarters of a SplitMix64 number: near enough, and quick."""
        self.state += 0x9E3779B97F4A7C15ULL
        cdef uint64_t bits = (self.state ^ self.state >> 30) * 0xBF58476D1CE4E5B9ULL
        bits = (bits ^ bits >> 27) * 0x94D049BB133111EBULL
        bits ^= bits >> 31
        bits = (bits & 0xFFFF) + (bits >> 16 & 0xFFFF) + (bits >> 32 & 0xFFFF) + (bits >> 48)
        return (<int>bits - 2 * 0xFFFF) * (sqrt(3) / 0x10000)
