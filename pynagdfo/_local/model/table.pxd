cimport cython

from pynagdfo._core.blas cimport Matrix


@cython.final
cdef class OutputTable:
    cdef Py_ssize_t width, residuals  # the residuals lead, and the other outputs are "plain"
    cdef double[::1] units  # each plain output is divided by its own
    cdef double[:, ::1] rows  # the outputs of each point

    # `tabulate` sets these. The first `squared` columns stand for the residuals.
    cdef Py_ssize_t size, centre, columns, squared
    cdef double[:, ::1] differences  # of each point from the centre
    cdef double[::1] central

    cdef bint compressed  # the squared columns of `differences` are then a lower triangle
    cdef Py_ssize_t span  # the outputs in a chunk
    cdef double[:, ::1] gram, factor, chunk, picked, products
    cdef double[::1] magnitudes  # the largest square that has entered each row; -1 if it is stale
    cdef double[:, ::1] spare

    cdef void put(self, Py_ssize_t k, const double* outputs) noexcept nogil
    cdef void drop(self, Py_ssize_t k, Py_ssize_t last) noexcept nogil  # which takes the number k
    cdef int tabulate(self, Py_ssize_t size, Py_ssize_t centre) except -1 nogil
    cdef double central_square(self) noexcept nogil
    # Norms: of point k's outputs, of an evaluation's difference from them, and of a weighted sum
    # of such differences.
    cdef double norm(self, Py_ssize_t k) noexcept nogil
    cdef double distance(self, Py_ssize_t k, const double* outputs) noexcept nogil
    cdef double combine(
        self, Py_ssize_t k, Py_ssize_t count, const double** outputs, const double* weights
    ) noexcept nogil
    # result = weights' times the differences of the outputs themselves
    cdef int expand(self, Matrix weights, Matrix result) except -1 nogil

    cdef double measure(self, const double* row) noexcept nogil
    cdef Matrix subtract(self, Py_ssize_t first, Py_ssize_t end) noexcept nogil
    cdef int renew_gram(self, Py_ssize_t former) except -1 nogil
    cdef int compress(self) except -1 nogil
