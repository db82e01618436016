"""The one way to the objective: it clips, counts, caches, keeps the best and enforces the stops."""

cimport cython
from libc.math cimport INFINITY, NAN, isnan
from libc.stdint cimport uint32_t, uint64_t
from libc.string cimport memcmp, memcpy

from pynagdfo._core.objective cimport HALT, Objective
from pynagdfo._core.problem cimport Problem, expand, merit, prefer, within_bounds
from pynagdfo._core.signals cimport poll_signals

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
cdef class Evaluations(Problem):
    def __init__(self, lower, upper, settings, Objective objective not None):
        lower, upper = np.array(lower, float), np.array(upper, float)
        largest = np.nextafter(settings.infinity, 0)
        Problem.__init__(self, np.zeros(len(lower)), lower, upper, settings.maximize, largest)
        self.given_lower, self.given_upper = lower[lower < upper], upper[lower < upper]
        self.objective = objective
        self.target = -INFINITY
        if settings.target is not None:
            self.target = self.sign * settings.target + settings.target_tolerance
        self.max_calls = min(settings.max_calls, MAX_ROWS)
        self.best, self.memory = -1, {}
        self.points = np.empty((FIRST_CAPACITY, max(self.n, 1)))
        self.values = np.empty(FIRST_CAPACITY)
        self.slots = np.zeros(SLOTS_PER_POINT * FIRST_CAPACITY, np.uint64)
        self.outgoing = np.empty((2, len(lower)))

    cdef int request(self, const double* point) except -1 nogil:
        cdef double* row = &self.points[self.size, 0]
        cdef int i
        for i in range(self.n):
            row[i] = within_bounds(self, i, point[i]) + 0.0  # -0 + 0 is 0
        return self.identify()

    cdef int request_moved(self, int point, int coordinate, double value) except -1 nogil:
        cdef double* row = &self.points[self.size, 0]
        memcpy(row, &self.points[point, 0], self.n * sizeof(double))
        row[coordinate] = within_bounds(self, coordinate, value) + 0.0
        return self.identify()

    cdef int evaluate(self, const double* point) except -1 nogil:
        cdef int number = self.request(point)
        self.flush()
        return number

    cdef void copy(self, int point, double* x) noexcept nogil:
        memcpy(x, &self.points[point, 0], self.n * sizeof(double))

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
        self.values[self.size] = NAN
        self.size += 1
        self.slots[slot] = <uint64_t>code << 32 | <uint64_t>self.size
        if self.size == self.values.shape[0]:
            with gil:
                self.grow()
        return self.size - 1

    cdef int flush(self) except -1 nogil:
        if self.size == self.known:
            return 0
        if self.remembering:
            with gil:
                self.consult_memory()
        cdef int row, count = self.send_out()
        self.in_callback = True
        if count > 1:
            self.objective.announce(&self.outgoing[0, 0], count)
        self.learn()
        for row in range(count):
            self.call(row)
            self.learn()
        self.in_callback = False
        if self.least <= self.target and self.best >= 0:
            self.end(TARGET)
        if self.size > self.known:
            self.end(BUDGET)
        return 0

    cdef int send_out(self) except -1 nogil:
        """Puts the waiting points that the budget allows into `outgoing`, and counts them."""
        cdef int number, count = 0
        if self.size - self.known > self.outgoing.shape[0]:
            with gil:
                self.grow_outgoing(self.size - self.known)
        for number in range(self.known, self.size):
            if isnan(self.values[number]) and count < self.max_calls - self.calls:
                expand(self, &self.points[number, 0], &self.outgoing[count, 0])
                count += 1
        return count

    cdef inline int call(self, int row) except -1 nogil:
        cdef double value = INFINITY
        self.poll()
        self.calls += 1
        if self.objective.evaluate(&self.outgoing[row, 0], &value) == HALT:
            self.end(STOPPED_IN_OBJECTIVE)
        self.values[self.known] = merit(self, value)
        return 0

    cdef inline void learn(self) noexcept nogil:
        """Moves `known` on to the next point without a value, and keeps the best pair."""
        while self.known < self.size and not isnan(self.values[self.known]):
            if self.values[self.known] < self.least:
                self.best = self.known
                prefer(self, &self.points[self.best, 0], self.values[self.best])
            self.known += 1

    cdef bint is_spent(self) noexcept nogil:
        return self.calls >= self.max_calls and not self.remembering

    cdef int recall(self, points, values) except -1:
        points = np.array(points, float).reshape(len(values), self.length) + 0.0
        lower, upper = np.array([self.incumbent] * 2)
        free = np.asarray(self.free[:self.n])
        lower[free], upper[free] = self.lower, self.upper
        inside = ((lower <= points) & (points <= upper)).all(axis=1)
        for point, value in zip(points[inside][:, free], np.asarray(values, float)[inside]):
            self.memory.setdefault(point.tobytes(), merit(self, value))
        self.remembering = len(self.memory) > 0
        return 0

    cdef int consult_memory(self) except -1:
        """Recalled values wait until they are asked for, so that a search can retrace its path.

        Once it asks for a point that is not among them, all the rest become known.
        """
        cdef bint strayed = False
        cdef int number
        for number in range(self.known, self.size):
            key = (<char*>&self.points[number, 0])[:self.n * sizeof(double)]
            self.values[number] = self.memory.pop(key, NAN)
            strayed |= isnan(self.values[number])
        self.remembering = len(self.memory) > 0
        return self.adopt_memory() if strayed else 0

    cdef int adopt_memory(self) except -1:
        cdef bytes key
        cdef int number
        for key, value in self.memory.items():
            number = self.request(<const double*><const char*>key)
            self.values[number] = value
            if value < self.least:
                self.best = number
                prefer(self, &self.points[number, 0], value)
        self.memory, self.remembering = {}, False
        return 0

    cdef int end(self, int status) except -1 nogil:
        self.status, self.in_callback = status, False
        with gil:
            raise SearchEnded

    cdef int poll(self) except -1 nogil:
        return poll_signals(&self.next_poll)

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
