from pynagdfo._core.objective cimport Objective
from pynagdfo._local.driver cimport Solver

cpdef enum:
    MEASURES = 100  # the length of RINFO and of STATS


cdef class StepMonitor


cdef class LocalRun:
    cdef Solver solver
    cdef readonly Py_ssize_t size
    cdef readonly object log
    cdef readonly bint busy  # a call is working on it at this moment
    cdef bint in_callback, cpu_clock
    cdef Py_ssize_t log_frequency, monitor_frequency
    cdef Py_ssize_t unanswered  # 1 if the last call of the objective gave no value
    cdef double time_limit, wall_start, clock_start, clock_mark, objective_time, next_poll

    cdef double clock(self) noexcept nogil
    cdef int proceed(self) except -1 nogil
    cdef void charge_objective(self) noexcept nogil
    cdef double reported_value(self) noexcept nogil
    cdef void measure(self, double* rinfo, double* stats) noexcept nogil
    cdef int evaluate(self, Objective objective, Py_ssize_t count) except -1 nogil
    cdef int loop(self, Objective objective, StepMonitor monitor, bint whole) except -1 nogil


cdef class StepMonitor:
    cdef readonly bint native  # never calls Python

    cdef int report(self, LocalRun run) except -1 nogil  # returns a Reply
