"""One local solve as the NAG-style routines see it: in a handle, with RINFO, STATS and MONIT."""

cimport cython
from libc.string cimport memset

from pynagdfo._core.objective cimport PROCEED, Objective
from pynagdfo._local.driver cimport Solver
from pynagdfo._local.loop cimport Loop

import numpy as np

from pynagdfo._nag.e04.handle import already_solving


cdef class LocalRun(Loop):
    def __init__(self, Solver solver not None, Py_ssize_t size, dict options, log, residuals=0):
        self.residuals = residuals
        limit, frequency = options["Time Limit"], options["DFO Monitor Frequency"]
        Loop.__init__(self, solver, size, limit, frequency, log, options["Stats Time"] == "CPU")

    def claim(self, handle):
        """Enter the handle. No bytecode runs between test and store, so one thread wins."""
        if handle.solve is not None:
            raise already_solving()
        self.busy = True
        handle.solve = self

    def drive(self, Objective objective not None, StepMonitor monitor, bint whole_batches):
        """Run to the end. With `whole_batches`, announce each batch and evaluate all of it."""
        cdef bint native = objective.native and (monitor is None or monitor.native)
        self.monitor = monitor
        self.finish(objective, native, whole_batches)

    @property
    def best_outputs(self):
        """The residuals at the best point, or a vector of the one value."""
        return self.solver.best_outputs if self.residuals else np.array([self.best_value])

    def measures(self):
        """RINFO and STATS."""
        both = np.empty((2, MEASURES))
        cdef double[:, ::1] view = both
        self.measure(&view[0, 0], &view[1, 0])
        return both[0], both[1]

    @cython.final
    cdef void measure(self, double* rinfo, double* stats) noexcept nogil:
        memset(rinfo, 0, MEASURES * sizeof(double))
        memset(stats, 0, MEASURES * sizeof(double))
        rinfo[0] = self.reported_value()
        rinfo[1] = self.solver.rho
        rinfo[2] = self.solver.delta
        rinfo[3] = self.solver.points
        stats[0] = self.solver.calls + self.unanswered
        stats[1] = self.clock() - self.clock_start
        stats[2] = self.objective_time
        stats[3] = self.solver.steps

    cdef int report(self) except -1 nogil:
        if self.monitor is None:
            return Loop.report(self)
        return self.monitor.report(self)


cdef class StepMonitor:
    """Base class of what is called at a monitoring step."""

    cdef int report(self, LocalRun run) except -1 nogil:
        return PROCEED
