"""The five ways to make an initialization list."""

cimport cython
from libc.math cimport INFINITY, nextafter
from libc.string cimport memset

from pynagdfo._core.random cimport Generator
from pynagdfo._global.evaluations cimport Evaluations
from pynagdfo._global.refine.line_search cimport MAX_SAMPLE, LineSearch
from pynagdfo._global.scalars cimport clip, subint
from pynagdfo._global.scales cimport is_bounded

import numpy as np

from pynagdfo._global.settings import Initialization, Status

cdef enum:
    MIN_ENTRIES = 3  # a parabola needs them
    WANTED_MINIMIZERS = 5
    LINE_SAMPLE = 25

cdef int LINE_SEARCH = Initialization.LINE_SEARCH
cdef int RANDOM = Initialization.RANDOM
cdef int INFINITE_LIST = Status.INFINITE_LIST


cdef (double, double, double) safeguarded(double lower, double upper) noexcept:
    """Three values of moderate size for a variable that lacks a bound."""
    if lower >= 0:
        return lower, 0.5 * (lower + subint(lower, upper)), subint(lower, upper)
    if upper <= 0:
        return subint(upper, lower), 0.5 * (subint(upper, lower) + upper), upper
    return subint(0, lower), 0, subint(0, upper)


cdef tuple simple_row(Evaluations problem, int i, bint off_boundary):
    cdef double lower = problem.given_lower[i], upper = problem.given_upper[i]
    cdef double middle = 0.5 * (lower + upper)
    if not is_bounded(problem, i):
        return safeguarded(lower, upper)
    if off_boundary:
        return (
            clip((5 * lower + upper) / 6, lower, middle),
            middle,
            clip((lower + 5 * upper) / 6, middle, upper),
        )
    return lower, middle, upper


@cython.final
cdef class InitializationList:
    def __init__(self, Evaluations problem, settings, Generator generator, lists, start):
        cdef int i, n = problem.n
        self.problem, self.method = problem, settings.initialization
        self.counts, self.start = np.zeros((2, n), np.intc)
        self.point = np.empty(n)
        if self.method == LINE_SEARCH:
            self.entries = np.zeros((n, MAX_SAMPLE))
            self.line = LineSearch(problem)
            return
        if self.method == RANDOM:
            self.draw(generator, settings.max_list_size)
            return
        given = self.method == Initialization.GIVEN
        off_boundary = self.method == Initialization.OFF_BOUNDARY
        rows = [
            lists[problem.free[i]] if given else simple_row(problem, i, off_boundary)
            for i in range(n)
        ]
        entries = np.zeros((n, max(map(len, rows), default=MIN_ENTRIES)))
        for i, row in enumerate(rows):
            entries[i, :len(row)] = row
            self.counts[i] = len(row)
            self.start[i] = start[problem.free[i]] if given else 1
        self.entries = entries

    cdef int draw(self, Generator generator, int max_size) except -1:
        """Uniform points in the box, or between the safeguarded values where it is infinite."""
        cdef int i, j, n = self.problem.n
        cdef int size = MIN_ENTRIES + <int>(generator.uniform() * (max_size - MIN_ENTRIES + 1))
        cdef double lower, upper
        samples = np.empty((size, n))
        self.samples = samples
        for i in range(n):
            lower, _, upper = simple_row(self.problem, i, False)
            for j in range(size):
                self.samples[j, i] = min(lower + generator.uniform() * (upper - lower), upper)
        self.places = samples.argsort(axis=0).argsort(axis=0).astype(np.intc, order="C")
        self.entries = np.sort(samples, axis=0).T.copy()
        self.counts[:] = size
        return 0

    cdef int complete(self) except -1 nogil:
        cdef int i
        if self.method == LINE_SEARCH:
            self.search_lines()
        for i in range(self.problem.n):
            if self.entries[i, 0] < self.problem.lower[i]:
                self.problem.end(INFINITE_LIST)
            if self.entries[i, self.counts[i] - 1] > self.problem.upper[i]:
                self.problem.end(INFINITE_LIST)
        if self.method == RANDOM:
            self.start_at_best_sample()
        for i in range(self.problem.n):
            self.point[i] = self.entries[i, self.start[i]]
        return self.problem.request(&self.point[0])

    cdef int start_at_best_sample(self) except -1 nogil:
        cdef double value, least = INFINITY
        cdef int i, j, best = 0
        for j in range(self.samples.shape[0]):
            self.problem.request(&self.samples[j, 0])
        self.problem.flush()
        for j in range(self.samples.shape[0]):
            value = self.problem.values[self.problem.request(&self.samples[j, 0])]
            if value < least:
                best, least = j, value
        for i in range(self.problem.n):
            self.start[i] = self.places[best, i]
        return 0

    cdef int search_lines(self) except -1 nogil:
        """Begins at the point nearest the origin, and moves to the best entry of each line."""
        cdef int i, point
        for i in range(self.problem.n):
            self.point[i] = 0
        point = self.problem.evaluate(&self.point[0])
        for i in range(self.problem.n):
            self.line.start_along(point, i)
            self.line.search(WANTED_MINIMIZERS, LINE_SAMPLE)
            point = self.keep_extrema(i)
        return 0

    cdef int keep_extrema(self, int i) noexcept nogil:
        """Makes row i from the line's sample, and returns the best point among its entries."""
        cdef bint[MAX_SAMPLE] kept
        memset(kept, 0, sizeof(kept))
        cdef int k, count = 0, last = self.line.size - 1
        cdef int[3] fillers = [last, 0, last // 2]
        cdef const double* values = &self.line.values[0]
        for k in range(last + 1):
            kept[k] = k == 0 or k == last or not (
                values[k - 1] < values[k] < values[k + 1]
                or values[k - 1] > values[k] > values[k + 1]
            )
        drop_worst_end(values, kept, last + 1)
        drop_worst_end(values, kept, last + 1)
        for k in range(last + 1):
            kept[k] = kept[k] or k == self.line.best or self.line.steps[k] == 0
            count += kept[k]
        for k in range(3):
            if count < MIN_ENTRIES and not kept[fillers[k]]:
                kept[fillers[k]] = True
                count += 1
        count = 0
        for k in range(last + 1):
            if kept[k]:
                self.entries[i, count] = self.problem.points[self.line.points[k], i]
                if self.line.steps[k] == 0:
                    self.start[i] = count
                count += 1
        for k in range(count, MIN_ENTRIES):  # the interval holds hardly any numbers
            self.entries[i, k] = nextafter(self.entries[i, k - 1], self.problem.upper[i])
        self.counts[i] = max(count, <int>MIN_ENTRIES)
        return self.line.points[self.line.best]


cdef void drop_worst_end(const double* values, bint* kept, int size) noexcept nogil:
    """Drops the worst kept entry if it is the first or the last of them."""
    cdef int k, first = -1, last = -1, worst = -1
    for k in range(size):
        if kept[k]:
            last = k
            if first < 0:
                first = worst = k
            elif values[k] > values[worst]:
                worst = k
    if first < last and (worst == first or worst == last):
        kept[worst] = False
