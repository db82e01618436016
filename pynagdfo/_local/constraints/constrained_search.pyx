"""The search by outputs, with constraints.

It lowers an exact penalty. Where that cannot reach feasibility, it restores: it drops the objective
and lowers the breaches alone, until they are gone or prove to be at their least.
"""

from libc.float cimport DBL_EPSILON
from libc.math cimport INFINITY, fabs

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
)
from pynagdfo._local.constraints.feasibility cimport answer_with, leans_on_noise, rank_anew
from pynagdfo._local.constraints.gauging cimport Gauging
from pynagdfo._local.search.search cimport CHECKING, SEARCHING

cdef double SURVEY_SHARE = 0.1  # of the step's length: the distance of a survey's point
cdef double FRESH_REACH = 0.03  # of the span: the least radius after a check or a change of aim

cdef double URGENT = 1e4  # times the objective's slope: a price that calls for restoration,
cdef double STUCK = 0.9  # if the step still leaves this share of the violation
cdef double MENDED = 0.5  # a step that leaves less is taken, however short
cdef double RESTORED = 0.01  # of the breach: restoration may end here
cdef double LEAST_RESTORATION = 1e-7  # of its merit: a smaller gain shows the least breach

cdef double AT_RADIUS = 0.9
cdef double SHORT_GAIN = 1e-8  # standards: a short step that promises more is still taken,
cdef double FINE = 1e-4  # unless the tolerance is coarser than this
cdef double FAINT = 0.1  # of the noise: no step is taken for less
cdef double ROUNDING = 4 * DBL_EPSILON
cdef double PATIENCE = 25  # times n + 1: the calls without progress that end a search,
cdef double ROUGH_PATIENCE = 4  # and one whose values turn out to be rounded or noisy
cdef double NOISY_PATIENCE = 40
cdef double CLEARLY = 10  # significant gains: an answer that is better by so much is returned to
cdef double SLIGHT_NOISE = 1e-3  # of the objective's scale: with more, a minimum is not confirmed
cdef enum:
    MAX_FRUITLESS = 2
    MAX_RETURNS = 3


cdef class ConstrainedSearch(GuidedSearch):
    def __init__(self, ConstrainedStep step, Gauging start, OptimalityCheck check, settings):
        GuidedSearch.__init__(self, step, start, check, settings)
        self.responses, self.penalized, self.check = step.responses, step, check
        self.reported, self.fruitless = self.model.arena.vector(self.model.n), -1

    cdef int widen(self, Py_ssize_t width) except -1:
        GuidedSearch.widen(self, width)
        self.headway = Headway(self.responses)
        self.confirmed = self.model.arena.vector(
            self.responses.m + self.penalized.linear_multipliers.shape[0]
        )
        self.penalized.widen()
        return self.check.widen()

    cdef void begin(self, Evaluations run) noexcept nogil:
        GuidedSearch.begin(self, run)
        self.responses.recall(self.outputs.base, &self.headway.landmark[0])
        self.headway.last_gain = run.calls
        run.gather(run.best_point(), &self.reported[0])

    cdef bint smooths(self) noexcept nogil:
        return self.outputs.noisy and self.model.fitting.regress

    cdef double rating(self, Evaluations run) noexcept nogil:
        return run.least

    cdef int iterate(self, Evaluations run) except -1 nogil:
        cdef Py_ssize_t i, base = self.outputs.base
        if self.waiting:
            self.responses.rate(run)
        cdef int claim = GuidedSearch.iterate(self, run)
        self.penalized.relaxing |= self.outputs.base != base or self.penalized.urgency == 0
        self.patient, self.advanced = self.smooths() or run.incumbent_violation > 0, False
        run.gather(run.best_point(), &self.model.work[0])
        for i in range(run.n):
            self.advanced |= self.reported[i] != self.model.work[i]
            self.reported[i] = self.model.work[i]
        return claim

    cdef int aim(self, Evaluations run) except -1 nogil:
        """Plan the step, for the penalty or for restoration. Only a feasible point can end the
        search, or show that the problem is unbounded."""
        rank_anew(self.responses, run)
        cdef double enough = 0 if self.exhausted else RESTORED * self.first_breach
        if self.responses.restoring and self.responses.breach(self.outputs.base) <= enough:
            self.switch(run, False)
        GuidedSearch.aim(self, run)
        if self.confirming and not self.responses.restoring:
            self.copy_multipliers()
        self.headway.watch(&self.check.start[0], run.calls)
        if self.responses.restoring or not self.responses.breach(self.outputs.base):
            return 0
        self.exhausted = self.is_stalled(run) or self.is_spent(False) or self.headway.has_run_away()
        if self.exhausted or self.penalized.urgency >= URGENT and self.penalized.remaining > STUCK:
            self.first_breach = self.responses.breach(self.outputs.base)
            self.switch(run, True)
            GuidedSearch.aim(self, run)
        return 0

    cdef int switch(self, Evaluations run, bint restoring) except -1 nogil:
        self.responses.restoring, self.model.current = restoring, False
        self.start_afresh()
        self.model.update(run.radius)
        self.plan(self.reach, 0)  # which weighs the responses for the new merit
        self.model.current = False
        self.model.update(run.radius)
        self.responses.reprice()
        return self.headway.mark(&self.headway.landmark[0], run.calls)

    cdef void copy_multipliers(self) noexcept nogil:
        cdef Py_ssize_t m = self.responses.m, rest = self.confirmed.shape[0] - m
        copy(m, &self.responses.multipliers[0] + 1, &self.confirmed[0])
        copy(rest, &self.penalized.linear_multipliers[0], &self.confirmed[m])
        self.confirming = False

    cdef void start_afresh(self) noexcept nogil:
        self.reach, self.share = max(self.reach, FRESH_REACH * self.responses.span), 1
        self.stumbles, self.blocked = 0, False

    cdef int plan(self, double reach, double caution) except -1 nogil:
        """Only the first step of a round may change the prices."""
        self.penalized.steering = not self.waiting
        return GuidedSearch.plan(self, reach, caution)

    cdef double survey_distance(self, double length) noexcept nogil:
        cdef double span = 1 if self.model.fitting.regress else self.responses.span
        return max(SURVEY_SHARE * length, span * GuidedSearch.survey_distance(self, 0))

    cdef bint is_towering(self, double value) noexcept nogil:
        return not value < self.responses.towering

    cdef int find_claim(self, Evaluations run, double hidden) except -1 nogil:
        if run.status == RUNNING and not (self.is_stalled(run) or self.is_spent(False)):
            return RUNNING
        return RESTARTS_SPENT if self.smooths() else SMALL_RADIUS

    cdef bint is_stalled(self, Evaluations run) noexcept nogil:
        cdef double patience = ROUGH_PATIENCE if self.model.fitting.regress else PATIENCE
        if self.exhausted and not self.responses.restoring:
            return True
        if self.smooths() and not self.responses.restoring:
            patience = NOISY_PATIENCE
        return run.calls - self.headway.last_gain > patience * max(run.n + 1, self.batch / 2)

    cdef bint is_spent(self, bint confirmed) noexcept nogil:
        """Whether the step promises next to nothing, or is shorter than the tolerance."""
        cdef bint hindered = self.stumbles or self.blocked, restoring = self.responses.restoring
        cdef double gain = self.step.predicted, standard = self.headway.standard(hindered)
        if self.smooths() and not restoring:
            return False
        if self.responses.breach(self.outputs.base) and not (restoring or hindered):
            if gain > 0 and self.penalized.remaining < MENDED:
                return False
        if restoring and gain > MENDED * self.outputs.expected and not hindered:
            return False
        if not gain > max(FAINT * self.model.noise, ROUNDING * fabs(self.outputs.expected)):
            return True
        if not hindered and self.step.length > AT_RADIUS * self.reach * self.model.set.unit:
            return False
        if restoring:
            return gain <= LEAST_RESTORATION * standard or self.is_short() and (
                self.reach * self.share < self.tolerance * self.responses.span
            )
        return gain <= self.tolerance ** 2 * standard or self.is_short() and (
            hindered or self.tolerance > FINE or gain <= SHORT_GAIN * standard
        )

    cdef bint is_short(self) noexcept nogil:
        cdef Py_ssize_t i
        cdef double unit
        for i in range(self.model.n):
            unit = self.responses.span if self.relative_tolerance else 1 / self.outputs.sizes[i]
            if fabs(self.curved.offset[i]) > self.tolerance * unit:
                return False
        return True

    cdef int ask_check(self, Evaluations run, int claim) except -1 nogil:
        if claim == STEP_FAILED or run.status != RUNNING:
            run.stop(claim)
            return 0
        if claim == SEEMS_NOISY:  # only a suspicion so far
            self.check.ask(run, True)
            return 0
        cdef bint gained = self.fruitless < 0 or self.headway.has_gained(&self.headway.checked[0])
        self.fruitless = 0 if gained else self.fruitless + 1
        if not (
            self.check.covers_centre() and not self.check.kinked
            or self.check.is_to_the_point() and self.fruitless >= MAX_FRUITLESS
            or self.smooths()
            or run.disabled & CONVERGENCE_CHECK
        ):
            self.check.may_escape = gained
            self.headway.mark(&self.headway.checked[0], run.calls)
            self.check.ask(run, False)
        elif self.return_to_answer(run):
            run.new_batch()
        else:
            run.stop(self.conclude(run, claim))
        return 0

    cdef int judge_check(self, Evaluations run) except -1 nogil:
        if run.asked and not self.check.hear(run):
            return CHECKING
        if self.model.fitting.regress or not self.check.noise_only:
            self.start_afresh()
        self.confirming |= not self.check.noise_only
        self.headway.crawling = self.check.kinks >= MAX_FRUITLESS
        self.headway.last_gain = run.calls
        self.exhausted &= self.responses.restoring
        return SEARCHING

    cdef bint return_to_answer(self, Evaluations run) except -1 nogil:
        """Go on from the answer, if the search has left it behind for a worse point."""
        cdef Py_ssize_t j
        cdef double* outputs = &run.incumbent_outputs[0]
        cdef double gain = self.outputs.expected - self.responses.merit_at(outputs)
        if self.responses.restoring:
            gain -= self.outputs.expected / 2
        elif run.incumbent_violation or self.smooths():
            return False
        for j in range(0 if self.responses.restoring else self.responses.m):
            gain -= fabs(self.responses.multipliers[j + 1]) * self.responses.limits.tolerance_of[j]
        if not gain > CLEARLY * self.headway.significant():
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
        """The centre becomes the answer, though another point may gain by using a tolerance up."""
        if self.responses.restoring:
            return INFEASIBLE if run.incumbent_violation else SLOW_NO_PROGRESS
        if self.returns > MAX_RETURNS or self.responses.breach(self.outputs.base):
            return SLOW_NO_PROGRESS
        answer_with(self.responses, run, self.outputs.base)
        if self.smooths():
            return RESCUE_FAILED if self.blocked else claim
        if self.check.kinked:
            return RESCUE_FAILED if self.check.edged or self.blocked else KINKED
        if self.check.flat and (not self.responses.m or self.headway.lowest < self.headway.highest):
            return PLATEAU  # while an objective that never changed asks only for feasibility
        cdef double noise = self.model.noise, scale = self.headway.highest - self.headway.lowest
        scale = max(min(scale, self.responses.scale_of_merit()), self.responses.norms[0])
        if noise > SLIGHT_NOISE * scale or leans_on_noise(self.responses):
            return SEEMS_NOISY
        return ROUGH_MINIMUM if noise > SHORT_GAIN * self.headway.standard(True) else claim

    cdef object find_multipliers(self, Evaluations run):
        """The fresh slopes of a check give the best ones: later steps are too short to add any."""
        if self.responses.restoring or self.headway.lowest == INFINITY:
            return None
        if self.confirming or not self.check.covers_centre():
            self.copy_multipliers()
        return np.split(-run.sign * np.asarray(self.confirmed), [self.responses.m])
