"""The Cholesky factor of the kernel matrix K, kept up to date in O(m^2) as points come and go."""

cimport cython
from libc.math cimport INFINITY, sqrt
from libc.string cimport memmove

import numpy as np

from pynagdfo._core.blas cimport cholesky, copy, dot, matrix, rotate, solve, solve_transposed
from pynagdfo._local.arena cimport Arena


@cython.final
cdef class Factor:
    def __init__(self, Arena arena, Py_ssize_t capacity):
        # The spare column keeps the address just past a row's end within the array.
        cdef double[:, ::1] storage = arena.table(capacity + 1, capacity + 1)
        self.upper, self.work = storage[:capacity], storage[capacity]
        self.order = np.zeros(capacity, np.intp)

    cdef Matrix triangle(self) noexcept nogil:
        return matrix(&self.upper[0, 0], self.size, self.size, self.upper.shape[1])

    cdef Matrix reset(self, Py_ssize_t size) noexcept nogil:
        cdef Py_ssize_t k
        self.size = size
        for k in range(size):
            self.order[k] = k
        return self.triangle()

    cdef int factorize(self) except -1 nogil:
        cholesky(self.triangle())
        return 0

    cdef void forward(self, const double* vector, double* half) noexcept nogil:
        cdef Py_ssize_t k
        for k in range(self.size):
            half[k] = vector[self.order[k]]
        solve_transposed(self.triangle(), half)

    cdef void backward(self, double* half, double* vector) noexcept nogil:
        cdef Py_ssize_t k
        solve(self.triangle(), half)
        for k in range(self.size):
            vector[self.order[k]] = half[k]

    cdef void append(self, Py_ssize_t point, const double* column, double diagonal) noexcept nogil:
        cdef Py_ssize_t k, last = self.size
        self.forward(column, &self.work[0])
        cdef double pivot = diagonal - dot(last, &self.work[0], &self.work[0])
        for k in range(last):
            self.upper[k, last] = self.work[k]
        self.upper[last, last] = sqrt(pivot) if pivot > 0 else INFINITY  # (L8), as in `cholesky`
        self.order[last] = point
        self.size += 1

    cdef void remove(self, Py_ssize_t point) noexcept nogil:
        """Delete the point's column, and rotate its row into those below."""
        cdef Py_ssize_t k, gone = self.row_of(point), last = self.size - 1
        cdef double* spill = &self.work[0]
        cdef double* row
        cdef double pivot
        for k in range(gone):
            memmove(&self.upper[k, gone], &self.upper[k, gone + 1], (last - gone) * sizeof(double))
        copy(last - gone, &self.upper[gone, gone + 1], spill + gone)
        for k in range(gone, last):
            row = &self.upper[k, k]
            copy(last - k, &self.upper[k + 1, k + 1], row)
            self.order[k] = self.order[k + 1]
            if row[0] < INFINITY:
                pivot = sqrt(row[0] * row[0] + spill[k] * spill[k])
                rotate(last - k, row[0] / pivot, spill[k] / pivot, row, spill + k)
        self.size = last

    cdef void rename(self, Py_ssize_t point, Py_ssize_t name) noexcept nogil:
        self.order[self.row_of(point)] = name

    cdef Py_ssize_t row_of(self, Py_ssize_t point) noexcept nogil:
        cdef Py_ssize_t k = 0
        while k < self.size - 1 and self.order[k] != point:
            k += 1
        assert self.order[k] == point
        return k
