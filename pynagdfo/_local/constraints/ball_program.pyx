"""A quadratic program within a ball about 0, whose Hessian need not be positive definite.

The Hessian is made convex, and then shifted by the multiplier of the ball, which the secant rule
finds from the reciprocal of the answer's length (C5).
"""

cimport cython
from libc.math cimport INFINITY, fabs, sqrt

from pynagdfo._core.blas cimport add, copy, dot, scale
from pynagdfo._local.arena cimport Arena

cdef double LOOSENESS = 0.05  # of the radius: a length this near to it will do
cdef double FLAT = 1e-7  # of slope / radius: the least curvature, which keeps a solution near,
cdef double CONDITION = 1e-10  # and the same as a share of the largest
cdef double STIFFNESS = 10  # times that largest curvature, across an active constraint
cdef double KEPT_SHIFT = 0.8  # of the last one, which may stand in for missing curvature
cdef double FIRST_SHIFT = 0.3  # of slope / radius
cdef enum:
    MAX_SHIFTS = 12
    MAX_RAISES = 30  # of the diagonal, fourfold each


@cython.final
cdef class BallProgram:
    def __init__(self, Arena arena, Py_ssize_t n, Py_ssize_t rows):
        self.n, self.program, self.hessian = n, QuadraticProgram(n, rows), arena.table(n, n)
        self.gradient, self.answer = arena.vector(n), arena.vector(n)

    cdef int solve(self, const double* point, double radius, double slope) except -1 nogil:
        cdef double shift = self.shift, guess, length = 0, last_shift = -1, last_length = 0
        cdef double high = INFINITY, first = FIRST_SHIFT * slope / radius
        self.convexify(point, radius, slope)
        cdef double low = self.least_shift
        for _ in range(MAX_SHIFTS):
            self.factorize(shift)
            length, self.shift = self.solve_again() / radius, shift
            if fabs(length - 1) <= LOOSENESS:
                break
            if length < 1 and shift <= self.least_shift:
                self.shift *= FIRST_SHIFT
                break
            low, high = (shift, high) if length > 1 else (low, shift)
            if last_shift < 0:
                guess = shift * length if shift else first
            elif length == last_length:  # the answer rests in a corner
                guess = 10 * shift if length > 1 else 0
            else:
                guess = (shift - last_shift) / (1 / length - 1 / last_length)
                guess = shift + (1 - 1 / length) * guess
            guess = min(guess, 30 * shift) if shift else guess
            if guess <= low == self.least_shift != last_shift and length < 1:
                guess = low
            elif not low < guess < high:
                guess = max(4 * low, first) if high == INFINITY else sqrt(low * high) or high / 8
            last_shift, last_length, shift = shift, length, guess
        if length > 1 + LOOSENESS:
            scale(self.n, 1 / length, &self.answer[0], &self.answer[0])
        return 0

    cdef double solve_again(self) except -1 nogil:
        cdef Py_ssize_t i
        self.program.minimize()
        for i in range(self.n):
            self.answer[i] = self.program.x[i]
            if self.program.multipliers[i]:
                self.answer[i] = (
                    self.program.high[i] if self.program.multipliers[i] > 0 else self.program.low[i]
                )
        return sqrt(dot(self.n, &self.answer[0], &self.answer[0]))

    cdef int factorize(self, double shift) except -1 nogil:
        cdef Py_ssize_t i
        copy(self.n * self.n, &self.hessian[0, 0], &self.program.hessian[0, 0])
        for i in range(self.n):
            self.program.hessian[i, i] += shift
        return self.program.factorize()

    cdef int convexify(self, const double* point, double radius, double slope) except -1 nogil:
        """Add curvature that does not move a solution at the point: first across the active
        constraints, and then in all directions. Then move the program's origin to 0."""
        cdef Py_ssize_t i, n = self.n
        cdef double largest = 0
        for i in range(n):
            largest = max(largest, sqrt(dot(n, &self.hessian[i, 0], &self.hessian[i, 0])))
        cdef double damping = FLAT * slope / radius + CONDITION * largest
        self.least_shift = 0
        if not self.factorize(damping):
            self.stiffen(point, radius, STIFFNESS * largest)
            self.least_shift = KEPT_SHIFT * self.shift
            for _ in range(MAX_RAISES):
                if self.factorize(damping + self.least_shift):
                    break
                damping = max(4 * damping, 1e-3 * largest)
        for i in range(n):
            self.hessian[i, i] += damping
            self.program.gradient[i] = self.gradient[i] - dot(n, &self.hessian[i, 0], point)
        return 0

    cdef void stiffen(self, const double* point, double radius, double stiffness) noexcept nogil:
        """Add the squared distance from each constraint that was active and is within reach."""
        cdef Py_ssize_t i, j, n = self.n
        cdef double multiplier, limit, norm, gap
        cdef const double* row
        for j in range(n + self.program.count):
            multiplier = self.program.multipliers[j]
            limit = self.program.high[j] if multiplier > 0 else self.program.low[j]
            if not (0 < fabs(multiplier) < self.program.prices[j] and fabs(limit) < INFINITY):
                continue
            if j < n:
                self.hessian[j, j] += stiffness
                self.gradient[j] += stiffness * (point[j] - limit)
                continue
            row = &self.program.rows[j - n, 0]
            norm, gap = dot(n, row, row), dot(n, row, point) - limit
            if gap * gap < norm * radius * radius:
                add(n, stiffness * gap / norm, row, &self.gradient[0])
                for i in range(n):
                    add(n, stiffness * row[i] / norm, row, &self.hessian[i, 0])
