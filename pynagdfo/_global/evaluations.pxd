cimport cython
from libc.stdint cimport uint64_t

from pynagdfo._core.objective cimport Objective


@cython.final
cdef class Evaluations:
    # The problem as the search sees it: free variables only, to be minimized.
    cdef int n
    cdef double[::1] lower, upper  # finite: a missing bound is the largest coordinate allowed
    cdef double[::1] given_lower, given_upper  # infinite where there is no bound

    # Each distinct point has a number, in the order of evaluation. Rows move when they grow.
    cdef double[:, ::1] points
    cdef double[::1] values  # infinite where the evaluation failed
    cdef int size  # the points from `calls` on are still waiting for `flush`
    cdef int calls
    cdef int best  # -1 until a value is finite
    cdef double best_value

    cdef int status  # why the evaluations ended the search
    cdef bint in_callback  # stays set if the callback raises

    cdef Objective objective
    cdef double sign, target
    cdef int max_calls
    cdef int[::1] free  # the user's index of each free variable
    cdef double[::1] template  # a full-length point with the fixed variables in place
    cdef double[:, ::1] outgoing  # the waiting points at full length
    cdef uint64_t[::1] slots  # open addressing: 32 bits of hash above the point's number + 1
    cdef double next_poll

    # The number of `point` after clipping. Its value can be read after the next `flush`.
    cdef int request(self, const double* point) except -1 nogil
    # The same for a known point with one coordinate changed.
    cdef int request_moved(self, int point, int coordinate, double value) except -1 nogil
    # Evaluates the waiting points as one batch. Raises SearchEnded to stop the search.
    cdef int flush(self) except -1 nogil
    cdef int evaluate(self, const double* point) except -1 nogil  # request, then flush

    cdef int end(self, int status) except -1 nogil  # raises SearchEnded
    cdef int poll(self) except -1 nogil  # lets Ctrl-C through
    cdef void expand(self, const double* point, double* full) noexcept nogil

    cdef int identify(self) except -1 nogil
    cdef int call(self, int row) except -1 nogil
    cdef int grow(self) except -1
    cdef int grow_outgoing(self, int rows) except -1
