"""The one way to the objective: it clips, counts, caches, keeps the best and enforces the stops."""

cimport cython
from libc.math cimport INFINITY, isfinite
from libc.stdint cimport uint32_t, uint64_t
from libc.string cimport memcmp, memcpy

from pynagdfo._core.objective cimport HALT, Objective
from pynagdfo._core.signals cimport poll_signals
from pynagdfo._global.scalars cimport clip

import numpy as np

from pynagdfo._global.settings import Status
from pynagdfo._global.storage import MAX_ROWS, enlarged

cdef enum:
    FIRST_CAPACITY = 1024  # a power of two, as the number of slots must be
    SLOTS_PER_POINT = 2

cdef int BUDGET = Status.BUDGET
cdef int TARGET = Status.TARGET
cdef int STOPPED_IN_OBJECTIVE = Status.STOPPED_IN_OBJECTIVE


class SearchEnded(Exception):
    """Unwinds the search from wherever a stopping rule fired. `Evaluations.status` says which."""


cdef inline uint32_t hash_of(const double* point, int n) noexcept nogil:
    cdef uint64_t bits, total = 0
    cdef int i
    for i in range(n):
        memcpy(&bits, &point[i], sizeof(double))
        # Round numbers differ in their high bits only, which a product alone would not spread.
        total = (total << 23 | total >> 41) + (bits ^ bits >> 32) * 0x9E3779B97F4A7C15ULL
    return <uint32_t>((total ^ total >> 32) * 0xBF58476D1CE4E5B9ULL >> 32)


@cython.final
cdef class Evaluations:
    def __init__(self, lower, upper, settings, Objective objective not None):
        lower, upper = np.asarray(lower), np.asarray(upper)
        free = np.flatnonzero(lower < upper)
        largest = np.nextafter(settings.infinity, 0)
        self.n = len(free)
        self.free = free.astype(np.intc)
        self.given_lower, self.given_upper = lower[free], upper[free]
        self.lower = np.maximum(lower[free], -largest)
        self.upper = np.minimum(upper[free], largest)
        self.template = np.minimum(np.maximum(lower, 0), upper)
        self.objective = objective
        self.sign = -1 if settings.maximize else 1
        self.target = -INFINITY
        if settings.target is not None:
            self.target = self.sign * settings.target + settings.target_tolerance
        self.max_calls = min(settings.max_calls, MAX_ROWS)
        self.best, self.best_value = -1, INFINITY
        self.points = np.empty((FIRST_CAPACITY, max(self.n, 1)))
        self.values = np.empty(FIRST_CAPACITY)
        self.slots = np.zeros(SLOTS_PER_POINT * FIRST_CAPACITY, np.uint64)
        self.outgoing = np.empty((2, len(lower)))

    cdef int request(self, const double* point) except -1 nogil:
        cdef double* row = &self.points[self.size, 0]
        cdef int i
        for i in range(self.n):
            row[i] = clip(point[i], self.lower[i], self.upper[i]) + 0.0  # -0 + 0 is 0
        return self.identify()

    cdef int request_moved(self, int point, int coordinate, double value) except -1 nogil:
        cdef double* row = &self.points[self.size, 0]
        memcpy(row, &self.points[point, 0], self.n * sizeof(double))
        row[coordinate] = clip(value, self.lower[coordinate], self.upper[coordinate]) + 0.0
        return self.identify()

    cdef int evaluate(self, const double* point) except -1 nogil:
        cdef int number = self.request(point)
        self.flush()
        return number

    cdef int identify(self) except -1 nogil:
        """The number of the point in the first spare row, which is kept if it is new."""
        cdef const double* row = &self.points[self.size, 0]
        cdef uint32_t code = hash_of(row, self.n)
        cdef size_t mask = self.slots.shape[0] - 1
        cdef size_t slot = code & mask
        cdef int known
        while self.slots[slot]:
            if self.slots[slot] >> 32 == code:
                known = <uint32_t>self.slots[slot] - 1
                if memcmp(row, &self.points[known, 0], self.n * sizeof(double)) == 0:
                    return known
            slot = (slot + 1) & mask
        self.size += 1
        self.slots[slot] = <uint64_t>code << 32 | <uint64_t>self.size
        if self.size == self.values.shape[0]:
            with gil:
                self.grow()
        return self.size - 1

    cdef int flush(self) except -1 nogil:
        cdef int row, count = min(self.size, self.max_calls) - self.calls
        if self.size == self.calls:
            return 0
        if count > self.outgoing.shape[0]:
            with gil:
                self.grow_outgoing(count)
        for row in range(count):
            self.expand(&self.points[self.calls + row, 0], &self.outgoing[row, 0])
        self.in_callback = True
        if count > 1:
            self.objective.announce(&self.outgoing[0, 0], count)
        for row in range(count):
            self.call(row)
        self.in_callback = False
        if self.best_value <= self.target and self.best >= 0:
            self.end(TARGET)
        if self.size > self.calls:
            self.end(BUDGET)
        return 0

    cdef int call(self, int row) except -1 nogil:
        cdef int number = self.calls
        cdef double value = INFINITY
        self.poll()
        self.calls += 1
        self.values[number] = INFINITY
        if self.objective.evaluate(&self.outgoing[row, 0], &value) == HALT:
            self.end(STOPPED_IN_OBJECTIVE)
        if isfinite(value):
            self.values[number] = self.sign * value
        if self.values[number] < self.best_value:
            self.best, self.best_value = number, self.values[number]
        return 0

    cdef int end(self, int status) except -1 nogil:
        self.status, self.in_callback = status, False
        with gil:
            raise SearchEnded

    cdef int poll(self) except -1 nogil:
        return poll_signals(&self.next_poll)

    cdef void expand(self, const double* point, double* full) noexcept nogil:
        cdef int i
        if self.n == self.template.shape[0]:
            memcpy(full, point, self.n * sizeof(double))
            return
        memcpy(full, &self.template[0], self.template.shape[0] * sizeof(double))
        for i in range(self.n):
            full[self.free[i]] = point[i]

    cdef int grow(self) except -1:
        cdef uint64_t[::1] slots = np.zeros(2 * self.slots.shape[0], np.uint64)
        cdef size_t old, slot, mask = slots.shape[0] - 1
        for old in range(<size_t>self.slots.shape[0]):
            if self.slots[old]:
                slot = self.slots[old] >> 32 & mask
                while slots[slot]:
                    slot = (slot + 1) & mask
                slots[slot] = self.slots[old]
        self.slots = slots
        self.points = enlarged(self.points.base, self.size + 1)
        self.values = enlarged(self.values.base, self.size + 1)
        return 0

    cdef int grow_outgoing(self, int rows) except -1:
        self.outgoing = enlarged(self.outgoing.base, rows)
        return 0
