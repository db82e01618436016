"""The monitor through which `mcs` counts sweeps and reports them."""

cimport cython
from cpython.pyport cimport PY_SSIZE_T_MAX

from pynagdfo._core.objective cimport HALT, PROCEED
from pynagdfo._global.monitor cimport Monitor, Progress

import numpy as np


@cython.final
cdef class SweepWatch(Monitor):
    """Calls `callback(point, value, sweeps, calls)` after each sweep.

    A true result stops the search, and so does sweep number `max_sweeps`.
    """

    cdef readonly Py_ssize_t sweeps  # those that are complete
    cdef readonly bint halted
    cdef Py_ssize_t size, max_sweeps
    cdef object callback

    def __init__(self, Py_ssize_t size, callback, max_sweeps):
        self.size, self.callback, self.native = size, callback, True
        self.max_sweeps = PY_SSIZE_T_MAX if max_sweeps is None else max_sweeps

    cdef int report(self, const Progress* progress) except -1 nogil:
        cdef Py_ssize_t complete = progress.counters[3] - (not progress.last)
        if complete > self.sweeps and not self.halted:
            self.sweeps = complete
            if self.callback is not None:
                with gil:
                    point = np.array([progress.best_point[i] for i in range(self.size)])
                    stop = self.callback(point, progress.best_value, complete, progress.calls)
                    self.halted = stop
            self.halted |= complete >= self.max_sweeps
        return HALT if self.halted else PROCEED
