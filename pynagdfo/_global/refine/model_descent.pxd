cimport cython

from pynagdfo._global.mcs.basket cimport Basket
from pynagdfo._global.refine.descent cimport Descent, Origin
from pynagdfo._local.driver cimport Solver


@cython.final
cdef class ModelDescent(Descent):
    cdef Solver solver  # it sees the user's variables and outputs
    cdef Basket basket
    cdef Origin origin
    cdef int claimed  # its start, if that was thought to be a minimum; else NONE
    cdef Py_ssize_t limit  # on the calls of one go
    cdef double tolerance
    cdef double renewal  # times n + 1: the calls after which a new solver takes over
    cdef bint may_give_up, may_survey, is_brief, has_time
    cdef double[::1] scale  # each variable's unit for the solver's radii
    cdef double[::1] trial
    cdef double first_distance  # from the neighbour, squared
    cdef int[::1] asked  # the points that the solver waits for
    cdef Py_ssize_t answers  # the batches so far
    cdef int window  # the batches over which the gain is taken
    cdef double[::1] records  # a ring: the lowest value after each of those

    cdef int begin(self, int start, Origin origin) except -1 nogil
    # Goes on until it pauses or gives up; or `to_the_end`, through the solver's own check.
    cdef int proceed(self, bint to_the_end) except -1 nogil
    # Whether they came from a one-signed box, or some variable has become tiny beside its unit.
    cdef bint has_stale_scales(self) noexcept nogil

    cdef int make_solver(self) except -1
    cdef bint choose_scale(self) noexcept
    cdef int choose_batch(self) noexcept
    cdef int answer(self) except -1 nogil
    cdef bint should_stop(self) noexcept nogil
    cdef int settle_feasibility(self, bint is_final) except -1
