cimport cython
from libc.stdint cimport uint64_t

from pynagdfo._core.objective cimport Objective
from pynagdfo._core.problem cimport Problem
from pynagdfo._global.feasibility cimport Feasibility


@cython.final
cdef class Evaluations(Problem):
    cdef double[::1] given_lower, given_upper  # infinite where there is no bound
    cdef tuple box  # the bounds of all variables, as far as a point may go
    cdef int batch  # the points wanted for one round

    # Each distinct point has a number, in the order of request. Rows move when they grow.
    cdef double[:, ::1] points
    cdef double[::1] values  # merits: infinite where the evaluation failed, NaN before it
    cdef int size
    cdef int best  # -1 until a value is finite
    cdef int known  # points with a value
    cdef int calls  # of the objective; recalled values cost none
    cdef int searcher  # a local search sets its own number, 1 to 127, while it requests points
    cdef int search_calls  # made for those points

    cdef Feasibility feasibility  # None without constraints
    cdef Py_ssize_t ratings  # how often they have changed all the values
    cdef list outside  # requested points that break a linear constraint, and wait for a stand-in

    cdef int status  # why the evaluations ended the search
    cdef bint in_callback  # stays set if the callback raises

    cdef object wait  # if set, `flush` hands it the numbers of the points, and it has them settled
    cdef dict memory  # the recalled outputs that are not yet in use, by the bytes of their points
    cdef bint remembering  # whether there are any
    cdef int adopted  # recalled points that lay off the search's path

    cdef Objective objective
    cdef double target
    cdef int max_calls
    cdef int[::1] queue  # the points without a value that were requested since the last `flush`
    cdef int queued
    cdef unsigned char[::1] marks  # for each point: twice its requester, plus 1 if it is queued
    cdef double[:, ::1] outgoing  # the points of a batch at full length
    cdef uint64_t[::1] slots  # open addressing: 32 bits of hash above the point's number + 1
    cdef double next_poll

    # The number of `point` after clipping. Its value can be read after the next `flush`.
    cdef int request(self, const double* point) except -1 nogil
    # The same for a known point with one coordinate changed.
    cdef int request_moved(self, int point, int coordinate, double value) except -1 nogil
    # Evaluates the requested points as one batch. Raises SearchEnded to stop the search.
    cdef int flush(self) except -1 nogil
    cdef int evaluate(self, const double* point) except -1 nogil  # request, then flush
    cdef int requester(self, int point) noexcept nogil  # the `searcher` of its first request
    cdef void copy(self, int point, double* x) noexcept nogil

    # The point that is evaluated in its place, which without linear constraints is itself.
    cdef int actual(self, int point) noexcept nogil
    # In the user's sign. A lone value is put in `room`.
    cdef const double* outputs(self, int point, double* room) noexcept nogil
    cdef bint has_feasible_point(self) noexcept nogil  # True without constraints
    cdef int rate_anew(self) except -1 nogil  # all values and the best point, from the outputs

    cdef int test_target(self) except -1 nogil
    cdef int end(self, int status) except -1 nogil  # raises SearchEnded
    cdef int poll(self) except -1 nogil  # lets Ctrl-C through
    cdef bint is_spent(self) noexcept nogil  # whether the budget allows no further value
    cdef int adopt_memory(self) except -1  # makes all recalled points known

    cdef int identify(self) except -1 nogil
    cdef int enqueue(self, int point) except -1 nogil
    cdef int queue_up(self, int point) noexcept nogil
    cdef int find_stand_in(self, int point) except -1
    cdef int flush_outside(self) except -1
    cdef int flush_queue(self) except -1 nogil
    cdef int take_queue(self) noexcept nogil
    cdef int send_out(self, int* numbers, int count) except -1 nogil
    cdef int call(self, int row, int point) except -1 nogil
    cdef int learn(self, int point, double value) except -1 nogil
    cdef int learn_outputs(self, int point) except -1 nogil
    cdef int remember(self, int point, outputs) except -1
    cdef void make_best(self, int point) noexcept nogil
    cdef int consult_memory(self, int* numbers, int count) except -1
    cdef int grow(self) except -1
    cdef int grow_outgoing(self, int rows) except -1
