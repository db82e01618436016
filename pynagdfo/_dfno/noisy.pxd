cimport cython

from pynagdfo._core.random cimport Generator
from pynagdfo._dfno.ledger cimport Ledger
from pynagdfo._dfno.model cimport Model
from pynagdfo._dfno.trust_region cimport TrustRegion


cdef enum Errand:  # what the present batch is for
    NOTHING
    TRIAL
    SURVEY
    RECHECK  # of an answer whose value is too good to be believed
    RESTART


@cython.final
cdef class NoisySearch:
    cdef Model model
    cdef TrustRegion region
    cdef Generator random
    cdef double start_radius, final_radius, noise_level
    cdef Py_ssize_t max_restarts, max_failed_restarts, restart_points

    cdef Errand errand
    cdef bint stumbled  # the last trial step was poor
    cdef bint failing  # the last batch gave no value at all
    cdef double rating  # the fit's value at the answer
    cdef Py_ssize_t central  # points at the head of the survey that lie at the centre
    cdef Py_ssize_t last_central, last_recheck, last_gain  # the calls made when each last happened
    cdef Py_ssize_t twins, restarts, failed_restarts
    cdef double milestone, restart_rating  # the rating at the last gain, and at the last restart
    cdef double suspect  # the value that is being rechecked
    cdef double[::1] births  # the calls made when each point came in

    cdef int ask_first_twins(self, Ledger ledger, const double* start) except -1 nogil
    cdef void begin(self, Ledger ledger, Py_ssize_t first_twin) noexcept nogil
    cdef int iterate(self, Ledger ledger) except -1 nogil

    cdef void judge_trial(self, Ledger ledger) noexcept nogil
    cdef int judge_survey(self, Ledger ledger) except -1 nogil
    cdef void judge_recheck(self, Ledger ledger) noexcept nogil
    cdef void hear_twin(self, double difference) noexcept nogil
    cdef int admit(self, Ledger ledger) except -1 nogil
    cdef void jump(self, Py_ssize_t k) noexcept nogil
    cdef void choose_answer(self, Ledger ledger) noexcept nogil
    cdef bint is_stuck(self, Ledger ledger) noexcept nogil
    cdef int restart(self, Ledger ledger) except -1 nogil
    cdef int propose(self, Ledger ledger) except -1 nogil
    cdef bint ask_recheck(self, Ledger ledger) noexcept nogil
    cdef void drift(self, double radius) noexcept nogil
    cdef int ask_survey(self, Ledger ledger) except -1 nogil
    cdef int ask_around(
        self, Ledger ledger, const double* centre, double radius, Py_ssize_t count
    ) except -1 nogil
