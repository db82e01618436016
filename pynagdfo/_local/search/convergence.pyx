"""The test of a claim of convergence, by fresh points far outside the last trust region.

A smooth bowl with no lower point confirms the claim at once. Anything else restarts the search in
a way that suits what was seen, until restarts gain nothing.
"""

from libc.float cimport DBL_EPSILON
from libc.math cimport INFINITY, exp, fabs, log, pow, sqrt

from pynagdfo._core.blas cimport add, copy, fill, scale, solve
from pynagdfo._local.codes cimport (
    KINK_SEARCH, PLATEAU, RESCUE_FAILED, ROUGH_MINIMUM, SEEMS_NOISY, STEP_FAILED,
)
from pynagdfo._local.model.base cimport median

cdef double DISTANCE = 0.1  # of the first radius: where the far probes lie,
cdef double LEAST_DISTANCE = 4  # but at least this many rho away
cdef double RADII_IN_SIZE = 10  # a variable's size is at least this many of its first steps
cdef double SIZE_SHARE = 0.05  # no variable moves by more than this share of itself,
cdef double LONG_AXIS = 5  # or this many times what the first metric would allow
cdef double NEARNESS = 1e-3  # of that distance: where the near probes lie, but at least rho away
cdef double MAX_NEARNESS = 0.03  # with a coarser tolerance, the texture cannot matter
cdef double SMOOTH_ORDER = 1.75  # second differences of at least this order are smooth,
cdef double KINK_ORDER = 0.5  # and of at least this one kinked
cdef double GORGE = 1e4  # (a valley's length / its width)^2, from which a restart must agree
cdef double TILTED = 6  # first over second difference: the minimum is 3 near distances away
cdef double CLIFF = 100  # times the typical rise: more than any slope explains
cdef double NEGLIGIBLE = 1e-5  # of the typical rise
cdef double ROUNDING = 100 * DBL_EPSILON  # of the value


cdef class ConvergenceCheck:
    def __init__(self, Model model):
        cdef Py_ssize_t n = model.n
        cdef double[:, ::1] storage = model.arena.table(n + 4, 2 * n)
        self.n, self.model, self.directions = n, model, storage[4:]
        self.sizes, self.rescaling = storage[3], True
        self.centre, self.diagonal, self.trial = storage[0], storage[1], storage[2]

    cdef int widen(self, Py_ssize_t width) except -1:
        self.outputs = self.model.arena.vector(width)
        return 0

    cdef int ask(self, Evaluations run, int claim) except -1 nogil:
        """Probe both ways along n directions that are conjugate in the metric (L16), and at two
        distances along a mixture of them."""
        cdef Py_ssize_t i, j, n = self.n
        cdef double* direction
        cdef double length, limit
        run.gather(run.best_point(), &self.centre[0])
        self.claim, self.value = claim, run.least
        copy(run.width, &run.incumbent_outputs[0], &self.outputs[0])
        self.distance = max(DISTANCE * self.present_radius(), LEAST_DISTANCE * run.resolution)
        self.nearness = max(NEARNESS, run.resolution / self.distance)
        run.new_batch()
        fill(n, 0, &self.diagonal[0])
        for j in range(n):
            self.model.poll()
            direction, length = &self.directions[j, 0], self.distance
            fill(n, 0, direction)
            direction[j] = 1
            solve(self.model.set.metric.square(&self.model.set.metric.root[0, 0]), direction)
            for i in range(j + 1):
                limit = LONG_AXIS * self.distance * self.model.set.metric.axes[i]
                limit = max(limit, SIZE_SHARE * fabs(self.centre[i]))
                length = min(length, limit / fabs(direction[i]))
            scale(n, length, direction, direction)
            self.ask_along(run, direction, 1)
            self.ask_along(run, direction, -1)
            # Unequal weights keep the mixture off the ridges of a symmetric objective.
            add(n, (1 - 0.7 * j / n) / sqrt(n), direction, &self.diagonal[0])
        self.far_probes = run.asked
        for i in range(n):
            length = fabs(self.diagonal[i])
            if not run.low[i] + length <= self.centre[i] <= run.high[i] - length:
                self.diagonal[i] = 0
        for j in range(4 if self.nearness < MAX_NEARNESS else 0):
            length = (1 if j < 2 else self.nearness) * (1 - 2 * (j % 2))
            self.ask_along(run, &self.diagonal[0], length)
        if self.restarts:  # only noise makes a value change
            run.ask(&self.centre[0])
        return 0

    cdef void take_scales(self, double radius) noexcept nogil:
        """Note the radius that suits the model's centre, and the variables' sizes there."""
        cdef Py_ssize_t i
        self.radius, self.rescaling = radius, False
        for i in range(self.n):
            self.sizes[i] = RADII_IN_SIZE * radius * self.model.set.metric.axes[i]
            self.sizes[i] = max(self.sizes[i], fabs(self.model.centre[i]))

    cdef double present_radius(self) noexcept nogil:
        """That radius, grown as the variables have grown since."""
        cdef Py_ssize_t i
        cdef double growth = 0
        for i in range(self.n):
            growth += log(max(fabs(self.centre[i]) / self.sizes[i], 1)) / self.n
        return self.radius * exp(growth)

    cdef void ask_along(self, Evaluations run, const double* step, double factor) noexcept nogil:
        """Ask for that point, unless the bounds or rounding bring it back to the centre."""
        cdef Py_ssize_t i
        cdef bint moved = False
        for i in range(self.n):
            self.trial[i] = min(max(self.centre[i] + factor * step[i], run.low[i]), run.high[i])
            moved |= self.trial[i] != self.centre[i]
        if moved:
            run.ask(&self.trial[0])

    cdef Verdict judge(self, Evaluations run) noexcept nogil:
        cdef bint blocked = self.claim == RESCUE_FAILED or self.claim == STEP_FAILED
        self.hear(run)
        self.kinked |= self.texture == KINKED and not run.disabled & KINK_SEARCH
        if self.restarts and self.restart_value - run.least <= self.negligible:
            self.fruitless += 1
        else:
            self.fruitless = 0
        if self.texture == SMOOTH and self.gain <= self.negligible and not (blocked or self.kinked):
            if self.fruitless or not (self.tilt > TILTED * self.roughness or self.is_in_a_gorge()):
                run.stop(self.claim)
                return ENDED
        if self.fruitless >= (2 if self.kinked or self.texture in (NOISY, EDGE) else 1) or (
            blocked and self.rise == 0
        ):
            run.stop(self.claim if blocked else self.conclusion())
            return ENDED
        self.restarts += 1
        self.restart_value = self.value
        # Detail that is too fine for the scales looks like noise, or like an edge.
        self.rescaling = self.texture in (NOISY, EDGE) and not blocked
        if self.rescaling or self.texture in (FLAT, PARTLY_FLAT) or self.claim == STEP_FAILED:
            return RECALIBRATE
        if self.kinked and not self.fruitless and not blocked:
            return FOLLOW_KINKS
        if self.fruitless or self.model.set.capacity <= 2 * self.n:
            return RECALIBRATE
        return RESTART_HERE

    cdef bint is_in_a_gorge(self) noexcept nogil:
        """Whether the valley is so narrow that its bend could take the probes up its sides."""
        cdef Py_ssize_t i
        for i in range(self.n):
            if self.model.set.metric.form[i, i] * self.model.set.metric.inverse[i, i] > GORGE:
                return True
        return False

    cdef double noise(self) noexcept nogil:
        """The deviation to allow for, once finer scales have not explained the roughness."""
        return self.roughness / sqrt(6) if self.texture == NOISY and self.fruitless else 0

    cdef int conclusion(self) noexcept nogil:
        if self.texture == NOISY:
            return SEEMS_NOISY
        if self.texture == FLAT:
            return PLATEAU
        if self.texture == EDGE:
            return RESCUE_FAILED
        return self.claim if self.texture == PARTLY_FLAT and not self.kinked else ROUGH_MINIMUM

    cdef int rebuild(self, Evaluations run) except -1 nogil:
        """Make the far probes the set of a new model."""
        cdef Py_ssize_t k
        run.resolution = run.radius = self.distance
        self.model.reset(&self.centre[0], self.value, self.distance)
        self.model.extend(&self.centre[0], self.value, &self.outputs[0])
        for k in range(self.far_probes):
            if run.values[k] - self.value <= CLIFF * CLIFF * self.rise:
                self.model.extend(&run.batch[k, 0], run.values[k], &run.outputs[k, 0])
        return 0

    cdef void hear(self, Evaluations run) noexcept nogil:
        cdef Py_ssize_t k, count = 0
        self.gain = self.roughness = self.tilt = 0
        for k in range(self.far_probes):
            self.gain = max(self.gain, self.value - run.values[k])
            if self.value != run.values[k] < INFINITY:
                self.trial[count] = fabs(run.values[k] - self.value)
                count += 1
        self.rise = median(count, &self.trial[0]) if count else 0
        self.texture = self.classify(run)
        self.negligible = max(NEGLIGIBLE * self.rise, ROUNDING * fabs(self.value))
        cdef double change = fabs(run.values[run.answered - 1] - self.value) if self.restarts else 0
        if self.negligible < change < INFINITY:
            self.texture, self.roughness = NOISY, change
        if self.texture == NOISY:
            self.negligible = max(self.negligible, self.roughness, self.rise)

    cdef Texture classify(self, Evaluations run) noexcept nogil:
        """Second differences shrink with the square of the distance if the objective is smooth,
        with the distance at a kink, and not at all in noise (L17)."""
        cdef Py_ssize_t k
        cdef double* values = &run.values[self.far_probes]
        cdef double far, rounding = ROUNDING * fabs(self.value)
        for k in range(self.far_probes):
            if run.values[k] == self.value:
                return PARTLY_FLAT if self.rise else FLAT
        if self.rise == 0:
            return EDGE if self.far_probes else FLAT
        if run.answered < self.far_probes + 4:
            return SMOOTH
        far = fabs((values[0] - self.value) + (values[1] - self.value))
        far = far if far < CLIFF * CLIFF * self.rise else self.rise
        self.roughness = fabs((values[2] - self.value) + (values[3] - self.value))
        self.tilt = fabs(values[2] - values[3]) - rounding
        if not self.roughness < CLIFF * max(far, self.rise):
            return EDGE
        if values[2] == self.value == values[3]:
            return ROUNDED if far * self.nearness ** 2 > rounding else SMOOTH
        if self.roughness <= max(rounding, far * pow(self.nearness, SMOOTH_ORDER)):
            return SMOOTH
        if self.roughness <= max(far, self.rise) * pow(self.nearness, KINK_ORDER):
            return KINKED
        return NOISY
