from pynagdfo._core.random cimport Generator
from pynagdfo._dfno.ledger cimport Ledger

# Each `ask` adds points about `centre` to the ledger's batch. `x` is workspace.

cdef void ask_along_axes(
    Ledger ledger, const double* centre, Py_ssize_t count, double* x
) noexcept nogil
cdef void ask_along_random_axes(
    Ledger ledger, Generator random, const double* centre, Py_ssize_t count, double* x
) noexcept nogil
cdef void ask_beside(
    Ledger ledger, const double* centre, Py_ssize_t i, double length, bint second, double* x
) noexcept nogil


cdef inline bint resolves(double x, double step) noexcept nogil:
    # Whether floating point can tell x from its neighbours at that distance.
    return x - step < x < x + step
