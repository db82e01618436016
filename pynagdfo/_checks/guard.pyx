"""Raises the exception of a compiled callback, which would otherwise pass for a value.

Numba, ctypes, cffi and Cython cannot raise through a C signature. They hand the exception to
`sys.unraisablehook`, and return zero or garbage.
"""

cimport cython
from cpython.object cimport PyObject
from cpython.ref cimport Py_DECREF, Py_INCREF

import sys


cdef extern from "Python.h" nogil:
    ctypedef struct Py_tss_t
    Py_tss_t* PyThread_tss_alloc()
    int PyThread_tss_create(Py_tss_t* key)
    void* PyThread_tss_get(Py_tss_t* key)
    int PyThread_tss_set(Py_tss_t* key, void* value)


cdef Py_tss_t* INNERMOST = PyThread_tss_alloc()  # each thread's guard, while it is in a callback
if INNERMOST == NULL or PyThread_tss_create(INNERMOST):
    raise MemoryError


cdef void arm(Guard* guard) noexcept nogil:
    guard.error, guard.outer = NULL, PyThread_tss_get(INNERMOST)
    PyThread_tss_set(INNERMOST, guard)


cdef int disarm(Guard* guard) except -1 nogil:
    PyThread_tss_set(INNERMOST, guard.outer)
    if guard.error == NULL:
        return 0
    with gil:
        error = <object>guard.error
        Py_DECREF(error)
        raise error


cdef bint is_of_a_callback(report) except -1:
    """Rather than of a destructor that happened to run. Numba and Cython give only a name."""
    if isinstance(report.object, str):
        return not report.object.endswith("__dealloc__")
    return any([f"{maker} callback" in (report.err_msg or "") for maker in ("ctypes", "cffi")])


@cython.final
cdef class Hook:
    """Passes on to the hook before it whatever does not come from a guarded call."""

    cdef object previous
    cdef Py_ssize_t listeners

    def __call__(self, report):
        cdef Guard* guard = <Guard*>PyThread_tss_get(INNERMOST)
        error = report.exc_value
        if guard == NULL or error is None or not is_of_a_callback(report):
            self.previous(report)
        elif guard.error == NULL:
            Py_INCREF(error)
            guard.error = <PyObject*>error


@cython.final
@cython.no_gc_clear
cdef class Listener:
    """Guards work while one of these exists."""

    cdef Hook hook

    def __cinit__(self):
        present = sys.unraisablehook
        self.hook = present if isinstance(present, Hook) else Hook()
        self.hook.listeners += 1
        if self.hook is not present:
            self.hook.previous, sys.unraisablehook = present, self.hook

    def __del__(self):
        self.hook.listeners -= 1
        if not self.hook.listeners and getattr(sys, "unraisablehook", None) is self.hook:
            sys.unraisablehook = self.hook.previous
