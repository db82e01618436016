"""The objective as the solvers see it: full-length points in, outputs in the user's sign out."""

cimport cython
from libc.string cimport memcpy

import numpy as np


cdef class Objective:
    """Base class. Each interface adapts its own kind of callback to it."""

    def __cinit__(self):
        self.width = 1

    cdef int announce(self, const double* points, Py_ssize_t count) except -1 nogil:
        return 0

    cdef int evaluate(self, const double* point, double* outputs) except -1 nogil:
        with gil:
            raise NotImplementedError


@cython.final
cdef class PlainObjective(Objective):
    """`function(x)` gives the outputs, or None to stop; `prepare(points)` hears of each batch."""

    cdef Py_ssize_t size
    cdef object function, prepare

    def __init__(self, Py_ssize_t size, function, prepare=None, Py_ssize_t width=1):
        self.size, self.function, self.prepare, self.width = size, function, prepare, width

    cdef object copy_rows(self, const double* points, Py_ssize_t count):
        rows = np.empty((count, self.size))
        cdef double[:, ::1] view = rows
        if count * self.size:
            memcpy(&view[0, 0], points, count * self.size * sizeof(double))
        return rows

    cdef int announce(self, const double* points, Py_ssize_t count) except -1 nogil:
        if self.prepare is not None:
            with gil:
                self.prepare(self.copy_rows(points, count))
        return 0

    cdef int evaluate(self, const double* point, double* outputs) except -1 nogil:
        with gil:
            result = self.function(self.copy_rows(point, 1)[0])
            if result is None:
                return HALT
            if self.width == 1 and isinstance(result, float):
                outputs[0] = result
            else:
                np.asarray(<double[:self.width]>outputs)[:] = result
            return PROCEED
