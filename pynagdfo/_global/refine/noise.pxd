cimport cython

from pynagdfo._global.evaluations cimport Evaluations


@cython.final
cdef class Noise:
    cdef Evaluations problem
    cdef bint enabled
    cdef double quantum  # the last place of the recent values, if they are rounded; else 0
    cdef bint has_all_digits  # some value was not rounded
    cdef double scatter, scatter_level  # the noise last measured, and the size of F there
    cdef double[::1] trial

    cdef double near(self, double value) noexcept nogil  # the error to expect, beyond rounding
    cdef void read_digits(self, int centre) noexcept nogil  # updates `quantum`, without a call
    # Measures the noise beside a point. True if it is far above `belief`.
    cdef bint exceeds(self, int centre, double belief) except -1 nogil

    cdef int sample(self, int centre, double stretch, double* rises) except -1 nogil
