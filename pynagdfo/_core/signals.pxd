# Lets Ctrl-C through while compiled code runs, with or without the GIL.

from cpython.exc cimport PyErr_CheckSignals
from cpython.time cimport perf_counter


cdef inline int poll_signals(double* next_poll) except -1 nogil:
    # Costs one clock reading; takes the GIL ten times a second at most. `next_poll` starts at 0.
    cdef double now = perf_counter()
    if now >= next_poll[0]:
        next_poll[0] = now + 0.1
        with gil:
            PyErr_CheckSignals()
    return 0
