cimport cython

from pynagdfo._local.evaluations cimport Evaluations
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
    cdef double[::1] way  # from the start to the centre
    cdef double least_travel  # that its length counts as

    cdef void rescale(self, Evaluations run, const double* steps) noexcept nogil
    cdef void tighten(self) noexcept nogil  # to one at which the check can tell the texture
    cdef void sharpen(self, double rise) noexcept nogil
    cdef void update(self) noexcept nogil
    cdef bint is_in_rounding(self, double rho) noexcept nogil  # the values no longer resolve rho
