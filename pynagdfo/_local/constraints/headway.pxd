cimport cython

from pynagdfo._local.constraints.responses cimport ResponseModel


@cython.final
cdef class Headway:
    cdef ResponseModel model
    cdef double lowest, highest  # objective at a centre
    cdef double travelled  # the farthest that a centre has been from the start, in sizes
    cdef bint crawling  # among kinks, so that only a large gain counts
    cdef Py_ssize_t last_gain  # the calls made by then
    # The responses then, and at the last check. A merit would go stale with the prices.
    cdef double[::1] landmark, checked

    # All need an updated model.
    cdef int watch(self, const double* start, Py_ssize_t calls) except -1 nogil
    cdef int mark(self, double* responses, Py_ssize_t calls) except -1 nogil  # those of the centre
    cdef bint has_gained(self, const double* responses) noexcept nogil  # on these
    cdef double standard(self, bint hindered) noexcept nogil
    cdef double significant(self) noexcept nogil  # the least gain that counts as progress
    cdef bint has_run_away(self) noexcept nogil  # since this was last true
