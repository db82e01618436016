cimport cython

from pynagdfo._mcs.gate cimport Gate

cdef enum:
    DISCARDED = -2


@cython.final
cdef class Basket:
    cdef int[::1] points
    cdef int size

    cdef Gate gate
    cdef int comparisons  # a point is compared with at most this many of the nearest
    cdef double[::1] distances  # from the point under comparison; infinite once compared
    cdef double[::1] trial

    # The point from which to search, or DISCARDED if `point` lies in a known valley.
    cdef int screen(self, int point) except -1 nogil
    # Adds the result of a local search, or merges it with the entry that shares its valley.
    cdef int admit(self, int point) except -1 nogil
    cdef int append(self, int point) except -1 nogil

    cdef void measure_from(self, int point) noexcept nogil
    cdef int take_nearest(self) noexcept nogil
    cdef int between(self, int point, int other, int thirds) except -1 nogil
    cdef int grow(self) except -1
