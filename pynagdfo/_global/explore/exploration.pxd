cimport cython

from pynagdfo._global.explore.evolution cimport Evolution
from pynagdfo._global.evaluations cimport Evaluations
from pynagdfo._global.mcs.local_phase cimport LocalPhase
from pynagdfo._global.explore.sampling cimport Sampler
from pynagdfo._global.explore.scanning cimport Scanner


cdef enum Tactic:
    SAMPLE
    SCAN
    EVOLVE
    TACTICS


@cython.final
cdef class Explorer:
    cdef Evaluations problem
    cdef LocalPhase local
    cdef Sampler sampler
    cdef Scanner scanner
    cdef Evolution evolution
    cdef double[::1] middle, half_width  # of the region that is explored

    cdef Py_ssize_t rounds  # one follows each sweep, once exploration has begun
    cdef double allowance  # calls still to be spent; a turn may overdraw it
    cdef double costs[<int>TACTICS]  # calls so far, each divided by its tactic's share at the time
    cdef int last_calls, last_best  # when the previous round ended

    # Follows a sweep. `static_sweeps` counts those in a row without gain, this one included.
    cdef int explore(self, Py_ssize_t static_sweeps) except -1 nogil

    cdef void frame(self, int point) noexcept nogil
    cdef int take_turn(self) except -1 nogil
    cdef Tactic favourite(self) noexcept nogil
    cdef int follow_outliers(self) except -1 nogil
    cdef bint is_in_known_valley(self, int point) except -1 nogil
