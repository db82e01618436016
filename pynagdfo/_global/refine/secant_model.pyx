"""A convex quadratic model: the gradient by differences, the Hessian by BFGS updates.

The differences are taken along directions that are conjugate under the Hessian. Their error then
does not grow with its condition number, so that forward differences serve in narrow valleys too.
"""

cimport cython
from libc.float cimport DBL_EPSILON
from libc.math cimport INFINITY, fabs, isfinite, sqrt
from libc.string cimport memcpy, memset

from pynagdfo._global.evaluations cimport Evaluations
from pynagdfo._global.mcs.boxes cimport NONE
from pynagdfo._global.refine.conjugate_axes cimport ConjugateAxes
from pynagdfo._global.refine.coordinates cimport displaced, displacement
from pynagdfo._global.refine.noise cimport Noise
from pynagdfo._global.scalars cimport clip, parabola
from pynagdfo._global.scales cimport difference_step, extent, magnitude

import numpy as np

cdef enum:
    SLOW_ROW = 100  # from this length on, the work for a row dwarfs a look for Ctrl-C

cdef double LEAST_RISE = 100  # over a difference step, in multiples of the noise
cdef double CLEAR_BEND = 10  # a second difference below this multiple of the noise is ignored
cdef double LONGEST_STEP = 1e-2  # of a difference, in units; beyond it F is hardly quadratic
cdef double ROUNDED_STEP = 6e-3  # a first step is then twice the root of the relative error
cdef double BOUND_MARGIN = 1e-6  # in units; nearer to a bound, a variable is pinned
cdef double CURVATURE_RANGE = 100  # the factor by which one difference may change a pivot
cdef double LEAST_CURVATURE = 1e-3  # the share of B along a step that an update must leave
cdef double LEAST_SCALING = 0.2  # of B as a whole in one update
cdef double LOGARITHMIC_UNIT = 4  # times |x|: the usual unit, for x at a quarter of its range


@cython.final
cdef class SecantModel:
    def __init__(self, Evaluations problem):
        cdef int n = problem.n
        self.problem, self.frame, self.errors = problem, ConjugateAxes(n), Noise(problem)
        self.units, self.gradient, self.slopes = np.zeros((3, n))
        self.trial, self.change, self.product = np.zeros((3, n))
        self.hessian, self.logarithmic = np.zeros((n, n)), np.zeros(n, np.uint8)
        self.stencil, self.lengths = np.zeros((n, 2), np.intc), np.zeros((n, 2))
        self.is_conjugate = True

    cdef void reset(self, int centre) noexcept nogil:
        cdef int i, n = self.problem.n
        self.centre = self.lowest = centre
        self.in_logarithms = False
        for i in range(n):
            self.units[i] = extent(self.problem, centre, i)
            self.gradient[i] = self.logarithmic[i] = 0
        memset(&self.hessian[0, 0], 0, n * n * sizeof(double))

    cdef void recentre(self, int point) noexcept nogil:
        cdef int i
        self.centre = point
        for i in range(self.problem.n if self.in_logarithms else 0):
            self.logarithmic[i] &= self.problem.points[point, i] != 0
            if self.logarithmic[i]:
                self.units[i] = LOGARITHMIC_UNIT * fabs(self.problem.points[point, i])

    cdef double rounding(self) noexcept nogil:
        cdef double total = fabs(self.problem.values[self.centre])
        cdef int i
        for i in range(self.problem.n):
            total += fabs(self.gradient[i] * (self.problem.points[self.centre, i] / self.units[i]))
        return DBL_EPSILON * total

    cdef double noise(self) noexcept nogil:
        return max(self.rounding(), self.errors.near(self.problem.values[self.centre]))

    cdef bint finds_noise(self) except -1 nogil:
        return self.errors.exceeds(self.centre, self.noise())

    cdef double conditioning(self) noexcept nogil:
        return self.frame.conditioning(&self.hessian[0, 0])

    cdef double variation(self) noexcept nogil:
        cdef double size, least = INFINITY
        cdef int i
        for i in range(self.problem.n):
            size = magnitude(self.problem, self.centre, i) / self.units[i]
            least = min(least, self.hessian[i, i] * size * size)
        return least

    cdef inline double influence(self, int i) noexcept nogil:
        cdef double size = self.problem.points[self.centre, i] / self.units[i]
        return self.hessian[i, i] * size * size

    cdef bint has_faded(self, double least) noexcept nogil:
        cdef int i
        for i in range(self.problem.n):
            if self.logarithmic[i] and not self.influence(i) > least:
                return True
        return False

    cdef inline double offset(self, int i, double x) noexcept nogil:
        cdef double centre = self.problem.points[self.centre, i]
        return displacement(centre, x, self.logarithmic[i]) / self.units[i]

    cdef int measure(self, double rise, Differences kind) except -1 nogil:
        cdef int k
        self.request_stencil(rise, kind)
        self.problem.flush()
        for k in range(self.problem.n):
            if self.problem.values[self.stencil[k, 0]] == INFINITY:  # it failed: try the other side
                self.lengths[k, 0] = -self.lengths[k, 0]
                self.stencil[k, 0] = self.request_sum(k, self.lengths[k, 0], 0, 0)
                self.stencil[k, 1] = NONE
        self.problem.flush()
        self.fit_gradient()
        if kind == CENTRAL:
            self.fit_curvatures()
        return 0

    cdef double rise_for(self, double wanted) noexcept nogil:
        return max(wanted, LEAST_RISE * self.noise())

    cdef int move(self, int point, double rise, double foreseen) except -1 nogil:
        cdef int previous = self.centre
        memcpy(&self.change[0], &self.gradient[0], self.problem.n * sizeof(double))
        self.recentre(point)
        self.errors.read_digits(point)
        self.measure(foreseen or self.rise_for(rise), FORWARD)
        self.update(previous)
        return 0

    cdef int foresee(self, int point, double rise, int count) except -1 nogil:
        cdef int k, centre = self.centre
        self.recentre(point)
        self.choose_axes()
        for k in range(count):
            self.request_axis(k, rise, FORWARD)
        self.recentre(centre)
        return 0

    cdef bint has_ties(self) noexcept nogil:
        cdef int k
        for k in range(self.problem.n):
            if self.problem.values[self.stencil[k, 0]] == self.problem.values[self.centre]:
                return True
        return False

    cdef int request_stencil(self, double rise, Differences kind) except -1 nogil:
        cdef int k
        self.choose_axes()
        for k in range(self.problem.n):
            self.request_axis(k, rise, kind)
        return 0

    cdef int choose_axes(self) except -1 nogil:
        cdef int i
        for i in range(self.problem.n):
            self.frame.pinned[i] = not (
                self.is_conjugate
                and self.hessian[i, i] > 0
                and self.offset(i, self.problem.lower[i]) < -BOUND_MARGIN
                and self.offset(i, self.problem.upper[i]) > BOUND_MARGIN
            )
        return self.frame.factorize(&self.hessian[0, 0])

    cdef int request_axis(self, int k, double rise, Differences kind) except -1 nogil:
        cdef double move, up, down, length, longest = 0
        cdef double ahead = 0, behind = 0  # the inverses of the longest feasible steps
        cdef int i = 0, place
        for place in range(k + 1):
            i, move = self.frame.order[place], self.frame.axes[k, place]
            up, down = self.offset(i, self.problem.upper[i]), -self.offset(i, self.problem.lower[i])
            if move < 0:
                up, down, move = down, up, -move
            longest = max(longest, move)
            if move > ahead * up:
                ahead = move / fabs(up)
            if move > behind * down:
                behind = move / fabs(down)
        if rise == INFINITY:
            length = INFINITY
        elif rise > 0 and self.frame.factor[k, k] > 0:
            length = sqrt(2 * rise / self.frame.factor[k, k])  # (G7)
        else:
            length = difference_step(self.problem, self.centre, i) / self.units[i]
            if self.errors.quantum > 0:
                length *= max(1.0, ROUNDED_STEP * sqrt(self.errors.quantum / self.rounding()))
        cdef int room = 2 if kind == PAIRED else 1
        length = min(length, LONGEST_STEP / longest, 1 / min(ahead, behind) / room)
        cdef bint two_sided = length * max(ahead, behind) <= 1
        if room * length * ahead > 1 and ahead > behind:
            length = -length
        self.lengths[k, 0], self.lengths[k, 1] = length, -length if two_sided else 2 * length
        self.stencil[k, 0], self.stencil[k, 1] = self.request_sum(k, length, 0, 0), NONE
        if kind == PAIRED or (kind == CENTRAL and two_sided):
            self.stencil[k, 1] = self.request_sum(k, self.lengths[k, 1], 0, 0)
        return 0

    cdef int request_sum(self, int j, double first, int k, double second) except -1 nogil:
        """The point that lies `first` along axis j, and `second` along an earlier axis k."""
        cdef double move
        cdef int i, place
        self.problem.copy(self.centre, &self.trial[0])
        for place in range(j + 1):
            i, move = self.frame.order[place], first * self.frame.axes[j, place]
            if place <= k:
                move += second * self.frame.axes[k, place]
            self.trial[i] = displaced(self.trial[i], move * self.units[i], self.logarithmic[i])
        return self.problem.request(&self.trial[0])

    cdef void note(self, int point) noexcept nogil:
        if self.problem.values[point] < self.problem.values[self.lowest]:
            self.lowest = point

    cdef void fit_gradient(self) noexcept nogil:
        cdef double rise, length, slope, value = self.problem.values[self.centre]
        cdef int k, other
        self.note(self.centre)
        for k in range(self.problem.n):
            rise, other = self.problem.values[self.stencil[k, 0]] - value, self.stencil[k, 1]
            length = self.lengths[k, 0]
            self.note(self.stencil[k, 0])
            if other != NONE and self.problem.values[other] < INFINITY:
                self.note(other)
                slope = parabola(
                    1, rise, self.lengths[k, 1] / length, self.problem.values[other] - value
                ).slope / length
            else:
                slope = rise / length - 0.5 * self.frame.factor[k, k] * length
            self.slopes[k] = slope if isfinite(slope) and self.stencil[k, 0] != self.centre else 0
        self.frame.combine(&self.slopes[0], &self.gradient[0])

    cdef int fit_curvatures(self) except -1 nogil:
        """Replaces each pivot of B by the second difference along its axis, if that is clear."""
        cdef double bend, pivot, value = self.problem.values[self.centre], noise = self.noise()
        cdef const int* order = &self.frame.order[0]
        cdef int i, j, k
        for k in range(self.problem.n):
            if self.stencil[k, 1] == NONE:
                continue
            bend = self.problem.values[self.stencil[k, 0]] - value
            bend = fabs(bend + (self.problem.values[self.stencil[k, 1]] - value))
            if not CLEAR_BEND * noise < bend < INFINITY:
                continue
            bend, pivot = bend / self.lengths[k, 0] / self.lengths[k, 0], self.frame.factor[k, k]
            if pivot > 0:
                bend = clip(bend, pivot / CURVATURE_RANGE, pivot * CURVATURE_RANGE)
            if self.frame.pinned[order[k]]:
                self.hessian[order[k], order[k]] += max(bend - pivot, 0.0)
                continue
            if self.problem.n - k >= SLOW_ROW:
                self.problem.poll()
            for i in range(k, self.problem.n):
                self.product[i] = self.frame.factor[i, k] if i > k else 1
            for i in range(k, self.problem.n):
                for j in range(k, self.problem.n):
                    self.hessian[order[i], order[j]] += (
                        (bend - pivot) * (self.product[i] * self.product[j])
                    )
        return 0

    cdef void switch_coordinates(self, double least) noexcept nogil:
        cdef double x, unit
        cdef int i, j
        self.in_logarithms = not self.in_logarithms
        for i in range(self.problem.n):
            x, unit = self.problem.points[self.centre, i], extent(self.problem, self.centre, i)
            self.logarithmic[i] = self.in_logarithms and self.influence(i) > least
            if self.logarithmic[i]:
                unit = LOGARITHMIC_UNIT * fabs(x)
            self.product[i], self.units[i] = unit / self.units[i], unit
            self.gradient[i] *= self.product[i]
        for i in range(self.problem.n):
            for j in range(self.problem.n):
                self.hessian[i, j] *= self.product[i] * self.product[j]

    cdef double rise_towards(self, int point, double least) noexcept nogil:
        cdef double x, move, row, total = 0
        cdef int i, j
        for i in range(self.problem.n):
            x = self.problem.points[self.centre, i]
            move = displacement(x, self.problem.points[point, i], self.influence(i) > least)
            self.trial[i] = move / self.units[i]
        for i in range(self.problem.n):
            row = 0
            for j in range(self.problem.n):
                row += self.hessian[i, j] * self.trial[j]
            total += row * self.trial[i]
        return 0.5 * total if isfinite(total) else INFINITY

    cdef void update(self, int previous) noexcept nogil:
        """Damped BFGS (G5). A B that is too steep shrinks first, since BFGS mends it slowly."""
        cdef double* step = &self.trial[0]
        cdef double* change = &self.change[0]
        cdef double* product = &self.product[0]
        cdef double modelled = 0, measured = 0, share, removed, added
        cdef int i, j, n = self.problem.n
        for i in range(n):
            step[i] = -self.offset(i, self.problem.points[previous, i])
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
