cimport cython

from pynagdfo._core.random cimport Generator
from pynagdfo._local.evaluations cimport Evaluations
from pynagdfo._local.model.quadratic cimport Model
from pynagdfo._local.noisy cimport NoisySearch
from pynagdfo._local.progress cimport Progress
from pynagdfo._local.smooth cimport SmoothSearch


cdef enum Event:
    FINISHED = 0
    EVALUATE = 1  # `pending` points wait for values
    STEPPED = 2  # an iteration that improved the best value has just been completed


cdef enum Phase:
    ASKING_FIRST_POINTS
    BUILDING_FIRST_MODEL
    SEARCHING


# The counters, the radii, `request`, `tell`, `stop` and the best pair are in evaluations.pxd.
@cython.final
cdef class Solver(Evaluations):
    cdef readonly Py_ssize_t points  # the present size of the interpolation set
    cdef readonly bint slow  # the last step counted as slow

    # Runs to the next event: EVALUATE again while points are pending, FINISHED for good.
    cdef int advance(self) except -1 nogil

    cdef Phase phase
    cdef Py_ssize_t first_points  # those of the first model, which head the first batch
    cdef bint random_start
    cdef bint one_sided  # most axes have a first point on one side only
    cdef bint resolved  # floating point can tell the first points from the start
    cdef double next_poll
    cdef double[::1] start, work
    cdef Model model
    cdef Progress progress
    cdef Generator random
    cdef SmoothSearch smooth  # one of these two is None
    cdef NoisySearch noisy

    cdef int ask_first_points(self) except -1 nogil
    cdef bint ask_other_sides(self) noexcept nogil
    cdef int build_first_model(self) except -1 nogil
    cdef int search(self) except -1 nogil
