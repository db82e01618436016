cimport cython


@cython.final
cdef class Arena:
    cdef double[:, ::1] spare  # a single column

    # Each holds zeros, and keeps its memory alive by itself.
    cdef double[::1] vector(self, Py_ssize_t length)
    cdef double[:, ::1] table(self, Py_ssize_t rows, Py_ssize_t columns)
