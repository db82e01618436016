from pynagdfo._local.model.outputs cimport OutputModel
from pynagdfo._local.steps.step cimport Step


cdef class OutputStep(Step):
    cdef OutputModel outputs  # the model
    cdef double caution  # the weight of the model's doubt beside the merit; the search sets it
    cdef double[::1] offset  # of the trial

    # What an error in the slopes at the centre would cost, for the survey.
    cdef double[:, ::1] hessian  # half of the merit's, without any negative curvature
    cdef double exposure  # the variance of half its gradient, over the model's covariance
    cdef double[::1] held  # nonzero for a variable that is pressed against its bound

    cdef void settle(self) noexcept nogil  # the trial and its length, from the offset
    cdef void shorten(self, double share) noexcept nogil
