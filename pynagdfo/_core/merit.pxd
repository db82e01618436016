cdef struct Rating:
    double value  # to be minimized; infinite if the evaluation has failed
    double violation  # of the constraints


cdef class Merit:
    cdef readonly bint scalar  # an evaluation is one number

    # In the user's sign. Not finite if the evaluation has failed.
    cdef double value(self, const double* outputs, Py_ssize_t width) noexcept nogil
    cdef double violation(self, const double* outputs, Py_ssize_t width) noexcept nogil
    cdef double largest_excess(self, const double* outputs, Py_ssize_t width) noexcept nogil
    cdef bint better(self, Rating one, Rating other) noexcept nogil


cdef class SumOfSquares(Merit):
    cdef readonly double factor, loss_scale
    cdef int loss
    cdef bint robust  # the loss is not the plain square

    # Makes them residuals whose plain sum of squares is their loss, and gives the derivatives.
    cdef void moderate(self, Py_ssize_t count, double* residuals, double* rates) noexcept nogil
    cdef double shrinkage(self, double residual) noexcept nogil


cdef class Constrained(Merit):
    cdef readonly Merit objective  # rates the outputs before the constraints
    cdef readonly double ctol, most  # a tolerance is this share of the size, up to `most`
    cdef readonly Py_ssize_t count  # of the constraints, which are the last outputs
    cdef double[::1] lows, highs
    cdef double[::1] size_of  # the unit in which excesses are compared
    cdef double[::1] tolerance_of  # the excess that still counts as none

    # A breach is the excess of constraint j over its size, or 0 if that is within the tolerance.
    cdef double breach(self, Py_ssize_t j, double output) noexcept nogil
    cdef double total_breach(self, const double* constraints) noexcept nogil  # their norm
