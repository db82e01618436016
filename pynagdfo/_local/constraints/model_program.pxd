cimport cython

from pynagdfo._local.constraints.penalty cimport PenaltyProgram
from pynagdfo._local.constraints.responses cimport ResponseModel


@cython.final
cdef class ModelProgram(PenaltyProgram):
    cdef ResponseModel model
    cdef double norm  # of the function that is minimized
    cdef double origin  # its value at the centre
    cdef double[::1] central  # the responses there
    cdef double[::1] tilt, weights

    cdef double objective(self) noexcept nogil  # of the model's `responses`
    cdef int add_squares(self, double factor) except -1 nogil
    cdef void add_breaches(self) noexcept nogil
