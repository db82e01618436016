from pynagdfo._local.evaluations cimport Evaluations
from pynagdfo._local.model.warp cimport Warp
from pynagdfo._local.search.convergence cimport ConvergenceCheck
from pynagdfo._local.search.search cimport Search
from pynagdfo._local.search.tolerance cimport Tolerance
from pynagdfo._local.steps.failure_plane cimport FailurePlane


cdef enum Stage:
    PROPOSING
    JUDGING  # a trust-region point has been asked for
    STUMBLED  # the step was poor or short
    STALLED  # the same, at the least radius that rho allows
    SETTLED  # the step was short, and the model is accurate enough to be believed
    SPREADING  # a replacement for a distant point has been asked for
    REPAIRING  # points along unspanned axes have been asked for


cdef class SmoothSearch(Search):
    cdef Warp warp
    cdef Tolerance tolerance
    cdef ConvergenceCheck check
    cdef Search kinks  # takes over, while `patient`, from a check that finds one; None until then
    cdef FailurePlane edge
    cdef Py_ssize_t least_points  # distant points are dropped down to this many
    cdef double reach  # a factor on the distance from which points count as distant
    cdef int claim  # a Status, once the search has nothing left to try

    cdef Stage stage
    cdef double errors[3]  # of the model at the last new points
    cdef Py_ssize_t ties  # new points in a row that had exactly the centre's value
    cdef Py_ssize_t leaving  # the point that is being replaced
    cdef bint span_checked  # at this value of rho
    cdef bint slowed  # by slow steps, so that an end above the tolerance is only acceptable
    cdef bint polished  # a short step has been taken at the last rho
    cdef bint retrying  # a point of the last repair has failed, so the next one goes elsewhere
    cdef double[::1] point, unspanned

    cdef int advance(self, Evaluations run) except -1 nogil  # `iterate`, away from kinks
    cdef int straighten(self, Evaluations run) except -1 nogil
    cdef int replay(
        self, Evaluations run, const double* x, double value, const double* outputs
    ) except -1 nogil

    cdef int propose(self, Evaluations run) except -1 nogil
    cdef int plan(self, double radius, double shortest) except -1 nogil
    cdef double distance(self, const double* x) noexcept nogil
    cdef void ask(self, Evaluations run) noexcept nogil
    cdef void note_error(self, Evaluations run, double predicted) noexcept nogil
    cdef bint is_accurate(self, Evaluations run) noexcept nogil
    cdef void judge(self, Evaluations run) noexcept nogil
    cdef void resize(self, Evaluations run, double radius) noexcept nogil
    cdef void rescue(self, Evaluations run) noexcept nogil
    cdef Py_ssize_t drop_distant(self, Evaluations run, double reach) except -1 nogil
    cdef int spread(self, Evaluations run) except -1 nogil
    cdef int repair(self, Evaluations run) except -1 nogil
    cdef int admit_repairs(self, Evaluations run) except -1 nogil
    cdef int admit(
        self, Evaluations run, const double* x, double value, const double* outputs
    ) except -1 nogil
    cdef void refine(self, Evaluations run) noexcept nogil
