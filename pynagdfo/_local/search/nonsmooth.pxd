cimport cython

from pynagdfo._local.evaluations cimport Evaluations
from pynagdfo._local.search.convergence cimport ConvergenceCheck
from pynagdfo._local.search.search cimport Search


cdef enum Errand:  # what the present batch is for
    FIRST_VALUE
    GRADIENT
    DECREASE  # the line search's first condition
    SLOPE  # and its second


@cython.final
cdef class NonsmoothSearch(Search):
    cdef ConvergenceCheck check  # that has found the kink
    cdef Py_ssize_t n, iterations, tries
    cdef Errand errand
    cdef bint finished
    cdef double[:, ::1] basis  # rows b, whose sum of b b' is the inverse Hessian
    cdef double[::1] point, direction, trial  # the point may lie beyond the bounds,
    cdef double[::1] prices  # at this cost for each unit of distance
    cdef double[::1] gradient, change, work  # the first two along the basis
    cdef double[::1] charges  # that cost, for each point of the batch
    cdef double value, trial_value, negligible, spacing
    cdef double slope, length, shortest, longest  # of the line search

    cdef void ask(self, Evaluations run, const double* step, double factor) noexcept nogil
    cdef void ask_trial(self, Evaluations run) noexcept nogil
    cdef void ask_gradient(self, Evaluations run) noexcept nogil
    cdef void judge_decrease(self, Evaluations run, double value) noexcept nogil
    cdef void accept(self, Evaluations run) noexcept nogil
    cdef void learn(self, Evaluations run) noexcept nogil
    cdef void update_basis(self) noexcept nogil
