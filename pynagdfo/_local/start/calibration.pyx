"""Each variable's scale, from a pair of probes along its axis.

The scales are steps over which all variables have about the same effect on the objective (L1).
"""

cimport cython
from libc.float cimport DBL_EPSILON
from libc.math cimport INFINITY, exp, fabs, log, pow, sqrt

from pynagdfo._core.blas cimport copy
from pynagdfo._local.arena cimport Arena
from pynagdfo._local.model.base cimport median
from pynagdfo._local.start.first_points cimport ask_beside

# When first points at one radius call for a calibration:
cdef double OVERSIZED = 100  # the radius is this many guessed steps, and the value has doubled
cdef double UNEVEN = 1e4  # or the effects differ by this factor, among themselves or from the value
cdef double EVENED = 30  # or the guessed steps would make them more alike by this factor

cdef double GUESS = 0.1  # of a variable's size: its step, unless the values say otherwise
cdef double PROBE = 0.04  # of that step: near enough to see a narrow peak far from 0
cdef double SLOPE_WEIGHT = 0.05  # beside curvature, which depends less on where the start lies
cdef double MAX_STRETCH = 1.5  # of the guess, for a variable that has little effect,
cdef double FEEBLE = 1e3  # unless it needs a step this many times longer
cdef double STRAIGHT = 1e4  # steps to the parabola's vertex: so many show that they are too short
cdef double VERTEX_SHARE = 0.03  # of the way to that vertex, which is then the step
cdef double STEEP = 1e3  # times a positive value: a greater rise on both sides is too long a step
cdef double STEEP_EFFECT = 10  # times that value: the effect that is then sought
cdef double LEAP = 1e3  # times the other side's change: a penalty, perhaps
cdef double ZERO_SLACK = 100  # a variable at 0 keeps a guess that is too long by no more than this
cdef double NOISY_SLACK = 30  # in noise, only a guess that is wrong by this factor is corrected
cdef double ROUNDING = 1e3 * DBL_EPSILON  # of the value: a smaller change is no evidence,
cdef double CLEAR = 6  # nor is one of fewer deviations of the noise

cdef double TRUSTED_SHORTER = 2  # a pair is believed down to this fraction of its own step,
cdef double TRUSTED_LONGER = 300  # and up to this multiple
cdef double CENTRED = 4  # slope over bend: below it the vertex is near, and the pair is doubted
cdef double CLOSER = 30  # until one this many times closer
cdef double AGREE = 1.3  # shows the same curvature within this factor;
cdef double REGUESS = 3  # if it does not, the guess is at most this many of its steps
cdef double SATURATED = 0.2  # of the effect that a longer step should have: it was too long
cdef double ADOPT = 3  # scales: a lower probe of an earlier round that lies farther is passed over
cdef double MAX_JUMP = 1e4  # of the step, from one round to the next
cdef double BLIND_REACH = 100  # times the guess, or 1: how far a change is looked for
cdef double LEAST_STEP = 1e-11  # of the variable's size, to stay clear of rounding
cdef double LONGEST_STEP = 1e290
cdef enum:
    MAX_ROUNDS = 8


@cython.final
cdef class Calibration:
    def __init__(self, Arena arena, Py_ssize_t n, bint noisy):
        cdef Py_ssize_t words = sizeof(Axis) // sizeof(double) + 1
        cdef double[::1] storage = arena.vector((2 + words) * n)
        self.n, self.noisy, self.centre, self.work = n, noisy, storage[:n], storage[n:2 * n]
        self.storage, self.axes = storage, <Axis*>&storage[2 * n]

    cdef void guess(self, Evaluations run, const double* centre, double radius) noexcept nogil:
        """Begin anew. A variable at 0 has no size, and gets `radius` for its step."""
        cdef Py_ssize_t i
        cdef Axis* axis
        copy(self.n, centre, &self.centre[0])
        self.rounds = 0
        for i in range(self.n):
            axis = &self.axes[i]
            axis.sized, axis.waiting = centre[i] != 0, True
            axis.guess = GUESS * fabs(centre[i]) if axis.sized else radius
            axis.guess = min(max(axis.guess, 1 / LONGEST_STEP), longest_step(run, i))
            axis.step = axis.guess * (1 if self.noisy else PROBE)
            axis.too_short, axis.too_long = 0, INFINITY
            axis.last_step = 0
            axis.borne_out = axis.at_edge = axis.saturated = False

    cdef void anchor(self, double value, const double* outputs, double noise) noexcept nogil:
        """Note the evaluation of the centre."""
        self.value, self.noise = value, noise
        copy(self.outputs.shape[1], outputs, &self.outputs[2 * self.n, 0])

    cdef bint is_needed(self, Evaluations run, double radius, bint along_axes) noexcept nogil:
        """Whether the batch of first points shows that one radius does not fit all variables."""
        cdef Py_ssize_t i
        cdef double effect, ratio, size = fabs(self.value)
        cdef double least = INFINITY, most = 0, least_guessed = INFINITY, most_guessed = 0
        cdef bint changed = False
        for i in range(run.answered):
            if run.values[i] == INFINITY:
                return True
            changed |= fabs(run.values[i] - self.value) > ROUNDING * size
        for i in range(self.n):
            effect = fabs(run.values[1 + i] - self.value) + CLEAR * self.noise
            ratio = self.axes[i].guess / radius
            if effect > (1 if ratio * OVERSIZED < 1 else UNEVEN) * size > 0:
                return True
            if effect > 0 and along_axes:
                least, most = min(least, effect), max(most, effect)
                effect *= ratio
                least_guessed, most_guessed = min(least_guessed, effect), max(most_guessed, effect)
        if most / least > min(UNEVEN, EVENED * max(most_guessed / least_guessed, 1)):
            return True
        return not changed

    cdef void ask(self, Evaluations run) noexcept nogil:
        cdef Py_ssize_t i, side
        for side in range(2):
            for i in range(self.n):
                if self.axes[i].waiting:
                    ask_beside(run, &self.centre[0], i, self.axes[i].step, side, &self.work[0])

    cdef bint hear(self, Evaluations run, Py_ssize_t row) noexcept nogil:
        """Read the pairs from that row of the batch on. Returns whether all can be believed."""
        cdef Py_ssize_t i, side
        cdef bint satisfied = True
        cdef double typical
        for side in range(2):
            for i in range(self.n):
                if self.axes[i].waiting:
                    self.axes[i].positions[side] = run.batch[row, i]
                    self.axes[i].values[side] = run.values[row]
                    copy(run.width, &run.outputs[row, 0], &self.outputs[2 * i + side, 0])
                    row += 1
        for i in range(self.n):
            self.measure(run, i)
            self.compare(&self.axes[i])
        typical = self.typical_effect()
        self.rounds += 1
        for i in range(self.n):
            self.axes[i].scale = self.recommend(&self.axes[i], typical)
            self.axes[i].waiting = self.try_again(run, i)
            satisfied &= not self.axes[i].waiting
        return satisfied

    cdef int build(self, Evaluations run, Model model) except -1 nogil:
        """Give the region the shape of the scales, and make the last probes the model's set."""
        cdef Py_ssize_t i, turn, side
        cdef double* x = &self.work[0]
        cdef double mean = 0
        for i in range(self.n):
            mean += log(self.axes[i].scale) / self.n
        run.resolution = run.radius = exp(mean)
        for i in range(self.n):
            model.set.metric.axes[i] = self.axes[i].scale / run.radius
        model.set.metric.reset()
        model.reset(&self.centre[0], self.value, run.radius)
        model.extend(&self.centre[0], self.value, &self.outputs[2 * self.n, 0])
        copy(self.n, &self.centre[0], x)
        for turn in range(2):  # a small set takes the lower of each pair
            for i in range(self.n):
                side = turn ^ (self.axes[i].values[1] < self.axes[i].values[0])
                x[i] = self.axes[i].positions[side]
                model.extend(x, self.axes[i].values[side], &self.outputs[2 * i + side, 0])
                x[i] = self.centre[i]
        if run.least < model.centre_value and not self.noisy:  # a probe of an earlier round
            run.gather(run.best_point(), x)
            for i in range(self.n):
                if fabs(x[i] - self.centre[i]) > ADOPT * self.axes[i].scale:
                    return 0
            i = min(model.set.size, model.set.capacity - 1)
            model.put(i, x, run.least, &run.incumbent_outputs[0])
        return 0

    cdef void measure(self, Evaluations run, Py_ssize_t i) noexcept nogil:
        """Fit the parabola. A leap counts as failure. If one side keeps failing, it is an edge."""
        cdef Axis* axis = &self.axes[i]
        cdef bint at_edge = self.rounds > 1 and (not axis.too_short or axis.too_long < INFINITY)
        cdef double origin = self.centre[i]
        cdef double a = (axis.positions[0] - origin) / axis.step
        cdef double b = (axis.positions[1] - origin) / axis.step
        cdef double first = (axis.values[0] - self.value) / a
        cdef double second = (axis.values[1] - self.value) / b
        cdef double bend, ceiling = LEAP * (min(fabs(first), fabs(second)) + CLEAR * self.noise)
        if 0 < ceiling < first * a:
            first = axis.values[0] = INFINITY
        elif 0 < ceiling < second * b:
            second = axis.values[1] = INFINITY
        bend = (first - second) / (a - b)
        axis.slope, axis.bend = fabs(first - bend * a), fabs(bend)
        axis.room = origin - run.low[i] if first > bend * a else run.high[i] - origin
        if a == 0 or b == 0 or a == b:
            axis.slope = axis.bend = 0
        elif at_edge and (fabs(first) < INFINITY) != (fabs(second) < INFINITY):
            axis.slope = fabs(first) if fabs(first) < INFINITY else fabs(second)
            axis.bend, axis.at_edge = axis.slope * axis.step / axis.guess * GUESS, True
            axis.too_long = INFINITY  # the failures have said nothing of the scale
        elif not axis.slope + axis.bend < INFINITY:
            axis.slope = axis.bend = INFINITY

    cdef void compare(self, Axis* axis) noexcept nogil:
        """With the last pair. The longer of the two has reached beyond the valley if the shorter
        shows another curvature, or promised much more."""
        if not axis.last_step:
            return
        cdef double growth, ratio = axis.step / axis.last_step
        if ratio > 1:
            axis.saturated = axis.slope + axis.bend < SATURATED * ratio * axis.last_slope
        else:
            growth = axis.bend / (ratio * ratio * axis.last_bend)
            axis.borne_out = 1 / AGREE < growth < AGREE or self.is_blind(axis)
            axis.borne_out |= 1 / AGREE < growth * ratio < AGREE  # as at a kink
            if not axis.borne_out:
                axis.too_long, axis.guess = axis.last_step, min(axis.guess, REGUESS * axis.step)
        axis.last_step = 0

    cdef bint is_doubtful(self, Axis* axis) noexcept nogil:
        """Whether the start seems to lie next to the vertex of the pair's parabola.

        So it does if the step is far too long, as when a size is measured from a distant origin.
        """
        if self.noisy or axis.borne_out or axis.too_short or not axis.sized:
            return False
        return axis.slope < CENTRED * axis.bend < INFINITY and not self.is_blind(axis)

    cdef bint is_blind(self, Axis* axis) noexcept nogil:
        if min(axis.values[0], axis.values[1]) == self.value and axis.slope < INFINITY:
            return True  # a terrace, which may fall farther out
        return axis.slope + axis.bend <= ROUNDING * fabs(self.value) + CLEAR * self.noise

    cdef bint is_feeble(self, Axis* axis, double wanted) noexcept nogil:
        """Whether the guessed step has next to no effect, beside the others and the value."""
        cdef double length = axis.guess / axis.step
        cdef double effect = length * (axis.slope + length * axis.bend)
        return wanted > FEEBLE * length and (FEEBLE * effect < fabs(self.value) or self.value <= 0)

    cdef double typical_effect(self) noexcept nogil:
        """The median effect of the guessed steps, among the axes that show one."""
        cdef Py_ssize_t i, count = 0
        cdef Axis* axis
        cdef double length
        for i in range(self.n):
            axis = &self.axes[i]
            length = min(axis.guess, axis.too_long) / axis.step
            if axis.too_short:
                length = max(length, 1)
            if axis.slope < INFINITY and not self.is_blind(axis) and not is_straight(axis, length):
                self.work[count] = -length * (SLOPE_WEIGHT * axis.slope + length * axis.bend)
                count += 1
        if count == 2 and -min(self.work[0], self.work[1]) > STEEP * fabs(self.value):
            return -max(self.work[0], self.work[1])  # the value breaks the tie
        return -median(count, &self.work[0]) if count else INFINITY

    cdef double recommend(self, Axis* axis, double typical) noexcept nogil:
        """The step over which this axis has the typical effect, within what its size allows."""
        cdef double slope, wanted, length = axis.guess / axis.step
        cdef bint feeble
        if axis.slope == INFINITY:
            return max(axis.step * pow(0.1, self.rounds), axis.too_short)
        if self.is_blind(axis):
            return INFINITY if self.noisy else axis.step * pow(10, self.rounds + 1)
        if is_straight(axis, max(length, 1)) and not self.noisy:
            wanted = min(axis.slope / axis.bend, axis.room / axis.step)
            return axis.step * min(VERTEX_SHARE * wanted, MAX_JUMP)
        if min(axis.values[0], axis.values[1]) > self.value > self.noise:
            if axis.bend * length * length > STEEP * self.value:
                typical = min(typical, STEEP_EFFECT * self.value)
        if typical == INFINITY:
            return axis.step
        slope = SLOPE_WEIGHT * axis.slope / (2 * typical)
        wanted = 1 / (slope + sqrt(slope * slope + axis.bend / typical))
        if self.noisy and 1 / NOISY_SLACK < wanted < NOISY_SLACK:
            return axis.step
        feeble = self.is_feeble(axis, wanted) if axis.sized else wanted > FEEBLE * length
        if not axis.too_short and (axis.too_long < INFINITY or not feeble):
            wanted = min(wanted, MAX_STRETCH * length)
        if not axis.sized and length / ZERO_SLACK < wanted < length <= axis.too_long / axis.step:
            wanted = length
        return max(min(wanted, MAX_JUMP) * axis.step, 3 * axis.too_short)

    cdef bint try_again(self, Evaluations run, Py_ssize_t i) noexcept nogil:
        """Choose a better step, between those that were too short and too long, if one is due."""
        cdef Axis* axis = &self.axes[i]
        cdef double least = max(LEAST_STEP * fabs(self.centre[i]), 1 / LONGEST_STEP)
        cdef double longest = longest_step(run, i), step
        cdef bint blind = self.is_blind(axis)
        if blind and self.noisy:  # the effect may be real but small
            longest = min(longest, max(axis.guess, GUESS / run.scale[i]))
        elif blind and min(axis.values[0], axis.values[1]) == self.value:
            longest = min(longest, BLIND_REACH * max(axis.guess, 1 / run.scale[i]))
        step = axis.scale = min(axis.scale if axis.scale > least else least, longest)
        if blind and not self.noisy:  # a variable that moves nothing keeps its guess
            axis.scale = min(axis.guess, axis.too_long)
        if axis.saturated:
            axis.too_long, axis.saturated = axis.step, False
            axis.guess = min(max(axis.guess, axis.too_short), axis.step)
            axis.scale = axis.step = axis.guess
            axis.too_short, axis.borne_out = 0, True
            return self.rounds <= MAX_ROUNDS
        if self.rounds >= MAX_ROUNDS or axis.at_edge:
            return False
        if not run.steps and self.is_doubtful(axis) and axis.step > CLOSER * least:
            axis.last_step, axis.last_bend = axis.step, axis.bend
            axis.step = max(min(axis.step / CLOSER, step / 2), least, axis.step / MAX_JUMP)
            return True
        if axis.borne_out and step > axis.step:
            return False
        if step * TRUSTED_SHORTER < axis.step:
            axis.too_long = axis.step
            step = max(step / 2, axis.step / MAX_JUMP)
        elif step > (3 if blind else TRUSTED_LONGER) * axis.step:
            axis.too_short = axis.last_step = axis.step
            axis.last_slope = 0 if blind else axis.slope + axis.bend
        else:
            return False
        if not 3 * axis.too_short < step < axis.too_long / 3:
            step = sqrt(axis.too_short) * sqrt(axis.too_long)
        if not 0 < step < INFINITY or axis.too_long < 30 * axis.too_short:
            axis.last_step = 0
            return False
        axis.step = step
        return True


cdef inline bint is_straight(Axis* axis, double length) noexcept nogil:
    """Whether the way downhill is so long, in steps of that length, that they must be too short."""
    return axis.slope > STRAIGHT * length * axis.bend and axis.room > STRAIGHT * length * axis.step


cdef inline double longest_step(Evaluations run, Py_ssize_t i) noexcept nogil:
    return min(run.high[i] / 4 - run.low[i] / 4, LONGEST_STEP)
