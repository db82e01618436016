from pynagdfo._local.constraints.ball_program cimport BallProgram


# Each function is 0 at the origin, and scaled so that its slope is about 1.
cdef class PenaltyProgram:
    cdef Py_ssize_t n, m  # the variables, and the curved constraints
    # Its program holds the bounds, then m rows for those constraints, and then any linear rows.
    cdef BallProgram ball
    cdef double[::1] low, high, prices  # of the curved constraints
    cdef double[::1] excused  # an excess of each that calls for no higher price
    cdef Py_ssize_t iterations  # the most in one descent

    cdef double[::1] z  # the answer
    cdef double[::1] values  # there: the objective, and then the constraints
    cdef double[::1] candidate, candidate_values, corrected_values
    cdef double[::1] kept, kept_multipliers, spare_multipliers

    # A subclass supplies these. The second writes the objective's gradient and the Lagrangian's
    # Hessian to `ball`, and the constraints' gradients to its rows.
    cdef int evaluate(self, const double* z, double* values) except -1 nogil
    cdef int differentiate(self, const double* z, const double* multipliers) except -1 nogil

    # From 0. With `steering`, it raises the prices as far as feasibility needs.
    cdef int solve(self, double radius, bint steering) except -1 nogil
    cdef double violation(self, const double* values) noexcept nogil  # priced; NULL for the origin
    cdef double merit(self, const double* values) noexcept nogil  # less that of the origin
    cdef bint is_paying(self) noexcept nogil

    cdef int descend(self, double radius, Py_ssize_t iterations) except -1 nogil
    cdef void place_limits(self, const double* z, const double* values) noexcept nogil
    cdef double search_line(self, double radius, double merit) except -1 nogil
    cdef int correct(self, double radius) except -1 nogil
    cdef double least_violation(self, double radius) except -1 nogil
    cdef bint raise_prices(self, double factor) noexcept nogil
