cimport cython

from pynagdfo._core.blas cimport Matrix


@cython.final
cdef class Factor:
    cdef Py_ssize_t size
    cdef double[:, ::1] upper  # R, with R'R = K for the points taken in the order of `order`
    cdef Py_ssize_t[::1] order  # the point that each row of R stands for
    cdef double[::1] work

    # The caller writes the upper triangle of K into `reset(size)` and then calls `factorize`.
    cdef Matrix reset(self, Py_ssize_t size) noexcept nogil
    cdef int factorize(self) except -1 nogil

    # inverse(K) is `backward` after `forward`. What passes between them is in the order of R.
    cdef void forward(self, const double* vector, double* half) noexcept nogil
    cdef void backward(self, double* half, double* vector) noexcept nogil  # overwrites `half`

    # `column` holds the new point's entries of K, indexed by point.
    cdef void append(self, Py_ssize_t point, const double* column, double diagonal) noexcept nogil
    cdef void remove(self, Py_ssize_t point) noexcept nogil
    cdef void rename(self, Py_ssize_t point, Py_ssize_t name) noexcept nogil
    cdef Py_ssize_t row_of(self, Py_ssize_t point) noexcept nogil
    cdef Matrix triangle(self) noexcept nogil
