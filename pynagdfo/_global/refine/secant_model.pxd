cimport cython

from pynagdfo._global.evaluations cimport Evaluations


@cython.final
cdef class SecantModel:
    # The model F(centre) + g'h + h'Bh/2, where h[i] counts multiples of units[i].
    cdef int centre
    cdef double[::1] units, gradient
    cdef double[:, ::1] hessian  # a zero on the diagonal is a curvature not yet known

    cdef double scatter, scatter_level  # the noise last measured, and the size of F there

    cdef Evaluations problem
    cdef double[:, ::1] factor  # B = L D L': L below the diagonal, D on it
    cdef double[:, ::1] axes  # the rows of the inverse of L, which are conjugate under B
    cdef unsigned char[::1] pinned  # coordinates that stay out of every axis but their own
    cdef double[::1] lengths  # of the difference step along each axis
    cdef int[:, ::1] stencil  # the points ahead and behind on each axis; the latter may be NONE
    cdef double[::1] slopes, trial, change, product

    cdef void reset(self, int centre) noexcept nogil  # forgets g and B
    cdef double rounding(self) noexcept nogil  # the error to expect in a value of a smooth F
    cdef double noise(self) noexcept nogil  # the same, or more if more has been measured
    cdef bint finds_noise(self) except -1 nogil  # measures it; True if it is far above the belief
    # Takes g from steps over which the model's curvature adds `rise`. For 0 they are the usual
    # tiny ones, and for infinity the longest allowed. Central differences correct B too.
    cdef int measure(self, double rise, bint central) except -1 nogil
    cdef int move(self, int point, double rise) except -1 nogil  # measures there, and updates B

    cdef int choose_axes(self) except -1 nogil
    cdef int request_stencil(self, int k, double rise, bint central) except -1 nogil
    cdef int request_along(self, int k, double length) except -1 nogil
    cdef void fit_gradient(self) noexcept nogil
    cdef int fit_curvatures(self) except -1 nogil
    cdef void update(self, int previous) noexcept nogil
