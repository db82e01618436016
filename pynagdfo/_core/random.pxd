cimport cython
from libc.stdint cimport int64_t


@cython.final
cdef class Generator:
    cdef int64_t cycles[4]

    cdef double uniform(self) noexcept nogil  # in [0, 1)
    cdef double normal(self) noexcept nogil
