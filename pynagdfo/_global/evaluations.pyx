"""The one way to the objective: it clips, counts, caches, keeps the best and enforces the stops."""

cimport cython
from libc.math cimport INFINITY, NAN, hypot, isnan
from libc.stdint cimport uint32_t, uint64_t
from libc.string cimport memcmp, memcpy

from pynagdfo._core.merit cimport Merit
from pynagdfo._core.objective cimport HALT, Objective
from pynagdfo._core.problem cimport Problem, expand, gather, merit, prefer, within_bounds
from pynagdfo._core.signals cimport poll_signals
from pynagdfo._global.feasibility cimport Feasibility

import numpy as np

from pynagdfo._global.settings import Status
from pynagdfo._global.storage import MAX_ROWS, enlarged

cdef enum:
    FIRST_CAPACITY = 1024  # a power of two, as the number of slots must be
    SLOTS_PER_POINT = 2  # so that a look-up seldom meets another point
    QUEUED = 1  # the lowest bit of a mark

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
    def __init__(self, lower, upper, settings, Objective objective not None, Merit rule=None):
        lower, upper = np.array(lower, float), np.array(upper, float)
        largest = np.nextafter(settings.infinity, 0)
        start, polytope = np.zeros(len(lower)), settings.polytope
        Problem.__init__(self, start, lower, upper, settings.maximize, largest, polytope)
        free = np.asarray(self.free[:self.n])
        self.given_lower, self.given_upper = lower[free], upper[free]
        self.box = lower.copy(), upper.copy()
        self.box[0][free], self.box[1][free] = self.lower, self.upper
        if rule is not None or polytope is not None:
            sides, self.outside = upper[free] - lower[free], []
            self.feasibility = Feasibility(rule, polytope, self.sign, sides, FIRST_CAPACITY)
        self.objective = objective
        self.target = -INFINITY
        if settings.target is not None:
            self.target = self.sign * settings.target + settings.target_tolerance
        self.max_calls = min(settings.max_calls, MAX_ROWS)
        self.batch = min(settings.batch, MAX_ROWS)
        self.best, self.memory = -1, {}
        self.points = np.empty((FIRST_CAPACITY, max(self.n, 1)))
        self.values = np.empty(FIRST_CAPACITY)
        self.queue, self.marks = np.empty(FIRST_CAPACITY, np.intc), np.empty(FIRST_CAPACITY, "u1")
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

    cdef int requester(self, int point) noexcept nogil:
        return self.marks[point] // 2

    cdef void copy(self, int point, double* x) noexcept nogil:
        memcpy(x, &self.points[point, 0], self.n * sizeof(double))

    cdef int identify(self) except -1 nogil:
        """The number of the point in the first spare row, which is kept if it is new."""
        cdef const double* row = &self.points[self.size, 0]
        cdef uint32_t code = hash_of(row, self.n)
        cdef size_t mask = self.slots.shape[0] - 1
        cdef size_t slot = code & mask
        cdef int point
        while self.slots[slot]:
            if self.slots[slot] >> 32 == code:
                point = <uint32_t>self.slots[slot] - 1
                if memcmp(row, &self.points[point, 0], self.n * sizeof(double)) == 0:
                    return self.enqueue(point) if isnan(self.values[point]) else point
            slot = (slot + 1) & mask
        point = self.size
        if point + 1 == self.values.shape[0]:
            with gil:
                self.grow()
            return self.identify()
        self.values[point], self.marks[point] = NAN, 2 * self.searcher
        self.size += 1
        self.slots[slot] = <uint64_t>code << 32 | <uint64_t>self.size
        return self.enqueue(point)

    cdef int actual(self, int point) noexcept nogil:
        return point if self.feasibility is None else self.feasibility.stand_ins[point]

    cdef const double* outputs(self, int point, double* room) noexcept nogil:
        if self.feasibility is not None and self.feasibility.width:
            return &self.feasibility.outputs[point, 0]
        room[0] = self.sign * self.values[point]
        return room

    cdef bint has_feasible_point(self) noexcept nogil:
        return self.feasibility is None or self.feasibility.record < INFINITY

    cdef inline int enqueue(self, int point) except -1 nogil:
        if self.feasibility is not None:
            self.feasibility.stand_ins[point] = point
            if self.feasibility.region is not None:
                if not self.feasibility.region.contains(&self.points[point, 0]):
                    with gil:
                        return self.find_stand_in(point)
        return self.queue_up(point)

    cdef inline int queue_up(self, int point) noexcept nogil:
        if not self.marks[point] & QUEUED:
            self.marks[point] |= QUEUED
            self.queue[self.queued] = point
            self.queued += 1
        return point

    cdef int find_stand_in(self, int point) except -1:
        """Requests the nearest point that keeps the linear constraints."""
        cdef double* x = &self.feasibility.projection[0]
        cdef double distance = 0, step
        cdef int i, stand_in
        self.copy(point, x)
        if not self.feasibility.region.project(x):
            gather(self, &self.anchor[0], x)
        for i in range(self.n):
            step = (x[i] - self.points[point, i]) / self.feasibility.region.sizes[i]
            distance = hypot(distance, step)
        if distance == 0:  # the projected start, which is inside but for rounding
            self.queue_up(point)
            return point
        stand_in = self.request(x)
        self.feasibility.stand_ins[point] = self.feasibility.stand_ins[stand_in]
        self.feasibility.distances[point] = distance
        self.outside.append(point)
        return point

    cdef inline int take_queue(self) noexcept nogil:
        cdef int k, count = self.queued
        for k in range(count):
            self.marks[self.queue[k]] &= ~QUEUED
        self.queued = 0
        return count

    cdef int flush(self) except -1 nogil:
        if self.feasibility is None:
            return self.flush_queue()
        with gil:
            return self.flush_outside()

    cdef int flush_outside(self) except -1:
        cdef double value
        cdef int point
        outside, self.outside = self.outside, []
        self.flush_queue()
        for point in outside:
            value = self.values[self.actual(point)]
            self.values[point] = self.feasibility.rate_outside(point, value)
        return 0

    cdef int flush_queue(self) except -1 nogil:
        cdef int count = self.take_queue()
        cdef int searcher = self.searcher
        if count == 0:
            return 0
        if self.wait is None:
            if not self.remembering:
                return self.send_out(&self.queue[0], count)
            with gil:  # recalled points may make the queue grow, and move
                self.settle(self.queue.base[:count])
            return 0
        self.searcher = 0
        with gil:
            self.wait(self.queue.base[:count].tolist())
        self.searcher = searcher
        return 0

    def unknown(self, points):
        """Those of the points that have no value yet."""
        cdef int point
        return [point for point in points if isnan(self.values[point])]

    def settle(self, points):
        """Evaluates requested points as one batch."""
        cdef int[::1] numbers = np.array(points, np.intc)
        if len(points):
            self.send_out(&numbers[0], len(points))

    cdef int send_out(self, int* numbers, int count) except -1 nogil:
        if self.remembering:
            with gil:
                count = self.consult_memory(numbers, count)
        cdef int row, allowed = max(0, min(count, self.max_calls - self.calls))
        if allowed > self.outgoing.shape[0]:
            with gil:
                self.grow_outgoing(allowed)
        for row in range(allowed):
            expand(self, &self.points[numbers[row], 0], &self.outgoing[row, 0])
        self.in_callback = True
        if allowed > 1 or (allowed and not self.objective.width):
            self.objective.announce(&self.outgoing[0, 0], allowed)
        if self.feasibility is not None and self.feasibility.width != self.objective.width:
            with gil:
                self.feasibility.reserve(self.values.shape[0], self.objective.width)
        for row in range(allowed):
            self.call(row, numbers[row])
        self.in_callback = False
        self.test_target()
        if allowed < count:
            self.end(BUDGET)
        return 0

    cdef int test_target(self) except -1 nogil:
        if self.least <= self.target and self.best >= 0 and self.has_feasible_point():
            self.end(TARGET)
        return 0

    cdef inline int call(self, int row, int point) except -1 nogil:
        cdef double value = INFINITY
        cdef double* outputs = &value
        assert isnan(self.values[point]) and self.calls < self.max_calls
        self.poll()
        self.calls += 1
        self.search_calls += self.requester(point) > 0
        if self.feasibility is not None and self.feasibility.width:
            outputs = &self.feasibility.outputs[point, 0]
        if self.objective.evaluate(&self.outgoing[row, 0], outputs) == HALT:
            self.end(STOPPED_IN_OBJECTIVE)
        if self.feasibility is not None:
            return self.learn_outputs(point)
        return self.learn(point, merit(self, value))

    cdef inline int learn(self, int point, double value) except -1 nogil:
        self.values[point] = value
        self.known += 1
        if value < self.least:
            self.make_best(point)
        return 0

    cdef inline void make_best(self, int point) noexcept nogil:
        self.best = point
        prefer(self, &self.points[point, 0], self.values[point])
        if self.feasibility is not None:
            self.incumbent_value = self.sign * self.feasibility.objective(point)

    cdef int learn_outputs(self, int point) except -1 nogil:
        """The first feasible point changes what all values mean."""
        cdef bint is_first = not self.has_feasible_point()
        is_first &= self.feasibility.lowers_record(point)
        self.learn(point, self.feasibility.rate(point))
        return self.rate_anew() if is_first else 0

    cdef int rate_anew(self) except -1 nogil:
        cdef int point, stand_in
        self.ratings += 1
        self.feasibility.record = self.least = INFINITY
        for point in range(self.size):
            if self.values[point] < INFINITY:
                self.feasibility.lowers_record(point)
        for point in range(self.size):
            stand_in = self.feasibility.stand_ins[point]
            if self.values[point] < INFINITY:
                self.values[point] = self.feasibility.rate(stand_in)
                if stand_in != point:
                    self.values[point] = self.feasibility.rate_outside(point, self.values[point])
                elif self.values[point] < self.least:
                    self.make_best(point)
        return 0

    cdef bint is_spent(self) noexcept nogil:
        return self.calls >= self.max_calls and not self.remembering

    def recall(self, points, outputs):
        """Keeps full-length rows and the user's outputs, for when they are requested."""
        points = np.array(points, float).reshape(len(outputs), self.length) + 0.0
        outputs = np.array(outputs, float).reshape(len(points), -1 if len(points) else 1)
        inside = ((self.box[0] <= points) & (points <= self.box[1])).all(axis=1)
        if self.polytope is not None:
            inside &= self.polytope.admits(points)
        if self.feasibility is not None and len(points):
            self.feasibility.reserve(self.values.shape[0], outputs.shape[1])
        for point, row in zip(points[inside][:, self.free[:self.n]], outputs[inside]):
            self.memory.setdefault(point.tobytes(), row if self.feasibility else row[0])
        self.remembering = len(self.memory) > 0

    cdef int consult_memory(self, int* numbers, int count) except -1:
        """Recalled values wait until they are asked for, so that a search can retrace its path.

        Once it asks for a point that is not among them, all the rest become known. Leaves in
        `numbers` the points that still need a call, and counts them.
        """
        cdef int k, point
        missing = []
        for k in range(count):
            point = numbers[k]
            key = (<char*>&self.points[point, 0])[:self.n * sizeof(double)]
            if key in self.memory:
                self.remember(point, self.memory.pop(key))
            else:
                missing.append(point)
        if missing:
            self.adopt_memory()
        self.remembering = len(self.memory) > 0
        for k, point in enumerate(missing):
            numbers[k] = point
        return len(missing)

    cdef int adopt_memory(self) except -1:
        cdef bytes key
        for key, outputs in self.memory.items():
            self.remember(self.request(<const double*><const char*>key), outputs)
        self.take_queue()
        self.adopted += len(self.memory)
        self.memory, self.remembering = {}, False
        return 0

    cdef int remember(self, int point, outputs) except -1:
        if self.feasibility is None:
            return self.learn(point, merit(self, outputs))
        self.feasibility.stand_ins[point], self.outside = point, []
        self.feasibility.outputs.base[point] = outputs
        return self.learn_outputs(point)

    cdef int end(self, int status) except -1 nogil:
        self.status, self.in_callback = status, False
        with gil:
            raise SearchEnded

    cdef int poll(self) except -1 nogil:
        return poll_signals(&self.next_poll)

    cdef int grow(self) except -1:
        """The values come last, since their length stands for all, should memory run out."""
        cdef Py_ssize_t rows = 2 * self.values.shape[0]
        cdef uint64_t[::1] slots = np.zeros(SLOTS_PER_POINT * rows, np.uint64)
        cdef size_t old, slot, mask = slots.shape[0] - 1
        for old in range(<size_t>self.slots.shape[0]):
            if self.slots[old]:
                slot = self.slots[old] >> 32 & mask
                while slots[slot]:
                    slot = (slot + 1) & mask
                slots[slot] = self.slots[old]
        self.slots = slots
        self.points = enlarged(self.points.base, rows)
        self.queue, self.marks = enlarged(self.queue.base, rows), enlarged(self.marks.base, rows)
        if self.feasibility is not None:
            self.feasibility.reserve(rows, 0)
        self.values = enlarged(self.values.base, rows)
        return 0

    cdef int grow_outgoing(self, int rows) except -1:
        self.outgoing = enlarged(self.outgoing.base, rows)
        return 0
