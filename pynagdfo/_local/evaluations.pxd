from pynagdfo._core.merit cimport Merit, Rating
from pynagdfo._core.problem cimport Problem
from pynagdfo._core.region cimport Region
from pynagdfo._local.arena cimport Arena


cdef class Evaluations(Problem):
    cdef readonly Py_ssize_t calls, steps, pending
    cdef readonly int status  # a settings.Status
    cdef readonly double rho, delta  # as they are reported, in the unit of the first radius
    cdef readonly Merit merit
    cdef readonly Py_ssize_t width  # the outputs of one evaluation; 0 until `widen`

    # The k-th pending point, at full length and within the bounds. They are consecutive rows.
    cdef const double* request(self, Py_ssize_t k) noexcept nogil
    # Before the first `tell`, unless the merit is scalar.
    cpdef int widen(self, Py_ssize_t width) except -1
    # Where the outputs of the k-th pending point are kept. `tell` need not copy them from there.
    cdef double* slot(self, Py_ssize_t k) noexcept nogil
    # The outputs of the first `count` pending points, row by row. A NaN or infinity fails a point.
    cdef void tell(self, const double* outputs, Py_ssize_t count) noexcept nogil
    # After `tell`: the user has asked for a rescue, which NAG refuses for the first points.
    cdef void request_rescue(self) noexcept nogil
    # Ends the solve. Valid at any moment, also after an exception.
    cdef void stop(self, int status) noexcept nogil
    # At full length; the projected start until a finite value is in.
    cdef const double* best_point(self) noexcept nogil

    # The rest is the solver's side. It sees the free variables over `scale`, and always minimizes.
    cdef Arena arena
    cdef Py_ssize_t max_calls
    cdef Py_ssize_t asked, answered  # points of the present batch
    cdef bint opening  # the batch is the first one
    cdef int disabled  # a settings.Mechanism
    cdef double limit
    cdef double resolution, radius  # rho and delta, in the metric
    cdef double[::1] scale, low, high  # the bounds are finite, so that every point is
    cdef Region region  # None without linear inequalities
    cdef double[::1] values, unscaled  # `values` rates each row of `outputs`
    cdef double[:, ::1] outputs
    cdef double[::1] incumbent_outputs
    cdef double incumbent_violation
    cdef double[:, ::1] batch, requests  # the same points, in the solver's and the user's terms

    cdef int reserve(self, Py_ssize_t rows) except -1
    cdef void adopt_best(self, double[:, ::1] points, double[:, ::1] outputs) noexcept
    cdef void new_batch(self) noexcept nogil
    cdef void ask(self, const double* x) noexcept nogil
    cdef Rating rate(self, const double* outputs) noexcept nogil
    cdef void answer_with(self, const double* x, double value, double to_beat) noexcept nogil
    cdef void gather(self, const double* point, double* x) noexcept nogil
    cdef const double* unscale(self, const double* x) noexcept nogil


cdef inline double finite_radius(double radius) noexcept nogil:
    # Leaves room for the multiples of a radius that the searches form.
    return min(radius, 1e300)
