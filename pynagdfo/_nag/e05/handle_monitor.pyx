"""What e05kbf does between the sweeps of a search: its log, its time limit and MONIT."""

cimport cython
cimport numpy as cnp
from cpython.time cimport perf_counter
from libc.stdint cimport int32_t, uintptr_t
from libc.string cimport memcpy, memset

from pynagdfo._checks.guard cimport Guard, arm, disarm
from pynagdfo._core.objective cimport HALT, PROCEED
from pynagdfo._global.monitor cimport Monitor, Progress
from pynagdfo._nag.replies cimport fresh_vector

import numpy as np

from pynagdfo._checks.scalars import inform_flag

cnp.import_array()

cdef enum:
    MEASURES = 100  # the length of RINFO and of STATS
    SWEEPS = 3  # their place among the counters

ctypedef void (*Monit)(
    int32_t* nvar, double* x, int32_t* inform, double* rinfo, double* stats,
    void* iuser, void* ruser, void** cpuser,
) noexcept nogil


cdef class Watch(Monitor):
    """Keeps the clock and writes the log. Its subclasses call the user's MONIT too."""

    cdef Py_ssize_t size, sweeps, log_frequency, monitor_frequency
    cdef double started, time_limit
    cdef double rinfo[MEASURES]
    cdef double stats[MEASURES]
    cdef object log
    cdef readonly bint out_of_time

    def __init__(self, Py_ssize_t size):
        self.size, self.native = size, True

    def begin(self, log, Py_ssize_t monitor_frequency, double time_limit):
        self.log, self.log_frequency = log, 0 if log is None else log.frequency
        self.monitor_frequency, self.time_limit = monitor_frequency, time_limit
        self.started = perf_counter()

    def measures(self):
        """RINFO and STATS, as of the last report."""
        return fresh_vector(self.rinfo, MEASURES), fresh_vector(self.stats, MEASURES)

    def note(self, double value, Py_ssize_t calls, counters):
        """Take the measures of a search that has ended."""
        cdef Progress progress
        progress.best_value, progress.calls, progress.counters = value, calls, counters
        self.measure(&progress)

    cdef void measure(self, const Progress* progress) noexcept nogil:
        cdef int i
        memset(self.rinfo, 0, sizeof(self.rinfo))
        memset(self.stats, 0, sizeof(self.stats))
        self.rinfo[0] = progress.best_value
        self.stats[0], self.stats[1] = progress.calls, perf_counter() - self.started
        for i in range(6):
            self.stats[2 + i] = progress.counters[i]

    cdef int tell_user(self, const double* point) except -1 nogil:
        return PROCEED

    cdef int report(self, const Progress* progress) except -1 nogil:
        cdef Py_ssize_t finished = progress.counters[SWEEPS] - (not progress.last)
        if finished > self.sweeps:
            self.sweeps = finished
            if self.log_frequency and finished % self.log_frequency == 0:
                with gil:
                    self.log.sweep(finished, progress.best_value, progress.calls)
            if self.monitor_frequency and finished % self.monitor_frequency == 0:
                self.measure(progress)
                self.stats[2 + SWEEPS] = finished
                if not progress.last and self.tell_user(progress.best_point) == HALT:
                    return HALT
        if not progress.last and perf_counter() - self.started > self.time_limit:
            self.out_of_time = True
            return HALT
        return PROCEED


@cython.final
cdef class PythonWatch(Watch):
    cdef object function
    cdef tuple user_data

    def __init__(self, Py_ssize_t size, function, *user_data):
        self.size, self.function, self.user_data = size, function, user_data

    cdef int tell_user(self, const double* point) except -1 nogil:
        with gil:
            x = fresh_vector(point, self.size)
            reply = self.function(self.size, x, 0, *self.measures(), *self.user_data)
            return HALT if inform_flag("monit", reply) < 0 else PROCEED


@cython.final
cdef class NativeWatch(Watch):
    cdef object routine  # keeps the code alive
    cdef Monit function
    cdef double[::1] point
    cdef cnp.ndarray iuser, ruser
    cdef void* cpuser

    def __init__(self, Py_ssize_t size, routine, iuser, ruser, uintptr_t cpuser):
        self.size, self.point, self.routine = size, np.empty(size), routine
        self.function, self.native = <Monit><uintptr_t>routine.address, not routine.needs_gil
        self.iuser, self.ruser, self.cpuser = iuser, ruser, <void*>cpuser

    cdef int tell_user(self, const double* point) except -1 nogil:
        cdef int32_t size = <int32_t>self.size, inform = 0
        cdef Guard guard
        memcpy(&self.point[0], point, size * sizeof(double))
        arm(&guard)
        self.function(
            &size, &self.point[0], &inform, self.rinfo, self.stats,
            cnp.PyArray_DATA(self.iuser), cnp.PyArray_DATA(self.ruser), &self.cpuser,
        )
        disarm(&guard)
        return HALT if inform < 0 else PROCEED
