"""The norm that shapes the trust region and measures the change of the model.

It follows the model's curvature, so that a narrow valley looks round to the rest of the solver.
"""

cimport cython
from libc.math cimport INFINITY, exp, log, sqrt

from pynagdfo._core.blas cimport (
    PLAIN,
    RIGHT_TRANSPOSED,
    add,
    add_product,
    cholesky,
    copy,
    dot,
    fill,
    matrix,
    scale,
    solve_transposed,
)
from pynagdfo._core.signals cimport poll_signals
from pynagdfo._local.arena cimport Arena

cdef double LEAST_EIGENVALUE = 1e-12  # of M, as a share of its largest diagonal entry
cdef double HELD_SHARE = 0.5  # of the typical curvature: the least assumed for a held variable
cdef enum:
    MAX_DOUBLINGS = 12  # of the weight of the old metric, in search of a positive definite blend
    POLLED_ROWS = 256  # of the inverse, between chances for Ctrl-C


@cython.final
cdef class Metric:
    def __init__(self, Arena arena, Py_ssize_t n):
        cdef double[:, ::1] storage = arena.table(4 * n + 2, n)
        self.n = n
        self.form, self.root = storage[:n], storage[n:2 * n]
        self.inverse, self.scratch = storage[2 * n:3 * n], storage[3 * n:4 * n]
        self.work, self.axes = storage[4 * n], storage[4 * n + 1]
        fill(n, 1, &self.axes[0])
        self.reset()

    cdef void reset(self) noexcept nogil:
        cdef Py_ssize_t i, j
        self.diagonal = True
        for i in range(self.n):
            for j in range(self.n):
                self.form[i, j] = self.root[i, j] = self.inverse[i, j] = 0
            self.root[i, i], self.inverse[i, i] = 1 / self.axes[i], self.axes[i] * self.axes[i]
            self.form[i, i] = 1 / self.inverse[i, i]

    cdef double dual_length(self, const double* gradient) noexcept nogil:
        copy(self.n, gradient, &self.work[0])
        solve_transposed(self.square(&self.root[0, 0]), &self.work[0])
        return sqrt(dot(self.n, &self.work[0], &self.work[0]))

    cdef int adapt(
        self, const double* hessian, const double* held, double damping, double floor
    ) except -1 nogil:
        """M += H / weight, with weight = floor + damping (the rms eigenvalue of inverse(M) H).

        See (L7). Held variables are uncoupled from the others: their curvature is unsure, and the
        trust-region step can then fix each in O(n). Nor may they seem flat: the region would
        stretch along them until no point lay near enough to show that the bound should be left.
        """
        cdef Py_ssize_t i, j, n = self.n
        cdef Matrix root = self.square(&self.root[0, 0]), target = self.square(&self.scratch[0, 0])
        cdef double total = 0, typical, weight
        for i in range(n):
            for j in range(n):
                self.scratch[i, j], self.root[i, j] = hessian[i * n + j], 0
                if i != j and (held[i] or held[j]):
                    self.scratch[i, j] = self.form[i, j] = 0
        add_product(PLAIN, 1, self.square(&self.inverse[0, 0]), target, root)
        for i in range(n):
            for j in range(n):
                total += self.root[i, j] * self.root[j, i]
        typical = sqrt(max(total, 0) / n)
        for i in range(n):
            if held[i]:
                self.scratch[i, i] = max(self.scratch[i, i], HELD_SHARE * typical * self.form[i, i])
        weight = floor + damping * typical
        if 0 < weight < INFINITY:
            for _ in range(MAX_DOUBLINGS):
                # Half of the weight must do, so that no direction loses all of its length.
                self.blend(weight / 2, root)
                if cholesky(root) == 0:
                    self.blend(weight, self.square(&self.form[0, 0]))
                    break
                weight *= 2
        return self.normalize()

    cdef double stretch(self, const double* factors) except -1 nogil:
        """Pass to coordinates whose steps are the present ones over `factors`.

        Returns the factor by which that divides lengths.
        """
        cdef Py_ssize_t i, j
        cdef double mean = 0
        for i in range(self.n):
            mean += log(factors[i]) / self.n
            for j in range(self.n):
                self.form[i, j] *= factors[i] * factors[j]
        self.normalize()
        return exp(mean)

    cdef void blend(self, double weight, Matrix result) noexcept nogil:
        copy(self.n * self.n, &self.form[0, 0], result.data)
        add(self.n * self.n, 1 / weight, &self.scratch[0, 0], result.data)

    cdef int normalize(self) except -1 nogil:
        """Bound the condition of M, give it determinant 1, and derive its root and inverse."""
        cdef Py_ssize_t i, n = self.n
        cdef Matrix root = self.square(&self.root[0, 0]), undone = self.square(&self.scratch[0, 0])
        cdef double largest = 0, log_determinant = 0, factor, next_poll = 0
        self.diagonal = False
        for i in range(n):
            largest = max(largest, self.form[i, i] * self.axes[i] ** 2)
        for i in range(n):
            self.form[i, i] += LEAST_EIGENVALUE * largest / self.axes[i] ** 2
        copy(n * n, &self.form[0, 0], root.data)
        if cholesky(root):
            self.reset()
            return 0
        for i in range(n):
            fill(i, 0, &self.root[i, 0])
            log_determinant += log(self.root[i, i])
        factor = exp(-log_determinant / n)
        scale(n * n, factor, root.data, root.data)
        scale(n * n, factor * factor, &self.form[0, 0], &self.form[0, 0])
        fill(n * n, 0, undone.data)
        for i in range(n):  # row i of inverse(T)
            if i % POLLED_ROWS == POLLED_ROWS - 1:
                poll_signals(&next_poll)
            self.scratch[i, i] = 1
            solve_transposed(matrix(&self.root[i, i], n - i, n - i, n), &self.scratch[i, i])
        fill(n * n, 0, &self.inverse[0, 0])
        return add_product(RIGHT_TRANSPOSED, 1, undone, undone, self.square(&self.inverse[0, 0]))
