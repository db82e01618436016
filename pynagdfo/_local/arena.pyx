"""The arrays of one solve. Small ones share a block, since each new NumPy array costs as much time
as a third of a step with two variables."""

cimport cython

import numpy as np

cdef enum:
    BLOCK = 2048  # numbers; enough for a smooth solve with up to three variables


@cython.final
cdef class Arena:
    def __init__(self):
        self.spare = np.zeros((BLOCK, 1))

    cdef double[::1] vector(self, Py_ssize_t length):
        return self.table(1, length)[0]

    cdef double[:, ::1] table(self, Py_ssize_t rows, Py_ssize_t columns):
        if <double>rows * columns > BLOCK // 2:
            return np.zeros((rows, columns))
        if rows * columns > self.spare.shape[0]:
            self.spare = np.zeros((BLOCK, 1))
        cdef double[:, ::1] table = self.spare[:rows * columns]
        self.spare = self.spare[rows * columns:]
        # A typed memoryview has no method to reshape it.
        table.shape[0], table.shape[1], table.strides[0] = rows, columns, columns * sizeof(double)
        return table
