cimport cython

from pynagdfo._local.steps.ball cimport BallProblem
from pynagdfo._local.steps.curved cimport OutputStep


@cython.final
cdef class SquaresStep(OutputStep):
    cdef BallProblem ball
    cdef double[::1] slope, tilt, candidate

    cdef double promise(self, double reach) except? -1 nogil

    cdef int approximate(self, bint afresh, double weight) except -1 nogil
    cdef void describe_centre(self, const double* hessian) noexcept nogil
    cdef double value_at(self, const double* z, double weight) noexcept nogil
