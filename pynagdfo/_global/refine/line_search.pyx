"""A line search that looks at the whole feasible line, on both sides of its origin."""

cimport cython
from libc.float cimport DBL_EPSILON
from libc.math cimport INFINITY, NAN, fabs, isnan
from libc.string cimport memset

from pynagdfo._global.evaluations cimport Evaluations
from pynagdfo._global.scalars cimport Parabola, clip, golden_part, is_sound, parabola, vertex
from pynagdfo._global.scales cimport magnitude

import numpy as np

cdef enum:
    FIRST_SAMPLE = 5  # entries gathered before single dips are refined

cdef double EXTENSION = 10  # an outward step is at most this many times the width behind it
cdef double NEAR = 0.1  # share of a triple's width within which a prediction tells nothing new


@cython.final
cdef class LineSearch:
    def __init__(self, Evaluations problem):
        self.problem = problem
        self.steps, self.values = np.empty((2, MAX_SAMPLE))
        self.points = np.empty(MAX_SAMPLE, np.intc)
        self.origin, self.direction, self.trial = np.empty((3, problem.n))

    cdef void start(self, int point, const double* direction) noexcept nogil:
        cdef double x, down, up
        cdef int i
        self.first, self.last, self.scale = -INFINITY, INFINITY, INFINITY
        for i in range(self.problem.n):
            x = self.origin[i] = self.problem.points[point, i]
            self.direction[i] = direction[i]
            if direction[i] != 0:
                down = (self.problem.lower[i] - x) / direction[i]
                up = (self.problem.upper[i] - x) / direction[i]
                self.first = max(self.first, min(down, up))
                self.last = min(self.last, max(down, up))
                self.scale = min(self.scale, magnitude(self.problem, point, i) / fabs(direction[i]))
        self.size, self.best = 1, 0
        self.steps[0], self.values[0], self.points[0] = 0, self.problem.values[point], point

    cdef void start_along(self, int point, int coordinate) noexcept nogil:
        memset(&self.trial[0], 0, self.problem.n * sizeof(double))
        self.trial[coordinate] = 1
        self.start(point, &self.trial[0])

    cdef int request(self, double step) except -1 nogil:
        cdef double move, bound
        cdef int i
        step = clip(step, self.first, self.last)
        for i in range(self.problem.n):
            move = step * self.direction[i]
            bound = self.problem.upper[i] if move > 0 else self.problem.lower[i]
            self.trial[i] = self.origin[i] + move
            if fabs(bound - self.trial[i]) <= 4 * DBL_EPSILON * fabs(move):  # short by rounding
                self.trial[i] = bound
        return self.problem.request(&self.trial[0])

    cdef bint add(self, double step) except -1 nogil:
        cdef int i, k = self.size
        if self.size == MAX_SAMPLE:
            return False
        step = clip(step, self.first, self.last)
        cdef int point = self.request(step)
        self.problem.flush()
        for i in range(self.size):
            if self.points[i] == point:
                return False
        while k > 0 and self.steps[k - 1] > step:
            self.steps[k], self.values[k] = self.steps[k - 1], self.values[k - 1]
            self.points[k] = self.points[k - 1]
            k -= 1
        self.steps[k], self.values[k], self.points[k] = step, self.problem.values[point], point
        self.size += 1
        self.best += k <= self.best
        if self.values[k] < self.values[self.best]:
            self.best = k
        assert self.is_sorted()
        return True

    cdef bint is_sorted(self) noexcept nogil:
        """For assertions: the steps ascend, and no value is below the best one."""
        cdef int k
        for k in range(self.size):
            if self.values[k] < self.values[self.best] or (k and self.steps[k] < self.steps[k - 1]):
                return False
        return True

    cdef int search(self, int wanted, int limit) except -1 nogil:
        cdef int[MAX_SAMPLE] dips
        cdef bint wide = self.size == 1
        cdef bint downhill_only = wanted == 1 and self.size == 2
        cdef int before
        self.probe_scale()
        while self.size < FIRST_SAMPLE:
            if wanted > 1:
                if not self.explore(downhill_only, wide):
                    return 0
            elif not self.move_to_vertex(downhill_only, wide):
                return 0
            if self.size >= FIRST_SAMPLE - (wanted == 1) and self.falls_to_bound():
                return 0
        while self.size < limit:
            before = self.size
            if wanted > 1:
                self.separate(min(wanted, self.rank_dips(dips)))
            if not self.refine(wanted) or self.size == before or self.is_convex():
                break
        return 0

    cdef int probe_scale(self) except -1 nogil:
        """Makes the sample about as wide as the point is large."""
        cdef double left = self.steps[0], right = self.steps[self.size - 1]
        cdef double down = max(-self.scale, self.first), up = min(self.scale, self.last)
        if right - left <= self.scale and (up > right or down < left):
            self.add(up if up - right >= left - down else down)
        return 0

    cdef bint explore(self, bint downhill_only, bint wide) except -1 nogil:
        """Extends the better open end of the sample, or else cuts a gap."""
        cdef int end = self.size - 1
        cdef double reach
        if end == 0:
            return False
        cdef bint left = self.steps[0] > self.first and self.is_open(0, 1, downhill_only)
        cdef bint right = self.steps[end] < self.last and self.is_open(end, end - 1, downhill_only)
        if right and not (left and self.values[0] < self.values[end]):
            reach = self.steps[end] - self.steps[0 if wide else end - 1]
            return self.add(self.steps[end] + EXTENSION * reach)
        if left:
            reach = self.steps[end if wide else 1] - self.steps[0]
            return self.add(self.steps[0] - EXTENSION * reach)
        return self.cut_widest_gap()

    cdef bint is_open(self, int end, int neighbour, bint downhill_only) noexcept nogil:
        cdef int k, worse = 0
        if not downhill_only or self.values[end] < self.values[neighbour]:
            return True
        for k in range(self.size):
            worse += self.values[k] > self.values[end]
        return 2 * worse >= self.size

    cdef bint cut_widest_gap(self) except -1 nogil:
        """Gaps are measured against their distance from the best entry."""
        cdef double centre = self.steps[self.best], neighbourhood = INFINITY
        cdef double gap, distance, share = 0.5, widest = -1
        cdef int k, chosen = 0
        for k in range(self.size):
            if k != self.best and self.is_dip(k):
                neighbourhood = min(neighbourhood, fabs(self.steps[k] - centre))
        if neighbourhood == INFINITY:
            neighbourhood = max(centre - self.steps[0], self.steps[self.size - 1] - centre)
        for k in range(self.size - 1):
            distance = max(self.steps[k + 1] - centre, centre - self.steps[k])
            gap = (self.steps[k + 1] - self.steps[k]) / max(distance, neighbourhood)
            if gap > widest:
                chosen, widest = k, gap
        if self.values[chosen] != self.values[chosen + 1]:
            share = golden_part(self.values[chosen] > self.values[chosen + 1])
        return self.add(self.steps[chosen] + share * (self.steps[chosen + 1] - self.steps[chosen]))

    cdef bint move_to_vertex(self, bint downhill_only, bint wide) except -1 nogil:
        cdef int middle = max(1, min(self.best, self.size - 2)), other = middle
        cdef double step = self.predict(middle) if self.size >= 3 else NAN
        if isnan(step):
            return self.explore(downhill_only, wide)
        if not self.is_near_sample(step, middle):
            return self.add(step)
        if self.best == middle:
            step = 0.5 * (self.steps[middle - 1] + self.steps[middle + 1])
            other = middle + 1 if step > self.steps[middle] else middle - 1
        return self.add(0.5 * (self.steps[self.best] + self.steps[other]))

    cdef bint refine(self, int wanted) except -1 nogil:
        """Evaluates a prediction for each of the best dips. False once they have all settled."""
        cdef int[MAX_SAMPLE] dips
        cdef double[MAX_SAMPLE] predictions
        cdef double step, settled = NAN
        cdef double reach = EXTENSION * (self.steps[self.size - 1] - self.steps[0])
        cdef int k, dip, middle, count = 0
        for k in range(min(wanted, self.rank_dips(dips))):
            dip = dips[k]
            middle = max(1, min(dip, self.size - 2))
            step = self.predict(middle)
            if isnan(step) and dip == middle:  # a neighbour has failed: close in on it
                step = self.steps[dip + 1 if self.values[dip + 1] == INFINITY else dip - 1]
                step = 0.5 * (self.steps[dip] + step)
            elif isnan(step):
                step = self.steps[dip] + (reach if dip > middle else -reach)
                step = clip(step, self.first, self.last)
            if not self.is_near_sample(step, middle):
                predictions[count] = step
                count += 1
            elif k == 0:
                settled = step
        for k in range(count):
            self.add(predictions[k])
        if count == 0 and not isnan(settled):
            self.add(settled)
        return count > 0

    cdef int separate(self, int count) except -1 nogil:
        """Bisects gaps that slope against both neighbours, since they may hide another dip."""
        cdef int k, chosen
        cdef bint rises
        cdef double lowest
        for _ in range(count):
            chosen, lowest = -1, INFINITY
            for k in range(self.size - 1):
                rises = self.values[k + 1] > self.values[k]
                if k > 0 and (self.values[k] > self.values[k - 1]) == rises:
                    continue
                if k < self.size - 2 and (self.values[k + 2] > self.values[k + 1]) == rises:
                    continue
                if min(self.values[k], self.values[k + 1]) < lowest:
                    chosen, lowest = k, min(self.values[k], self.values[k + 1])
            if chosen >= 0:
                self.add(0.5 * (self.steps[chosen] + self.steps[chosen + 1]))
            else:
                self.explore(False, True)
        return 0

    cdef bint is_dip(self, int k) noexcept nogil:
        if k == self.size - 1:
            return k > 0 and self.values[k] < self.values[k - 1]
        return self.values[k] < self.values[k + 1] and (
            k == 0 or self.values[k] <= self.values[k - 1]
        )

    cdef int rank_dips(self, int* dips) noexcept nogil:
        """Lists the dips, best first, and returns their number."""
        cdef int k, place, count = 0
        for k in range(self.size):
            if self.is_dip(k):
                place = count
                while place > 0 and self.values[dips[place - 1]] > self.values[k]:
                    dips[place] = dips[place - 1]
                    place -= 1
                dips[place] = k
                count += 1
        return count

    cdef Parabola fit(self, int middle) noexcept nogil:
        """Through three neighbours, centred on the middle one, in units of their width."""
        cdef double span = self.steps[middle + 1] - self.steps[middle - 1]
        return parabola(
            (self.steps[middle - 1] - self.steps[middle]) / span,
            self.values[middle - 1] - self.values[middle],
            (self.steps[middle + 1] - self.steps[middle]) / span,
            self.values[middle + 1] - self.values[middle],
        )

    cdef double predict(self, int middle) noexcept nogil:
        """The safeguarded vertex of a triple, or NaN if the triple is not convex."""
        cdef Parabola curve = self.fit(middle)
        if not (is_sound(curve) and curve.curvature > 0):
            return NAN
        cdef double left = self.steps[0], right = self.steps[self.size - 1]
        cdef double reach = EXTENSION * (right - left)
        cdef double span = self.steps[middle + 1] - self.steps[middle - 1]
        cdef double step = self.steps[middle] + span * vertex(curve)
        return clip(step, max(self.first, left - reach), min(self.last, right + reach))

    cdef bint is_near_sample(self, double step, int middle) noexcept nogil:
        cdef double margin = NEAR * (self.steps[middle + 1] - self.steps[middle - 1])
        cdef int k
        for k in range(self.size):
            if fabs(step - self.steps[k]) <= margin:
                return True
        return False

    cdef bint falls_to_bound(self) noexcept nogil:
        cdef bint to_left = self.steps[self.best] == self.first
        cdef int k
        if not (to_left or self.steps[self.best] == self.last):
            return False
        for k in range(self.size - 1):
            if (self.values[k + 1] > self.values[k]) != to_left:
                return False
        return True

    cdef bint is_convex(self) noexcept nogil:
        """Whether the sample is convex, with its minimum inside."""
        cdef int k
        for k in range(1, self.size - 1):
            if not self.fit(k).curvature >= 0:
                return False
        return 0 < self.best < self.size - 1


def sample_line(
    Evaluations problem,
    const double[::1] origin,
    const double[::1] direction,
    int wanted,
    int limit,
):
    """The steps, the values and the index of the best, for Python callers."""
    cdef LineSearch line = LineSearch(problem)
    line.start(problem.evaluate(&origin[0]), &direction[0])
    line.search(wanted, limit)
    return np.array(line.steps[:line.size]), np.array(line.values[:line.size]), line.best
