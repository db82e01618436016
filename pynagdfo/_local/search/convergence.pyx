"""The test of a claim of convergence, by fresh points far outside the last trust region.

A smooth bowl with no lower point confirms the claim at once. Anything else restarts the search in
a way that suits what was seen, until restarts gain nothing.
"""

from libc.float cimport DBL_EPSILON
from libc.math cimport INFINITY, exp, fabs, log, pow, sqrt

from pynagdfo._core.blas cimport add, copy, fill, scale, solve
from pynagdfo._local.codes cimport (
    KINK_SEARCH,
    LOOKOUT,
    PENALTY_EDGE,
    PLATEAU,
    RESCUE_FAILED,
    ROUGH_MINIMUM,
    SEEMS_NOISY,
    STEP_FAILED,
)
from pynagdfo._local.model.base cimport median

cdef double DISTANCE = 0.1  # of the first radius: where the far probes lie,
cdef double LEAST_DISTANCE = 4  # but at least this many rho away
cdef double RADII_IN_SIZE = 10  # a variable's size is at least this many of its first steps
cdef double SIZE_SHARE = 0.05  # no variable moves by more than this share of itself,
cdef double LONG_AXIS = 5  # or this many times what the first metric would allow
cdef double NEARNESS = 1e-3  # of that distance: where the near probes lie, but at least rho away
cdef double MAX_NEARNESS = 0.03  # with a coarser tolerance, orders cannot be told apart,
cdef double MISMATCH = 0.1  # so the two curvatures must agree to this share
cdef double LAST_DIGIT = 1e-4  # of the value: a smaller step between near probes may be rounding
cdef double CENTRED = 0.1  # first over second difference of far probes that bear out such a point
cdef double FAINT = 10  # roundings: a lower typical rise confirms nothing,
cdef double FARTHER = 10  # so the probes are repeated this many times farther out
cdef double SPAN = 1e5  # times rho: the far probes lie within this, or within the way travelled
cdef double LOPSIDED = 100  # the steeper side of a ramp over the other
cdef double FAR_TRAVEL = 10  # first steps: a variable that has moved less has not run off
cdef double IDLE = 1  # typical rises: the most that its curvature may add over that way
cdef double LEAST_WAY = 1e-9  # of that way: where the rim of a perfect plateau may lie
cdef double SLIVER = 250  # far probes' steps in a range, from which a bound may hide a sliver
cdef double LONGEST_LOOK = 1e5  # first steps: the most of a range that counts
cdef double SMOOTH_ORDER = 1.75  # second differences of at least this order are smooth,
cdef double KINK_ORDER = 0.5  # and of at least this one kinked
cdef double PLAIN = 4  # within this factor of the expected one, a near one is plainly smooth
cdef double GORGE = 1e4  # (a valley's length / its width)^2, from which a restart must agree
cdef double TILTED = 6  # first over second difference: the minimum is 3 near distances away
cdef double CLIFF = 100  # times the typical rise: more than any slope explains
cdef double NEGLIGIBLE = 1e-7  # of the typical rise,
cdef double ROUGH_NEGLIGIBLE = 1e-4  # or this if the objective is not smooth,
cdef double RAMP_NEGLIGIBLE = 1e-6  # unless a ramp inflates that rise
cdef double ROUNDING = 100 * DBL_EPSILON  # of the value
cdef enum:
    MAX_WIDENINGS = 3


cdef class ConvergenceCheck:
    def __init__(self, Model model):
        cdef Py_ssize_t n = model.n
        cdef double[:, ::1] storage = model.arena.table(n + 8, 2 * n)
        self.n, self.model, self.directions = n, model, storage[8:]
        self.sizes, self.rescaling = storage[3], True
        self.centre, self.diagonal, self.trial = storage[0], storage[1], storage[2]
        self.start, self.first_steps = storage[4], storage[5]
        self.changes, self.owners = storage[6], storage[7]
        self.lookout = Lookout(model.arena, n)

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
        for i in range(n):
            self.trial[i] = self.centre[i] - self.start[i]
        limit = max(self.model.set.metric.length(&self.trial[0]), SPAN * run.resolution)
        self.distance = min(DISTANCE * self.present_radius(), limit)
        self.distance *= FARTHER ** self.widenings
        self.distance = max(self.distance, LEAST_DISTANCE * run.resolution)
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
            for i in range(2):
                self.owners[run.asked] = j
                self.ask_along(run, direction, 1 - 2 * i)
            add(n, weight(j, n), direction, &self.diagonal[0])
        self.far_probes = run.asked
        for i in range(n):
            length = fabs(self.diagonal[i])
            if not run.low[i] + length <= self.centre[i] <= run.high[i] - length:
                self.diagonal[i] = 0
        self.ask_along(run, &self.diagonal[0], self.nearness)
        self.ask_along(run, &self.diagonal[0], -self.nearness)
        self.complete = False
        if self.restarts or self.at_once:
            self.ask_rest(run)
        return 0

    cdef void ask_rest(self, Evaluations run) noexcept nogil:
        """Far probes along the mixture, which a plainly smooth bowl does without."""
        self.complete = True
        if run.asked == self.far_probes + 2:
            self.ask_along(run, &self.diagonal[0], 1)
            self.ask_along(run, &self.diagonal[0], -1)
        if self.repeats():  # only noise makes a value change
            run.ask(&self.centre[0])

    cdef bint is_plainly_smooth(self, Evaluations run) noexcept nogil:
        """Whether the near probes bend about as much as the conjugate directions add up to."""
        cdef Py_ssize_t k
        cdef double* near_values = &run.values[self.far_probes]
        cdef double expected = 0, near
        if run.answered < self.far_probes + 2 or self.far_probes < 2 * self.n:
            return False
        for k in range(self.far_probes):
            expected += weight(k // 2, self.n) ** 2 * (run.values[k] - self.value)
            if k % 2 == 0 and are_lopsided(&run.values[k], self.value):
                return False
        near = (near_values[0] - self.value) + (near_values[1] - self.value)
        expected *= self.nearness * self.nearness
        return self.nearness < MAX_NEARNESS and expected / PLAIN < near < PLAIN * expected

    cdef void take_scales(self, double radius) noexcept nogil:
        """Note the radius that suits the model's centre, and the variables' sizes there."""
        cdef Py_ssize_t i
        self.radius, self.rescaling = radius, False
        for i in range(self.n):
            self.first_steps[i] = radius * self.model.set.metric.axes[i]
            self.sizes[i] = max(RADII_IN_SIZE * self.first_steps[i], fabs(self.model.centre[i]))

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

    cdef int judge(self, Evaluations run) except -1 nogil:
        cdef bint blocked = self.claim == RESCUE_FAILED or self.claim == STEP_FAILED
        cdef bint cramped = self.model.set.capacity <= 2 * self.n  # it has learnt little curvature
        if not (self.complete or self.is_plainly_smooth(run)):
            self.ask_rest(run)
            return PROBE_ON
        self.hear(run)
        if self.is_faint() and self.widenings < MAX_WIDENINGS:
            self.widenings += 1
            self.ask(run, self.claim)
            return PROBE_ON
        cdef bint tilted = self.tilt > TILTED * self.roughness
        if self.nearness >= MAX_NEARNESS and self.texture == NOISY and not self.tightened:
            self.texture = UNRESOLVED
        if self.texture == UNRESOLVED:
            self.tightened = True
            return RECALIBRATE if cramped else RESTART_HERE
        self.kinked |= self.texture in (KINKED, RAMP) and not run.disabled & KINK_SEARCH
        self.ramped |= self.texture == RAMP
        if self.restarts and self.restart_value - run.least <= self.negligible:
            self.fruitless += 1
        else:
            self.fruitless = 0
        if self.texture == SMOOTH and self.gain <= self.negligible and not (blocked or self.kinked):
            if self.fruitless or not (cramped or tilted or self.is_in_a_gorge()):
                return self.confirm(run, self.claim)
        if self.texture == ROUNDED and not (blocked or self.kinked or cramped):
            if self.is_centred(run) and not self.is_in_a_gorge():
                return self.confirm(run, self.claim)
        if self.fruitless >= self.patience() or blocked and self.rise == 0:
            return self.confirm(run, self.conclusion(run))
        self.restarts += 1
        self.restart_value = self.value
        # Detail that is too fine for the scales looks like noise, or like an edge.
        self.rescaling = self.texture in (NOISY, EDGE) and not blocked
        if self.rescaling or self.texture in (FLAT, PARTLY_FLAT) or self.claim == STEP_FAILED:
            return RECALIBRATE
        if self.kinked and not (self.fruitless or blocked):
            return FOLLOW_KINKS
        if self.fruitless and self.texture != RAMP or cramped:
            return RECALIBRATE
        return RESTART_HERE

    cdef Verdict confirm(self, Evaluations run, int ending) noexcept nogil:
        """Choose the variables that may be on a plateau, or on a bound with a sliver beside it."""
        cdef Py_ssize_t i, steepest = -1
        cdef double way, step, width, unit, inward
        cdef bint sliver
        self.ending = ending
        self.lookout.begin(&self.centre[0], self.value, self.negligible)
        for i in range(0 if run.disabled & LOOKOUT else self.n):
            way, step = fabs(self.centre[i] - self.start[i]), fabs(self.directions[i, i])
            width, unit = run.high[i] - run.low[i], max(1 / run.scale[i], way)
            width = min(width, max(LONGEST_LOOK * self.first_steps[i], unit))
            if run.high[i] - run.low[i] > 1e300:
                width = unit
            inward = (self.centre[i] == run.low[i]) - (self.centre[i] == run.high[i])
            sliver = inward and width > SLIVER * min(step, DISTANCE * self.first_steps[i])
            if sliver and way < width / FAR_TRAVEL:  # the start was near that bound too
                self.lookout.look_inside(i, inward * width, True)
            elif way and self.changes[i] == 0:  # even the first step may have reached the plateau
                self.lookout.look_back(i, self.start[i], min(self.first_steps[i], LEAST_WAY * way))
            elif way > FAR_TRAVEL * self.first_steps[i] and (
                self.changes[i] * (way / step) ** 2 < IDLE * self.rise
                or way * sqrt(self.model.set.metric.form[i, i]) < IDLE * self.distance
            ):
                self.lookout.look_back(i, self.start[i], self.first_steps[i])
            elif sliver:
                self.lookout.look_inside(i, inward * width, True)
            if inward and self.lookout.lanes[i].high == 1:  # it is not looking back
                if steepest < 0 or self.changes[i] > self.changes[steepest]:
                    steepest = i
        if steepest >= 0:  # its own scale may be finer than the tolerance
            step = run.resolution / sqrt(self.model.set.metric.form[steepest, steepest])
            inward = 1 if self.centre[steepest] == run.low[steepest] else -1
            self.lookout.look_inside(steepest, inward * step, False)
        return self.look_out(run)

    cdef Verdict look_out(self, Evaluations run) noexcept nogil:
        if self.lookout.waiting:
            self.lookout.hear(run)
        if self.lookout.ask(run):
            return PROBE_ON
        if not self.value - run.least > max(self.negligible, self.gain):
            run.stop(self.ending)
            return ENDED
        self.restarts, self.fruitless, self.texture = self.restarts + 1, 0, SMOOTH
        self.restart_value, self.rescaling = self.value, True
        return RECALIBRATE

    cdef Py_ssize_t patience(self) noexcept nogil:
        """The restarts in a row that must gain nothing: one for each way that there is to try."""
        return 3 if self.ramped else 2 if self.kinked or self.texture in (NOISY, EDGE) else 1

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

    cdef int conclusion(self, Evaluations run) noexcept nogil:
        cdef Py_ssize_t k
        if self.claim == STEP_FAILED:
            return STEP_FAILED
        if self.texture == RAMP:
            return ROUGH_MINIMUM
        if self.texture == EDGE or self.claim == RESCUE_FAILED:
            for k in range(run.answered):
                if run.values[k] == INFINITY:
                    return RESCUE_FAILED
            return PENALTY_EDGE
        if self.texture == NOISY:
            return SEEMS_NOISY
        if self.texture == FLAT:
            return PLATEAU
        return self.claim if self.texture == PARTLY_FLAT and not self.kinked else ROUGH_MINIMUM

    cdef int rebuild(self, Evaluations run) except -1 nogil:
        """Make the far probes the set of a new model."""
        cdef Py_ssize_t k
        cdef double ceiling = (LOPSIDED if self.texture == RAMP else CLIFF * CLIFF) * self.rise
        if self.texture == RAMP:  # it has narrowed the region, which could then not slide along it
            self.model.set.metric.reset()
        run.resolution = run.radius = self.distance
        self.model.reset(&self.centre[0], self.value, self.distance)
        self.model.extend(&self.centre[0], self.value, &self.outputs[0])
        for k in range(self.far_probes):
            if run.values[k] - self.value <= ceiling:
                self.model.extend(&run.batch[k, 0], run.values[k], &run.outputs[k, 0])
        return 0

    cdef void hear(self, Evaluations run) noexcept nogil:
        cdef Py_ssize_t j, k, count = 0
        fill(self.n, 0, &self.changes[0])
        self.gain = self.roughness = self.tilt = 0
        for k in range(self.far_probes):
            self.gain = max(self.gain, self.value - run.values[k])
            j = <Py_ssize_t>self.owners[k]
            self.changes[j] = max(self.changes[j], fabs(run.values[k] - self.value))
            if self.value != run.values[k] < INFINITY:
                self.trial[count] = fabs(run.values[k] - self.value)
                count += 1
        self.rise = median(count, &self.trial[0]) if count else 0
        self.texture = self.classify(run)
        cdef double share = NEGLIGIBLE
        if self.texture != SMOOTH or self.kinked:
            share = RAMP_NEGLIGIBLE if self.ramped else ROUGH_NEGLIGIBLE
        self.negligible = max(share * self.rise, ROUNDING * fabs(self.value))
        cdef double change = fabs(run.values[run.answered - 1] - self.value) if run.answered else 0
        if self.repeats() and self.negligible < change < INFINITY:
            self.texture, self.roughness = NOISY, change
        if self.texture == NOISY:
            self.negligible = max(self.negligible, self.roughness, self.rise)

    cdef Texture classify(self, Evaluations run) noexcept nogil:
        """Second differences shrink with the square of the distance if the objective is smooth,
        with the distance at a kink, and not at all in noise (L17)."""
        cdef Py_ssize_t k
        cdef double* near = &run.values[self.far_probes]
        cdef double far, steep, rounding = ROUNDING * fabs(self.value)
        for k in range(self.far_probes):
            if run.values[k] == self.value:
                return PARTLY_FLAT if self.rise else FLAT
        if self.is_faint():
            return FLAT
        if self.rise == 0:
            return EDGE if self.far_probes else FLAT
        if run.answered < self.far_probes + (4 if self.complete else 2):
            return SMOOTH
        self.roughness = fabs((near[0] - self.value) + (near[1] - self.value))
        self.tilt = fabs(near[0] - near[1]) - rounding
        if not self.complete:
            return SMOOTH
        far = fabs((near[2] - self.value) + (near[3] - self.value))
        steep = far
        far = far if far < CLIFF * CLIFF * self.rise else self.rise
        if near[0] == near[1] or self.value in (near[0], near[1]):
            if max(rounding, far * pow(self.nearness, SMOOTH_ORDER)) < self.roughness:
                if self.roughness < LAST_DIGIT * fabs(self.value):
                    return ROUNDED
        if self.nearness >= MAX_NEARNESS and not self.tightened:
            far *= self.nearness ** 2
            return SMOOTH if fabs(self.roughness - far) <= MISMATCH * far + rounding else UNRESOLVED
        if self.roughness > max(rounding, self.rise * pow(self.nearness, SMOOTH_ORDER)):
            if self.roughness < steep * pow(self.nearness, KINK_ORDER) < INFINITY:
                if self.is_lopsided(run):
                    return RAMP
        if not self.roughness < CLIFF * max(far, self.rise):
            return EDGE
        if near[0] == self.value == near[1]:
            return ROUNDED if far * self.nearness ** 2 > rounding else SMOOTH
        if self.roughness <= max(rounding, far * pow(self.nearness, SMOOTH_ORDER)):
            return SMOOTH
        if self.roughness <= max(far, self.rise) * pow(self.nearness, KINK_ORDER):
            return KINKED
        return NOISY

    cdef bint repeats(self) noexcept nogil:
        return self.restarts or self.nearness >= MAX_NEARNESS

    cdef bint is_faint(self) noexcept nogil:
        return 0 < self.rise < FAINT * ROUNDING * fabs(self.value)

    cdef bint is_centred(self, Evaluations run) noexcept nogil:
        """Whether the parabola through each pair of far probes has its vertex at the centre."""
        cdef Py_ssize_t k
        cdef double one, other
        for k in range(self.far_probes - 1):
            one, other = run.values[k] - self.value, run.values[k + 1] - self.value
            if self.owners[k] == self.owners[k + 1]:
                if not fabs(one - other) < CENTRED * (one + other):
                    return False
        return self.gain == 0

    cdef bint is_lopsided(self, Evaluations run) noexcept nogil:
        """Whether the mixture, and one of the directions, are far steeper on one side."""
        cdef Py_ssize_t k
        cdef bint found = False
        for k in range(self.far_probes - 1):
            if self.owners[k] == self.owners[k + 1]:
                found |= are_lopsided(&run.values[k], self.value)
        return found and are_lopsided(&run.values[self.far_probes + 2], self.value)


cdef inline bint are_lopsided(const double* pair, double value) noexcept nogil:
    cdef double one = fabs(pair[0] - value), other = fabs(pair[1] - value)
    return max(one, other) > LOPSIDED * min(one, other)


cdef inline double weight(Py_ssize_t j, Py_ssize_t n) noexcept nogil:
    """Unequal weights keep the mixture off the ridges of a symmetric objective."""
    return (1 - 0.7 * j / n) / sqrt(n)
