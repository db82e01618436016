"""The search by outputs, with constraints.

It lowers an exact penalty. Where that cannot reach feasibility, it restores: it drops the objective
and lowers the breaches alone, until they are gone or prove to be at their least.
"""

from libc.float cimport DBL_EPSILON
from libc.math cimport INFINITY, fabs, sqrt

import numpy as np

from pynagdfo._core.blas cimport copy
from pynagdfo._local.codes cimport (
    CONVERGENCE_CHECK,
    INFEASIBLE,
    KINKED,
    PLATEAU,
    RESCUE_FAILED,
    RESTARTS_SPENT,
    ROUGH_MINIMUM,
    RUNNING,
    SEEMS_NOISY,
    SLOW_NO_PROGRESS,
    SMALL_RADIUS,
    STEP_FAILED,
    SURVEYS,
)
from pynagdfo._local.constraints.gauging cimport Gauging
from pynagdfo._local.search.guided cimport MAX_TRIALS
from pynagdfo._local.search.search cimport CHECKING, SEARCHING

cdef double HIDDEN = 0.3  # of the hidden gain: a step that promises less waits for a survey,
cdef double STUMBLES = 2  # as does any after this many poor ones
cdef double SURVEY_SHARE = 0.1  # of the step's length: the distance of a survey's point
cdef double SUSPECT = 2e-3  # poor steps that are shorter call for a measure of the noise

cdef double RANGE_SHARE = 1e-3  # of the objective's range so far: the least standard for a gain
cdef double LEAST_SHARE = 1e-14
cdef double SHORT_GAIN = 1e-8  # standards: a short step that promises more is still taken
cdef double SIGNIFICANT = 1e-8  # standards: a smaller gain does not count as progress
cdef double KINKED_GAIN = 1e-4  # the same, once kinks have made progress a crawl
cdef double FAINT = 0.1  # of the noise: no step is taken for less
cdef double ROUNDING = 4 * DBL_EPSILON
cdef double FINE = 1e-4  # a coarser tolerance ends the search by the length of a step alone
cdef double NEAR_ZERO = 1e-3  # of the sizes: the span where all variables have fallen to 0
cdef double LEAST_SPAN = 1e-7
cdef double PATIENCE = 25  # times n + 1: the calls without progress that end a search,
cdef double ROUGH_PATIENCE = 4  # and one whose values turn out to be rounded or noisy
cdef double NOISY_PATIENCE = 40
cdef double SLIGHT_NOISE = 1e-3  # of the merit's scale: with more, a minimum is not confirmed
cdef double SLIGHT_EXCESS = 3e-4  # of a constraint's size: nor is it with a greater excess

cdef double URGENT = 1e4  # times the objective's slope: a price that calls for restoration,
cdef double STUCK = 0.9  # if the step still leaves this share of the violation
cdef double MENDED = 0.5  # a step that leaves less is taken, however short
cdef double RESTORED = 0.01  # of the breach: restoration may end here
cdef double LEAST_RESTORATION = 1e-7  # of its merit: a smaller gain shows the least breach
cdef double RUNAWAY = 1e13  # times a variable's first extent
cdef double FRESH_REACH = 0.03  # after a check or a change of aim
cdef enum:
    MAX_FRUITLESS = 2
    MAX_RETURNS = 3


cdef class ConstrainedSearch(GuidedSearch):
    def __init__(self, ConstrainedStep step, Gauging start, OptimalityCheck check, settings):
        GuidedSearch.__init__(self, step, start, check, settings)
        self.responses, self.penalized, self.check = step.responses, step, check
        self.lowest, self.highest = INFINITY, -INFINITY
        self.reported = self.model.arena.vector(self.model.n)

    cdef int widen(self, Py_ssize_t width) except -1:
        GuidedSearch.widen(self, width)
        cdef double[:, ::1] storage = self.model.arena.table(2, self.responses.m + 1)
        self.landmark, self.checked = storage[0], storage[1]
        self.penalized.widen()
        return self.check.widen()

    cdef void begin(self, Evaluations run) noexcept nogil:
        GuidedSearch.begin(self, run)
        self.mark(run, &self.landmark[0])
        self.fruitless = -1
        run.gather(run.best_point(), &self.reported[0])

    cdef bint smooths(self) noexcept nogil:
        """Whether noise was announced, and is there."""
        return self.outputs.noisy and self.model.fitting.regress

    cdef double rating(self, Evaluations run) noexcept nogil:
        return run.least

    cdef int iterate(self, Evaluations run) except -1 nogil:
        cdef Py_ssize_t i, base = self.outputs.base
        if self.waiting:
            self.responses.rate(run)
        cdef int claim = GuidedSearch.iterate(self, run)
        self.penalized.relaxing |= self.outputs.base != base or self.penalized.urgency == 0
        self.patient = self.smooths() or run.incumbent_violation > 0
        self.advanced = False
        run.gather(run.best_point(), &self.model.work[0])
        for i in range(run.n):
            self.advanced |= self.reported[i] != self.model.work[i]
            self.reported[i] = self.model.work[i]
        return claim

    cdef int propose(self, Evaluations run) except -1 nogil:
        """Ask for a step or a survey, or return a claim."""
        self.model.update(run.radius)
        if not self.model.sound:
            return STEP_FAILED
        self.responses.rank(run)
        if self.outputs.noisy and not self.check.measured:
            return SEEMS_NOISY
        self.choose_aim(run)
        self.outputs.return_to_centre()
        self.survey.look()
        cdef double hidden = self.survey.hidden_gain(self.curved, self.reach)
        cdef double length = self.step.length / self.model.set.unit
        cdef bint unsure = self.step.predicted < HIDDEN * hidden or self.stumbles >= STUMBLES
        unsure &= self.surveys < run.n and not (self.check.covers_centre() or run.disabled & SURVEYS)
        if self.stumbles > 1 and length < SUSPECT * self.responses.span and not self.check.measured:
            return SEEMS_NOISY
        if self.is_stalled(run) or self.is_spent(False):
            return RESTARTS_SPENT if self.smooths() else SMALL_RADIUS
        run.new_batch()
        self.trials, self.waiting = 0, True
        if self.batch > 1:
            return self.ask_round(run)
        if unsure or not self.step.predicted > 0:
            self.survey.ask(run, &self.offsets[MAX_TRIALS, 0], self.survey_distance(length))
            self.surveys, self.stumbles = self.surveys + 1, 0
        if not run.asked:
            self.ask_trial(run)
        return RUNNING

    cdef int choose_aim(self, Evaluations run) except -1 nogil:
        """Plan the step, for the penalty or for restoration."""
        cdef double breach = self.responses.breach(self.outputs.base)
        if self.responses.restoring and breach <= (0 if self.exhausted else RESTORED * self.first_breach):
            self.switch(run, False)
            breach = self.responses.breach(self.outputs.base)
        self.plan(self.reach, 0)
        self.watch(run)
        if self.responses.restoring or not breach:
            return 0
        self.exhausted = self.is_stalled(run) or self.is_spent(False) or self.has_run_away()
        if self.exhausted or self.penalized.urgency >= URGENT and self.penalized.remaining > STUCK:
            self.first_breach = breach
            self.switch(run, True)
            self.plan(self.reach, 0)
        return 0

    cdef bint has_run_away(self) noexcept nogil:
        """Only a feasible point can show that the problem is unbounded."""
        cdef Py_ssize_t i
        for i in range(self.model.n):
            if fabs(self.model.centre[i]) > RUNAWAY * self.responses.first_extents[i]:
                self.responses.first_extents[i] = fabs(self.model.centre[i])
                return True
        return False

    cdef int switch(self, Evaluations run, bint restoring) except -1 nogil:
        self.responses.restoring, self.model.current = restoring, False
        self.check.surveyed &= self.exhausted and not restoring
        self.reach, self.share = max(self.reach, FRESH_REACH * self.responses.span), 1
        self.stumbles, self.blocked = 0, False
        self.model.update(run.radius)
        self.responses.reprice()
        self.mark(run, &self.landmark[0])
        return 0

    cdef int plan(self, double reach, double caution) except -1 nogil:
        """Only the first step of a round may change the prices."""
        self.penalized.steering = not self.waiting
        return GuidedSearch.plan(self, reach, caution)

    cdef double survey_distance(self, double length) noexcept nogil:
        cdef double least = GuidedSearch.survey_distance(self, 0)
        return max(SURVEY_SHARE * length, least if self.model.fitting.regress else least * self.responses.span)

    cdef bint is_towering(self, double value) noexcept nogil:
        return not value < self.responses.towering

    cdef void mark(self, Evaluations run, double* responses) noexcept nogil:
        self.outputs.return_to_centre()
        self.responses.respond(&self.outputs.predicted[0], responses)
        self.last_gain = run.calls

    cdef void watch(self, Evaluations run) noexcept nogil:
        """Note the progress, and the share of their sizes over which the variables matter."""
        cdef Py_ssize_t i
        cdef double value = self.penalized.program.central[0], scale = self.responses.scale_of_merit()
        cdef double x, size, own = 0
        self.lowest, self.highest = min(self.lowest, value), max(self.highest, value)
        for i in range(run.n):
            x, size = self.model.centre[i], self.outputs.sizes[i]
            self.travelled = max(self.travelled, fabs(x - self.check.start[i]) / size)
            own = max(own, fabs(x) / size)
        value = sqrt(fabs(value) / scale) if scale > 0 else 1
        self.responses.span = min(max(min(self.travelled, max(own, NEAR_ZERO)), value, LEAST_SPAN), 1)
        if self.outputs.expected < self.responses.penalize(&self.landmark[0]) - self.significant():
            self.mark(run, &self.landmark[0])

    cdef double standard(self, bint hindered) noexcept nogil:
        """A change of the merit that is large for this problem. Its range so far stands in for a
        value near 0, but hardly while steps succeed, since the start may have been far off."""
        cdef double size = fabs(self.outputs.expected)
        if self.responses.restoring:
            return size
        size = max(size, (RANGE_SHARE if hindered else LEAST_SHARE) * (self.highest - self.lowest))
        return min(size or INFINITY, self.responses.scale_of_merit())

    cdef double significant(self) noexcept nogil:
        cdef double rounding = ROUNDING * fabs(self.outputs.expected)
        cdef double share = KINKED_GAIN if self.kinks >= MAX_FRUITLESS else SIGNIFICANT
        return max(self.model.noise, rounding, share * self.standard(True))

    cdef bint is_stalled(self, Evaluations run) noexcept nogil:
        cdef double patience = ROUGH_PATIENCE if self.model.fitting.regress else PATIENCE
        if self.smooths() and not self.responses.restoring:
            patience = NOISY_PATIENCE
        if self.exhausted and not self.responses.restoring:
            return True
        return run.calls - self.last_gain > patience * max(run.n + 1, self.batch / 2)

    cdef bint is_spent(self, bint confirmed) noexcept nogil:
        """Whether the step promises next to nothing, or is shorter than the tolerance."""
        cdef Py_ssize_t i
        cdef bint hindered = self.stumbles or self.blocked
        cdef double step, gain = self.step.predicted, standard = self.standard(hindered)
        if not self.responses.restoring:
            if self.smooths():
                return False
            if self.responses.breach(self.outputs.base) and self.penalized.remaining < MENDED:
                if gain > 0 and not hindered:
                    return False
        if not gain > max(FAINT * self.model.noise, ROUNDING * fabs(self.outputs.expected)):
            return True
        if not hindered and self.step.length > 0.9 * self.reach * self.model.set.unit:
            return False
        if gain <= standard * (LEAST_RESTORATION if self.responses.restoring else self.tolerance ** 2):
            return True
        for i in range(self.model.n):
            step = self.responses.span if self.relative_tolerance else 1 / self.outputs.sizes[i]
            if fabs(self.curved.offset[i]) > self.tolerance * step:
                return False
        if self.responses.restoring:
            return self.reach < self.tolerance * self.responses.span or self.share < self.tolerance
        return hindered or self.tolerance > FINE or gain <= SHORT_GAIN * standard

    cdef int ask_check(self, Evaluations run, int claim) except -1 nogil:
        if claim == SEEMS_NOISY:  # only a suspicion so far
            self.check.ask(run, True)
            return 0
        if claim == STEP_FAILED:
            run.stop(claim)
            return 0
        cdef double gain = self.responses.penalize(&self.checked[0]) - self.outputs.expected
        self.fruitless = 0 if gain > self.significant() and self.fruitless >= 0 else self.fruitless + 1
        cdef bint settled = self.check.covers_centre() and not self.check.kinked
        if not (
            settled
            or self.fruitless >= MAX_FRUITLESS and self.check.surveyed
            or self.smooths()
            or run.disabled & CONVERGENCE_CHECK
        ):
            self.check.may_escape = self.fruitless == 0
            self.mark(run, &self.checked[0])
            self.check.ask(run, False)
        elif self.return_to_answer(run):
            run.new_batch()
        else:
            run.stop(self.conclude(run, claim))
        return 0

    cdef int judge_check(self, Evaluations run) except -1 nogil:
        if run.asked and not self.check.hear(run):
            return CHECKING
        if run.asked and not self.check.noise_only:
            self.kinks = self.kinks + 1 if self.check.kinked else 0
        if self.model.fitting.regress or not self.check.noise_only:
            self.reach, self.share = max(self.reach, FRESH_REACH * self.responses.span), 1
            self.stumbles, self.blocked = 0, False
        self.exhausted &= self.responses.restoring
        self.last_gain = run.calls
        return SEARCHING

    cdef bint return_to_answer(self, Evaluations run) except -1 nogil:
        """Go on from the answer, if the search has left it behind for a worse point."""
        cdef Py_ssize_t j
        cdef double* outputs = &run.incumbent_outputs[0]
        cdef double gain = self.outputs.expected - self.responses.merit_at(outputs)
        if self.responses.restoring:
            gain = gain - self.outputs.expected / 2
        elif run.incumbent_violation:
            return False
        for j in range(0 if self.responses.restoring else self.responses.m):
            gain -= fabs(self.responses.multipliers[j + 1]) * self.responses.limits.tolerance_of[j]
        if not gain > 10 * self.significant() or self.smooths() and not self.responses.restoring:
            return False
        self.returns += 1
        if self.returns > MAX_RETURNS:
            return False
        run.gather(run.best_point(), &self.step.trial[0])
        self.responses.recentre(&self.step.trial[0], outputs)
        self.exhausted = self.check.noise_only = False
        self.reach, self.fruitless = 0, -1
        self.switch(run, run.incumbent_violation > 0)
        return True

    cdef int conclude(self, Evaluations run, int claim) except -1 nogil:
        """How a search ends that has gained all it could."""
        if self.responses.restoring:
            return INFEASIBLE if run.incumbent_violation else SLOW_NO_PROGRESS
        if self.returns > MAX_RETURNS or self.responses.breach(self.outputs.base):
            return SLOW_NO_PROGRESS
        self.responses.answer(run, self.outputs.base)
        if self.smooths():
            return RESCUE_FAILED if self.blocked else claim
        if self.check.kinked:
            return RESCUE_FAILED if self.check.edged or self.blocked else KINKED
        if self.check.flat and (self.responses.m == 0 or self.lowest < self.highest):
            return PLATEAU
        if self.model.noise > SLIGHT_NOISE * self.responses.scale_of_merit() or self.leans_on_noise():
            return SEEMS_NOISY
        return ROUGH_MINIMUM if self.model.noise > SIGNIFICANT * self.standard(True) else claim

    cdef bint leans_on_noise(self) noexcept nogil:
        """Whether the centre has a large excess, which only the noise in its tolerance excuses."""
        cdef Py_ssize_t j
        cdef double* responses = &self.responses.responses[0]
        cdef double share = max(SLIGHT_EXCESS, self.responses.limits.ctol)
        self.responses.recall(self.outputs.base, responses)
        for j in range(self.responses.m):
            if fabs(self.responses.excess(j + 1, responses[j + 1])) > share * self.responses.limits.size_of[j]:
                return True
        return False

    cdef object find_multipliers(self, Evaluations run):
        if self.responses.restoring or self.lowest == INFINITY:
            return None
        linear = -run.sign * np.asarray(self.penalized.linear_multipliers)
        return -run.sign * np.asarray(self.responses.multipliers)[1:], linear
