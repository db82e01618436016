"""When the search for a sum of squares ends, and what it then reports.

It succeeds only if slopes that the check has confirmed promise no gain that a user would notice.
A noisy search instead goes on averaging until it has gained nothing for a long time.
"""

cimport cython
from libc.math cimport INFINITY, fabs, sqrt

from pynagdfo._core.blas cimport copy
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
    UNREACHED,
)
from pynagdfo._local.search.search cimport BUILDING, CHECKING, SEARCHING
from pynagdfo._local.start.slopes cimport SlopeStart

# Gains are in standard ones: what one standard error in a parameter adds to the sum.
cdef double EARLY = 1e-4  # a step that promises less calls for the check,
cdef double FAINT = 0.1  # and so does one that promises less than this share of the noise
cdef double STUMBLES = 3  # poor steps in a row, after which that much is enough for the end too
cdef double FINE = 1e-4  # a coarser tolerance ends the search by the length of a step alone
cdef double CHECKED_REACH = 0.1  # the least radius after the check
cdef double PROMISE_REACH = 0.3  # of the sizes: how far the confirmed slopes are believed
cdef double UNKEPT = 0.05  # if they promise more, the point is no minimum
cdef double WARY = 1e-3  # of EARLY, after such a claim
cdef double FRUITFUL = 1e-3  # the least gain between two such claims
cdef double EXPLAINED = 3  # times the noise's own sum of squares: no fit can get below it,
cdef double ROUNDED = 100  # nor below this many times that of the rounding

cdef double CLEAR = 8  # deviations of the noise by which a value must beat the centre's
cdef double PATIENCE = 40  # times n + 1: the calls without a gain that end a noisy solve
cdef double FLAT = 0.1  # of the noise's variance: slopes with a smaller square are not seen
cdef double REPLICATE_PERIOD = 3  # times n + 1: the calls between measures of the noise,
cdef double REPLICATE_SHARE = 0.15  # each of which counts for this share
cdef double REPLICATE_FALL = 100  # a sum that has fallen by this factor calls for one at once


@cython.final
cdef class SquaresSearch(GuidedSearch):
    def __init__(self, SquaresStep step, SlopeStart start, SlopeCheck check, settings):
        GuidedSearch.__init__(self, step, start, check, settings)
        self.newton, self.check, self.early, self.doubted = step, check, EARLY, INFINITY

    cdef void begin(self, Evaluations run) noexcept nogil:
        GuidedSearch.begin(self, run)
        self.check.release()
        self.milestone, self.replicated_value = INFINITY, self.model.centre_value
        self.last_replicate = run.calls

    cdef int find_claim(self, Evaluations run, double hidden) except -1 nogil:
        cdef bint confirmed = self.check.covers_centre()
        if not confirmed:
            self.check.release()
        if self.outputs.noisy:
            if not self.watch_noisy(run):
                return RUNNING
            return self.conclude_noisy()
        if self.is_spent(confirmed) and not hidden > self.negligible(False):
            return SMALL_RADIUS
        return RUNNING

    cdef double negligible(self, bint confirmed) noexcept nogil:
        """Once the slopes are confirmed, steps go on to the tolerance unless they keep failing."""
        cdef double least = self.tolerance * self.tolerance * self.outputs.expected
        if self.stumbles >= STUMBLES or not confirmed:
            least = max(least, self.early * self.outputs.standard_gain() * self.share)
        return max(least, FAINT * self.model.noise)

    cdef bint is_short(self) noexcept nogil:
        cdef Py_ssize_t i
        cdef double step
        for i in range(self.model.n):
            step = fabs(self.curved.offset[i])
            if step * (1 if self.relative_tolerance else self.outputs.sizes[i]) > self.tolerance:
                return False
        return True

    cdef bint is_exact(self) noexcept nogil:
        """Whether the residuals are zero, as far as the tolerance and their own errors can tell."""
        cdef double floor = EXPLAINED * self.outputs.learning.scatter
        floor += ROUNDED * self.outputs.rounding()
        floor += min(self.tolerance, FINE) ** 4 * self.outputs.learning.steepness
        return self.outputs.expected <= self.outputs.squares.factor * floor

    cdef bint is_spent(self, bint confirmed) noexcept nogil:
        """Whether the step promises next to nothing, or is shorter than the tolerance (S9)."""
        if not self.step.predicted > self.negligible(confirmed):
            return True
        if not self.is_short():
            return False
        if self.stumbles or self.blocked or self.tolerance > FINE or self.is_exact():
            return True
        return self.step.predicted <= self.early * self.outputs.standard_gain()

    cdef int ask_check(self, Evaluations run, int claim) except -1 nogil:
        if claim == SEEMS_NOISY:  # only a suspicion so far
            self.check.ask(run, True)
        elif self.outputs.noisy or claim == STEP_FAILED or run.disabled & CONVERGENCE_CHECK:
            run.stop(claim)
        elif not self.check.covers_centre():
            self.check.ask(run, False)
        else:
            run.new_batch()
            claim = self.conclude(run, claim)
            if claim != RUNNING:
                run.stop(claim)
        return 0

    cdef int judge_check(self, Evaluations run) except -1 nogil:
        if run.asked and not self.check.hear(run):
            return CHECKING
        if self.check.escaped:
            self.start.restart(run, True)
            return BUILDING
        if self.model.fitting.regress or not self.check.noise_only:
            self.reach, self.share = max(self.reach, CHECKED_REACH), 1
            self.stumbles, self.blocked = 0, False
        return SEARCHING

    cdef int promises_more(self) except -1 nogil:
        """Whether the confirmed slopes promise a gain that their errors do not explain (S11)."""
        self.model.update(INFINITY)
        cdef double gain = self.newton.promise(PROMISE_REACH)
        self.survey.look()
        cdef double hidden = self.survey.hidden_gain(self.curved, PROMISE_REACH)
        gain -= 3 * (hidden + self.model.noise) + self.tolerance ** 2 * self.outputs.expected
        if self.is_short() and (self.tolerance > FINE or not self.check.kinked):
            return False
        return gain > UNKEPT * self.outputs.standard_gain()

    cdef int conclude(self, Evaluations run, int claim) except -1 nogil:
        """The status of a search whose steps are spent, or RUNNING if it should try harder."""
        cdef Py_ssize_t k
        cdef double standard = self.outputs.standard_gain()
        if self.check.flat:
            for k in range(run.width):
                if run.incumbent_outputs[k]:  # their squares may underflow
                    return PLATEAU
        if self.is_exact() and not self.check.line.drowned:
            return ROUGH_MINIMUM if self.model.fitting.regress else claim
        if self.promises_more():
            if not self.outputs.expected < self.doubted - FRUITFUL * standard:
                return RESCUE_FAILED if self.blocked else UNREACHED
            self.doubted, self.early = self.outputs.expected, WARY * EARLY
            self.check.release()
            return RUNNING
        if not (self.model.fitting.regress or self.check.line.drowned):
            return claim
        # At worst the errors in the slopes line up with the residuals.
        self.curved.exposure = self.outputs.squares.factor * self.outputs.amplitude
        self.curved.exposure *= self.outputs.expected
        cdef double hidden = self.survey.hidden_gain(self.curved, PROMISE_REACH)
        if self.check.line.drowned or hidden > sqrt(standard * self.outputs.expected):
            return SEEMS_NOISY
        run.gather(run.best_point(), &self.step.trial[0])
        standard += self.outputs.expectation(&self.model.centre[0])
        if self.outputs.expectation(&self.step.trial[0]) > standard:  # the answer was only lucky
            return SEEMS_NOISY
        return ROUGH_MINIMUM

    cdef int conclude_noisy(self) except -1 nogil:
        if self.blocked:
            return RESCUE_FAILED
        if self.is_exact():
            return RESTARTS_SPENT
        if self.outputs.learning.steepness < FLAT * self.outputs.learning.scatter:
            return PLATEAU
        return UNREACHED if self.promises_more() else RESTARTS_SPENT

    cdef bint watch_noisy(self, Evaluations run) noexcept nogil:
        """Make the centre the answer. Returns whether the solve has stopped gaining."""
        cdef double value = self.model.centre_value
        run.answer_with(&self.model.centre[0], value, value - CLEAR * self.model.noise)
        copy(run.width, &self.outputs.outputs.rows[self.outputs.base, 0], &run.incumbent_outputs[0])
        if self.outputs.expected < self.milestone - self.model.noise:
            self.milestone, self.last_gain = self.outputs.expected, run.calls
        return run.calls - self.last_gain > PATIENCE * max(run.n + 1, self.batch / 2)

    cdef int ask_next(self, Evaluations run, bint unsure) except -1 nogil:
        if not (self.outputs.noisy and self.replicate_is_due(run)):
            return GuidedSearch.ask_next(self, run, unsure)
        run.ask(&self.model.centre[0])
        self.replicating = True
        return self.ask_companions(run)

    cdef void judge(self, Evaluations run) noexcept nogil:
        if self.replicating:
            self.hear_replicate(run)
        GuidedSearch.judge(self, run)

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
