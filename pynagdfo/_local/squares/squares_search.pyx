"""When the search for a sum of squares ends, and what it then reports.

It succeeds only if slopes that the check has confirmed promise no gain that a user would notice.
"""

from libc.math cimport INFINITY, fabs, sqrt

from pynagdfo._local.codes cimport (
    CONVERGENCE_CHECK,
    PLATEAU,
    RESCUE_FAILED,
    ROUGH_MINIMUM,
    RUNNING,
    SEEMS_NOISY,
    SMALL_RADIUS,
    STEP_FAILED,
    UNREACHED,
    WALLS,
)
from pynagdfo._local.model.warp cimport Warp
from pynagdfo._local.search.search cimport BUILDING, CHECKING, SEARCHING
from pynagdfo._local.start.slopes cimport SlopeStart

# Gains are in standard ones: what one standard error in a parameter adds to the sum.
cdef double EARLY = 1e-4  # a step that promises less calls for the check,
cdef double FAINT = 0.1  # and so does one that promises less than this share of the noise
cdef double STUMBLES = 3  # poor steps in a row, after which that much is enough for the end too
cdef double FINE = 1e-4  # a coarser tolerance ends the search by the length of a step alone
cdef double USUAL = 1e-6  # a finer one asks for a Jacobian from nearer to the answer,
cdef double MAX_STRICTNESS = 100  # by up to this factor
cdef double BLURRED = 0.02  # the sum of (error / singular value)^2 at which the rank is in doubt,
cdef double NEAR = 0.1  # unless the answer lies within this many spacings of the check
cdef double MAX_REPEATS = 2  # of the check, for that reason
cdef double CHECKED_REACH = 0.1  # the least radius after the check
cdef double PROMISE_REACH = 0.3  # of the sizes: how far the confirmed slopes are believed
cdef double UNKEPT = 0.05  # if they promise more, the point is no minimum
cdef double WARY = 1e-3  # of EARLY, after such a claim
cdef double FRUITFUL = 1e-3  # the least gain between two such claims
cdef double EXPLAINED = 3  # times the noise's own sum of squares: no fit can get below it,
cdef double ROUNDED = 100  # nor below this many times that of the rounding
cdef double DEFLECTED = 0.02  # of a step: the least that the failure plane may leave of it


cdef class SquaresSearch(GuidedSearch):
    def __init__(self, SquaresStep step, SlopeStart start, SlopeCheck check, settings):
        GuidedSearch.__init__(self, step, start, check, settings)
        self.newton, self.check, self.early, self.doubted = step, check, EARLY, INFINITY
        if check.precise:
            check.strictness = min(max(USUAL / self.tolerance, 1) ** 2, MAX_STRICTNESS)

    cdef void begin(self, Evaluations run) noexcept nogil:
        GuidedSearch.begin(self, run)
        self.check.release()

    cdef int iterate(self, Evaluations run) except -1 nogil:
        if self.waiting:
            self.note_failures(run)
        return GuidedSearch.iterate(self, run)

    cdef int note_failures(self, Evaluations run) except -1 nogil:
        """A towering value is a penalty, and counts as a failure."""
        cdef Py_ssize_t j, k
        for k in range(run.answered):
            if self.is_towering(run.values[k]):
                run.values[k] = INFINITY
            if run.values[k] == INFINITY and self.edge is None:
                with gil:
                    self.edge = FailurePlane(self.model, Warp(self.model), run.disabled | WALLS)
                for j in range(self.model.set.size):
                    self.edge.note(&self.model.set.points[j, 0], False)
        for k in range(0 if self.edge is None else run.answered):
            self.edge.note(&run.batch[k, 0], run.values[k] == INFINITY)
        return 0

    cdef int deflect(self) except -1 nogil:
        if self.edge is None:
            return 0
        return self.edge.deflect(self.step, self.step.length, DEFLECTED * self.step.length)

    cdef int find_claim(self, Evaluations run, double hidden) except -1 nogil:
        cdef bint confirmed = self.check.covers_centre()
        if not confirmed:
            self.check.release()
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
        elif claim == STEP_FAILED or run.disabled & CONVERGENCE_CHECK:
            run.stop(claim)
        elif not self.check.covers_centre() or self.is_too_blurred():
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

    cdef int is_too_blurred(self) except -1 nogil:
        """Whether the steps since the check, or the sizes that it began with, have cost an
        ill-conditioned Jacobian its rank. The check must then be repeated."""
        if not self.check.precise or self.model.fitting.regress or self.is_exact():
            return False
        if self.check.is_near(&self.check.anchor[0], NEAR * self.check.spacing):
            if not self.check.resized:
                return False
        self.model.update(INFINITY)
        self.newton.promise(PROMISE_REACH)
        self.survey.look()
        self.curved.exposure = self.outputs.squares.factor * self.outputs.amplitude
        if self.repeats >= MAX_REPEATS or self.survey.hidden_gain(self.curved, INFINITY) < BLURRED:
            return False
        self.repeats += 1
        return True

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
        if self.check.line.random and self.model.noise > standard:
            if self.outputs.learning.scatter / self.outputs.learning.steepness > self.tolerance**2:
                return SEEMS_NOISY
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
