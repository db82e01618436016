cimport cython

from pynagdfo._local.model.base cimport Model
from pynagdfo._local.model.warp cimport Warp
from pynagdfo._local.steps.step cimport Step
from pynagdfo._local.steps.walls cimport Walls


@cython.final
cdef class FailurePlane:
    cdef Model model
    cdef Warp warp
    cdef Walls walls
    cdef int disabled
    cdef bint wary  # a ramp has been found, so that far lower values count as penalties
    cdef double penalty  # a value that is known to stand for a failure
    cdef Py_ssize_t streak  # successes in a row, or minus the failures in a row
    cdef bint standing  # the last step was planned with a plane

    # The latest evaluations, in a ring. The last column is 1 for a failure, -1 for a success, and
    # 0 once a wall explains it.
    cdef double[:, ::1] outcomes
    cdef Py_ssize_t count  # of all that were noted

    # A point x is allowed if normal'(x - centre) / radius <= offset.
    cdef double[::1] normal
    cdef double offset, radius

    cdef double[:, ::1] cases  # one for each point; its product with `plane` should be 1 or more
    cdef double[::1] plane  # n + 1 coefficients, where the metric is round
    cdef double[::1] weights  # of the cases in the plane

    cdef bint has_failed(self, double value) noexcept nogil
    cdef bint note(self, const double* x, bint failed) noexcept nogil  # True if a wall explains it
    # Plans the step anew if it crosses the plane, unless that makes it too short.
    cdef int deflect(self, Step step, double radius, double shortest) except -1 nogil

    cdef bint place(self) noexcept nogil
    cdef bint describe(self, const double* x, double side, Py_ssize_t row) noexcept nogil
    cdef void separate(self, Py_ssize_t rows) noexcept nogil
    cdef double trespass(self, const double* x) noexcept nogil  # positive beyond the plane
    cdef bint push_back(self, Step step) except -1 nogil
