from pynagdfo._local.evaluations cimport Evaluations
from pynagdfo._local.model.outputs cimport OutputModel


cdef enum Probes:  # what the present batch holds
    LINE  # three points in a row, for the noise
    AXES  # for the slopes
    WAY_BACK  # along the axes that have no effect


cdef class Confirmation:
    cdef OutputModel model
    cdef Py_ssize_t n
    cdef bint precise  # the slopes are wanted for standard errors
    cdef Probes probes
    cdef bint noise_only  # the check ends after the line
    cdef double spacing  # of the probes, in the variables' sizes
    cdef double line_spacing  # at which the noise was last measured
    cdef double[::1] start, offset
    cdef double[::1] anchor  # the centre of the last probes along the axes

    # What the probes have shown.
    cdef bint measured, surveyed  # there has been a line, and there have been axes
    cdef bint drowned  # the noise is as large as any change
    cdef bint kinked, flat
    cdef bint escaped  # from a plateau, so that the model is of no more use
    cdef int turns  # of the line's spacing: 1 after it has grown, -1 after it has shrunk
    cdef double grain  # the noise, even if it is too slight for the model to allow for

    cdef bint covers_centre(self) noexcept nogil  # the last probes still vouch for the slopes
    cdef void release(self) noexcept nogil  # once they no longer do, they may leave the set
    # `ask`, then `hear` for each batch until it returns True.
    cdef void ask(self, Evaluations run, bint noise_only) noexcept nogil
    cdef bint hear(self, Evaluations run) except -1 nogil

    cdef void ask_line(self, Evaluations run) noexcept nogil
    cdef bint hear_line(self, Evaluations run) except -1 nogil
    cdef void ask_axes(self, Evaluations run) noexcept nogil
    cdef void hear_axes(self, Evaluations run) noexcept nogil
    cdef bint ask_way_back(self, Evaluations run) except -1 nogil
    cdef int admit(self, Evaluations run, bint only_lower) except -1 nogil
    cdef double room(self, Py_ssize_t i, double side) noexcept nogil
