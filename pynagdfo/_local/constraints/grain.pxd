cimport cython

from pynagdfo._local.constraints.frame cimport Frame
from pynagdfo._local.constraints.responses cimport ResponseModel
from pynagdfo._local.evaluations cimport Evaluations


@cython.final
cdef class GrainMeter:
    cdef ResponseModel model
    cdef Frame frame
    cdef double spacing  # of its points, in the variables' sizes
    cdef double[::1] stations  # of those, in spacings
    cdef double[:, ::1] contrasts  # orthonormal weights of them, which no parabola survives
    cdef double[::1] anchor  # the centre of the last line
    cdef double[::1] settled  # nonzero for a response whose noise is known
    cdef double[::1] lengths, offset

    # `begin`, then `hear` for each batch until it returns True. The line leads towards `start`.
    cdef int begin(self, Evaluations run, const double* start) except -1 nogil
    cdef bint hear(self, Evaluations run) except -1 nogil

    cdef int ask(self, Evaluations run) except -1 nogil
    cdef double scatter(self, Evaluations run, Py_ssize_t output, bint* tied) noexcept nogil
