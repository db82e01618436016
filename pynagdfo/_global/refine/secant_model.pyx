"""A convex quadratic model: the gradient by differences, the Hessian by BFGS updates.

The differences are taken along directions that are conjugate under the Hessian. Their error then
does not grow with its condition number, so that forward differences serve in narrow valleys too.
"""

cimport cython
from libc.float cimport DBL_EPSILON
from libc.math cimport INFINITY, fabs, isfinite, sqrt
from libc.string cimport memcpy, memset

from pynagdfo._global.mcs.boxes cimport NONE
from pynagdfo._global.evaluations cimport Evaluations
from pynagdfo._global.scalars cimport clip
from pynagdfo._global.scales cimport difference_step, extent

import numpy as np

cdef enum:
    SLOW_ROW = 100  # from this length on, the work for a row dwarfs a look for Ctrl-C

cdef double LEAST_RISE = 100  # over a difference step, in multiples of the noise
cdef double LONGEST_STEP = 1e-2  # of a difference, in units
cdef double BOUND_MARGIN = 1e-6  # in units; nearer to a bound, a coordinate is pinned
cdef double LEAST_PIVOT = 1e3 * DBL_EPSILON  # as a share of its diagonal entry
cdef double CURVATURE_RANGE = 100  # the factor by which one difference may change a pivot
cdef double LEAST_CURVATURE = 1e-3  # the share of B along a step that an update must leave
cdef double LEAST_SCALING = 0.2  # of B as a whole in one update


@cython.final
cdef class SecantModel:
    def __init__(self, Evaluations problem):
        cdef int n = problem.n
        self.problem = problem
        self.units, self.gradient, self.lengths, self.slopes = np.zeros((4, n))
        self.trial, self.change, self.product = np.zeros((3, n))
        self.hessian, self.factor, self.axes = np.zeros((3, n, n))
        self.stencil = np.empty((n, 2), np.intc)
        self.pinned = np.empty(n, np.uint8)

    cdef void reset(self, int centre) noexcept nogil:
        cdef int i, n = self.problem.n
        self.centre = centre
        for i in range(n):
            self.units[i] = extent(self.problem, centre, i)
            self.gradient[i] = 0
        memset(&self.hessian[0, 0], 0, n * n * sizeof(double))

    cdef double rounding(self) noexcept nogil:
        cdef double total = fabs(self.problem.values[self.centre])
        cdef int i
        for i in range(self.problem.n):
            total += fabs(self.gradient[i] * (self.problem.points[self.centre, i] / self.units[i]))
        return DBL_EPSILON * total

    cdef double noise(self) noexcept nogil:
        # It may be relative or absolute. Too little is assumed, since a failure will reveal that.
        cdef double share = clip(fabs(self.problem.values[self.centre]) / self.scatter_level, 0, 1)
        return max(self.rounding(), share * self.scatter)

    cdef bint finds_noise(self) except -1 nogil:
        """A third difference over tiny steps. It leaves out the centre, which may be on a kink."""
        cdef int[4] points
        cdef double[4] weights = [1, -3, 3, -1]
        cdef double x, step, total = 0, belief = self.noise()
        cdef bint upwards
        cdef int i, k
        for k in range(4):
            for i in range(self.problem.n):
                x = self.problem.points[self.centre, i]
                step = (k + 1) * difference_step(self.problem, self.centre, i) / 8
                upwards = self.problem.upper[i] - x > x - self.problem.lower[i]
                self.trial[i] = x + step if upwards else x - step
            points[k] = self.problem.request(&self.trial[0])
        self.problem.flush()
        cdef double value = self.problem.values[self.centre]
        for k in range(4):
            total += weights[k] * (self.problem.values[points[k]] - value)
        total = fabs(total) / sqrt(20)  # the norm of the weights
        if not LEAST_RISE * belief < total < INFINITY:
            return False
        self.scatter, self.scatter_level = total, fabs(value)
        return True

    cdef int measure(self, double rise, bint central) except -1 nogil:
        cdef int k
        self.choose_axes()
        if rise > 0:
            rise = max(rise, LEAST_RISE * self.noise())
        for k in range(self.problem.n):
            self.request_stencil(k, rise, central)
        self.problem.flush()
        for k in range(self.problem.n):
            if self.problem.values[self.stencil[k, 0]] == INFINITY:  # it failed: try the other side
                self.lengths[k] = -self.lengths[k]
                self.stencil[k, 0] = self.request_along(k, self.lengths[k])
                self.stencil[k, 1] = NONE
        self.problem.flush()
        self.fit_gradient()
        if central:
            self.fit_curvatures()
        return 0

    cdef int move(self, int point, double rise) except -1 nogil:
        cdef int previous = self.centre
        memcpy(&self.change[0], &self.gradient[0], self.problem.n * sizeof(double))
        self.centre = point
        self.measure(rise, False)
        self.update(previous)
        return 0

    cdef int choose_axes(self) except -1 nogil:
        """Factorizes B, without the cross terms of pinned coordinates, and inverts L."""
        cdef double* scaled = &self.product[0]
        cdef double* row
        cdef double* axis
        cdef const double* earlier
        cdef double total, x, margin
        cdef int i, j, k
        for i in range(self.problem.n):
            if i >= SLOW_ROW:
                self.problem.poll()
            x, margin = self.problem.points[self.centre, i], BOUND_MARGIN * self.units[i]
            row, axis = &self.factor[i, 0], &self.axes[i, 0]
            row[i], axis[i] = self.hessian[i, i], 1
            self.pinned[i] = not (
                row[i] > 0 and self.problem.lower[i] + margin < x < self.problem.upper[i] - margin
            )
            for j in range(i):
                scaled[j] = row[j] = axis[j] = 0
                if self.pinned[i] or self.pinned[j]:
                    continue
                total, earlier = self.hessian[i, j], &self.factor[j, 0]
                for k in range(j):
                    total -= scaled[k] * earlier[k]
                scaled[j], row[j] = total, total / earlier[j]
                row[i] -= total * row[j]
                total, earlier = row[j], &self.axes[j, 0]
                for k in range(j + 1):
                    axis[k] -= total * earlier[k]
            total = LEAST_PIVOT * self.hessian[i, i]
            if row[i] < total:  # rounding has cost B its convexity
                self.hessian[i, i] += total - row[i]
                row[i] = total
        return 0

    cdef int request_stencil(self, int k, double rise, bint central) except -1 nogil:
        cdef double x, move, up, down, length, longest = 0
        cdef double ahead = 0, behind = 0  # the inverses of the longest feasible steps
        cdef int i
        for i in range(k + 1):
            x, move = self.problem.points[self.centre, i], self.axes[k, i] * self.units[i]
            longest = max(longest, fabs(self.axes[k, i]))
            up, down = self.problem.upper[i] - x, x - self.problem.lower[i]
            if move < 0:
                up, down, move = down, up, -move
            if move > ahead * up:
                ahead = move / up
            if move > behind * down:
                behind = move / down
        if rise == INFINITY:
            length = INFINITY
        elif rise > 0 and self.factor[k, k] > 0:
            length = sqrt(2 * rise / self.factor[k, k])
        else:
            length = difference_step(self.problem, self.centre, k) / self.units[k]
        length = min(length, LONGEST_STEP / longest, 1 / min(ahead, behind))
        self.lengths[k] = length if length * ahead <= 1 or ahead <= behind else -length
        self.stencil[k, 0], self.stencil[k, 1] = self.request_along(k, self.lengths[k]), NONE
        if central and length * max(ahead, behind) <= 1:
            self.stencil[k, 1] = self.request_along(k, -self.lengths[k])
        return 0

    cdef int request_along(self, int k, double length) except -1 nogil:
        cdef int i
        self.problem.copy(self.centre, &self.trial[0])
        for i in range(k + 1):
            self.trial[i] += length * self.axes[k, i] * self.units[i]
        return self.problem.request(&self.trial[0])

    cdef void fit_gradient(self) noexcept nogil:
        """The slopes along the axes are the inverse of L times g."""
        cdef double ahead, length, slope
        cdef int j, k, behind
        for k in range(self.problem.n):
            ahead, behind = self.problem.values[self.stencil[k, 0]], self.stencil[k, 1]
            length = self.lengths[k]
            if behind != NONE and self.problem.values[behind] < INFINITY:
                slope = 0.5 * (ahead - self.problem.values[behind]) / length
            else:
                slope = (ahead - self.problem.values[self.centre]) / length
                slope -= 0.5 * self.factor[k, k] * length
            if not isfinite(slope) or self.stencil[k, 0] == self.centre:
                slope = 0
            self.slopes[k] = slope
            for j in range(k):
                slope += self.factor[k, j] * self.slopes[j]
            self.gradient[k] = slope

    cdef int fit_curvatures(self) except -1 nogil:
        """Replaces each pivot of B by the second difference along its axis, if that is clear."""
        cdef double bend, pivot, value = self.problem.values[self.centre], noise = self.noise()
        cdef int i, j, k
        for k in range(self.problem.n):
            pivot = self.factor[k, k]
            if self.stencil[k, 1] == NONE or (self.pinned[k] and pivot > 0):
                continue
            bend = self.problem.values[self.stencil[k, 0]] - value
            bend = fabs(bend + (self.problem.values[self.stencil[k, 1]] - value))
            if not 10 * noise < bend < INFINITY:
                continue
            bend = bend / self.lengths[k] / self.lengths[k]
            if pivot > 0:
                bend = clip(bend, pivot / CURVATURE_RANGE, pivot * CURVATURE_RANGE)
            if self.problem.n - k >= SLOW_ROW:
                self.problem.poll()
            self.factor[k, k] = 1
            for i in range(k, self.problem.n):
                for j in range(k, self.problem.n):
                    self.hessian[i, j] += (bend - pivot) * (self.factor[i, k] * self.factor[j, k])
        return 0

    cdef void update(self, int previous) noexcept nogil:
        """BFGS with Powell's damping. A B that is too steep shrinks first: BFGS mends it slowly."""
        cdef double* step = &self.trial[0]
        cdef double* change = &self.change[0]
        cdef double* product = &self.product[0]
        cdef double modelled = 0, measured = 0, share, removed, added
        cdef int i, j, n = self.problem.n
        for i in range(n):
            step[i] = self.problem.points[self.centre, i] - self.problem.points[previous, i]
            step[i] /= self.units[i]
            change[i], product[i] = self.gradient[i] - change[i], 0
            measured += change[i] * step[i]
        for j in range(n):
            for i in range(n):
                product[i] += self.hessian[j, i] * step[j]
        for i in range(n):
            modelled += product[i] * step[i]
        if not (0 < modelled < INFINITY and isfinite(measured)):
            return
        if measured < LEAST_CURVATURE * modelled:
            share = 1 - (LEAST_CURVATURE if measured > 0 else LEAST_SCALING)
            share *= modelled / (modelled - measured)
            for i in range(n):
                change[i] = share * change[i] + (1 - share) * product[i]
            measured = share * measured + (1 - share) * modelled
        share = clip(measured / modelled, LEAST_SCALING, 1)
        for i in range(n):
            removed, added = product[i] / modelled, change[i] / measured
            for j in range(i + 1):
                self.hessian[i, j] = self.hessian[j, i] = (
                    share * (self.hessian[i, j] - removed * product[j]) + added * change[j]
                )
