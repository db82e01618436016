cimport cython

from pynagdfo._global.evaluations cimport Evaluations
from pynagdfo._global.explore.evolution cimport Evolution
from pynagdfo._global.explore.multistart cimport Multistart
from pynagdfo._global.explore.sampling cimport Sampler
from pynagdfo._global.explore.scanning cimport Scanner
from pynagdfo._global.mcs.local_phase cimport LocalPhase
from pynagdfo._global.stopping cimport StoppingRule


cdef enum Tactic:
    RESTART
    SAMPLE
    SCAN
    EVOLVE
    TACTICS


@cython.final
cdef class Explorer:
    cdef Evaluations problem
    cdef StoppingRule rule
    cdef Sampler sampler
    cdef Scanner scanner
    cdef Evolution evolution
    cdef Multistart multistart
    cdef double[::1] middle, half_width  # of the region that is explored
    cdef double lopsided  # the share of its ranges that have one end near zero
    cdef bint enabled[<int>TACTICS]

    cdef Py_ssize_t periods  # one follows each sweep, once exploration has begun
    cdef double allowance  # calls still to be spent; a turn may overdraw it
    cdef double costs[<int>TACTICS]  # calls so far, each divided by its tactic's share at the time
    cdef double credits[<int>TACTICS]  # each one's part in the recent gains
    cdef int last_calls, last_best  # when the previous period ended
    cdef bint has_target, rewards

    cdef int explore(self, LocalPhase local) except -1 nogil  # follows a sweep

    cdef void frame(self, int point) noexcept nogil  # sets the region, around a point
    cdef double share(self, int tactic) noexcept nogil  # of the calls, relative to the others'
    cdef bint is_rugged(self) noexcept nogil  # as far as the scans have shown
    cdef Tactic favourite(self) noexcept nogil
    cdef int sample(self) except -1 nogil
    cdef int restart(self, LocalPhase local) except -1 nogil
    cdef int follow_outliers(self, LocalPhase local) except -1 nogil

    cdef bint is_due(self, LocalPhase local) noexcept nogil
    cdef int take_turn(self, LocalPhase local) except -1 nogil
    cdef int next_tactic(self) noexcept nogil
    cdef void reward(self, int tactic, int cost, double earlier) noexcept nogil
    cdef bint is_in_known_valley(self, LocalPhase local, int point) except -1 nogil
