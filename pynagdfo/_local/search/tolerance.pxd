cimport cython

from pynagdfo._local.model.quadratic cimport Model
from pynagdfo._local.model.warp cimport Warp


@cython.final
cdef class Tolerance:
    cdef Model model
    cdef Warp warp
    cdef double[::1] accuracies  # that are asked for in each variable
    cdef double radius  # the last rho
    cdef double first_value
    cdef Py_ssize_t sharpenings  # that are still allowed

    cdef void update(self) noexcept nogil
    cdef bint sharpen(self, double rho) noexcept nogil
