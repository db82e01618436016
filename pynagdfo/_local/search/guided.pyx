"""The trust-region iteration for several outputs, guided by what the model knows of its errors.

It takes the model's step, unless the errors in the slopes could hide more than the step promises.
Then it surveys the slopes instead. A round does both at once. Noise changes only the model's doubt.
"""

from libc.math cimport INFINITY, fabs, sqrt

import numpy as np

from pynagdfo._core.blas cimport copy, dot, fill
from pynagdfo._local.codes cimport (
    CONVERGENCE_CHECK,
    PLATEAU,
    RESCUE_FAILED,
    RESTARTS_SPENT,
    ROUGH_MINIMUM,
    RUNNING,
    SEEMS_NOISY,
    SMALL_RADIUS,
    STEP_FAILED,
    SURVEYS,
)
from pynagdfo._local.search.search cimport BUILDING, CHECKING, SEARCHING
from pynagdfo._local.start.slopes cimport SlopeStart

cdef double CAUTION = 0.1  # the weight of the model's doubt in a step
cdef double POOR_RATIO = 0.1  # of the decrease to the predicted one
cdef double GOOD_RATIO = 0.7
cdef double GROW = 2.2  # the radius over the length of a good step,
cdef double EASE = 0.7  # but at least this share of what it was;
cdef double FAIR_EASE = 0.5  # the same after a fair step
cdef double SHRINK = 0.7  # the radius after a poor step,
cdef double FIRST_SHRINK = 0.7
cdef double POOR_REACH = 1.5  # from at most this many times its length
cdef double MAX_REACH = 1e6
cdef double RETREAT = 0.5  # the share of a step that is tried after its evaluation has failed
cdef double RECOVER = 1.5
cdef double TOWERING = 1e4  # times the highest value in the set: so high a point would ruin the fit

cdef double HIDDEN = 0.3  # of the hidden gain: a step that promises less waits for a survey,
cdef double HIDDEN_POWER = 0
cdef double STUMBLES = 3  # as does any after this many poor ones
cdef double SURVEY_SHARE = 0.03  # of the step's length: the distance of a survey's point,
cdef double BLUR = 1  # or this many times that at which the noise hides the curvature,
cdef double LEAST_SURVEY = 1e-6  # within these limits
cdef double MAX_BLUR = 0.5

cdef double EARLY = 1e-4  # standard gains: a smaller one calls for the check
cdef double FAINT = 0.1  # and so does one below this share of the noise
cdef double FINE = 1e-4  # a finer tolerance is not met while the step promises more than that
cdef double SUSPECT = 1e-3  # poor steps that are shorter call for a measure of the noise
cdef double CHECKED_REACH = 0.1  # the least radius after the check

cdef double CLEAR = 4  # deviations of the noise: a difference that it does not explain
cdef double REPLICATE_PERIOD = 3
cdef double REPLICATE_FALL = 100
cdef double REPLICATE_SHARE = 0.15
cdef double PATIENCE = 40  # times n + 1: the calls without a gain that end a noisy solve

cdef double[MAX_TRIALS] RUNGS = [1, 2.5, 0.35, 6, 0.1]  # the trials' radii, over the present one


cdef class GuidedSearch(Search):
    def __init__(self, OutputStep step, SlopeStart start, Confirmation confirmation, settings):
        Search.__init__(self, step, start)
        self.outputs, self.curved, self.confirmation = step.outputs, step, confirmation
        self.survey, self.batch = Survey(step.outputs), settings.batch
        self.tolerance, self.relative_tolerance = settings.final_radius, settings.relative_tolerance
        self.offsets = self.model.arena.table(MAX_TRIALS + 1, self.model.n)
        self.patient = settings.noisy

    cdef int ask_first_points(self, Evaluations run, const double* start) except -1 nogil:
        copy(run.n, start, &self.confirmation.start[0])
        return self.start.ask(run, start)

    cdef int widen(self, Py_ssize_t width) except -1:
        self.kept = self.model.arena.vector(width)
        return Search.widen(self, width)

    cdef void begin(self, Evaluations run) noexcept nogil:
        self.reach, self.share = run.radius / self.model.set.unit, 1
        self.milestone, self.last_gain = INFINITY, run.calls
        self.kept_value, self.last_replicate = INFINITY, run.calls
        self.stumbles, self.blocked, self.replicated_value = 0, False, self.model.centre_value

    cdef double rating(self, Evaluations run) noexcept nogil:
        return self.outputs.expected if self.outputs.noisy else run.least

    cdef int iterate(self, Evaluations run) except -1 nogil:
        cdef int claim = RUNNING
        if self.waiting:
            self.waiting = False
            if self.replicating:
                self.hear_replicate(run)
            self.judge(run)
            self.admit(run)
        else:
            claim = self.propose(run)
        run.radius = self.reach * self.model.set.unit
        run.resolution = min(run.resolution, run.radius)
        return claim

    cdef int propose(self, Evaluations run) except -1 nogil:
        """Ask for a step or a survey, or return a claim."""
        cdef double hidden, length
        cdef bint confirmed, unsure
        self.model.update(run.radius)
        if not self.model.sound:
            return STEP_FAILED
        if self.outputs.noisy and not (self.model.fitting.regress or self.confirmation.measured):
            return SEEMS_NOISY
        if self.outputs.noisy and self.watch_noisy(run):
            return RESCUE_FAILED if self.blocked else RESTARTS_SPENT
        confirmed = self.confirmation.covers_centre()
        if not confirmed:
            self.confirmation.release()
        self.outputs.return_to_centre()
        self.survey.look()
        self.plan(self.reach, 0 if confirmed else CAUTION)
        if self.promised < 0:
            self.promised = self.step.predicted
        hidden = self.survey.hidden_gain(self.curved, self.reach) * (run.n / 4.0) ** -HIDDEN_POWER
        length = self.step.length / self.model.set.unit
        unsure = self.step.predicted < HIDDEN * hidden or self.stumbles >= STUMBLES
        unsure &= self.surveys < run.n and not (confirmed or run.disabled & SURVEYS)
        if not self.outputs.noisy:
            if self.stumbles > 1 and length < SUSPECT and not self.confirmation.measured:
                return SEEMS_NOISY
            if self.is_spent(confirmed) and not (unsure and hidden > self.negligible(False)):
                return SMALL_RADIUS
        run.new_batch()
        self.trials, self.waiting = 0, True
        if self.outputs.noisy and self.replicate_is_due(run):
            run.ask(&self.model.centre[0])
            self.replicating = True
            return self.ask_companions(run)
        if self.batch > 1:
            return self.ask_round(run)
        if unsure or not self.step.predicted > 0:
            self.survey.ask(run, &self.offsets[MAX_TRIALS, 0], self.survey_distance(length))
            self.surveys, self.stumbles = self.surveys + 1, 0
        if not run.asked:
            self.ask_trial(run)
        return RUNNING

    cdef int plan(self, double reach, double caution) except -1 nogil:
        self.curved.caution = caution
        self.step.solve(reach * self.model.set.unit)
        if self.share < 1:
            self.curved.shorten(self.share)
        return 0

    cdef double negligible(self, bint confirmed) noexcept nogil:
        """Once the slopes are confirmed, steps go on to the tolerance unless one is poor."""
        cdef double least = self.tolerance * self.tolerance * fabs(self.outputs.expected)
        if self.stumbles or not confirmed:
            least = max(least, EARLY * self.outputs.standard_gain() * self.share)
        return max(least, FAINT * self.model.noise)

    cdef bint is_spent(self, bint confirmed) noexcept nogil:
        """Whether the step promises next to nothing, or is shorter than the tolerance (S10)."""
        cdef Py_ssize_t i
        cdef double step, floor = self.tolerance ** 4 * self.outputs.learning.steepness
        if not self.step.predicted > self.negligible(confirmed):
            return True
        for i in range(self.model.n):
            step = fabs(self.curved.offset[i])
            if step * (1 if self.relative_tolerance else self.outputs.sizes[i]) > self.tolerance:
                return False
        if self.stumbles or self.blocked or self.tolerance > FINE:
            return True
        return self.step.predicted <= max(floor, EARLY * self.outputs.standard_gain())

    cdef void ask_trial(self, Evaluations run) noexcept nogil:
        cdef Py_ssize_t k = self.trials
        self.lengths[k] = self.step.length / self.model.set.unit
        self.predictions[k] = self.step.predicted
        copy(run.n, &self.curved.offset[0], &self.offsets[k, 0])
        run.ask(&self.step.trial[0])
        self.trials, self.surveys = k + 1, 0

    cdef double survey_distance(self, double length) noexcept nogil:
        cdef double blur = min(BLUR * self.outputs.learning.blur(), MAX_BLUR)
        return max(SURVEY_SHARE * length, blur, LEAST_SURVEY)

    cdef int ask_round(self, Evaluations run) except -1 nogil:
        """Steps for several radii, and a survey about the end of the first, where the next model
        must be good. After a poor round the survey is about the centre."""
        cdef Py_ssize_t j, k, count = max(self.batch - run.n, <Py_ssize_t>sqrt(self.batch))
        cdef double length
        self.ask_trial(run)
        for k in range(1, min(count, <Py_ssize_t>MAX_TRIALS)):
            self.plan(RUNGS[k] * self.lengths[0], CAUTION / RUNGS[k] ** 4)
            length = self.step.length / self.model.set.unit
            for j in range(self.trials):
                if not fabs(length - self.lengths[j]) > 0.1 * length:
                    break
            else:
                if self.step.predicted > 0:
                    self.ask_trial(run)
        return self.ask_companions(run)

    cdef int ask_companions(self, Evaluations run) except -1 nogil:
        cdef Py_ssize_t j, k, sites = max(self.trials, 1)
        cdef double* site
        for k in range(self.batch - run.asked):
            j = k // run.n % sites
            site = &self.offsets[MAX_TRIALS if self.stumbles and k < run.n or not self.trials else j, 0]
            if k % run.n == 0 and k < run.n * sites:
                self.outputs.predict(site)
                self.outputs.linearize()
                self.survey.look()
            self.model.poll()
            self.survey.ask(run, site, self.survey_distance(self.lengths[j]))
        return RUNNING

    cdef void judge(self, Evaluations run) noexcept nogil:
        """The radius follows the best trial."""
        cdef Py_ssize_t k, best = 0
        cdef double gain, ratio, length, noise = 2 * self.model.noise, shortest = INFINITY
        if not self.trials:
            return
        for k in range(self.trials):
            best = k if run.values[k] < run.values[best] else best
            shortest = min(shortest, self.lengths[k])
        self.blocked = run.values[best] == INFINITY
        if self.blocked:
            self.share *= RETREAT * shortest / self.lengths[0] if shortest else RETREAT
            return
        gain = (self.outputs.expected if noise else self.model.centre_value) - run.values[best]
        ratio, length = (gain + noise) / (self.predictions[best] + noise), self.lengths[best]
        length /= self.share
        self.share = min(RECOVER * self.share, 1)
        self.stumbles = 0 if ratio > POOR_RATIO else self.stumbles + 1
        if ratio > GOOD_RATIO:
            self.reach = max(EASE * self.reach, GROW * length)
        elif ratio > POOR_RATIO:
            self.reach = max(FAIR_EASE * self.reach, length)
        else:
            self.reach = (SHRINK if self.stumbles > 1 else FIRST_SHRINK) * min(self.reach, POOR_REACH * shortest)
            if self.is_towering(run.values[best]):
                self.reach *= RETREAT
        self.reach = min(max(self.reach, self.survey_distance(0) * (noise > 0), 1e-30), MAX_REACH)

    cdef bint is_towering(self, double value) noexcept nogil:
        cdef Py_ssize_t k
        for k in range(self.model.set.size):
            if value <= TOWERING * self.model.values[k]:
                return False
        return True

    cdef int admit(self, Evaluations run) except -1 nogil:
        """The best point goes in first, so that the others compete by their distance from it."""
        cdef Py_ssize_t k, place, best = 0, since = self.outputs.count
        cdef Py_ssize_t room = max(self.outputs.limit, self.model.set.size)
        for k in range(run.answered):
            best = k if run.values[k] < run.values[best] else best
        if self.is_towering(run.values[best]):
            return 0
        place = self.outputs.admit(run, best, room, since)
        for k in range(run.answered):
            if k != best and self.outputs.count - since < room - 1:
                if not self.is_towering(run.values[k]):
                    self.model.poll()
                    self.outputs.admit(run, k, room, since)
        if self.model.fitting.regress:
            self.choose_centre(run, place)
        if self.outputs.base == place and self.outputs.noisy:
            copy(run.width, &run.outputs[best, 0], &self.kept[0])
            self.kept_value = run.values[best]
        return 0

    cdef int choose_centre(self, Evaluations run, Py_ssize_t k) except -1 nogil:
        """Move to point k if it is clearly lower, or else if the fit expects it to be."""
        cdef double gain = self.outputs.expected - self.model.values[k]
        if fabs(gain) <= CLEAR * self.model.noise:
            self.model.update(run.radius)
            gain = self.outputs.expectation(&self.model.centre[0])
            gain -= self.outputs.expectation(&self.model.set.points[k, 0])
        if gain > 0:
            self.outputs.centre_on(k)
        return 0

    cdef bint replicate_is_due(self, Evaluations run) noexcept nogil:
        """The noise may change with the residuals, so it is measured again as they fall."""
        if self.model.centre_value < self.replicated_value / REPLICATE_FALL:
            return True
        return run.calls - self.last_replicate > REPLICATE_PERIOD * max(run.n + 1, self.batch)

    cdef void hear_replicate(self, Evaluations run) noexcept nogil:
        cdef double square, share = REPLICATE_SHARE
        if self.model.centre_value < self.replicated_value / REPLICATE_FALL:
            share = 1 - share
        self.replicating, self.last_replicate = False, run.calls
        self.replicated_value = self.model.centre_value
        if run.values[0] < INFINITY:
            square = self.outputs.outputs.distance(self.outputs.base, &run.outputs[0, 0]) ** 2 / 2
            self.outputs.learning.scatter += share * (square - self.outputs.learning.scatter)

    cdef int watch_noisy(self, Evaluations run) noexcept nogil:
        """Make the centre the answer. Returns whether the solve has stopped gaining."""
        cdef double value = self.model.centre_value
        if value == self.kept_value:
            run.answer_with(&self.model.centre[0], value, value - 2 * CLEAR * self.model.noise)
            copy(run.width, &self.kept[0], &run.incumbent_outputs[0])
        if self.outputs.expected < self.milestone - self.model.noise:
            self.milestone, self.last_gain = self.outputs.expected, run.calls
        return run.calls - self.last_gain > PATIENCE * max(run.n + 1, self.batch / 2)

    cdef int ask_check(self, Evaluations run, int claim) except -1 nogil:
        if claim == SEEMS_NOISY:  # only a suspicion so far
            self.confirmation.ask(run, True)
        elif self.outputs.noisy or claim == STEP_FAILED or run.disabled & CONVERGENCE_CHECK:
            run.stop(claim)
        elif self.confirmation.covers_centre():
            run.stop(self.conclude(run, claim))
        else:
            self.confirmation.ask(run, False)
        return 0

    cdef int judge_check(self, Evaluations run) except -1 nogil:
        if not self.confirmation.hear(run):
            return CHECKING
        if self.confirmation.escaped:
            self.start.restart(run, True)
            return BUILDING
        if self.model.fitting.regress or not self.confirmation.noise_only:
            self.reach, self.share, self.promised = max(self.reach, CHECKED_REACH), 1, -1
            self.stumbles, self.blocked = 0, False
        return SEARCHING

    cdef int conclude(self, Evaluations run, int claim) except -1 nogil:
        """How a search ends that has gained all it could from confirmed slopes."""
        cdef double expected = self.outputs.expected, standard = self.outputs.standard_gain()
        cdef bint unkept = self.promised > max(0.01 * standard, self.model.noise)
        if expected <= CLEAR * CLEAR * self.model.noise and not self.confirmation.drowned:
            return ROUGH_MINIMUM if self.model.noise else claim
        if self.confirmation.flat:
            return PLATEAU
        if self.blocked and unkept:
            return RESCUE_FAILED
        if self.confirmation.drowned or self.confirmation.kinked and unkept:
            return SEEMS_NOISY
        if not self.model.fitting.regress:
            return claim
        run.gather(run.best_point(), &self.step.trial[0])
        standard += self.outputs.expectation(&self.model.centre[0])
        return SEEMS_NOISY if self.outputs.expectation(&self.step.trial[0]) > standard else ROUGH_MINIMUM

    cdef bint resume(self, Evaluations run, points, values, outputs) except -1:
        if not (<SlopeStart>self.start).recall(run, points, values, outputs):
            return False
        np.asarray(self.confirmation.start)[:] = points[0]
        self.begin(run)
        return True

    cdef object differentiate(self, Evaluations run):
        run.gather(run.best_point(), &self.step.trial[0])
        slopes, errors = self.outputs.differentiate(self.step.trial)
        if not self.model.sound:
            return None
        return slopes, errors
