cimport cython

from pynagdfo._global.mcs.boxes cimport Partition
from pynagdfo._global.evaluations cimport Evaluations
from pynagdfo._global.mcs.lists cimport InitializationList
from pynagdfo._global.mcs.local_phase cimport LocalPhase
from pynagdfo._global.monitor cimport Progress
from pynagdfo._global.mcs.splitting cimport Splitter


@cython.final
cdef class Reporter:
    cdef Progress progress
    cdef double[::1] best_point, box_lower, box_upper
    cdef double[:, ::1] list_values, basket
    cdef int[::1] list_counts, list_start

    cdef Evaluations problem
    cdef InitializationList lists
    cdef Partition partition
    cdef Splitter splitter
    cdef LocalPhase local
    cdef double[:, ::1] corners
    cdef Py_ssize_t replacements  # in the basket, when it was last copied

    cdef void describe_state(self, Py_ssize_t sweeps) noexcept nogil  # best pair and counters
    cdef void describe_list(self) noexcept nogil
    cdef int describe_basket(self) except -1 nogil
    cdef void describe_box(self, int box) noexcept nogil  # NONE is the whole box

    cdef int grow_basket(self) except -1
