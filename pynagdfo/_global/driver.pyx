"""Multilevel coordinate search (Huyer and Neumaier, J. Global Optim. 14, 1999)."""

cimport cython

from pynagdfo._core.merit cimport Merit
from pynagdfo._core.objective cimport HALT, Objective
from pynagdfo._core.random cimport Generator
from pynagdfo._global.batches.schedule cimport Schedule
from pynagdfo._global.evaluations cimport Evaluations
from pynagdfo._global.explore.exploration cimport Explorer
from pynagdfo._global.feasibility cimport Feasibility
from pynagdfo._global.mcs.basket cimport Basket
from pynagdfo._global.mcs.boxes cimport NONE, SPLIT, Partition
from pynagdfo._global.mcs.lists cimport InitializationList
from pynagdfo._global.mcs.local_phase cimport LocalPhase
from pynagdfo._global.mcs.splitting cimport Splitter
from pynagdfo._global.monitor cimport Monitor
from pynagdfo._global.refine.convergence cimport ConvergenceCheck
from pynagdfo._global.report cimport Reporter
from pynagdfo._global.stopping cimport StoppingRule

from contextlib import suppress

import numpy as np

from pynagdfo._global.evaluations import SearchEnded
from pynagdfo._global.settings import Status
from pynagdfo._local.settings import Status as LocalStatus

cdef enum:
    VISITS_PER_POLL = 256
    # Splits that the cache answers are outside the budget, so the boxes have an allowance.
    FREE_BOXES = 1_000_000
    BOXES_PER_CALL = 1000

cdef int RUNNING = Status.RUNNING
cdef int EXHAUSTED = Status.EXHAUSTED
cdef int BUDGET = Status.BUDGET
cdef int STOPPED_IN_MONITOR = Status.STOPPED_IN_MONITOR
cdef int CANNOT_SPLIT = Status.CANNOT_SPLIT
cdef int LINEAR_INFEASIBLE = Status.LINEAR_INFEASIBLE
cdef tuple CONVERGED = (LocalStatus.SMALL_RADIUS, LocalStatus.ROUGH_MINIMUM)
cdef tuple SUCCESSES = (Status.STATIC, Status.EXHAUSTED, Status.SETTLED, Status.SETTLED_AT_BUDGET)


@cython.final
cdef class Search:
    """One search. Its results can be read after `run`, however that ended."""

    cdef Evaluations problem
    cdef InitializationList lists
    cdef Partition partition
    cdef Splitter splitter
    cdef LocalPhase local
    cdef StoppingRule rule
    cdef Explorer explorer  # None unless the method is the default one
    cdef Schedule schedule  # None unless it also works in rounds
    cdef Reporter reporter
    cdef Monitor monitor
    cdef bint started, monitored, is_hopeless
    cdef Py_ssize_t sweeps
    cdef Py_ssize_t ratings  # the problem's, when the boxes were begun
    cdef int initial_point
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
        Merit merit=None,
    ):
        self.problem = Evaluations(lower, upper, settings, objective, merit)
        self.lists = InitializationList(self.problem, settings, generator, lists, start)
        self.partition = Partition(self.problem.n, settings.max_level)
        self.splitter = Splitter(self.problem, self.lists, self.partition)
        basket, check = Basket(self.problem, settings.classic_local_search), None
        if settings.local_searches:
            check = ConvergenceCheck(self.problem, basket, settings)
        self.local = LocalPhase(self.problem, basket, check, settings)
        self.rule = StoppingRule(self.problem, basket, check, settings)
        if settings.explores:
            self.explorer = Explorer(self.problem, self.rule, settings)
        if settings.explores and settings.batch > 1 and self.problem.n > 0:
            self.schedule = Schedule(self.local, self.explorer, settings)
        self.reporter = Reporter(self.splitter, self.local)
        self.monitor, self.monitored = monitor, monitor is not None
        self.box = NONE
        self.is_hopeless = settings.polytope is not None and settings.polytope.conflict is not None

    def recall(self, points, outputs):
        """Takes earlier evaluations: full-length rows, and their outputs in the user's sign.

        They never reach the objective, and count neither in `calls` nor against the budget. If they
        are the beginning of this search's own path, it goes on as if it had not been interrupted.
        """
        if self.started:
            raise RuntimeError("a search recalls points only before it runs")
        self.problem.recall(points, outputs)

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
            self.close()
        status = self.conclude(Status(self.problem.status))
        if self.monitored:
            self.report_last()
        return status

    cdef object conclude(self, status):
        """What the rule that fired means, in view of what was found."""
        if self.problem.best == NONE and status in (EXHAUSTED, BUDGET, CANNOT_SPLIT):
            return Status.NO_FINITE_VALUE
        if status == BUDGET and self.rule.excuses_budget():
            status = Status.PLATEAU if self.rule.is_on_plateau() else Status.SETTLED_AT_BUDGET
        if status in SUCCESSES and not self.problem.has_feasible_point():
            return Status.INFEASIBLE
        return status

    cdef int close(self) except -1:
        if self.schedule is not None:
            self.schedule.close()
        with suppress(MemoryError):
            self.problem.adopt_memory()
        return self.local.close()

    cdef int search(self) except -1 nogil:
        """Ends only by `Evaluations.end`, here or inside an evaluation."""
        if self.is_hopeless:
            self.problem.end(LINEAR_INFEASIBLE)
        if self.problem.n == 0:
            self.problem.evaluate(NULL)
            self.problem.end(EXHAUSTED)
        self.initialize()
        self.local.basket.initial_value = self.problem.least
        self.reporter.describe_list()
        if self.problem.adopted > 0 and self.explorer is not None and self.schedule is None:
            self.local.polish_best()
        self.rule.note_gain()
        while True:
            if self.ratings != self.problem.ratings:
                self.begin_boxes_anew()
            self.sweep()
            self.search_locally()
            self.rule.count_sweep()
            self.explore()
            if self.rule.is_check_due():
                self.check_best()
            self.test_stops()
            self.report()

    cdef int initialize(self) except -1 nogil:
        self.initial_point = self.lists.complete()
        if self.problem.feasibility is not None:
            with gil:
                self.calibrate()
        elif self.schedule is not None:
            self.schedule.initial_point = self.initial_point
        self.problem.flush()
        self.ratings = self.problem.ratings
        return self.splitter.initialize(self.initial_point)

    cdef int calibrate(self) except -1:
        """The ends of each variable's list give the objective and the constraints their units."""
        cdef int i, j, point = self.initial_point
        points = [point] + [
            self.problem.request_moved(point, i, self.lists.entries[i, j])
            for i in range(self.problem.n) for j in (0, self.lists.counts[i] - 1)
        ]
        self.problem.flush()
        self.problem.feasibility.calibrate({self.problem.actual(point) for point in points})
        return self.problem.rate_anew()

    cdef int begin_boxes_anew(self) except -1 nogil:
        """The boxes hold values that no longer count. The cache answers the splits that recur."""
        self.ratings, self.box = self.problem.ratings, NONE
        with gil:
            self.partition = Partition(self.problem.n, self.partition.max_level)
            self.splitter = Splitter(self.problem, self.lists, self.partition)
            self.reporter.partition, self.reporter.splitter = self.partition, self.splitter
        return self.splitter.initialize(self.initial_point)

    cdef int sweep(self) except -1 nogil:
        """Considers the best box of each level for splitting, from the lowest level up."""
        cdef int level = self.partition.lowest_level()
        self.sweeps += 1
        if self.problem.batch > 1:
            self.request_splits_together()
        while level < self.partition.max_level:
            if self.problem.is_spent():
                self.problem.end(BUDGET)
            self.visits += 1
            if self.visits % VISITS_PER_POLL == 0:
                self.problem.poll()
            self.box = self.partition.take(level)
            self.splitter.consider(self.box)
            level = self.partition.next_level(level)
            if self.schedule is not None and self.rule.is_overdue():
                break  # each further level would cost a whole round
            if level < self.partition.max_level:
                self.report()
        return 0

    cdef int request_splits_together(self) except -1 nogil:
        """The points for the best box of every level. A box that loses its turn keeps them."""
        cdef int level = self.partition.lowest_level()
        while level < self.partition.max_level:
            self.splitter.foresee(self.partition.peek(level))
            level = self.partition.next_level(level)
        return self.problem.flush()

    cdef int search_locally(self) except -1 nogil:
        """From the basepoints of the boxes that have reached the highest level."""
        cdef int k, count = self.partition.candidate_count
        self.partition.candidate_count = 0
        if self.schedule is not None:
            with gil:
                return self.schedule.follow_sweep(&self.partition.candidates[0], count)
        for k in range(count):
            self.local.treat(self.partition.candidates[k])
        return 0

    cdef int explore(self) except -1 nogil:
        cdef int best = self.problem.best
        if self.explorer is not None and self.schedule is None:
            self.explorer.explore(self.local)
        if self.problem.best != best:
            self.rule.note_gain()
        return 0

    cdef int check_best(self) except -1 nogil:
        """A trifling gain by the check does not count as a gain of the sweep."""
        if self.schedule is not None:
            with gil:
                while self.schedule.is_descending():
                    self.schedule.play()
        cdef bint gained = self.problem.best != self.rule.best
        if self.local.check.run() or gained:
            self.rule.note_gain()
        self.rule.best = self.problem.best
        return 0

    cdef int test_stops(self) except -1 nogil:
        cdef int status = self.rule.verdict()
        if status != RUNNING:
            assert not self.local.searching or self.problem.best == self.local.check.confirmed
            if self.local.searching and self.problem.feasibility is not None:
                with gil:
                    self.local.check.end_at_best()
            self.problem.end(status)
        if self.partition.lowest_level() == self.partition.max_level:
            self.end_exhausted(EXHAUSTED if self.splitter.reached_max_level else CANNOT_SPLIT)
        if self.problem.is_spent():
            self.problem.end(BUDGET)
        if (self.partition.size - FREE_BOXES) // BOXES_PER_CALL > self.problem.known:
            self.end_exhausted(EXHAUSTED)
        return 0

    cdef int end_exhausted(self, int status) except -1 nogil:
        while self.local.searching and self.problem.best != self.local.check.confirmed:
            self.check_best()
        return self.problem.end(status)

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
    def best_outputs(self):
        """At the best point; NaN if there is none, and empty if their number is not known."""
        cdef Feasibility feasibility = self.problem.feasibility
        if feasibility is None:
            return np.array([self.best_value])
        if self.problem.best == NONE:
            return np.full(feasibility.width, np.nan)
        return feasibility.outputs.base[self.problem.best].copy()

    @property
    def multipliers(self):
        """As the local solver gives them; None unless it has converged at the best point."""
        if self.local.check is None or not self.local.check.has_ended_at_best():
            return None
        solver = self.local.check.leader.solver
        return solver.multipliers if solver.status in CONVERGED else None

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
        """The basket's feasible minima, as rows, and their values in the user's sign."""
        self.reporter.describe_basket()
        cdef Feasibility feasibility = self.problem.feasibility
        numbers = self.local.basket.points.base[:self.local.basket.size]
        kept = [
            k for k, point in enumerate(numbers.tolist())
            if (point == self.problem.best or point not in self.local.basket.vague)
            and (feasibility is None or feasibility.is_feasible(point))
        ]
        values = self.problem.sign * self.problem.values.base[numbers[kept]]
        return self.reporter.basket.base[kept], values

    def boxes(self):
        """The lower and the upper corners, as rows, of the boxes that are not split."""
        cdef int k, box
        unsplit = [k for k in range(self.partition.size) if self.partition.boxes[k].level != SPLIT]
        lower, upper = np.empty((2, max(len(unsplit), 1), self.problem.length))
        for row, box in enumerate(unsplit or [NONE]):
            self.reporter.describe_box(box)
            lower[row], upper[row] = self.reporter.box_lower.base, self.reporter.box_upper.base
        return lower, upper
