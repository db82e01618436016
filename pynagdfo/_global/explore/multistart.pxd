cimport cython
from libc.stdint cimport uint32_t

from pynagdfo._global.evaluations cimport Evaluations

cdef enum:
    SCALES = 16


@cython.final
cdef class Multistart:
    cdef Evaluations problem
    cdef const double[::1] middle, half_width  # of the region
    cdef const uint32_t[::1] stride  # of a Kronecker sequence, in fixed point
    cdef uint32_t drawn[SCALES]  # points so far at each scale
    cdef Py_ssize_t turns
    cdef double[::1] trial

    cdef int choose_start(self) except -1 nogil  # the best of a few new samples

    cdef int request(self, int scale) except -1 nogil
    cdef int next_scale(self) noexcept nogil
