from pynagdfo._local.constraints.constrained_step cimport ConstrainedStep
from pynagdfo._local.constraints.frame cimport Frame
from pynagdfo._local.constraints.grain cimport GrainMeter
from pynagdfo._local.constraints.responses cimport ResponseModel
from pynagdfo._local.evaluations cimport Evaluations
from pynagdfo._local.search.confirmation cimport Confirmation


cdef class OptimalityCheck(Confirmation):
    cdef ResponseModel responses  # the model
    cdef ConstrainedStep step
    cdef Frame frame
    cdef GrainMeter line
    cdef double far  # the distance of the far probes; `spacing` is that of the near ones
    cdef double[::1] central, lengths

    cdef bint of_breaches  # the last probes were made in restoration
    cdef bint edged  # a probe beside the centre has failed
    cdef bint may_escape  # to a far probe whose Lagrangian is lower
    cdef Py_ssize_t kinks  # checks in a row that found no stationary point

    cdef int widen(self) except -1
    cdef bint is_to_the_point(self) noexcept nogil  # the last probes tested the present merit
    cdef void ask_axes(self, Evaluations run) noexcept nogil
    cdef void ask_tangents(self, Evaluations run) noexcept nogil
    cdef void hold_active(self) noexcept nogil
    cdef double lagrangian(self, Evaluations run, Py_ssize_t row) noexcept nogil
    cdef double trespass(self) noexcept nogil
    cdef void measure_slopes(self, Evaluations run) noexcept nogil
    cdef Py_ssize_t judge_probes(self, Evaluations run) noexcept nogil
