cimport cython

from pynagdfo._local.evaluations cimport Evaluations
from pynagdfo._local.search.progress cimport Progress
from pynagdfo._local.search.search cimport Phase, Search


cdef enum Event:
    FINISHED = 0
    EVALUATE = 1  # `pending` points wait for values
    STEPPED = 2  # an iteration that improved the best value has just been completed


# The counters, the radii, `request`, `tell`, `stop` and the best pair are in evaluations.pxd.
@cython.final
cdef class Solver(Evaluations):
    cdef readonly Py_ssize_t points  # the present size of the interpolation set
    cdef readonly bint slow  # the last step counted as slow

    # Runs to the next event: EVALUATE again while points are pending, FINISHED for good.
    cdef int advance(self) except -1 nogil

    cdef Phase phase
    cdef Search search  # None if all variables are fixed
    cdef Progress progress
    cdef bint fixed_size  # of the set
    cdef bint widened  # the search has been told the width
    cdef double start_radius, tolerance  # as in the settings
    cdef double first_radius  # of the first search, once the scales are known; 0 before
    cdef double[::1] work
    cdef tuple derivatives  # the Jacobian, its errors, and the calls made when they were found

    cdef tuple differentiate(self)
    cdef tuple in_users_units(self, slopes, errors)
    cdef int ask_first_points(self) except -1 nogil
    cdef int widen_search(self) except -1 nogil
    cdef int build(self) except -1 nogil
    cdef int iterate(self) except -1 nogil
    cdef void report_radii(self, bint converged) noexcept nogil
