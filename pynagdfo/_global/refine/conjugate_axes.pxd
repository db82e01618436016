cimport cython


@cython.final
cdef class ConjugateAxes:
    cdef int n
    cdef unsigned char[::1] pinned  # set by the caller: variables that only their own axis may move

    # Place k stands for the variable order[k]. The pinned ones come last.
    cdef int[::1] order
    cdef double[:, ::1] factor  # B = L D L': L below the diagonal, D on it
    cdef double[:, ::1] axes  # the rows of the inverse of L; axis k moves the places up to k

    cdef double[::1] scaled
    cdef double next_poll

    # Raises a diagonal entry of B where rounding has cost it its convexity.
    cdef int factorize(self, double* hessian) except -1 nogil
    # The vector, by variable, whose products with the axes are `slopes`.
    cdef void combine(self, const double* slopes, double* vector) noexcept nogil
    cdef double conditioning(self, const double* hessian) noexcept nogil  # the least D / diag(B)

    cdef int sort_variables(self) noexcept nogil
    cdef bint is_conjugate(self, const double* hessian, int free) noexcept nogil
