cimport cython

from pynagdfo._local.model.quadratic cimport Model


@cython.final
cdef class TrustRegion:
    cdef Py_ssize_t n
    cdef Model model
    cdef double[::1] trial  # the answer: within the bounds, and exactly on those that it meets
    cdef double length  # of the step to it, in the metric
    cdef double predicted  # the model's decrease there

    cdef double[::1] step, gradient, direction, ascent, bent, stretched
    cdef double[::1] side  # -1 or 1 for a variable that is fixed on its lower or upper bound
    cdef double* preconditioner  # the inverse of the metric's block of free variables
    cdef double least_curvature  # along the directions that were followed

    cdef int solve(self, double radius) except -1 nogil
    # The same with a multiple of `tilt` added to the gradient. `predicted` leaves that out.
    cdef int solve_tilted(self, double radius, double factor, const double* tilt) except -1 nogil
    # After a step that ended inside the region: about the least that the model rises over a
    # distance from there, be it by curvature or by leaving a bound.
    cdef double rise(self, double distance) noexcept nogil

    cdef int descend(self, double radius) except -1 nogil
    cdef double room(self, double limit, Py_ssize_t* blocking) noexcept nogil
    cdef void fix(self, Py_ssize_t i, double side) noexcept nogil
    cdef int refix(self) except -1 nogil
