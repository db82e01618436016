"""The least exact penalty of curved functions in a ball, by sequential quadratic programming.

    minimize  f(z) + the sum of price * excess of c(z) over its limits

Bounds and linear rows always hold. The prices rise until the answer gains a fair share of the
feasibility that the ball has to offer (C4).
"""

from libc.math cimport INFINITY, fabs

from pynagdfo._core.blas cimport copy, dot, fill, scale
from pynagdfo._local.arena cimport Arena

cdef double SMALL_GAIN = 0.01  # a whole step that adds less to the decrease is the last
cdef double BACKTRACK = 0.4
cdef double OVERSHOOT = 1.2  # radii: the longest that a corrected step may be
cdef double PAID = 0.999  # of a price: a multiplier this large has reached it
cdef double RAISE = 3
cdef double MAX_PRICE = 1e8
cdef double URGENT = 1024  # times the prices: the objective then counts for nothing
cdef double FORGONE = 0.3  # the share of the possible gain in feasibility that may be left,
cdef double REMAINING = 0.05  # and of the violation, if nearly all of it can be removed
cdef double MARGIN = 1.5  # times a multiplier: the least price of a constraint that is met
cdef enum:
    ITERATIONS = 6
    URGENT_ITERATIONS = 3
    MAX_BACKTRACKS = 8
    MAX_RAISES = 8


cdef class PenaltyProgram:
    def __init__(self, Arena arena, Py_ssize_t n, Py_ssize_t m, Py_ssize_t rows):
        cdef double[:, ::1] points = arena.table(3, n), lists = arena.table(7, m + 1)
        self.n, self.m, self.ball = n, m, BallProgram(arena, n, m + rows)
        self.z, self.candidate, self.kept = points[0], points[1], points[2]
        self.low, self.high, self.prices, self.values = lists[0], lists[1], lists[2], lists[3]
        self.candidate_values, self.corrected_values, self.excused = lists[4], lists[5], lists[6]
        self.kept_multipliers, self.iterations = arena.vector(n + m + rows), ITERATIONS
        self.spare_multipliers = arena.vector(n + m + rows)

    cdef int evaluate(self, const double* z, double* values) except -1 nogil:
        return 0

    cdef int differentiate(self, const double* z, const double* multipliers) except -1 nogil:
        return 0

    cdef double violation(self, const double* values) noexcept nogil:
        cdef Py_ssize_t j
        cdef double value, total = 0
        for j in range(self.m):
            value = values[1 + j] if values else 0
            total += self.prices[j] * max(value - self.high[j], self.low[j] - value, 0)
        return total

    cdef double merit(self, const double* values) noexcept nogil:
        return values[0] + (self.violation(values) - self.violation(NULL))

    cdef bint is_paying(self) noexcept nogil:
        cdef Py_ssize_t j
        cdef double value
        for j in range(self.m):
            value = self.values[1 + j]
            if fabs(self.ball.program.multipliers[self.n + j]) >= PAID * self.prices[j] and (
                max(value - self.high[j], self.low[j] - value) > self.excused[j]
            ):
                return True
        return False

    cdef int solve(self, double radius, bint steering) except -1 nogil:
        cdef Py_ssize_t j, raises
        cdef double first, left, least = 0, multiplier
        fill(self.n, 0, &self.z[0])
        fill(self.m + 1, 0, &self.values[0])
        self.descend(radius, self.iterations)
        for raises in range(MAX_RAISES if steering else 0):
            if not self.is_paying():
                break
            first = self.violation(NULL)
            if first > 0:  # `left` and `least` are shares of it
                left = self.violation(&self.values[0]) / first
                least = least if raises else min(self.least_violation(radius) / first, left, 1)
                if left - least <= FORGONE * (1 - least) and not least <= REMAINING < left:
                    break
            if not self.raise_prices(RAISE):
                break
            if self.merit(&self.values[0]) > 0:
                fill(self.n, 0, &self.z[0])
                fill(self.m + 1, 0, &self.values[0])
            self.descend(radius, self.iterations)
        for j in range(self.m if steering else 0):
            multiplier = fabs(self.ball.program.multipliers[self.n + j])
            if multiplier < PAID * self.prices[j]:
                self.prices[j] = max(self.prices[j], MARGIN * multiplier)
        return 0

    cdef bint raise_prices(self, double factor) noexcept nogil:
        cdef Py_ssize_t j
        for j in range(self.m):
            if self.prices[j] * factor > MAX_PRICE:
                return False
        scale(self.m, factor, &self.prices[0], &self.prices[0])
        return True

    cdef double least_violation(self, double radius) except -1 nogil:
        """What is left of it if the objective is ignored. The answer stays as it is."""
        cdef Py_ssize_t total = self.kept_multipliers.shape[0]
        cdef double* multipliers = &self.ball.program.multipliers[0]
        cdef double shift = self.ball.shift, least
        copy(self.n, &self.z[0], &self.kept[0])
        copy(total, multipliers, &self.kept_multipliers[0])
        scale(self.m, URGENT, &self.prices[0], &self.prices[0])
        scale(total, URGENT, multipliers, multipliers)
        self.ball.shift *= URGENT
        self.descend(radius, min(self.iterations, <Py_ssize_t>URGENT_ITERATIONS))
        scale(self.m, 1 / URGENT, &self.prices[0], &self.prices[0])
        least, self.ball.shift = self.violation(&self.values[0]), shift
        copy(self.n, &self.kept[0], &self.z[0])
        copy(total, &self.kept_multipliers[0], multipliers)
        self.evaluate(&self.z[0], &self.values[0])
        return least if least > 0 else 0

    cdef int descend(self, double radius, Py_ssize_t iterations) except -1 nogil:
        """The first iteration may fail for its stale multipliers alone, so it is never the last."""
        cdef Py_ssize_t j, iteration
        cdef double* multipliers = &self.ball.program.multipliers[self.n]
        cdef double slope, merit, share, lower
        copy(self.m, &self.prices[0], &self.ball.program.prices[self.n])
        for iteration in range(iterations):
            self.differentiate(&self.z[0], multipliers)
            self.place_limits(&self.z[0], &self.values[0])
            slope, merit = 1, self.merit(&self.values[0])
            for j in range(self.m):
                slope += fabs(multipliers[j])
            self.ball.solve(&self.z[0], radius, slope)
            share = self.search_line(radius, merit)
            if share:
                copy(self.n, &self.candidate[0], &self.z[0])
                copy(self.m + 1, &self.candidate_values[0], &self.values[0])
            lower = self.merit(&self.values[0])
            if iteration and (share == 0 or share == 1 and merit - lower < SMALL_GAIN * -lower):
                break
        return 0

    cdef void place_limits(self, const double* z, const double* values) noexcept nogil:
        """Make the rows, with their present slopes, pass through these values at z."""
        cdef Py_ssize_t j
        cdef double shift
        for j in range(self.m):
            shift = dot(self.n, &self.ball.program.rows[j, 0], z) - values[1 + j]
            self.ball.program.low[self.n + j] = self.low[j] + shift
            self.ball.program.high[self.n + j] = self.high[j] + shift

    cdef double search_line(self, double radius, double merit) except -1 nogil:
        """Find a candidate below that merit. Returns its share of the step, or 0 if it fails."""
        cdef Py_ssize_t i
        cdef double share = 1
        copy(self.n, &self.ball.answer[0], &self.candidate[0])
        self.evaluate(&self.candidate[0], &self.candidate_values[0])
        if self.m and not self.merit(&self.candidate_values[0]) < merit:
            self.correct(radius)
            if self.merit(&self.corrected_values[0]) < merit:
                copy(self.n, &self.ball.answer[0], &self.candidate[0])
                copy(self.m + 1, &self.corrected_values[0], &self.candidate_values[0])
        for _ in range(MAX_BACKTRACKS):
            if self.merit(&self.candidate_values[0]) < merit:
                return share
            share *= BACKTRACK
            for i in range(self.n):
                self.candidate[i] = self.z[i] + BACKTRACK * (self.candidate[i] - self.z[i])
            self.evaluate(&self.candidate[0], &self.candidate_values[0])
        return 0

    cdef int correct(self, double radius) except -1 nogil:
        """Fletcher's second-order correction, for the bend that the candidate has met."""
        cdef double* multipliers = &self.ball.program.multipliers[0]
        self.place_limits(&self.candidate[0], &self.candidate_values[0])
        self.ball.program.factorize()
        copy(self.spare_multipliers.shape[0], multipliers, &self.spare_multipliers[0])
        if self.ball.solve_again() <= OVERSHOOT * radius:
            self.evaluate(&self.ball.answer[0], &self.corrected_values[0])
        else:
            self.corrected_values[0] = INFINITY
        copy(self.spare_multipliers.shape[0], &self.spare_multipliers[0], multipliers)
        return 0
