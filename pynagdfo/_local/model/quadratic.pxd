cimport cython

from pynagdfo._local.model.base cimport Model


@cython.final
cdef class Quadratic(Model):
    # The Hessian about the centre, in the units of `gradient`, is `hessian` plus, unless
    # `explicit`, the sum of curvatures[k] duals[k] duals[k]'.
    cdef double[::1] curvatures
    cdef double[:, ::1] hessian
    cdef bint explicit
    cdef double[::1] expansion  # the offset of the point about which `gradient` holds

    # The quadratic about the base that each fit changes least, and its two terms at each point.
    cdef double[::1] prior_gradient, prior_slopes, prior_bends
    cdef double[:, ::1] prior_hessian
    cdef double base_value
    cdef bint logarithmic  # the fit is to base_value log(value / base_value)
    cdef double prior_scale  # the last fit's factor on its Hessian

    cdef double[::1] weights  # of the kernel functions in that change
    cdef double misfit  # the mean square of that change, in the norm of the kernel
    cdef double amplitude  # the learnt factor in `value_unit`, when regressing

    cdef double height(self, double value) noexcept nogil
    cdef void release(self, Py_ssize_t k) noexcept nogil
    cdef int make_explicit(self) except -1 nogil
    cdef int renew(self, double radius) except -1 nogil
    cdef bint prefers_other_values(self) noexcept nogil
    cdef void switch_values(self) noexcept nogil
    cdef void forget(self) noexcept nogil
    cdef double fit(self) noexcept nogil
    cdef double fitted_at_probe(self) noexcept nogil
    cdef double prior_bend(self, const double* offset) noexcept nogil
    cdef int expand(self, double prior_scale) except -1 nogil
