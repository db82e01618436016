cimport cython

from pynagdfo._global.mcs.basket cimport Basket
from pynagdfo._global.refine.box_qp cimport BoxQP
from pynagdfo._global.evaluations cimport Evaluations
from pynagdfo._global.refine.line_search cimport LineSearch
from pynagdfo._global.refine.secant_model cimport SecantModel


@cython.final
cdef class SecantSearch:
    cdef Evaluations problem
    cdef Basket basket
    cdef LineSearch line
    cdef SecantModel model
    cdef BoxQP program
    cdef int limit
    cdef double tolerance
    cdef double[::1] direction
    cdef double radius  # half-width of the trust region, in the model's units
    cdef double promise  # the decrease that the gradient foretold for the last step
    cdef double gain  # of the last step that had one
    cdef double rise_share  # of that gain, which sets the length of the difference steps

    # Returns the point reached, or DISCARDED once the search heads for an entry of the basket.
    # `initial_value` is the best one of the initialization.
    cdef int descend(self, int start, double initial_value) except -1 nogil

    cdef int begin(self, int start) except -1 nogil
    cdef int search_coordinates(self) except -1 nogil
    cdef int start_afresh(self, double rise) except -1 nogil
    cdef void complete_diagonal(self) noexcept nogil
    cdef int recover(self, int failures) except -1 nogil
    cdef int plan_step(self) except -1 nogil
    cdef bint has_converged(self, int previous, double initial_value) noexcept nogil
    cdef bint heads_for(self, int known) noexcept nogil
    cdef int follow_step(self) except -1 nogil
    cdef double next_length(self, double slope) noexcept nogil
