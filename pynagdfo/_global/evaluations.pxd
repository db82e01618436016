cimport cython
from libc.stdint cimport uint64_t

from pynagdfo._core.objective cimport Objective
from pynagdfo._core.problem cimport Problem


@cython.final
cdef class Evaluations(Problem):
    cdef double[::1] given_lower, given_upper  # infinite where there is no bound

    # Each distinct point has a number, in the order of request. Rows move when they grow.
    cdef double[:, ::1] points
    cdef double[::1] values  # merits: infinite where the evaluation failed
    cdef int size  # the points from `known` on are still waiting for `flush`
    cdef int known
    cdef int calls  # of the objective; recalled values cost none
    cdef int best  # -1 until a value is finite

    cdef int status  # why the evaluations ended the search
    cdef bint in_callback  # stays set if the callback raises

    cdef Objective objective
    cdef double target
    cdef int max_calls
    cdef double[:, ::1] outgoing  # the waiting points at full length
    cdef uint64_t[::1] slots  # open addressing: 32 bits of hash above the point's number + 1
    cdef double next_poll

    cdef dict memory  # the recalled merits that are not yet in use, by the bytes of their points
    cdef bint remembering  # whether there are any

    # The number of `point` after clipping. Its value can be read after the next `flush`.
    cdef int request(self, const double* point) except -1 nogil
    # The same for a known point with one coordinate changed.
    cdef int request_moved(self, int point, int coordinate, double value) except -1 nogil
    # Evaluates the waiting points as one batch. Raises SearchEnded to stop the search.
    cdef int flush(self) except -1 nogil
    cdef int evaluate(self, const double* point) except -1 nogil  # request, then flush
    cdef void copy(self, int point, double* x) noexcept nogil

    cdef int end(self, int status) except -1 nogil  # raises SearchEnded
    cdef int poll(self) except -1 nogil  # lets Ctrl-C through
    cdef bint is_spent(self) noexcept nogil  # whether the budget allows no further value
    cdef int recall(self, points, values) except -1
    cdef int adopt_memory(self) except -1  # makes all recalled points known

    cdef int identify(self) except -1 nogil
    cdef int consult_memory(self) except -1
    cdef int send_out(self) except -1 nogil
    cdef int call(self, int row) except -1 nogil
    cdef void learn(self) noexcept nogil
    cdef int grow(self) except -1
    cdef int grow_outgoing(self, int rows) except -1
