"""The interpolation set and its quadratic model of least Frobenius change."""

cimport cython
from libc.math cimport fabs, fmax, fmin, isfinite, sqrt

import numpy as np

cdef double LINEAR_WEIGHT = 1e4  # a change of gradient is this much cheaper than one of curvature


cdef inline double dot(Py_ssize_t n, const double* x, const double* y) noexcept nogil:
    cdef double total = 0
    cdef Py_ssize_t i
    for i in range(n):
        total += x[i] * y[i]
    return total


cdef inline double kernel(double product) noexcept nogil:
    return product * (LINEAR_WEIGHT + product / 2)


@cython.final
cdef class Model:
    def __init__(self, Py_ssize_t n, Py_ssize_t capacity):
        self.n, self.capacity = n, capacity
        self.values, self.weights = np.zeros((2, capacity))
        self.gradient, self.work = np.zeros(n), np.zeros(4 * n)
        self.points, self.offsets = np.zeros((2, capacity, n))
        self.hessian, self.factor = np.zeros((n, n)), np.zeros((capacity, capacity))

    cdef void clear(self) noexcept nogil:
        self.size = self.centre = 0
        self.gradient[:] = 0
        self.hessian[:, :] = 0

    cdef void put(self, Py_ssize_t k, const double* x, double value) noexcept nogil:
        cdef Py_ssize_t i, j
        if self.size and value < self.values[self.centre]:
            for i in range(self.n):
                for j in range(self.n):
                    self.gradient[i] += self.hessian[i, j] * (x[j] - self.points[self.centre, j])
            self.centre = k
        for i in range(self.n):
            self.points[k, i] = x[i]
        self.values[k] = value
        self.size = max(self.size, k + 1)

    cdef void drop(self, Py_ssize_t k) noexcept nogil:
        cdef Py_ssize_t i
        self.size -= 1
        for i in range(self.n):
            self.points[k, i] = self.points[self.size, i]
        self.values[k] = self.values[self.size]
        if self.centre == self.size:
            self.centre = k

    cdef void fit(self, double radius) noexcept nogil:
        cdef Py_ssize_t i, j, k, n = self.n
        cdef double entry, rest
        self.unit = radius
        for k in range(self.size):
            for i in range(n):
                self.work[i] = self.points[k, i] - self.points[self.centre, i]
                self.offsets[k, i] = self.work[i] / radius
            self.weights[k] = self.values[k] - self.values[self.centre] - self.change(&self.work[0])
            for j in range(k + 1):
                entry = kernel(dot(n, &self.offsets[k, 0], &self.offsets[j, 0]))
                rest = entry - dot(j, &self.factor[k, 0], &self.factor[j, 0])
                if j < k:
                    self.factor[k, j] = rest / self.factor[j, j]
                else:
                    self.factor[k, k] = sqrt(rest) if rest > 1e-14 * entry else 1e150
        self.solve(&self.weights[0])
        for k in range(self.size):
            for i in range(n):
                entry = self.weights[k] * self.offsets[k, i] / radius
                self.gradient[i] += LINEAR_WEIGHT * entry
                for j in range(n):
                    self.hessian[i, j] += entry * self.offsets[k, j] / radius
        if not isfinite(self.change(&self.offsets[0, 0])):
            self.gradient[:] = 0
            self.hessian[:, :] = 0

    cdef void solve(self, double* vector) noexcept nogil:
        cdef Py_ssize_t j, k
        for k in range(self.size):
            vector[k] = (vector[k] - dot(k, &self.factor[k, 0], vector)) / self.factor[k, k]
        for k in range(self.size - 1, -1, -1):
            vector[k] /= self.factor[k, k]
            for j in range(k):
                vector[j] -= vector[k] * self.factor[k, j]

    cdef double change(self, const double* step) noexcept nogil:
        cdef double total = 0
        cdef Py_ssize_t i
        for i in range(self.n):
            total += step[i] * (self.gradient[i] + dot(self.n, &self.hessian[i, 0], step) / 2)
        return total

    cdef double distance(self, Py_ssize_t k) noexcept nogil:
        cdef double total = 0
        cdef Py_ssize_t i
        for i in range(self.n):
            total += (self.points[k, i] - self.points[self.centre, i]) ** 2
        return sqrt(total)

    cdef Py_ssize_t farthest(self) noexcept nogil:
        cdef Py_ssize_t k, far = 0
        for k in range(self.size):
            if self.distance(k) > self.distance(far):
                far = k
        return far

    cdef void lagrange(self, const double* step) noexcept nogil:
        cdef Py_ssize_t k
        for k in range(self.size):
            self.weights[k] = kernel(dot(self.n, &self.offsets[k, 0], step) / self.unit)
        self.solve(&self.weights[0])

    cdef void minimize(
        self, double radius, const double* lower, const double* upper, double* step
    ) noexcept nogil:
        """Truncated conjugate gradients, restarted whenever a bound is met."""
        cdef Py_ssize_t i, hit, n = self.n
        cdef double* x = &self.points[self.centre, 0]
        cdef double* g = &self.work[0]
        cdef double* d = g + n
        cdef double* hd = d + n
        cdef double* free = hd + n
        cdef double scale = 1e-300, previous = 0, square, length, room, along, curvature
        for i in range(n):
            scale = fmax(scale, fabs(self.gradient[i]))
        for i in range(n):
            step[i], d[i], g[i] = 0, 0, self.gradient[i] / scale
            free[i] = not (x[i] <= lower[i] and g[i] >= 0 or x[i] >= upper[i] and g[i] <= 0)
        for _ in range(4 * n):
            for i in range(n):
                g[i] *= free[i]
            square = dot(n, g, g)
            room = radius * radius - dot(n, step, step)
            if not (square > 1e-20 and room > 1e-12 * radius * radius):
                return
            for i in range(n):
                d[i] = (square / previous * d[i] if previous else 0) - g[i]
            for i in range(n):
                hd[i] = dot(n, &self.hessian[i, 0], d) / scale
            along, curvature = dot(n, step, d), dot(n, d, hd)
            length = room / (along + sqrt(along * along + room * dot(n, d, d)))
            if curvature > 0:
                length = fmin(length, square / curvature)
            hit, previous = -1, square
            for i in range(n):
                if d[i] != 0:
                    room = ((upper[i] if d[i] > 0 else lower[i]) - x[i] - step[i]) / d[i]
                    if room < length:
                        hit, length = i, fmax(room, 0)
            for i in range(n):
                step[i] += length * d[i]
                g[i] += length * hd[i]
            if hit >= 0:
                step[hit] *= 1 + 1e-15
                free[hit] = previous = 0

    cdef void spread(
        self, Py_ssize_t k, double radius, const double* lower, const double* upper, double* step
    ) noexcept nogil:
        """A step at which the k-th Lagrange function is large."""
        cdef Py_ssize_t i, j, choice, n = self.n
        cdef double* x = &self.points[self.centre, 0]
        cdef double* g = &self.work[0]
        cdef double* d = g + n
        cdef double* line
        cdef double scale, value, largest = -1
        self.weights[:] = 0
        self.weights[k] = 1
        self.solve(&self.weights[0])
        for i in range(n):
            g[i] = 0
            for j in range(self.size):
                g[i] += self.weights[j] * self.offsets[j, i]
        for choice in range(2 * self.size + 2):
            line = &self.offsets[choice // 2, 0] if choice < 2 * self.size else g
            scale = (radius if choice % 2 else -radius) / fmax(sqrt(dot(n, line, line)), 1e-150)
            for i in range(n):
                d[i] = fmin(fmax(scale * line[i], lower[i] - x[i]), upper[i] - x[i])
            value = 0
            for j in range(self.size):
                value += self.weights[j] * kernel(dot(n, &self.offsets[j, 0], d) / self.unit)
            if fabs(value) > largest:
                largest = fabs(value)
                for i in range(n):
                    step[i] = d[i]
