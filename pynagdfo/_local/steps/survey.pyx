"""Points where the slopes are least known, as far as it matters to the next step.

An error e in the gradient costs e' inverse(H) e of the decrease. With the covariance C of the
slopes, that is the trace of inverse(H) C on average (S8), and a point teaches most along the
leading eigenvector of C inverse(H).
"""

cimport cython
from libc.math cimport INFINITY, cos, sqrt

from pynagdfo._core.blas cimport (
    Matrix, add, cholesky, copy, dot, multiply, scale, solve, solve_rows, solve_rows_transposed,
    solve_transposed,
)

cdef double JITTER = 1e-13  # of the Hessian's trace
cdef double CRAMPED = 0.7  # of the other side's room: a side with less is not taken
cdef double PHASE = 0.7548776662  # irrational, so that the mixed directions do not repeat
cdef enum:
    POWERS = 3  # of the matrix, towards that eigenvector


@cython.final
cdef class Survey:
    def __init__(self, OutputModel model):
        cdef Py_ssize_t n = model.n
        cdef double[:, ::1] storage = model.arena.table(3 * n + 3, n)
        self.model, self.n = model, n
        self.direction, self.pull, self.point = storage[0], storage[1], storage[2]
        self.covariance, self.factor = storage[3:3 + n], storage[3 + n:3 + 2 * n]
        self.whitened = storage[3 + 2 * n:]

    cdef void look(self) noexcept nogil:
        copy(self.n * self.n, &self.model.covariance[0, 0], &self.covariance[0, 0])
        self.asked = 0

    cdef double hidden_gain(self, OutputStep step, double reach) except -1 nogil:
        """The shift of the Hessian stands for the trust region, which limits what can be gained."""
        cdef Py_ssize_t i, n = self.n
        cdef Matrix factor = self.model.square(&self.factor[0, 0])
        cdef Matrix whitened = self.model.square(&self.whitened[0, 0])
        cdef double total = 0, shift = 0
        for i in range(n):
            total += 0 if step.held[i] else max(self.covariance[i, i], 0)
            shift += JITTER * step.hessian[i, i]
        shift += sqrt(step.exposure * total) / reach
        copy(n * n, &step.hessian[0, 0], factor.data)
        for i in range(n):
            self.factor[i, i] += INFINITY if step.held[i] else shift
        cholesky(factor)
        copy(n * n, &self.covariance[0, 0], whitened.data)
        solve_rows_transposed(factor, whitened)
        solve_rows(factor, whitened)
        total = 0
        for i in range(n):
            total += self.whitened[i, i]
        return step.exposure * total if total > 0 else 0

    cdef void find_direction(self) noexcept nogil:
        """The next one allows for what the last has taught. After n, mixtures take over."""
        cdef Py_ssize_t i, best = 0, n = self.n
        cdef Matrix factor = self.model.square(&self.factor[0, 0])
        cdef Matrix covariance = self.model.square(&self.covariance[0, 0])
        cdef double* direction = &self.direction[0]
        cdef double* pull = &self.pull[0]
        cdef double variance, length = 0
        for i in range(n):
            pull[i] = self.covariance[i, i] / self.factor[i, i] ** 2
            best = i if pull[i] > pull[best] else best
        copy(n, &self.covariance[best, 0], direction)
        for _ in range(POWERS if self.asked < n else 0):
            copy(n, direction, pull)
            solve_transposed(factor, pull)
            solve(factor, pull)
            scale(n, 1 / sqrt(dot(n, pull, pull)), pull, pull)
            multiply(covariance, pull, direction)
            length = sqrt(dot(n, direction, direction))
            scale(n, 1 / length, direction, direction)
        self.asked += 1
        if not 0 < length < INFINITY:
            for i in range(n):
                direction[i] = cos((i + 1) * PHASE * (self.model.count + self.asked) ** 2 + i)
            scale(n, 1 / sqrt(dot(n, direction, direction)), direction, direction)
        multiply(covariance, direction, pull)
        variance = dot(n, direction, pull)
        for i in range(n if variance > 0 else 0):
            add(n, -pull[i] / variance, pull, &self.covariance[i, 0])

    cdef double place(self, const double* z, double distance) noexcept nogil:
        """Write the offset of the point, and return the distance that the bounds leave to it."""
        cdef Py_ssize_t i
        cdef double total = 0
        for i in range(self.n):
            self.point[i] = z[i] + distance * self.direction[i]
        self.model.locate(&self.point[0], &self.pull[0])
        self.model.offset_of(&self.pull[0], &self.point[0])
        for i in range(self.n):
            total += (self.point[i] - z[i]) ** 2
        return sqrt(total)

    cdef void ask(self, Evaluations run, const double* z, double distance) noexcept nogil:
        """On the side with more room. If there is room on both, on the lower one, or in noise on
        the one that is less known."""
        cdef Py_ssize_t side
        cdef double[2] rooms, costs
        self.find_direction()
        for side in range(2):
            rooms[side] = self.place(z, -distance if side else distance)
            self.model.predict(&self.point[0])
            costs[side] = self.model.merit_of(&self.model.predicted[0])
            if self.model.fitting.regress:
                costs[side] = -self.model.doubt
        side = costs[1] < costs[0]
        if rooms[side] < CRAMPED * rooms[1 - side]:
            side = 1 - side
        if self.place(z, -distance if side else distance) > 0:
            self.model.ask(run, &self.point[0])
