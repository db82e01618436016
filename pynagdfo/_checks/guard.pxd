from cpython.object cimport PyObject


cdef struct Guard:
    PyObject* error
    void* outer  # the guard of an enclosing call on this thread


# These stand before and after each call of a compiled callback. `disarm` raises its exception.
cdef void arm(Guard* guard) noexcept nogil
cdef int disarm(Guard* guard) except -1 nogil
