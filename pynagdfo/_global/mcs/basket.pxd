cimport cython

from pynagdfo._global.evaluations cimport Evaluations

cdef enum:
    DISCARDED = -2


@cython.final
cdef class Basket:
    cdef int[::1] points
    cdef int size
    cdef set vague  # entries where exploration has given a descent up; they may be no minima
    cdef Py_ssize_t replacements  # how often an entry has changed
    cdef int starts  # points put forward for a local search, also those that were ruled out
    cdef double initial_value  # the best one of the initialization

    cdef Evaluations problem
    cdef int comparisons  # a point is compared with at most this many of the nearest
    cdef double[::1] metric  # the factor of each coordinate in distances
    cdef double[:, ::1] places  # a row for each coordinate: the entries' values times its factor
    cdef double[::1] distances  # squared, from the point under comparison; infinite once taken
    cdef double[::1] trial

    # The point from which to search, or DISCARDED if `point` lies in a known valley.
    cdef int screen(self, int point) except -1 nogil
    # Adds the result of a local search, or merges it with the entry that shares its valley.
    cdef int admit(self, int point) except -1 nogil
    cdef int append(self, int point) except -1 nogil
    # Makes a point an entry without evaluating F. It replaces one that is very near.
    cdef int adopt(self, int point) except -1 nogil
    # Puts `point` in the place of the entry `old`, or adopts it if there is none.
    cdef int replace(self, int old, int point) except -1 nogil
    cdef int nearest(self, int point) noexcept nogil  # the point of the nearest entry, or NONE
    cdef double distance(self, int point, int other) noexcept nogil  # squared

    cdef void measure_from(self, int point) noexcept nogil
    # The nearest entry not yet taken whose value is at most `ceiling`, or NONE.
    cdef int take_nearest(self, double ceiling) noexcept nogil
    cdef int take_ahead(self, int comparison, double ceiling) noexcept nogil
    cdef int between(self, int point, int other, int thirds) except -1 nogil

    cdef void store(self, int entry, int point) noexcept nogil
    cdef int grow(self) except -1
