cimport cython

from pynagdfo._local.constraints.responses cimport ResponseModel


# All vectors are offsets from the model's centre, in its sizes.
@cython.final
cdef class Frame:
    cdef ResponseModel model
    cdef Py_ssize_t n
    cdef double[:, ::1] offsets  # after `spread`, row i is axis i or what stands in for it
    cdef double[:, ::1] basis  # orthonormal rows, of which
    cdef Py_ssize_t rank  # this many are in use
    cdef double[::1] direction, point, other

    # n independent offsets of about these signed lengths, each of which leads to an allowed point.
    cdef int spread(self, const double* lengths) except -1 nogil
    # Replaces z by the allowed offset nearest to it or, if that is much shorter, to -z. Returns the
    # share of its length that is left.
    cdef double fit_in(self, double* z) noexcept nogil
    cdef double confine(self, double* z) noexcept nogil  # the same without turning round
    # Adds a vector to the basis, unless less than that share of it is new. It is overwritten.
    cdef bint adjoin(self, double* vector, double least) noexcept nogil
    cdef bint adjoin_axis(self, Py_ssize_t i, double least) noexcept nogil
