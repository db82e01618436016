cimport cython

from pynagdfo._local.evaluations cimport Evaluations
from pynagdfo._local.squares.squares_search cimport SquaresSearch


@cython.final
cdef class NoisySquaresSearch(SquaresSearch):
    cdef double milestone  # the merit at the last gain
    cdef bint replicating  # the present batch begins with the centre
    cdef Py_ssize_t last_replicate  # the calls made by then,
    cdef double replicated_value  # and the centre's value

    cdef bint has_fallen(self) noexcept nogil
    cdef void hear_replicate(self, Evaluations run) noexcept nogil
