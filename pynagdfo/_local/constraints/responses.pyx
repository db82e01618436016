"""The fit of several outputs, read as an objective and constraints.

The merit is an exact penalty (C2). Each response has a unit of its own, so the columns of the fit
are weighted as the Lagrangian weighs them: the kernel then learns from those that matter.
"""

from libc.float cimport DBL_MAX
from libc.math cimport INFINITY, fabs, hypot, isfinite, sqrt

import numpy as np

from pynagdfo._core.blas cimport copy, dot, fill
from pynagdfo._core.merit cimport SumOfSquares

cdef double LATE = 1.5  # times its first limit: once so many points have passed through the set,
cdef double GROWTH = 0.33  # it keeps this share of the later ones, for the curvature of a valley
cdef double TOWERING = 1e3  # times a response's spread: a greater change would ruin the fit
cdef double EXCURSION = 10  # times a variable's first and present size: a longer extent
cdef double FADING = 0.7  # shrinks by this factor at each fit
cdef double NEGLIGIBLE_NOISE = 1e-12  # of the responses' slopes: the fit interpolates through it


cdef class ResponseModel(OutputModel):
    def __init__(self, Evaluations run, Py_ssize_t limit, Py_ssize_t capacity, settings):
        self.limits = run.merit if isinstance(run.merit, Constrained) else Constrained(run.merit)
        squares = self.limits.objective if isinstance(self.limits.objective, SumOfSquares) else None
        OutputModel.__init__(self, run.arena, run.n, capacity, squares, settings)
        self.limit = self.first_limit = limit
        self.region, self.sign, self.worth, self.residual_slope = run.region, run.sign, 1, 1
        self.guesses, self.towering = run.arena.vector(run.n), DBL_MAX
        self.first_extents, self.span = run.arena.vector(run.n), 1
        if run.polytope is not None:
            guesses = (run.polytope.sizes * run.polytope.matrix.any(axis=0))[run.polytope.free]
            np.asarray(self.guesses)[:] = guesses / run.scale[:run.n]

    cdef Py_ssize_t count_plain(self, Py_ssize_t width) except -1:
        if width <= self.limits.count or self.squares is None and width > self.limits.count + 1:
            raise ValueError(f"{width} outputs do not suit {self.limits.count} constraints")
        return self.limits.count + (self.squares is None)

    cdef int widen(self, Py_ssize_t width) except -1:
        self.m = self.limits.count
        cdef double[:, ::1] lists = self.arena.table(10, self.m + 1)
        self.steepness, self.bends, self.noises, self.norms = lists[0], lists[1], lists[2], lists[3]
        self.importance, self.prices, self.multipliers = lists[4], lists[5], lists[6]
        self.anchors, self.responses, self.probed = lists[7], lists[8], lists[9]
        self.importance[:] = 1
        return OutputModel.widen(self, width)

    cdef void respond(self, const double* columns, double* responses) noexcept nogil:
        cdef Py_ssize_t j
        for j in range(self.squares is not None, self.m + 1):
            responses[j] = (columns[self.column(j)] + self.anchors[j]) * self.unit(j)
        if self.squares is None:
            responses[0] *= self.sign
        else:
            responses[0] = OutputModel.merit_of(self, columns)

    cdef void read(self, const double* outputs, double* responses) noexcept nogil:
        cdef Py_ssize_t first = self.outputs.width - self.m
        responses[0] = self.sign * self.limits.objective.value(outputs, first)
        copy(self.m, outputs + first, responses + 1)

    cdef void recall(self, Py_ssize_t k, double* responses) noexcept nogil:
        cdef const double* row = &self.outputs.rows[k, 0]
        copy(self.m + 1, row + self.outputs.width - self.m - 1, responses)
        if self.squares is None:
            responses[0] *= self.sign
        else:
            responses[0] = self.squares.value(row, self.outputs.residuals)

    cdef void compare(self, Py_ssize_t k, const double* outputs, double* changes) noexcept nogil:
        cdef Py_ssize_t j, first = self.outputs.width - self.m
        cdef double* row = &self.outputs.spare[0, 0]
        copy(self.outputs.width, outputs, row)
        for j in range(self.outputs.width):
            row[j] = fabs(row[j] - self.outputs.rows[k, j])
        copy(self.m + 1, row + first - 1, changes)
        if first > 1:
            changes[0] = sqrt(dot(first, row, row))

    cdef double magnitude(self, Py_ssize_t k, Py_ssize_t j) noexcept nogil:
        cdef const double* row = &self.outputs.rows[k, 0]
        cdef Py_ssize_t first = self.outputs.width - self.m
        return fabs(row[first - 1 + j]) if j or first == 1 else sqrt(dot(first, row, row))

    cdef double excess(self, Py_ssize_t j, double value) noexcept nogil:
        return value - min(max(value, self.limits.lows[j - 1]), self.limits.highs[j - 1])

    cdef double penalize(self, const double* responses) noexcept nogil:
        cdef Py_ssize_t j
        cdef double excess, total = 0
        for j in range(1, self.m + 1):
            excess = fabs(self.excess(j, responses[j]))
            if self.restoring:
                total += (excess / self.limits.size_of[j - 1]) ** 2
            else:
                total += self.prices[j] * excess
        return total if self.restoring else responses[0] + total

    cdef double merit_of(self, const double* columns) noexcept nogil:
        self.respond(columns, &self.responses[0])
        return self.penalize(&self.responses[0])

    cdef double merit_at(self, const double* outputs) noexcept nogil:
        self.read(outputs, &self.responses[0])
        return self.penalize(&self.responses[0])

    cdef double expectation(self, const double* x) noexcept nogil:
        self.offset_of(x, &self.offset[0])
        self.predict(&self.offset[0])
        return self.merit_of(&self.predicted[0])

    cdef double breach(self, Py_ssize_t k) noexcept nogil:
        return self.limits.total_breach(&self.outputs.rows[k, 0] + self.outputs.width - self.m)

    cdef double weight(self, Py_ssize_t j, const double* responses) noexcept nogil:
        """The change of the Lagrangian with response j, or with the norm of the residuals."""
        if self.restoring:
            return j and 2 * fabs(self.excess(j, responses[j])) / self.limits.size_of[j - 1] ** 2
        if j == 0:
            return 1 if self.squares is None else 2 * sqrt(self.squares.factor * responses[0])
        return fabs(self.multipliers[j])

    cdef double merit_noise(self) noexcept nogil:
        cdef Py_ssize_t j
        cdef double noise = 0, share
        if not self.fitting.regress:
            return 0
        self.recall(self.base, &self.responses[0])
        for j in range(self.m + 1):
            share = self.weight(j, &self.responses[0])
            if j and self.multipliers[j] and not self.restoring:
                share = self.prices[j]
            elif j == 0 and self.squares is not None and not self.restoring:
                share = hypot(share, self.noises[0]) / sqrt(self.outputs.residuals)
            noise = hypot(noise, share * self.noises[j])
        return noise

    cdef void stand_at(self, const double* centre, const double* sizes) noexcept nogil:
        cdef Py_ssize_t i
        for i in range(self.n):
            self.centre[i], self.sizes[i] = centre[i], sizes[i]
            self.least[i] = (self.lower[i] - centre[i]) / sizes[i]
            self.most[i] = (self.upper[i] - centre[i]) / sizes[i]

    cdef void recentre(self, const double* x, const double* outputs) noexcept nogil:
        cdef Py_ssize_t k
        self.set.measure(x)
        for k in range(self.set.size):
            if self.set.distances[k] == 0:
                break
        else:
            k = self.set.size
            k = k if k < self.set.capacity else self.least_useful(self.count)
            self.put(k, x, self.merit_at(outputs), outputs)
        self.centre_on(k)

    cdef void rate(self, Evaluations run) noexcept nogil:
        cdef Py_ssize_t j, k, row
        cdef double* changes = &self.responses[0]
        cdef double value, spread
        for row in range(run.answered):
            if run.values[row] == INFINITY:
                continue
            value = run.values[row] = min(self.merit_at(&run.outputs[row, 0]), self.towering)
            self.compare(self.base, &run.outputs[row, 0], changes)
            for j in range(self.m + 1 if value > self.centre_value else 0):
                spread = hypot(self.steepness[j], self.bends[j])
                if not changes[j] > TOWERING * spread > 0:
                    continue
                for k in range(self.set.size):
                    spread = max(spread, fabs(self.magnitude(k, j) - self.magnitude(self.base, j)))
                if changes[j] > TOWERING * spread:
                    run.values[row] = self.towering

    cdef void reprice(self) noexcept nogil:
        cdef Py_ssize_t k
        for k in range(self.set.size):
            self.recall(k, &self.responses[0])
            self.values[k] = self.penalize(&self.responses[0])
        self.expected = self.centre_value = self.values[self.base]
        if self.fitting.regress and self.current:
            self.expected = self.expectation(&self.centre[0])
        self.noise = self.merit_noise()

    cdef double scale_of_merit(self) noexcept nogil:
        return self.worth * sqrt(self.n * self.learning.steepness + self.learning.amplitude)

    cdef void locate(self, const double* z, double* x) noexcept nogil:
        OutputModel.locate(self, z, x)
        if self.region is not None:
            copy(self.n, &self.sizes[0], &self.region.sizes[0])
            if not self.region.project(x):
                copy(self.n, &self.centre[0], x)

    cdef double total_scatter(self) noexcept nogil:
        cdef Py_ssize_t j
        cdef double total = 0 if self.squares is None else self.noises[0] ** 2
        for j in range(self.squares is not None, self.m + 1):
            total += (self.noises[j] / self.unit(j)) ** 2
        return total

    cdef void note_noises(self) noexcept nogil:
        cdef double noise = sqrt(self.total_scatter())
        self.hear_noise(noise if noise > NEGLIGIBLE_NOISE * sqrt(self.learning.steepness) else 0)

    cdef void choose_units(self) noexcept nogil:
        """Residuals keep theirs. What the kernel has learnt is carried over to the new ones."""
        cdef Py_ssize_t j, first = self.squares is not None
        cdef double unit, common = 0, old = 0, new = 0
        for j in range(self.m + 1):
            common = max(common, self.importance[j])
        if first:
            common = self.importance[0] / self.residual_slope
            old = new = self.bends[0] ** 2
        for j in range(first, self.m + 1):
            unit = self.norms[j] * common / self.importance[j]
            unit = unit if 0 < unit < INFINITY else self.unit(j)
            old += (self.bends[j] / self.unit(j)) ** 2
            new += (self.bends[j] / unit) ** 2
            self.outputs.units[j - first] = unit
        self.worth = common if self.restoring else common * self.norms[0]
        if self.fitting.regress:
            self.learning.amplitude *= new / old if old > 0 < new < INFINITY else 1
            self.learning.scatter = self.total_scatter()

    cdef int fit(self) except -1 nogil:
        cdef Py_ssize_t i
        cdef double present
        for i in range(self.n):
            present = EXCURSION * max(self.first_extents[i], fabs(self.centre[i]))
            if self.learning.extents[i] > present > 0:
                self.learning.extents[i] = max(FADING * self.learning.extents[i], present)
        fill(self.n, 0, &self.learning.effects[0])  # they would compare unlike responses
        cdef double late = max(self.count - LATE * self.first_limit, 0)
        self.limit = min(self.first_limit + <Py_ssize_t>(GROWTH * late), self.set.capacity)
        self.choose_units()
        OutputModel.fit(self)
        self.describe()
        self.expected, self.noise = self.merit_of(&self.predicted[0]), self.merit_noise()
        self.value_unit = self.worth
        self.sound = isfinite(self.expected + self.learning.steepness + self.learning.amplitude)
        return 0

    cdef void describe(self) noexcept nogil:
        """Each response's slope and bend. The fit smooths all alike, so it is shifted back to
        within each one's own noise of the value at the centre."""
        cdef Py_ssize_t i, j, k, column, first, end
        cdef double slope, misfit, unit, bias, band
        for j in range(self.m + 1):
            first = self.column(j) if j else 0
            end, slope, misfit = self.column(j) + 1, 0, 0
            for column in range(first, end):
                for i in range(self.n):
                    slope += self.slopes[i, column] ** 2
                for k in range(self.set.size):
                    misfit += self.fitted[k, column] ** 2
            misfit = max(misfit - slope / self.set.kernel.linear, 0) * (self.freedom > 0.5)
            unit = self.unit(j) if j or self.squares is None else 1
            self.steepness[j] = unit * sqrt(slope)
            self.bends[j] = unit * sqrt(misfit / max(self.freedom, 1))
            if j or self.squares is None:
                bias, band = self.outputs.central[first] - self.predicted[first], 2 * self.noises[j]
                self.anchors[j] = bias - min(max(bias, -band / unit), band / unit)
            elif slope > 0:
                self.residual_slope = sqrt(slope)
