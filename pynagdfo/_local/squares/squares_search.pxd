from pynagdfo._local.evaluations cimport Evaluations
from pynagdfo._local.search.guided cimport GuidedSearch
from pynagdfo._local.squares.slope_check cimport SlopeCheck
from pynagdfo._local.squares.squares_step cimport SquaresStep
from pynagdfo._local.steps.failure_plane cimport FailurePlane


cdef class SquaresSearch(GuidedSearch):
    cdef SquaresStep newton  # the step
    cdef SlopeCheck check
    cdef FailurePlane edge  # None until an evaluation fails
    cdef double early  # standard gains: a step that promises less calls for the check
    cdef Py_ssize_t repeats  # of the check, for a sharper Jacobian
    cdef double doubted  # the merit at the last claim that the slopes did not bear out

    cdef double negligible(self, bint confirmed) noexcept nogil
    cdef int note_failures(self, Evaluations run) except -1 nogil
    cdef bint is_short(self) noexcept nogil
    cdef bint is_exact(self) noexcept nogil
    cdef int is_too_blurred(self) except -1 nogil
    cdef int promises_more(self) except -1 nogil
