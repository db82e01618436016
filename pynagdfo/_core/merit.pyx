"""What is minimized, given the outputs of an evaluation, and which of two points is better."""

from libc.math cimport NAN, atan, fabs, hypot, isfinite, log, log1p, sqrt

import numpy as np

from pynagdfo._core.blas cimport copy, dot

LOSSES = "linear", "huber", "soft_l1", "cauchy", "arctan"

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

    cdef double value(self, const double* outputs, Py_ssize_t width) noexcept nogil:
        return outputs[0]

    cdef double violation(self, const double* outputs, Py_ssize_t width) noexcept nogil:
        return 0

    cdef bint better(self, Rating one, Rating other) noexcept nogil:
        return one.value < other.value


cdef class SumOfSquares(Merit):
    """factor * the sum of s^2 loss((r / s)^2) over the residuals r, where s is `loss_scale`."""

    def __init__(self, loss="linear", double loss_scale=1, double factor=1):
        self.loss, self.loss_scale, self.factor = LOSSES.index(loss), loss_scale, factor

    cdef double value(self, const double* outputs, Py_ssize_t width) noexcept nogil:
        cdef Py_ssize_t i
        cdef double total = 0
        if self.loss == LINEAR:
            return self.factor * dot(width, outputs, outputs)
        for i in range(width):
            total += (outputs[i] * self.shrinkage(outputs[i])) ** 2
        return self.factor * total

    cdef void moderate(
        self, const double* residuals, Py_ssize_t count, double* moderated
    ) noexcept nogil:
        cdef Py_ssize_t i
        if self.loss != LINEAR:
            for i in range(count):
                moderated[i] = residuals[i] * self.shrinkage(residuals[i])
        elif moderated != residuals:
            copy(count, residuals, moderated)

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
