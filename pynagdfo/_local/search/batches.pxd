cimport cython

from pynagdfo._local.evaluations cimport Evaluations
from pynagdfo._local.search.smooth cimport SmoothSearch

cdef enum:
    MAX_TRIALS = 16


@cython.final
cdef class BatchSearch(SmoothSearch):
    cdef Py_ssize_t size  # of a round
    cdef bint waiting  # for the values of one
    cdef Py_ssize_t trials  # trust-region points, which head the round
    cdef Py_ssize_t turn  # counts the directions that have been used
    cdef Py_ssize_t fruitless  # evaluations since the last good step
    cdef double lengths[MAX_TRIALS]
    cdef double predictions[MAX_TRIALS]
    cdef double[:, ::1] steps  # the trials, in the model's coordinates
    cdef double[::1] direction, companion, order

    cdef int ask_trials(self, Evaluations run) except -1 nogil
    cdef void ask_new(self, Evaluations run, const double* point) noexcept nogil
    cdef int ask_companions(self, Evaluations run) except -1 nogil
    cdef int ask_around(
        self, Evaluations run, const double* centre, double radius, Py_ssize_t count
    ) except -1 nogil
    cdef void judge_round(self, Evaluations run) noexcept nogil
    cdef int admit_round(self, Evaluations run) except -1 nogil
