"""The default local search: quasi-Newton steps, given up once their valley cannot win."""

cimport cython
from libc.float cimport DBL_MIN
from libc.math cimport INFINITY, fabs

from pynagdfo._global.mcs.basket cimport DISCARDED, Basket
from pynagdfo._global.refine.box_qp cimport BoxQP
from pynagdfo._global.mcs.boxes cimport NONE
from pynagdfo._global.evaluations cimport Evaluations
from pynagdfo._global.refine.line_search cimport AXIS_SAMPLE, LineSearch
from pynagdfo._global.scalars cimport Parabola, clip, is_sound
from pynagdfo._global.scales cimport gradient_size
from pynagdfo._global.refine.secant_model cimport SecantModel

import numpy as np

cdef enum:
    STEP_TRIALS = 10  # evaluations along one step

cdef double FIRST_RADIUS = 0.1
cdef double FINE_SHARE = 1e-10  # values of `rise_share`: for a smooth function,
cdef double COARSE_SHARE = 1e-3  # and for one with noise or kinks
cdef double CLEAR_GAIN = 10  # in multiples of the rounding error
cdef double RECOVERABLE = 100  # clear gains: a failed step that promised less ends the search
cdef double COLLAPSE = 1e6  # the last gain over a prediction that is too small to be believed
cdef double RETRY_SHARE = 0.1  # of the last gain: the rise over the differences after a failed step
cdef double CREDIBLE_GAIN = 0.01  # share of the promise; with less the gradient was noise
cdef double HOPE = 10  # a valley is thought to hold at most this many times the latest gain
cdef double APPROACH = 0.05  # the share of the squared distance to a known minimum left by a step
cdef double LENGTH_TOLERANCE = 0.5  # relative, for the line search


@cython.final
cdef class SecantSearch:
    def __init__(self, Evaluations problem, Basket basket, settings):
        self.problem, self.basket, self.line = problem, basket, LineSearch(problem)
        self.model, self.program = SecantModel(problem), BoxQP(problem.n)
        # It takes n steps to learn as much as one iteration of the documented search does.
        self.limit = min(int(settings.local_limit) * problem.n, 2**31 - 1)
        self.tolerance = settings.local_tolerance
        self.direction = np.empty(problem.n)

    cdef int descend(self, int start, double initial_value) except -1 nogil:
        cdef double value, gain, predicted, rival = self.problem.least
        cdef int iteration, point, previous = start, failures = 0
        self.begin(start)
        self.basket.measure_from(self.model.centre)
        cdef int entry = self.basket.take_nearest(INFINITY)
        for iteration in range(self.limit):
            self.plan_step()
            if self.has_converged(previous, initial_value):
                break
            if iteration > 0 and entry != NONE and self.heads_for(self.basket.points[entry]):
                return DISCARDED
            previous, point = self.model.centre, self.follow_step()
            value, predicted = self.problem.values[point], -self.program.change
            gain = self.problem.values[previous] - value
            if gain > max(CLEAR_GAIN * self.model.rounding(), CREDIBLE_GAIN * self.promise):
                if iteration > 0 and value - rival > HOPE * max(gain, predicted):
                    return point
                self.gain, failures = gain, 0
                self.model.move(point, self.rise_share * gain)
                continue
            self.model.centre = point
            failures += 1
            if failures > (1 if value > rival else 2):
                break
            if predicted < RECOVERABLE * CLEAR_GAIN * self.model.rounding():
                break
            self.recover(failures)
        return self.model.centre

    cdef int begin(self, int start) except -1 nogil:
        self.radius, self.gain, self.rise_share = FIRST_RADIUS, INFINITY, FINE_SHARE
        self.model.reset(start)
        self.model.scatter = 0
        if self.basket.size == 0:
            self.search_coordinates()
        self.model.measure(0, False)
        self.complete_diagonal()
        return 0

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

    cdef int recover(self, int failures) except -1 nogil:
        """After a step without gain, blames first noise in the differences and then B."""
        if failures == 1 and self.model.finds_noise():
            return self.start_afresh(INFINITY)
        self.rise_share = COARSE_SHARE if failures == 1 else FINE_SHARE
        if failures > 1:
            return self.start_afresh(0)
        if self.gain == INFINITY:
            return self.start_afresh(INFINITY)
        return self.model.measure(RETRY_SHARE * self.gain, True)

    cdef int start_afresh(self, double rise) except -1 nogil:
        self.model.reset(self.model.centre)
        self.model.measure(rise, True)
        self.complete_diagonal()
        return 0

    cdef int plan_step(self) except -1 nogil:
        cdef double x, unit
        cdef int i
        for i in range(self.problem.n):
            x, unit = self.problem.points[self.model.centre, i], self.model.units[i]
            self.program.lower[i] = max(-self.radius, (self.problem.lower[i] - x) / unit)
            self.program.upper[i] = min(self.radius, (self.problem.upper[i] - x) / unit)
        return self.program.minimize(&self.model.gradient[0], &self.model.hessian[0, 0])

    cdef bint has_converged(self, int previous, double initial_value) noexcept nogil:
        cdef double predicted = -self.program.change
        cdef double least = max(CLEAR_GAIN * self.model.rounding(), self.model.noise())
        # A prediction that has collapsed since the last gain is more likely a flaw of B.
        if predicted < least and self.gain < COLLAPSE * predicted:
            return True
        return not predicted > 0 or gradient_size(
            self.problem, &self.model.gradient[0], &self.model.units[0], self.model.centre, previous
        ) < self.tolerance * (initial_value - self.problem.values[self.model.centre])

    cdef bint heads_for(self, int known) noexcept nogil:
        cdef double offset, before = 0, after = 0
        cdef int i
        if self.problem.values[known] >= self.problem.values[self.model.centre]:
            return False
        for i in range(self.problem.n):
            offset = self.problem.points[known, i] - self.problem.points[self.model.centre, i]
            offset /= self.model.units[i]
            before += offset * offset
            after += (offset - self.program.step[i]) * (offset - self.program.step[i])
        return after < APPROACH * before

    cdef int follow_step(self) except -1 nogil:
        """A rough line search, since a trial costs much less than the next gradient."""
        cdef double best, slope = 0, size = 0, length = 1
        cdef int i
        for i in range(self.problem.n):
            slope += self.model.gradient[i] * self.program.step[i]
            size = max(size, fabs(self.program.step[i]))
            self.direction[i] = self.program.step[i] * self.model.units[i]
        self.line.start(self.model.centre, &self.direction[0])
        for _ in range(STEP_TRIALS):
            if not self.line.add(length):
                break
            length, best = self.next_length(slope), self.line.steps[self.line.best]
            if fabs(length - best) <= LENGTH_TOLERANCE * min(length, best):
                break
        best = self.line.steps[self.line.best]
        self.promise = -slope * best
        if best > 0:
            self.radius = max(0.5 * self.radius, 2 * best * size)
        return self.line.points[self.line.best]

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
