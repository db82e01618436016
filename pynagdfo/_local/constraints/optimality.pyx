"""The test of a claim with constraints, by points that owe nothing to the model.

A line of them measures the noise of each response. Near ones then show whether the Lagrangian is
stationary, and far ones, along the active constraints, whether it rises on every side (C7).
"""

from libc.float cimport DBL_EPSILON
from libc.math cimport cos, fabs, hypot, sqrt

from pynagdfo._core.blas cimport copy, dot, fill, scale
from pynagdfo._local.search.confirmation cimport AXES, LINE

cdef double SAME_NOISE = 0.1  # the distance within which a measure of the noise holds
cdef double NEAR = 1e-5  # the distance of the near probes,
cdef double BLURS = 3  # or this many times that at which noise hides the curvature
cdef double FAR = 0.03
cdef double CRAMPED = 0.01  # of that: a probe that the bounds cut shorter is left out
cdef double WEAK = 1e-4  # of the objective's slope: a constraint that pulls less may be left
cdef double UNBALANCED = 0.03  # of its terms' slopes: a Lagrangian with more is not stationary
cdef double CLEAR = 6  # deviations of the noise
cdef double ROUNDING = 100 * DBL_EPSILON
cdef double LOWER = 1e-4  # of what the merit's scale would make of the far distance: a real fall
cdef double PHASE = 0.7548776662  # irrational, so that no direction shares a problem's symmetry


cdef class OptimalityCheck(Confirmation):
    def __init__(self, ConstrainedStep step, Frame frame):
        Confirmation.__init__(self, step.responses, False)
        self.responses, self.step, self.frame = step.responses, step, frame
        self.lengths = self.model.arena.vector(self.n)

    cdef int widen(self) except -1:
        self.line = GrainMeter(self.frame)
        self.central = self.model.arena.vector(self.responses.m + 1)
        return 0

    cdef bint is_to_the_point(self) noexcept nogil:
        return self.surveyed and self.of_breaches == self.responses.restoring

    cdef bint covers_centre(self) noexcept nogil:
        return self.is_to_the_point() and Confirmation.covers_centre(self)

    cdef void ask(self, Evaluations run, bint noise_only) noexcept nogil:
        self.noise_only = noise_only
        if self.measured and self.is_near(&self.line.anchor[0], SAME_NOISE * self.responses.span):
            self.ask_axes(run)
        else:
            self.probes, self.measured, self.surveyed = LINE, True, False
            self.line.begin(run, &self.start[0])

    cdef bint hear(self, Evaluations run) except -1 nogil:
        cdef Py_ssize_t k, place, lowest, since = self.model.count
        self.responses.rate(run)
        if self.probes == LINE:
            if not self.line.hear(run):
                return False
            if not self.noise_only:
                self.ask_axes(run)
            return self.noise_only
        lowest = self.judge_probes(run)
        for k in range(run.answered):
            if run.values[k] < self.responses.towering:
                self.model.poll()
                place = self.model.admit(run, k, self.model.set.capacity, since)
                if k == lowest and self.may_escape:
                    self.model.centre_on(place)
        return True

    cdef void ask_axes(self, Evaluations run) noexcept nogil:
        """The near probes lean to the feasible side, since evaluations may fail on the other."""
        cdef Py_ssize_t i, j, n = self.n
        cdef double outwards, slope, span = self.responses.span
        cdef double noise = self.model.learning.scatter
        noise = sqrt(noise / (n * self.model.learning.steepness + self.model.learning.amplitude))
        self.spacing = min(max(NEAR * span, BLURS * sqrt(noise) if noise > 0 else 0), FAR)
        self.far = max(FAR * sqrt(span), 3 * self.spacing)
        self.probes, self.surveyed, self.of_breaches = AXES, True, self.responses.restoring
        copy(n, &self.model.centre[0], &self.anchor[0])
        self.model.return_to_centre()
        for i in range(n):
            outwards = 0
            for j in range(1, self.responses.m + 1):
                slope = self.model.slopes[i, self.responses.column(j)] * self.responses.unit(j)
                outwards += self.responses.multipliers[j] * slope
            self.lengths[i] = ROUNDING * fabs(self.anchor[i]) / self.model.sizes[i]
            self.lengths[i] = max(self.spacing, self.lengths[i]) * (-1 if outwards > 0 else 1)
        self.frame.spread(&self.lengths[0])
        run.new_batch()
        for i in range(n):
            self.model.ask(run, &self.frame.offsets[i, 0])
        self.ask_tangents(run)

    cdef void ask_tangents(self, Evaluations run) noexcept nogil:
        """Both ways along dense directions that span what the active constraints leave free."""
        cdef Py_ssize_t i, k, side, n = self.n
        cdef double* z = &self.offset[0]
        self.hold_active()
        for k in range(2 * n):
            for i in range(n):
                z[i] = cos(PHASE * (i + 2) * (i + 1) * (k + 1) ** 2 + k) * (k < n)
            z[k % n] += 1
            for side in range(2 if self.frame.adjoin(z, 0.1 / sqrt(n)) else 0):
                scale(n, (1 - 2 * side) * self.far, &self.frame.basis[self.frame.rank - 1, 0], z)
                if self.frame.confine(z) > CRAMPED:
                    self.model.ask(run, z)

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
        """Its change from the centre. The model's `responses` are then those of the probe."""
        cdef Py_ssize_t i, j, n = self.n
        cdef double* values = &self.responses.responses[0]
        cdef double total, multiplier
        self.responses.read(&run.outputs[row, 0], values)
        if self.responses.restoring:
            total = self.responses.penalize(values) - self.responses.penalize(&self.central[0])
        else:
            total = values[0] - self.central[0]
        for j in range(1, 0 if self.responses.restoring else self.responses.m + 1):
            total += self.responses.multipliers[j] * (values[j] - self.central[j])
        for i in range(n):
            self.offset[i] = run.batch[row, i] - self.anchor[i]
        total += dot(n, &self.step.linear_multipliers[0], &self.offset[0])
        for j in range(n, self.step.linear_multipliers.shape[0]):
            multiplier = self.step.linear_multipliers[j]
            if multiplier:
                total += multiplier * dot(n, &self.responses.region.rows[j - n, 0], &self.offset[0])
        return total

    cdef double trespass(self) noexcept nogil:
        """The price of that probe's excess in the constraints that the Lagrangian leaves out."""
        cdef Py_ssize_t j
        cdef double excess, total = 0
        for j in range(1, 0 if self.responses.restoring else self.responses.m + 1):
            excess = fabs(self.responses.excess(j, self.responses.responses[j]))
            total += 0 if self.responses.multipliers[j] else self.responses.prices[j] * excess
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
                change += self.trespass()
                lowest, least = (k, change) if change < least else (lowest, least)
        cdef double slope = rise / far
        for k in range(self.responses.m + 1):
            slope += self.responses.weight(k, &self.central[0]) * self.responses.probed[k]
        tilt -= blur + 3 * rise * (near / far) ** 2
        self.kinked = tilt > near * slope * (UNBALANCED + near)
        self.kinked &= self.responses.restoring or not self.flat
        self.kinks = self.kinks + 1 if self.kinked else 0
        return lowest
