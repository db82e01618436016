"""The callbacks of e04jcf, and the loop that calls MONFUN whenever rho has been reduced."""

cimport cython
cimport numpy as cnp
from libc.math cimport NAN
from libc.stdint cimport INT32_MAX, int32_t, uintptr_t
from libc.string cimport memcpy

from pynagdfo._checks.guard cimport Guard, arm, disarm
from pynagdfo._core.objective cimport HALT, PROCEED
from pynagdfo._core.signals cimport poll_signals
from pynagdfo._local.driver cimport EVALUATE, FINISHED, STEPPED, Solver
from pynagdfo._nag.replies cimport fresh_vector, read_reply

import numpy as np

from pynagdfo._checks.scalars import inform_flag
from pynagdfo._local.settings import Status

cnp.import_array()

ctypedef void (*Objfun)(
    int32_t* n, double* x, double* f, void* iuser, void* ruser, int32_t* inform
) noexcept nogil
ctypedef void (*Monfun)(
    int32_t* n, int32_t* nf, double* x, double* f, double* rho, void* iuser, void* ruser,
    int32_t* inform,
) noexcept nogil

cdef int STOPPED_IN_OBJECTIVE = Status.STOPPED_IN_OBJECTIVE
cdef int STOPPED_IN_MONITOR = Status.STOPPED_IN_MONITOR
cdef double ROUNDING = 1 + 1e-9  # the solver may reach the same radius by other arithmetic


cdef class Callback:
    """OBJFUN or MONFUN. Both methods return a Reply."""

    cdef Py_ssize_t size
    cdef bint native  # never calls Python

    cdef int evaluate(self, const double* point, double* value) except -1 nogil:
        return PROCEED

    cdef int report(self, Solver solver, double rho) except -1 nogil:
        return PROCEED


@cython.final
cdef class PythonCallback(Callback):
    cdef object function
    cdef tuple last_arguments

    def __init__(self, Py_ssize_t size, function, *user_data):
        self.size, self.function, self.last_arguments = size, function, (*user_data, 0)

    cdef int evaluate(self, const double* point, double* value) except -1 nogil:
        with gil:
            x = fresh_vector(point, self.size)
            reply = self.function(self.size, x, 0.0, *self.last_arguments)
            return HALT if read_reply(reply, value) < 0 else PROCEED

    cdef int report(self, Solver solver, double rho) except -1 nogil:
        with gil:
            x = fresh_vector(solver.best_point(), self.size)
            reply = self.function(
                self.size, solver.calls, x, solver.incumbent_value, rho, *self.last_arguments
            )
            return HALT if inform_flag("monfun", reply) < 0 else PROCEED


@cython.final
cdef class NativeCallback(Callback):
    cdef object routine  # keeps the code alive
    cdef uintptr_t address
    cdef double[::1] point
    cdef cnp.ndarray iuser, ruser

    def __init__(self, Py_ssize_t size, routine, cnp.ndarray iuser, cnp.ndarray ruser):
        self.size, self.point, self.iuser, self.ruser = size, np.empty(size), iuser, ruser
        self.routine, self.address, self.native = routine, routine.address, not routine.needs_gil

    cdef double* copy(self, const double* point) noexcept nogil:
        return <double*>memcpy(&self.point[0], point, self.size * sizeof(double))

    cdef int evaluate(self, const double* point, double* value) except -1 nogil:
        cdef int32_t size = <int32_t>self.size, inform = 0
        cdef Guard guard
        value[0] = NAN
        arm(&guard)
        (<Objfun>self.address)(
            &size, self.copy(point), value,
            cnp.PyArray_DATA(self.iuser), cnp.PyArray_DATA(self.ruser), &inform,
        )
        disarm(&guard)
        return HALT if inform < 0 else PROCEED

    cdef int report(self, Solver solver, double rho) except -1 nogil:
        cdef int32_t size = <int32_t>self.size, inform = 0
        cdef int32_t calls = <int32_t>min(solver.calls, INT32_MAX)
        cdef double value = solver.incumbent_value
        cdef Guard guard
        arm(&guard)
        (<Monfun>self.address)(
            &size, &calls, self.copy(solver.best_point()), &value, &rho,
            cnp.PyArray_DATA(self.iuser), cnp.PyArray_DATA(self.ruser), &inform,
        )
        disarm(&guard)
        return HALT if inform < 0 else PROCEED


@cython.final
cdef class BobyqaRun:
    """One solve. The monitor hears of each of `radii` when rho has come down to it."""

    cdef Solver solver
    cdef Callback objective, monitor
    cdef double[::1] radii
    cdef Py_ssize_t reported
    cdef readonly Py_ssize_t calls  # one that stopped the solve counts too

    def __init__(self, Solver solver not None, Callback objective not None, monitor, radii):
        self.solver, self.objective, self.monitor = solver, objective, monitor
        self.radii = np.array([] if monitor is None else radii, float)

    def drive(self):
        if self.objective.native and (self.monitor is None or self.monitor.native):
            with nogil:
                self.loop()
        else:
            self.loop()

    def report_convergence(self):
        """The solver may confirm the last radius without having lowered rho to it."""
        if self.monitor is not None and self.monitor.native:
            with nogil:
                self.report_down_to(0)
        else:
            self.report_down_to(0)

    cdef int report_down_to(self, double rho) except -1 nogil:
        """The solver can pass several radii between two evaluations."""
        while self.reported < self.radii.shape[0] and rho <= ROUNDING * self.radii[self.reported]:
            self.reported += 1
            if self.monitor.report(self.solver, self.radii[self.reported - 1]) == HALT:
                self.reported = self.radii.shape[0]
                return HALT
        return PROCEED

    cdef int loop(self) except -1 nogil:
        cdef double value, next_poll = 0
        cdef int event = STEPPED
        while event != FINISHED:
            event = self.solver.advance()
            if self.report_down_to(self.solver.rho) == HALT:
                self.solver.stop(STOPPED_IN_MONITOR)
                return 0
            if event == EVALUATE:
                self.calls += 1
                if self.objective.evaluate(self.solver.request(0), &value) == HALT:
                    self.solver.stop(STOPPED_IN_OBJECTIVE)
                    return 0
                self.solver.tell(&value, 1)
            poll_signals(&next_poll)
        return 0
