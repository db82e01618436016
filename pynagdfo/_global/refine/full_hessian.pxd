cimport cython

from pynagdfo._global.evaluations cimport Evaluations
from pynagdfo._global.refine.secant_model cimport SecantModel


@cython.final
cdef class FullHessian:
    cdef int unresolved  # directions whose curvature the last differences could not tell from 0
    cdef bint overshot  # F rose far more along some direction than B had foretold

    cdef Evaluations problem
    cdef int n
    cdef int[:, ::1] crosses  # the points that step along two axes at once
    cdef double[:, ::1] bends, vectors  # second differences over the rise, and their eigenvectors
    cdef double[::1] slopes, column

    # Replaces the model's g and B by differences over which B adds about `rise`.
    cdef int measure(self, SecantModel model, double rise) except -1 nogil

    cdef void take_differences(self, SecantModel model, double rise) noexcept nogil
    cdef void rebuild(self, SecantModel model, double rise, double floor) noexcept nogil
