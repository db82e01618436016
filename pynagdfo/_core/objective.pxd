cdef enum Reply:
    PROCEED = 0
    HALT = 1  # the user asks to stop
    RESCUE = 2  # the user has no value, and asks for another point; an output is NaN


cdef class Objective:
    cdef readonly bint native  # never calls Python, so a solve may release the GIL
    # The outputs of one evaluation. If it is 0, the first call of `announce` must set it.
    cdef readonly Py_ssize_t width

    # The next `count` calls of `evaluate` will be for these rows, in order, unless one halts.
    cdef int announce(self, const double* points, Py_ssize_t count) except -1 nogil

    # Returns a Reply. After HALT the call counts, but the outputs mean nothing.
    cdef int evaluate(self, const double* point, double* outputs) except -1 nogil
