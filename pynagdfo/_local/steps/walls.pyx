"""Failures that one variable explains, as when a parameter has a limit that is not a bound.

Such a wall becomes a bound until the search ends. A bisection moves that bound up to the wall,
within the ordinary steps, so that few of them fail.
"""

cimport cython
from libc.math cimport INFINITY, sqrt

cdef enum:
    WITNESSES = 3  # plus n / 2: failures beyond every success. Several in a row count as one.
    MAX_PHASES = 2  # searches with walls


cdef inline double along(const double* x, Py_ssize_t wall) noexcept nogil:
    return -x[wall // 2] if wall % 2 else x[wall // 2]


@cython.final
cdef class Walls:
    def __init__(self, Warp warp):
        cdef Py_ssize_t i
        cdef double[:, ::1] storage = warp.model.arena.table(3, 2 * warp.n)
        self.n, self.warp, self.opened = warp.n, warp, -1
        self.bounds, self.good, self.bad = storage[0], storage[1], storage[2]
        self.bad[:] = INFINITY
        for i in range(self.n):
            self.bounds[2 * i], self.bounds[2 * i + 1] = warp.upper[i], -warp.lower[i]

    cdef bint find(self, double[:, ::1] outcomes, Py_ssize_t noted) noexcept nogil:
        cdef Py_ssize_t k, wall, witnesses, found = -1, most = WITNESSES + self.n // 2 - 1
        cdef Py_ssize_t rows = min(noted, outcomes.shape[0]), n = self.n
        cdef const double* latest = &outcomes[(noted - 1) % outcomes.shape[0], 0]
        cdef double* centre = &self.warp.work[0]
        cdef double good, bad, found_good = 0, found_bad = 0
        self.warp.backward(&self.warp.model.centre[0], centre)
        for wall in range(0 if self.resting else 2 * n):
            good, bad, witnesses = along(centre, wall), INFINITY, 0
            for k in range(rows):
                if outcomes[k, n] < 0:
                    good = max(good, along(&outcomes[k, 0], wall))
            for k in range(rows if along(latest, wall) > good else 0):
                if outcomes[k, n] > 0 and along(&outcomes[k, 0], wall) > good:
                    bad = min(bad, along(&outcomes[k, 0], wall))
                    witnesses += outcomes[(k + rows - 1) % rows, n] < 0
            if witnesses > most:
                found, most, found_good, found_bad = wall, witnesses, good, bad
        if found < 0:
            return False
        self.count += 1
        self.good[found], self.bad[found] = found_good, found_bad
        self.confine(found, found_good)
        for k in range(rows):
            if along(&outcomes[k, 0], found) > found_good:
                outcomes[k, n] = 0
        return True

    cdef void open(self, double shortest) noexcept nogil:
        """Move the bound with the widest gap to the middle of it, if a step could tell."""
        cdef Py_ssize_t wall, i
        cdef double gap, widest = 2 * shortest
        self.opened = -1
        for wall in range(2 * self.n if self.count else 0):
            if self.bad[wall] < INFINITY:
                i = wall // 2
                self.confine(wall, self.good[wall])
                gap = (self.bad[wall] - self.good[wall]) * self.warp.slope(i)
                gap *= sqrt(self.warp.model.set.metric.form[i, i])
                if gap > widest:
                    self.opened, widest = wall, gap
        if self.opened >= 0:
            self.confine(self.opened, self.good[self.opened] / 2 + self.bad[self.opened] / 2)

    cdef bint explain(self, const double* x, bint failed) noexcept nogil:
        cdef Py_ssize_t wall = self.opened
        if wall < 0 or not along(x, wall) > self.good[wall]:
            return False
        if failed:
            self.bad[wall] = max(min(self.bad[wall], along(x, wall)), self.good[wall])
        else:
            self.good[wall] = along(x, wall)
        return failed

    cdef void clear(self) noexcept nogil:
        cdef Py_ssize_t wall
        for wall in range(2 * self.n if self.count else 0):
            self.bad[wall] = INFINITY
            self.confine(wall, self.bounds[wall])
        self.phases += self.count > 0
        self.resting = self.count > 0 or self.phases >= MAX_PHASES
        self.count, self.opened = 0, -1

    cdef void confine(self, Py_ssize_t wall, double limit) noexcept nogil:
        """The centre always stays inside."""
        cdef Py_ssize_t i = wall // 2
        cdef double centre = self.warp.model.centre[i], bound = -limit if wall % 2 else limit
        cdef double image = bound if self.warp.straight else self.warp.to_model(i, bound)
        if wall % 2:
            self.warp.lower[i], self.warp.model.lower[i] = bound, min(image, centre)
        else:
            self.warp.upper[i], self.warp.model.upper[i] = bound, max(image, centre)
