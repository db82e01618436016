"""How far the values of F can be trusted (G8): from their digits, and from a third difference."""

cimport cython
from libc.float cimport DBL_EPSILON
from libc.math cimport INFINITY, fabs, floor, ilogb, ldexp, log10, pow, rint, sqrt

from pynagdfo._global.evaluations cimport Evaluations
from pynagdfo._global.scalars cimport clip
from pynagdfo._global.scales cimport difference_step

import numpy as np

cdef enum:
    MOST_DIGITS = 12  # a value with more decimal digits counts as not rounded
    SINGLE_BITS = 24  # in the significand of a single-precision number
    WITNESSES = 4  # distinct values that must all be short, since a few may be so by chance
    LOOK_BACK = 200  # points among which they are sought
    STRETCHES = 3  # of a sample whose values are tied

cdef double ROUNDING_ERROR = 0.3  # its standard deviation, in units of the last place
cdef double STRETCH = 12  # the three reach from 1e-6 to 2e-3 of a variable's size
cdef double SURPRISE = 100  # noise below this multiple of the belief does not spoil a difference


cdef double last_place(double value) noexcept nogil:
    """The unit of the last digit of a short decimal or single-precision number; else 0."""
    cdef double single = ldexp(1, ilogb(value) + 1 - SINGLE_BITS)
    cdef double place = pow(10, floor(log10(fabs(value))) + 1 - MOST_DIGITS)
    cdef double digits = rint(value / place)
    if not fabs(value / place - digits) <= 4 * DBL_EPSILON * fabs(digits):
        return single if value / single == rint(value / single) else 0
    while digits != 0 and digits == 10 * rint(digits / 10):
        digits, place = digits / 10, 10 * place
    return max(place, single) if value / single == rint(value / single) else place


@cython.final
cdef class Noise:
    def __init__(self, Evaluations problem):
        self.problem, self.trial, self.enabled = problem, np.empty(problem.n), True

    cdef double near(self, double value) noexcept nogil:
        # It may be relative or absolute. Too little is assumed, since a failure will reveal that.
        cdef double share = clip(fabs(value) / self.scatter_level, 0, 1)
        return max(ROUNDING_ERROR * self.quantum, share * self.scatter)

    cdef void read_digits(self, int centre) noexcept nogil:
        cdef double value, latest = 0, place = INFINITY
        cdef int k, found = 0
        if self.has_all_digits or not self.enabled:
            return
        for k in range(min(self.problem.size + 1, <int>LOOK_BACK)):
            value = self.problem.values[self.problem.size - k if k else centre]
            if value != latest and 0 < fabs(value) < INFINITY:
                place, latest, found = min(place, last_place(value)), value, found + 1
            if place == 0 or found == WITNESSES:
                self.quantum, self.has_all_digits = place, place == 0
                return

    cdef bint exceeds(self, int centre, double belief) except -1 nogil:
        cdef double[4] rises
        cdef double stretch = 1
        if not self.enabled:
            return False
        self.sample(centre, stretch, rises)
        for _ in range(STRETCHES if self.quantum == 0 else 0):
            if rises[0] != rises[1] and rises[1] != rises[2] and rises[2] != rises[3]:
                break
            stretch *= STRETCH
            self.sample(centre, stretch, rises)
        cdef double third = rises[0] - 3 * rises[1] + 3 * rises[2] - rises[3]
        cdef double scatter = fabs(third) / sqrt(20)  # the norm of the weights
        if not SURPRISE * belief < scatter < INFINITY:
            return False
        self.scatter, self.scatter_level = scatter, fabs(self.problem.values[centre])
        return True

    cdef int sample(self, int centre, double stretch, double* rises) except -1 nogil:
        """Four tiny steps along a diagonal. They leave out the centre, which may be on a kink."""
        cdef int[4] points
        cdef double x, step
        cdef bint upwards
        cdef int i, k
        for k in range(4):
            for i in range(self.problem.n):
                x = self.problem.points[centre, i]
                step = stretch * (k + 1) * difference_step(self.problem, centre, i) / 8
                upwards = self.problem.upper[i] - x > x - self.problem.lower[i]
                self.trial[i] = x + step if upwards else x - step
            points[k] = self.problem.request(&self.trial[0])
        self.problem.flush()
        for k in range(4):
            rises[k] = self.problem.values[points[k]] - self.problem.values[centre]
        return 0
