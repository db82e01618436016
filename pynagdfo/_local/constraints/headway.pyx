"""What counts as a gain, and as a short way, in the problem that the search has seen so far."""

cimport cython
from libc.float cimport DBL_EPSILON
from libc.math cimport INFINITY, fabs, sqrt

cdef double RANGE_SHARE = 1e-3  # of the objective's range so far: the least standard for a gain,
cdef double LEAST_SHARE = 1e-14  # and the same while steps succeed
cdef double SIGNIFICANT = 1e-8  # standards: a smaller gain is no progress,
cdef double CRAWLING = 1e-4  # and the same among kinks
cdef double ROUNDING = 4 * DBL_EPSILON
cdef double NEAR_ZERO = 1e-3  # of the sizes: the span where all variables have fallen to 0
cdef double BENDS = 3  # radii of curvature of an active constraint: the most that it may be
cdef double LEAST_SPAN = 1e-9
cdef double RUNAWAY = 1e13  # times a variable's first extent


@cython.final
cdef class Headway:
    def __init__(self, ResponseModel model):
        cdef double[:, ::1] storage = model.arena.table(2, model.m + 1)
        self.model, self.landmark, self.checked = model, storage[0], storage[1]
        self.lowest, self.highest = INFINITY, -INFINITY

    cdef int watch(self, const double* start, Py_ssize_t calls) except -1 nogil:
        """Sizes are far too large after a far start, or about a far origin. The variables' values,
        their way from the start, or the responses' curvature then show a shorter span."""
        cdef Py_ssize_t i
        cdef double x, size, own = NEAR_ZERO, scale = self.model.scale_of_merit()
        self.model.recall(self.model.base, &self.model.responses[0])
        cdef double value = self.model.responses[0]
        self.lowest, self.highest = min(self.lowest, value), max(self.highest, value)
        for i in range(self.model.n):
            x, size = self.model.centre[i], self.model.sizes[i]
            self.travelled = max(self.travelled, fabs(x - start[i]) / size)
            own = max(own, fabs(x) / size)
        size = sqrt(fabs(value) / scale) if scale > 0 else 1
        for i in range(1, self.model.m + 1):
            if self.model.multipliers[i] and self.model.bends[i] > 0:
                size = min(size, BENDS * self.model.steepness[i] / self.model.bends[i])
        self.model.span = min(max(min(self.travelled, own), size, LEAST_SPAN), 1)
        return self.mark(&self.landmark[0], calls) if self.has_gained(&self.landmark[0]) else 0

    cdef int mark(self, double* responses, Py_ssize_t calls) except -1 nogil:
        self.model.return_to_centre()
        self.model.respond(&self.model.predicted[0], responses)
        self.last_gain = calls
        return 0

    cdef bint has_gained(self, const double* responses) noexcept nogil:
        return self.model.penalize(responses) - self.model.expected > self.significant()

    cdef double standard(self, bint hindered) noexcept nogil:
        """A change of the merit that is large for this problem. Its range so far stands in for a
        value near 0, but hardly while steps succeed, since the start may have been far off."""
        cdef double size = fabs(self.model.expected)
        if self.model.restoring:
            return size
        size = max(size, (RANGE_SHARE if hindered else LEAST_SHARE) * (self.highest - self.lowest))
        return min(size or INFINITY, self.model.scale_of_merit())

    cdef double significant(self) noexcept nogil:
        cdef double least = (CRAWLING if self.crawling else SIGNIFICANT) * self.standard(True)
        return max(least, self.model.noise, ROUNDING * fabs(self.model.expected))

    cdef bint has_run_away(self) noexcept nogil:
        cdef Py_ssize_t i
        for i in range(self.model.n):
            if fabs(self.model.centre[i]) > RUNAWAY * self.model.first_extents[i]:
                self.model.first_extents[i] = fabs(self.model.centre[i])
                return True
        return False
