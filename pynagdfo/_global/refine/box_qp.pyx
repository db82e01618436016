"""A quadratic, possibly indefinite, minimized over a box."""

cimport cython
from libc.float cimport DBL_EPSILON
from libc.math cimport INFINITY, fabs

from pynagdfo._core.signals cimport poll_signals
from pynagdfo._global.scalars cimport Parabola, clip, height, minimizer

import numpy as np

cdef double MAX_WORK = 1e7  # rounds times n^3: at large n a good step will do for the best
cdef double PIVOT_TOLERANCE = 100 * DBL_EPSILON  # share of its diagonal entry that counts as zero


@cython.final
cdef class BoxQP:
    def __init__(self, int n):
        self.n = n
        self.lower, self.upper, self.step, self.slope, self.direction = np.zeros((5, n))
        self.factor = np.empty((n, n))
        self.free = np.empty(n, np.intc)

    cdef int minimize(self, const double* gradient, const double* hessian) except -1 nogil:
        cdef bint blocked = False
        cdef int i, turn
        for i in range(self.n):
            self.step[i], self.slope[i] = 0, gradient[i]
        for turn in range(10 + <int>min(10.0 * self.n, MAX_WORK / self.n / self.n / self.n)):
            poll_signals(&self.next_poll)
            # A sweep frees variables, so it waits until the free ones have nothing more to give.
            if not blocked and not self.sweep_coordinates(hessian) and turn > 0:
                break
            blocked = self.follow_direction(hessian, self.choose_direction(hessian))
        self.change = 0
        for i in range(self.n):
            assert not (self.step[i] < self.lower[i] or self.step[i] > self.upper[i])
            self.change += 0.5 * self.step[i] * (gradient[i] + self.slope[i])
        return 0

    cdef bint sweep_coordinates(self, const double* hessian) noexcept nogil:
        """Minimizes along each coordinate. True if a variable has reached or left a bound."""
        cdef bint changed = False
        cdef double old, move, down, up
        cdef Parabola curve
        cdef int i, k
        for i in range(self.n):
            old = self.step[i]
            down, up = self.lower[i] - old, self.upper[i] - old
            curve = Parabola(self.slope[i], 0.5 * hessian[i * self.n + i])
            move = minimizer(curve, down, up)
            if not height(curve, move) < 0:
                continue
            changed |= down == 0 or up == 0 or move == down or move == up
            self.step[i] = (
                self.lower[i] if move == down else self.upper[i] if move == up else
                clip(old + move, self.lower[i], self.upper[i])
            )
            for k in range(self.n):
                self.slope[k] += move * hessian[i * self.n + k]
        return changed

    cdef int choose_direction(self, const double* hessian) noexcept nogil:
        """Newton's direction in the free variables, or one of non-positive curvature.

        The factorization L D L' goes row by row and stops at the first pivot that is not positive.
        Returns the number of variables in `free` that the direction involves.
        """
        cdef double* d = &self.direction[0]
        cdef double* row
        cdef double total, diagonal
        cdef int i, j, k, count = 0
        cdef bint definite = True
        for i in range(self.n):
            if not self.lower[i] < self.step[i] < self.upper[i]:
                continue
            row, self.free[count] = &self.factor[count, 0], i
            diagonal = row[count] = hessian[i * self.n + i]
            for j in range(count):
                total = hessian[i * self.n + self.free[j]]
                for k in range(j):
                    total -= d[k] * self.factor[j, k]
                d[j], row[j] = total, total / self.factor[j, j]
                row[count] -= total * row[j]
            count += 1
            if not row[count - 1] > PIVOT_TOLERANCE * fabs(diagonal):
                definite = False
                break
        for j in range(count):
            d[j] = -self.slope[self.free[j]] if definite else j == count - 1
            for k in range(j):
                d[j] -= self.factor[j, k] * d[k]
        if definite:
            for j in range(count):
                d[j] /= self.factor[j, j]
        for j in range(count - 1, 0, -1):
            for k in range(j):
                d[k] -= self.factor[j, k] * d[j]
        return count

    cdef bint follow_direction(self, const double* hessian, int count) noexcept nogil:
        """Minimizes on the feasible segment, in both senses. True if a bound ends the move."""
        cdef const double* d = &self.direction[0]
        cdef double down, up, product, first = -INFINITY, last = INFINITY
        cdef Parabola curve = Parabola(0, 0)
        cdef int i, j, k
        for j in range(count):
            i = self.free[j]
            if d[j] != 0:
                down = (self.lower[i] - self.step[i]) / d[j]
                up = (self.upper[i] - self.step[i]) / d[j]
                first, last = max(first, min(down, up)), min(last, max(down, up))
            product = 0
            for k in range(count):
                product += hessian[i * self.n + self.free[k]] * d[k]
            curve.slope += self.slope[i] * d[j]
            curve.curvature += 0.5 * product * d[j]
        cdef double length = minimizer(curve, first, last)
        if not -INFINITY < height(curve, length) < 0:
            return False
        for j in range(count):
            i = self.free[j]
            if length == (self.lower[i] - self.step[i]) / d[j]:
                self.step[i] = self.lower[i]
            elif length == (self.upper[i] - self.step[i]) / d[j]:
                self.step[i] = self.upper[i]
            else:
                self.step[i] = clip(self.step[i] + length * d[j], self.lower[i], self.upper[i])
            for k in range(self.n):
                self.slope[k] += length * d[j] * hessian[i * self.n + k]
        return length == first or length == last


def minimize_quadratic(
    const double[::1] gradient,
    const double[:, ::1] hessian,
    const double[::1] lower,
    const double[::1] upper,
):
    """The minimizer and the value there, for Python callers."""
    cdef BoxQP problem = BoxQP(len(gradient))
    problem.lower[:] = lower
    problem.upper[:] = upper
    problem.minimize(&gradient[0], &hessian[0, 0])
    return np.asarray(problem.step), problem.change
