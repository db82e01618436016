"""OBJFUN and MONIT of E05JBF, written in Python or compiled."""

cimport cython
cimport numpy as cnp
from libc.math cimport NAN
from libc.stdint cimport INT32_MAX, int32_t, uintptr_t
from libc.string cimport memcpy

from pynagdfo._checks.guard cimport Guard, arm, disarm
from pynagdfo._core.objective cimport HALT, PROCEED, Objective
from pynagdfo._global.monitor cimport Monitor, Progress
from pynagdfo._nag.replies cimport fresh_vector, read_reply

import numpy as np

from pynagdfo._checks.scalars import inform_flag

cnp.import_array()

ctypedef void (*Objfun)(
    int32_t* n, double* x, double* f, int32_t* nstate, void* iuser, void* ruser, int32_t* inform
) noexcept nogil
ctypedef void (*Monit)(
    int32_t* n, int32_t* ncall, const double* xbest, int32_t* icount, int32_t* ninit,
    const double* list, int32_t* numpts, int32_t* initpt, int32_t* nbaskt, const double* xbaskt,
    const double* boxl, const double* boxu, int32_t* nstate, void* iuser, void* ruser,
    int32_t* inform,
) noexcept nogil


cdef inline int next_stage(bint* called, bint last) noexcept nogil:
    """NSTATE for MONIT: 1 first, -1 last, 0 both, 2 neither."""
    cdef bint first = not called[0]
    called[0] = True
    if last:
        return 0 if first else -1
    return 1 if first else 2


cdef inline int32_t narrow(Py_ssize_t count) noexcept nogil:
    return <int32_t>min(count, INT32_MAX)


@cython.final
cdef class PythonObjfun(Objective):
    cdef Py_ssize_t size
    cdef bint called
    cdef object function, iuser, ruser

    def __init__(self, Py_ssize_t size, function, iuser, ruser):
        self.size, self.function, self.iuser, self.ruser = size, function, iuser, ruser

    cdef int evaluate(self, const double* point, double* value) except -1 nogil:
        cdef int nstate = not self.called
        self.called = True
        with gil:
            reply = self.function(
                self.size, fresh_vector(point, self.size), 0.0, nstate, self.iuser, self.ruser, 0
            )
            return HALT if read_reply(reply, value) < 0 else PROCEED


@cython.final
cdef class NativeObjfun(Objective):
    cdef bint called
    cdef double[::1] point
    cdef Objfun function
    cdef object routine  # keeps the code alive
    cdef cnp.ndarray iuser, ruser

    def __init__(self, Py_ssize_t size, routine, cnp.ndarray iuser, cnp.ndarray ruser):
        self.point, self.routine, self.iuser, self.ruser = np.empty(size), routine, iuser, ruser
        self.function = <Objfun><uintptr_t>routine.address
        self.native = not routine.needs_gil

    cdef int evaluate(self, const double* point, double* value) except -1 nogil:
        cdef Guard guard
        cdef int32_t size = <int32_t>self.point.shape[0], nstate = not self.called, inform = 0
        self.called = True
        memcpy(&self.point[0], point, size * sizeof(double))
        value[0] = NAN
        arm(&guard)
        self.function(
            &size, &self.point[0], value, &nstate,
            cnp.PyArray_DATA(self.iuser), cnp.PyArray_DATA(self.ruser), &inform,
        )
        disarm(&guard)
        return HALT if inform < 0 else PROCEED


@cython.final
cdef class PythonMonit(Monitor):
    cdef Py_ssize_t size
    cdef bint called
    cdef object function, iuser, ruser

    def __init__(self, Py_ssize_t size, function, iuser, ruser):
        self.size, self.function, self.iuser, self.ruser = size, function, iuser, ruser

    cdef object columns(self, const double* values, Py_ssize_t count):
        return fresh_vector(values, self.size * count).reshape(count, self.size).T

    cdef object call(self, const Progress* progress):
        cdef Py_ssize_t i, size = self.size
        return self.function(
            size,
            progress.calls,
            fresh_vector(progress.best_point, size),
            np.array([progress.counters[i] for i in range(6)]),
            progress.list_size,
            self.columns(progress.list_values, progress.list_size),
            np.array([progress.list_counts[i] for i in range(size)]),
            np.array([progress.list_start[i] + 1 for i in range(size)]),
            progress.basket_size,
            self.columns(progress.basket, progress.basket_size),
            fresh_vector(progress.box_lower, size),
            fresh_vector(progress.box_upper, size),
            next_stage(&self.called, progress.last),
            self.iuser,
            self.ruser,
            0,
        )

    cdef int report(self, const Progress* progress) except -1 nogil:
        with gil:
            return HALT if inform_flag("monit", self.call(progress)) < 0 else PROCEED


@cython.final
cdef class NativeMonit(Monitor):
    cdef bint called
    cdef int32_t[::1] numpts, initpt
    cdef Monit function
    cdef object routine  # keeps the code alive
    cdef cnp.ndarray iuser, ruser

    def __init__(self, Py_ssize_t size, routine, cnp.ndarray iuser, cnp.ndarray ruser):
        self.numpts, self.initpt = np.empty((2, size), np.int32)
        self.routine, self.iuser, self.ruser = routine, iuser, ruser
        self.function = <Monit><uintptr_t>routine.address
        self.native = not routine.needs_gil

    cdef int report(self, const Progress* progress) except -1 nogil:
        cdef Guard guard
        cdef int32_t i, size = <int32_t>self.numpts.shape[0], inform = 0
        cdef int32_t ncall = narrow(progress.calls), ninit = narrow(progress.list_size)
        cdef int32_t nbaskt = narrow(progress.basket_size)
        cdef int32_t nstate = next_stage(&self.called, progress.last)
        cdef int32_t icount[6]
        for i in range(6):
            icount[i] = narrow(progress.counters[i])
        for i in range(size):
            self.numpts[i], self.initpt[i] = progress.list_counts[i], progress.list_start[i] + 1
        arm(&guard)
        self.function(
            &size, &ncall, progress.best_point, icount, &ninit, progress.list_values,
            &self.numpts[0], &self.initpt[0], &nbaskt, progress.basket, progress.box_lower,
            progress.box_upper, &nstate,
            cnp.PyArray_DATA(self.iuser), cnp.PyArray_DATA(self.ruser), &inform,
        )
        disarm(&guard)
        return HALT if inform < 0 else PROCEED
