from pynagdfo._local.constraints.constrained_step cimport ConstrainedStep
from pynagdfo._local.constraints.headway cimport Headway
from pynagdfo._local.constraints.optimality cimport OptimalityCheck
from pynagdfo._local.constraints.responses cimport ResponseModel
from pynagdfo._local.evaluations cimport Evaluations
from pynagdfo._local.search.guided cimport GuidedSearch


cdef class ConstrainedSearch(GuidedSearch):
    cdef ResponseModel responses  # the model
    cdef ConstrainedStep penalized  # the step
    cdef OptimalityCheck check
    cdef Headway headway

    cdef double[::1] reported  # the answer after the last stage
    cdef double[::1] confirmed  # the multipliers of the first step after the last check,
    cdef bint confirming  # which is still to come
    cdef double first_breach  # of the present restoration
    cdef bint exhausted  # steps have nothing more to gain than feasibility
    cdef Py_ssize_t fruitless  # checks in a row with no gain between them; -1 before the first
    cdef Py_ssize_t returns  # to an answer that was better than the point of convergence

    cdef bint smooths(self) noexcept nogil  # noise was announced, and is there
    cdef bint is_stalled(self, Evaluations run) noexcept nogil
    cdef bint is_short(self) noexcept nogil
    cdef int switch(self, Evaluations run, bint restoring) except -1 nogil
    cdef void copy_multipliers(self) noexcept nogil
    cdef void start_afresh(self) noexcept nogil
    cdef bint return_to_answer(self, Evaluations run) except -1 nogil
