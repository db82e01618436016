"""With constraints: the outputs of each point, and the one number by which the search ranks it.

Until a point is feasible, that number is the violation. Afterwards no infeasible point ranks as
well as the best feasible one, but one that promises a lower value ranks by its violation alone.
"""

cimport cython
from libc.float cimport DBL_MAX
from libc.math cimport INFINITY, isfinite, nextafter

from pynagdfo._core.blas cimport add, copy, scale
from pynagdfo._core.merit cimport Constrained, Merit
from pynagdfo._core.random cimport Generator

import numpy as np

from pynagdfo._global.storage import enlarged

cdef double PULL = 0.1


def spreads(table):
    """The typical distance of each column from its median; 0 if it is constant."""
    with np.errstate(all="ignore"):
        distances = np.minimum(np.abs(table - np.median(table, axis=0)), DBL_MAX)
        return np.array([np.median(d[d > 0]) if (d > 0).any() else 0 for d in distances.T])


@cython.final
cdef class Feasibility:
    def __init__(self, Merit merit, polytope, double sign, sides, Py_ssize_t rows):
        """Linear constraints are met by projection, with each variable in units of its side."""
        self.merit, self.sign, self.record, self.weight = merit or Merit(), sign, INFINITY, 1
        self.stand_ins, self.distances = np.empty(rows, np.intc), np.empty(rows)
        if polytope is not None and polytope.conflict is None and len(polytope.rows):
            self.region, self.projection = polytope.region(), np.empty(len(sides))
            self.walker, self.random = polytope.start[polytope.free], Generator(0)
            sizes = np.asarray(self.region.sizes)
            sizes[:] = np.where(np.isfinite(sides), sides, sizes)

    cdef int reserve(self, Py_ssize_t rows, Py_ssize_t width) except -1:
        """A width of 0 is not known yet: all points so far have failed."""
        if width and self.width not in (0, width):
            raise ValueError(f"an evaluation has {width} outputs, not {self.width}")
        if rows > self.distances.shape[0]:
            self.stand_ins = enlarged(self.stand_ins.base, rows)
            self.distances = enlarged(self.distances.base, rows)
        if width and not self.width:
            self.outputs, self.width = np.full((rows, width), np.nan), width
        elif self.width and rows > self.outputs.shape[0]:
            self.outputs = enlarged(self.outputs.base, rows)
        return 0

    cdef double objective(self, int point) noexcept nogil:
        if not self.width:
            return INFINITY
        cdef double value = self.merit.value(&self.outputs[point, 0], self.width)
        return self.sign * value if isfinite(value) else INFINITY

    cdef bint is_feasible(self, int point) noexcept nogil:
        return (
            self.stand_ins[point] == point
            and self.objective(point) < INFINITY
            and self.merit.violation(&self.outputs[point, 0], self.width) == 0
        )

    cdef bint lowers_record(self, int point) noexcept nogil:
        if not (self.objective(point) < self.record and self.is_feasible(point)):
            return False
        self.record = self.objective(point)
        return True

    cdef double rate(self, int point) noexcept nogil:
        cdef double value = self.objective(point)
        if value == INFINITY:
            return value
        cdef double violation = self.merit.violation(&self.outputs[point, 0], self.width)
        if self.record == INFINITY:
            return violation
        return above(max(value, self.record), self.weight * violation) if violation else value

    cdef double rate_outside(self, int point, double value) noexcept nogil:
        cdef double weight = 1 if self.record == INFINITY else self.weight
        return above(value, weight * self.distances[point]) if value < INFINITY else value

    cdef bint draw_inside(self, double* x, const double* reach) noexcept nogil:
        """Hit and run: n moves, each along a random chord. A projection would lie on a face."""
        if self.region is None or self.region.contains(x):
            return False
        cdef Py_ssize_t i, n = self.region.n
        cdef double* walker = &self.walker[0]
        cdef double ahead, behind
        self.region.project(x)
        for i in range(n):  # a little towards the sample, since few chords leave a corner
            walker[i] += PULL * (x[i] - walker[i])
        for _ in range(n):
            for i in range(n):
                x[i] = self.random.normal() * reach[i]
            behind = min(self.region.reach(walker, x), 1)
            scale(n, -1, x, x)
            ahead = min(self.region.reach(walker, x), 1)
            add(n, self.random.uniform() * (ahead + behind) - behind, x, walker)
        copy(n, walker, x)
        return True

    cdef int calibrate(self, points) except -1:
        """A violation by a constraint's spread weighs as much as the objective's spread."""
        points = [point for point in points if self.objective(point) < INFINITY]
        if not points:
            return 0
        self.weight = spreads(np.array([[self.objective(point)] for point in points]))[0] or 1
        cdef Constrained limits = self.merit if isinstance(self.merit, Constrained) else None
        if limits is not None:
            found = spreads(self.outputs.base[points, self.width - limits.count:])
            limits.sizes[:] = np.where(found > 0, found, limits.sizes)
        return 0

    cdef int adopt_tolerances(self, Merit other) except -1:
        """Only a descent knows the slopes and the rounding on which they depend."""
        if isinstance(other, Constrained):
            self.merit.tolerances[:] = other.tolerances
        return 0


cdef inline double above(double value, double penalty) noexcept nogil:
    """Neither rounding nor overflow may make the sum a tie, or a failure."""
    return min(max(value + penalty, nextafter(value, INFINITY)), DBL_MAX)
