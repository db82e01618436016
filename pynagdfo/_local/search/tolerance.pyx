"""The last value of rho, which follows from the accuracy asked for and the shape of the region."""

cimport cython
from libc.math cimport INFINITY, exp, fabs, log, sqrt

from pynagdfo._core.blas cimport scale

cdef double LONG_AXIS = 10  # times the accuracy: the most that the last region may reach
cdef double RESOLVED = 1e-6  # of the value, or of the gain: the most it may rise over the last rho,
cdef double SHARPEN = 100  # or else the accuracies are divided by this,
cdef double FINE = 1e-4  # unless the user's is coarser than this share of the first radius
cdef double ROUNDED_UP = 1 + 1e-9  # so that a rho which equals the tolerance is the last
cdef enum:
    MAX_SHARPENINGS = 6


@cython.final
cdef class Tolerance:
    def __init__(self, Model model, Warp warp, settings):
        self.model, self.warp, self.accuracies = model, warp, model.arena.vector(model.n)
        self.start_radius, self.final_radius = settings.start_radius, settings.final_radius
        self.relative = settings.relative_tolerance
        self.sharpenings = MAX_SHARPENINGS * (self.final_radius < FINE * self.start_radius)
        self.first_value = -INFINITY

    cdef void rescale(self, const double* steps) noexcept nogil:
        """Let each variable's accuracy follow its first step."""
        cdef Py_ssize_t i
        cdef double ratio
        for i in range(self.model.n):
            ratio = steps[i] / self.start_radius
            self.accuracies[i] = self.final_radius * (ratio if self.relative else min(ratio, 1))

    cdef void update(self) noexcept nogil:
        """The region's mean radius meets the accuracies, and its long axes nearly do (L15)."""
        cdef Py_ssize_t i, n = self.model.n
        cdef double accuracy, mean = 0, least = INFINITY
        for i in range(n):
            accuracy = self.accuracies[i] * min(self.warp.slope(i), 1)
            mean += log(accuracy) / n
            least = min(least, accuracy / sqrt(self.model.set.metric.inverse[i, i]))
        self.radius = min(exp(mean) * ROUNDED_UP, LONG_AXIS * least)
        self.first_value = max(self.first_value, self.model.centre_value)

    cdef bint sharpen(self, double rho) noexcept nogil:
        """Ask for more if the values still vary much over the last rho, since the scales must
        then be far too large. Returns whether it did."""
        cdef double size = fabs(self.model.centre_value)
        cdef double gained = self.first_value - self.model.centre_value
        cdef double rise = self.model.value_unit * (rho / self.model.set.unit) ** 2
        if self.sharpenings == 0 or size == 0 or rise <= RESOLVED * max(size, gained):
            return False
        self.sharpenings -= 1
        scale(self.model.n, 1 / SHARPEN, &self.accuracies[0], &self.accuracies[0])
        return True
