cimport cython

from pynagdfo._local.evaluations cimport Evaluations
from pynagdfo._local.model.base cimport Model


@cython.final
cdef class Progress:
    cdef Py_ssize_t max_slow_steps
    cdef double slow_radius
    cdef bint detect_unbounded

    cdef Py_ssize_t slow_steps  # in a row
    cdef Py_ssize_t level_start  # the calls made when rho was first seen near `level`
    cdef double level, first_value, last_value
    cdef double value_scale  # of the first points
    cdef double[::1] sizes  # of the variables at the start

    cdef void begin(self, Evaluations run, Model model) noexcept nogil
    # Returns the Status with which the solve should end, if any.
    cdef int count_step(self, Evaluations run, const double* x, double value) noexcept nogil
    cdef bint seems_unbounded(self, Evaluations run, const double* x, double value) noexcept nogil
