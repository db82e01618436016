cimport cython

from pynagdfo._local.evaluations cimport Evaluations


cdef struct Lane:  # a line from the point under test
    double target  # where the variable goes at the share 0; at the share 1 it stays
    double high, level  # shares at which the value is known to be higher, and no higher
    double share  # of the probe in the present batch
    double best_share, gain
    bint open, sliver


@cython.final
cdef class Lookout:
    cdef Py_ssize_t n
    cdef double value, negligible
    cdef double[::1] centre, point, storage
    cdef Lane* lanes  # one for each variable, and a last one for all the idle ones together
    cdef bint waiting  # for the values of a batch
    cdef bint combined

    # `begin`, then either of the next two for each suspect variable, then `ask` and `hear` in turn
    # for as long as `ask` returns True. The run keeps any better point.
    cdef void begin(self, const double* centre, double value, double negligible) noexcept nogil
    cdef void look_back(self, Py_ssize_t i, double start, double first_step) noexcept nogil
    cdef void look_inside(self, Py_ssize_t i, double width, bint twice) noexcept nogil  # signed
    cdef bint ask(self, Evaluations run) noexcept nogil
    cdef void hear(self, Evaluations run) noexcept nogil

    cdef void move(self, Py_ssize_t i, double share) noexcept nogil
    cdef void ask_combination(self, Evaluations run) noexcept nogil
