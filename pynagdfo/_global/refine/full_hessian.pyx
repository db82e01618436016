"""Every second derivative, by differences along the model's conjugate axes (G12).

If B is right, the result is a multiple of the identity. A valley that B has missed shows as a small
eigenvalue, and the next differences reach further along it.
"""

cimport cython
from libc.float cimport DBL_EPSILON
from libc.math cimport copysign, fabs, hypot, isfinite, sqrt
from libc.string cimport memset

from pynagdfo._global.evaluations cimport Evaluations
from pynagdfo._global.mcs.boxes cimport NONE
from pynagdfo._global.refine.secant_model cimport PAIRED, SecantModel
from pynagdfo._global.scalars cimport parabola

import numpy as np

cdef enum:
    JACOBI_SWEEPS = 30  # it converges quadratically, and seldom needs more than eight

cdef double CLEAR_BEND = 3  # in multiples of the noise; a smaller eigenvalue is not known
cdef double OVERSHOOT = 1e3  # times the rise: the step was too long to show the slope
cdef double LEAST_BEND = 1e-5  # the same as a share of the rise, for the error of truncation


@cython.final
cdef class FullHessian:
    def __init__(self, Evaluations problem):
        self.problem, self.n = problem, problem.n
        self.crosses = np.empty((self.n, self.n), np.intc)
        self.bends, self.vectors = np.empty((2, self.n, self.n))
        self.slopes, self.column = np.empty((2, self.n))

    cdef int measure(self, SecantModel model, double rise) except -1 nogil:
        cdef int j, k
        model.request_stencil(rise, PAIRED)
        for j in range(self.n):
            for k in range(j):
                self.crosses[j, k] = model.request_sum(
                    j, model.lengths[j, 0], k, model.lengths[k, 0]
                )
        model.measure(rise, PAIRED)
        self.take_differences(model, rise)
        diagonalize(self.bends, self.vectors)
        self.rebuild(model, rise, max(CLEAR_BEND * model.noise() / rise, LEAST_BEND))
        return 0

    cdef void take_differences(self, SecantModel model, double rise) noexcept nogil:
        """Where a point has failed, the model's own curvature stays."""
        cdef const double* values = &self.problem.values[0]
        cdef double ahead, bend, length, value = values[model.centre]
        cdef int j, k, other
        for j in range(self.n):
            ahead, other = values[model.stencil[j, 0]], model.stencil[j, 1]
            length = model.lengths[j, 0]
            self.bends[j, j] = model.frame.factor[j, j] * length * length / rise
            if other != NONE:
                bend = 2 * parabola(
                    1, ahead - value, model.lengths[j, 1] / length, values[other] - value
                ).curvature / rise
                if isfinite(bend):
                    self.bends[j, j] = bend
            for k in range(j):
                model.note(self.crosses[j, k])
                bend = (values[self.crosses[j, k]] - ahead) - (values[model.stencil[k, 0]] - value)
                if other == NONE or model.stencil[k, 1] == NONE or not isfinite(bend / rise):
                    bend = 0
                self.bends[j, k] = self.bends[k, j] = bend / rise

    cdef void rebuild(self, SecantModel model, double rise, double floor) noexcept nogil:
        """B from the eigenvalues' sizes, so that it stays convex."""
        cdef double size
        cdef int i, j, k
        self.unresolved, self.overshot = 0, False
        for k in range(self.n):
            if not fabs(model.lengths[k, 0]) > 1e-100:  # the bounds leave no room for differences
                return
        memset(&model.hessian[0, 0], 0, self.n * self.n * sizeof(double))
        for k in range(self.n):
            self.unresolved += not self.bends[k, k] > floor
            self.overshot |= self.bends[k, k] > OVERSHOOT
            size = sqrt(rise) * sqrt(max(fabs(self.bends[k, k]), floor))
            for j in range(self.n):
                self.slopes[j] = size * self.vectors[k, j] / model.lengths[j, 0]
            model.frame.combine(&self.slopes[0], &self.column[0])
            for i in range(self.n):
                for j in range(self.n):
                    model.hessian[i, j] += self.column[i] * self.column[j]


cdef void diagonalize(double[:, ::1] matrix, double[:, ::1] vectors) noexcept nogil:
    """Jacobi's method. It leaves the eigenvalues on the diagonal, and their vectors as rows."""
    cdef Py_ssize_t j, k, n = matrix.shape[0]
    cdef bint rotated
    for j in range(n):
        for k in range(n):
            vectors[j, k] = j == k
    for _ in range(JACOBI_SWEEPS):
        rotated = False
        for j in range(n):
            for k in range(j):
                if fabs(matrix[j, k]) > DBL_EPSILON * (fabs(matrix[j, j]) + fabs(matrix[k, k])):
                    rotate(&matrix[0, 0], &vectors[0, 0], n, j, k)
                    rotated = True
        if not rotated:
            return


cdef void rotate(
    double* matrix, double* vectors, Py_ssize_t n, Py_ssize_t j, Py_ssize_t k
) noexcept nogil:
    """The rotation in the plane (j, k) that clears that entry."""
    cdef double ratio = (matrix[k * n + k] - matrix[j * n + j]) / (2 * matrix[j * n + k])
    cdef double tangent = copysign(1, ratio) / (fabs(ratio) + hypot(1, ratio))
    cdef double cosine = 1 / hypot(1, tangent), sine = tangent * cosine
    turn(matrix + j * n, matrix + k * n, 1, n, cosine, sine)
    turn(matrix + j, matrix + k, n, n, cosine, sine)
    turn(vectors + j * n, vectors + k * n, 1, n, cosine, sine)
    matrix[j * n + k] = matrix[k * n + j] = 0


cdef inline void turn(
    double* x, double* y, Py_ssize_t stride, Py_ssize_t n, double cosine, double sine
) noexcept nogil:
    cdef Py_ssize_t i
    for i in range(n):
        i *= stride
        x[i], y[i] = cosine * x[i] - sine * y[i], sine * x[i] + cosine * y[i]
