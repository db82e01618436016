cimport cython

from pynagdfo._local.arena cimport Arena
from pynagdfo._local.model.interpolation cimport InterpolationSet


cdef struct Fitting:
    # What differs between interpolating a smooth function and smoothing a noisy one.
    bint regress  # the points' values are uncertain, and so is the value at the centre
    double memory  # the share of the last model that the next one starts from
    double prior_freedom  # how readily its curvature is rescaled to fit the points; 0 for never
    double relative_error  # of a value, as a share of its height above the base
    double metric_damping  # see `Metric.adapt`
    double slope_share  # of gradient / radius, the curvature that the metric takes for flat
    Py_ssize_t metric_period  # new points between changes of the metric


cdef double median(Py_ssize_t count, double* values) noexcept nogil


@cython.final
cdef class Model:
    cdef Py_ssize_t n
    cdef Arena arena  # for the arrays of whatever works on the model
    cdef InterpolationSet set
    cdef Fitting fitting
    cdef double noise  # the standard deviation of the values
    cdef bint current  # nothing has changed since the last fit
    cdef bint sound  # the last fit gave finite numbers

    # The quadratic about the centre, in the set's unit of length and in `value_unit`. Its Hessian
    # is `hessian` plus, unless `explicit`, the sum of curvatures[k] duals[k] duals[k]'.
    cdef double[::1] centre, gradient, curvatures
    cdef double[:, ::1] hessian
    cdef double centre_value, value_unit
    cdef bint explicit
    cdef double[::1] expansion  # the offset of the point about which `gradient` holds

    # The quadratic about the base that each fit changes least, and its two terms at each point.
    cdef double[::1] prior_gradient, prior_slopes, prior_bends
    cdef double[:, ::1] prior_hessian
    cdef double base_value
    cdef double prior_scale  # the last fit's factor on its Hessian

    cdef double[::1] weights  # of the kernel functions in that change
    cdef double misfit  # the mean square of that change, in the norm of the kernel
    cdef double amplitude  # the learnt factor in `value_unit`, when regressing
    cdef Py_ssize_t base_age, metric_age  # new points since each was changed
    cdef double next_poll
    cdef double[::1] lower, upper, work, residuals, halves
    cdef double[:, ::1] table  # workspace, a row for each point

    cdef void bound(self, const double* lower, const double* upper) noexcept nogil
    cdef void disable(self, int mechanisms) noexcept nogil
    cdef void reset(self, const double* centre, double value, double radius) noexcept nogil
    # Replaces point k, or adds one if k is the set's size. Interpolation centres on the best point.
    cdef void put(self, Py_ssize_t k, const double* x, double value) noexcept nogil
    cdef int extend(self, const double* x, double value) except -1 nogil  # if finite, and it fits
    cdef void drop(self, Py_ssize_t k) noexcept nogil
    cdef void move_centre(self, const double* x, double value) noexcept nogil
    cdef void shift_gradient(self) noexcept nogil
    cdef void forget_slope(self, Py_ssize_t i) noexcept nogil
    cdef int update(self, double radius) except -1 nogil
    cdef int poll(self) except -1 nogil  # lets Ctrl-C through, if the model is large

    # Between `update` and the next change:
    cdef void times_hessian(self, const double* vector, double* product) noexcept nogil
    cdef double change(self, const double* x) noexcept nogil  # model(x) - model(centre)
    cdef double smoothed_value(self, Py_ssize_t k) noexcept nogil

    cdef double height(self, double value) noexcept nogil
    cdef double variance(self, double value) noexcept nogil
    cdef void release(self, Py_ssize_t k) noexcept nogil
    cdef int make_explicit(self) except -1 nogil
    cdef int renew(self, double radius) except -1 nogil
    cdef int adapt_metric(self, double radius) except -1 nogil
    cdef double typical_distance(self, double radius) noexcept nogil
    cdef double typical_height(self) noexcept nogil
    cdef void forget(self) noexcept nogil
    cdef double fit(self) noexcept nogil
    cdef double fitted_at_probe(self) noexcept nogil
    cdef double prior_bend(self, const double* offset) noexcept nogil
    cdef int expand(self, double prior_scale) except -1 nogil
