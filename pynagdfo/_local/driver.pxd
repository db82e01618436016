cimport cython

from pynagdfo._core.random cimport Generator
from pynagdfo._local.evaluations cimport Evaluations
from pynagdfo._local.model.quadratic cimport Model
from pynagdfo._local.search.batches cimport BatchSearch
from pynagdfo._local.search.convergence cimport ConvergenceCheck
from pynagdfo._local.search.noisy cimport NoisySearch
from pynagdfo._local.search.nonsmooth cimport NonsmoothSearch
from pynagdfo._local.search.progress cimport Progress
from pynagdfo._local.search.smooth cimport SmoothSearch
from pynagdfo._local.start.calibration cimport Calibration


cdef enum Event:
    FINISHED = 0
    EVALUATE = 1  # `pending` points wait for values
    STEPPED = 2  # an iteration that improved the best value has just been completed


cdef enum Phase:
    STARTING
    READING_FIRST_POINTS
    CALIBRATING
    SEARCHING
    CHECKING
    FOLLOWING_KINKS


# The counters, the radii, `request`, `tell`, `stop` and the best pair are in evaluations.pxd.
@cython.final
cdef class Solver(Evaluations):
    cdef readonly Py_ssize_t points  # the present size of the interpolation set
    cdef readonly bint slow  # the last step counted as slow

    # Runs to the next event: EVALUATE again while points are pending, FINISHED for good.
    cdef int advance(self) except -1 nogil

    cdef Phase phase
    cdef Py_ssize_t first_points  # those of the first model, which head the first batch
    cdef Py_ssize_t fixed_size  # of the set; 0 if it is elastic
    cdef bint random_start, guessed_scale, relative_tolerance
    cdef double start_radius, tolerance  # as in the settings
    cdef double first_radius  # of the first search, once the scales are known; 0 before
    cdef double[::1] start, work
    cdef double[::1] steps_found  # each variable's first step, for `scales`
    cdef Model model
    cdef Progress progress
    cdef Generator random
    cdef Calibration calibration
    cdef NoisySearch noisy  # either this or the rest are None
    cdef SmoothSearch smooth
    cdef BatchSearch batches  # None for one point at a time
    cdef ConvergenceCheck check
    cdef NonsmoothSearch nonsmooth  # None until it is needed

    cdef int ask_first_points(self) except -1 nogil
    cdef int read_first_points(self) except -1 nogil
    cdef void ask_calibration(self) noexcept nogil
    cdef int calibrate(self, Py_ssize_t row) except -1 nogil
    cdef void begin_search(self) noexcept nogil
    cdef int search(self) except -1 nogil
    cdef int judge_check(self) except -1 nogil
    cdef void report_radii(self, bint converged) noexcept nogil
