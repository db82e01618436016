from pynagdfo._local.model.base cimport Model


cdef class Step:
    cdef Py_ssize_t n
    cdef Model model
    cdef double[::1] trial  # the answer: within the bounds, and exactly on those that it meets
    cdef double length  # of the step to it, in the metric
    cdef double predicted  # the model's decrease there

    cdef int solve(self, double radius) except -1 nogil  # needs an updated model
    # The same with a multiple of `tilt` added to the gradient. `predicted` leaves that out.
    cdef int solve_tilted(self, double radius, double factor, const double* tilt) except -1 nogil
    # After a step that ended inside the region: about the least that the model rises over a
    # distance from there, be it by curvature or by leaving a bound. 0 if that is not known.
    cdef double rise(self, double distance) noexcept nogil
