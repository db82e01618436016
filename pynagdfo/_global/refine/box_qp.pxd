cimport cython


@cython.final
cdef class BoxQP:
    cdef double[::1] lower, upper  # set by the caller; they enclose 0
    cdef double[::1] step  # the result
    cdef double change  # the quadratic's value there

    cdef int n
    cdef double[::1] slope  # the model's gradient at `step`
    cdef double[::1] direction
    cdef double[:, ::1] factor
    cdef int[::1] free
    cdef double next_poll

    # Finds a local minimizer of g'h + h'Gh/2 from h = 0.
    cdef int minimize(self, const double* gradient, const double* hessian) except -1 nogil

    cdef bint sweep_coordinates(self, const double* hessian) noexcept nogil
    cdef int choose_direction(self, const double* hessian) noexcept nogil
    cdef bint follow_direction(self, const double* hessian, int count) noexcept nogil
