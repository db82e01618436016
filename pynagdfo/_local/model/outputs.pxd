from pynagdfo._core.blas cimport Matrix, matrix
from pynagdfo._core.merit cimport SumOfSquares
from pynagdfo._local.evaluations cimport Evaluations
from pynagdfo._local.model.base cimport Model
from pynagdfo._local.model.learning cimport Learning
from pynagdfo._local.model.table cimport OutputTable


# Offsets z count from the centre, each variable in its own size: x = centre + sizes z.
cdef class OutputModel(Model):
    cdef SumOfSquares squares
    cdef OutputTable outputs
    cdef Learning learning
    cdef Py_ssize_t base  # the centre's number in the set
    cdef Py_ssize_t limit  # on the size of the set, which a check may exceed
    cdef Py_ssize_t count  # of the points that were ever put
    cdef bint noisy  # the values differ from one call to the next
    cdef double[::1] births  # `count` when each point came in; infinite if it must stay
    cdef double[::1] sizes, least, most  # the last two are the bounds, as offsets

    # `update` sets these. R is the set's factor.
    cdef double[:, ::1] fitted  # inverse(R') times the differences
    cdef double freedom  # the points beyond those that the slopes use up
    cdef double expected  # the merit that the fit gives the centre

    # `predict` sets these for one offset, and `linearize` the last three.
    cdef double[::1] offset, predicted  # the latter has the table's columns
    cdef double doubt  # the variance of the prediction, over the amplitude
    cdef double[::1] products, half  # with each point's offset; inverse(R') times the kernel
    cdef double[:, ::1] half_slopes
    cdef double[:, ::1] slopes  # a row for each variable
    cdef double[:, ::1] covariance  # of each column of those, over the amplitude
    cdef bint centred  # all of them are for the centre
    cdef double[::1] weights  # of the kernel functions, after `weigh`
    cdef double doubt_weight

    # With a robust loss, `predicted` and `slopes` are those of the moderated residuals.
    cdef bint robust
    cdef double[::1] rates, blend  # the derivative of each by the raw one; workspace
    cdef double amplitude  # the learnt one, as far as the loss lets it through

    cdef inline Matrix square(self, double* data) noexcept nogil:
        return matrix(data, self.n, self.n, self.n)

    cdef inline Matrix columns(self, double* data, Py_ssize_t rows) noexcept nogil:
        return matrix(data, rows, self.outputs.columns, self.fitted.shape[1])

    # For a subclass to replace.
    cdef Py_ssize_t count_plain(self, Py_ssize_t width) except -1  # outputs that are no residuals
    cdef double merit_of(self, const double* columns) noexcept nogil
    cdef double merit_noise(self) noexcept nogil
    cdef double standard_gain(self) noexcept nogil  # the least that a user would notice
    cdef void locate(self, const double* z, double* x) noexcept nogil  # a point that is allowed

    # Takes an evaluation into the set, in the place of the least useful point that is older than
    # `since`, if the set has `room` points already. Returns its number.
    cdef Py_ssize_t admit(
        self, Evaluations run, Py_ssize_t row, Py_ssize_t room, Py_ssize_t since
    ) noexcept nogil
    cdef Py_ssize_t least_useful(self, Py_ssize_t since) noexcept nogil
    cdef void keep_only_centre(self) noexcept nogil
    cdef void centre_on(self, Py_ssize_t k) noexcept nogil
    cdef void hear_noise(self, double deviation) noexcept nogil  # the norm over all outputs
    cdef void ask(self, Evaluations run, const double* z) noexcept nogil
    cdef void offset_of(self, const double* x, double* z) noexcept nogil

    # These need an updated model.
    cdef void predict(self, const double* z) noexcept nogil
    cdef double expectation(self, const double* x) noexcept nogil  # of the merit; it predicts
    cdef int linearize(self) except -1 nogil
    cdef int return_to_centre(self) except -1 nogil  # both, for z = 0
    # Forms multipliers' columns + doubt_weight * doubt / 2, whose derivatives the next two add.
    # The curvature leaves out the doubt's, which is about doubt_weight * covariance.
    cdef void weigh(self, const double* multipliers, double doubt_weight) noexcept nogil
    cdef void add_gradient(self, double* gradient) noexcept nogil
    cdef int add_curvature(self, const double* multipliers, double* hessian) except -1 nogil
    cdef double exposure(self, const double* multipliers) noexcept nogil  # that sum's amplitude

    cdef double rounding(self) noexcept nogil
    cdef object column_errors(self)
    cdef Matrix panel(self, Py_ssize_t first) noexcept nogil
    cdef int fit(self) except -1 nogil
    cdef int express_points(self) except -1 nogil
    cdef int solve_differences(self) except -1 nogil
    cdef int linearize_raw(self) except -1 nogil
    cdef void moderate_slopes(self) noexcept nogil
    cdef const double* through_loss(self, const double* multipliers) noexcept nogil
    cdef double own_slope(self) noexcept nogil
