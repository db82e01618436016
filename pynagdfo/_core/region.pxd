cimport cython

from pynagdfo._core.quadratic_program cimport QuadraticProgram


@cython.final
cdef class Region:
    cdef Py_ssize_t n, count
    cdef double[:, ::1] rows
    cdef double[::1] limits, lower, upper
    cdef double[::1] sizes  # the unit of each variable in a distance; the owner may change them
    cdef QuadraticProgram program

    # How far row k lies below its limit: 0 if it is on it to rounding, negative if it is broken.
    cdef double room(self, Py_ssize_t k, const double* x) noexcept nogil
    cdef bint contains(self, const double* x) noexcept nogil
    # Moves x to the nearest point inside. Returns whether it found one.
    cdef bint project(self, double* x) noexcept nogil
    # The largest multiple of the direction that can be added to x, which lies inside.
    cdef double reach(self, const double* x, const double* direction) noexcept nogil
    cdef void move_inside(self, double* x) noexcept nogil
