"""The boxes, and for each level a heap of those that are not split."""

cimport cython
from libc.math cimport INFINITY

import numpy as np

from pynagdfo._global.storage import enlarged

cdef enum:
    FIRST_CAPACITY = 1024

BOX = np.dtype("f8, f8, i4, i4, (2,)i4, i4, i4, i4, i4", align=True)
SIDE = np.dtype("f8, (2,)f8, (2,)f8, f8, f8, i4", align=True)


@cython.final
cdef class Partition:
    def __init__(self, int n, int max_level):
        self.max_level = self.lowest = max_level
        self.boxes = np.empty(3 * FIRST_CAPACITY, BOX)
        self.coordinates = np.empty(FIRST_CAPACITY, np.intc)
        self.sides = np.empty(FIRST_CAPACITY, SIDE)
        self.latest = np.empty((FIRST_CAPACITY, n), np.intc)
        self.candidates = np.empty(FIRST_CAPACITY, np.intc)
        self.candidate_values = np.empty(FIRST_CAPACITY)
        self.offered = np.zeros(FIRST_CAPACITY, np.uint8)
        self.heaps, self.records = np.full((2, max_level), NONE, np.intc)

    cdef int reserve(self, int children) except -1 nogil:
        if self.boxes.shape[0] - self.size < children or self.node_count == self.sides.shape[0]:
            with gil:
                self.grow(children)
        return 0

    cdef int grow(self, int children) except -1:
        if self.boxes.shape[0] - self.size < children:
            self.boxes = enlarged(self.boxes.base, <long long>self.size + children)
        if self.node_count == self.sides.shape[0]:
            self.latest = enlarged(self.latest.base, self.node_count + 1)
            self.coordinates = enlarged(self.coordinates.base, self.node_count + 1)
            self.sides = enlarged(self.sides.base, self.node_count + 1)
        return 0

    cdef int grow_candidates(self, int point) except -1:
        if point >= self.offered.shape[0]:
            self.offered = np.pad(self.offered.base, (0, point + 1))
        if self.candidate_count == self.candidates.shape[0]:
            self.candidate_values = enlarged(self.candidate_values.base, self.candidate_count + 1)
            self.candidates = enlarged(self.candidates.base, self.candidate_count + 1)
        return 0

    cdef int offer(self, int point, double value) except -1 nogil:
        cdef int place = self.candidate_count
        if point >= self.offered.shape[0] or place == self.candidates.shape[0]:
            with gil:
                self.grow_candidates(point)
        if self.offered[point] or value == INFINITY:
            return 0
        while place > 0 and self.candidate_values[place - 1] > value:
            self.candidates[place] = self.candidates[place - 1]
            self.candidate_values[place] = self.candidate_values[place - 1]
            place -= 1
        self.candidates[place], self.candidate_values[place] = point, value
        self.offered[point] = True
        self.candidate_count += 1
        return 0

    cdef int enlist(self, int box) except -1 nogil:
        cdef int level = self.boxes[box].level
        if level == self.max_level:
            return self.offer(self.boxes[box].point, self.boxes[box].value)
        self.lowest, self.highest = min(self.lowest, level), max(self.highest, level)
        # Only a better box takes the turn from a level's record, however old it is.
        cdef double value = self.boxes[box].value
        cdef int record = self.records[level], top = self.heaps[level]
        if record != NONE:
            if value < self.boxes[record].value:
                self.records[level], box = box, record
        elif top == NONE or value < self.boxes[top].value:
            self.records[level] = box
            return 0
        elif value == self.boxes[top].value and box < top:
            self.records[level] = self.pop(level)
        self.push(level, box)
        return 0

    cdef int next_level(self, int level) noexcept nogil:
        for level in range(level + 1, self.highest + 1):
            if self.records[level] != NONE or self.heaps[level] != NONE:
                return level
        return self.max_level

    cdef int lowest_level(self) noexcept nogil:
        self.lowest = self.next_level(self.lowest - 1)
        return self.lowest

    cdef int peek(self, int level) noexcept nogil:
        return self.records[level] if self.records[level] != NONE else self.heaps[level]

    cdef int take(self, int level) noexcept nogil:
        assert self.is_ordered(level)
        cdef int box = self.records[level]
        self.records[level] = NONE
        return box if box != NONE else self.pop(level)

    cdef bint is_ordered(self, int level) noexcept nogil:
        """For assertions: the level's record, its heap's root and that root's children ascend."""
        cdef int first = self.peek(level), top = self.heaps[level]
        if self.boxes[first].level != level:
            return False
        if top == NONE:
            return True
        cdef int box = self.boxes[top].below
        while box != NONE and self.boxes[box].value >= self.boxes[top].value:
            box = self.boxes[box].beside
        return box == NONE and self.boxes[first].value <= self.boxes[top].value

    cdef inline int meld(self, int first, int second) noexcept nogil:
        cdef double a = self.boxes[first].value, b = self.boxes[second].value
        if b < a or (b == a and second < first):
            first, second = second, first
        self.boxes[second].beside = self.boxes[first].below
        self.boxes[first].below = second
        return first

    cdef inline void push(self, int level, int box) noexcept nogil:
        self.boxes[box].below = NONE
        self.heaps[level] = box if self.heaps[level] == NONE else self.meld(self.heaps[level], box)

    cdef int pop(self, int level) noexcept nogil:
        """Melds the root's subheaps in pairs, and then the pairs from last to first."""
        cdef int top = self.heaps[level], pairs = NONE, first, second
        assert top != NONE
        cdef int rest = self.boxes[top].below
        while rest != NONE:
            first, second, rest = rest, self.boxes[rest].beside, NONE
            if second != NONE:
                rest = self.boxes[second].beside
                first = self.meld(first, second)
            self.boxes[first].beside = pairs
            pairs = first
        if pairs != NONE:
            rest = self.boxes[pairs].beside
            while rest != NONE:
                second, rest = rest, self.boxes[rest].beside
                pairs = self.meld(pairs, second)
        self.heaps[level] = pairs
        return top
