cimport cython


@cython.final
cdef class Surrogate:
    cdef int n, terms
    cdef double[:, ::1] design  # a row of weighted terms for each point, and then its height
    cdef double[:, ::1] normal
    cdef double[::1] coefficients
    cdef int size  # the rows so far

    # Of the last fit, in units of the root mean square of its curvatures.
    cdef double[:, ::1] hessian
    cdef double[::1] step  # towards its least point

    cdef void add(self, const double* x, double height, double weight) noexcept nogil
    cdef bint fit(self) except -1 nogil  # uses up the rows; False if they give no quadratic

    cdef int find_step(self) except -1 nogil
