# A solver sees the free variables only, and always minimizes. The functions below translate
# between that view and the user's. They are inline, since they run for every evaluation.

from libc.math cimport INFINITY, isfinite
from libc.string cimport memcpy


cdef class Problem:
    cdef readonly Py_ssize_t n, length  # the free variables, and all
    cdef Py_ssize_t[::1] free  # the user's index of each free variable
    cdef double[::1] lower, upper  # of the free variables; finite, so that every point is
    cdef double sign  # -1 to maximize

    # The best pair as the user sees it. Until a value is finite: the projected start, and NaN.
    cdef double[::1] incumbent
    cdef readonly double incumbent_value
    cdef double least  # a lower merit makes a new best pair

    # Linear equalities make these variables functions of the free ones.
    cdef readonly object polytope  # None without linear constraints
    cdef Py_ssize_t dependents
    cdef const Py_ssize_t[::1] dependent  # the user's index of each
    cdef const double[:, ::1] dependence  # a row for each: its slopes, its constant and its bounds
    cdef const double[::1] anchor  # the start, which rounding must not change

    # Fills them in, in a full-length point whose free variables are x.
    cdef void complete(self, const double* x, double* point) noexcept nogil


cdef inline double within_bounds(Problem problem, Py_ssize_t i, double x) noexcept nogil:
    # A NaN comes back as the lower bound.
    return min(x, problem.upper[i]) if x >= problem.lower[i] else problem.lower[i]


cdef inline void expand(Problem problem, const double* x, double* point) noexcept nogil:
    # From the free variables to a full-length point.
    cdef Py_ssize_t i
    if problem.n == problem.length:
        memcpy(point, x, problem.n * sizeof(double))
        return
    memcpy(point, &problem.incumbent[0], problem.length * sizeof(double))
    for i in range(problem.n):
        point[problem.free[i]] = x[i]
    if problem.dependents:
        problem.complete(x, point)


cdef inline void gather(Problem problem, const double* point, double* x) noexcept nogil:
    # From a full-length point to its free variables.
    cdef Py_ssize_t i
    for i in range(problem.n):
        x[i] = point[problem.free[i]]


cdef inline double merit(Problem problem, double value) noexcept nogil:
    # The user's value as one to minimize. A failed one is worse than all others.
    return problem.sign * value if isfinite(value) else INFINITY


cdef inline void prefer(Problem problem, const double* x, double value) noexcept nogil:
    # Makes the free variables x, with the merit `value`, the best pair.
    cdef Py_ssize_t i
    for i in range(problem.n):
        problem.incumbent[problem.free[i]] = x[i]
    if problem.dependents:
        problem.complete(x, &problem.incumbent[0])
    problem.incumbent_value, problem.least = problem.sign * value, value
