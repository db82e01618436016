from pynagdfo._core.objective cimport Objective
from pynagdfo._local.driver cimport Solver


cdef class Loop:
    cdef Solver solver
    cdef readonly Py_ssize_t size
    cdef readonly object log
    cdef object callback
    cdef bint in_callback, cpu_clock
    cdef Py_ssize_t log_frequency, monitor_frequency, max_steps
    cdef Py_ssize_t unanswered  # 1 if the last call of the objective gave no value
    cdef double time_limit, wall_start, clock_start, clock_mark, objective_time, next_poll

    cdef double clock(self) noexcept nogil
    cdef int proceed(self) except -1 nogil
    cdef void charge_objective(self) noexcept nogil
    cdef double reported_value(self) noexcept nogil
    cdef int evaluate(self, Objective objective, Py_ssize_t count) except -1 nogil
    cdef int loop(self, Objective objective, bint whole) except -1 nogil
    # Runs to the end, without the GIL if `native`.
    cdef int finish(self, Objective objective, bint native, bint whole) except -1
    # What happens at a monitoring step; an interface may override it. Returns a Reply.
    cdef int report(self) except -1 nogil
