"""The trust-region iteration for a noisy objective.

The model is fitted by regression, and its centre need not be an evaluated point. While it promises
a decrease above the noise, steps are tried one by one. Otherwise the centre drifts towards the
model's least point, and a survey of random points on the boundary sharpens the fit. The radius
settles where the objective rises clearly above the noise but the model still describes it.
"""

cimport cython
from libc.math cimport INFINITY, exp, fabs, sqrt

from pynagdfo._core.blas cimport dot, solve
from pynagdfo._local.codes cimport (
    DRIFT, RECHECK, RESCUE_FAILED, RESTARTS_SPENT, RUNNING, STEP_FAILED,
)
from pynagdfo._local.evaluations cimport finite_radius
from pynagdfo._local.model.base cimport Model
from pynagdfo._local.model.kernels cimport prepare_regression
from pynagdfo._local.start.stored_points cimport regress_latest

# Sizes of values are in standard deviations of the noise.
cdef double WORTH_TRYING = 0.7  # the least predicted decrease for which a step is evaluated
cdef double POOR_RATIO = 0.1  # of the decrease to the predicted one
cdef double GOOD_RATIO = 0.35
cdef double SHRINK = 0.75  # delta after a step that is poor beyond the noise
cdef double EASE = 0.85  # the least delta after a good step,
cdef double GROW = 2.1  # or else delta over its length
cdef double DRIFT_SHARE = 0.25  # the share of a step that is taken on trust
cdef double COMPANIONS = 0.5  # of a step: the distance from its end to the rest of its batch
cdef double LANDING = 0.01  # of delta: a bound as near as this is reached outright

cdef double SURVEY_SIZE = 0.35  # pairs of points in a survey, for each variable
cdef double CENTRAL_PERIOD = 2  # times n + 1: the calls between evaluations of the centre
cdef double FAINT = 4.5  # a rise that calls for a wider region
cdef double STEEP = 20  # and one that calls for a narrower one
cdef double MISFIT_NOISE = 2.5  # so does a model error above this,
cdef double MISFIT_SHARE = 0.16  # plus this share of the predicted rise
cdef double WIDEN = 0.12  # the votes, as logarithms of a factor on delta
cdef double NARROW = 0.27
cdef double CREEP = 0.03  # that of a point with no complaint
cdef double MAX_SWAY = 2  # votes: the most that a whole batch may add up to
cdef double MAX_GROWTH = 1e4  # of the start radius: surveys of a plateau widen no further
cdef double AGEING = 0.017  # how fast a point's wish to leave the set grows, per call

cdef double REPLICATE_DISTANCE = 1e-5  # of delta: between points whose values differ by noise alone
cdef double DISTANCE_PENALTY = 1.3  # on the rating of a point, for each delta from the centre,
cdef double MAX_PENALIZED = 3  # up to this many
cdef double CLEAR = 3  # a difference that noise does not explain
cdef double LEAD = 4  # the same for the least of a whole batch
cdef double SUSPECT = 4  # a lead of the answer over the centre that calls for a second look
cdef double JUMP = 1000  # a fall that moves the centre, whatever the model says
cdef double GAIN = 0.3  # a fall of the rating that counts as progress
cdef double PATIENCE = 20  # times n + 1: the calls without progress that lead to a restart
cdef enum:
    MULTIPLES = 4  # of a step, at most; a batch has one for this many of its points
    FIRST_REPLICATES = 3


@cython.final
cdef class NoisySearch(Search):
    def __init__(self, step, start, settings):
        Search.__init__(self, step, start)
        cdef Model model = self.model
        self.shows_restarts, self.relative_tolerance = True, settings.relative_tolerance
        self.point, self.direction = model.arena.vector(model.n), model.arena.vector(model.n)
        self.births = model.arena.vector(model.set.capacity)
        self.start_radius, self.final_radius = settings.start_radius, settings.final_radius
        self.noise_level, self.max_restarts = settings.noise_level, settings.max_restarts
        self.max_failed_restarts = settings.max_failed_restarts
        self.restart_points = min(settings.restart_points, model.set.capacity)
        prepare_regression(model)
        model.noise, self.batch = self.noise_level, settings.batch
        model.disable(settings.disabled)

    cdef int ask_first_points(self, Evaluations run, const double* start) except -1 nogil:
        """Unless the noise level is given, measure it by points next to the start.

        The scales are not known yet, so a variable that is smaller than the radius moves less.
        """
        cdef Py_ssize_t i, k
        cdef double* x = &self.point[0]
        cdef double share
        self.start.ask(run, start)
        for k in range(0 if self.noise_level or run.asked == 1 else FIRST_REPLICATES):
            self.draw_step(k, REPLICATE_DISTANCE * run.radius)
            for i in range(run.n):
                share = min(fabs(start[i]) / run.radius, 1) or REPLICATE_DISTANCE ** 2
                x[i] = start[i] + share * self.direction[i]
            run.ask(x)
        return 0

    cdef bint build(self, Evaluations run) except -1 nogil:
        cdef Py_ssize_t k
        cdef double factor, previous = run.values[0]
        if run.opening and run.asked > 1 and not self.noise_level:
            for k in range(run.answered - FIRST_REPLICATES, run.answered):
                self.model.hear_replicate(run.values[k] - previous)
                previous = run.values[k]
        if not self.start.hear(run):
            return False
        factor = run.radius / self.start_radius  # by which a calibration has changed it
        self.start_radius *= factor
        self.final_radius *= factor if self.relative_tolerance else min(factor, 1)
        return True

    cdef bint resume(self, Evaluations run, points, values, outputs) except -1:
        """Start from a fit to the latest points, and count the restarts that they stand for."""
        idle = regress_latest(run, self.model, points, values, outputs)
        if idle is None:
            return False
        self.begin(run)
        self.model.update(run.radius)
        self.fitted = INFINITY
        self.choose_answer(run)
        self.milestone = self.restart_rating = self.fitted
        cdef Py_ssize_t spells = int(idle / (PATIENCE * (run.n + 1)))
        self.restarts = min(spells, self.max_restarts)
        self.failed_restarts = min(max(spells - 1, 0), self.max_failed_restarts - 1)
        return True

    cdef double rating(self, Evaluations run) noexcept nogil:
        return self.fitted

    cdef void begin(self, Evaluations run) noexcept nogil:
        cdef Py_ssize_t k
        self.fitted = self.milestone = self.restart_rating = self.model.centre_value
        for k in range(self.model.set.size):
            self.jump(k)

    cdef int iterate(self, Evaluations run) except -1 nogil:
        """Take in the last batch, or else ask for the next one or end the solve."""
        if self.errand == NOTHING:
            return self.restart(run) if self.is_stuck(run) else self.propose(run)
        if self.errand == TRIAL:
            self.judge_trial(run)
        elif self.errand == SURVEY:
            self.judge_survey(run)
        elif self.errand == SECOND_LOOK:
            self.judge_recheck(run)
        if self.batch > 1:
            self.follow_companion(run)
        self.admit(run)
        if self.failing:
            run.radius /= 2
        run.radius = finite_radius(max(run.radius, self.final_radius))
        run.resolution, self.errand = min(run.resolution, run.radius), NOTHING
        self.model.update(run.radius)
        self.choose_answer(run)
        return RUNNING

    cdef int propose(self, Evaluations run) except -1 nogil:
        """Ask for the model's least point if the decrease could show; otherwise for a survey."""
        cdef double distance
        run.new_batch()
        self.model.update(run.radius)
        if not self.model.sound:
            return STEP_FAILED
        if not run.disabled & RECHECK and self.ask_recheck(run):
            return self.ask_companions(run, &self.model.centre[0], run.radius)
        if not self.stumbled:
            self.step.solve(run.radius)
            if self.step.predicted > WORTH_TRYING * self.model.noise:
                run.ask(&self.step.trial[0])
                self.errand = TRIAL
                self.ask_along_step(run)
                distance = COMPANIONS * self.step.length
                return self.ask_companions(run, &self.step.trial[0], distance)
            if self.step.predicted > 0 and not run.disabled & DRIFT:
                self.drift(run.radius)
        return self.ask_survey(run)

    cdef bint ask_recheck(self, Evaluations run) noexcept nogil:
        """Evaluate the answer again if it lies far below the centre. Returns whether it asked."""
        cdef double value = run.sign * run.incumbent_value
        if value >= self.model.centre_value - SUSPECT * self.model.noise:
            return False
        if run.calls - self.last_recheck <= CENTRAL_PERIOD * (run.n + 1):
            return False
        run.gather(run.best_point(), &self.step.trial[0])
        run.ask(&self.step.trial[0])
        self.errand, self.last_recheck, self.suspect = SECOND_LOOK, run.calls, value
        return True

    cdef void drift(self, double radius) noexcept nogil:
        """Move the centre part of the way to the trial point, without an evaluation."""
        cdef Py_ssize_t i
        cdef double* x = &self.step.trial[0]
        cdef double step
        for i in range(self.model.n):
            step = x[i] - self.model.centre[i]
            if self.model.lower[i] < x[i] < self.model.upper[i] or fabs(step) > LANDING * radius:
                x[i] = self.model.centre[i] + DRIFT_SHARE * step
        self.model.move_centre(x, self.model.centre_value + self.model.change(x))
        self.model.shift_gradient()

    cdef int ask_survey(self, Evaluations run) except -1 nogil:
        """Now and then it includes the centre, since only an evaluated point can be the answer."""
        cdef Py_ssize_t pairs = <Py_ssize_t>(SURVEY_SIZE * run.n) + 1
        cdef double* centre = &self.model.centre[0]
        if run.calls - self.last_central >= CENTRAL_PERIOD * (run.n + 1):
            self.last_central = run.calls
            run.ask(centre)
            if self.noise_level == 0:
                self.ask_around(run, centre, REPLICATE_DISTANCE * run.radius, 1)
        self.errand, self.stumbled, self.central = SURVEY, False, run.asked
        self.ask_around(run, centre, run.radius, min(2 * pairs, self.model.set.capacity // 2))
        return self.ask_companions(run, centre, run.radius)

    cdef void ask_along_step(self, Evaluations run) noexcept nogil:
        """In a large batch, try multiples of the step too."""
        cdef Py_ssize_t i, k
        cdef double* x = &self.point[0]
        cdef double factor
        for k in range(min(self.batch // MULTIPLES, <Py_ssize_t>MULTIPLES)):
            factor = (2 + k) if k % 2 == 0 else 1.0 / (1 + k)
            for i in range(run.n):
                x[i] = self.model.centre[i] + factor * (self.step.trial[i] - self.model.centre[i])
            run.ask(x)

    cdef void follow_companion(self, Evaluations run) noexcept nogil:
        """Centre on the batch's best point, if luck cannot explain its lead."""
        cdef Py_ssize_t i, k, best = 0
        cdef double* step = &self.point[0]
        for k in range(run.answered):
            if run.values[k] < run.values[best]:
                best = k
        if run.values[best] < self.model.centre_value - LEAD * self.model.noise:
            for i in range(run.n):
                step[i] = run.batch[best, i] - self.model.centre[i]
            run.radius = max(run.radius, GROW * self.model.set.metric.length(step))
            self.model.move_centre(&run.batch[best, 0], run.values[best])
            self.stumbled = False

    cdef int ask_companions(
        self, Evaluations run, const double* centre, double radius
    ) except -1 nogil:
        """Fill the batch. Every point sharpens a regression."""
        return self.ask_around(run, centre, radius, self.batch - run.asked)

    cdef int ask_around(
        self, Evaluations run, const double* centre, double radius, Py_ssize_t count
    ) except -1 nogil:
        """Ask for random points at a distance from the centre, in opposite pairs."""
        cdef Py_ssize_t i, k
        cdef double* x = &self.point[0]
        for k in range(count):
            self.draw_step(k, radius)
            for i in range(run.n):
                x[i] = centre[i] + self.direction[i]
            run.ask(x)
        return 0

    cdef int draw_step(self, Py_ssize_t k, double length) except -1 nogil:
        """Make `direction` a random step, or for odd k the last one's opposite."""
        cdef Py_ssize_t i, n = self.model.n
        cdef double* direction = &self.direction[0]
        cdef double factor = -1
        if k % 2 == 0:
            for i in range(n):
                direction[i] = self.start.random.normal()
            factor = 1 / max(sqrt(dot(n, direction, direction)), 1e-300)
            solve(self.model.set.metric.square(&self.model.set.metric.root[0, 0]), direction)
        for i in range(n):
            direction[i] = (1 if k % 2 else length) * (factor * direction[i])
        return self.model.poll()

    cdef void judge_trial(self, Evaluations run) noexcept nogil:
        cdef double predicted = self.step.predicted
        cdef double gain = self.model.centre_value - run.values[0]
        self.stumbled = not gain > POOR_RATIO * predicted
        if gain > GOOD_RATIO * predicted:
            run.radius = max(EASE * run.radius, GROW * self.step.length)
        elif not gain + self.model.noise > POOR_RATIO * predicted:
            run.radius *= SHRINK
        if gain > 0:
            self.model.move_centre(&run.batch[0, 0], run.values[0])
            self.last_central = run.calls

    cdef int judge_survey(self, Evaluations run) except -1 nogil:
        """Let each point vote for a wider or a narrower region."""
        cdef Py_ssize_t k
        cdef double rise, expected, voters, votes = 0, noise = self.model.noise
        for k in range(self.central, run.answered):
            self.model.poll()
            rise = run.values[k] - self.model.centre_value
            expected = self.model.change(&run.batch[k, 0])
            if fabs(rise) <= FAINT * noise:
                votes += WIDEN
            elif rise > STEEP * noise:
                votes -= NARROW
            elif fabs(rise - expected) > MISFIT_NOISE * noise + MISFIT_SHARE * fabs(expected):
                votes -= NARROW
            else:
                votes += CREEP
        if votes < 0 or run.radius < MAX_GROWTH * self.start_radius:
            voters = run.answered - self.central
            run.radius *= exp(votes / max(sqrt(voters), voters / MAX_SWAY * (self.batch > 1)))
        if self.central == 2:
            self.model.hear_replicate(run.values[1] - run.values[0])
        if self.central and run.values[0] == INFINITY:  # the centre drifted where nothing is
            run.gather(run.best_point(), &self.step.trial[0])
            self.model.move_centre(&self.step.trial[0], self.fitted)
        return 0

    cdef void judge_recheck(self, Evaluations run) noexcept nogil:
        """Move the centre to a value that is confirmed; replace one that was luck."""
        cdef Py_ssize_t k
        cdef double value = run.values[0]
        if value < self.model.centre_value - CLEAR * self.model.noise:
            self.model.move_centre(&run.batch[0, 0], value)
        if self.suspect + CLEAR * self.model.noise < value < INFINITY:
            run.answer_with(&run.batch[0, 0], value, value)
            self.fitted = value
            self.milestone = max(self.milestone, self.model.centre_value)
            for k in range(self.model.set.size):
                if self.model.values[k] == self.suspect:
                    self.model.drop(k)
                    self.births[k] = self.births[self.model.set.size]
                    break

    cdef int admit(self, Evaluations run) except -1 nogil:
        """Take the batch into the set. When it is full, old and distant points make way."""
        cdef Py_ssize_t j, k, place
        cdef double merit, largest
        self.model.set.measure(&self.model.centre[0])
        self.failing = True
        for k in range(run.answered):
            if run.values[k] == INFINITY:
                continue
            place, largest, self.failing = self.model.set.size, -1, False
            if place == self.model.set.capacity:
                for j in range(self.model.set.size):
                    merit = max(self.model.set.distances[j] / run.radius, 1)
                    merit *= 1 + AGEING * (run.calls - self.births[j])
                    if not merit <= largest:
                        place, largest = j, merit
            self.model.poll()
            self.model.put(place, &run.batch[k, 0], run.values[k], &run.outputs[k, 0])
            self.jump(place)
            self.births[place], self.model.set.distances[place] = run.calls, 0
        return 0

    cdef void jump(self, Py_ssize_t k) noexcept nogil:
        """Centre on point k if it is so much lower that luck cannot be the reason."""
        if self.model.values[k] < self.model.centre_value - JUMP * self.model.noise:
            self.model.move_centre(&self.model.set.points[k, 0], self.model.values[k])

    cdef void choose_answer(self, Evaluations run) noexcept nogil:
        """Prefer the point that the fit rates best, trusting it less away from the centre (L22)."""
        cdef Py_ssize_t k, best = 0
        cdef double value, rating, merit, clear = CLEAR * self.model.noise
        cdef double least = INFINITY, best_rating = INFINITY
        cdef bint rerated = False
        self.model.set.measure(&self.model.centre[0])
        for k in range(self.model.set.size):
            value = self.model.values[k]
            rerated |= value == run.sign * run.incumbent_value
            rating = max(self.model.smoothed_value(k), value - clear)
            merit = min(self.model.set.distances[k] / run.radius, MAX_PENALIZED)
            merit = rating + DISTANCE_PENALTY * self.model.noise * merit
            if merit < least:
                best, least, best_rating = k, merit, rating
        # An answer that has left the set keeps its last rating.
        if least < INFINITY and (rerated or best_rating < self.fitted + clear):
            self.fitted, value = best_rating, self.model.values[best]
            run.answer_with(&self.model.set.points[best, 0], value, min(value, best_rating) - clear)

    cdef bint is_stuck(self, Evaluations run) noexcept nogil:
        cdef Py_ssize_t k
        cdef double low = INFINITY, high = -INFINITY
        cdef bint idle
        if self.fitted < self.milestone - GAIN * self.model.noise:
            self.milestone, self.last_gain = self.fitted, run.calls
        for k in range(self.model.set.size):
            low, high = min(low, self.model.values[k]), max(high, self.model.values[k])
        if run.radius <= self.final_radius:
            return True
        idle = run.calls - self.last_gain > PATIENCE * max(run.n + 1, self.batch / 2)
        return not self.failing and (idle or high - low < self.noise_level)

    cdef int restart(self, Evaluations run) except -1 nogil:
        """Return to the first radius and ask for a few points there, or end the solve."""
        cdef bint gained = self.fitted < self.restart_rating - GAIN * self.model.noise
        self.failed_restarts = 0 if gained or not self.restarts else self.failed_restarts + 1
        if self.failing:
            return RESCUE_FAILED
        if self.restarts >= self.max_restarts or self.failed_restarts >= self.max_failed_restarts:
            return RESTARTS_SPENT
        self.restarts += 1
        self.restart_rating = self.milestone = self.fitted
        self.errand, self.last_gain = RESTART, run.calls
        run.resolution = run.radius = self.start_radius
        run.new_batch()
        self.ask_around(run, &self.model.centre[0], run.radius, self.restart_points)
        self.ask_companions(run, &self.model.centre[0], run.radius)
        return RUNNING
