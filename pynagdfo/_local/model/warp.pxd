cimport cython

from pynagdfo._local.model.base cimport Model


@cython.final
cdef class Warp:
    cdef Py_ssize_t n, age  # new points since the strength was last estimated
    cdef Model model
    cdef bint straight  # the model's coordinates u are the variables x themselves
    cdef double strength  # 0 for the variables, 1 for their logarithms
    cdef double[::1] lower, upper  # of x
    cdef double[::1] start  # of the solve: only a variable that keeps its sign is warped
    cdef double[::1] anchor, image  # one point, as x and as u
    cdef double[::1] slopes, bends  # du/dx there, and minus the rate at which its logarithm changes
    cdef double[::1] targets, work  # bends, for offsets in the set's unit

    cdef void reset(self) noexcept nogil
    cdef void forward(self, const double* x, double* u) noexcept nogil  # u may be x, and back
    cdef void backward(self, const double* u, double* x) noexcept nogil
    cdef bint is_defined(self, const double* x) noexcept nogil  # x lies before the poles
    cdef double slope(self, Py_ssize_t i) noexcept nogil  # du/dx at the model's centre
    # For each new point x, while the model is up to date. Returns whether the coordinates changed.
    cdef bint adapt(self, const double* x) noexcept nogil

    cdef double to_model(self, Py_ssize_t i, double x) noexcept nogil
    cdef double to_variable(self, Py_ssize_t i, double u) noexcept nogil
    cdef double present_bend(self, Py_ssize_t i) noexcept nogil
    cdef bint find_targets(self) noexcept nogil
    cdef bint estimate(self) noexcept nogil
    cdef void rebend(self, Py_ssize_t i, double x) noexcept nogil
