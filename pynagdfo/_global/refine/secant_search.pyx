"""The default local search: quasi-Newton steps, given up once their valley cannot win."""

cimport cython
from libc.float cimport DBL_MIN
from libc.math cimport INFINITY, fabs

from pynagdfo._global.mcs.basket cimport Basket
from pynagdfo._global.refine.box_qp cimport BoxQP
from pynagdfo._global.mcs.boxes cimport NONE
from pynagdfo._global.evaluations cimport Evaluations
from pynagdfo._global.refine.descent cimport (
    ABANDONED, CONVERGED, INTERRUPTED, MERGED, STALLED, Descent, Ending,
)
from pynagdfo._global.refine.line_search cimport AXIS_SAMPLE, LineSearch
from pynagdfo._global.scalars cimport Parabola, clip, is_sound
from pynagdfo._global.scales cimport gradient_size
from pynagdfo._global.refine.secant_model cimport CENTRAL, FORWARD, SecantModel

import numpy as np

from pynagdfo._global.settings import Mechanism

cdef enum:
    STEP_TRIALS = 10  # evaluations along one step
    SWITCH_INTERVAL = 3  # steps between two choices of coordinates; fewer show no bend

# The step.
cdef double FIRST_RADIUS = 0.1  # in units: a guess at the size of a valley
cdef double LENGTH_TOLERANCE = 0.5  # relative; a finer line search saves no gradient
cdef double CLEAR_GAIN = 10  # in multiples of the rounding error
cdef double CREDIBLE_GAIN = 0.01  # share of the promise; with less the gradient was noise

# The rise over the differences (G7), as a share of the last gain.
cdef double FINE_SHARE = 1e-10  # for a smooth function
cdef double COARSE_SHARE = 1e-3  # for one with noise or kinks
cdef double RETRY_SHARE = 0.1  # just after a failed step

# The choice of coordinates (G9).
cdef double STRAIGHTER = 2  # the factor by which the others must win, to avoid dithering
cdef double INFLUENCE = 10  # times the last gain; a variable with less may want to cross zero

# The end.
cdef double RECOVERABLE = 100  # clear gains: a failed step that promised less ends the search
cdef double COLLAPSE = 1e6  # the last gain over a prediction that is too small to be believed
cdef double HOPE = 10  # a valley is thought to hold at most this many times the latest gain
cdef double LONG_HOPE = 1e4  # the same for a fresh start, whose gains dwindle while B is learnt
cdef double APPROACH = 0.05  # the share of the squared distance to a known minimum left by a step

# Steps in rounds of several points.
cdef enum:
    MAX_LENGTHS = 8
    FEW_LENGTHS = 3  # are tried before any differences get a place
    RETREATS = 4  # reach as far down as the trials one by one, each of which halves the length
    AMPLE = 8  # times n: with such rounds, every search has room to look ahead

cdef double WIDE_RADIUS = 0.5  # the first one, since central differences have given B's diagonal
cdef double GOOD_ENOUGH = 0.2  # share of the best gain, for a point whose differences are at hand
cdef double RETREAT = 0.125
cdef double FELL_SHORT = 1.1  # a gain of this multiple of the prediction calls for longer steps
cdef double[MAX_LENGTHS] SHORT_FIRST = [1, 0.3, 3, 0.06, 1.7, 10, 0.55, 0.01]
cdef double[MAX_LENGTHS] LONG_FIRST = [1, 4, 0.3, 16, 2, 0.06, 64, 0.55]


@cython.final
cdef class SecantSearch(Descent):
    def __init__(self, Evaluations problem, Basket basket, settings):
        self.problem, self.basket, self.line = problem, basket, LineSearch(problem)
        self.model, self.program = SecantModel(problem), BoxQP(problem.n)
        # It takes n steps to learn as much as one iteration of the documented search does.
        self.limit = min(int(settings.local_limit) * problem.n, 2**31 - 1)
        self.tolerance = settings.local_tolerance
        self.may_switch = Mechanism.LOGARITHMS not in settings.disabled
        self.may_give_up = Mechanism.GIVING_UP not in settings.disabled
        self.model.errors.enabled = Mechanism.NOISE_ESTIMATE not in settings.disabled
        self.model.is_conjugate = Mechanism.CONJUGATE_DIFFERENCES not in settings.disabled
        self.direction = np.empty(problem.n)
        self.model.lowest = NONE

    cdef int descend(self, int start, bint wide, bint persistent) except -1 nogil:
        self.begin(start, wide)
        self.persistent = persistent
        if self.may_give_up:
            self.neighbour = self.basket.nearest(self.model.centre)
        if persistent and self.neighbour != NONE:
            self.neighbour = self.problem.best
        self.iterate(1)
        return self.model.lowest

    cdef int resume(self) except -1 nogil:
        self.gain, self.radius, self.neighbour, self.persistent = 0, FIRST_RADIUS, NONE, False
        return self.iterate(0)

    cdef int lowest(self) noexcept nogil:
        return self.model.lowest

    cdef int begin(self, int start, bint wide) except -1 nogil:
        self.radius, self.gain, self.rise_share = FIRST_RADIUS, INFINITY, FINE_SHARE
        self.neighbour, self.first_point = NONE, self.problem.size
        self.number, self.fell_short = self.problem.searcher, True
        self.model.reset(start)
        self.model.errors.scatter = 0
        if wide:
            self.search_coordinates()
        self.model.errors.read_digits(self.model.centre)
        if self.room_in_round() > 1:
            self.radius = WIDE_RADIUS
            self.model.measure(INFINITY, CENTRAL)
        else:
            self.model.measure(0, FORWARD)
        self.complete_diagonal()
        return 0

    cdef int iterate(self, int retries) except -1 nogil:
        cdef int iteration, failures = 0
        self.previous = self.landmark = self.model.centre
        for iteration in range(self.limit):
            self.plan_step()
            if self.has_converged():
                return self.end(CONVERGED)
            if iteration > 0 and self.heads_for(self.neighbour):
                return self.end(MERGED)
            if self.take_step():
                if iteration > 0 and self.is_hopeless():
                    return self.end(ABANDONED)
                failures = 0
                self.model.move(self.reached, self.rise_share * self.gain, self.foreseen_rise)
                if iteration % SWITCH_INTERVAL == SWITCH_INTERVAL - 1:
                    self.choose_coordinates()
                continue
            self.model.recentre(self.reached)
            failures += 1
            if -self.program.change < RECOVERABLE * CLEAR_GAIN * self.model.rounding():
                return self.end(CONVERGED)
            if failures > retries:
                return self.end(STALLED)
            self.recover()
        return self.end(INTERRUPTED)

    cdef inline int end(self, Ending ending) noexcept nogil:
        self.ending = ending
        return 0

    cdef bint take_step(self) except -1 nogil:
        """Follows the planned step to `reached`. True if its gain is one to build on."""
        self.previous, self.reached = self.model.centre, self.follow_step()
        self.model.note(self.reached)
        cdef double gain = self.problem.values[self.previous] - self.problem.values[self.reached]
        if not gain > max(CLEAR_GAIN * self.model.rounding(), CREDIBLE_GAIN * self.promise):
            return False
        self.gain = gain
        return True

    cdef bint is_hopeless(self) noexcept nogil:
        """The test (G10)."""
        cdef double lag = self.problem.values[self.model.lowest] - self.problem.least
        cdef double hope = LONG_HOPE if self.persistent else HOPE
        return (
            self.may_give_up and not self.favoured
            and lag > hope * max(self.gain, -self.program.change)
        )

    cdef void choose_coordinates(self) noexcept nogil:
        """Takes the logarithms if the latest steps' valley is straighter in them (G9), or back."""
        cdef bint now = self.model.in_logarithms
        cdef double least = INFLUENCE * self.gain
        cdef double rise = self.model.rise_towards(self.landmark, least if now else INFINITY)
        cdef double other = self.model.rise_towards(self.landmark, INFINITY if now else least)
        if self.may_switch and (STRAIGHTER * other < rise or self.model.has_faded(least)):
            self.switch_coordinates(least)
        self.landmark = self.model.centre

    cdef void switch_coordinates(self, double least) noexcept nogil:
        self.model.switch_coordinates(least)
        self.radius = FIRST_RADIUS

    cdef int search_coordinates(self) except -1 nogil:
        """Line searches of wide reach, which choose the first valley and scale its model."""
        cdef int i, middle
        cdef double span
        cdef Parabola curve
        for i in range(self.problem.n):
            self.line.start_along(self.model.centre, i)
            self.line.search(1, AXIS_SAMPLE)
            self.model.centre = self.line.points[self.line.best]
            if self.line.size >= 3:
                middle = max(1, min(self.line.best, self.line.size - 2))
                span = self.line.steps[middle + 1] - self.line.steps[middle - 1]
                span /= self.model.units[i]
                curve = self.line.fit(middle)
                if is_sound(curve) and curve.curvature > 0:
                    self.model.hessian[i, i] = 2 * curve.curvature / span / span
        return 0

    cdef void complete_diagonal(self) noexcept nogil:
        """An unknown curvature becomes one that takes the step to the trust region's edge."""
        cdef double steepest = DBL_MIN
        cdef int i
        for i in range(self.problem.n):
            steepest = max(steepest, fabs(self.model.gradient[i]))
        for i in range(self.problem.n):
            if not 0 < self.model.hessian[i, i] < INFINITY:
                self.model.hessian[i, i] = steepest / self.radius

    cdef int recover(self) except -1 nogil:
        """After a step without gain, blames the differences: they become longer and central."""
        if self.model.finds_noise():
            return self.start_afresh(INFINITY)
        self.rise_share = COARSE_SHARE
        if self.gain == INFINITY:
            return self.start_afresh(INFINITY)
        return self.model.measure(self.model.rise_for(RETRY_SHARE * self.gain), CENTRAL)

    cdef int start_afresh(self, double rise) except -1 nogil:
        cdef int lowest = self.model.lowest
        self.model.reset(self.model.centre)
        self.model.note(lowest)
        self.model.measure(rise, CENTRAL)
        self.complete_diagonal()
        return 0

    cdef int plan_step(self) except -1 nogil:
        cdef int i
        for i in range(self.problem.n):
            self.program.lower[i] = max(-self.radius, self.model.offset(i, self.problem.lower[i]))
            self.program.upper[i] = min(self.radius, self.model.offset(i, self.problem.upper[i]))
        return self.program.minimize(&self.model.gradient[0], &self.model.hessian[0, 0])

    cdef bint has_converged(self) noexcept nogil:
        """The tests (G11)."""
        cdef double predicted = -self.program.change
        cdef double least = max(CLEAR_GAIN * self.model.rounding(), self.model.noise())
        # A prediction that has collapsed since the last gain is more likely a flaw of B.
        if not predicted > 0 or (predicted < least and self.gain < COLLAPSE * predicted):
            return True
        cdef int centre = self.model.centre
        return self.tolerated() > gradient_size(
            self.problem, &self.model.gradient[0], &self.model.units[0], centre, self.previous
        )

    cdef double tolerated(self) noexcept nogil:
        """The drop from the first values says nothing if they were huge, so B must agree."""
        cdef double drop = self.basket.initial_value - self.problem.values[self.model.centre]
        return self.tolerance * min(drop, self.model.variation())

    cdef bint heads_for(self, int known) noexcept nogil:
        cdef double offset, before = 0, after = 0
        cdef int i
        if known == NONE or self.problem.values[known] >= self.problem.values[self.model.centre]:
            return False
        for i in range(self.problem.n):
            offset = self.model.offset(i, self.problem.points[known, i])
            before += offset * offset
            after += (offset - self.program.step[i]) * (offset - self.program.step[i])
        return after < APPROACH * before

    cdef int follow_step(self) except -1 nogil:
        """A rough line search, since a trial costs much less than the next gradient."""
        cdef double best, slope = 0, size = 0, length = 1
        cdef int i, chosen
        for i in range(self.problem.n):
            slope += self.model.gradient[i] * self.program.step[i]
            size = max(size, fabs(self.program.step[i]))
            self.direction[i] = self.program.step[i] * self.model.units[i]
        self.line.start(self.model.centre, &self.direction[0], &self.model.logarithmic[0])
        self.foreseen_rise, chosen = 0, NONE
        if self.room_in_round() > 1:
            chosen = self.try_lengths_together()
            if self.line.best == 0 and self.line.size > 1 and self.room_in_round() >= RETREATS:
                chosen = self.retreat_together(self.next_length(slope))
            length = self.next_length(slope) if self.line.size > 1 else 1
        for _ in range(STEP_TRIALS if chosen == NONE else 0):
            if not self.line.add(length):
                break
            length, best = self.next_length(slope), self.line.steps[self.line.best]
            if fabs(length - best) <= LENGTH_TOLERANCE * min(length, best):
                break
        chosen = self.line.best if chosen == NONE else chosen
        best = self.line.steps[chosen]
        self.promise = -slope * best
        if best > 0:
            self.radius = max(0.5 * self.radius, 2 * best * size)
        return self.line.points[chosen]

    cdef int room_in_round(self) noexcept nogil:
        """The points that a step may ask for at once."""
        cdef int n = self.problem.n, batch = self.problem.batch
        if self.favoured:
            return (n // batch + 1) * batch  # the rounds that one gradient takes anyway
        return batch // AMPLE + n if batch >= AMPLE * n else 1

    cdef int try_lengths_together(self) except -2 nogil:
        """Several lengths in one round, with the next differences at the likeliest of them.

        Returns the entry of the line to move to, or NONE if no length has brought a gain.
        """
        cdef int k, n = self.problem.n, room = self.room_in_round()
        cdef int lengths = min(<int>FEW_LENGTHS, room - n)
        cdef int stencils = min((room - lengths) // n, <int>MAX_LENGTHS)
        lengths = min(room - stencils * n, <int>MAX_LENGTHS)
        stencils = min(stencils, lengths)
        cdef int[MAX_LENGTHS] points
        cdef const double* table = &LONG_FIRST[0] if self.fell_short else &SHORT_FIRST[0]
        cdef double predicted = -self.program.change
        cdef double rise = self.model.rise_for(self.rise_share * predicted)
        for k in range(lengths):
            points[k] = self.line.request(table[k])
        for k in range(stencils):  # those that need a second round wait for the verdict
            self.model.foresee(points[k], rise, min(n, self.problem.batch - lengths))
        self.problem.flush()
        for k in range(lengths):
            self.line.add(table[k])
        cdef double gain = self.line.values[0] - self.line.values[self.line.best]
        self.fell_short = gain > FELL_SHORT * predicted
        if self.line.best == 0:
            return NONE
        self.foreseen_rise = rise
        self.model.note(self.line.points[self.line.best])
        return self.prepared_entry(points, stencils)

    cdef int retreat_together(self, double length) except -2 nogil:
        """Ever shorter steps in one round. Returns the origin's entry if all fail, else NONE."""
        cdef int k
        for k in range(RETREATS):
            self.line.request(length * RETREAT**k)
        for k in range(RETREATS):
            self.line.add(length * RETREAT**k)
        return NONE if self.line.best else 0

    cdef int prepared_entry(self, const int* prepared, int count) noexcept nogil:
        """The best entry with differences, if its gain is good enough; else the best of all."""
        cdef double start = self.line.values[0], least = self.line.values[self.line.best]
        cdef double ceiling = start - GOOD_ENOUGH * (start - least)
        cdef int j, k, chosen = self.line.best
        for k in range(1, self.line.size):
            for j in range(count):
                if self.line.points[k] == prepared[j] and self.line.values[k] <= ceiling:
                    chosen, ceiling = k, self.line.values[k]
        return chosen

    cdef double next_length(self, double slope) noexcept nogil:
        cdef int best = self.line.best, last = self.line.size - 1
        cdef double length, bend
        if best == 0 or last == 1:  # the parabola with the known slope, through the nearest trial
            length = self.line.steps[1]
            bend = self.line.values[1] - self.line.values[0] - slope * length
            return length * clip(-0.5 * slope * length / bend if bend > 0 else INFINITY, 0.05, 100)
        length = self.line.predict(min(best, last - 1))
        if length > 0:
            return length
        if best == last:
            return 4 * self.line.steps[best]
        return 0.5 * (self.line.steps[best] + self.line.steps[best + 1])
