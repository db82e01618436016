"""The first model of several outputs, from one probe along each axis.

The probes are short, so that they give the slopes. One is repeated only if it has failed, has
changed nothing, or has changed so much more than the others that its step must be too long.
"""

from libc.math cimport INFINITY, NAN, fabs, sqrt

import numpy as np

from pynagdfo._core.blas cimport fill
from pynagdfo._local.codes cimport FIRST_POINTS_FAILED, RESCUE_FAILED
from pynagdfo._local.model.base cimport median
from pynagdfo._local.start.first_points cimport ask_beside

cdef double PROBE = 3e-3  # of a variable's extent: outputs of five digits still show its effect
cdef double NOISY_PROBE = 0.05
cdef double RADII_IN_EXTENT = 10  # for a variable with no size of its own
cdef double NOTABLE = 0.054  # of the outputs' norm: a smaller effect is never too much,
cdef double EXCESSIVE = 16  # and neither is one below this many typical ones
cdef double GROSS = 0.4  # of the norm: if this is typical, most probes may be saturated,
cdef double MODEST = 0.01  # and this is taken for typical instead
cdef double BENT = 0.2  # of the slope: so large a change of it over a probe
cdef double BENT_EXTENT = 2  # makes the extent this many times the probe
cdef double ROUNDING = 1e-11  # of that norm: a smaller effect is no evidence,
cdef double CLEAR = 2.5  # nor is one below this many times the noise
cdef double JUMP = 100  # of a step that has failed or shown nothing
cdef double NOISY_JUMP = 6
cdef double MAX_JUMP = 1e4
cdef double BLIND_REACH = 0.1  # of the extent, or of 1: how far an effect is looked for
cdef double NOISY_REACH = 0.3
cdef double LEAST_STEP = 1e-12  # of the variable, to stay clear of rounding
cdef double FIRST_REACH = 0.75  # of each variable's size, for the first step
cdef enum:
    MAX_ROUNDS = 8
    RECALLED_FITS = 4  # for the sizes to settle on stored points
    REPLICATES = 2  # of the start, in noise


cdef class SlopeStart(Start):
    def __init__(self, OutputModel model, settings):
        Start.__init__(self, model, settings, model.n + 1)
        cdef double[:, ::1] storage = model.arena.table(5, model.n)
        self.outputs, self.replicates = model, REPLICATES * settings.noisy
        self.guessed_scale = settings.guessed_scale
        self.own_scale = settings.scale is not None and not settings.guessed_scale
        self.probes, self.effects, self.waiting = storage[0], storage[1], storage[2]
        self.overshot, self.excess = storage[3], storage[4]

    cdef int widen(self, Py_ssize_t width) except -1:
        return 0

    cdef void take_extents(self, Evaluations run, const double* start) noexcept nogil:
        cdef Py_ssize_t i
        cdef double extent
        for i in range(run.n):
            extent = 0 if self.own_scale else fabs(start[i])
            self.outputs.learning.origin[i] = start[i] if self.own_scale else 0 if extent else NAN
            extent = extent or RADII_IN_EXTENT * self.radius
            if run.high[i] - run.low[i] < extent:
                extent, self.outputs.learning.origin[i] = run.high[i] - run.low[i], start[i]
            self.outputs.learning.extents[i] = extent

    cdef int ask(self, Evaluations run, const double* start) except -1 nogil:
        cdef Py_ssize_t i
        cdef double extent
        self.rounds, self.typical = 0, 0
        self.outputs.learning.forget()
        self.take_extents(run, start)
        fill(run.n, 0, &self.effects[0])
        fill(run.n, 0, &self.overshot[0])
        for i in range(run.n):
            extent = self.outputs.learning.extents[i]
            self.probes[i] = (NOISY_PROBE if self.outputs.noisy else PROBE) * extent
            if self.radius <= extent and not self.guessed_scale:
                self.probes[i] = self.radius
            self.probes[i], self.waiting[i] = max(self.probes[i], LEAST_STEP * fabs(start[i])), True
        if run.opening:
            run.ask(start)
        self.ask_probes(run, start)
        for _ in range(self.replicates):
            run.ask(start)
        return 0

    cdef int restart(self, Evaluations run, bint rescaling) except -1 nogil:
        cdef double* start = &self.outputs.offset[0]
        run.gather(run.best_point(), start)
        self.model.reset(start, run.least, self.radius)
        self.outputs.put(0, start, run.least, &run.incumbent_outputs[0])
        self.restarted = True
        run.new_batch()
        return self.ask(run, start)

    cdef void ask_probes(self, Evaluations run, const double* start) noexcept nogil:
        """After a failure, the other side is tried."""
        cdef Py_ssize_t i
        for i in range(run.n):
            if self.waiting[i]:
                ask_beside(
                    run,
                    start,
                    i,
                    self.probes[i],
                    self.effects[i] == INFINITY and self.rounds % 2,
                    &self.work[0],
                )

    cdef void begin_model(self, Evaluations run) noexcept nogil:
        cdef Py_ssize_t k
        cdef double square = 0, count = 0
        if run.opening:
            self.model.reset(&run.batch[0, 0], run.values[0], self.radius)
            self.outputs.put(0, &run.batch[0, 0], run.values[0], &run.outputs[0, 0])
        for k in range(run.answered - self.replicates, run.answered):
            if run.values[k] < INFINITY:
                square += self.outputs.outputs.distance(0, &run.outputs[k, 0]) ** 2 / 2
                count += 1
        self.outputs.hear_noise(sqrt(square / max(count, 1)))

    cdef bint hear(self, Evaluations run) except -1 nogil:
        """The start stays point 0 of the set."""
        cdef Py_ssize_t i, row, count = 0
        cdef bint satisfied = True
        cdef double step, norm
        if not self.rounds:
            self.begin_model(run)
        row = run.opening
        for i in range(run.n):
            if self.waiting[i]:
                self.effects[i] = INFINITY
                if run.values[row] < INFINITY:
                    self.effects[i] = self.outputs.outputs.distance(0, &run.outputs[row, 0])
                row += 1
            self.work[count] = self.effects[i]
            count += self.effects[i] < INFINITY and not self.is_blind(self.effects[i])
        if count and not self.typical:
            norm, self.typical = self.outputs.outputs.norm(0), median(count, &self.work[0])
            norm *= MODEST if self.typical > GROSS * norm else NOTABLE
            self.typical = min(self.typical, norm)
        self.rounds += 1
        row = run.opening
        for i in range(run.n):
            if not self.waiting[i]:
                continue
            step = self.better_step(run, i, count == 0) if self.rounds < MAX_ROUNDS else 0
            self.waiting[i], satisfied = step > 0, satisfied and not step > 0
            if step > 0:
                self.probes[i] = step
            elif run.values[row] < INFINITY:
                self.accept(run, i, row)
            row += 1
        if not satisfied:
            run.new_batch()
            self.ask_probes(run, &self.model.set.points[0, 0])
        elif self.model.set.size == 1:
            run.stop(RESCUE_FAILED if self.restarted else FIRST_POINTS_FAILED)
        else:
            self.finish(run)
            return True
        return False

    cdef void accept(self, Evaluations run, Py_ssize_t i, Py_ssize_t row) noexcept nogil:
        """If a longer probe has shown another slope, the variable acts over less than its value,
        as one with a far origin does."""
        cdef double x = self.model.set.points[0, i], step = fabs(run.batch[row, i] - x)
        cdef double slope = self.effects[i] / step if step else 0
        self.outputs.admit(run, row, self.model.set.capacity, 0)
        self.outputs.learning.effects[i] = slope
        if self.overshot[i] and fabs(slope * self.overshot[i] / self.excess[i] - 1) > BENT:
            step = min(self.overshot[i], self.excess[i] / slope)
            self.outputs.learning.confine(i, x, BENT_EXTENT * step)

    cdef bint is_blind(self, double effect) noexcept nogil:
        cdef double noise = sqrt(2 * self.outputs.learning.scatter)
        return effect <= ROUNDING * self.outputs.outputs.norm(0) + (CLEAR - 1) * noise

    cdef double better_step(self, Evaluations run, Py_ssize_t i, bint all_blind) noexcept nogil:
        """For the next probe along axis i, or 0 if the last one will do."""
        cdef double effect = self.effects[i], step = self.probes[i]
        cdef double* extent = &self.outputs.learning.extents[i]
        cdef double least = LEAST_STEP * fabs(self.model.set.points[0, i])
        cdef double noise = sqrt(self.outputs.learning.scatter), wanted, longest
        if effect == INFINITY:
            return step if self.rounds % 2 else max(step / JUMP, least)
        if self.is_blind(effect):
            longest = NOISY_REACH if noise else BLIND_REACH
            longest *= max(extent[0], 1 / run.scale[i])
            wanted = step * (NOISY_JUMP if noise else JUMP)
            if all_blind and not noise and wanted > longest:
                longest = wanted = step * MAX_JUMP
            wanted = min(wanted, longest, run.high[i] / 2 - run.low[i] / 2)
            return wanted if wanted > 3 * step else 0
        wanted = max(self.typical, EXCESSIVE * noise)
        if effect > max(EXCESSIVE * wanted, NOTABLE * self.outputs.outputs.norm(0)) and wanted:
            self.overshot[i], self.excess[i] = step, effect
            wanted = max(step * max(wanted / effect, 1 / MAX_JUMP), least)
            return wanted if 3 * wanted < step else 0
        extent[0] = max(extent[0], step / (NOISY_REACH if noise else BLIND_REACH))
        return 0

    cdef int finish(self, Evaluations run) except -1 nogil:
        cdef Py_ssize_t i
        self.model.update(INFINITY)
        run.radius = FIRST_REACH * sqrt(run.n) * self.model.set.unit
        if not self.guessed_scale:
            run.radius = min(run.radius, self.radius)
        run.resolution = run.radius
        for i in range(run.n if self.guessed_scale else 0):
            self.steps[i] = self.outputs.sizes[i] / RADII_IN_EXTENT
        return 0

    cdef bint recall(self, Evaluations run, points, values, outputs) except -1:
        """The best point and those nearest to it, by the spread of each variable."""
        cdef double[:, ::1] rows = points, results = outputs
        cdef Py_ssize_t k
        spreads = np.ptp(points, axis=0)
        if len(values) <= run.n or not (0 < spreads.min() and spreads.max() < np.inf):
            return False
        run.gather(run.best_point(), &self.work[0])
        distances = np.hypot.reduce((points - np.asarray(self.work)) / spreads, axis=1, initial=0)
        order = np.argsort(distances, kind="stable")[:self.outputs.limit]
        k = order[0]
        self.take_extents(run, &rows[0, 0])
        self.model.reset(&rows[k, 0], values[k], self.radius)
        for k in order:
            self.model.extend(&rows[k, 0], values[k], &results[k, 0])
        for _ in range(RECALLED_FITS):
            self.model.update(INFINITY)
            self.model.current = False
        self.finish(run)
        return True
