"""Global searches along the coordinates through the best point.

Each line is searched by bisecting the gaps that could most easily hold a better value (the STEP
rule of Swarzberg, Seront and Bersini), with parabolic steps in its dips. While F proves
separable, a line's sample stays valid as the best point moves.
"""

cimport cython
from libc.float cimport DBL_MIN
from libc.math cimport INFINITY, NAN, fabs, fmod, isfinite, isnan, sqrt

from pynagdfo._global.evaluations cimport Evaluations
from pynagdfo._global.scalars cimport Parabola, height, parabola, vertex

import numpy as np

cdef enum:
    CAPACITY = 96  # of a line's sample; a full one is replaced
    GRID = 8  # points that begin a sample
    BATCH = 3
    BATCHES_PER_TURN = 3
    MEMORY = 4  # averages reach back over about this many turns of each coordinate

cdef double GOLDEN_RATIO = 0.6180339887498949  # shifts each grid away from all before it
cdef double SEPARABLE = 1e-2  # the relative error up to which a rise counts as unchanged
cdef double WORTHWHILE = 1e-3  # the least gain sought, as a share of a typical rise
cdef double OPTIMISM = 2  # a dip may be this many times as deep as its parabola


cdef inline void observe(Average* average, double value, int memory) noexcept nogil:
    average.count = min(average.count + 1, memory)
    average.mean += (value - average.mean) / average.count


@cython.final
cdef class Scanner:
    def __init__(self, Evaluations problem, middle, half_width):
        self.problem, self.middle, self.half_width = problem, middle, half_width
        self.busy = np.zeros(problem.n, np.uint8)
        self.roots, self.ease = np.empty((2, CAPACITY))
        self.bases, self.sizes = np.zeros((2, problem.n), np.intc)
        self.abscissae, self.rises = np.empty((2, problem.n, CAPACITY))

    cdef int scan(self) except -1 nogil:
        """Gives the next coordinate its turn. Up to n calls may wait for values at once."""
        while self.busy[self.turns % self.problem.n]:
            self.turns += 1
        cdef int i = self.turns % self.problem.n
        self.turns += 1
        self.busy[i] = True
        self.search_line(i)
        self.busy[i] = False
        return 0

    cdef int search_line(self, int i) except -1 nogil:
        cdef int k, dips = 0
        cdef const double* f = &self.rises[i, 0]
        if not (0 < self.sizes[i] < CAPACITY - BATCH * BATCHES_PER_TURN and self.carry_over(i)):
            self.seed(i)
            self.probe_separability(i)
        for _ in range(BATCHES_PER_TURN):
            if not self.extend(i):
                self.sizes[i] = 0
                return 0
        for k in range(1, self.sizes[i] - 1):
            dips += f[k] <= min(f[k - 1], f[k + 1]) and f[k] < INFINITY
        observe(&self.dips, dips, MEMORY * self.problem.n)
        return 0

    cdef int seed(self, int i) except -1 nogil:
        """An even grid whose outer points lie beyond the region, and so land on the bounds."""
        cdef double spacing = 2 * self.half_width[i] / (GRID - 2)
        cdef double first = self.middle[i] - self.half_width[i]
        cdef int[GRID] batch
        cdef int k
        first -= spacing * fmod(self.turns * GOLDEN_RATIO, 1)
        self.bases[i], self.sizes[i] = self.problem.best, 0
        for k in range(GRID):
            batch[k] = self.problem.request_moved(self.bases[i], i, first + k * spacing)
        self.problem.flush()
        self.insert(i, self.bases[i])
        for k in range(GRID):
            self.insert(i, batch[k])
        return 0

    cdef int probe_separability(self, int i) except -1 nogil:
        """Repeats one step along the line from a base that has moved in another coordinate."""
        cdef int n = self.problem.n, k = self.sizes[i] // 3
        if self.abscissae[i, k] == self.problem.points[self.bases[i], i]:
            k = self.sizes[i] - 1 - k
        if n == 1:
            return self.is_unchanged(0, 0)
        cdef int other = (i + 1 + self.turns // n % (n - 1)) % n
        cdef double x = self.problem.points[self.bases[i], other]
        cdef double step = 0.5 * GOLDEN_RATIO * self.half_width[other]
        cdef int start = self.problem.request_moved(
            self.bases[i], other, x + step if x < self.middle[other] else x - step
        )
        cdef int end = self.problem.request_moved(start, i, self.abscissae[i, k])
        self.problem.flush()
        cdef double rise = self.problem.values[end] - self.problem.values[start]
        return self.is_unchanged(rise, self.rises[i, k])

    cdef bint carry_over(self, int i) except -1 nogil:
        """Moves a sample to the line through the best point, if two of its values agree there."""
        cdef int k, size = self.sizes[i], best = self.problem.best, lowest = 0
        cdef double* f = &self.rises[i, 0]
        if self.bases[i] == best:
            return True
        for k in range(size):
            if f[k] < f[lowest]:
                lowest = k
        cdef int far = size // 4 if lowest > size // 2 else 3 * size // 4
        cdef int start = self.problem.request_moved(best, i, self.abscissae[i, lowest])
        cdef int end = self.problem.request_moved(best, i, self.abscissae[i, far])
        self.problem.flush()
        cdef double value = self.problem.values[start]
        if not self.is_unchanged(self.problem.values[end] - value, f[far] - f[lowest]):
            return False
        cdef double shift = value - self.problem.values[best] - f[lowest]
        for k in range(size):
            f[k] += shift
        self.bases[i] = best
        self.insert(i, best)
        return True

    cdef bint is_unchanged(self, double rise, double expected) noexcept nogil:
        cdef bint same = isfinite(expected) and fabs(rise - expected) <= SEPARABLE * fabs(expected)
        observe(&self.separability, same, MEMORY * self.problem.n)
        return same

    cdef bint extend(self, int i) except -1 nogil:
        """Evaluates one batch on the line. False if it held nothing new."""
        cdef const double* x = &self.abscissae[i, 0]
        cdef const double* f = &self.rises[i, 0]
        cdef double abscissa, least = 0, typical = 0
        cdef int j, k, easiest, size = self.sizes[i]
        cdef int[BATCH] batch
        cdef bint grown = False
        if size < 2:
            return False
        for k in range(size):
            least = min(least, f[k])
        for k in range(size):
            self.roots[k] = sqrt(f[k] - least)
            typical += self.roots[k] / size if f[k] < INFINITY else 0
        # A parabola through a gap's ends reaches the goal if its curvature is 1 / ease^2 (G10).
        cdef double margin = sqrt(WORTHWHILE) * typical + DBL_MIN
        for k in range(size - 1):
            self.ease[k] = (x[k + 1] - x[k]) / (
                max(self.roots[k], margin) + max(self.roots[k + 1], margin)
            )
        abscissa = self.best_vertex(i, least - margin * margin)
        for j in range(BATCH):
            if j > 0 or isnan(abscissa):
                easiest = 0
                for k in range(size - 1):
                    if self.ease[k] > self.ease[easiest]:
                        easiest = k
                abscissa, self.ease[easiest] = 0.5 * (x[easiest] + x[easiest + 1]), -1
            batch[j] = self.problem.request_moved(self.bases[i], i, abscissa)
        self.problem.flush()
        for j in range(BATCH):
            grown |= self.insert(i, batch[j])
        return grown

    cdef double best_vertex(self, int i, double goal) noexcept nogil:
        """The vertex of the dip that promises most, or NaN if none could reach the goal."""
        cdef const double* x = &self.abscissae[i, 0]
        cdef const double* f = &self.rises[i, 0]
        cdef double span, hope, abscissa = NAN
        cdef Parabola curve
        cdef int k
        for k in range(1, self.sizes[i] - 1):
            if f[k] < f[k - 1] and f[k] < f[k + 1]:
                span = x[k + 1] - x[k - 1]
                curve = parabola(
                    (x[k - 1] - x[k]) / span, f[k - 1] - f[k],
                    (x[k + 1] - x[k]) / span, f[k + 1] - f[k],
                )
                hope = f[k] + OPTIMISM * height(curve, vertex(curve))
                if hope < goal:
                    goal, abscissa = hope, x[k] + span * vertex(curve)
        return abscissa

    cdef bint insert(self, int i, int point) noexcept nogil:
        cdef double x = self.problem.points[point, i]
        cdef int k, size = self.sizes[i], place = 0
        while place < size and self.abscissae[i, place] < x:
            place += 1
        if place < size and self.abscissae[i, place] == x:
            return False
        for k in range(size, place, -1):
            self.abscissae[i, k], self.rises[i, k] = self.abscissae[i, k - 1], self.rises[i, k - 1]
        self.abscissae[i, place] = x
        self.rises[i, place] = self.problem.values[point] - self.problem.values[self.bases[i]]
        self.sizes[i] += 1
        return True
