cimport cython

from pynagdfo._local.evaluations cimport Evaluations
from pynagdfo._local.search.guided cimport GuidedSearch
from pynagdfo._local.squares.slope_check cimport SlopeCheck
from pynagdfo._local.squares.squares_step cimport SquaresStep


@cython.final
cdef class SquaresSearch(GuidedSearch):
    cdef SquaresStep newton  # the step
    cdef SlopeCheck check
    cdef double early  # standard gains: a step that promises less calls for the check
    cdef double doubted  # the merit at the last claim that the slopes did not bear out

    # In noise.
    cdef double milestone  # the merit at the last gain
    cdef Py_ssize_t last_replicate
    cdef bint replicating
    cdef double replicated_value

    cdef double negligible(self, bint confirmed) noexcept nogil
    cdef bint is_short(self) noexcept nogil
    cdef bint is_exact(self) noexcept nogil
    cdef int promises_more(self) except -1 nogil
    cdef int conclude_noisy(self) except -1 nogil
    cdef bint watch_noisy(self, Evaluations run) noexcept nogil
    cdef bint replicate_is_due(self, Evaluations run) noexcept nogil
    cdef void hear_replicate(self, Evaluations run) noexcept nogil
