cimport cython


@cython.final
cdef class BallProblem:
    cdef Py_ssize_t n
    cdef double[:, ::1] hessian  # the caller's
    cdef double[::1] gradient, answer
    cdef double[::1] side  # -1 or 1 for a variable that is fixed on its lower or upper bound

    cdef double[:, ::1] factor
    cdef double[::1] target, pull, work
    cdef double shift  # of the diagonal, in the factor
    cdef bint factored  # for the present Hessian and sides; the caller clears it for a new Hessian

    cdef bint is_convex(self) except -1 nogil
    cdef int minimize(self, double radius, const double* least, const double* most) except -1 nogil

    cdef bint factorize(self, double shift) except -1 nogil
    cdef int solve_free(self, double radius) except -1 nogil
    cdef double value_at(self, const double* z) noexcept nogil
    cdef bint approach(self, const double* least, const double* most) noexcept nogil
    cdef bint release(self) noexcept nogil
    cdef void set_side(self, Py_ssize_t i, double side) noexcept nogil
