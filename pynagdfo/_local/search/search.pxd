from pynagdfo._local.evaluations cimport Evaluations
from pynagdfo._local.model.base cimport Model
from pynagdfo._local.start.first_model cimport Start
from pynagdfo._local.steps.step cimport Step


cdef enum Phase:
    STARTING
    BUILDING  # a first model, for the solve or for a restart
    SEARCHING
    CHECKING


cdef class Search:
    cdef Model model
    cdef Step step
    cdef Start start
    cdef bint patient  # its steps are small by design, so that none counts as slow
    cdef bint advanced  # the last stage has improved the answer, even if its rating has not fallen
    cdef bint shows_restarts  # the reported rho may rise again

    # In the order in which the driver calls them.
    cdef int ask_first_points(self, Evaluations run, const double* start) except -1 nogil
    cdef int widen(self, Py_ssize_t width) except -1  # once, when the first outputs are in
    # Reads a batch. Returns whether the model is ready; if not, it has asked for more or stopped.
    cdef bint build(self, Evaluations run) except -1 nogil
    cdef void begin(self, Evaluations run) noexcept nogil  # from a model that is ready
    # One stage, which may ask for points. Returns RUNNING, or the Status that the search claims.
    cdef int iterate(self, Evaluations run) except -1 nogil
    cdef double rating(self, Evaluations run) noexcept nogil  # of the answer; a fall is a step
    cdef int ask_check(self, Evaluations run, int claim) except -1 nogil  # or stop at once
    cdef int judge_check(self, Evaluations run) except -1 nogil  # stops, or returns the next Phase

    # In place of the steps up to `begin`: stored evaluations, as `Evaluations.in_own_terms` gives
    # them. Returns whether they were enough.
    cdef bint resume(self, Evaluations run, points, values, outputs) except -1

    # At the answer: the outputs' slopes, a row for each variable, and their errors. Or None.
    cdef object differentiate(self, Evaluations run)
    # Those of the nonlinear constraints, and those of the bounds and the region's rows. Or None.
    cdef object find_multipliers(self, Evaluations run)
