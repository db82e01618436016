from pynagdfo._local.constraints.model_program cimport ModelProgram
from pynagdfo._local.constraints.responses cimport ResponseModel
from pynagdfo._local.steps.curved cimport OutputStep


cdef class ConstrainedStep(OutputStep):
    cdef ResponseModel responses  # the model
    cdef ModelProgram program
    cdef bint steering  # this step may change the prices, and sets the multipliers
    cdef bint relaxing  # the centre has moved since the prices last fell
    cdef double remaining  # the share of the violation that the step is expected to leave
    cdef double urgency  # the highest price that is being paid, over the objective's slope
    cdef double[::1] linear_multipliers  # of the bounds, and then of the rows

    cdef int widen(self) except -1
    cdef void choose_norms(self, double reach) noexcept nogil
    cdef void pose_constraints(self) noexcept nogil
    cdef void pose_region(self) noexcept nogil
    cdef void keep_multipliers(self) noexcept nogil
    cdef void describe(self) noexcept nogil
