"""Fresh starts for local searches, from boxes that shrink towards zero (G12).

A generous bound says little about a variable's size. Most of a wide box is then far too large in
some variable, and even samples of it seldom meet the valley.
"""

cimport cython
from libc.math cimport ldexp, pow

from pynagdfo._global.evaluations cimport Evaluations

import numpy as np

from pynagdfo._global.explore.sampling import kronecker_stride

cdef enum:
    SAMPLES = 2  # times n + 1, for one start; of many, the best tends to lie on a plateau
    MAX_SAMPLES = 64
    FEW_VARIABLES = 3
    STAGGER = 1000  # between the places in the sequence at which the scales begin

cdef double SHRINKAGE = 0.4  # from one scale to the next


def covering_stride(int n):
    """Powers of the root of x^(n+1) = x + 1 leave the smallest holes, but only for a small n."""
    if n > FEW_VARIABLES:
        return kronecker_stride(n)
    cdef double root = 2
    for _ in range(40):
        root = pow(1 + root, 1.0 / (n + 1))
    return (2.0**32 / root ** np.arange(1, n + 1)).astype(np.uint32)


@cython.final
cdef class Multistart:
    def __init__(self, Evaluations problem, middle, half_width):
        self.problem, self.middle, self.half_width = problem, middle, half_width
        self.stride, self.trial = covering_stride(problem.n), np.empty(problem.n)

    cdef int choose_start(self) except -1 nogil:
        cdef int[MAX_SAMPLES] samples
        cdef int k, best = 0, scale = self.next_scale()
        cdef int count = min(SAMPLES * (self.problem.n + 1), <int>MAX_SAMPLES)
        if self.problem.feasibility is not None and self.turns % 3:  # designs have apt bounds
            scale = 0
        for k in range(count):
            samples[k] = self.request(scale)
        self.problem.flush()
        for k in range(count):
            if k == 0 or self.problem.values[samples[k]] < self.problem.values[best]:
                best = samples[k]
        return best

    cdef int request(self, int scale) except -1 nogil:
        """The next point of that scale. A range that ends far from zero does not shrink."""
        cdef double lower, upper, reach, shrinkage = pow(SHRINKAGE, scale)
        cdef uint32_t position
        cdef int i
        self.drawn[scale] += 1
        for i in range(self.problem.n):
            lower, upper = self.middle[i] - self.half_width[i], self.middle[i] + self.half_width[i]
            reach = shrinkage * max(-lower, upper)
            if lower < reach and -reach < upper:
                lower, upper = max(lower, -reach), min(upper, reach)
            position = (self.drawn[scale] + STAGGER * scale) * self.stride[i]
            self.trial[i] = lower + ldexp(position, -32) * (upper - lower)
        if self.problem.feasibility is not None:
            self.problem.feasibility.draw_inside(&self.trial[0], &self.half_width[0])
        return self.problem.request(&self.trial[0])

    cdef int next_scale(self) noexcept nogil:
        """1, 0, 2, 1, 0, 3, 1, 0, 2, 1, 0, 4, ...: each from 3 on comes half as often."""
        cdef Py_ssize_t cycle = self.turns // 3 + 1, place = self.turns % 3
        cdef int scale = 2
        self.turns += 1
        if place < 2:
            return 1 - place
        while cycle % 2 == 0 and scale < SCALES - 1:
            cycle, scale = cycle // 2, scale + 1
        return scale
