cimport cython


@cython.final
cdef class BoxQP:
    cdef double[::1] lower, upper  # set by the caller; they enclose 0
    cdef double[::1] step  # the result

    cdef int n
    cdef double[::1] slope  # the model's gradient at `step`
    cdef double[::1] direction
    cdef double[:, ::1] factor
    cdef int[::1] free

    # Finds a local minimizer of g'h + h'Gh/2 from h = 0, and returns the value there.
    cdef double minimize(self, const double* gradient, const double* hessian) noexcept nogil

    cdef bint sweep_coordinates(self, const double* hessian) noexcept nogil
    cdef int choose_direction(self, const double* hessian) noexcept nogil
    cdef bint follow_direction(self, const double* hessian, int count) noexcept nogil
