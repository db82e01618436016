cdef enum Reply:
    PROCEED = 0
    HALT = 1  # the user asks to stop
    RESCUE = 2  # the user has no value, and asks for another point; `value` is NaN


cdef class Objective:
    cdef readonly bint native  # never calls Python, so a solve may release the GIL

    # The next `count` calls of `evaluate` will be for these rows, in order, unless one halts.
    cdef int announce(self, const double* points, Py_ssize_t count) except -1 nogil

    # Returns a Reply. After HALT the call counts, but `value` means nothing.
    cdef int evaluate(self, const double* point, double* value) except -1 nogil
