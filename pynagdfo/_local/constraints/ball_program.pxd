cimport cython

from pynagdfo._core.quadratic_program cimport QuadraticProgram


@cython.final
cdef class BallProgram:
    cdef Py_ssize_t n
    cdef QuadraticProgram program  # its rows, limits and prices are the caller's to set
    cdef double[:, ::1] hessian  # with `gradient`, about the point given to `solve`
    cdef double[::1] gradient
    cdef double shift  # the multiplier of the ball, which is the next one's first guess
    cdef double least_shift  # that makes the program convex
    cdef double[::1] answer

    # `slope` is the size of the gradients. The last multipliers say what is likely to be active.
    cdef int solve(self, const double* point, double radius, double slope) except -1 nogil
    # The same program, after the limits of its rows have changed. Returns the answer's length.
    cdef double solve_again(self) except -1 nogil

    cdef int convexify(self, const double* point, double radius, double slope) except -1 nogil
    cdef void stiffen(self, const double* point, double radius, double stiffness) noexcept nogil
    cdef int factorize(self, double shift) except -1 nogil
