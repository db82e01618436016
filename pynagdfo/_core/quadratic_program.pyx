"""Strictly convex quadratic programs, by the dual active-set method of Goldfarb and Idnani.

    minimize  gradient'x + x'Hx / 2 + the sum of price * excess over low <= (x, rows x) <= high

From the free minimum, one broken constraint after another is enforced, while the multipliers stay
valid. A finite price is a bound on the multiplier, so an exact penalty needs no extra variables.
With the active normals in the columns of N, the rows of `basis` B satisfy B H B' = I and
B N = [R; 0], where R is `triangle`.
"""

cimport cython
from libc.math cimport INFINITY, copysign, fabs, hypot, sqrt

import numpy as np

from pynagdfo._core.blas cimport (
    add, add_transposed, cholesky, copy, dot, fill, multiply, rotate, scale, solve,
    solve_transposed,
)
from pynagdfo._core.loops cimport Matrix, matrix

cdef double ROUNDING = 1e-14  # of the length of x: a constraint that is nearer counts as met
cdef double DEPENDENT = 1e-11  # a normal this near to the span of the active ones lies in it
cdef double INVOLVED = 1e-9  # the least share of a constraint in a contradiction
cdef enum:
    MAX_VISITS = 10  # to each constraint, on average


@cython.final
cdef class QuadraticProgram:
    def __init__(self, Py_ssize_t n, Py_ssize_t capacity):
        cdef Py_ssize_t total = n + capacity + 1
        self.n, self.count = n, capacity
        self.hessian, self.basis, self.triangle = np.zeros((3, n, n))
        self.rows = np.zeros((capacity + 1, n))
        self.gradient, self.x, self.image, self.direction, self.exchange = np.zeros((5, n))
        self.low, self.high, self.multipliers, self.least, self.most = np.zeros((5, total))
        self.norms, self.values = np.ones((2, total))
        self.prices, self.active = np.full(total, INFINITY), np.zeros(n, np.intp)
        self.blocking, self.skipped = np.zeros((2, total), np.uint8)

    cdef int factorize(self) except -1 nogil:
        cdef Py_ssize_t i, n = self.n
        copy(n * n, &self.hessian[0, 0], &self.triangle[0, 0])
        if cholesky(matrix(&self.triangle[0, 0], n, n, n)):
            return False
        fill(n * n, 0, &self.basis[0, 0])
        for i in range(n):
            self.basis[i, i] = 1
            solve(matrix(&self.triangle[0, 0], i + 1, i + 1, n), &self.basis[i, 0])
        return True

    cdef Solution minimize(self) noexcept nogil:
        cdef Py_ssize_t i, p, n = self.n, total = n + self.count
        cdef double gap = 0
        self.held = 0
        for i in range(total):
            self.multipliers[i] = self.skipped[i] = 0
        for i in range(self.count):
            self.norms[n + i] = sqrt(dot(n, &self.rows[i, 0], &self.rows[i, 0]))
        multiply(matrix(&self.basis[0, 0], n, n, n), &self.gradient[0], &self.image[0])
        scale(n, -1, &self.image[0], &self.image[0])
        fill(n, 0, &self.x[0])
        add_transposed(matrix(&self.basis[0, 0], n, n, n), &self.image[0], &self.x[0])
        for _ in range(MAX_VISITS * total):
            p = self.most_broken(&gap)
            if p < 0:
                self.refine()
                return SOLVED
            if self.enforce(p, gap) == CONTRADICTORY:
                return CONTRADICTORY
        return STALLED

    cdef void refine(self) noexcept nogil:
        """Put x back on the active constraints, since the way from a far minimum costs digits."""
        cdef Py_ssize_t i, k, n = self.n, held = self.held
        cdef double below, above
        for k in range(held):
            i = self.active[k]
            below, above = self.low[i] - self.values[i], self.high[i] - self.values[i]
            self.exchange[k] = below if fabs(below) < fabs(above) else above
        if held:
            solve_transposed(matrix(&self.triangle[0, 0], held, held, n), &self.exchange[0])
            add_transposed(matrix(&self.basis[0, 0], held, n, n), &self.exchange[0], &self.x[0])

    cdef Py_ssize_t most_broken(self, double* gap) noexcept nogil:
        """The constraint whose value lies farthest from those that its multiplier allows, or -1."""
        cdef Py_ssize_t i, worst = -1, n = self.n
        cdef double low, high, beyond
        cdef double farthest = ROUNDING * sqrt(dot(n, &self.x[0], &self.x[0]))
        copy(n, &self.x[0], &self.values[0])
        multiply(matrix(&self.rows[0, 0], self.count, n, n), &self.x[0], &self.values[n])
        for i in range(n + self.count):
            if self.skipped[i]:
                continue
            low, high = self.low[i], self.high[i]
            if self.multipliers[i] > 0:  # the price is being paid
                low, high = high, INFINITY
            elif self.multipliers[i] < 0:
                low, high = -INFINITY, low
            beyond = max(self.values[i] - high, low - self.values[i])
            if beyond > farthest * self.norms[i]:
                worst, gap[0] = i, beyond if self.values[i] > high else -beyond
                farthest = beyond / self.norms[i]
        return worst

    cdef Solution enforce(self, Py_ssize_t p, double gap) noexcept nogil:
        """Change multiplier p until the gap closes or it reaches the end of its range. An active
        constraint whose own multiplier does so first is released on the way."""
        cdef Py_ssize_t i, k, first
        cdef double side = copysign(1, gap), rate, length, full, own, end, change, room
        cdef double* multipliers = &self.multipliers[0]
        cdef bint upper = multipliers[p] > 0 or multipliers[p] == 0 and side > 0
        cdef bint equality = self.low[p] == self.high[p]
        self.least[p] = 0 if upper and not equality else -self.prices[p]
        self.most[p] = self.prices[p] if upper or equality else 0
        gap, end = fabs(gap), self.most[p] if side > 0 else self.least[p]
        while True:
            rate = self.find_directions(p)
            if not rate and gap <= self.slack * self.norms[p] and not multipliers[p]:
                self.skipped[p] = True
                return SOLVED
            full, own = gap / rate if rate else INFINITY, fabs(end - multipliers[p])
            length, first = min(full, own), -1
            for k in range(self.held):
                i, change = self.active[k], -side * self.exchange[k]
                if fabs(change) * self.norms[i] > DEPENDENT * self.norms[p]:
                    room = (self.most[i] if change > 0 else self.least[i]) - multipliers[i]
                    if room / change < length:
                        length, first = max(room / change, 0), k
            if not length < INFINITY:
                self.mark_blocking(p)
                return CONTRADICTORY
            for k in range(self.held):
                multipliers[self.active[k]] -= side * length * self.exchange[k]
            multipliers[p] += side * length
            if rate:
                add(self.n, -side * length, &self.direction[0], &self.x[0])
                gap -= length * rate
            if first < 0:
                break
            i = self.active[first]
            multipliers[i] = self.most[i] if side * self.exchange[first] < 0 else self.least[i]
            self.release(first)
        if full <= own:
            self.hold(p)
        else:
            multipliers[p] = end
        return SOLVED

    cdef double find_directions(self, Py_ssize_t p) noexcept nogil:
        """How x and the active multipliers fall as multiplier p rises. Returns the rate at which
        the value of p falls: 0 if its normal depends on the active ones."""
        cdef Py_ssize_t k, n = self.n, held = self.held
        cdef double* image = &self.image[0]
        cdef double rate
        if p < n:
            for k in range(n):
                image[k] = self.basis[k, p]
        else:
            multiply(matrix(&self.basis[0, 0], n, n, n), &self.rows[p - n, 0], image)
        copy(held, image, &self.exchange[0])
        if held:
            solve(matrix(&self.triangle[0, 0], held, held, n), &self.exchange[0])
        rate = dot(n - held, image + held, image + held)
        if not rate > DEPENDENT * DEPENDENT * dot(held, image, image):
            return 0
        fill(n, 0, &self.direction[0])
        cdef Matrix free = matrix(&self.basis[held, 0], n - held, n, n)
        add_transposed(free, image + held, &self.direction[0])
        return rate

    cdef void mark_blocking(self, Py_ssize_t p) noexcept nogil:
        cdef Py_ssize_t i, k
        for i in range(self.n + self.count):
            self.blocking[i] = i == p
        for k in range(self.held):
            i = self.active[k]
            self.blocking[i] = fabs(self.exchange[k]) * self.norms[i] > INVOLVED * self.norms[p]

    cdef void hold(self, Py_ssize_t p) noexcept nogil:
        """Make p active. A reflection gathers the free part of its image in one row of the basis;
        `direction` is already that part's combination of the free rows."""
        cdef Py_ssize_t k, n = self.n, held = self.held
        cdef double* image = &self.image[0]
        cdef double length = copysign(sqrt(dot(n - held, image + held, image + held)), image[held])
        add(n, length, &self.basis[held, 0], &self.direction[0])
        image[held] += length
        for k in range(held, n):
            add(n, -image[k] / (length * image[held]), &self.direction[0], &self.basis[k, 0])
        for k in range(held):
            self.triangle[k, held] = image[k]
        self.triangle[held, held] = -length
        self.active[held], self.skipped[p] = p, True
        self.held += 1

    cdef void release(self, Py_ssize_t k) noexcept nogil:
        """Drop the k-th active constraint, and rotate the triangle back into shape."""
        cdef Py_ssize_t i, j
        cdef double length, cosine, sine
        self.skipped[self.active[k]] = False
        self.held -= 1
        for j in range(k, self.held):
            self.active[j] = self.active[j + 1]
            for i in range(j + 2):
                self.triangle[i, j] = self.triangle[i, j + 1]
        for j in range(k, self.held):
            length = hypot(self.triangle[j, j], self.triangle[j + 1, j])
            cosine, sine = self.triangle[j, j] / length, self.triangle[j + 1, j] / length
            rotate(self.held - j, cosine, sine, &self.triangle[j, j], &self.triangle[j + 1, j])
            rotate(self.n, cosine, sine, &self.basis[j, 0], &self.basis[j + 1, 0])


def solve_program(hessian, gradient, rows, low, high, prices=INFINITY, double slack=0):
    """For Python callers: x, the multipliers, and the constraints that contradict each other.

    The limits and prices are those of the variables, followed by those of the rows.
    """
    cdef Py_ssize_t n = len(gradient), count = len(rows)
    cdef QuadraticProgram program = QuadraticProgram(n, count)
    np.asarray(program.hessian)[:], np.asarray(program.gradient)[:] = hessian, gradient
    np.asarray(program.rows)[:count], np.asarray(program.prices)[:n + count] = rows, prices
    np.asarray(program.low)[:n + count], np.asarray(program.high)[:n + count] = low, high
    program.slack = slack
    if not n or not program.factorize():
        raise ValueError("the Hessian must be positive definite")
    program.minimize()
    blocking = np.flatnonzero(program.blocking)
    return np.asarray(program.x), np.asarray(program.multipliers)[:n + count], blocking
