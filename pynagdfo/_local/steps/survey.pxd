cimport cython

from pynagdfo._local.evaluations cimport Evaluations
from pynagdfo._local.model.outputs cimport OutputModel
from pynagdfo._local.steps.curved cimport OutputStep


@cython.final
cdef class Survey:
    cdef OutputModel model
    cdef Py_ssize_t n, asked  # directions since `look`
    cdef double[:, ::1] covariance, factor, whitened
    cdef double[::1] direction, pull, point

    cdef void look(self) noexcept nogil  # at the model's covariance, wherever it was linearized
    # After that and a step: the gain that the errors in the slopes may hide.
    cdef double hidden_gain(self, OutputStep step, double reach) except -1 nogil
    # After both: asks for a point at that distance from the offset.
    cdef void ask(self, Evaluations run, const double* z, double distance) noexcept nogil

    cdef void find_direction(self) noexcept nogil
    cdef double place(self, const double* z, double distance) noexcept nogil
