cimport cython

from pynagdfo._global.mcs.basket cimport Basket
from pynagdfo._global.refine.box_qp cimport BoxQP
from pynagdfo._global.refine.descent cimport Descent, Ending
from pynagdfo._global.refine.line_search cimport LineSearch
from pynagdfo._global.refine.secant_model cimport SecantModel


@cython.final
cdef class SecantSearch(Descent):
    cdef Basket basket
    cdef LineSearch line
    cdef SecantModel model
    cdef BoxQP program
    cdef int limit
    cdef bint persistent  # it gives up only when it is far behind
    cdef bint may_switch, may_give_up
    cdef double tolerance
    cdef double[::1] direction
    cdef int previous, reached  # the ends of the last step
    cdef int landmark  # the centre at the last choice of coordinates
    cdef double radius  # half-width of the trust region, in the model's units
    cdef double promise  # the decrease that the gradient foretold for the last step
    cdef double rise_share  # of that gain, which sets the length of the difference steps
    cdef bint fell_short  # the last step gained more than the model had foretold
    cdef double foreseen_rise  # over differences that were requested with the step, or 0

    cdef int begin(self, int start, bint wide) except -1 nogil  # only makes a first model
    cdef int resume(self) except -1 nogil  # steps on from a model that has been measured anew
    cdef double tolerated(self) noexcept nogil  # Local Searches Tolerance, in the units of F
    cdef int start_afresh(self, double rise) except -1 nogil  # with a diagonal B
    cdef void switch_coordinates(self, double least) noexcept nogil

    cdef int iterate(self, int retries) except -1 nogil
    cdef int end(self, Ending ending) noexcept nogil
    cdef bint take_step(self) except -1 nogil
    cdef bint is_hopeless(self) noexcept nogil
    cdef void choose_coordinates(self) noexcept nogil
    cdef int search_coordinates(self) except -1 nogil
    cdef void complete_diagonal(self) noexcept nogil
    cdef int recover(self) except -1 nogil
    cdef int plan_step(self) except -1 nogil
    cdef bint has_converged(self) noexcept nogil
    cdef bint heads_for(self, int known) noexcept nogil
    cdef int follow_step(self) except -1 nogil
    cdef int try_lengths_together(self) except -2 nogil
    cdef int room_in_round(self) noexcept nogil
    cdef int retreat_together(self, double length) except -2 nogil
    cdef int prepared_entry(self, const int* prepared, int count) noexcept nogil
    cdef double next_length(self, double slope) noexcept nogil
