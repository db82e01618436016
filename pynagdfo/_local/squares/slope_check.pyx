"""Fresh slopes of the residuals, by central differences whose steps suit each variable.

They replace all the old points, so that nothing that the search has met can vouch for its result.
They also give the standard errors.
"""

cimport cython
from libc.math cimport INFINITY, cbrt, fabs, sqrt

from pynagdfo._core.blas cimport copy, dot
from pynagdfo._local.model.outputs cimport OutputModel
from pynagdfo._local.search.confirmation cimport AXES, LINE, WAY_BACK

cdef double SPACING = 1e-4  # in the variables' sizes; in noise, the cube root of its share,
cdef double MAX_SPACING = 0.03  # up to this
cdef double BENT = 10  # spacings: a greater second over first difference is too long a step,
cdef double LEAST_BENT = 0.02  # unless it is below this,
cdef double VISIBLE = 1e-6  # or the second is below this share of the residuals' norm
cdef double MAX_SHRINK = 1e-4
cdef double CLEAR = 30  # times the noise: a smaller first difference is too short a step
cdef double GROW = 30
cdef double LONGEST = 0.1  # of a variable's extent
cdef double LEAP = 100  # times the other side's change: a penalty, which counts as a failure
cdef double LEAST_STEP = 1e-13  # of the variable, to stay clear of rounding
cdef double IDLE = 0.01  # standard gains: a variable that changes less over its size has no effect
cdef double UNSEEN = 1e-12  # of the residuals' norm: so small a change is none
cdef enum:
    MAX_ROUNDS = 6
    MAX_SHRINKS = 2  # a bend that outlasts them is a kink


@cython.final
cdef class SlopeCheck(Confirmation):
    def __init__(self, OutputModel model, bint precise):
        Confirmation.__init__(self, model, precise)
        self.line = NoiseLine(model, self.start)
        self.storage = model.arena.vector((sizeof(Pair) // sizeof(double) + 1) * model.n)
        self.pairs = <Pair*>&self.storage[0]

    cdef void release(self) noexcept nogil:
        cdef Py_ssize_t k
        for k in range(self.model.set.size if self.surveyed else 0):
            self.model.births[k] = min(self.model.births[k], self.model.count - 1)
        self.surveyed = False

    cdef void ask(self, Evaluations run, bint noise_only) noexcept nogil:
        self.noise_only, self.escaped = noise_only, False
        if noise_only or self.precise or self.model.fitting.regress:
            self.probes, self.measured = LINE, True
            self.line.begin(run)
        else:
            self.begin_axes(run)

    cdef bint hear(self, Evaluations run) except -1 nogil:
        cdef double claimed = self.model.centre_value - self.model.standard_gain()
        if self.probes == LINE:
            if not self.line.hear(run):
                return False
            self.grain = self.line.noise
            self.model.hear_noise(0 if self.line.slight else self.grain)
            self.model.learning.grain = self.grain if self.line.slight else 0
            self.admit_best(run)
            if self.noise_only and not self.line.bent:
                return True
            self.noise_only = False
            self.begin_axes(run)
            return False
        if self.probes == AXES:
            return self.hear_axes(run) and not self.ask_way_back(run)
        self.escaped = run.least < claimed - CLEAR * self.model.noise
        self.admit_best(run)
        return True

    cdef void admit_best(self, Evaluations run) noexcept nogil:
        """Go on from the answer, if a probe that the model has not taken is the lowest."""
        cdef Py_ssize_t k = min(self.model.set.size, self.model.set.capacity - 1)
        if run.least < self.model.centre_value and not self.model.fitting.regress:
            k = k - 1 if k == self.model.base else k
            run.gather(run.best_point(), &self.offset[0])
            self.model.put(k, &self.offset[0], run.least, &run.incumbent_outputs[0])

    cdef void begin_axes(self, Evaluations run) noexcept nogil:
        cdef Py_ssize_t i
        cdef double step
        self.spacing = cbrt(sqrt(self.model.learning.scatter / self.model.learning.steepness))
        self.spacing = min(self.spacing, MAX_SPACING) if self.spacing > SPACING else SPACING
        self.probes, self.rounds, self.kinked, self.flat = AXES, 0, False, True
        self.resized = False
        copy(self.n, &self.model.centre[0], &self.anchor[0])
        for i in range(self.n):
            step = max(self.spacing * self.model.sizes[i], LEAST_STEP * fabs(self.anchor[i]))
            self.pairs[i] = Pair(step, step, 0, 0, True)
        self.model.keep_only_centre()
        self.ask_axes(run)

    cdef void ask_axes(self, Evaluations run) noexcept nogil:
        """Both ways along each, or twice the same way at a bound."""
        cdef Py_ssize_t i
        cdef double* x = &self.offset[0]
        cdef double above, below, step, side
        run.new_batch()
        copy(self.n, &self.anchor[0], x)
        for i in range(self.n):
            if self.pairs[i].waiting:
                step, side = self.pairs[i].step, self.pairs[i].side
                above = 0 if side < 0 else run.high[i] - x[i]
                below = 0 if side > 0 else x[i] - run.low[i]
                step = min(step, above) if above >= min(step, below) else -min(step, below)
                x[i] = self.anchor[i] + step
                run.ask(x)
                x[i] = self.anchor[i] + (-step if min(above, below) >= fabs(step) else step / 2)
                run.ask(x)
                x[i] = self.anchor[i]

    cdef bint hear_axes(self, Evaluations run) except -1 nogil:
        """The anchor stays point 0 of the set. Returns whether all pairs can be believed."""
        cdef Py_ssize_t i, k, place, row = 0
        cdef bint satisfied = True
        self.rounds += 1
        for i in range(self.n):
            if not self.pairs[i].waiting:
                continue
            self.model.poll()
            self.pairs[i].waiting = not self.judge_pair(run, i, row)
            satisfied &= not self.pairs[i].waiting
            for k in range(row, row if self.pairs[i].waiting else row + 2):
                if run.values[k] < INFINITY:
                    place = self.model.admit(run, k, self.model.set.capacity, 0)
                    self.model.births[place] = INFINITY
            row += 2
        if not satisfied:
            self.ask_axes(run)
            return False
        self.surveyed = True
        self.model.hear_noise(sqrt(self.model.learning.scatter))
        self.admit_best(run)
        return True

    cdef bint judge_pair(self, Evaluations run, Py_ssize_t i, Py_ssize_t row) noexcept nogil:
        """Returns whether the pair will do. Otherwise it has a better step or side."""
        cdef Pair* pair = &self.pairs[i]
        cdef const double* rows[2]
        cdef double[2] changes, weights
        cdef Py_ssize_t k
        cdef double a = run.batch[row, i] - self.anchor[i]
        cdef double b = run.batch[row + 1, i] - self.anchor[i]
        cdef double norm = self.model.outputs.norm(0), least = LEAST_STEP * fabs(self.anchor[i])
        cdef double noise = sqrt(self.model.learning.scatter + self.model.rounding())
        cdef bint last = self.rounds >= MAX_ROUNDS
        for k in range(2):
            rows[k], changes[k] = &run.outputs[row + k, 0], INFINITY
            if run.values[row + k] < INFINITY:
                changes[k] = self.model.outputs.distance(0, rows[k])
        for k in range(2):
            if changes[k] > LEAP * (changes[1 - k] + noise) + VISIBLE * norm:
                changes[k] = run.values[row + k] = INFINITY
        if max(changes[0], changes[1]) == INFINITY:
            if a * b < 0 and min(changes[0], changes[1]) < INFINITY:
                pair.side = a if changes[0] < INFINITY else b
            else:
                pair.step, pair.side = max(pair.step / GROW, least), 0
            self.flat &= not last
            return last
        if not a or not b or a == b:
            return True
        weights = [b / (b - a), a * a / (b * (a - b))]
        cdef double first = self.model.outputs.combine(0, 2, rows, weights)
        weights = [2 * a / (a - b), 2 * a * a / (b * (b - a))]
        cdef double second = self.model.outputs.combine(0, 2, rows, weights)
        cdef double longest = LONGEST * self.model.learning.extents[i]
        self.model.learning.effects[i] = first / fabs(a)
        if second > max(BENT * self.spacing, LEAST_BENT) * first + CLEAR * noise + VISIBLE * norm:
            if pair.turns <= 0 and not last:
                pair.turns -= 1
                pair.step = max(pair.step * max(self.spacing * first / second, MAX_SHRINK), least)
                if pair.turns < -MAX_SHRINKS:
                    pair.step, pair.turns, self.kinked = pair.first_step, 1, True
                return False
        elif max(changes[0], changes[1]) < CLEAR * noise + UNSEEN * norm:
            if pair.turns >= 0 and 3 * pair.step < longest and not last:
                pair.step, pair.turns = min(GROW * pair.step, longest), pair.turns + 1
                return False
        if pair.turns < 0:
            self.resized = True
            self.model.learning.confine(i, self.anchor[i], pair.step / self.spacing)
        self.flat &= max(changes[0], changes[1]) <= UNSEEN * norm
        return True

    cdef bint ask_way_back(self, Evaluations run) except -1 nogil:
        """A variable may have run off to where it has no effect. Returns whether any has."""
        cdef Py_ssize_t i, k
        cdef double* slopes
        cdef double* x = &self.offset[0]
        self.model.update(run.radius)
        self.model.return_to_centre()
        self.probes = WAY_BACK
        run.new_batch()
        copy(self.n, &self.model.centre[0], x)
        for i in range(self.n):
            slopes = &self.model.slopes[i, 0]
            if dot(self.model.outputs.columns, slopes, slopes) < IDLE * self.model.standard_gain():
                for k in range(2 if fabs(self.start[i] - x[i]) > 0.1 * self.model.sizes[i] else 0):
                    x[i] = self.start[i] + k * (self.model.centre[i] - self.start[i]) / 8
                    run.ask(x)
                x[i] = self.model.centre[i]
        return run.asked > 0
