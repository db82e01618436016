cimport cython

from pynagdfo._global.evaluations cimport Evaluations


cdef struct Average:  # of the latest observations
    double mean
    int count


@cython.final
cdef class Scanner:
    cdef Average dips  # interior minima on a line
    cdef Average separability  # 1 where F was the sum of its changes along two coordinates

    cdef Evaluations problem
    cdef const double[::1] middle, half_width  # of the region
    cdef Py_ssize_t turns
    cdef unsigned char[::1] busy  # the coordinates whose lines are being searched
    cdef double[::1] roots, ease

    # For each coordinate, a sample of the line through a base point.
    cdef int[::1] bases, sizes
    cdef double[:, ::1] abscissae  # ascending
    cdef double[:, ::1] rises  # above the base point's value

    cdef int scan(self) except -1 nogil  # adds to the sample of the next coordinate

    cdef int search_line(self, int i) except -1 nogil
    cdef int seed(self, int i) except -1 nogil
    cdef int probe_separability(self, int i) except -1 nogil
    cdef bint carry_over(self, int i) except -1 nogil
    cdef bint is_unchanged(self, double rise, double expected) noexcept nogil
    cdef bint extend(self, int i) except -1 nogil
    cdef double best_vertex(self, int i, double goal) noexcept nogil
    cdef bint insert(self, int i, int point) noexcept nogil
