"""Splitting: by the initialization list, by rank, and by expected gain."""

cimport cython
from libc.float cimport DBL_EPSILON, DBL_MIN
from libc.math cimport INFINITY, fabs, isfinite
from libc.string cimport memcpy

from pynagdfo._global.mcs.boxes cimport NONE, SPLIT, Box, Partition, Side
from pynagdfo._global.evaluations cimport Evaluations
from pynagdfo._global.mcs.lists cimport InitializationList
from pynagdfo._global.scalars cimport (
    Parabola,
    clip,
    golden_part,
    height,
    is_sound,
    minimizer,
    parabola,
    subint,
)

import numpy as np

from pynagdfo._global.mcs.boxes import SIDE

cdef enum:
    INDIVISIBLE = 1 << 30  # the split count of a side that floating point cannot divide


@cython.final
cdef class Splitter:
    def __init__(self, Evaluations problem, InitializationList lists, Partition partition):
        self.problem, self.lists, self.partition = problem, lists, partition
        self.whole = np.zeros(problem.n, SIDE)
        self.ranking = np.empty(problem.n, np.intc)
        self.variability = np.empty(problem.n)
        self.list_points = np.empty(lists.entries.shape[1], np.intc)

    cdef int initialize(self, int point) except -1 nogil:
        """Splits along each coordinate in turn, going on in a child based at the best point."""
        cdef int i, child, first_child, box = 0
        self.add_child(point, NONE, NONE, 0, 1)
        for i in range(self.problem.n):
            first_child = self.partition.size
            self.look_at(box)
            self.split_by_list(i)
            assert self.children_tile(i, first_child)
            box = self.continuation(i, self.rate_coordinate(i), first_child)
            for child in range(first_child, self.partition.size):
                if child != box or i == self.problem.n - 1:
                    self.partition.enlist(child)
        return 0

    cdef int rate_coordinate(self, int i) noexcept nogil:
        """Notes the gain and variability along a list just evaluated. Returns its best entry."""
        cdef int j, best = self.lists.start[i], place = i
        cdef double value, lower, upper, least = INFINITY, most = -INFINITY
        cdef double initial = self.list_value(best)
        cdef Parabola curve, negative
        for j in range(self.lists.counts[i]):
            if self.list_value(j) < self.list_value(best):
                best = j
        if isfinite(initial):
            self.whole[i].gain = self.list_value(best) - initial
        for j in range(1, self.lists.counts[i] - 1):
            curve = self.parabola_at(i, j, &lower, &upper)
            if not is_sound(curve):
                least, most = 0, INFINITY
                break
            negative = Parabola(-curve.slope, -curve.curvature)
            value = self.list_value(j)
            least = min(least, value + height(curve, minimizer(curve, lower, upper)))
            most = max(most, value + height(curve, minimizer(negative, lower, upper)))
        self.variability[i] = most - least
        while place > 0 and self.variability[self.ranking[place - 1]] < self.variability[i]:
            self.ranking[place] = self.ranking[place - 1]
            place -= 1
        self.ranking[place] = i
        return best

    cdef inline double list_value(self, int entry) noexcept nogil:
        return self.problem.values[self.list_points[entry]]

    cdef Parabola parabola_at(self, int i, int middle, double* lower, double* upper) noexcept nogil:
        """Through three entries, from the middle one in units of their span; and its range."""
        cdef const double* x = &self.lists.entries[i, middle - 1]
        cdef double span = x[2] - x[0], value = self.problem.values[self.list_points[middle]]
        cdef double left = (x[0] - x[1]) / span, right = (x[2] - x[1]) / span
        lower[0], upper[0] = left, right
        if middle == 1 and isfinite(self.problem.given_lower[i]):
            lower[0] = (self.problem.lower[i] - x[1]) / span
        if middle == self.lists.counts[i] - 2 and isfinite(self.problem.given_upper[i]):
            upper[0] = (self.problem.upper[i] - x[1]) / span
        return parabola(
            left, self.problem.values[self.list_points[middle - 1]] - value,
            right, self.problem.values[self.list_points[middle + 1]] - value,
        )

    cdef int continuation(self, int i, int entry, int first_child) noexcept nogil:
        """Of the two children based at an entry, the one that holds the parabola's minimizer."""
        cdef int middle = max(1, min(entry, self.lists.counts[i] - 2))
        cdef const double* x = &self.lists.entries[i, 0]
        cdef double lower, upper, base = (x[entry] - x[middle]) / (x[middle + 1] - x[middle - 1])
        cdef Parabola curve = self.parabola_at(i, middle, &lower, &upper)
        cdef double least = minimizer(curve, lower, upper)
        cdef bint to_left = least < base or (least == base and entry > 0)
        cdef int right = first_child + 2 * entry + (x[0] > self.problem.lower[i])
        return max(first_child, min(right - to_left, self.partition.size - 1))

    cdef int consider(self, int box) except -1 nogil:
        cdef Box* target = &self.partition.boxes[box]
        cdef Choice choice = self.choose(box)
        if choice.coordinate != NONE:
            return self.split(choice.coordinate, choice.cut)
        if choice.patience == INDIVISIBLE:
            target.level = self.partition.max_level
            return self.partition.enlist(box)
        target.patience = choice.patience  # the best value can only fall
        return self.promote(box, target.level + 1)

    cdef int foresee(self, int box) except -1 nogil:
        cdef Choice choice = self.choose(box)
        cdef int j, i = choice.coordinate, point = self.partition.boxes[box].point
        if i == NONE:
            return 0
        if self.side(i).splits > 0:
            self.problem.request_moved(point, i, choice.cut)
            return 0
        for j in range(self.lists.counts[i]):
            self.problem.request_moved(point, i, self.lists.entries[i, j])
        return 0

    cdef inline Choice choose(self, int box) noexcept nogil:
        cdef const Box* target = &self.partition.boxes[box]
        if target.level <= target.patience:
            return Choice(NONE, 0, target.patience)
        self.look_at(box)
        cdef int i, k, by_rank = 0, by_gain = 0, fewest = INDIVISIBLE
        cdef double base, far, gain = INFINITY
        cdef const Side* side
        for k in range(self.problem.n):
            i = self.ranking[k]
            side = self.side(i)
            if side.splits < fewest:
                by_rank, fewest = i, side.splits
            if side.gain < gain or (side.gain == gain and i < by_gain):
                by_gain, gain = i, side.gain
        if fewest == INDIVISIBLE:
            return Choice(NONE, 0, INDIVISIBLE)
        cdef int patience = 2 * self.problem.n * (fewest + 1)
        if target.level > patience:  # (G2)
            base = self.problem.points[target.point, by_rank]
            far = reach(self.problem, by_rank, base, self.side(by_rank))
            return Choice(by_rank, base + 2 * (far - base) / 3, patience)
        if target.value + gain < self.problem.least:  # (G4)
            return Choice(by_gain, self.side(by_gain).cut, patience)
        return Choice(NONE, 0, patience)

    cdef inline int promote(self, int box, int level) except -1 nogil:
        self.partition.boxes[box].level = level
        self.reached_max_level |= level == self.partition.max_level
        return self.partition.enlist(box)

    cdef void look_at(self, int box) noexcept nogil:
        """Works out the one side that a box does not share with its parent.

        Values are kept as rises above the basepoint's. Treating F as separable, they then hold
        for every descendant until this coordinate is split again.
        """
        cdef const Box* child = &self.partition.boxes[box]
        self.box, self.own_coordinate = box, NONE
        if child.parent == NONE:
            return
        cdef int k, i = self.partition.coordinates[child.parent]
        cdef double base = self.problem.points[child.point, i]
        cdef Side* side = &self.own_side
        self.inherited = &self.partition.latest[child.parent, 0]
        cdef const Side* before = self.side(i)
        self.own_coordinate = i
        side.opposite, side.splits = child.opposite, before.splits + 1
        for k in range(2):
            if child.neighbours[k] != NONE:
                side.abscissae[k] = self.problem.points[child.neighbours[k], i]
                side.rises[k] = self.problem.values[child.neighbours[k]] - child.value
        if child.neighbours[1] == NONE:
            k = before.abscissae[0] == base or before.abscissae[0] == side.abscissae[0]
            side.abscissae[1], side.rises[1] = before.abscissae[k], before.rises[k]
            if self.partition.boxes[box - 1].parent == child.parent:  # not at the old basepoint
                side.rises[1] += side.rises[0]
        expect_gain(side, base, reach(self.problem, i, base, side))

    cdef inline const Side* side(self, int i) noexcept nogil:
        if i == self.own_coordinate:
            return &self.own_side
        if self.inherited[i] == NONE:
            return &self.whole[i]
        return &self.partition.sides[self.inherited[i]]

    cdef int split(self, int i, double cut) except -1 nogil:
        cdef int child, first_child = self.partition.size
        if self.side(i).splits == 0:
            self.split_by_list(i)
        else:
            self.split_at(i, cut)
        assert self.children_tile(i, first_child)
        for child in range(first_child, self.partition.size):
            self.partition.enlist(child)
        return 0

    cdef bint children_tile(self, int i, int first_child) noexcept nogil:
        """For assertions: the children's sides follow each other from one end of the box's."""
        cdef double start = self.problem.given_lower[i], end = self.problem.given_upper[i]
        cdef double base, opposite
        cdef int child
        self.look_at(self.box)  # the nodes may have moved
        if self.partition.boxes[self.box].parent != NONE and self.side(i).splits > 0:
            start = self.problem.points[self.partition.boxes[self.box].point, i]
            end = self.side(i).opposite
        for child in range(first_child, self.partition.size):
            base = self.problem.points[self.partition.boxes[child].point, i]
            opposite = self.partition.boxes[child].opposite
            if start != base and start != opposite:
                return False
            start = opposite if start == base else base
        return start == end

    cdef int split_by_list(self, int i) except -1 nogil:
        """Splits at every entry and at a golden section (G1) between each two."""
        cdef int j, count = self.lists.counts[i], point = self.partition.boxes[self.box].point
        cdef const double* x = &self.lists.entries[i, 0]
        cdef double golden
        cdef bint left_wins
        for j in range(count):
            self.list_points[j] = self.problem.request_moved(point, i, x[j])
        self.problem.flush()
        cdef int level = self.open_node(i, 2 * count)
        self.list_splits += 1
        if x[0] > self.problem.lower[i]:
            self.add_list_child(i, 0, 1, self.problem.given_lower[i], level + 1)
        for j in range(count - 1):
            left_wins = self.list_value(j) <= self.list_value(j + 1)
            golden = x[j] + golden_part(left_wins) * (x[j + 1] - x[j])
            self.add_list_child(i, j, j + 1, golden, level + 2 - left_wins)
            self.add_list_child(i, j + 1, j, golden, level + 1 + left_wins)
        if x[count - 1] < self.problem.upper[i]:
            self.add_list_child(i, count - 1, count - 2, self.problem.given_upper[i], level + 1)
        return 0

    cdef int split_at(self, int i, double cut) except -1 nogil:
        """Splits at `cut` and at a golden section between it and the basepoint."""
        cdef int old = self.partition.boxes[self.box].point
        cdef double base = self.problem.points[old, i], opposite = self.side(i).opposite
        cdef int new = self.problem.request_moved(old, i, cut)
        self.problem.flush()
        cdef int level = self.open_node(i, 3)
        cdef bint old_wins = self.problem.values[old] <= self.problem.values[new]
        cdef double golden = base + golden_part(old_wins) * (cut - base)
        cdef bint rest_is_large = fabs(opposite - cut) > golden_part(False) * fabs(cut - base)
        self.add_child(old, new, NONE, golden, level + 2 - old_wins)
        self.add_child(new, old, NONE, golden, level + 1 + old_wins)
        if cut != opposite:
            self.add_child(new, old, NONE, opposite, level + 2 - rest_is_large)
        return 0

    cdef int open_node(self, int i, int children) except -1 nogil:
        """Marks the box as split along i, and returns the level that it had."""
        self.partition.reserve(children)
        cdef Box* box = &self.partition.boxes[self.box]
        cdef int k, level = box.level, node = self.partition.node_count
        cdef int* latest = &self.partition.latest[node, 0]
        if box.parent == NONE:
            for k in range(self.problem.n):
                latest[k] = NONE
        else:
            memcpy(latest, &self.partition.latest[box.parent, 0], self.problem.n * sizeof(int))
            latest[self.own_coordinate] = node
            self.partition.sides[node] = self.own_side
        self.partition.coordinates[node] = i
        self.partition.node_count += 1
        box.level = SPLIT
        return level

    cdef inline void add_list_child(
        self, int i, int entry, int towards, double opposite, int level
    ) noexcept nogil:
        cdef int far = 2 * entry - towards
        if not 0 <= far < self.lists.counts[i]:
            far = 2 * towards - entry
        cdef const int* points = &self.list_points[0]
        self.add_child(points[entry], points[towards], points[far], opposite, level)

    cdef inline void add_child(
        self, int point, int near, int far, double opposite, int level
    ) noexcept nogil:
        cdef Box* child = &self.partition.boxes[self.partition.size]
        child.value, child.opposite, child.point = self.problem.values[point], opposite, point
        child.parent = self.partition.node_count - 1
        child.neighbours[0], child.neighbours[1] = near, far
        child.level, child.patience = min(level, self.partition.max_level), 0
        self.partition.size += 1
        self.partition.counted += level < self.partition.max_level
        self.reached_max_level |= level >= self.partition.max_level

    cdef void corners(self, int box, double* lower, double* upper) noexcept nogil:
        cdef double base
        cdef int i
        self.look_at(box)
        for i in range(self.problem.n):
            lower[i], upper[i] = self.problem.given_lower[i], self.problem.given_upper[i]
            if self.own_coordinate != NONE and self.side(i).splits > 0:
                base = self.problem.points[self.partition.boxes[box].point, i]
                lower[i] = min(base, self.side(i).opposite)
                upper[i] = max(base, self.side(i).opposite)


cdef inline double reach(Evaluations problem, int i, double base, const Side* side) noexcept nogil:
    """The farthest value at which a side may be split."""
    return clip(subint(base, side.opposite), problem.lower[i], problem.upper[i])


cdef inline void expect_gain(Side* side, double base, double far) noexcept nogil:
    """Minimizes the side's parabola over the far nine tenths of its reach (G3)."""
    cdef double length = far - base, unit = fabs(length), near = base + length / 10
    side.gain, side.cut = INFINITY, far
    if unit <= 2 * DBL_EPSILON * fabs(base) + DBL_MIN:
        side.splits = INDIVISIBLE
        return
    cdef Parabola curve = parabola(
        (side.abscissae[0] - base) / unit, side.rises[0],
        (side.abscissae[1] - base) / unit, side.rises[1],
    )
    if near == base or not is_sound(curve):
        return
    cdef double step = minimizer(curve, 0.1, 1) if length > 0 else minimizer(curve, -1, -0.1)
    side.gain = height(curve, step)
    if fabs(step) < 1:
        side.cut = clip(base + step * unit, min(near, far), max(near, far))
