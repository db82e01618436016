from pynagdfo._core.random cimport Generator
from pynagdfo._local.evaluations cimport Evaluations

# Each `ask` adds points about `centre` to the batch. `x` is workspace.

cdef void ask_along_axes(
    Evaluations run, const double* centre, Py_ssize_t count, double* x
) noexcept nogil
cdef void ask_along_random_axes(
    Evaluations run, Generator random, const double* centre, Py_ssize_t count, double* x
) noexcept nogil
cdef void ask_beside(
    Evaluations run, const double* centre, Py_ssize_t i, double length, bint second, double* x
) noexcept nogil


cdef inline bint resolves(double x, double step) noexcept nogil:
    # Whether floating point can tell x from its neighbours at that distance.
    return x - step < x < x + step
