cimport cython
from libc.stdint cimport uint64_t

from pynagdfo._global.evaluations cimport Evaluations


@cython.final
cdef class Evolution:
    cdef int best  # the best point of the latest run

    cdef Evaluations problem
    cdef const double[::1] middle, half_width  # of the region
    cdef uint64_t state  # of the pseudo-random sequence, which is the same in every search
    cdef bint running, from_best
    cdef int idle  # generations since the run last improved

    # A generation is mean +- radius * half_width * (z' shape), for `pairs` normal vectors z.
    cdef double population, radius
    cdef int pairs
    cdef double[::1] mean, path, trial
    cdef double[:, ::1] shape, normals, moves
    cdef int[::1] points, order

    cdef double[::1] weights  # of the better half by rank, with sum 1
    cdef double effective_size  # of that half
    cdef double[::1] drifts, stretches  # what each pair adds to the mean and to the shape

    # Evaluates one generation. False if that ends a run; the next call then starts another.
    cdef bint advance(self) except -1 nogil

    cdef void start(self) noexcept nogil
    cdef int breed(self) except -1 nogil
    cdef void rank(self) noexcept nogil
    cdef void move_mean(self) noexcept nogil
    cdef void adapt_shape(self) noexcept nogil
    cdef double normal(self) noexcept nogil
