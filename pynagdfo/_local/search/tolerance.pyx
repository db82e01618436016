"""The last value of rho, which follows from the accuracy asked for and the shape of the region."""

cimport cython
from libc.float cimport DBL_EPSILON
from libc.math cimport INFINITY, exp, fabs, log, sqrt

from pynagdfo._core.blas cimport scale

cdef double LONG_AXIS = 10  # times the accuracy: the most that the last region may reach
cdef double TRAVEL = 10  # the first radius counts as at most this many times the way travelled,
cdef double LEAST_TRAVEL = 1e-8  # and that way as at least this share of it
cdef double FINE = 1e-5  # of the first radius: a tolerance that the way need not tighten further
cdef double COARSE = 1e-4  # and one that is taken as it is, unless the check is in doubt
cdef double SETTLED = 1e-6  # of the value: the most that it may rise over the last rho,
cdef double NONZERO = 0.1  # unless it rises by more than this;
cdef double SHARPEN = 10  # or else the accuracies are divided by this
cdef double ROUNDING = 10 * DBL_EPSILON  # of the value
cdef double ROUNDED_UP = 1 + 1e-9  # so that a rho which equals the tolerance is the last


@cython.final
cdef class Tolerance:
    def __init__(self, Model model, Warp warp, settings):
        self.model, self.warp = model, warp
        self.accuracies, self.way = model.arena.vector(model.n), model.arena.vector(model.n)
        self.start_radius, self.final_radius = settings.start_radius, settings.final_radius
        self.relative = settings.relative_tolerance

    cdef void rescale(self, Evaluations run, const double* steps) noexcept nogil:
        """Let each variable's accuracy follow its first step, up to its size or the user's unit."""
        cdef Py_ssize_t i
        cdef double loosest
        self.least_travel = LEAST_TRAVEL * run.resolution
        for i in range(self.model.n):
            loosest = max(1, 1 / run.scale[i]) if self.relative else 1
            self.accuracies[i] = self.final_radius * min(steps[i] / self.start_radius, loosest)

    cdef void tighten(self) noexcept nogil:
        cdef double factor = min(COARSE * self.start_radius / self.final_radius, 1)
        self.final_radius *= factor
        scale(self.model.n, factor, &self.accuracies[0], &self.accuracies[0])

    cdef void sharpen(self, double rise) noexcept nogil:
        """Ask for more if the last rho, over which the model has that rise, leaves the value's own
        digits unsettled. The scales must then be far too large, unless the value is about 0."""
        cdef double size = fabs(self.model.centre_value)
        if self.final_radius > COARSE * self.start_radius:
            return
        if SETTLED * size < rise < NONZERO * size:
            scale(self.model.n, 1 / SHARPEN, &self.accuracies[0], &self.accuracies[0])

    cdef void update(self) noexcept nogil:
        """The region's mean radius meets the accuracies, and its long axes nearly do (L15).

        Scales that were guessed from a far origin are much too large. The way travelled is not.
        """
        cdef Py_ssize_t i, n = self.model.n
        cdef double accuracy, slope, travel, mean = 0, least = INFINITY
        self.warp.backward(&self.model.centre[0], &self.way[0])
        for i in range(n):
            slope = self.warp.slope(i)
            accuracy = self.accuracies[i] * min(slope, 1)
            mean += log(accuracy) / n
            least = min(least, accuracy / sqrt(self.model.set.metric.inverse[i, i]))
            self.way[i] = slope * (self.way[i] - self.warp.start[i])
        travel = max(self.model.set.metric.length(&self.way[0]), self.least_travel)
        self.radius = min(exp(mean) * ROUNDED_UP, LONG_AXIS * least)
        travel *= TRAVEL * max(self.final_radius / self.start_radius, FINE)
        self.radius = min(self.radius, travel)

    cdef bint is_in_rounding(self, double rho) noexcept nogil:
        cdef double rise = self.model.value_unit * (rho / self.model.set.unit) ** 2
        return rise < ROUNDING * fabs(self.model.centre_value)
