"""The interpolation set and its kernel matrix.

The least change of a model that fits new data is a combination of kernel functions, one for each
point. For the change of the Hessian in the Frobenius norm the kernel is (z'y)^2 / 2. Linear terms
get a large weight here instead of being free. That makes the matrix positive definite, where
Powell's is a saddle-point system, and lets one Cholesky factor serve any number of points (L2).
"""

cimport cython
from libc.math cimport sqrt

from pynagdfo._core.blas cimport (
    PLAIN,
    RIGHT_TRANSPOSED,
    UPPER,
    add_product,
    add_transposed,
    copy,
    dot,
    fill,
    multiply,
)
from pynagdfo._local.arena cimport Arena

cdef double JITTER = 1e-14  # raises the diagonal of the kernel matrix above its rounding errors


@cython.final
cdef class InterpolationSet:
    def __init__(self, Arena arena, Py_ssize_t n, Py_ssize_t capacity):
        cdef Py_ssize_t rows = capacity + 1
        cdef double[:, ::1] tables = arena.table(5 * rows + 1, n), lists = arena.table(5, rows)
        self.n, self.capacity = n, capacity
        self.metric, self.factor = Metric(arena, n), Factor(arena, capacity)
        self.points, self.offsets = tables[:rows], tables[rows:2 * rows]
        self.images, self.duals = tables[2 * rows:3 * rows], tables[3 * rows:4 * rows]
        self.squares, self.base = tables[4 * rows:5 * rows], tables[5 * rows]
        self.norms, self.variances = lists[0], lists[1]
        self.distances, self.column, self.work = lists[2], lists[3], lists[4]

    cdef void clear(self, const double* base, double unit) noexcept nogil:
        self.size, self.factored, self.unit = 0, False, unit
        copy(self.n, base, &self.base[0])

    cdef void locate(self, Py_ssize_t k, const double* x) noexcept nogil:
        cdef Py_ssize_t i
        for i in range(self.n):
            self.points[k, i] = x[i]
            self.offsets[k, i] = (x[i] - self.base[i]) / self.unit
            self.squares[k, i] = self.metric.form[i, i] * self.offsets[k, i] * self.offsets[k, i]
        self.metric.transform(&self.offsets[k, 0], &self.images[k, 0])
        self.norms[k] = dot(self.n, &self.images[k, 0], &self.images[k, 0])

    cdef void probe(self, const double* x) noexcept nogil:
        self.locate(self.capacity, x)

    cdef void measure(self, const double* x) noexcept nogil:
        cdef Py_ssize_t k
        self.probe(x)
        cdef double square, norm = self.norms[self.capacity]
        multiply(self.rows(&self.images[0, 0]), &self.images[self.capacity, 0], &self.work[0])
        for k in range(self.size):
            square = self.norms[k] + norm - 2 * self.work[k]
            self.distances[k] = self.unit * sqrt(max(square, 0))

    cdef double compare(self, Py_ssize_t k) noexcept nogil:
        """Fill `column` with the kernel between row k and each point; return that with itself."""
        cdef Py_ssize_t j
        cdef Kernel* kernel = &self.kernel
        cdef double norm = self.norms[k]
        multiply(self.rows(&self.images[0, 0]), &self.images[k, 0], &self.column[0])
        multiply(self.rows(&self.squares[0, 0]), &self.squares[k, 0], &self.work[0])
        for j in range(self.size):
            self.column[j] = (
                kernel_value(kernel, self.column[j])
                + kernel.isotropic * norm * self.norms[j]
                + kernel.diagonal * self.work[j]
            )
        return (
            kernel_value(kernel, norm)
            + kernel.isotropic * norm * norm
            + kernel.diagonal * dot(self.n, &self.squares[k, 0], &self.squares[k, 0])
        )

    cdef void put(self, Py_ssize_t k, const double* x, double variance) noexcept nogil:
        cdef double diagonal
        assert k <= self.size and k < self.capacity
        if self.factored and k < self.size:
            self.factor.remove(k)
        self.size = max(self.size, k + 1)
        self.locate(k, x)
        fill(self.n, 0, &self.duals[k, 0])
        self.variances[k] = variance
        if self.factored:  # otherwise `move_base` is due, and does this for all points at once
            add_transposed(
                self.metric.square(&self.metric.root[0, 0]), &self.images[k, 0], &self.duals[k, 0]
            )
            diagonal = self.compare(k)
            self.factor.append(k, &self.column[0], diagonal * (1 + JITTER) + variance)

    cdef void drop(self, Py_ssize_t k) noexcept nogil:
        cdef Py_ssize_t last = self.size - 1
        if self.factored:
            self.factor.remove(k)
            if k != last:
                self.factor.rename(last, k)
        copy(self.n, &self.points[last, 0], &self.points[k, 0])
        copy(self.n, &self.offsets[last, 0], &self.offsets[k, 0])
        copy(self.n, &self.images[last, 0], &self.images[k, 0])
        copy(self.n, &self.duals[last, 0], &self.duals[k, 0])
        copy(self.n, &self.squares[last, 0], &self.squares[k, 0])
        self.norms[k], self.distances[k] = self.norms[last], self.distances[last]
        self.variances[k] = self.variances[last]
        self.size = last

    cdef int move_base(self, const double* base, double unit) except -1 nogil:
        """Express every point anew. This also takes in any change of the metric."""
        cdef Py_ssize_t i, k, n = self.n
        cdef Matrix root = self.metric.square(&self.metric.root[0, 0])
        cdef Matrix images = self.rows(&self.images[0, 0]), duals = self.rows(&self.duals[0, 0])
        cdef double offset, per_unit = 1 / unit
        self.unit, self.factored = unit, False
        copy(n, base, &self.base[0])
        for k in range(self.size):
            for i in range(n):
                offset = self.offsets[k, i] = (self.points[k, i] - base[i]) * per_unit
                self.squares[k, i] = self.metric.form[i, i] * offset * offset
                if self.metric.diagonal:
                    self.images[k, i] = offset * self.metric.root[i, i]
                    self.duals[k, i] = self.images[k, i] * self.metric.root[i, i]
        if not self.metric.diagonal:
            fill(self.size * n, 0, images.data)
            fill(self.size * n, 0, duals.data)
            add_product(RIGHT_TRANSPOSED, 1, self.rows(&self.offsets[0, 0]), root, images)
            add_product(PLAIN, 1, images, root, duals)
        for k in range(self.size):
            self.norms[k] = dot(n, &self.images[k, 0], &self.images[k, 0])
        return 0

    cdef int factorize(self) except -1 nogil:
        cdef Py_ssize_t k
        cdef Matrix gram = self.factor.reset(self.size)
        cdef double* row
        self.fill_kernel(gram)
        for k in range(self.size):
            row = gram.data + k * gram.stride
            row[k] = row[k] * (1 + JITTER) + self.variances[k]
        self.factor.factorize()
        self.factored = True
        return 0

    cdef int fill_kernel(self, Matrix gram) except -1 nogil:
        """The upper triangle of the kernel matrix."""
        cdef Py_ssize_t j, k, size = self.size
        cdef Matrix images = self.rows(&self.images[0, 0]), squares = self.rows(&self.squares[0, 0])
        cdef Kernel kernel = self.kernel
        cdef const double* norms = &self.norms[0]
        cdef double* row
        cdef double isotropic
        for k in range(size):
            fill(size, 0, gram.data + k * gram.stride)
        add_product(RIGHT_TRANSPOSED + UPPER, 1, images, images, gram)
        for k in range(size):
            row, isotropic = gram.data + k * gram.stride, kernel.isotropic * norms[k]
            for j in range(k, size):
                row[j] = kernel_value(&kernel, row[j]) + isotropic * norms[j]
        return add_product(RIGHT_TRANSPOSED + UPPER, kernel.diagonal, squares, squares, gram)
