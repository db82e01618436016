from pynagdfo._local.evaluations cimport Evaluations
from pynagdfo._local.model.outputs cimport OutputModel
from pynagdfo._local.start.first_model cimport Start


cdef class SlopeStart(Start):
    cdef OutputModel outputs  # the model
    cdef bint own_scale  # the user has given each variable's
    cdef Py_ssize_t rounds, replicates
    cdef double typical  # the effect that a probe should have
    cdef double[::1] probes, effects  # the step along each axis, and what it changed
    cdef double[::1] overshot, excess  # the same for a probe that was too long; 0 if none was
    cdef double[::1] waiting  # nonzero if that probe is in the present batch

    # In place of `ask` and `hear`: stored evaluations. Returns whether they were enough.
    cdef bint recall(self, Evaluations run, points, values, outputs) except -1

    cdef void take_extents(self, Evaluations run, const double* start) noexcept nogil
    cdef void ask_probes(self, Evaluations run, const double* start) noexcept nogil
    cdef void begin_model(self, Evaluations run) noexcept nogil
    cdef double better_step(self, Evaluations run, Py_ssize_t i, bint all_blind) noexcept nogil
    cdef void accept(self, Evaluations run, Py_ssize_t i, Py_ssize_t row) noexcept nogil
    cdef bint is_blind(self, double effect) noexcept nogil
    cdef int finish(self, Evaluations run) except -1 nogil
