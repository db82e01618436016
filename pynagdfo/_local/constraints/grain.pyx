"""The noise or rounding of each response, from a short line of points."""

cimport cython
from libc.math cimport copysign, fabs, hypot, remainder, sqrt

import numpy as np

from pynagdfo._core.blas cimport add, copy, fill

cdef double FIRST_SPACING = 1e-6  # of the span: in so short a way no curvature passes for noise
cdef double WIDEN = 30  # that spacing, while a rounded response repeats its value
cdef double MAX_SPACING = 0.005
cdef double INEXACT = 1e-7  # of a change: the error in a quantum that subtraction may leave
cdef enum:
    STATIONS = 5
    NOISY_STATIONS = 10


@cython.final
cdef class GrainMeter:
    def __init__(self, Frame frame):
        cdef double[:, ::1] storage = frame.model.arena.table(3, frame.n)
        self.model, self.frame = frame.model, frame
        self.anchor, self.lengths, self.offset = storage[0], storage[1], storage[2]
        self.settled = self.model.arena.vector(self.model.m + 1)
        numbers = np.arange(1 + (NOISY_STATIONS if self.model.noisy else STATIONS))
        stations = numbers + np.sin(numbers**2) / 3  # even steps would let rounding errors line up
        basis = np.linalg.qr(np.vander(stations, 3), "complete")[0]
        self.stations, self.contrasts = stations[1:], basis[1:, 3:].T.copy()

    cdef int begin(self, Evaluations run, const double* start) except -1 nogil:
        cdef Py_ssize_t i
        self.spacing = FIRST_SPACING * self.model.span
        copy(run.n, &self.model.centre[0], &self.anchor[0])
        fill(self.model.m + 1, False, &self.settled[0])
        for i in range(run.n):
            self.lengths[i] = start[i] - self.anchor[i]
        return self.ask(run)

    cdef int ask(self, Evaluations run) except -1 nogil:
        """Towards a mean of allowed points, which is allowed too."""
        cdef Py_ssize_t i, k, n = run.n, count = self.stations.shape[0]
        cdef double weight, last = self.stations[count - 1]
        for i in range(n):
            self.lengths[i] = copysign(n * self.spacing * last, self.lengths[i])
        self.frame.spread(&self.lengths[0])
        run.new_batch()
        for k in range(count):
            fill(n, 0, &self.offset[0])
            for i in range(n):
                weight = (1 - 0.7 * i / n) / n * self.stations[k] / last
                add(n, weight, &self.frame.offsets[i, 0], &self.offset[0])
            self.model.ask(run, &self.offset[0])
        return 0

    cdef bint hear(self, Evaluations run) except -1 nogil:
        cdef Py_ssize_t j, k, first = run.width - self.model.m
        cdef bint tied, enough = True
        cdef double noise
        for k in range(run.answered):
            if not run.values[k] < self.model.towering:
                return True
        for j in range(self.model.m + 1):
            noise, tied = 0, True
            for k in range(first - 1 + j if j else 0, first + j):
                noise = hypot(noise, self.scatter(run, k, &tied))
            if not self.settled[j]:
                self.model.noises[j], self.settled[j] = noise, not tied
                enough &= not (tied and self.model.steepness[j] > 0)
        if not enough and self.spacing < MAX_SPACING:
            self.spacing = min(WIDEN * self.spacing, MAX_SPACING)
            self.ask(run)
            return False
        self.model.note_noises()
        self.model.update(run.radius)
        self.model.reprice()
        return True

    cdef double scatter(self, Evaluations run, Py_ssize_t output, bint* tied) noexcept nogil:
        """The scatter of one output about a parabola. If its changes are multiples of one
        quantum, it is at least that of rounding. Clears `tied` if the output changes twice."""
        cdef Py_ssize_t k, row, count = self.stations.shape[0]
        cdef double origin = self.model.outputs.rows[self.model.base, output], total, noise = 0
        cdef double change, quantum = 0, last = origin
        cdef Py_ssize_t changes = 0
        for k in range(count):
            change, last = fabs(run.outputs[k, output] - last), run.outputs[k, output]
            quantum, changes = common_measure(quantum, change), changes + (change > 0)
        tied[0] &= changes < 2
        for row in range(self.contrasts.shape[0]):
            total = 0
            for k in range(count):
                total += self.contrasts[row, k] * (run.outputs[k, output] - origin)
            noise = hypot(noise, total)
        return max(noise / sqrt(self.contrasts.shape[0]), quantum / sqrt(12))


cdef double common_measure(double a, double b) noexcept nogil:
    """By Euclid's rule. It is next to nothing unless both are small multiples of one number."""
    cdef double least = INEXACT * max(a, b)
    if 0 < min(a, b) <= least:
        return min(a, b)
    while b > least:
        a, b = b, fabs(remainder(a, b))
    return a
