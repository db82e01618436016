"""The state of a search in the user's terms: fixed variables back in place, and the user's sign."""

cimport cython

from pynagdfo._core.problem cimport expand
from pynagdfo._global.mcs.boxes cimport NONE
from pynagdfo._global.mcs.local_phase cimport LocalPhase
from pynagdfo._global.mcs.splitting cimport Splitter

import numpy as np

from pynagdfo._global.storage import enlarged

cdef enum:
    FIXED_ENTRIES = 3  # a fixed variable's list holds its value this often


@cython.final
cdef class Reporter:
    def __init__(self, Splitter splitter, LocalPhase local):
        self.splitter, self.local, self.problem = splitter, local, splitter.problem
        self.lists, self.partition = splitter.lists, splitter.partition
        template = self.problem.best_x
        self.best_point, self.box_lower, self.box_upper = np.array([template] * 3)
        self.list_values = np.zeros((self.lists.entries.shape[1], len(template)))
        self.list_values.base[:FIXED_ENTRIES] = template
        self.list_counts = np.full(len(template), FIXED_ENTRIES, np.intc)
        self.list_start = np.ones(len(template), np.intc)
        self.basket = np.empty((1, len(template)))
        self.corners = np.empty((2, max(self.problem.n, 1)))
        self.progress.best_point, self.progress.basket = &self.best_point[0], &self.basket[0, 0]
        self.progress.box_lower, self.progress.box_upper = &self.box_lower[0], &self.box_upper[0]
        self.progress.list_values = &self.list_values[0, 0]
        self.progress.list_counts = &self.list_counts[0]
        self.progress.list_start = &self.list_start[0]

    cdef void describe_state(self, Py_ssize_t sweeps) noexcept nogil:
        cdef int best = self.problem.best
        self.progress.calls = self.problem.calls
        self.progress.best_value = self.problem.incumbent_value
        if best == NONE and self.problem.calls > 0:
            best = self.problem.actual(0)  # the first point, while no value is finite
        if best != NONE:
            expand(self.problem, &self.problem.points[best, 0], &self.best_point[0])
        self.progress.counters[0] = self.partition.counted
        self.progress.counters[1] = self.problem.search_calls
        self.progress.counters[2] = self.local.basket.starts
        self.progress.counters[3] = sweeps
        self.progress.counters[4] = self.splitter.list_splits
        self.progress.counters[5] = self.partition.lowest_level() if sweeps > 0 else 1

    cdef void describe_list(self) noexcept nogil:
        cdef int i, j, variable
        self.progress.list_size = FIXED_ENTRIES
        for i in range(self.problem.n):
            variable = self.problem.free[i]
            self.list_counts[variable] = self.lists.counts[i]
            self.list_start[variable] = self.lists.start[i]
            self.progress.list_size = max(self.progress.list_size, self.lists.counts[i])
            for j in range(self.lists.counts[i]):
                self.list_values[j, variable] = self.lists.entries[i, j]

    cdef int describe_basket(self) except -1 nogil:
        cdef int entry, point, first = self.progress.basket_size
        if self.local.basket.size > self.basket.shape[0]:
            with gil:
                self.grow_basket()
        if self.local.basket.replacements != self.replacements:
            first, self.replacements = 0, self.local.basket.replacements
        for entry in range(first, self.local.basket.size):
            point = self.local.basket.points[entry]
            expand(self.problem, &self.problem.points[point, 0], &self.basket[entry, 0])
        self.progress.basket_size = self.local.basket.size
        return 0

    cdef int grow_basket(self) except -1:
        self.basket = enlarged(self.basket.base, self.local.basket.size)
        self.progress.basket = &self.basket[0, 0]
        return 0

    cdef void describe_box(self, int box) noexcept nogil:
        cdef int i
        if box == NONE:
            for i in range(self.problem.n):
                self.corners[0, i] = self.problem.given_lower[i]
                self.corners[1, i] = self.problem.given_upper[i]
        else:
            self.splitter.corners(box, &self.corners[0, 0], &self.corners[1, 0])
        expand(self.problem, &self.corners[0, 0], &self.box_lower[0])
        expand(self.problem, &self.corners[1, 0], &self.box_upper[0])
