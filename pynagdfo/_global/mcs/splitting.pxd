cimport cython

from pynagdfo._global.mcs.boxes cimport Box, Partition, Side
from pynagdfo._global.evaluations cimport Evaluations
from pynagdfo._global.mcs.lists cimport InitializationList
from pynagdfo._global.scalars cimport Parabola


cdef struct Choice:  # what to do with a box
    int coordinate  # along which to split it; NONE to promote it
    double cut
    int patience  # the level up to which it will not be split by rank


@cython.final
cdef class Splitter:
    cdef int list_splits
    cdef bint reached_max_level  # by a split or a promotion, not for want of precision

    cdef Evaluations problem
    cdef InitializationList lists
    cdef Partition partition
    cdef Side[::1] whole  # the sides of the root box
    cdef int[::1] ranking  # the coordinates, the most variable first
    cdef double[::1] variability
    cdef int[::1] list_points  # of the latest split by the list

    # The box under consideration.
    cdef int box
    cdef int own_coordinate  # along which its parent was split
    cdef Side own_side
    cdef const int* inherited  # its parent's row of Partition.latest

    cdef int initialize(self, int point) except -1 nogil  # makes the first boxes
    cdef int consider(self, int box) except -1 nogil  # splits or promotes it
    cdef int foresee(self, int box) except -1 nogil  # only requests the points for that
    cdef void corners(self, int box, double* lower, double* upper) noexcept nogil

    cdef int rate_coordinate(self, int i) noexcept nogil
    cdef int continuation(self, int i, int entry, int first_child) noexcept nogil
    cdef double list_value(self, int entry) noexcept nogil
    cdef Parabola parabola_at(self, int i, int middle, double* lower, double* upper) noexcept nogil
    cdef Choice choose(self, int box) noexcept nogil
    cdef void look_at(self, int box) noexcept nogil
    cdef const Side* side(self, int i) noexcept nogil
    cdef int promote(self, int box, int level) except -1 nogil
    cdef int split(self, int i, double cut) except -1 nogil
    cdef bint children_tile(self, int i, int first_child) noexcept nogil
    cdef int split_by_list(self, int i) except -1 nogil
    cdef int split_at(self, int i, double cut) except -1 nogil
    cdef int open_node(self, int i, int children) except -1 nogil
    cdef void add_list_child(
        self, int i, int entry, int towards, double opposite, int level
    ) noexcept nogil
    cdef void add_child(
        self, int point, int near, int far, double opposite, int level
    ) noexcept nogil
