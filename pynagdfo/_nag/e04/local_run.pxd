from pynagdfo._local.loop cimport Loop

cpdef enum:
    MEASURES = 100  # the length of RINFO and of STATS


cdef class StepMonitor


cdef class LocalRun(Loop):
    cdef readonly bint busy  # a call is working on it at this moment
    cdef readonly Py_ssize_t residuals  # 0 unless the objective is a sum of squares
    cdef StepMonitor monitor

    cdef void measure(self, double* rinfo, double* stats) noexcept nogil


cdef class StepMonitor:
    cdef readonly bint native  # never calls Python

    cdef int report(self, LocalRun run) except -1 nogil  # returns a Reply
