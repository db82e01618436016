"""The loop round the local solver that calls an objective, keeps the clocks and reports steps."""

cimport cython
from cpython.pyport cimport PY_SSIZE_T_MAX
from cpython.time cimport perf_counter
from libc.math cimport INFINITY
from libc.string cimport memcpy
from libc.time cimport CLOCKS_PER_SEC
from libc.time cimport clock as processor_ticks

from pynagdfo._core.objective cimport HALT, PROCEED, RESCUE, Objective
from pynagdfo._core.signals cimport poll_signals
from pynagdfo._local.driver cimport EVALUATE, FINISHED, STEPPED, Solver

import numpy as np

from pynagdfo._local.settings import Status

cdef int FEASIBLE = Status.FEASIBLE
cdef int TIME_LIMIT = Status.TIME_LIMIT
cdef int STOPPED_IN_OBJECTIVE = Status.STOPPED_IN_OBJECTIVE
cdef int STOPPED_IN_MONITOR = Status.STOPPED_IN_MONITOR


cdef inline bint is_due(Py_ssize_t step, Py_ssize_t frequency) noexcept nogil:
    return frequency > 0 and step % frequency == 0


cdef class Loop:
    def __init__(
        self,
        Solver solver not None,
        Py_ssize_t size,
        double time_limit=INFINITY,
        Py_ssize_t monitor_frequency=1,
        log=None,
        bint cpu_clock=False,
    ):
        self.solver, self.size, self.log = solver, size, log
        self.log_frequency = 0 if log is None else log.frequency
        self.monitor_frequency, self.max_steps = monitor_frequency, PY_SSIZE_T_MAX
        self.time_limit, self.cpu_clock = time_limit, cpu_clock
        self.wall_start = perf_counter()
        self.clock_start = self.clock()

    def stop(self, int status):
        self.solver.stop(status)

    def run(self, Objective objective not None, callback=None, max_steps=None):
        """Run to the end, in whole batches.

        `callback(point, value, steps, calls)` hears of each monitoring step. A true result ends
        the solve as STOPPED_IN_MONITOR, and so does step number `max_steps`.
        """
        self.callback = callback
        if max_steps is not None:
            self.max_steps = max_steps
        self.finish(objective, objective.native, True)

    @property
    def status(self):
        return self.solver.status

    @property
    def calls(self):
        return self.solver.calls + self.unanswered

    @property
    def steps(self):
        return self.solver.steps

    @property
    def best_value(self):
        return self.reported_value()

    @property
    def best_point(self):
        point = np.empty(self.size)
        cdef double[::1] view = point
        memcpy(&view[0], self.solver.best_point(), self.size * sizeof(double))
        return point

    @cython.final
    cdef double clock(self) noexcept nogil:
        return <double>processor_ticks() / CLOCKS_PER_SEC if self.cpu_clock else perf_counter()

    @cython.final
    cdef int proceed(self) except -1 nogil:
        """Advance until the user is needed: STEPPED means a monitoring step."""
        cdef int event = self.solver.advance()
        cdef double now
        while event == STEPPED:
            if is_due(self.solver.steps, self.log_frequency):
                with gil:
                    self.log.step(
                        self.solver.steps,
                        self.solver.incumbent_value,
                        self.solver.rho,
                        self.solver.calls,
                        self.solver.slow,
                    )
            if is_due(self.solver.steps, self.monitor_frequency):
                return STEPPED
            if self.solver.steps >= self.max_steps:
                self.solver.stop(STOPPED_IN_MONITOR)
            event = self.solver.advance()
        if event == EVALUATE:
            self.clock_mark = self.clock()
            now = perf_counter() if self.cpu_clock else self.clock_mark
            if now - self.wall_start > self.time_limit and self.solver.calls > 0:
                self.solver.stop(TIME_LIMIT)
                return FINISHED
        return event

    @cython.final
    cdef void charge_objective(self) noexcept nogil:
        """Book the time since `proceed` asked for values."""
        self.objective_time += self.clock() - self.clock_mark

    @cython.final
    cdef double reported_value(self) noexcept nogil:
        return 0 if self.solver.status == FEASIBLE else self.solver.incumbent_value

    @cython.final
    cdef int evaluate(self, Objective objective, Py_ssize_t count) except -1 nogil:
        """Answer the first `count` requests. Values in hand are kept if a later call fails."""
        cdef Py_ssize_t done = 0
        cdef int reply = PROCEED
        try:
            self.in_callback = True
            if count > 1 or not objective.width:
                objective.announce(self.solver.request(0), count)
            if objective.width != self.solver.width or not objective.width:
                with gil:
                    self.solver.widen(objective.width or 1)
            while done < count and not self.unanswered:
                self.unanswered = 1
                reply = objective.evaluate(self.solver.request(done), self.solver.slot(done))
                if reply != HALT:
                    self.unanswered = 0
                    done += 1
            self.in_callback = False
        finally:
            self.charge_objective()
            if done:
                self.solver.tell(self.solver.slot(0), done)
        if reply == RESCUE:
            self.solver.request_rescue()
        return HALT if self.unanswered else PROCEED

    @cython.final
    cdef int loop(self, Objective objective, bint whole) except -1 nogil:
        cdef int event = self.proceed()
        while event != FINISHED:
            if event == EVALUATE:
                if self.evaluate(objective, self.solver.pending if whole else 1) == HALT:
                    self.solver.stop(STOPPED_IN_OBJECTIVE)
            else:
                self.in_callback = True
                if self.report() == HALT or self.solver.steps >= self.max_steps:
                    self.solver.stop(STOPPED_IN_MONITOR)
                self.in_callback = False
            poll_signals(&self.next_poll)
            event = self.proceed()
        return 0

    @cython.final
    cdef int finish(self, Objective objective, bint native, bint whole) except -1:
        try:
            if native:
                with nogil:
                    self.loop(objective, whole)
            else:
                self.loop(objective, whole)
        except MemoryError:
            if self.in_callback:
                raise
            self.solver.stop(Status.OUT_OF_MEMORY)
        return 0

    cdef int report(self) except -1 nogil:
        if self.callback is None:
            return PROCEED
        with gil:
            stop = self.callback(self.best_point, self.best_value, self.steps, self.calls)
            return HALT if stop else PROCEED
