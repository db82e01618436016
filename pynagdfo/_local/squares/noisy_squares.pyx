"""The search for noisy residuals: it keeps measuring the noise, and averages until it is idle."""

cimport cython
from libc.math cimport INFINITY

from pynagdfo._core.blas cimport copy
from pynagdfo._local.codes cimport (
    PLATEAU, RESCUE_FAILED, RESTARTS_SPENT, RUNNING, SEEMS_NOISY, UNREACHED,
)

cdef double CLEAR = 8  # deviations of the noise by which a value must beat the centre's
cdef double PATIENCE = 40  # times n + 1: the calls without a gain that end the search
cdef double FLAT = 0.1  # of the noise's variance: slopes with a smaller square are not seen
cdef double PERIOD = 3  # times n + 1: the calls between measures of the noise,
cdef double SHARE = 0.15  # each of which counts for this share
cdef double FALL = 100  # a sum that has fallen by this factor may have another noise


@cython.final
cdef class NoisySquaresSearch(SquaresSearch):
    cdef void begin(self, Evaluations run) noexcept nogil:
        SquaresSearch.begin(self, run)
        self.milestone, self.replicated_value = INFINITY, self.model.centre_value
        self.last_replicate = run.calls

    cdef int iterate(self, Evaluations run) except -1 nogil:
        if self.replicating:
            self.hear_replicate(run)
        return SquaresSearch.iterate(self, run)

    cdef int find_claim(self, Evaluations run, double hidden) except -1 nogil:
        """The centre is the answer, since the least value is only the luckiest."""
        cdef double value = self.model.centre_value
        run.answer_with(&self.model.centre[0], value, value - CLEAR * self.model.noise)
        copy(run.width, &self.outputs.outputs.rows[self.outputs.base, 0], &run.incumbent_outputs[0])
        if self.outputs.expected < self.milestone - self.model.noise:
            self.milestone, self.last_gain = self.outputs.expected, run.calls
        if run.calls - self.last_gain <= PATIENCE * max(run.n + 1, self.batch / 2):
            return RUNNING
        if self.is_exact():
            return RESTARTS_SPENT
        if self.outputs.learning.steepness < FLAT * self.outputs.learning.scatter:
            return PLATEAU
        if self.promises_more():
            return RESCUE_FAILED if self.blocked else UNREACHED
        return RESTARTS_SPENT

    cdef int ask_check(self, Evaluations run, int claim) except -1 nogil:
        if claim == SEEMS_NOISY:  # the noise is not known yet
            self.check.ask(run, True)
        else:
            run.stop(claim)
        return 0

    cdef int ask_next(self, Evaluations run, bint unsure) except -1 nogil:
        cdef double period = PERIOD * max(run.n + 1, self.batch)
        if run.calls - self.last_replicate <= period and not self.has_fallen():
            return SquaresSearch.ask_next(self, run, unsure)
        run.ask(&self.model.centre[0])
        self.replicating = True
        return self.ask_companions(run)

    cdef bint has_fallen(self) noexcept nogil:
        return self.model.centre_value < self.replicated_value / FALL

    cdef void hear_replicate(self, Evaluations run) noexcept nogil:
        cdef double square, share = 1 - SHARE if self.has_fallen() else SHARE
        self.replicating, self.last_replicate = False, run.calls
        self.replicated_value = self.model.centre_value
        if run.values[0] < INFINITY:
            square = self.outputs.outputs.distance(self.outputs.base, &run.outputs[0, 0]) ** 2 / 2
            self.outputs.learning.scatter += share * (square - self.outputs.learning.scatter)
