"""Multilevel coordinate search (Huyer and Neumaier, J. Global Optim. 14, 1999)."""

cimport cython

from pynagdfo._core.objective cimport HALT, Objective
from pynagdfo._core.random cimport Generator
from pynagdfo._global.mcs.boxes cimport NONE, SPLIT, Partition
from pynagdfo._global.explore.exploration cimport Explorer
from pynagdfo._global.evaluations cimport Evaluations
from pynagdfo._global.mcs.lists cimport InitializationList
from pynagdfo._global.mcs.local_phase cimport LocalPhase
from pynagdfo._global.monitor cimport Monitor
from pynagdfo._global.report cimport Reporter
from pynagdfo._global.mcs.splitting cimport Splitter

import sys
from contextlib import suppress

import numpy as np

from pynagdfo._global.evaluations import SearchEnded
from pynagdfo._global.settings import Status

cdef enum:
    VISITS_PER_POLL = 256
    # Splits that the cache answers are outside the budget, so the boxes have an allowance.
    FREE_BOXES = 1_000_000
    BOXES_PER_CALL = 1000

cdef int STATIC = Status.STATIC
cdef int EXHAUSTED = Status.EXHAUSTED
cdef int BUDGET = Status.BUDGET
cdef int STOPPED_IN_MONITOR = Status.STOPPED_IN_MONITOR
cdef int CANNOT_SPLIT = Status.CANNOT_SPLIT


@cython.final
cdef class Search:
    """One search. Its results can be read after `run`, however that ended."""

    cdef Evaluations problem
    cdef InitializationList lists
    cdef Partition partition
    cdef Splitter splitter
    cdef LocalPhase local
    cdef Explorer explorer
    cdef Reporter reporter
    cdef Monitor monitor
    cdef bint started, exploring, monitored
    cdef Py_ssize_t static_limit, sweeps, static_sweeps
    cdef unsigned int visits
    cdef int box  # the one last considered

    def __init__(
        self,
        lower,
        upper,
        settings,
        Objective objective not None,
        Monitor monitor,
        Generator generator,
        lists=None,
        start=None,
    ):
        self.problem = Evaluations(lower, upper, settings, objective)
        self.lists = InitializationList(self.problem, settings, generator, lists, start)
        self.partition = Partition(self.problem.n, settings.max_level)
        self.splitter = Splitter(self.problem, self.lists, self.partition)
        self.local = LocalPhase(self.problem, settings)
        self.exploring = settings.local_searches and not settings.classic_local_search
        if self.exploring:
            self.explorer = Explorer(self.problem, self.local, settings)
        self.reporter = Reporter(self.splitter, self.local)
        self.monitor, self.monitored = monitor, monitor is not None
        self.static_limit = sys.maxsize
        if settings.target is None:
            self.static_limit = min(settings.static_limit or 3 * self.problem.n, sys.maxsize)
        self.box = NONE

    def recall(self, points, values):
        """Takes earlier evaluations: full-length rows, and their values in the user's sign.

        They never reach the objective, and count neither in `calls` nor against the budget. If they
        are the beginning of this search's own path, it goes on as if it had not been interrupted.
        """
        if self.started:
            raise RuntimeError("a search recalls points only before it runs")
        self.problem.recall(points, values)

    def run(self):
        """Searches until a stopping rule fires, and returns which."""
        if self.started:
            raise RuntimeError("a search runs only once")
        self.started = True
        try:
            if self.problem.objective.native and (not self.monitored or self.monitor.native):
                with nogil:
                    self.search()
            else:
                self.search()
        except SearchEnded:
            pass
        except MemoryError:
            if self.problem.in_callback:
                raise
            self.problem.status = Status.OUT_OF_MEMORY
        finally:
            with suppress(MemoryError):
                self.problem.adopt_memory()
            self.local.close()
        status = Status(self.problem.status)
        if self.problem.best == NONE and status in (EXHAUSTED, BUDGET, CANNOT_SPLIT):
            status = Status.NO_FINITE_VALUE
        if self.monitored:
            self.report_last()
        return status

    cdef int search(self) except -1 nogil:
        """Ends only by `Evaluations.end`, here or inside an evaluation."""
        if self.problem.n == 0:
            self.problem.evaluate(NULL)
            self.problem.end(EXHAUSTED)
        self.splitter.initialize(self.lists.complete())
        self.local.initial_value = self.problem.least
        self.reporter.describe_list()
        cdef int best
        while True:
            best = self.problem.best
            self.sweep()
            self.local.treat(&self.partition.candidates[0], self.partition.candidate_count)
            self.partition.candidate_count = 0
            self.static_sweeps = self.static_sweeps + 1 if self.problem.best == best else 0
            if self.exploring:
                self.explorer.explore(self.static_sweeps)
                if self.problem.best != best:
                    self.static_sweeps = 0
            self.test_stops()
            self.report()

    cdef int sweep(self) except -1 nogil:
        """Considers the best box of each level for splitting, from the lowest level up."""
        cdef int level = self.partition.lowest_level()
        self.sweeps += 1
        while level < self.partition.max_level:
            if self.problem.is_spent():
                self.problem.end(BUDGET)
            self.visits += 1
            if self.visits % VISITS_PER_POLL == 0:
                self.problem.poll()
            self.box = self.partition.take(level)
            self.splitter.consider(self.box)
            level = self.partition.next_level(level)
            if level < self.partition.max_level:
                self.report()
        return 0

    cdef int test_stops(self) except -1 nogil:
        if self.static_sweeps >= self.static_limit and self.problem.best != NONE:
            self.problem.end(STATIC)
        if self.partition.lowest_level() == self.partition.max_level:
            self.problem.end(EXHAUSTED if self.splitter.reached_max_level else CANNOT_SPLIT)
        if self.problem.is_spent():
            self.problem.end(BUDGET)
        if (self.partition.size - FREE_BOXES) // BOXES_PER_CALL > self.problem.known:
            self.problem.end(EXHAUSTED)
        return 0

    cdef inline int report(self) except -1 nogil:
        if self.monitored:
            self.reporter.describe_basket()
            if self.call_monitor() == HALT:
                self.problem.end(STOPPED_IN_MONITOR)
            self.problem.poll()
        return 0

    cdef int report_last(self) except -1:
        self.reporter.progress.last = True
        self.reporter.describe_list()
        with suppress(MemoryError):  # the monitor then sees the basket as it was last time
            self.reporter.describe_basket()
        return self.call_monitor()

    cdef int call_monitor(self) except -1 nogil:
        self.reporter.describe_state(self.sweeps)
        self.reporter.describe_box(self.box)
        self.problem.in_callback = True
        cdef int reply = self.monitor.report(&self.reporter.progress)
        self.problem.in_callback = False
        return reply

    @property
    def calls(self):
        return self.problem.calls

    @property
    def best_value(self):
        """In the user's sign; NaN if no value was finite."""
        return self.problem.incumbent_value

    @property
    def best_point(self):
        self.reporter.describe_state(self.sweeps)
        return self.reporter.best_point.base.copy()

    @property
    def counters(self):
        """Boxes, local calls, local starts, sweeps, list splits, and the lowest level."""
        self.reporter.describe_state(self.sweeps)
        return tuple(self.reporter.progress.counters)

    def initialization_list(self):
        """A row of values for each variable, their counts, and the initial point's entries."""
        self.reporter.describe_list()
        return (
            self.reporter.list_values.base[:self.reporter.progress.list_size].T.copy(),
            self.reporter.list_counts.base.copy(),
            self.reporter.list_start.base.copy(),
        )

    def minima(self):
        """The basket's points, as rows, and their values in the user's sign."""
        self.reporter.describe_basket()
        numbers = self.local.basket.points.base[:self.local.basket.size]
        points = self.reporter.basket.base[:len(numbers)].copy()
        return points, self.problem.sign * self.problem.values.base[numbers]

    def boxes(self):
        """The lower and the upper corners, as rows, of the boxes that are not split."""
        cdef int k, box
        unsplit = [k for k in range(self.partition.size) if self.partition.boxes[k].level != SPLIT]
        lower, upper = np.empty((2, max(len(unsplit), 1), self.problem.length))
        for row, box in enumerate(unsplit or [NONE]):
            self.reporter.describe_box(box)
            lower[row], upper[row] = self.reporter.box_lower.base, self.reporter.box_upper.base
        return lower, upper
