cimport cython

from pynagdfo._core.random cimport Generator
from pynagdfo._global.evaluations cimport Evaluations
from pynagdfo._global.explore.surrogate cimport Surrogate


@cython.final
cdef class Evolution:
    cdef int best  # the best point of the latest run

    cdef Evaluations problem
    cdef const double[::1] middle, half_width  # of the region
    cdef Generator random  # the same sequence in every search
    cdef bint running, from_best
    cdef int idle  # generations since the run last improved

    # A generation is mean + radius * half_width * (z' shape), for 2 * `pairs` normal vectors z.
    cdef double population, radius
    cdef int pairs
    cdef double[::1] mean, path, trial
    cdef double[:, ::1] shape, normals  # the shape is upper triangular
    cdef double[:, ::1] stretch, product
    cdef int[::1] points, order
    cdef double[::1] weights  # of the better half by rank, with sum 1
    cdef double effective_size  # of that half

    cdef Surrogate surrogate  # None if there are too many variables
    cdef bint fitted
    cdef int[::1] recent  # a ring of the run's points
    cdef Py_ssize_t bred

    # Evaluates one generation. False if that ends a run; the next call then starts another.
    cdef bint advance(self) except -1 nogil

    cdef void start(self) noexcept nogil
    cdef void draw(self) noexcept nogil
    cdef int breed(self) except -1 nogil
    cdef void rank(self, const int* points, int count) noexcept nogil
    cdef void move(self, const double* z, double* x) noexcept nogil
    cdef void move_mean(self) noexcept nogil
    cdef bint fit_surrogate(self) except -1 nogil
    cdef int adapt_shape(self) except -1 nogil
    cdef void stretch_along(self, const double* z, double factor) noexcept nogil
