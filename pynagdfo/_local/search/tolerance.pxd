cimport cython

from pynagdfo._local.model.base cimport Model
from pynagdfo._local.model.warp cimport Warp


@cython.final
cdef class Tolerance:
    cdef Model model
    cdef Warp warp
    cdef double[::1] accuracies  # that are asked for in each variable
    cdef double start_radius, final_radius  # as in the settings
    cdef bint relative
    cdef double radius  # the last rho
    cdef double first_value
    cdef Py_ssize_t sharpenings  # that are still allowed

    cdef void rescale(self, const double* steps) noexcept nogil
    cdef void update(self) noexcept nogil
    cdef bint sharpen(self, double rho) noexcept nogil
