"""Distant probes, for two kinds of point that are minima nearby only.

A variable may have run off to where it has no effect. A bisection then finds the rim of that
plateau, on the way back to the start. Or it may rest on a bound, behind a low ridge that is narrow
beside its range.
"""

cimport cython
from libc.math cimport fabs, sqrt

from pynagdfo._core.blas cimport copy
from pynagdfo._local.arena cimport Arena

cdef double NARROW = 1.5  # the ratio of two shares between which no dip is looked for
cdef double NEAR_SHARE = 0.01  # of the range: the first probe from a bound,
cdef double FAR_SHARE = 0.1  # and the second


@cython.final
cdef class Lookout:
    def __init__(self, Arena arena, Py_ssize_t n):
        self.n, self.centre, self.point = n, arena.vector(n), arena.vector(n)
        self.storage = arena.vector((sizeof(Lane) // sizeof(double) + 1) * (n + 1))
        self.lanes = <Lane*>&self.storage[0]

    cdef void begin(self, const double* centre, double value, double negligible) noexcept nogil:
        cdef Py_ssize_t i
        copy(self.n, centre, &self.centre[0])
        self.value, self.negligible, self.combined = value, negligible, False
        for i in range(self.n + 1):
            self.lanes[i] = Lane(0, 1, 1, 1, 1, 0, False, False)

    cdef void look_back(self, Py_ssize_t i, double start, double first_step) noexcept nogil:
        cdef Lane* lane = &self.lanes[i]
        cdef Lane* together = &self.lanes[self.n]
        lane.target, lane.high = start, first_step / fabs(self.centre[i] - start)
        lane.open, lane.share = True, sqrt(lane.high)
        together.open = together.high < 1  # from the second idle variable on
        together.high = min(together.high, lane.high)
        together.share = sqrt(together.high)

    cdef void look_inside(self, Py_ssize_t i, double width, bint twice) noexcept nogil:
        cdef Lane* lane = &self.lanes[i]
        if lane.open:  # one closer probe, before the two that are due
            lane.share = 1 - FAR_SHARE * width / (lane.target - self.centre[i])
            return
        lane.target = self.centre[i] + width
        lane.share = 1 - (NEAR_SHARE if twice else FAR_SHARE)
        lane.open = lane.sliver = True

    cdef bint ask(self, Evaluations run) noexcept nogil:
        cdef Py_ssize_t i, j
        run.new_batch()
        for j in range(self.n + 1):
            if not self.lanes[j].open:
                continue
            copy(self.n, &self.centre[0], &self.point[0])
            for i in range(self.n):
                if i == j or j == self.n and self.lanes[i].high < 1:
                    self.move(i, self.lanes[j].share)
            run.ask(&self.point[0])
        if not run.asked and not self.combined:
            self.ask_combination(run)
        self.waiting = run.asked > 0
        return self.waiting

    cdef void hear(self, Evaluations run) noexcept nogil:
        cdef Py_ssize_t j, row = 0
        cdef Lane* lane
        cdef double gain
        for j in range(self.n + 1):
            lane = &self.lanes[j]
            if not lane.open:
                continue
            gain = self.value - run.values[row]
            row += 1
            if gain > lane.gain:
                lane.gain, lane.best_share = gain, lane.share
            if lane.sliver:
                lane.open = lane.share > 1 - FAR_SHARE
                lane.share = 1 - (NEAR_SHARE if lane.share > 1 - NEAR_SHARE else FAR_SHARE)
                continue
            if gain < lane.gain - self.negligible:
                lane.high = lane.share
            else:
                lane.level = lane.share
            lane.open = lane.level > NARROW * lane.high
            lane.share = sqrt(lane.level * lane.high)

    cdef void move(self, Py_ssize_t i, double share) noexcept nogil:
        self.point[i] = self.lanes[i].target + share * (self.centre[i] - self.lanes[i].target)

    cdef void ask_combination(self, Evaluations run) noexcept nogil:
        """All the moves that have gained, since a restart for each would cost far more."""
        cdef Py_ssize_t i, count = 0
        self.combined = True
        copy(self.n, &self.centre[0], &self.point[0])
        for i in range(self.n):
            if self.lanes[i].gain > self.negligible:
                self.move(i, self.lanes[i].best_share)
                count += 1
        if count > 1:
            run.ask(&self.point[0])
