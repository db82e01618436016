cimport cython

from pynagdfo._global.evaluations cimport Evaluations
from pynagdfo._global.mcs.basket cimport Basket
from pynagdfo._global.refine.convergence cimport ConvergenceCheck


@cython.final
cdef class StoppingRule:
    cdef Py_ssize_t static_sweeps  # in a row, without any better value

    cdef double flat_share  # of the latest samples, that had the best value
    cdef bint is_brief  # see Settings.is_brief

    cdef Evaluations problem
    cdef Basket basket
    cdef ConvergenceCheck check  # None without local searches
    cdef bint checks, weighs_evidence, may_doubt, was_met
    cdef Py_ssize_t static_limit, sweeps
    cdef double spare_calls
    cdef int best  # when the last sweep ended

    # The record is the best point, unless that is the same minimum found a little better.
    cdef int record
    cdef Py_ssize_t record_sweeps  # when it was set
    cdef int record_calls
    cdef int restarts, returns  # fresh starts since then, and those that have led back to it

    cdef void count_sweep(self) noexcept nogil  # again after each gain between two sweeps
    cdef void note_gain(self) noexcept nogil
    cdef void note_restart(self, int point) noexcept nogil  # where a fresh start has led
    cdef bint is_suspect(self) noexcept nogil  # whether the record calls for fresh starts
    cdef bint is_check_due(self) noexcept nogil
    cdef int verdict(self) noexcept nogil  # a Status: RUNNING, or why the search should end
    cdef bint is_on_plateau(self) noexcept nogil  # the default stop cannot call it a minimum
    cdef bint is_overdue(self) noexcept nogil  # whether the default stop waits only for the sweep
    cdef bint excuses_budget(self) noexcept nogil  # only the search beyond the rule was cut short

    cdef void update_record(self) noexcept nogil
    cdef double idle_calls(self) noexcept nogil
    cdef bint is_corroborated(self) noexcept nogil
    cdef bint is_early(self) noexcept nogil
    cdef bint has_doubts(self) noexcept nogil
    cdef bint is_stale(self) noexcept nogil
    cdef bint expects_more_minima(self) noexcept nogil
