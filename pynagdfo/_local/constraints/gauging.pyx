"""The first model with constraints, from one probe for each variable.

The responses cannot be added up, so a probe is weighed against each one's own scale (C1). A
variable that starts from 0 has no size, and its probe is repeated until its effect is like
the others'.
"""

from libc.float cimport DBL_MAX
from libc.math cimport INFINITY, fabs, log, pow, sqrt

from pynagdfo._core.blas cimport copy, dot, fill
from pynagdfo._local.codes cimport FIRST_POINTS_FAILED
from pynagdfo._local.model.base cimport median

cdef double PROBE = 0.06  # of an extent: far enough to show the curvature, once a step is taken
cdef double NOISY_PROBE = 0.1
cdef double RANGE_SHARE = 0.3  # of its range: the extent of a variable that starts from 0
cdef double WEAK = 0.03  # between these two, the effect of such a variable will do;
cdef double STRONG = 10
cdef double ABSURD = 1e4  # that of another must be off by this factor
cdef double OFFSET_SHARE = 1e-3  # of a response's value: its least scale, to stay clear of rounding
cdef double BLIND_JUMP = 1e3  # of an extent, after a probe that has shown nothing
cdef double SIZED_REACH = 100  # times its start: how far an effect of a variable is looked for
cdef double FAILED_JUMP = 100
cdef double MAX_JUMP = 1e6
cdef double LEAST_EXTENT = 1e-10  # of the variable
cdef double FIRST_REACH = 0.35  # of each variable's size, for the first step
cdef enum:
    MAX_ROUNDS = 10
    BLIND_ROUNDS = 4


cdef class Gauging(SlopeStart):
    def __init__(self, ResponseModel model, Frame frame, settings):
        SlopeStart.__init__(self, model, settings)
        self.responses, self.frame = model, frame
        self.storage = model.arena.vector(model.n * (sizeof(Gauge) // sizeof(double) + 1))
        self.gauges = <Gauge*>&self.storage[0]

    cdef int widen(self, Py_ssize_t width) except -1:
        cdef double[:, ::1] storage = self.model.arena.table(self.model.n + 2, self.responses.m + 1)
        self.greatest, self.usual, self.changes = storage[0], storage[1], storage[2:]
        return 0

    cdef void take_extents(self, Evaluations run, const double* start) noexcept nogil:
        """A variable at 0 takes a first guess from its bounds and linear constraints."""
        cdef Py_ssize_t i
        cdef double width, bound
        cdef bint sized
        cdef double* extents = &self.outputs.learning.extents[0]
        SlopeStart.take_extents(self, run, start)
        for i in range(run.n):
            sized, width = start[i] != 0 or not self.guessed_scale, run.high[i] - run.low[i]
            bound = min(-run.low[i], run.high[i]) or width
            if not sized and bound < DBL_MAX:
                extents[i] = RANGE_SHARE * width if width < DBL_MAX else bound
            if self.guessed_scale and self.responses.guesses[i]:
                extents[i] = min(max(fabs(start[i]), self.responses.guesses[i]), width)
            self.gauges[i] = Gauge(sized, False, False, extents[i], 0, INFINITY, 0, 0)

    cdef int ask(self, Evaluations run, const double* start) except -1 nogil:
        self.take_extents(run, start)
        fill(run.n, True, &self.waiting[0])
        run.ask(start)
        return self.ask_frame(run, &run.batch[0, 0])

    cdef int ask_frame(self, Evaluations run, const double* start) except -1 nogil:
        cdef Py_ssize_t i
        cdef double* extents = &self.outputs.learning.extents[0]
        cdef double* offset
        for i in range(run.n):
            self.probes[i] = NOISY_PROBE if self.outputs.noisy else PROBE
            if not self.guessed_scale and self.rounds == 0:
                self.probes[i] = min(self.radius / extents[i], RANGE_SHARE)
            self.probes[i] *= -1 if self.gauges[i].turned else 1
        self.responses.stand_at(start, extents)
        self.frame.spread(&self.probes[0])
        for i in range(run.n):
            if self.waiting[i]:
                offset = &self.frame.offsets[i, 0]
                self.outputs.ask(run, offset)
                self.gauges[i].cramped = 4 * dot(run.n, offset, offset) < self.probes[i] ** 2
        return 0

    cdef bint hear(self, Evaluations run) except -1 nogil:
        """The start stays point 0 of the set."""
        cdef Py_ssize_t i, row = run.opening, count = self.responses.m + 1
        cdef bint satisfied = True
        if run.opening:
            self.model.reset(&run.batch[0, 0], run.values[0], self.radius)
            self.outputs.put(0, &run.batch[0, 0], run.values[0], &run.outputs[0, 0])
        for i in range(run.n):
            if self.waiting[i]:
                fill(count, INFINITY, &self.changes[i, 0])
                if run.values[row] < INFINITY:
                    self.responses.compare(0, &run.outputs[row, 0], &self.changes[i, 0])
                row += 1
        self.find_references()
        self.rounds, row = self.rounds + 1, run.opening
        for i in range(run.n):
            if self.waiting[i]:
                self.waiting[i] = self.rounds < MAX_ROUNDS and self.try_again(run, i)
                satisfied &= not self.waiting[i]
                if not self.waiting[i] and run.values[row] < INFINITY:
                    self.outputs.admit(run, row, self.model.set.capacity, 0)
                row += 1
        if not satisfied:
            run.new_batch()
            self.ask_frame(run, &self.model.set.points[0, 0])
        elif self.model.set.size == 1:
            run.stop(FIRST_POINTS_FAILED)
        else:
            self.finish(run)
            return True
        return False

    cdef void find_references(self) noexcept nogil:
        """A response's scale is what the sized variables change it by, or its way to a limit."""
        cdef Py_ssize_t i, j, count
        cdef double* values = &self.responses.responses[0]
        cdef double way, most
        self.responses.recall(0, values)
        for j in range(self.responses.m + 1):
            count, most = 0, 0
            for i in range(self.model.n):
                if self.gauges[i].sized and 0 < self.changes[i, j] < INFINITY:
                    self.work[count] = self.changes[i, j] / fabs(self.probes[i])
                    count, most = count + 1, max(most, self.work[count])
            way = self.responses.magnitude(0, j)
            self.usual[j] = max(way, median(count, &self.work[0]) if count else 0)
            most = max(most, OFFSET_SHARE * way)
            if j:
                way = min(
                    fabs(values[j] - self.responses.limits.lows[j - 1]),
                    fabs(values[j] - self.responses.limits.highs[j - 1]),
                )
                self.usual[j] = max(self.usual[j], way)
            self.greatest[j] = max(most, way) if j or not count else most
        most = 0  # an objective of 0 has no scale but what the well-judged probes make of it
        for i in range(0 if self.greatest[0] else self.model.n):
            if self.weigh_probe(i) == 1:
                most = max(most, self.changes[i, 0] / fabs(self.probes[i]))
        self.greatest[0] = self.greatest[0] or most

    cdef double weigh_probe(self, Py_ssize_t i) noexcept nogil:
        """The effect of the variable's extent: 1 if it suits the scales, or cannot be judged."""
        cdef Py_ssize_t j
        cdef double change, effect = 0, excess = 0
        cdef bint unjudged = False, judged = False
        if self.changes[i, 0] == INFINITY:
            return INFINITY
        for j in range(self.responses.m + 1):
            change = self.changes[i, j] / fabs(self.probes[i])
            if self.greatest[j] > 0:
                effect, judged = max(effect, change / self.greatest[j]), True
                excess = max(excess, change / self.usual[j])
            else:
                unjudged |= change > 0
        if unjudged and not judged:
            return 1
        if not self.gauges[i].sized:
            return 1 if WEAK < effect < STRONG else effect
        if not self.guessed_scale:
            return 1
        return excess if excess > ABSURD else effect if effect * ABSURD < 1 else 1

    cdef bint try_again(self, Evaluations run, Py_ssize_t i) noexcept nogil:
        """Choose a better extent, if one is due. Two effects show the power by which it grows."""
        cdef double effect = self.weigh_probe(i)
        cdef Gauge* gauge = &self.gauges[i]
        cdef double extent = self.outputs.learning.extents[i], wanted
        cdef double power = 1 if 1 < effect < BLIND_JUMP else 1.5
        cdef double longest = run.high[i] - run.low[i]
        if gauge.sized:  # a start of 1e-9 may stand for 0, but one of 5 is meant
            longest = min(longest, max(SIZED_REACH * gauge.guess, 1 / run.scale[i]))
        if effect == 0 and gauge.too_long == INFINITY and (
            self.rounds >= BLIND_ROUNDS or gauge.cramped or 2 * extent >= longest
        ):
            self.outputs.learning.extents[i] = gauge.guess  # it may matter once others have moved
            return False
        if effect == 1 or effect < 1 and gauge.cramped:
            return False
        if effect == INFINITY:
            gauge.turned = not gauge.turned
            if gauge.turned:
                return True
        gauge.too_short = extent if effect < 1 else gauge.too_short
        gauge.too_long = extent if effect > 1 else gauge.too_long
        if effect == 0 or effect == INFINITY:
            wanted = extent / FAILED_JUMP if effect else extent * BLIND_JUMP
        else:
            if 0 < gauge.last_effect < INFINITY:
                power = log(effect / gauge.last_effect) / log(extent / gauge.last_extent)
                power = min(power, 6) if power > 1 else 1
            wanted = extent * min(max(pow(effect, -1 / power), 1 / MAX_JUMP), MAX_JUMP)
        gauge.last_extent, gauge.last_effect = extent, effect
        if not gauge.too_short < wanted < gauge.too_long:
            wanted = sqrt(gauge.too_short) * sqrt(gauge.too_long)
        wanted = min(max(wanted, LEAST_EXTENT * fabs(self.model.set.points[0, i])), longest)
        if not (0 < wanted < extent / 2 or 2 * extent < wanted < INFINITY):
            return False
        if wanted < extent:
            self.outputs.learning.origin[i] = self.model.set.points[0, i]
        self.outputs.learning.extents[i] = wanted
        return True

    cdef void guess_norms(self) noexcept nogil:
        """For the units of the first fit. A response that has not changed takes its value."""
        cdef Py_ssize_t j, k
        cdef double* changes = &self.changes[0, 0]
        cdef double* norms = &self.responses.norms[0]
        fill(self.responses.m + 1, 0, norms)
        for k in range(self.model.set.size):
            self.responses.compare(self.outputs.base, &self.outputs.outputs.rows[k, 0], changes)
            for j in range(self.responses.m + 1):
                norms[j] = max(norms[j], changes[j] / PROBE)
        for j in range(self.responses.m + 1):
            norms[j] = norms[j] or self.responses.magnitude(self.outputs.base, j) or 1
        if self.responses.squares is not None:
            self.responses.residual_slope = norms[0]
            norms[0] *= norms[0]

    cdef int finish(self, Evaluations run) except -1 nogil:
        self.outputs.centre_on(0)
        copy(run.n, &self.outputs.learning.extents[0], &self.responses.first_extents[0])
        self.guess_norms()
        SlopeStart.finish(self, run)
        run.radius = min(run.radius, FIRST_REACH * sqrt(run.n) * self.model.set.unit)
        run.resolution = run.radius
        return 0
