"""Steering past a region where evaluations fail.

A plane is fitted between the failed points and the others, and steps keep to its near side. Each
new point on either side corrects it, so that the search slides along the edge of the region.
"""

cimport cython
from libc.math cimport INFINITY, fabs, sqrt

from pynagdfo._core.blas cimport Matrix, add, add_transposed, copy, dot, fill, scale
from pynagdfo._local.codes cimport FAILURE_PLANE, PENALTY_DETECTION, WALLS

cdef double LEAP = 5  # typical heights: a value that repeats so far up is a penalty,
cdef double TOWERING = 1e4  # as is one this many times higher than any in the set,
cdef double PENALTY_SIZE = 10  # if it also exceeds the centre's size by this factor
cdef double WARY = 30  # typical heights: beside a ramp, any higher value is one
cdef double REACH = 30  # radii: a point farther away says little of the edge here
cdef double STIFFNESS = 1e3  # the weight of a point on the wrong side, as the edge may be curved
cdef double CAUTION = 0.8  # the share of the margin, from its middle, that steps stay out of
cdef enum:
    MEMORY = 8  # times n + 1: the evaluations that are remembered,
    MAX_MEMORY = 256  # up to this many
    LEAST_FAILURES = 2  # one alone may be an accident
    TRUSTED_STEPS = 4  # after this many successes in a row, the edge may have ended
    SWEEPS = 300  # over the points, to fit the plane
    BISECTIONS = 16  # of the multiplier that keeps a step behind it


@cython.final
cdef class FailurePlane:
    def __init__(self, Model model, Warp warp, int disabled):
        cdef Py_ssize_t n = model.n, memory = min(MEMORY * (n + 1), <Py_ssize_t>MAX_MEMORY)
        cdef double[:, ::1] storage = model.arena.table(2 * memory + 3, n + 1)
        self.model, self.streak = model, TRUSTED_STEPS
        self.warp, self.disabled, self.penalty = warp, disabled, INFINITY
        self.walls = Walls(warp)
        self.normal, self.plane = storage[0], storage[1]
        self.weights = model.arena.vector(memory + 1)
        self.outcomes, self.cases = storage[2:2 + memory], storage[2 + memory:]

    cdef bint has_failed(self, double value) noexcept nogil:
        """Whether there is no value, or only a penalty: one that towers above all in the set, or a
        high one that has been seen before. Its other points then leave the set."""
        cdef Py_ssize_t k
        cdef double highest = 0, height = value - self.model.centre_value
        cdef double size = fabs(self.model.centre_value)
        cdef bint repeated = False
        if value == INFINITY or value == self.penalty:
            return True
        if self.disabled & PENALTY_DETECTION or not height > LEAP * self.model.value_unit:
            return False
        if self.wary:
            size = max(self.radius / self.model.set.unit, 1)
            return height > WARY * self.model.value_unit * size * size
        for k in range(self.model.set.size):
            repeated |= self.model.values[k] == value and height > size
            highest = max(highest, self.model.values[k] - self.model.centre_value)
        if repeated:
            self.penalty = value
            for k in range(self.model.set.size - 1, -1, -1):
                if self.model.values[k] == value:
                    self.model.drop(k)
        return repeated or height > max(TOWERING * highest, PENALTY_SIZE * size) and highest > 0

    cdef bint note(self, const double* x, bint failed) noexcept nogil:
        cdef double* outcome = &self.outcomes[self.count % self.outcomes.shape[0], 0]
        if self.walls.explain(x, failed):
            return True
        copy(self.model.n, x, outcome)
        outcome[self.model.n] = 1 if failed else -1
        self.count += 1
        self.streak = min(self.streak, 0) - 1 if failed else max(self.streak, 0) + 1
        if failed and not self.disabled & WALLS and self.walls.find(self.outcomes, self.count):
            self.streak = TRUSTED_STEPS
            return True
        return False

    cdef int deflect(self, Step step, double radius, double shortest) except -1 nogil:
        self.radius = radius
        self.standing = self.streak < TRUSTED_STEPS and self.place()
        if not (self.standing and self.trespass(&step.trial[0]) > 0):
            return 0
        if self.push_back(step) and step.length >= shortest and step.predicted > 0:
            return 0
        return step.solve(radius)  # the plane is a guess, so it must never end the search

    cdef bint place(self) noexcept nogil:
        """Fit the plane to the points nearby. False if too few of them have failed."""
        cdef Py_ssize_t k, rows = 1, failures = 0, n = self.model.n
        cdef Matrix root = self.model.set.metric.square(&self.model.set.metric.root[0, 0])
        cdef double side
        self.describe(&self.model.centre[0], -1, 0)
        for k in range(min(self.count, self.outcomes.shape[0])):
            self.warp.forward(&self.outcomes[k, 0], &self.normal[0])
            side = self.outcomes[k, n]
            if side and self.describe(&self.normal[0], side, rows):
                rows += 1
                failures += side > 0
        if failures < LEAST_FAILURES or self.disabled & FAILURE_PLANE:
            return False
        self.separate(rows)
        fill(n, 0, &self.normal[0])
        add_transposed(root, &self.plane[0], &self.normal[0])
        self.offset = -self.plane[n] - CAUTION
        return True

    cdef bint describe(self, const double* x, double side, Py_ssize_t row) noexcept nogil:
        """Write side * (z, 1) at unit length, with z the step to x. Returns whether x is near."""
        cdef Py_ssize_t i, n = self.model.n
        cdef double* case = &self.cases[row, 0]
        for i in range(n):
            self.normal[i] = (x[i] - self.model.centre[i]) / self.radius
        self.model.set.metric.transform(&self.normal[0], case)
        case[n] = 1
        cdef double length = sqrt(dot(n + 1, case, case))
        scale(n + 1, side / length, case, case)
        return length < REACH

    cdef void separate(self, Py_ssize_t rows) noexcept nogil:
        """The plane of widest soft margin (L19), by coordinate ascent on the dual problem."""
        cdef Py_ssize_t k, size = self.model.n + 1
        cdef double* plane = &self.plane[0]
        cdef double change
        fill(size, 0, plane)
        fill(rows, 0, &self.weights[0])
        for _ in range(SWEEPS):
            for k in range(rows):
                change = 1 - dot(size, &self.cases[k, 0], plane) - self.weights[k] / STIFFNESS
                change = max(change / (1 + 1 / STIFFNESS), -self.weights[k])
                if change:
                    self.weights[k] += change
                    add(size, change, &self.cases[k, 0], plane)

    cdef double trespass(self, const double* x) noexcept nogil:
        cdef Py_ssize_t i
        cdef double total = -self.offset
        for i in range(self.model.n):
            total += self.normal[i] * ((x[i] - self.model.centre[i]) / self.radius)
        return total

    cdef bint push_back(self, Step step) except -1 nogil:
        """Tilt the model away from the plane until the step is allowed. False if it never is."""
        cdef double low = 0, high = INFINITY
        # The first guess charges the trespass as much as the whole step gains.
        cdef double multiplier = step.predicted / self.model.value_unit
        multiplier *= self.model.set.unit / self.radius / self.trespass(&step.trial[0])
        for _ in range(BISECTIONS):
            step.solve_tilted(self.radius, multiplier, &self.normal[0])
            if self.trespass(&step.trial[0]) > 0:
                low = multiplier
            else:
                high = multiplier
            multiplier = (low + high) / 2 if high < INFINITY else 4 * multiplier
        if high < INFINITY:
            step.solve_tilted(self.radius, high, &self.normal[0])
        return high < INFINITY
