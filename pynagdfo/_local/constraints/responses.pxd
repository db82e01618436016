from pynagdfo._core.merit cimport Constrained
from pynagdfo._core.region cimport Region
from pynagdfo._local.evaluations cimport Evaluations
from pynagdfo._local.model.outputs cimport OutputModel


# A response is the objective, which has the number 0, or one of the m nonlinear constraints.
cdef class ResponseModel(OutputModel):
    cdef Constrained limits
    cdef Region region  # None without linear rows
    cdef Py_ssize_t m
    cdef Py_ssize_t first_limit  # on the size of the set
    cdef double sign  # -1 to maximize
    cdef bint restoring  # the merit is the sum of the squared breaches, without the objective

    # For each response, in its own unit and over one size of the variables.
    cdef double[::1] steepness, bends, noises
    cdef double[::1] probed  # its slope, as the last check's probes have shown it; 0 if unknown
    cdef double[::1] norms  # its slope, as the last step's region sees it
    cdef double[::1] importance  # of its change by one norm, to that step
    cdef double[::1] prices, multipliers  # of the constraints, in units of the objective
    cdef double[::1] anchors  # what its column's fit must be raised by, to pass near the centre
    cdef double residual_slope  # the norm of the residuals' Jacobian
    cdef double worth  # the merit of one unit in the table's columns
    cdef double[::1] responses  # workspace
    cdef double[::1] guesses  # the size that the linear constraints give each variable, or 0
    cdef double[::1] first_extents  # to which those of the variables return after an excursion
    cdef double span  # the share of the sizes over which the problem varies; the search sets it
    cdef double towering  # the merit that `rate` gives to outputs that would ruin the fit

    cdef inline Py_ssize_t column(self, Py_ssize_t j) noexcept nogil:
        return self.outputs.columns - self.m - 1 + j

    cdef inline double unit(self, Py_ssize_t j) noexcept nogil:
        return self.outputs.units[j - (self.squares is not None)]

    # These write the responses: of a prediction, and of an evaluation. The objective is minimized.
    cdef void respond(self, const double* columns, double* responses) noexcept nogil
    cdef void read(self, const double* outputs, double* responses) noexcept nogil
    cdef void recall(self, Py_ssize_t k, double* responses) noexcept nogil  # and of point k
    # The size of each one's change from point k to an evaluation; of residuals, their norm's.
    cdef void compare(self, Py_ssize_t k, const double* outputs, double* changes) noexcept nogil
    cdef double magnitude(self, Py_ssize_t k, Py_ssize_t j) noexcept nogil  # in the same terms

    cdef double excess(self, Py_ssize_t j, double value) noexcept nogil  # signed
    cdef double penalize(self, const double* responses) noexcept nogil
    cdef double merit_at(self, const double* outputs) noexcept nogil
    cdef double breach(self, Py_ssize_t k) noexcept nogil  # the violation of point k
    cdef void reprice(self) noexcept nogil  # after the prices or `restoring` have changed
    cdef double scale_of_merit(self) noexcept nogil  # its change over one size
    cdef void note_noises(self) noexcept nogil  # after `noises` has changed

    cdef double weight(self, Py_ssize_t j, const double* responses) noexcept nogil

    cdef void stand_at(self, const double* centre, const double* sizes) noexcept nogil  # unfitted
    cdef void recentre(self, const double* x, const double* outputs) noexcept nogil
    cdef void rate(self, Evaluations run) noexcept nogil  # makes the batch's values merits

    cdef void choose_units(self) noexcept nogil
    cdef double total_scatter(self) noexcept nogil
    cdef void describe(self) noexcept nogil
