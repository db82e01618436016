cimport cython


@cython.final
cdef class Model:
    cdef Py_ssize_t n, size, capacity, centre
    cdef double unit
    cdef double[::1] values, gradient, weights, work
    cdef double[:, ::1] points, offsets, hessian, factor

    cdef void clear(self) noexcept nogil
    cdef void put(self, Py_ssize_t k, const double* x, double value) noexcept nogil
    cdef void drop(self, Py_ssize_t k) noexcept nogil
    cdef void fit(self, double radius) noexcept nogil
    cdef void solve(self, double* vector) noexcept nogil
    cdef double change(self, const double* step) noexcept nogil
    cdef double distance(self, Py_ssize_t k) noexcept nogil
    cdef Py_ssize_t farthest(self) noexcept nogil
    cdef void lagrange(self, const double* step) noexcept nogil
    cdef void minimize(
        self, double radius, const double* lower, const double* upper, double* step
    ) noexcept nogil
    cdef void spread(
        self, Py_ssize_t k, double radius, const double* lower, const double* upper, double* step
    ) noexcept nogil
