"""The monitor as the search sees it."""

from pynagdfo._core.objective cimport PROCEED


cdef class Monitor:
    """Base class. Each interface adapts its own kind of callback to it."""

    cdef int report(self, const Progress* progress) except -1 nogil:
        return PROCEED
