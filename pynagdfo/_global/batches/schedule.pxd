cimport cython

from pynagdfo._global.evaluations cimport Evaluations
from pynagdfo._global.explore.exploration cimport Explorer
from pynagdfo._global.mcs.local_phase cimport LocalPhase
from pynagdfo._global.refine.convergence cimport ConvergenceCheck


@cython.final
cdef class Schedule:
    cdef Evaluations problem
    cdef Explorer explorer
    cdef ConvergenceCheck check
    cdef object rounds
    cdef bint may_open
    cdef int initial_point  # the caller sets it once the initialization list has chosen it
    cdef list phases  # one for each lane of local searches
    cdef list candidates  # from the sweeps, the best first
    cdef list starts  # from the tactics
    cdef int best  # the best point when it was last looked at,
    cdef Py_ssize_t best_since  # and the round in which it appeared
    cdef Py_ssize_t last_sweep  # the round in which it ended
    cdef Py_ssize_t outliers_at  # the number of samples when their outliers were last used up
    cdef bint framed
    cdef int launched  # the last best point from which a search has started
    cdef LocalPhase favourite  # its search goes first in a round; or None

    cdef int follow_sweep(self, const int* candidates, int count) except -1
    cdef bint is_descending(self) except -1  # whether a local search holds the best point
    cdef int play(self) except -1  # one round, without the sweeps
    cdef int close(self) except -1

    cdef int choose_favourite(self) except -1
    cdef int favour(self, LocalPhase chosen) except -1
    cdef bint is_contender(self, LocalPhase local) noexcept
    cdef double lowest(self, LocalPhase local) noexcept
    cdef bint is_promising(self, int point) noexcept
    cdef bint has_leader(self) except -1
    cdef bint is_ripe(self) except -1
    cdef bint may_explore(self) except -1
