cdef enum:  # settings.Status, as far as the solver itself ends a solve
    RUNNING
    SMALL_RADIUS
    OBJECTIVE_LIMIT
    ALL_FIXED
    SLOW_ACCEPTABLE
    SLOW_NO_PROGRESS
    BUDGET
    UNBOUNDED
    FIRST_POINTS_FAILED
    RESCUE_FAILED
    STEP_FAILED
    START_FAILED


cdef class Evaluations:
    cdef readonly Py_ssize_t calls, steps, pending
    cdef readonly int status  # a settings.Status
    cdef readonly double rho, delta
    cdef readonly double best_value  # with the user's sign; NaN until a finite value is in

    # The k-th pending point, at full length and within the bounds. They are consecutive rows.
    cdef const double* request(self, Py_ssize_t k) noexcept nogil
    # The values of the first `count` pending points. One that is not finite has failed.
    cdef void tell(self, const double* values, Py_ssize_t count) noexcept nogil
    # Ends the solve. Valid at any moment, also after an exception.
    cdef void stop(self, int status) noexcept nogil
    # At full length; the projected start until a finite value is in.
    cdef const double* best_point(self) noexcept nogil

    # The rest is the solver's side, which sees the n free variables only, and always minimizes.
    cdef Py_ssize_t n, length, max_calls
    cdef Py_ssize_t asked, answered  # points of the present batch
    cdef double sign, limit
    cdef double to_beat  # a lower value makes a new best pair
    cdef bint failure_is_fatal
    cdef Py_ssize_t[::1] free
    cdef double[::1] lower, upper  # finite, so that every point is
    cdef double[::1] scale, user_lower, user_upper  # the solver sees x / scale
    cdef double[::1] best, values  # `best` is at full length
    cdef double[:, ::1] batch, requests  # the same points, in the solver's and the user's terms

    cdef int reserve(self, Py_ssize_t rows) except -1
    cdef void new_batch(self) noexcept nogil
    cdef void ask(self, const double* x) noexcept nogil
    cdef void prefer(self, const double* x, double value, double to_beat) noexcept nogil
    cdef void scatter(self, const double* x, double* point) noexcept nogil
    cdef void gather(self, const double* point, double* x) noexcept nogil
