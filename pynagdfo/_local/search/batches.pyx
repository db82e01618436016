"""The trust-region iteration in rounds of several evaluations.

A round tries steps for several radii at once, which spares the rounds that the radius would take to
adjust. Its other points surround the expected next centre, where the next model must be good.
"""

cimport cython
from libc.math cimport INFINITY, cos, pow, sqrt

from pynagdfo._core.blas cimport copy, dot, fill, solve
from pynagdfo._local.codes cimport RESCUE_FAILED, SMALL_RADIUS, STEP_FAILED
from pynagdfo._local.evaluations cimport finite_radius

cdef double TRIAL_COUNT = 1.1  # times the root of the round's size
cdef double RADIUS_FACTOR = 2.5  # between the radii of neighbouring trials, when there are three
cdef double BEYOND = 1.2  # times the distance to the model's minimum: so long a radius gets a trial
cdef double OVERSHOOT = 0.5  # this share of the way from that minimum to the radius
cdef double SPREAD = 0.3  # of a step: the distance from its end to its companions,
cdef double LEAST_SPREAD = 0.1  # which counts as at least this share of the radius
cdef double GOOD_RATIO = 0.5  # of the best trial's decrease to the predicted one
cdef double GROW = 1.5  # the radius over the length of a good trial
cdef double FASTEST_FALL = 0.2  # of the radius in one round, after a short step that gained
cdef double SHRINK = 0.7  # the radius over the shortest trial, when none gained,
cdef double FASTEST_SHRINK = 0.1  # but at least this share of what it was
cdef double PHASE = 0.7548776662  # irrational, so that the mixed directions do not repeat
cdef double REACH = 6  # radii: a point is distant beyond it


@cython.final
cdef class BatchSearch(SmoothSearch):
    def __init__(self, run, step, start, check, settings):
        SmoothSearch.__init__(self, run, step, start, check, settings)
        cdef double[:, ::1] storage = self.model.arena.table(MAX_TRIALS + 2, self.model.n)
        self.direction, self.companion, self.steps = storage[0], storage[1], storage[2:]
        self.check.at_once = True
        self.size, self.order = settings.batch, self.model.arena.vector(settings.batch)

    cdef int advance(self, Evaluations run) except -1 nogil:
        if self.waiting:
            self.waiting = False
            self.judge_round(run)
            return self.admit_round(run)
        self.model.update(run.radius)
        if not self.model.sound:
            self.claim = STEP_FAILED
            return 0
        run.new_batch()
        self.edge.walls.open(LEAST_SPREAD * run.radius)
        self.ask_trials(run)
        self.ask_companions(run)
        self.waiting = True
        return 0

    cdef int ask_trials(self, Evaluations run) except -1 nogil:
        """The model's least points for radii on either side of the present one (L23)."""
        cdef Py_ssize_t i, k, n = run.n
        cdef Py_ssize_t count = <Py_ssize_t>(TRIAL_COUNT * sqrt(self.size))
        cdef double radius, rung, factor, first = run.radius
        cdef double* trial = &self.step.trial[0]
        # Two trials would be the step and a longer one, which teaches less than a companion does.
        count = min(count, <Py_ssize_t>MAX_TRIALS) if count > 2 else 1
        self.trials = 0
        for k in range(count):
            rung = (k + 1) // 2 * (1 if k % 2 else -1) / sqrt(max(count // 2, 1))
            radius = finite_radius(first * pow(RADIUS_FACTOR, rung))
            self.plan(radius, 0)
            if not (self.step.predicted > 0 and self.step.length > 0):
                break
            if k == 0:
                first = self.step.length
            if k and self.step.length < radius / BEYOND:
                factor = 1 + OVERSHOOT * (radius / self.step.length - 1)
                for i in range(n):
                    trial[i] = self.model.centre[i] + factor * (trial[i] - self.model.centre[i])
                self.step.length *= factor
            self.lengths[k] = self.step.length
            self.predictions[k] = self.step.predicted
            copy(n, trial, &self.steps[k, 0])
            self.ask_new(run, trial)
            self.trials += run.asked > k
            if run.asked == k:
                break
        return 0

    cdef void ask_new(self, Evaluations run, const double* point) noexcept nogil:
        """Ask for the point, unless the bounds have made it one that is in the round already."""
        cdef Py_ssize_t i, k
        cdef double* x = &self.point[0]
        self.warp.backward(point, x)
        for i in range(run.n):
            x[i] = min(max(x[i], self.warp.lower[i]), self.warp.upper[i])
        for k in range(run.asked):
            i = 0
            while i < run.n and x[i] == run.batch[k, i]:
                i += 1
            if i == run.n:
                return
        run.ask(x)

    cdef int ask_companions(self, Evaluations run) except -1 nogil:
        cdef Py_ssize_t k, share, n = run.n
        cdef double radius
        if not self.trials:
            return self.ask_around(run, &self.model.centre[0], SPREAD * run.radius, self.size)
        for k in range(self.trials):
            share = self.size - run.asked
            share = min(share, max((n + 1) * (n + 2) // 2, share // (self.trials - k)))
            radius = SPREAD * max(self.lengths[k], LEAST_SPREAD * run.radius)
            self.ask_around(run, &self.steps[k, 0], radius, share)
        return 0

    cdef int ask_around(
        self, Evaluations run, const double* centre, double radius, Py_ssize_t count
    ) except -1 nogil:
        """Points along the metric's conjugate directions in turn, then along mixtures of them."""
        cdef Py_ssize_t i, j, k, lap, n = run.n
        cdef double* direction = &self.direction[0]
        cdef double x
        for k in range(count):
            self.model.poll()
            j, lap = self.turn % n, self.turn // n
            self.turn += 1
            fill(n, 0, direction)
            direction[j] = 1 - 2 * (lap % 2)
            if k >= 2 * n:
                for i in range(n):
                    direction[i] = cos((i + 1) * PHASE * self.turn * self.turn + i)
            x = radius / sqrt(dot(n, direction, direction))
            solve(self.model.set.metric.square(&self.model.set.metric.root[0, 0]), direction)
            for i in range(n):
                self.companion[i] = centre[i] + x * direction[i]
                if not self.model.lower[i] <= self.companion[i] <= self.model.upper[i]:
                    self.companion[i] = centre[i] - x * direction[i] / 2
            self.ask_new(run, &self.companion[0])
        return 0

    cdef void judge_round(self, Evaluations run) noexcept nogil:
        """The next radius follows the best trial."""
        cdef Py_ssize_t k, best = 0, failures = 0
        cdef double ratio = 0, shortest = run.radius, radius
        for k in range(run.answered):
            if self.edge.has_failed(run.values[k]):
                run.values[k] = INFINITY
                failures += 1
            self.edge.note(&run.batch[k, 0], run.values[k] == INFINITY)
        for k in range(self.trials):
            shortest = min(shortest, self.lengths[k])
            if run.values[k] < run.values[best]:
                best = k
        if self.trials:
            ratio = (self.model.centre_value - run.values[best]) / self.predictions[best]
        self.fruitless = 0 if ratio > 0 else self.fruitless + run.answered
        if ratio > 0:
            radius = self.lengths[best] * (GROW if ratio > GOOD_RATIO else 1)
            radius = max(radius, FASTEST_FALL * run.radius)
        else:
            radius = max(SHRINK * shortest, FASTEST_SHRINK * run.radius)
        # A few points cannot vouch for a model of many variables, so the radius waits for more.
        if radius < run.radius and run.answered < run.n:
            radius = run.radius * pow(radius / run.radius, <double>run.answered / run.n)
        if run.radius <= self.tolerance.radius and self.fruitless > run.n:
            self.tolerance.sharpen(self.step.rise(run.radius))
        self.tolerance.update()
        cdef double last = self.tolerance.radius
        if radius < run.radius and self.fruitless > run.n and (
            run.radius <= last or self.tolerance.is_in_rounding(run.radius)
        ):
            self.claim = RESCUE_FAILED if failures else SMALL_RADIUS
        run.radius = finite_radius(max(radius, last))
        run.resolution = min(run.resolution, run.radius)

    cdef int admit_round(self, Evaluations run) except -1 nogil:
        """Take in the best point and those nearest to it, and let distant ones go."""
        cdef Py_ssize_t k, best = 0
        for k in range(run.answered):
            if run.values[k] < run.values[best]:
                best = k
        if run.values[best] == INFINITY:
            return 0
        self.admit(run, &run.batch[best, 0], run.values[best], &run.outputs[best, 0])
        for k in range(run.answered):
            self.order[k] = self.distance(&run.batch[k, 0])
            if k == best or run.values[k] == INFINITY:
                self.order[k] = INFINITY
        for _ in range(self.model.set.capacity - 1):
            best = 0
            for k in range(run.answered):
                if self.order[k] < self.order[best]:
                    best = k
            if not self.order[best] < INFINITY:
                break
            self.order[best] = INFINITY
            self.admit(run, &run.batch[best, 0], run.values[best], &run.outputs[best, 0])
        self.drop_distant(run, REACH * run.radius)
        return 0
