"""The test of a claim with constraints, by points that owe nothing to the model.

A line of them measures the noise of each response. Near ones then show whether the Lagrangian is
stationary, and far ones, along the active constraints, whether it rises on every side (C7).
"""

from libc.float cimport DBL_EPSILON
from libc.math cimport INFINITY, cos, fabs, hypot, remainder, sqrt

import numpy as np

from pynagdfo._core.blas cimport add, copy, dot, fill, scale
from pynagdfo._local.search.confirmation cimport AXES, LINE

cdef double FIRST_SPACING = 1e-6  # of the line: in so short a way no curvature passes for noise
cdef double WIDEN = 30  # that spacing, while a rounded response repeats its value
cdef double MAX_SPACING = 0.005
cdef double INEXACT = 1e-7  # of a change: the error in such a quantum that subtraction may leave
cdef double SAME_NOISE = 0.1  # the distance within which a measure of the noise holds
cdef double NEAR = 1e-5  # the distance of the near probes,
cdef double BLURS = 3  # or this many times that at which noise hides the curvature
cdef double FAR = 0.03
cdef double WEAK = 1e-4  # of the objective's slope: a constraint that pulls less may be left
cdef double UNBALANCED = 0.03  # of its terms' slopes: a Lagrangian with more is not stationary
cdef double CLEAR = 6  # deviations of the noise
cdef double ROUNDING = 100 * DBL_EPSILON
cdef double LOWER = 1e-4  # of what the merit's scale would make of the far distance: a real fall
cdef double PHASE = 0.7548776662  # irrational, so that no direction shares a problem's symmetry
cdef enum:
    STATIONS = 5
    NOISY_STATIONS = 10


cdef class OptimalityCheck(Confirmation):
    def __init__(self, ConstrainedStep step, Frame frame):
        Confirmation.__init__(self, step.responses, False)
        self.responses, self.step, self.frame = step.responses, step, frame
        self.lengths, self.line_anchor = self.model.arena.vector(self.n), self.model.arena.vector(self.n)
        # Even steps would let rounding errors line up.
        numbers = np.arange(1 + (NOISY_STATIONS if self.model.noisy else STATIONS))
        stations = numbers + np.sin(numbers**2) / 3
        basis = np.linalg.qr(np.vander(stations, 3), "complete")[0]
        self.stations, self.contrasts = stations[1:], basis[1:, 3:].T.copy()
        self.may_escape = True

    cdef int widen(self) except -1:
        cdef double[:, ::1] storage = self.model.arena.table(2, self.responses.m + 1)
        self.central, self.settled = storage[0], storage[1]
        return 0

    cdef void ask(self, Evaluations run, bint noise_only) noexcept nogil:
        cdef double span = self.responses.span
        self.noise_only = noise_only
        if self.measured and self.is_near(&self.line_anchor[0], SAME_NOISE * span):
            self.ask_axes(run)
            return
        self.spacing, self.surveyed = FIRST_SPACING * span, False
        fill(self.responses.m + 1, False, &self.settled[0])
        self.ask_line(run)

    cdef bint hear(self, Evaluations run) except -1 nogil:
        cdef Py_ssize_t k, place, lowest, since = self.model.count
        self.responses.rate(run)
        if self.probes == LINE:
            if not self.hear_line(run):
                self.ask_line(run)
            elif not self.noise_only:
                self.ask_axes(run)
            else:
                return True
            return False
        lowest, self.escaped = self.judge_probes(run), False
        for k in range(run.answered):
            if run.values[k] < self.responses.towering:
                self.model.poll()
                place = self.model.admit(run, k, self.model.set.capacity, since)
                if k == lowest and self.may_escape:
                    self.model.centre_on(place)
                    self.escaped = True
        return True

    cdef void ask_line(self, Evaluations run) noexcept nogil:
        """Through a mean of allowed points, which is allowed too."""
        cdef Py_ssize_t i, k, count = self.stations.shape[0]
        self.probes, self.measured = LINE, True
        copy(self.n, &self.model.centre[0], &self.line_anchor[0])
        for i in range(self.n):
            self.lengths[i] = self.n * self.spacing * self.stations[count - 1]
            self.lengths[i] *= 1 if self.start[i] > self.model.centre[i] else -1
        self.frame.spread(&self.lengths[0])
        run.new_batch()
        for k in range(count):
            fill(self.n, 0, &self.offset[0])
            for i in range(self.n):
                add(
                    self.n,
                    (1 - 0.7 * i / self.n) / self.n * self.stations[k] / self.stations[count - 1],
                    &self.frame.offsets[i, 0],
                    &self.offset[0],
                )
            self.model.ask(run, &self.offset[0])

    cdef double line_noise(self, Evaluations run, Py_ssize_t output, bint* tied) noexcept nogil:
        """The scatter of one output about a parabola. If its changes are multiples of one
        quantum, it is at least that of rounding. Clears `tied` if the output changes twice."""
        cdef Py_ssize_t k, row, count = self.stations.shape[0]
        cdef double origin = self.responses.originals[self.model.base, output], total, noise = 0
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

    cdef bint hear_line(self, Evaluations run) except -1 nogil:
        """Returns whether the spacing was wide enough for every response that varies."""
        cdef Py_ssize_t j, k, first = run.width - self.responses.m
        cdef bint tied, enough = True
        cdef double noise
        for k in range(run.answered):
            if not run.values[k] < self.responses.towering:
                return True
        for j in range(self.responses.m + 1):
            noise, tied = 0, True
            for k in range(first - 1 + j if j else 0, first + j):
                noise = hypot(noise, self.line_noise(run, k, &tied))
            if not self.settled[j]:
                self.responses.noises[j], self.settled[j] = noise, not tied
                enough &= not (tied and self.responses.steepness[j] > 0)
        if not enough and self.spacing < MAX_SPACING:
            self.spacing = min(WIDEN * self.spacing, MAX_SPACING)
            return False
        self.responses.note_noises()
        self.grain = sqrt(self.model.learning.scatter)
        self.model.update(run.radius)
        self.responses.reprice()
        return True

    cdef void ask_axes(self, Evaluations run) noexcept nogil:
        cdef Py_ssize_t i, k, side, n = self.n
        cdef double outwards, slope, noise = sqrt(self.model.learning.scatter)
        noise /= sqrt(n * self.model.learning.steepness + self.model.learning.amplitude)
        self.spacing = min(max(NEAR * self.responses.span, BLURS * sqrt(noise) if noise > 0 else 0), FAR)
        self.far = max(FAR * sqrt(self.responses.span), 3 * self.spacing)
        self.probes, self.surveyed = AXES, True
        copy(n, &self.model.centre[0], &self.anchor[0])
        self.model.return_to_centre()
        for i in range(n):
            self.lengths[i] = max(self.spacing, ROUNDING * fabs(self.anchor[i]) / self.model.sizes[i])
            outwards = 0  # where evaluations may fail
            for k in range(1, self.responses.m + 1):
                slope = self.model.slopes[i, self.responses.column(k)] * self.responses.unit(k)
                outwards += self.responses.multipliers[k] * slope
            self.lengths[i] *= -1 if outwards > 0 else 1
        self.frame.spread(&self.lengths[0])
        run.new_batch()
        for i in range(n):
            self.model.ask(run, &self.frame.offsets[i, 0])
        self.hold_active()
        for k in range(2 * n):
            for i in range(n):
                self.offset[i] = cos(PHASE * (i + 2) * (i + 1) * (k + 1) ** 2 + k) * (k < n)
            self.offset[k % n] += 1
            if self.frame.adjoin(&self.offset[0], 0.1 / sqrt(n)):
                for side in range(2):
                    scale(
                        n,
                        (1 - 2 * side) * self.far,
                        &self.frame.basis[self.frame.rank - 1, 0],
                        &self.offset[0],
                    )
                    if self.frame.confine(&self.offset[0]) > 0.01:
                        self.model.ask(run, &self.offset[0])

    cdef void hold_active(self) noexcept nogil:
        """Give the frame the normals of the constraints that press."""
        cdef Py_ssize_t i, j, n = self.n
        cdef double* normal = &self.offset[0]
        cdef double least = WEAK * self.responses.scale_of_merit(), multiplier
        self.frame.rank = 0
        for j in range(self.step.linear_multipliers.shape[0]):
            multiplier = self.step.linear_multipliers[j]
            for i in range(n if multiplier else 0):
                normal[i] = i == j if j < n else self.responses.region.rows[j - n, i]
                normal[i] *= multiplier * self.model.sizes[i] / least
            if multiplier and dot(n, normal, normal) > 1:
                self.frame.adjoin(normal, 1e-6)
        for j in range(1, 0 if self.responses.restoring else self.responses.m + 1):
            multiplier = self.responses.multipliers[j] * self.responses.unit(j) / least
            for i in range(n):
                normal[i] = multiplier * self.model.slopes[i, self.responses.column(j)]
            if dot(n, normal, normal) > 1:
                self.frame.adjoin(normal, 1e-6)

    cdef double lagrangian(self, Evaluations run, Py_ssize_t row) noexcept nogil:
        """Its change from the centre. A constraint without a multiplier charges its price."""
        cdef Py_ssize_t i, j, n = self.n
        cdef double* values = &self.responses.responses[0]
        cdef double total, price
        self.responses.read(&run.outputs[row, 0], values)
        if self.responses.restoring:
            total = self.responses.penalize(values) - self.responses.penalize(&self.central[0])
        else:
            total = values[0] - self.central[0]
        for j in range(1, 0 if self.responses.restoring else self.responses.m + 1):
            total += self.responses.multipliers[j] * (values[j] - self.central[j])
            if row >= n and not self.responses.multipliers[j]:
                total += self.responses.prices[j] * fabs(self.responses.excess(j, values[j]))
        for i in range(n):
            self.offset[i] = run.batch[row, i] - self.anchor[i]
        total += dot(n, &self.step.linear_multipliers[0], &self.offset[0])
        for j in range(n, self.step.linear_multipliers.shape[0]):
            price = self.step.linear_multipliers[j]
            total += price * dot(n, &self.responses.region.rows[j - n, 0], &self.offset[0]) if price else 0
        return total

    cdef void measure_slopes(self, Evaluations run) noexcept nogil:
        cdef Py_ssize_t j, k
        cdef double* changes = &self.responses.responses[0]
        cdef double* slopes = &self.responses.probed[0]
        cdef double length
        fill(self.responses.m + 1, 0, slopes)
        for k in range(self.n):
            length = sqrt(dot(self.n, &self.frame.offsets[k, 0], &self.frame.offsets[k, 0]))
            if run.values[k] < self.responses.towering and length > 0:
                self.responses.compare(self.model.base, &run.outputs[k, 0], changes)
                for j in range(self.responses.m + 1):
                    slopes[j] = hypot(slopes[j], changes[j] / length)

    cdef Py_ssize_t judge_probes(self, Evaluations run) noexcept nogil:
        """Returns the far probe with the lowest Lagrangian, if that is clearly lower; else -1."""
        cdef Py_ssize_t k, lowest = -1
        cdef double far = self.far, near = self.spacing
        cdef double change, rise = 0, tilt = 0
        self.responses.recall(self.model.base, &self.central[0])
        cdef double blur = CLEAR * self.model.noise + ROUNDING * fabs(self.model.centre_value)
        cdef double least = -blur - LOWER * far * far * self.responses.scale_of_merit()
        self.measure_slopes(run)
        self.edged, self.flat = False, True
        for k in range(run.answered):
            if not run.values[k] < self.responses.towering:
                self.edged, self.flat = self.edged or k < self.n, False
                continue
            change = self.lagrangian(run, k)
            self.flat &= self.responses.responses[0] == self.central[0]
            if k < self.n:
                tilt = max(tilt, fabs(change))
            else:
                rise = max(rise, fabs(change))
                lowest, least = (k, change) if change < least else (lowest, least)
        cdef double slope = rise / far
        for k in range(self.responses.m + 1):
            slope += self.responses.weight(k, &self.central[0]) * self.responses.probed[k]
        self.kinked = tilt > blur + near * slope * (UNBALANCED + near) + 3 * rise * (near / far) ** 2
        return lowest


cdef double common_measure(double a, double b) noexcept nogil:
    """By Euclid's rule. It is next to nothing unless both are small multiples of one number."""
    cdef double least = INEXACT * max(a, b)
    if 0 < min(a, b) <= least:
        return min(a, b)
    while b > least:
        a, b = b, fabs(remainder(a, b))
    return a
