cimport cython

from pynagdfo._local.model.quadratic cimport Model


@cython.final
cdef class FailureBounds:
    cdef Model model
    cdef double[:, ::1] extremes  # of the good points, with the lower ones negated
    cdef double[:, ::1] bounds  # the answer: the lower and the upper ones

    # Each row of `points` ends with 1 if it failed, or -1. Returns whether bounds explain them all.
    cdef bint place(self, double[:, ::1] points, Py_ssize_t rows) noexcept nogil
    cdef double cover(
        self, double[:, ::1] points, Py_ssize_t rows, Py_ssize_t i, int side, double* gap
    ) noexcept nogil
