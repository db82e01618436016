cimport cython

from pynagdfo._global.evaluations cimport Evaluations
from pynagdfo._global.scalars cimport Parabola

cdef enum:
    MAX_SAMPLE = 48
    AXIS_SAMPLE = 6  # entries for a search along a coordinate


@cython.final
cdef class LineSearch:
    # The sample of F(x + t p), in ascending order of t.
    cdef int size
    cdef int best  # its best entry; t = 0 on a tie
    cdef double[::1] steps, values
    cdef int[::1] points

    cdef Evaluations problem
    cdef double[::1] origin, direction, trial
    cdef double first, last  # the steps at which the line leaves the box
    cdef double scale  # a step that changes some coordinate by its own size

    cdef void start(self, int point, const double* direction) noexcept nogil
    cdef void start_along(self, int point, int coordinate) noexcept nogil
    # Adds a step to the sample. False if that gives no new point.
    cdef bint add(self, double step) except -1 nogil
    # Samples until the best `wanted` minimizers are located, or there are about `limit` entries.
    cdef int search(self, int wanted, int limit) except -1 nogil
    cdef bint is_dip(self, int k) noexcept nogil

    cdef int request(self, double step) except -1 nogil
    cdef bint is_sorted(self) noexcept nogil
    cdef int probe_scale(self) except -1 nogil
    cdef bint explore(self, bint downhill_only, bint wide) except -1 nogil
    cdef bint is_open(self, int end, int neighbour, bint downhill_only) noexcept nogil
    cdef bint cut_widest_gap(self) except -1 nogil
    cdef bint move_to_vertex(self, bint downhill_only, bint wide) except -1 nogil
    cdef bint refine(self, int wanted) except -1 nogil
    cdef int separate(self, int count) except -1 nogil
    cdef int rank_dips(self, int* dips) noexcept nogil
    cdef Parabola fit(self, int middle) noexcept nogil
    cdef double predict(self, int middle) noexcept nogil
    cdef bint is_near_sample(self, double step, int middle) noexcept nogil
    cdef bint falls_to_bound(self) noexcept nogil
    cdef bint is_convex(self) noexcept nogil
