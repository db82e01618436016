cimport cython

from pynagdfo._local.evaluations cimport Evaluations
from pynagdfo._local.search.search cimport Search


cdef enum Errand:  # what the present batch is for
    NOTHING
    TRIAL
    SURVEY
    SECOND_LOOK  # at an answer whose value is too good to be believed
    RESTART


@cython.final
cdef class NoisySearch(Search):
    cdef bint relative_tolerance
    cdef double start_radius, final_radius, noise_level
    cdef Py_ssize_t max_restarts, max_failed_restarts, restart_points, batch

    cdef Errand errand
    cdef bint stumbled  # the last trial step was poor
    cdef bint failing  # the last batch gave no value at all
    cdef double fitted  # the fit's value at the answer
    cdef Py_ssize_t central  # points at the head of the survey that lie at the centre
    cdef Py_ssize_t last_central, last_recheck, last_gain  # the calls made when each last happened
    cdef Py_ssize_t restarts, failed_restarts
    cdef double milestone, restart_rating  # the rating at the last gain, and at the last restart
    cdef double suspect  # the value that is being rechecked
    cdef double[::1] births  # the calls made when each point came in
    cdef double[::1] point, direction

    cdef void judge_trial(self, Evaluations run) noexcept nogil
    cdef int judge_survey(self, Evaluations run) except -1 nogil
    cdef void judge_recheck(self, Evaluations run) noexcept nogil
    cdef int admit(self, Evaluations run) except -1 nogil
    cdef void jump(self, Py_ssize_t k) noexcept nogil
    cdef void choose_answer(self, Evaluations run) noexcept nogil
    cdef bint is_stuck(self, Evaluations run) noexcept nogil
    cdef int restart(self, Evaluations run) except -1 nogil
    cdef int propose(self, Evaluations run) except -1 nogil
    cdef bint ask_recheck(self, Evaluations run) noexcept nogil
    cdef void drift(self, double radius) noexcept nogil
    cdef int ask_survey(self, Evaluations run) except -1 nogil
    cdef void ask_along_step(self, Evaluations run) noexcept nogil
    cdef void follow_companion(self, Evaluations run) noexcept nogil
    cdef int ask_companions(
        self, Evaluations run, const double* centre, double radius
    ) except -1 nogil
    cdef int draw_step(self, Py_ssize_t k, double length) except -1 nogil
    cdef int ask_around(
        self, Evaluations run, const double* centre, double radius, Py_ssize_t count
    ) except -1 nogil
