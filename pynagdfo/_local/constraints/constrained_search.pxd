from pynagdfo._local.constraints.constrained_step cimport ConstrainedStep
from pynagdfo._local.constraints.optimality cimport OptimalityCheck
from pynagdfo._local.constraints.responses cimport ResponseModel
from pynagdfo._local.evaluations cimport Evaluations
from pynagdfo._local.search.guided cimport GuidedSearch


cdef class ConstrainedSearch(GuidedSearch):
    cdef ResponseModel responses  # the model
    cdef ConstrainedStep penalized  # the step
    cdef OptimalityCheck check

    cdef double lowest, highest  # objective at a centre
    cdef double travelled  # the farthest that a centre has been from the start, in sizes
    cdef double[::1] landmark  # the responses at the last gain
    cdef double[::1] checked  # and at the last check
    cdef double[::1] reported  # the answer at the last step
    cdef double first_breach  # of the present restoration
    cdef bint exhausted  # steps have nothing more to gain than feasibility
    cdef Py_ssize_t fruitless  # checks in a row with no gain between them
    cdef Py_ssize_t kinks  # checks in a row that found no stationary point
    cdef Py_ssize_t returns  # to an answer that was better than the point of convergence

    cdef bint smooths(self) noexcept nogil
    cdef double standard(self, bint hindered) noexcept nogil
    cdef double significant(self) noexcept nogil
    cdef void watch(self, Evaluations run) noexcept nogil
    cdef bint is_stalled(self, Evaluations run) noexcept nogil
    cdef bint has_run_away(self) noexcept nogil
    cdef int switch(self, Evaluations run, bint restoring) except -1 nogil
    cdef int choose_aim(self, Evaluations run) except -1 nogil
    cdef void mark(self, Evaluations run, double* responses) noexcept nogil
    cdef bint return_to_answer(self, Evaluations run) except -1 nogil
    cdef bint leans_on_noise(self) noexcept nogil
