cimport cython

from pynagdfo._core.random cimport Generator
from pynagdfo._dfno.model cimport Model


cdef enum Event:
    FINISHED = 0
    EVALUATE = 1  # `pending` points wait for values
    STEPPED = 2  # an iteration that improved the best value has just been completed


@cython.final
cdef class Solver:
    cdef readonly Py_ssize_t calls, steps, pending
    cdef readonly Py_ssize_t points  # current size of the interpolation set
    cdef readonly int status  # a settings.Status
    cdef readonly double rho, delta
    cdef readonly double best_value  # with the user's sign; NaN until a finite value is in
    cdef readonly bint slow  # the last step counted as slow

    cdef Py_ssize_t length, n, max_calls, max_slow, slow_steps, queued, told, leaving
    cdef Py_ssize_t max_restarts, max_failed, restart_points, restarts, failed, least
    cdef int phase
    cdef bint noisy, detect_unbounded, random_start, embedded, stepped
    cdef double sign, limit, start_radius, final_radius, slow_radius, noise_level
    cdef double predicted, step_length, next_poll, restart_value, first_value, last_value
    cdef Py_ssize_t[::1] free
    cdef double[::1] lower, upper, best, values, step, trial
    cdef double[:, ::1] queue
    cdef Model model
    cdef Generator random

    # Runs to the next event: EVALUATE again while points are pending, FINISHED for good.
    cdef int advance(self) except -1 nogil
    # The k-th pending point, at full length and within the bounds. They are consecutive rows.
    cdef const double* request(self, Py_ssize_t k) noexcept nogil
    # The values of the first `count` pending points. One that is not finite has failed.
    cdef void tell(self, const double* values, Py_ssize_t count) noexcept nogil
    # Ends the solve. Valid at any moment, also after `advance` raised.
    cdef void stop(self, int status) noexcept nogil
    # At full length; the projected start until a finite value is in.
    cdef const double* best_point(self) noexcept nogil

    # Forgets the last search and begins another, with the same bounds and other settings, from a
    # point within the bounds whose finite value is known. `calls` and `steps` return to 0. The
    # start radius is cut to half of the narrowest side. Such a search survives failed first points.
    cdef int begin(
        self, const double* start, double value, double start_radius, double final_radius
    ) except -1 nogil
    # Between `begin` and `advance`: an evaluated point that the first model may use in place of a
    # new one. Offer the nearest first; distant, redundant and failed points are ignored.
    cdef void offer(self, const double* point, double value) noexcept nogil

    cdef void enqueue(self, const double* x) noexcept nogil
    cdef void ask_first_points(self) noexcept nogil
    cdef void build_first_model(self) noexcept nogil
    cdef void propose_step(self) noexcept nogil
    cdef void judge_step(self) noexcept nogil
    cdef void recover(self, bint may_refine) noexcept nogil
    cdef void refine(self) noexcept nogil
    cdef void count_step(self) noexcept nogil
    cdef const double* answered(self, Py_ssize_t k) noexcept nogil
