"""The least point of a dense quadratic in a ball and a box.

The ball is met by Moré and Sorensen's iteration on a shift of the diagonal, and the box by an
active set. Conjugate gradients would not do here: J'J can be far too ill-conditioned for them.
"""

cimport cython
from libc.math cimport INFINITY, fabs, sqrt

from pynagdfo._core.blas cimport (
    cholesky, copy, dot, fill, matrix, multiply, scale, solve, solve_transposed,
)
from pynagdfo._local.arena cimport Arena

cdef double JITTER = 1e-14  # of the diagonal, for a Hessian that is singular to rounding
cdef double SLACK = 0.05  # of the radius: how far a step may miss the boundary
cdef enum:
    MAX_SHIFTS = 30
    MAX_RELEASES = 4


@cython.final
cdef class BallProblem:
    def __init__(self, Arena arena, Py_ssize_t n):
        cdef double[:, ::1] storage = arena.table(2 * n + 6, n)
        self.n, self.hessian, self.factor = n, storage[6:6 + n], storage[6 + n:]
        self.gradient, self.answer, self.side = storage[0], storage[1], storage[2]
        self.target, self.pull, self.work = storage[3], storage[4], storage[5]

    cdef bint is_convex(self) except -1 nogil:
        return self.factorize(0)

    cdef int minimize(self, double radius, const double* least, const double* most) except -1 nogil:
        cdef Py_ssize_t i, releases = 0
        fill(self.n, 0, &self.answer[0])
        for i in range(self.n):
            if self.gradient[i] > 0:
                self.set_side(i, -(least[i] >= 0))
            else:
                self.set_side(i, most[i] <= 0)
        for _ in range(2 * self.n + MAX_RELEASES):
            self.solve_free(radius)
            if self.approach(least, most):
                releases += 1
                if releases > MAX_RELEASES or not self.release():
                    break
        return 0

    cdef void set_side(self, Py_ssize_t i, double side) noexcept nogil:
        self.factored &= (side == 0) == (self.side[i] == 0)
        self.side[i] = side

    cdef bint factorize(self, double shift) except -1 nogil:
        """A fixed variable's row is left out. Returns whether the rest is positive definite."""
        cdef Py_ssize_t i, n = self.n
        for i in range(n):
            copy(n - i, &self.hessian[i, i], &self.factor[i, i])
            self.factor[i, i] += INFINITY if self.side[i] else shift + JITTER * self.hessian[i, i]
        self.shift = shift
        self.factored = cholesky(matrix(&self.factor[0, 0], n, n, n)) == 0
        return self.factored

    cdef int solve_free(self, double radius) except -1 nogil:
        """Make `target` the least point among the free variables, with the fixed ones in place."""
        cdef Py_ssize_t i, n = self.n
        cdef double* target = &self.target[0]
        cdef double* work = &self.work[0]
        cdef double length = 0, low = 0, high, largest = 0, room = radius * radius
        cdef double shift = self.shift if self.factored else 0
        cdef bint tried_none = False, found = False
        for i in range(n):
            work[i] = self.answer[i] if self.side[i] else 0
            room -= work[i] * work[i]
            largest += fabs(self.hessian[i, i])
        multiply(matrix(&self.hessian[0, 0], n, n, n), work, &self.pull[0])
        for i in range(n):
            self.pull[i] = 0 if self.side[i] else -self.gradient[i] - self.pull[i]
        room = sqrt(max(room, 0))
        high = sqrt(dot(n, &self.pull[0], &self.pull[0])) / room
        for _ in range(MAX_SHIFTS if 0 < high < INFINITY else 0):
            tried_none |= shift == 0
            if not (self.factored and shift == self.shift or self.factorize(shift)):
                low, high = shift, max(high, 4 * shift)
                shift = max(sqrt(low) * sqrt(high), 1e-6 * high, JITTER * largest)
                continue
            copy(n, &self.pull[0], target)
            solve_transposed(matrix(&self.factor[0, 0], n, n, n), target)
            solve(matrix(&self.factor[0, 0], n, n, n), target)
            length, found = sqrt(dot(n, target, target)), True
            if length <= (1 + SLACK) * room and (shift == 0 or length >= (1 - SLACK) * room):
                break
            if length > room:
                low, high = shift, max(high, 2 * shift)
            else:
                high = shift
            if high < 1.01 * low:
                break
            scale(n, 1 / length, target, work)
            solve_transposed(matrix(&self.factor[0, 0], n, n, n), work)
            shift += (length / room - 1) / dot(n, work, work)
            if not low < shift < high:
                shift = max(sqrt(low) * sqrt(high), 1e-3 * high) if low or tried_none else 0
        if found and length > (1 + SLACK) * room:
            scale(n, room / length, target, target)
        for i in range(n):
            if self.side[i] or not found:
                target[i] = self.answer[i]
        return 0

    cdef double value_at(self, const double* z) noexcept nogil:
        cdef Py_ssize_t n = self.n
        multiply(matrix(&self.hessian[0, 0], n, n, n), z, &self.pull[0])
        return dot(n, z, &self.gradient[0]) + dot(n, z, &self.pull[0]) / 2

    cdef bint approach(self, const double* least, const double* most) noexcept nogil:
        """Go to the target, or else to the first bound on the way or to the target's projection,
        whichever is lower. Returns whether it got there."""
        cdef Py_ssize_t i, blocking = -1
        cdef double share = 1, reach
        for i in range(self.n):
            self.work[i] = min(max(self.target[i], least[i]), most[i])
            if self.work[i] != self.target[i]:
                reach = (self.work[i] - self.answer[i]) / (self.target[i] - self.answer[i])
                if not reach > share:
                    share, blocking = reach, i
        if blocking < 0:
            copy(self.n, &self.target[0], &self.answer[0])
            return True
        for i in range(self.n):
            self.answer[i] += share * (self.target[i] - self.answer[i])
        self.answer[blocking] = self.work[blocking]
        cdef bint projected = self.value_at(&self.work[0]) < self.value_at(&self.answer[0])
        if projected:
            copy(self.n, &self.work[0], &self.answer[0])
        for i in range(self.n):
            if self.work[i] != self.target[i] and (projected or i == blocking):
                self.set_side(i, 1 if self.target[i] > self.work[i] else -1)
        return False

    cdef bint release(self) noexcept nogil:
        """Free the variables that would move back into the box. Returns whether there are any."""
        cdef Py_ssize_t i
        cdef bint freed = False
        self.value_at(&self.answer[0])
        for i in range(self.n):
            if self.side[i] * (self.gradient[i] + self.pull[i] + self.shift * self.answer[i]) > 0:
                self.set_side(i, 0)
                freed = True
        return freed
