from pynagdfo._local.evaluations cimport Evaluations
from pynagdfo._local.model.outputs cimport OutputModel
from pynagdfo._local.search.confirmation cimport Confirmation
from pynagdfo._local.search.search cimport Search
from pynagdfo._local.steps.curved cimport OutputStep
from pynagdfo._local.steps.survey cimport Survey

cdef enum:
    MAX_TRIALS = 5


cdef class GuidedSearch(Search):
    cdef OutputModel outputs  # the model
    cdef OutputStep curved  # the step
    cdef Survey survey
    cdef Confirmation confirmation
    cdef Py_ssize_t batch
    cdef double tolerance
    cdef bint relative_tolerance

    cdef double reach  # the radius, in the variables' sizes
    cdef double share  # of a step that is taken, after evaluations have failed
    cdef bint waiting  # for the outputs of a batch
    cdef Py_ssize_t trials  # steps, which head that batch
    cdef double lengths[MAX_TRIALS]
    cdef double predictions[MAX_TRIALS]
    cdef double[:, ::1] offsets  # of those, and a last row of zeros for the centre
    cdef Py_ssize_t stumbles, surveys  # poor steps in a row, and surveys in a row
    cdef bint blocked  # the last step's evaluation failed
    cdef Py_ssize_t last_gain  # the calls made by then

    # For a subclass to replace.
    cdef int aim(self, Evaluations run) except -1 nogil
    cdef int deflect(self) except -1 nogil  # the planned step, away from failures
    cdef int find_claim(self, Evaluations run, double hidden) except -1 nogil
    cdef bint is_spent(self, bint confirmed) noexcept nogil  # the step has next to nothing to gain
    cdef int conclude(self, Evaluations run, int claim) except -1 nogil

    cdef int propose(self, Evaluations run) except -1 nogil
    cdef int plan(self, double reach, double caution) except -1 nogil
    cdef int ask_next(self, Evaluations run, bint unsure) except -1 nogil
    cdef int ask_round(self, Evaluations run) except -1 nogil
    cdef int ask_companions(self, Evaluations run) except -1 nogil
    cdef void ask_trial(self, Evaluations run) noexcept nogil
    cdef double survey_distance(self, double length) noexcept nogil
    cdef void judge(self, Evaluations run) noexcept nogil
    cdef int admit(self, Evaluations run) except -1 nogil
    cdef bint is_towering(self, double value) noexcept nogil
    cdef int choose_centre(self, Evaluations run, Py_ssize_t k) except -1 nogil
