from pynagdfo._local.arena cimport Arena
from pynagdfo._local.model.interpolation cimport InterpolationSet


cdef struct Fitting:
    # What differs between interpolating a smooth function and smoothing a noisy one.
    bint regress  # the points' values are uncertain, and so is the value at the centre
    bint logarithms  # of the values may be fitted in their place
    double memory  # the share of the last model that the next one starts from
    double prior_freedom  # how readily its curvature is rescaled to fit the points; 0 for never
    double relative_error  # of a value, as a share of its height above the base
    double metric_damping  # see `Metric.adapt`
    double slope_share  # of gradient / radius, the curvature that the metric takes for flat
    Py_ssize_t metric_period  # new points between changes of the metric


cdef struct BendEvidence:
    # What the fit says of the warp (L11). F and P are the cubic terms that logarithms, and the
    # present warp, add at the points; w are the weights, and K is the kernel matrix.
    double along_full, along_present  # F'w and P'w
    double full, mixed, apart  # F'F, F'P and (F - P)'(F - P), each with inverse(K) between
    double misfit  # the mean square of the fit's change, in the norm of the kernel


cdef double median(Py_ssize_t count, double* values) noexcept nogil


cdef class Model:
    cdef Py_ssize_t n
    cdef Arena arena  # for the arrays of whatever works on the model
    cdef InterpolationSet set
    cdef Fitting fitting
    cdef double[::1] lower, upper, centre
    cdef double[::1] values  # the merit of each point
    cdef double centre_value
    cdef double noise  # the standard deviation of the values,
    cdef Py_ssize_t replicates  # and the differences that it was estimated from
    cdef bint current  # nothing has changed since the last fit
    cdef Py_ssize_t base_age, metric_age  # new points since each was changed
    cdef double next_poll
    cdef double[::1] work, residuals, halves  # workspace: n numbers, and twice one for each point
    cdef double[:, ::1] table  # workspace, a row for each point and one more

    # `update` sets these.
    cdef bint sound  # the fit gave finite numbers
    cdef double value_unit  # the typical change of the merit over the set's unit of length
    cdef double[::1] gradient  # of the merit at the centre, in those two units

    # A subclass extends these. `outputs` is the evaluation whose merit is `value`.
    cdef int widen(self, Py_ssize_t width) except -1  # once, before the first `reset`
    cdef void reset(self, const double* centre, double value, double radius) noexcept nogil
    # Replaces point k, or adds one if k is the set's size. Interpolation centres on the best point.
    cdef void put(
        self, Py_ssize_t k, const double* x, double value, const double* outputs
    ) noexcept nogil
    cdef void drop(self, Py_ssize_t k) noexcept nogil  # the last point takes the number k

    # It supplies these. The last two hold between `update` and the next change.
    cdef int update(self, double radius) except -1 nogil
    cdef void times_hessian(self, const double* vector, double* product) noexcept nogil
    cdef double change(self, const double* x) noexcept nogil  # model(x) - model(centre)

    # And it may supply these.
    cdef double variance(self, double value) noexcept nogil  # for the kernel's diagonal
    cdef double smoothed_value(self, Py_ssize_t k) noexcept nogil  # the fit's merit at point k
    cdef void shift_gradient(self) noexcept nogil  # to a centre that has moved
    cdef void forget_slope(self, Py_ssize_t i) noexcept nogil
    # The bends are for offsets in the set's unit. Without evidence, the warp stays straight.
    cdef BendEvidence weigh_bends(self, const double* full, const double* present) noexcept nogil
    cdef void rebend(self, Py_ssize_t i, double change) noexcept nogil  # coordinate i's bend grows
    cdef bint fit_matches(self) noexcept nogil  # for the assertions of the checked build

    cdef void bound(self, const double* lower, const double* upper) noexcept nogil
    cdef void disable(self, int mechanisms) noexcept nogil
    # Adds the point if its value is finite and there is room.
    cdef int extend(self, const double* x, double value, const double* outputs) except -1 nogil
    cdef void move_centre(self, const double* x, double value) noexcept nogil
    cdef void hear_replicate(self, double difference) noexcept nogil
    cdef int poll(self) except -1 nogil  # lets Ctrl-C through, if the model is large

    # For a subclass's `update`. The Hessian and the radius are in the units of `gradient`.
    cdef int adapt_metric(self, const double* hessian, double radius) except -1 nogil
    cdef double typical_distance(self, double radius) noexcept nogil
    cdef double typical_height(self) noexcept nogil
