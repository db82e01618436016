from pynagdfo._local.evaluations cimport Evaluations
from pynagdfo._local.model.outputs cimport OutputModel


cdef enum Probes:  # what the present batch holds
    LINE  # points in a row, for the noise
    AXES  # for the slopes
    WAY_BACK  # along the axes that have no effect


cdef class Confirmation:
    cdef OutputModel model
    cdef Py_ssize_t n
    cdef bint precise  # the slopes are wanted for standard errors
    cdef Probes probes
    cdef bint noise_only  # the check may end after the line
    cdef double spacing  # of the probes, in the variables' sizes
    cdef double strictness  # divides the distance within which they vouch for exact values' slopes
    cdef double[::1] start, offset
    cdef double[::1] anchor  # the centre of the last probes along the axes

    # What the probes have shown.
    cdef bint measured, surveyed  # there has been a line, and there have been axes
    cdef bint kinked, flat
    cdef bint escaped  # a probe was so much lower that the claim is void
    cdef double grain  # the noise, even if it is too slight for the search to allow for

    cdef bint is_near(self, const double* anchor, double distance) noexcept nogil  # to the centre
    cdef bint covers_centre(self) noexcept nogil  # the last probes still vouch for the slopes
    # `ask`, then `hear` for each batch until it returns True.
    cdef void ask(self, Evaluations run, bint noise_only) noexcept nogil
    cdef bint hear(self, Evaluations run) except -1 nogil
