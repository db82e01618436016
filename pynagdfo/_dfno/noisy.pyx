"""The trust-region iteration for a noisy objective.

The model is fitted by regression, and its centre need not be an evaluated point. While it promises
a decrease above the noise, steps are tried one by one. Otherwise the centre drifts towards the
model's least point, and a survey of random points on the boundary sharpens the fit. The radius
settles where the objective rises clearly above the noise but the model still describes it.
"""

cimport cython
from libc.math cimport INFINITY, M_PI, exp, fabs, sqrt

import numpy as np

from pynagdfo._core.blas cimport dot, solve
from pynagdfo._dfno.interpolation cimport Kernel
from pynagdfo._dfno.ledger cimport RESCUE_FAILED, SMALL_RADIUS, STEP_FAILED
from pynagdfo._dfno.model cimport Fitting

cdef double MAX_RADIUS = 1e300
cdef double NW1 = 7
cdef double NW3 = 0.055
cdef double NW4 = 0.006
cdef double NWI = 0.3
cdef double NWD = 0.8
cdef double MEMORY = 0.3
cdef double RELATIVE_ERROR = 0.015
cdef double NCH = 0.7
cdef double NEVERY = 0.85
cdef double WORTH_TRYING = 1
cdef double NPOOR_RATIO = 0.1
cdef double NGOOD_RATIO = 0.5
cdef double NSHRINK = 0.65
cdef double EASE = 0.85
cdef double NGROW = 2
cdef double DRIFT = 0.33
cdef double SURVEY_SIZE = 0.9
cdef double CENTRAL_PERIOD = 1.7
cdef double FAINT = 4.4
cdef double STEEP = 65
cdef double MISFIT_NOISE = 1.9
cdef double MISFIT_SHARE = 0.125
cdef double WIDEN = 0.12
cdef double NARROW = 0.15
cdef double CREEP = 0.05
cdef double AGEING = 0.016
cdef double TWIN_DISTANCE = 1e-5
cdef double TWIN_MEMORY = 12
cdef double FIRST_TWINS = 3
cdef double DISTANCE_PENALTY = 0.3
cdef double CLEAR_GAIN = 3
cdef double GAIN = 0.3
cdef double PATIENCE = 20
cdef double MAX_GROWTH = 1e4


@cython.final
cdef class NoisySearch:
    def __init__(self, Model model, Generator random, settings):
        self.model, self.region, self.random = model, TrustRegion(model), random
        self.births = np.zeros(model.set.capacity)
        self.start_radius, self.final_radius = settings.start_radius, settings.final_radius
        self.noise_level, self.max_restarts = settings.noise_level, settings.max_restarts
        self.max_failed_restarts = settings.max_failed_restarts
        self.restart_points = min(settings.restart_points, model.set.capacity)
        model.set.kernel = Kernel(
            constant=10 * NW1, linear=NW1, cubic=NW3, quartic=NW4, isotropic=NWI, diagonal=NWD
        )
        model.fitting = Fitting(
            regress=True,
            memory=MEMORY,
            relative_error=RELATIVE_ERROR,
            metric_damping=NCH,
            metric_period=<Py_ssize_t>(NEVERY * model.n + 1),
        )

    cdef void ask_first_twins(self, Ledger ledger, const double* start) noexcept nogil:
        """Unless the noise level is given, measure it by points next to the start."""
        if self.noise_level == 0:
            self.ask_around(ledger, start, TWIN_DISTANCE * ledger.rho, <Py_ssize_t>FIRST_TWINS)

    cdef void begin(self, Ledger ledger, Py_ssize_t first_twin) noexcept nogil:
        """Start from a model that holds the first points."""
        cdef Py_ssize_t k
        cdef double previous = self.model.centre_value
        self.model.noise = self.noise_level
        for k in range(first_twin, ledger.answered):
            self.hear_twin(ledger.values[k] - previous)
            previous = ledger.values[k]
        self.rating = self.milestone = self.restart_rating = self.model.centre_value

    cdef int iterate(self, Ledger ledger) except -1 nogil:
        """Take in the last batch, or else ask for the next one or end the solve."""
        if self.errand == NOTHING:
            if self.is_stuck(ledger):
                self.restart(ledger)
            else:
                self.propose(ledger)
            return 0
        if self.errand == TRIAL:
            self.judge_trial(ledger)
        elif self.errand == SURVEY:
            self.judge_survey(ledger)
        ledger.delta = min(max(ledger.delta, self.final_radius), MAX_RADIUS)
        ledger.rho, self.errand = min(ledger.rho, ledger.delta), NOTHING
        self.admit(ledger)
        self.model.update(ledger.delta)
        self.choose_answer(ledger)
        return 0

    cdef int propose(self, Ledger ledger) except -1 nogil:
        cdef Py_ssize_t i, n = ledger.n
        cdef Py_ssize_t count = min(2 * <Py_ssize_t>(SURVEY_SIZE * n / 2 + 1), self.model.set.capacity // 2)
        cdef double* x = &self.region.trial[0]
        cdef double* centre = &self.model.centre[0]
        self.model.update(ledger.delta)
        if not self.model.sound:
            ledger.stop(STEP_FAILED)
            return 0
        ledger.new_batch()
        if not self.stumbled:
            self.region.solve(ledger.delta)
            if self.region.predicted > WORTH_TRYING * self.model.noise:
                ledger.ask(x)
                self.errand = TRIAL
                return 0
            if self.region.predicted > 0:
                for i in range(n):
                    if self.region.side[i] == 0 or fabs(x[i] - centre[i]) > 0.01 * ledger.delta:
                        x[i] = centre[i] + DRIFT * (x[i] - centre[i])
                self.model.move_centre(x, self.model.centre_value + self.model.change(x))
                self.model.shift_gradient()
        self.errand, self.stumbled, self.central = SURVEY, False, 0
        if ledger.calls - self.last_central >= CENTRAL_PERIOD * (n + 1):
            self.last_central = ledger.calls
            ledger.ask(centre)
            if self.noise_level == 0:
                self.ask_around(ledger, centre, TWIN_DISTANCE * ledger.delta, 1)
            self.central = ledger.asked
        self.ask_around(ledger, centre, ledger.delta, count)
        return 0

    cdef void ask_around(
        self, Ledger ledger, const double* centre, double radius, Py_ssize_t count
    ) noexcept nogil:
        """Ask for random points at a distance from the centre, in opposite pairs."""
        cdef Py_ssize_t i, k, n = ledger.n
        cdef double* direction = &self.region.direction[0]
        cdef double* x = &self.region.step[0]
        cdef double factor = 0
        for k in range(count):
            if k % 2 == 0:
                for i in range(n):
                    direction[i] = self.random.normal()
                factor = -1 / max(sqrt(dot(n, direction, direction)), 1e-300)
                solve(self.model.set.metric.square(&self.model.set.metric.root[0, 0]), direction)
            factor = -factor
            for i in range(n):
                x[i] = centre[i] + radius * (factor * direction[i])
            ledger.ask(x)

    cdef void judge_trial(self, Ledger ledger) noexcept nogil:
        cdef double predicted = self.region.predicted
        cdef double gain = self.model.centre_value - ledger.values[0]
        self.stumbled = not gain > NPOOR_RATIO * predicted
        if gain > NGOOD_RATIO * predicted:
            ledger.delta = max(EASE * ledger.delta, NGROW * self.region.length)
        elif not gain + self.model.noise > NPOOR_RATIO * predicted:
            ledger.delta *= NSHRINK
        if gain > 0:
            self.model.move_centre(&ledger.batch[0, 0], self.model.centre_value - predicted)
            self.last_central = ledger.calls

    cdef void judge_survey(self, Ledger ledger) noexcept nogil:
        """Let each point vote for a wider or a narrower region."""
        cdef Py_ssize_t k
        cdef double rise, expected, votes = 0, noise = self.model.noise
        for k in range(self.central, ledger.answered):
            rise = ledger.values[k] - self.model.centre_value
            expected = self.model.change(&ledger.batch[k, 0])
            if fabs(rise) <= FAINT * noise:
                votes += WIDEN
            elif rise > STEEP * noise:
                votes -= NARROW
            elif fabs(rise - expected) > MISFIT_NOISE * noise + MISFIT_SHARE * fabs(expected):
                votes -= NARROW
            else:
                votes += CREEP
        if votes < 0 or ledger.delta < MAX_GROWTH * self.start_radius:
            ledger.delta *= exp(votes / sqrt(ledger.answered - self.central))
        if self.central == 2:
            self.hear_twin(ledger.values[1] - ledger.values[0])
        if self.central and ledger.values[0] == INFINITY:  # the centre drifted where nothing is
            ledger.gather(ledger.best_point(), &self.region.trial[0])
            self.model.move_centre(&self.region.trial[0], self.rating)

    cdef void hear_twin(self, double difference) noexcept nogil:
        """Update the running estimate of the noise from two values at almost the same point."""
        cdef double deviation = fabs(difference) * sqrt(M_PI) / 2  # unbiased for normal noise
        if deviation < INFINITY:
            self.twins += 1
            self.model.noise += (deviation - self.model.noise) / min(self.twins, TWIN_MEMORY)

    cdef void admit(self, Ledger ledger) noexcept nogil:
        """Take the batch into the set. When it is full, old and distant points make way."""
        cdef Py_ssize_t j, k, place
        cdef double merit, largest
        self.model.set.probe(&self.model.centre[0])
        self.model.set.measure()
        self.failing = True
        for k in range(ledger.answered):
            if ledger.values[k] == INFINITY:
                continue
            place, largest, self.failing = self.model.set.size, -1, False
            if place == self.model.set.capacity:
                for j in range(self.model.set.size):
                    merit = max(self.model.set.distances[j] / ledger.delta, 1)
                    merit *= 1 + AGEING * (ledger.calls - self.births[j])
                    if not merit <= largest:
                        place, largest = j, merit
            self.model.put(place, &ledger.batch[k, 0], ledger.values[k])
            self.births[place], self.model.set.distances[place] = ledger.calls, 0
        if self.failing:
            ledger.delta = max(ledger.delta / 2, self.final_radius)
            ledger.rho = min(ledger.rho, ledger.delta)

    cdef void choose_answer(self, Ledger ledger) noexcept nogil:
        """Prefer the point that the fit rates best, trusting it less away from the centre."""
        cdef Py_ssize_t k, best = -1
        cdef double merit, least = INFINITY, noise = self.model.noise
        self.model.set.probe(&self.model.centre[0])
        self.model.set.measure()
        for k in range(self.model.set.size):
            merit = max(self.model.smoothed_value(k), self.model.set.values[k] - CLEAR_GAIN * noise)
            merit += DISTANCE_PENALTY * noise * min(self.model.set.distances[k] / ledger.delta, 3)
            if merit < least:
                best, least = k, merit
        if best >= 0 and self.model.set.values[best] <= ledger.sign * ledger.best_value + 2 * CLEAR_GAIN * noise:
            self.rating = min(self.model.smoothed_value(best), self.model.set.values[best] + CLEAR_GAIN * noise)
            self.rating = max(self.rating, self.model.set.values[best] - CLEAR_GAIN * noise)
            ledger.prefer(
                &self.model.set.points[best, 0],
                self.model.set.values[best],
                self.rating - CLEAR_GAIN * noise,
            )

    cdef bint is_stuck(self, Ledger ledger) noexcept nogil:
        cdef Py_ssize_t k
        cdef double low = INFINITY, high = -INFINITY
        if self.rating < self.milestone - GAIN * self.model.noise:
            self.milestone, self.last_gain = self.rating, ledger.calls
        for k in range(self.model.set.size):
            low, high = min(low, self.model.set.values[k]), max(high, self.model.set.values[k])
        return (
            ledger.delta <= self.final_radius
            or ledger.calls - self.last_gain > PATIENCE * (ledger.n + 1)
            or high - low < self.noise_level
        )

    cdef void restart(self, Ledger ledger) noexcept nogil:
        """Return to the first radius and ask for a few points there, or end the solve."""
        cdef bint gained = self.rating < self.restart_rating - GAIN * self.model.noise
        self.failed_restarts = 0 if gained or not self.restarts else self.failed_restarts + 1
        if self.failing and ledger.delta <= self.final_radius:
            ledger.stop(RESCUE_FAILED)
        elif self.restarts >= self.max_restarts or self.failed_restarts >= self.max_failed_restarts:
            ledger.stop(SMALL_RADIUS)
        else:
            self.restarts += 1
            self.restart_rating = self.milestone = self.rating
            self.errand, self.last_gain = RESTART, ledger.calls
            ledger.rho = ledger.delta = self.start_radius
            ledger.new_batch()
            self.ask_around(ledger, &self.model.centre[0], ledger.delta, self.restart_points)
