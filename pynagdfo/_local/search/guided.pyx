"""The trust-region iteration for several outputs, guided by what the model knows of its errors.

It takes the model's step, unless the errors in the slopes could hide more than the step promises.
Then it surveys the slopes instead. A round does both at once. Noise changes only the model's doubt.
"""

from libc.math cimport INFINITY, fabs, sqrt

import numpy as np

from pynagdfo._core.blas cimport copy
from pynagdfo._local.codes cimport RUNNING, SEEMS_NOISY, SMALL_RADIUS, STEP_FAILED, SURVEYS
from pynagdfo._local.start.slopes cimport SlopeStart

cdef double CAUTION = 0.055  # the weight of the model's doubt in a step
cdef double POOR_RATIO = 0.075  # of the decrease to the predicted one
cdef double GOOD_RATIO = 0.78
cdef double GROW = 2.5  # the radius over the length of a good step; after a fair one it is 1,
cdef double EASE = 0.45  # but the radius keeps at least this share
cdef double SHRINK = 0.66  # the radius after a poor step,
cdef double POOR_REACH = 1.8  # from at most this many times its length
cdef double MAX_REACH = 1e6
cdef double RETREAT = 0.55  # the share of a step that is tried after its evaluation has failed
cdef double RECOVER = 1.5  # and the factor on that share after each success
cdef double TOWERING = 4e4  # times the highest value in the set: so high a point would ruin the fit

cdef double HIDDEN = 0.18  # of the hidden gain: a step that promises less waits for a survey,
cdef double HIDDEN_POWER = 0.8  # over this power of n / 4, since one point reveals only a part;
cdef double STUMBLES = 3  # so does any step after this many poor ones
cdef double SURVEYS_IN_AXES = 12  # a survey has a point for this many variables, to spare fits
cdef double SURVEY_SHARE = 0.03  # of the step's length: the distance of a survey's point,
cdef double LEAST_SURVEY = 1e-6  # but at least this,
cdef double MAX_BLUR = 0.5  # or, up to this, that at which the noise hides the curvature

cdef double SUSPECT = 1e-3  # poor steps that are shorter call for a measure of the noise,
cdef double LATE = 10  # as do any after this many times n + 1 calls
cdef double CLEAR = 4  # deviations of the noise: a difference that it does not explain

cdef double TRIALS = 1.4  # times the root of a round's size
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

    cdef void begin(self, Evaluations run) noexcept nogil:
        self.reach, self.share = run.radius / self.model.set.unit, 1
        self.stumbles, self.blocked, self.last_gain = 0, False, run.calls

    cdef double rating(self, Evaluations run) noexcept nogil:
        return self.outputs.expected if self.outputs.noisy else run.least

    cdef int iterate(self, Evaluations run) except -1 nogil:
        cdef int claim = RUNNING
        if self.waiting:
            self.waiting = False
            self.judge(run)
            self.admit(run)
        else:
            claim = self.propose(run)
        run.radius = self.reach * self.model.set.unit
        run.resolution = min(run.resolution, run.radius)
        return claim

    cdef int propose(self, Evaluations run) except -1 nogil:
        """Ask for a step or a survey, or return a claim."""
        self.model.update(run.radius)
        if not self.model.sound:
            return STEP_FAILED
        if self.outputs.noisy and not (self.model.fitting.regress or self.confirmation.measured):
            return SEEMS_NOISY
        self.aim(run)
        cdef double hidden = self.survey.hidden_gain(self.curved, self.reach)
        cdef double length = self.step.length / self.model.set.unit
        hidden *= (run.n / 4.0) ** -HIDDEN_POWER
        cdef bint unsure = self.step.predicted < HIDDEN * hidden or self.stumbles >= STUMBLES
        unsure &= self.surveys < run.n and not run.disabled & SURVEYS
        unsure &= not self.confirmation.covers_centre()
        if self.stumbles > 1 and not (self.outputs.noisy or self.confirmation.measured):
            if length < SUSPECT or run.calls > LATE * (run.n + 1):
                return SEEMS_NOISY
        cdef int claim = self.find_claim(run, hidden if unsure else 0)
        if claim == RUNNING:
            run.new_batch()
            self.trials, self.waiting = 0, True
            self.ask_next(run, unsure or not self.step.predicted > 0)
        return claim

    cdef int aim(self, Evaluations run) except -1 nogil:
        """Show the survey the centre, and plan the step."""
        self.outputs.return_to_centre()
        self.survey.look()
        return self.plan(self.reach, 0 if self.confirmation.covers_centre() else CAUTION)

    cdef int find_claim(self, Evaluations run, double hidden) except -1 nogil:
        """`hidden` is the gain that a survey which is due might reveal."""
        return SMALL_RADIUS if self.is_spent(False) else RUNNING

    cdef int ask_next(self, Evaluations run, bint unsure) except -1 nogil:
        cdef double length = self.step.length / self.model.set.unit
        if self.batch > 1:
            return self.ask_round(run)
        for _ in range(<Py_ssize_t>(1 + run.n / SURVEYS_IN_AXES) if unsure else 0):
            self.survey.ask(run, &self.offsets[MAX_TRIALS, 0], self.survey_distance(length))
            self.surveys, self.stumbles = self.surveys + 1, 0
        if not run.asked:
            self.ask_trial(run)
        return 0

    cdef int plan(self, double reach, double caution) except -1 nogil:
        self.curved.caution = caution
        self.step.solve(reach * self.model.set.unit)
        self.deflect()
        if self.share < 1:
            self.curved.shorten(self.share)
        return 0

    cdef int deflect(self) except -1 nogil:
        return 0

    cdef bint is_spent(self, bint confirmed) noexcept nogil:
        return not self.step.predicted > 0

    cdef void ask_trial(self, Evaluations run) noexcept nogil:
        cdef Py_ssize_t k = self.trials
        self.lengths[k] = self.step.length / self.model.set.unit
        self.predictions[k] = self.step.predicted
        copy(run.n, &self.curved.offset[0], &self.offsets[k, 0])
        run.ask(&self.step.trial[0])
        self.trials, self.surveys = k + 1, 0

    cdef double survey_distance(self, double length) noexcept nogil:
        cdef double blur = min(self.outputs.learning.blur(), MAX_BLUR)
        return max(SURVEY_SHARE * length, blur, LEAST_SURVEY)

    cdef int ask_round(self, Evaluations run) except -1 nogil:
        """Steps for several radii, and a survey about the end of the first, where the next model
        must be good. After a poor round the survey is about the centre."""
        cdef Py_ssize_t j, k, count = <Py_ssize_t>max(self.batch - run.n, TRIALS * sqrt(self.batch))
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
            site = &self.offsets[j, 0]
            if self.stumbles and k < run.n or not self.trials:
                site = &self.offsets[MAX_TRIALS, 0]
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
            self.reach = max(EASE * self.reach, length)
        else:
            self.reach = SHRINK * min(self.reach, POOR_REACH * shortest)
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

    cdef int conclude(self, Evaluations run, int claim) except -1 nogil:
        return claim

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
