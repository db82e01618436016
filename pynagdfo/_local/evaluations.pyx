"""The one way to the objective: it counts, keeps to budget and bounds, and holds the answer."""

from libc.float cimport DBL_MAX
from libc.math cimport INFINITY, NAN, fabs, isfinite

import numpy as np

from pynagdfo._core.blas cimport copy
from pynagdfo._core.merit cimport Merit, Rating
from pynagdfo._core.problem cimport Problem, expand, prefer, within_bounds
from pynagdfo._local.arena cimport Arena
from pynagdfo._local.codes cimport (
    ALL_FIXED, FIRST_POINTS_FAILED, INFEASIBLE, LINEAR_INFEASIBLE, OBJECTIVE_LIMIT, RUNNING,
)

from pynagdfo._local.settings import MAX_JACOBIAN


cdef class Evaluations(Problem):
    def __init__(self, start, lower, upper, settings, Merit merit=None):
        polytope = settings.polytope
        Problem.__init__(self, start, lower, upper, settings.maximize, DBL_MAX, polytope)
        cdef Py_ssize_t i, n = self.n
        self.arena, self.merit = Arena(), merit or Merit()
        cdef double[:, ::1] storage = self.arena.table(4, n + 1)
        cdef const double[::1] scale = settings.scale
        self.low, self.high = storage[0, :n], storage[1, :n]
        self.scale, self.unscaled = storage[2], storage[3]
        for i in range(n):
            self.scale[i] = 1 if scale is None else scale[self.free[i]]
            self.low[i] = unless_far(self.lower[i], self.scale[i])
            self.high[i] = unless_far(self.upper[i], self.scale[i])
        self.limit = self.sign * <double>settings.objective_limit
        self.max_calls, self.disabled = settings.max_calls, settings.disabled
        self.opening, self.incumbent_violation = True, INFINITY
        if polytope is not None and polytope.conflict is not None:
            self.status = LINEAR_INFEASIBLE
        elif polytope is not None and len(polytope.rows):
            self.region = polytope.region(np.asarray(self.scale)[:n])

    cdef int reserve(self, Py_ssize_t rows) except -1:
        """Allocate room for batches of up to `rows` points."""
        self.requests, self.values = self.arena.table(rows, self.length), self.arena.vector(rows)
        self.batch = self.arena.table(rows, self.n + 1)
        return self.widen(1) if self.merit.scalar else 0

    cpdef int widen(self, Py_ssize_t width) except -1:
        if width < 1 or self.width not in (0, width):
            raise ValueError(f"an evaluation has {width} outputs, not {self.width or 'some'}")
        if width * self.n > MAX_JACOBIAN:
            raise ValueError(
                f"There are {width:,} outputs and {self.n} variables, but their product may be "
                f"{MAX_JACOBIAN:,} at most."
            )
        if not self.width:
            self.outputs = self.arena.table(self.values.shape[0], width)
            self.incumbent_outputs = self.arena.vector(width)
            self.incumbent_outputs[:], self.width = NAN, width
        return 0

    @property
    def best_outputs(self):
        """A copy of the outputs at the best point; NaN if there is none."""
        if self.merit.scalar:
            return np.array([self.incumbent_value])
        return np.array(self.incumbent_outputs) if self.width else np.empty(0)

    @property
    def best_value(self):
        return self.incumbent_value

    def requested(self):
        """A copy of the pending points, one in each row."""
        return np.array(self.requests[self.answered:self.answered + self.pending])

    def answer(self, outputs):
        """`tell` for Python callers."""
        if not 0 < len(outputs) <= self.pending:
            raise ValueError(f"{len(outputs)} values were given for {self.pending} points")
        table = np.array(outputs, float, order="C")
        cdef const double[:, ::1] rows = table.reshape(len(table), -1)
        self.widen(rows.shape[1])
        self.tell(&rows[0, 0], rows.shape[0])

    def in_own_terms(self, points, outputs):
        """The rows that have a value and keep the bounds: points, values and outputs."""
        points, outputs = np.array(points, float), np.array(outputs, float, order="C")
        cdef Py_ssize_t k, count = len(outputs)
        if points.size != count * self.length:
            raise ValueError(f"{count} values were given for points of shape {points.shape}")
        outputs = outputs.reshape(count, -1 if count else 1)
        cdef double[:, ::1] rows = outputs
        if count:
            self.widen(rows.shape[1])
        values = np.array([self.rate(&rows[k, 0]).value for k in range(count)])
        points = points.reshape(-1, self.length)
        free = np.asarray(self.free)[:self.n]
        if self.polytope is None:
            fixed = np.delete(points == np.asarray(self.incumbent), free, axis=1).all(axis=1)
        else:
            fixed = self.polytope.admits(points)
        with np.errstate(over="ignore", under="ignore"):
            scaled = points[:, free] / np.asarray(self.scale)[:self.n]
        inside = ((np.asarray(self.low) <= scaled) & (scaled <= np.asarray(self.high))).all(axis=1)
        kept = fixed & inside & np.isfinite(values)
        return np.ascontiguousarray(scaled[kept]), values[kept], outputs[kept]

    cdef void adopt_best(self, double[:, ::1] points, double[:, ::1] outputs) noexcept:
        """Make the best of these stored evaluations the answer."""
        cdef Py_ssize_t k
        cdef Rating rating
        for k in range(points.shape[0]):
            rating = self.rate(&outputs[k, 0])
            if self.merit.better(rating, Rating(self.least, self.incumbent_violation)):
                self.answer_with(&points[k, 0] if self.n else NULL, rating.value, rating.value)
                self.incumbent_violation = rating.violation
                copy(self.width, &outputs[k, 0], &self.incumbent_outputs[0])

    cdef const double* request(self, Py_ssize_t k) noexcept nogil:
        return &self.requests[self.answered + k, 0]

    cdef double* slot(self, Py_ssize_t k) noexcept nogil:
        return &self.outputs[self.answered + k, 0]

    cdef Rating rate(self, const double* outputs) noexcept nogil:
        cdef double value = self.merit.value(outputs, self.width)
        if not isfinite(value):
            return Rating(INFINITY, INFINITY)
        return Rating(self.sign * value, self.merit.violation(outputs, self.width))

    cdef void tell(self, const double* outputs, Py_ssize_t count) noexcept nogil:
        cdef Rating rating
        cdef double value
        assert self.answered + count <= self.asked and self.width
        if not count:
            return
        self.calls += count
        self.pending = max(self.pending - count, 0)
        if outputs != self.slot(0):
            copy(count * self.width, outputs, self.slot(0))
        for _ in range(count):
            rating = self.rate(self.slot(0))
            value = self.values[self.answered] = rating.value
            if value == INFINITY and self.opening and self.answered == 0:
                self.stop(FIRST_POINTS_FAILED)
            elif self.merit.better(rating, Rating(self.least, self.incumbent_violation)) or (
                value < self.limit <= self.sign * self.incumbent_value and not rating.violation
            ):
                self.answer_with(&self.batch[self.answered, 0], value, value)
                self.incumbent_violation = rating.violation
                copy(self.width, self.slot(0), &self.incumbent_outputs[0])
                if value < self.limit and not rating.violation:
                    self.stop(OBJECTIVE_LIMIT)
            self.answered += 1

    cdef void request_rescue(self) noexcept nogil:
        if self.opening:
            self.stop(FIRST_POINTS_FAILED)

    cdef void stop(self, int status) noexcept nogil:
        if self.status == RUNNING:
            self.status = INFEASIBLE if status == ALL_FIXED and self.incumbent_violation else status
        self.pending = 0

    cdef const double* best_point(self) noexcept nogil:
        return &self.incumbent[0]

    cdef void new_batch(self) noexcept nogil:
        self.asked = self.answered = self.pending = 0
        self.opening = False

    cdef void ask(self, const double* x) noexcept nogil:
        """Add a point to the batch. It is not pending if the budget ends before it."""
        cdef Py_ssize_t i, k = self.asked
        for i in range(self.n):
            self.batch[k, i] = min(x[i], self.high[i]) if x[i] >= self.low[i] else self.low[i]
        if self.region is not None and not self.region.project(&self.batch[k, 0]):
            self.gather(self.best_point(), &self.batch[k, 0])
        expand(self, self.unscale(&self.batch[k, 0]), &self.requests[k, 0])
        self.asked += 1
        assert self.calls <= self.max_calls
        self.pending = min(self.asked - self.answered, self.max_calls - self.calls)

    cdef void answer_with(self, const double* x, double value, double to_beat) noexcept nogil:
        """Make an evaluated pair the answer, whether or not its value is the least."""
        prefer(self, self.unscale(x), value)
        self.least = to_beat

    cdef void gather(self, const double* point, double* x) noexcept nogil:
        """From a full-length point to the solver's variables."""
        cdef Py_ssize_t i
        for i in range(self.n):
            x[i] = point[self.free[i]] / self.scale[i]

    cdef const double* unscale(self, const double* x) noexcept nogil:
        """The free variables in the user's units. Overflow or underflow may cross a bound."""
        cdef Py_ssize_t i
        for i in range(self.n):
            self.unscaled[i] = within_bounds(self, i, x[i] * self.scale[i])
        return &self.unscaled[0]


cdef inline double unless_far(double bound, double scale) noexcept:
    """The scaled bound. The largest number stands for none, at any scale."""
    if fabs(bound) == DBL_MAX:
        return bound
    return min(max(bound / scale, -DBL_MAX), DBL_MAX)
