cimport cython

from pynagdfo._global.evaluations cimport Evaluations
from pynagdfo._global.refine.line_search cimport LineSearch


@cython.final
cdef class TripleSearch:
    # The model F(centre) + g'h + h'Gh/2, where h[i] counts multiples of units[i].
    cdef int centre
    cdef double[::1] units, gradient
    cdef double[:, ::1] hessian

    cdef Evaluations problem
    cdef LineSearch line
    cdef int[:, ::1] axis_points  # two for each coordinate, the better one first
    cdef double[:, ::1] abscissae  # their values of that coordinate
    cdef int[:, ::1] cross_points
    cdef double[::1] trial
    cdef int best  # the best point that the current fit has seen

    cdef int search_coordinates(self, int start) except -1 nogil  # a first model, of wide reach
    cdef int refit(self, bint full) except -1 nogil  # keeps G's cross terms unless `full`
    cdef bint is_at_bound(self, int i) noexcept nogil
    cdef bint leave_bound(self, int i) except -1 nogil  # searches inwards; True if that is better

    cdef int search_axis(self, int i) except -1 nogil
    cdef void fit_axis(self, int i) noexcept nogil
    cdef int request_crosses(self, int i) except -1 nogil
    cdef void fit_crosses(self, int i) noexcept nogil
    cdef void move_to_best(self, int count) noexcept nogil
    cdef double offset(self, int i, double abscissa) noexcept nogil
    cdef double along_axis(self, int i, double step) noexcept nogil
    cdef double inward_step(self, int i) noexcept nogil
