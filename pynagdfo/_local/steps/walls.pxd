cimport cython

from pynagdfo._local.model.warp cimport Warp


@cython.final
cdef class Walls:
    cdef Py_ssize_t n
    cdef Warp warp
    cdef Py_ssize_t count  # of the walls that stand
    cdef bint resting  # the last search had walls. They may have been slanted, so this one has none
    cdef int phases
    # For each variable, upwards and then downwards. Those of a lower wall have their signs turned.
    cdef double[::1] bounds  # the user's
    cdef double[::1] good, bad  # the wall lies between them; `bad` is infinite if there is none
    cdef Py_ssize_t opened  # the wall that steps may try beyond `good`, or -1

    # Looks for a new wall in the ring of outcomes, and erases the failures that it explains.
    cdef bint find(self, double[:, ::1] outcomes, Py_ssize_t noted) noexcept nogil
    cdef void open(self, double shortest) noexcept nogil  # before a step is planned
    cdef bint explain(self, const double* x, bint failed) noexcept nogil  # for each outcome
    cdef void clear(self) noexcept nogil

    cdef void confine(self, Py_ssize_t wall, double limit) noexcept nogil
