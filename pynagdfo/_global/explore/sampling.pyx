"""Samples of the whole region. One that lies far below their trend (G9) suggests a valley."""

cimport cython
from libc.math cimport INFINITY, fabs
from libc.stdint cimport int32_t, uint32_t
from libc.stdlib cimport qsort

from pynagdfo._global.mcs.boxes cimport NONE
from pynagdfo._global.evaluations cimport Evaluations
from pynagdfo._global.scalars cimport clip

import numpy as np

cdef enum:
    BATCH = 5  # times n + 1, which is over two samples for each coefficient of the trend
    LARGEST_BATCH = 4096  # that fills a round of evaluations
    BATCHES_KEPT = 6  # so that the cost of a fit does not grow
    FIT_PASSES = 2  # each fit goes on from the last
    CONTESTANTS = 8  # for the place of a sample; fewer with few variables, where the box is small

cdef double MAX_HEIGHT = 10  # so that a few huge or failed values cannot swamp the trend
cdef double SKEW = 100  # the most that the unit of heights may be, over the rise of a low sample
cdef double OUTLIER = 2  # in multiples of the scatter
cdef double HEIGHT_SHARE = 0.2  # in an outlier's merit; the rest is its residual
cdef double TIED = 1e-13  # relative
cdef double THIRD = 1.0 / 3  # the mean of t^2


def kronecker_stride(int n):
    """The fractions of the square roots of the first n primes, in fixed point."""
    cdef int number = 1
    primes = []
    while len(primes) < n:
        number += 1
        if all([number % prime for prime in primes]):
            primes.append(number)
    return (np.sqrt(primes) % 1 * 2.0**32).astype(np.uint32) | 1


cdef inline double centred(uint32_t position) noexcept nogil:
    return <int32_t>position / 2147483648.0


cdef int ascending(const void* first, const void* second) noexcept nogil:
    cdef double a = (<const double*>first)[0], b = (<const double*>second)[0]
    return (a > b) - (a < b)


@cython.final
cdef class Sampler:
    def __init__(self, Evaluations problem, middle, half_width):
        self.count = max(BATCH * (problem.n + 1), min(problem.batch, <int>LARGEST_BATCH))
        cdef int n = problem.n, capacity = BATCHES_KEPT * self.count
        self.problem, self.middle, self.half_width = problem, middle, half_width
        self.trial, self.linear, self.quadratic = np.zeros((3, n))
        self.position = np.zeros(n, np.uint32)
        self.stride = kronecker_stride(n)
        self.points = np.empty(capacity, np.intc)
        self.places = np.empty((n, capacity))
        self.residuals, self.weights = np.empty((2, capacity))

    cdef int draw(self) except -1 nogil:
        cdef int i, slot, count = self.count
        cdef int ties = 0, contestants = max(1, min(2 * self.problem.n - 3, <int>CONTESTANTS))
        if self.ratings != self.problem.ratings:
            self.ratings, self.size, self.drawn, self.unit = self.problem.ratings, 0, 0, 0
        cdef int first = self.drawn % self.points.shape[0]
        for slot in range(first, first + count):
            self.place(slot, contestants << slot % 3 if self.unit > 0 else 1)
            for i in range(self.problem.n):
                self.trial[i] = self.middle[i] + self.places[i, slot] * self.half_width[i]
            if self.problem.feasibility is not None:
                if self.problem.feasibility.draw_inside(&self.trial[0], &self.half_width[0]):
                    for i in range(self.problem.n):
                        self.places[i, slot] = (self.trial[i] - self.middle[i]) / self.half_width[i]
            self.points[slot], self.residuals[slot] = self.problem.request(&self.trial[0]), 0
        self.problem.flush()
        self.drawn += count
        self.size = max(self.size, first + count)
        if self.unit == 0:
            self.choose_unit(first, count)
        cdef double level = self.problem.least + TIED * fabs(self.problem.least)
        for slot in range(first, first + count):
            self.residuals[slot], self.weights[slot] = self.residual(self.points[slot]), 1
            ties += self.problem.values[self.points[slot]] <= level
            if self.problem.values[self.points[slot]] == INFINITY:
                self.points[slot] = NONE
        self.flat_share = ties / <double>count
        for _ in range(FIT_PASSES):
            self.fit_level()
            for i in range(self.problem.n):
                self.fit_coordinate(i)
            self.reweigh()
        return 0

    cdef void place(self, int slot, int contestants) noexcept nogil:
        """Of the next points of the sequence, keeps the one where the trend is lowest."""
        cdef uint32_t* position = &self.position[0]
        cdef double t, trend, least = INFINITY
        cdef int i, n = self.problem.n
        for _ in range(contestants):
            trend = 0
            for i in range(n):
                position[i] += self.stride[i]
                t = centred(position[i])
                trend += t * (self.linear[i] + self.quadratic[i] * t)
            if trend < least:
                least = trend
                for i in range(n):
                    self.places[i, slot] = centred(position[i])

    cdef void choose_unit(self, int first, int count) noexcept nogil:
        """The median rise of a batch above the best value, among those that are finite."""
        cdef double* rises = &self.residuals[first]
        cdef int slot, found = 0
        self.zero = self.problem.least
        for slot in range(first, first + count):
            rises[found] = self.problem.values[self.points[slot]] - self.zero
            found += 0 < rises[found] < INFINITY
        if found > 0:
            qsort(rises, found, sizeof(double), ascending)
            self.unit = min(rises[found // 2], SKEW * rises[found // 10])

    cdef inline double height(self, int point) noexcept nogil:
        if self.problem.values[point] == INFINITY:
            return MAX_HEIGHT
        if self.unit == 0:
            return 0
        return clip((self.problem.values[point] - self.zero) / self.unit, -MAX_HEIGHT, MAX_HEIGHT)

    cdef double residual(self, int point) noexcept nogil:
        cdef double t, trend = self.level
        cdef int i
        for i in range(self.problem.n):
            t = (self.problem.points[point, i] - self.middle[i]) / self.half_width[i]
            t = clip(t, -1, 1)
            trend += self.linear[i] * t + self.quadratic[i] * (t * t - THIRD)
        return self.height(point) - trend

    cdef void fit_level(self) noexcept nogil:
        cdef double total = 0, weight = 0
        cdef int k
        for k in range(self.size):
            total += self.weights[k] * self.residuals[k]
            weight += self.weights[k]
        total /= weight
        self.level += total
        for k in range(self.size):
            self.residuals[k] -= total

    cdef void fit_coordinate(self, int i) noexcept nogil:
        """One step of backfitting: the two terms of a coordinate take what they can explain."""
        cdef const double* t = &self.places[i, 0]
        cdef const double* weights = &self.weights[0]
        cdef double* residuals = &self.residuals[0]
        cdef double square, linear = 0, quadratic = 0, linear_norm = 0, quadratic_norm = 0
        cdef int k, size = self.size
        for k in range(size):
            square = t[k] * t[k] - THIRD
            linear += weights[k] * t[k] * residuals[k]
            linear_norm += weights[k] * t[k] * t[k]
            quadratic += weights[k] * square * residuals[k]
            quadratic_norm += weights[k] * square * square
        linear, quadratic = linear / linear_norm, quadratic / quadratic_norm
        self.linear[i] += linear
        self.quadratic[i] += quadratic
        for k in range(size):
            residuals[k] -= linear * t[k] + quadratic * (t[k] * t[k] - THIRD)

    cdef void reweigh(self) noexcept nogil:
        """Huber's weights, which keep the outliers from bending the trend."""
        cdef double size, total = 0, weight = 0
        cdef int k
        for k in range(self.size):
            total += self.weights[k] * fabs(self.residuals[k])
            weight += self.weights[k]
        self.scatter = max(total / weight, 1e-12)  # below that it is rounding
        for k in range(self.size):
            size = fabs(self.residuals[k])
            self.weights[k] = self.scatter / max(size, self.scatter)

    cdef inline bint is_outlier(self, int slot) noexcept nogil:
        return self.residuals[slot] < -OUTLIER * self.scatter and self.points[slot] != NONE

    cdef bint has_outlier(self) noexcept nogil:
        cdef int k
        for k in range(self.size):
            if self.is_outlier(k):
                return True
        return False

    cdef int take_outlier(self) noexcept nogil:
        cdef double merit, least = INFINITY
        cdef int k, point = NONE, chosen = NONE
        for k in range(self.size):
            if self.is_outlier(k):
                merit = HEIGHT_SHARE * self.height(self.points[k])
                merit += (1 - HEIGHT_SHARE) * self.residuals[k]
                if merit < least:
                    chosen, least = k, merit
        if chosen != NONE:
            point, self.points[chosen] = self.points[chosen], NONE
        return point
