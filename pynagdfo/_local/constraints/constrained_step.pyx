"""The step with constraints: the least penalty of the curved models, in the trust region.

Each response is divided by its slope, so that no unit matters. Prices and multipliers pass from
one step to the next in the responses' own units.
"""

from libc.math cimport INFINITY, fabs, hypot, sqrt

from pynagdfo._core.blas cimport copy, dot, fill

cdef double FIRST_PRICE = 1  # of a constraint, in the objective's slope over its own
cdef double LEAST_PRICE = 0.1
cdef double MAX_PRICE = 1e8
cdef double MARGIN = 1.5  # times its multiplier: what a price falls towards
cdef double LEAST_IMPORTANCE = 0.02  # of a response that the step did not feel
cdef double EXCUSED = 0.5  # of a tolerance, since noise can make dependent constraints conflict
cdef double SLACK = 1e-9  # of the radius


cdef class ConstrainedStep(OutputStep):
    def __init__(self, ResponseModel model):
        OutputStep.__init__(self, model)
        self.responses, self.steering = model, True
        self.linear_multipliers = model.arena.vector(
            model.n + (0 if model.region is None else model.region.count)
        )

    cdef int widen(self) except -1:
        self.program = ModelProgram(self.responses)
        return 0

    cdef int solve_tilted(self, double radius, double factor, const double* tilt) except -1 nogil:
        cdef Py_ssize_t i, n = self.n
        cdef double reach = radius / self.model.set.unit, first
        self.responses.return_to_centre()
        self.responses.respond(&self.responses.predicted[0], &self.program.central[0])
        if self.steering:
            self.choose_norms(reach)
        self.pose_constraints()
        self.pose_region()
        factor *= self.model.value_unit / self.model.set.unit / self.program.norm
        for i in range(n):
            self.program.tilt[i] = factor * tilt[i] * self.responses.sizes[i] if tilt else 0
        self.program.ball.program.slack = SLACK * reach
        self.program.solve(reach, self.steering and not self.responses.restoring)
        if self.steering:
            self.keep_multipliers()
        first = self.program.violation(NULL)
        self.remaining = self.program.violation(&self.program.values[0]) / first if first else 0
        self.predicted = dot(n, &self.program.z[0], &self.program.tilt[0])
        self.predicted -= self.program.merit(&self.program.values[0])
        self.predicted *= self.program.norm
        copy(n, &self.program.z[0], &self.offset[0])
        if not self.predicted + dot(n, &self.offset[0], &self.offset[0]) < INFINITY:  # overflow
            fill(n, 0, &self.offset[0])
            self.predicted = 0
        self.settle()
        if self.steering:
            self.describe()
        return 0

    cdef void choose_norms(self, double reach) noexcept nogil:
        """A response that shows no change keeps its last norm."""
        cdef Py_ssize_t j
        cdef double norm, breaches = 0
        cdef const double* central = &self.program.central[0]
        for j in range(self.responses.m + 1):
            norm = hypot(self.responses.steepness[j], self.responses.bends[j] * reach)
            if j == 0 and self.responses.squares is not None:
                norm *= 2 * sqrt(self.responses.squares.factor * central[0]) + norm * min(reach, 1)
            if 0 < norm < INFINITY:
                self.responses.norms[j] = norm
            if j and self.responses.restoring:
                norm = self.responses.weight(j, central) * self.responses.norms[j]
                self.responses.importance[j], breaches = norm, hypot(breaches, norm)
        self.program.norm = breaches or 1 if self.responses.restoring else self.responses.norms[0]
        copy(self.responses.m + 1, central, &self.responses.responses[0])
        self.program.origin = self.program.objective()

    cdef void pose_constraints(self) noexcept nogil:
        """After a move, a price falls to the geometric mean of itself and what is needed."""
        cdef Py_ssize_t j
        cdef double norm, value, price, multiplier
        cdef double* multipliers = &self.program.ball.program.multipliers[self.n]
        for j in range(self.responses.m):
            self.program.low[j], self.program.high[j] = -INFINITY, INFINITY
            self.program.prices[j], multipliers[j] = FIRST_PRICE, 0
            if self.responses.restoring:
                continue
            norm, value = self.responses.norms[j + 1], self.program.central[j + 1]
            self.program.low[j] = (self.responses.limits.lows[j] - value) / norm
            self.program.high[j] = (self.responses.limits.highs[j] - value) / norm
            self.program.excused[j] = EXCUSED * self.responses.limits.tolerance_of[j] / norm
            price = self.responses.prices[j + 1] * (norm / self.program.norm)
            multiplier = self.responses.multipliers[j + 1] * (norm / self.program.norm)
            if self.relaxing:
                price = min(price, sqrt(price * max(MARGIN * fabs(multiplier), LEAST_PRICE)))
            price = min(max(price, LEAST_PRICE), MAX_PRICE) if price > 0 else FIRST_PRICE
            self.program.prices[j] = price
            multipliers[j] = min(multiplier, price) if multiplier >= -price else -price
        self.relaxing = False

    cdef void pose_region(self) noexcept nogil:
        cdef Py_ssize_t i, k, n = self.n, m = self.responses.m
        copy(n, &self.responses.least[0], &self.program.ball.program.low[0])
        copy(n, &self.responses.most[0], &self.program.ball.program.high[0])
        for k in range(self.linear_multipliers.shape[0] - n):
            for i in range(n):
                self.program.ball.program.rows[m + k, i] = (
                    self.responses.region.rows[k, i] * self.responses.sizes[i]
                )
            self.program.ball.program.low[n + m + k] = -INFINITY
            self.program.ball.program.high[n + m + k] = max(
                self.responses.region.room(k, &self.model.centre[0]), 0
            )

    cdef void keep_multipliers(self) noexcept nogil:
        cdef Py_ssize_t j, n = self.n, m = self.responses.m
        cdef const double* multipliers = &self.program.ball.program.multipliers[0]
        cdef double* importance = &self.responses.importance[0]
        cdef double rate, norm = self.program.norm
        self.urgency = 0
        for j in range(self.linear_multipliers.shape[0]):
            if j < n:
                self.linear_multipliers[j] = norm * multipliers[j] / self.responses.sizes[j]
            else:
                self.linear_multipliers[j] = norm * multipliers[m + j]
        if self.responses.restoring:
            importance[0] = 0
            for j in range(m + 1):
                importance[j] = max(importance[j], LEAST_IMPORTANCE * norm)
            return
        importance[0] = 1
        for j in range(m):
            rate = norm / self.responses.norms[j + 1]
            self.responses.prices[j + 1] = rate * self.program.prices[j]
            self.responses.multipliers[j + 1] = rate * multipliers[n + j]
            importance[j + 1] = max(fabs(multipliers[n + j]), LEAST_IMPORTANCE)
            if fabs(multipliers[n + j]) >= self.program.prices[j]:
                self.urgency = max(self.urgency, self.program.prices[j])
        self.responses.reprice()

    cdef void describe(self) noexcept nogil:
        """An error in a constraint's slope costs in every direction, so the survey is told of a
        round bowl that is as deep as the step's decrease."""
        cdef Py_ssize_t i
        cdef double square = dot(self.n, &self.offset[0], &self.offset[0])
        cdef double bend = self.predicted / square if self.predicted > 0 < square else 0
        for i in range(self.n):
            self.hessian[i, i] = bend or self.responses.scale_of_merit()
            self.held[i] = self.linear_multipliers[i] != 0 and self.offset[i] == 0
        self.exposure = self.responses.worth ** 2 * self.responses.learning.amplitude / 4
        self.exposure = min(self.exposure, 1e300)
