cimport cython

from pynagdfo._core.random cimport Generator
from pynagdfo._global.evaluations cimport Evaluations
from pynagdfo._global.refine.line_search cimport LineSearch


@cython.final
cdef class InitializationList:
    cdef double[:, ::1] entries  # a row for each free variable, ascending
    cdef int[::1] counts  # 0 until the row is made
    cdef int[::1] start  # the initial point's entry

    cdef Evaluations problem
    cdef int method
    cdef LineSearch line
    cdef double[::1] point
    cdef double[:, ::1] samples  # the points of a random list
    cdef int[:, ::1] places  # the entry that each of their coordinates has become

    # Does the evaluations that the list needs, and returns the initial point, only requested.
    cdef int complete(self) except -1 nogil

    cdef int draw(self, Generator generator, int max_size) except -1
    cdef int start_at_best_sample(self) except -1 nogil
    cdef int search_lines(self) except -1 nogil
    cdef int keep_extrema(self, int i) noexcept nogil
