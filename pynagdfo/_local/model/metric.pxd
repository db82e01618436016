cimport cython
from libc.math cimport sqrt

from pynagdfo._core.blas cimport Matrix, dot, matrix, multiply


@cython.final
cdef class Metric:
    cdef Py_ssize_t n
    cdef bint diagonal  # M is still the first one
    cdef double[:, ::1] form  # M, of determinant 1: a step d has the length sqrt(d'Md)
    cdef double[:, ::1] root  # T, upper triangular, with T'T = M
    cdef double[:, ::1] inverse  # of M
    cdef double[:, ::1] scratch  # n by n, for anyone's use between calls
    cdef double[::1] axes  # the semi-axes of the first M, which is diagonal
    cdef double[::1] work

    cdef void reset(self) noexcept nogil  # to the first M
    cdef double dual_length(self, const double* gradient) noexcept nogil
    # Moves M towards the Hessian. `held` is nonzero for the variables that rest on a bound.
    cdef int adapt(
        self, const double* hessian, const double* held, double damping, double floor
    ) except -1 nogil
    cdef double stretch(self, const double* factors) except -1 nogil
    cdef void blend(self, double weight, Matrix result) noexcept nogil
    cdef int normalize(self) except -1 nogil

    cdef inline Matrix square(self, double* data) noexcept nogil:
        return matrix(data, self.n, self.n, self.n)

    cdef inline void transform(self, const double* step, double* image) noexcept nogil:
        # image = T step
        cdef Py_ssize_t i
        if self.diagonal:
            for i in range(self.n):
                image[i] = self.root[i, i] * step[i]
        else:
            multiply(self.square(&self.root[0, 0]), step, image)

    cdef inline double length(self, const double* step) noexcept nogil:
        self.transform(step, &self.work[0])
        return sqrt(dot(self.n, &self.work[0], &self.work[0]))
