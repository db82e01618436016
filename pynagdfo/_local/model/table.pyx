"""The outputs of the points in the set, as differences from those of the centre.

A sum of squares depends on the residual vectors only through their inner products. So long vectors
are replaced by the columns of the Cholesky factor of those products (S1), and nothing after this
file takes longer for more residuals. That does not hold for a robust loss.
"""

cimport cython
from libc.math cimport INFINITY, sqrt

from pynagdfo._core.blas cimport (
    LEFT_TRANSPOSED,
    RIGHT_TRANSPOSED,
    add,
    add_product,
    cholesky,
    copy,
    dot,
    fill,
    matrix,
    multiply,
)
from pynagdfo._local.arena cimport Arena

cdef double JITTER = 1e-14  # raises the diagonal of the products above their rounding errors
cdef double WORN = 1e3  # a row that has lost this factor to cancellation is computed again
cdef enum:
    SHORT_VECTOR = 48  # up to this length, compressing saves no time
    CHUNK = 16384  # numbers that are taken at a time, so that they stay in the cache
    FEW_ROWS = 2  # up to this many, products with vectors beat one of matrices


@cython.final
cdef class OutputTable:
    def __init__(self, Arena arena, Py_ssize_t capacity, Py_ssize_t width, plain, robust):
        self.width, self.residuals = width, width - plain
        self.compressed = not robust and self.residuals > max(capacity, <Py_ssize_t>SHORT_VECTOR)
        self.columns = plain + (capacity if self.compressed else self.residuals)
        self.rows, self.spare = arena.table(capacity, width), arena.table(2, width)
        self.differences = arena.table(capacity, self.columns)
        self.central, self.units = arena.vector(self.columns), arena.vector(plain + 1)
        self.units[:] = 1
        self.span = min(max(CHUNK // capacity // 64, 2) * 64, width)
        self.magnitudes, self.chunk = arena.vector(capacity), arena.table(capacity, self.span)
        if self.compressed:
            self.gram = arena.table(capacity, capacity)
            self.factor = arena.table(capacity, capacity)
            self.picked, self.products = arena.table(capacity, self.span), self.factor

    cdef void put(self, Py_ssize_t k, const double* outputs) noexcept nogil:
        copy(self.width, outputs, &self.rows[k, 0])
        self.magnitudes[k] = -1
        if k == self.centre:
            self.centre = -1

    cdef void drop(self, Py_ssize_t k, Py_ssize_t last) noexcept nogil:
        copy(self.width if k != last else 0, &self.rows[last, 0], &self.rows[k, 0])
        self.magnitudes[k] = -1
        if self.centre == k or self.centre == last:
            self.centre = -1

    cdef int tabulate(self, Py_ssize_t size, Py_ssize_t centre) except -1 nogil:
        cdef Py_ssize_t j, k, column, former = self.centre, plain = self.width - self.residuals
        cdef const double* origin = &self.rows[centre, 0]
        self.size, self.centre = size, centre
        self.squared = size if self.compressed else self.residuals
        self.columns = self.squared + plain
        if self.compressed:
            self.renew_gram(former)
            self.compress()
        else:
            copy(self.residuals, origin, &self.central[0])
            for k in range(size):
                for j in range(self.residuals):
                    self.differences[k, j] = self.rows[k, j] - origin[j]
        for j in range(plain):
            column = self.residuals + j
            self.central[self.squared + j] = origin[column] / self.units[j]
            for k in range(size):
                self.differences[k, self.squared + j] = (
                    (self.rows[k, column] - origin[column]) / self.units[j]
                )
        return 0

    cdef Matrix subtract(self, Py_ssize_t first, Py_ssize_t end) noexcept nogil:
        """The next chunk of the differences. The centre's row holds its outputs themselves."""
        cdef Py_ssize_t j, k, count = min(end - first, self.span)
        cdef const double* origin = &self.rows[self.centre, first]
        cdef const double* row
        cdef double* result
        for k in range(self.size):
            row, result = &self.rows[k, first], &self.chunk[k, 0]
            for j in range(0, count - 3, 4):  # in this form the compiler uses vector instructions
                result[j], result[j + 1], result[j + 2], result[j + 3] = (
                    row[j] - origin[j],
                    row[j + 1] - origin[j + 1],
                    row[j + 2] - origin[j + 2],
                    row[j + 3] - origin[j + 3],
                )
            for j in range(count - count % 4, count):
                result[j] = row[j] - origin[j]
        copy(count, origin, &self.chunk[self.centre, 0])
        return matrix(&self.chunk[0, 0], self.size, count, self.span)

    cdef int renew_gram(self, Py_ssize_t former) except -1 nogil:
        """Compute the stale rows in one pass over the residuals, and move the others' origin."""
        cdef Py_ssize_t i, j, k, count = 0, first = 0, size = self.size
        cdef Py_ssize_t stride = self.gram.shape[1]
        cdef double* sums = &self.differences[0, 0]
        cdef Matrix chunk, products = matrix(&self.products[0, 0], 0, size, stride)
        for k in range(size):
            if not 0 <= former < size or former != self.centre and k in (former, self.centre):
                self.magnitudes[k] = -1
            if self.magnitudes[k] < 0:
                fill(size, 0, &self.products[count, 0])
                count += 1
        products.rows = count
        while count and first < self.residuals:
            chunk, i = self.subtract(first, self.residuals), 0
            for k in range(size):
                if self.magnitudes[k] < 0:
                    copy(chunk.columns, &self.chunk[k, 0], &self.picked[i, 0])
                    if count <= FEW_ROWS:
                        multiply(chunk, &self.picked[i, 0], sums)
                        add(size, 1, sums, &self.products[i, 0])
                    i += 1
            if count > FEW_ROWS:
                add_product(
                    RIGHT_TRANSPOSED,
                    1,
                    matrix(&self.picked[0, 0], count, chunk.columns, self.span),
                    chunk,
                    products,
                )
            first += self.span
        i = 0
        for k in range(size):
            if self.magnitudes[k] < 0:
                for j in range(size):
                    self.gram[k, j] = self.gram[j, k] = self.products[i, j]
                i += 1
        for k in range(size if former != self.centre and count < size else 0):
            if self.magnitudes[k] >= 0:
                self.magnitudes[k] = max(self.magnitudes[k], self.gram[former, former])
                for j in range(size):
                    if self.magnitudes[j] >= 0:
                        self.gram[k, j] += (
                            self.gram[former, k] + self.gram[former, j] - self.gram[former, former]
                        )
        return 0

    cdef int compress(self) except -1 nogil:
        cdef Py_ssize_t j, k, size = self.size
        cdef double* row
        for k in range(size):
            self.magnitudes[k] = max(self.magnitudes[k], self.gram[k, k])
            copy(size - k, &self.gram[k, k], &self.factor[k, k])
            self.factor[k, k] += JITTER * self.magnitudes[k]
            if not self.magnitudes[k] <= WORN * self.gram[k, k]:
                self.magnitudes[k] = -1
        cholesky(matrix(&self.factor[0, 0], size, size, self.factor.shape[1]))
        for k in range(size):
            row = &self.central[0] if k == self.centre else &self.differences[k, 0]
            for j in range(k):
                row[j] = self.factor[j, k]
            fill(size - k, 0, row + k)
            row[k] = self.factor[k, k] if self.factor[k, k] < INFINITY else 0
        fill(size, 0, &self.differences[self.centre, 0])
        return 0

    cdef double central_square(self) noexcept nogil:
        return dot(self.columns, &self.central[0], &self.central[0])

    cdef double measure(self, const double* row) noexcept nogil:
        cdef Py_ssize_t j
        cdef double total = dot(self.residuals, row, row)
        for j in range(self.width - self.residuals):
            total += (row[self.residuals + j] / self.units[j]) ** 2
        return sqrt(total)

    cdef double norm(self, Py_ssize_t k) noexcept nogil:
        return self.measure(&self.rows[k, 0])

    cdef double distance(self, Py_ssize_t k, const double* outputs) noexcept nogil:
        copy(self.width, outputs, &self.spare[0, 0])
        add(self.width, -1, &self.rows[k, 0], &self.spare[0, 0])
        return self.measure(&self.spare[0, 0])

    cdef double combine(
        self, Py_ssize_t k, Py_ssize_t count, const double** outputs, const double* weights
    ) noexcept nogil:
        cdef Py_ssize_t j
        cdef double* row = &self.spare[0, 0]
        cdef double* total = &self.spare[1, 0]
        fill(self.width, 0, total)
        for j in range(count):
            copy(self.width, outputs[j], row)
            add(self.width, -1, &self.rows[k, 0], row)
            add(self.width, weights[j], row, total)
        return self.measure(total)

    cdef int expand(self, Matrix weights, Matrix result) except -1 nogil:
        cdef Py_ssize_t first = 0
        cdef Matrix chunk
        while first < self.width:
            chunk = self.subtract(first, self.width)
            fill(chunk.columns, 0, &self.chunk[self.centre, 0])
            add_product(
                LEFT_TRANSPOSED,
                1,
                weights,
                chunk,
                matrix(result.data + first, result.rows, chunk.columns, result.stride),
            )
            first += self.span
        return 0
