"""OBJFUN and MONIT of e04jdf and e04jdc, written in Python or compiled."""

cimport cython
cimport numpy as cnp
from libc.math cimport NAN
from libc.stdint cimport int32_t, uintptr_t
from libc.string cimport memcpy

from pynagdfo._checks.guard cimport Guard, arm, disarm
from pynagdfo._core.objective cimport HALT, PROCEED, RESCUE, Objective
from pynagdfo._nag.e04.local_run cimport MEASURES, LocalRun, StepMonitor
from pynagdfo._nag.replies cimport fresh_vector, read_reply

import numpy as np

from pynagdfo._checks.scalars import inform_flag

cnp.import_array()

ctypedef void (*Objfun)(
    int32_t* nvar, double* x, double* fx, int32_t* inform, void* iuser, void* ruser, void** cpuser
) noexcept nogil
ctypedef void (*Monit)(
    int32_t* nvar, double* x, int32_t* inform, double* rinfo, double* stats,
    void* iuser, void* ruser, void** cpuser,
) noexcept nogil


cdef inline int obey(int inform, double* value) noexcept nogil:
    """-1 asks for a rescue; anything lower stops."""
    if inform == -1:
        value[0] = NAN
        return RESCUE
    return HALT if inform < -1 else PROCEED


@cython.final
cdef class PythonObjfun(Objective):
    cdef Py_ssize_t size
    cdef object function
    cdef tuple user_data

    def __init__(self, Py_ssize_t size, function, *user_data):
        self.size, self.function, self.user_data = size, function, user_data

    cdef int evaluate(self, const double* point, double* value) except -1 nogil:
        with gil:
            x = fresh_vector(point, self.size)
            reply = self.function(self.size, x, 0.0, 0, *self.user_data)
            return obey(read_reply(reply, value), value)


@cython.final
cdef class PythonMonit(StepMonitor):
    cdef object function
    cdef tuple user_data

    def __init__(self, function, *user_data):
        self.function, self.user_data = function, user_data

    cdef int report(self, LocalRun run) except -1 nogil:
        with gil:
            reply = self.function(run.size, run.best_point, 0, *run.measures(), *self.user_data)
            return HALT if inform_flag("monit", reply) < 0 else PROCEED


@cython.final
cdef class Arguments:
    """What a compiled routine is called with, apart from the solver's results."""

    cdef object routine  # keeps the code alive
    cdef uintptr_t address
    cdef int32_t size
    cdef double[::1] point
    cdef cnp.ndarray iuser, ruser
    cdef void* cpuser

    def __init__(self, size, routine, cnp.ndarray iuser, cnp.ndarray ruser, uintptr_t cpuser):
        self.routine, self.address, self.point = routine, routine.address, np.empty(size)
        self.iuser, self.ruser, self.cpuser = iuser, ruser, <void*>cpuser

    cdef double* copy(self, const double* point) noexcept nogil:
        """Set NVAR and X afresh, in case the routine changes its inputs."""
        self.size = <int32_t>self.point.shape[0]
        return <double*>memcpy(&self.point[0], point, self.size * sizeof(double))


@cython.final
cdef class NativeObjfun(Objective):
    cdef Arguments given

    def __init__(self, size, routine, *user_data):
        self.given, self.native = Arguments(size, routine, *user_data), not routine.needs_gil

    cdef int evaluate(self, const double* point, double* value) except -1 nogil:
        cdef Guard guard
        cdef int32_t inform = 0
        value[0] = NAN
        arm(&guard)
        (<Objfun>self.given.address)(
            &self.given.size, self.given.copy(point), value, &inform,
            cnp.PyArray_DATA(self.given.iuser), cnp.PyArray_DATA(self.given.ruser),
            &self.given.cpuser,
        )
        disarm(&guard)
        return obey(inform, value)


@cython.final
cdef class NativeMonit(StepMonitor):
    cdef Arguments given

    def __init__(self, size, routine, *user_data):
        self.given, self.native = Arguments(size, routine, *user_data), not routine.needs_gil

    cdef int report(self, LocalRun run) except -1 nogil:
        cdef Guard guard
        cdef int32_t inform = 0
        cdef double rinfo[MEASURES]
        cdef double stats[MEASURES]
        run.measure(rinfo, stats)
        arm(&guard)
        (<Monit>self.given.address)(
            &self.given.size, self.given.copy(run.solver.best_point()), &inform, rinfo, stats,
            cnp.PyArray_DATA(self.given.iuser), cnp.PyArray_DATA(self.given.ruser),
            &self.given.cpuser,
        )
        disarm(&guard)
        return HALT if inform < 0 else PROCEED
