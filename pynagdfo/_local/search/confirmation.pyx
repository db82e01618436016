"""The test of a claim when there are several outputs: fresh slopes, at a spacing that suits them.

Three points in a row measure the noise or the rounding (S9). Central differences then give slopes
that owe nothing to the old points. The search goes on from those, and ends if they promise nothing.
"""

from libc.math cimport INFINITY, cbrt, copysign, fabs, sqrt

from pynagdfo._core.blas cimport copy, dot, fill

cdef double SPACING = 1e-4  # of the probes, in the variables' sizes,
cdef double MAX_SPACING = 0.03  # and the most that noise can make it
cdef double LEAST_SPACING = 1e-8
cdef double SMOOTH = 4  # second over third difference: in noise they are alike
cdef double WIDEN = 10
cdef double BLURRED = 0.05  # of the change between neighbours: more noise calls for a wider line
cdef double SLIGHT = 1e-5  # of it: less noise is passed over
cdef double DROWNED = 0.5
cdef double BALANCE = 1  # times the cube root of the relative noise: the spacing of least error
cdef double COVER = 30  # spacings: how far from their centre the probes vouch for the slopes,
cdef double MAX_COVER = 0.1  # but no more than this share of a size
cdef double KINK = 0.2  # second over first difference, beyond
cdef double CLEAR = 10  # this many times the noise
cdef double IDLE = 0.01  # standard gains: a variable that changes less over its size has no effect


cdef class Confirmation:
    def __init__(self, OutputModel model, bint precise):
        cdef double[:, ::1] storage = model.arena.table(3, model.n)
        self.model, self.n, self.precise, self.spacing = model, model.n, precise, SPACING
        self.start, self.offset, self.anchor = storage[0], storage[1], storage[2]

    cdef bint covers_centre(self) noexcept nogil:
        cdef Py_ssize_t i
        cdef double cover = min(COVER * self.spacing, MAX_COVER)
        for i in range(self.n if self.surveyed else 0):
            if fabs(self.anchor[i] - self.model.centre[i]) > cover * self.model.sizes[i]:
                return False
        return self.surveyed

    cdef void release(self) noexcept nogil:
        cdef Py_ssize_t k
        for k in range(self.model.set.size if self.surveyed else 0):
            self.model.births[k] = min(self.model.births[k], self.model.count - 1)
        self.surveyed = False

    cdef void ask(self, Evaluations run, bint noise_only) noexcept nogil:
        self.noise_only, self.escaped = noise_only, False
        if noise_only or self.precise or self.model.fitting.regress:
            self.spacing, self.turns = max(SPACING, self.line_spacing), 0
            self.ask_line(run)
        else:
            self.ask_axes(run)

    cdef bint hear(self, Evaluations run) except -1 nogil:
        cdef Py_ssize_t k
        if self.probes == LINE:
            if not self.hear_line(run):
                self.ask_line(run)
            elif self.noise_only:
                return True
            else:
                self.ask_axes(run)
            return False
        if self.probes == WAY_BACK:
            for k in range(run.answered):
                self.escaped |= run.values[k] < self.model.centre_value - self.model.standard_gain()
            self.admit(run, True)
            return True
        self.hear_axes(run)
        self.admit(run, False)
        return not self.ask_way_back(run)

    cdef double room(self, Py_ssize_t i, double side) noexcept nogil:
        return self.model.most[i] if side > 0 else -self.model.least[i]

    cdef void ask_line(self, Evaluations run) noexcept nogil:
        """Towards the start, where the outputs are known to exist, unless a bound is in the way."""
        cdef Py_ssize_t i, k
        cdef double side, step
        self.probes = LINE
        run.new_batch()
        for k in range(1, 4):
            for i in range(self.n):
                side = copysign(1, self.start[i] - self.model.centre[i])
                step = self.spacing * (1 - 0.7 * i / self.n)
                if self.room(i, side) < min(3 * step, self.room(i, -side)):
                    side = -side
                self.offset[i] = k * side * min(step, self.room(i, side) / 3)
            self.model.ask(run, &self.offset[0])

    cdef bint hear_line(self, Evaluations run) except -1 nogil:
        """Returns whether the spacing was wide enough to tell the noise from the change."""
        cdef double[3] second = [-2, 1, 0], third = [3, -3, 1]
        cdef const double* rows[3]
        cdef double change, bend
        rows[0], rows[1], rows[2] = &run.outputs[0, 0], &run.outputs[1, 0], &run.outputs[2, 0]
        self.measured = True
        if max(run.values[0], run.values[1], run.values[2]) == INFINITY:
            self.admit(run, True)
            return True
        change = self.model.outputs.distance(self.model.base, rows[2]) / 3
        self.grain = self.model.outputs.combine(self.model.base, 3, rows, third) / sqrt(20)
        bend = self.model.outputs.combine(self.model.base, 2, rows, second) / sqrt(6)
        if self.grain > SLIGHT * change and bend > SMOOTH * self.grain:  # it may be curvature
            if self.turns <= 0 and self.spacing > LEAST_SPACING:
                self.spacing, self.turns = self.spacing / WIDEN, -1
                return False
        elif not self.grain < BLURRED * change and self.turns >= 0 and self.spacing < MAX_SPACING:
            self.spacing, self.turns = min(WIDEN * self.spacing, MAX_SPACING), 1
            return False
        self.line_spacing = self.spacing
        self.drowned = self.grain > DROWNED * change
        self.model.hear_noise(self.grain if self.grain > SLIGHT * change else 0)
        self.model.learning.grain = 0 if self.model.fitting.regress else self.grain
        self.admit(run, not self.model.fitting.regress)
        self.model.update(run.radius)
        return True

    cdef void ask_axes(self, Evaluations run) noexcept nogil:
        """Both ways along each, or twice the same way at a bound."""
        cdef Py_ssize_t i
        cdef double side, step, scatter = self.model.learning.scatter
        cdef double least = min(SPACING, self.line_spacing or SPACING)
        self.spacing = BALANCE * cbrt(sqrt(scatter / self.model.learning.steepness))
        self.spacing = min(self.spacing, MAX_SPACING) if self.spacing > least else least
        self.probes, self.surveyed = AXES, True
        copy(self.n, &self.model.centre[0], &self.anchor[0])
        run.new_batch()
        fill(self.n, 0, &self.offset[0])
        for i in range(self.n):
            step = max(self.spacing, 1e-14 * fabs(self.model.centre[i]) / self.model.sizes[i])
            side = 1 if self.room(i, 1) >= min(step, self.room(i, -1)) else -1
            step = self.offset[i] = side * min(step, self.room(i, side))
            self.model.ask(run, &self.offset[0])
            if self.precise or scatter:
                self.offset[i] = -step if self.room(i, -side) >= fabs(step) else step / 2
                self.model.ask(run, &self.offset[0])
            self.offset[i] = 0

    cdef void hear_axes(self, Evaluations run) noexcept nogil:
        cdef Py_ssize_t i, k, each = run.answered // self.n
        cdef double[2] second = [1, 1]
        cdef const double* rows[2]
        cdef double change, noise = max(self.grain, sqrt(self.model.learning.scatter))
        cdef double typical = self.spacing * sqrt(self.model.learning.steepness)
        self.kinked, self.flat = False, True
        for i in range(self.n):
            k = each * i
            rows[0], rows[1] = &run.outputs[k, 0], &run.outputs[k + each - 1, 0]
            if max(run.values[k], run.values[k + each - 1]) == INFINITY:
                self.flat = False
                continue
            change = self.model.outputs.distance(self.model.base, rows[0])
            self.flat &= change == 0
            if (run.batch[k, i] - self.anchor[i]) * (run.batch[k + each - 1, i] - self.anchor[i]) < 0:
                self.kinked |= self.model.outputs.combine(self.model.base, 2, rows, second) > (
                    KINK * max(change, typical) + CLEAR * noise
                )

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

    cdef int admit(self, Evaluations run, bint only_lower) except -1 nogil:
        cdef Py_ssize_t k, place, since = self.model.count
        for k in range(run.answered):
            if run.values[k] < (self.model.centre_value if only_lower else INFINITY):
                self.model.poll()
                place = self.model.admit(run, k, self.model.set.capacity, since)
                if self.probes == AXES:
                    self.model.births[place] = INFINITY
        return 0
