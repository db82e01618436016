cimport cython


cdef enum Solution:
    SOLVED
    CONTRADICTORY  # the constraints marked in `blocking` cannot hold together
    STALLED  # rounding has made the active set cycle


# Constraint i < n is the bound on x[i], and constraint n + k belongs to row k.
@cython.final
cdef class QuadraticProgram:
    cdef Py_ssize_t n, count  # the variables, and the rows in use
    cdef double[:, ::1] hessian, rows  # only the upper triangle of the Hessian is read
    cdef double[::1] gradient
    cdef double[::1] low, high
    cdef double[::1] prices  # of a unit of excess; infinite, as at first, if none is allowed
    cdef double slack  # a contradiction up to this distance is put down to rounding

    # hessian x + gradient + the sum of multiplier * normal = 0
    cdef double[::1] x, multipliers
    cdef unsigned char[::1] blocking

    cdef Py_ssize_t held  # the number of active constraints
    cdef Py_ssize_t[::1] active
    cdef unsigned char[::1] skipped  # active, or excused by the slack
    cdef double[::1] least, most  # the range of each multiplier on its present piece
    cdef double[:, ::1] basis, triangle
    cdef double[::1] norms, values, image, direction, exchange

    # Factorizes the Hessian, which is kept. Returns whether it is positive definite.
    cdef int factorize(self) except -1 nogil
    # Needs a new `factorize` only if the Hessian has changed.
    cdef Solution minimize(self) noexcept nogil

    cdef void refine(self) noexcept nogil
    cdef Py_ssize_t most_broken(self, double* gap) noexcept nogil
    cdef Solution enforce(self, Py_ssize_t p, double gap) noexcept nogil
    cdef double find_directions(self, Py_ssize_t p) noexcept nogil
    cdef void mark_blocking(self, Py_ssize_t p) noexcept nogil
    cdef void hold(self, Py_ssize_t p) noexcept nogil
    cdef void release(self, Py_ssize_t k) noexcept nogil
