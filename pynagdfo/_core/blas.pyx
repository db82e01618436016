"""The only module that calls BLAS.

Work is cut into pieces too small for OpenBLAS to share among threads. At our sizes threads cost
more than they save, the process's thread settings are not ours to change, and this way results do
not depend on them. BLAS is column-major, so it sees each of our matrices transposed.
"""

from blas_integer cimport blas_int  # written by the build
from libc.math cimport INFINITY, sqrt
from scipy.linalg.cython_blas cimport daxpy, ddot, dgemm, dgemv, drot, dtrsv

from pynagdfo._core cimport loops
from pynagdfo._core.loops cimport UNROLLED, Operand, operand
from pynagdfo._core.signals cimport poll_signals

cdef enum:
    TILE = 64  # the side of the largest matrix product that stays on one thread
    STRIP = 9000  # the same for the entries in a product with a vector
    POLLED_SIZE = 512  # a cubic operation on smaller matrices is too quick to need interrupting
    FEW_ROWS = 4  # of a triangle that is solved row by row


cdef void claim_workspace() noexcept:
    """OpenBLAS maps its workspace at first use, and retries for ever if that fails."""
    cdef blas_int one = 1
    cdef double entry = 1, x = 1
    dtrsv("L", "N", "N", &one, &entry, &one, &x, &one)


claim_workspace()  # now, so that memory which runs out later cannot hang a solve


cdef double long_dot(Py_ssize_t n, const double* x, const double* y) noexcept nogil:
    cdef blas_int length = n, one = 1
    return ddot(&length, <double*>x, &one, <double*>y, &one)


cdef void long_add(Py_ssize_t n, double factor, const double* x, double* y) noexcept nogil:
    cdef blas_int length = n, one = 1
    daxpy(&length, &factor, <double*>x, &one, y, &one)


cdef void rotate(Py_ssize_t n, double cosine, double sine, double* x, double* y) noexcept nogil:
    cdef blas_int length = n, one = 1
    drot(&length, x, &one, y, &one, &cosine, &sine)


cdef void multiply(Matrix a, const double* x, double* y) noexcept nogil:
    if a.columns <= UNROLLED or a.rows * a.columns <= FEW_ENTRIES:
        loops.multiply(a, x, y)
    else:
        fill(a.rows, 0, y)
        add_by_strips(a, False, x, y)


cdef void add_transposed(Matrix a, const double* x, double* y) noexcept nogil:
    if a.rows * a.columns <= FEW_ENTRIES:
        loops.add_transposed(a, x, y)
    else:
        add_by_strips(a, True, x, y)


cdef void add_by_strips(Matrix a, bint transposed, const double* x, double* y) noexcept nogil:
    cdef blas_int rows, columns = a.columns, stride = a.stride, one = 1
    cdef Py_ssize_t first = 0, height = max(STRIP // a.columns, 1)
    cdef double unit = 1
    cdef char form = c"N" if transposed else c"T"
    while first < a.rows:
        rows = min(height, a.rows - first)
        dgemv(
            &form, &columns, &rows, &unit, a.data + first * a.stride, &stride,
            <double*>x + (first if transposed else 0), &one,
            &unit, y + (0 if transposed else first), &one,
        )
        first += height


cdef void solve(Matrix r, double* x) noexcept nogil:
    cdef blas_int n = r.rows, stride = r.stride, one = 1
    if n <= SHORT:
        loops.solve(r, x)
    else:
        dtrsv("L", "T", "N", &n, r.data, &stride, x, &one)


cdef void solve_transposed(Matrix r, double* x) noexcept nogil:
    cdef blas_int n = r.rows, stride = r.stride, one = 1
    if n <= SHORT:
        loops.solve_transposed(r, x)
    else:
        dtrsv("L", "N", "N", &n, r.data, &stride, x, &one)


cdef int add_product(int form, double factor, Matrix a, Matrix b, Matrix c) except -1 nogil:
    cdef bint left = form & LEFT_TRANSPOSED, right = form & RIGHT_TRANSPOSED
    cdef Py_ssize_t depth = a.rows if left else a.columns
    if c.rows * c.columns * depth > FEW_TERMS:
        return add_by_tiles(form, factor, a, b, c)
    loops.add_product(depth, factor, operand(a, left), operand(b, right), c, form & UPPER)
    return 0


cdef int add_by_tiles(int form, double factor, Matrix a, Matrix b, Matrix c) except -1 nogil:
    cdef bint left = form & LEFT_TRANSPOSED, right = form & RIGHT_TRANSPOSED
    cdef Operand first = operand(a, left), second = operand(b, right)
    cdef Py_ssize_t i, j, k, down, across, layer, depth = a.rows if left else a.columns
    cdef blas_int rows, columns, inner
    cdef blas_int a_stride = a.stride, b_stride = b.stride, c_stride = c.stride
    cdef char a_form = c"T" if left else c"N", b_form = c"T" if right else c"N"
    cdef double unit = 1, next_poll = 0
    for down in range((c.rows + TILE - 1) // TILE):
        if c.rows >= POLLED_SIZE:
            poll_signals(&next_poll)
        for across in range(down if form & UPPER else 0, (c.columns + TILE - 1) // TILE):
            for layer in range((depth + TILE - 1) // TILE):
                i, j, k = TILE * down, TILE * across, TILE * layer
                rows, columns = min(TILE, c.rows - i), min(TILE, c.columns - j)
                inner = min(TILE, depth - k)
                dgemm(
                    &b_form, &a_form, &columns, &rows, &inner, &factor,
                    <double*>second.data + k * second.down + j * second.across, &b_stride,
                    <double*>first.data + i * first.down + k * first.across, &a_stride,
                    &unit, c.data + i * c.stride + j, &c_stride,
                )
    return 0


cdef Py_ssize_t cholesky(Matrix a) except -1 nogil:
    cdef Py_ssize_t first = 0, count, rest, left_out = 0
    cdef Py_ssize_t panel = SHORT if a.rows <= SHORT else 4 if a.rows <= TILE else 16
    cdef double next_poll = 0
    cdef double* corner
    while first < a.rows:
        if a.rows >= POLLED_SIZE:
            poll_signals(&next_poll)
        rest = a.rows - first
        count, corner = min(panel, rest), a.data + first * (a.stride + 1)
        if first:
            add_product(
                LEFT_TRANSPOSED,
                -1,
                matrix(a.data + first, first, count, a.stride),
                matrix(a.data + first, first, rest, a.stride),
                matrix(corner, count, rest, a.stride),
            )
        left_out += factorize_panel(matrix(corner, count, rest, a.stride))
        first += count
    return left_out


cdef Py_ssize_t factorize_panel(Matrix a) noexcept nogil:
    cdef Py_ssize_t i, k, left_out = 0
    cdef double* row
    for k in range(a.rows):
        row = a.data + k * a.stride
        if row[k] > 0:
            row[k] = sqrt(row[k])
            scale(a.columns - k - 1, 1 / row[k], row + k + 1, row + k + 1)
            for i in range(k + 1, a.rows):
                add(a.columns - i, -row[i], row + i, a.data + i * (a.stride + 1))
        else:
            row[k] = INFINITY
            fill(a.columns - k - 1, 0, row + k + 1)
            left_out += 1
    return left_out


cdef int solve_rows(Matrix r, Matrix b) except -1 nogil:
    """By halves, so that nearly all of the work is in products."""
    cdef Py_ssize_t i, k, half = r.rows // 2
    cdef double* row
    if r.rows > FEW_ROWS:
        solve_rows(corner_of(r, half), rows_of(b, half, r.rows))
        add_product(PLAIN, -1, beside(r, half), rows_of(b, half, r.rows), rows_of(b, 0, half))
        return solve_rows(matrix(r.data, half, half, r.stride), rows_of(b, 0, half))
    for k in range(r.rows - 1, -1, -1):
        row = b.data + k * b.stride
        scale(b.columns, 1 / r.data[k * (r.stride + 1)], row, row)
        for i in range(k):
            add(b.columns, -r.data[i * r.stride + k], row, b.data + i * b.stride)
    return 0


cdef int solve_rows_transposed(Matrix r, Matrix b) except -1 nogil:
    cdef Py_ssize_t i, k, half = r.rows // 2
    cdef double* row
    if r.rows > FEW_ROWS:
        solve_rows_transposed(matrix(r.data, half, half, r.stride), rows_of(b, 0, half))
        add_product(
            LEFT_TRANSPOSED, -1, beside(r, half), rows_of(b, 0, half), rows_of(b, half, r.rows)
        )
        return solve_rows_transposed(corner_of(r, half), rows_of(b, half, r.rows))
    for k in range(r.rows):
        row = b.data + k * b.stride
        scale(b.columns, 1 / r.data[k * (r.stride + 1)], row, row)
        for i in range(k + 1, r.rows):
            add(b.columns, -r.data[k * r.stride + i], row, b.data + i * b.stride)
    return 0


cdef inline Matrix rows_of(Matrix a, Py_ssize_t first, Py_ssize_t end) noexcept nogil:
    return matrix(a.data + first * a.stride, end - first, a.columns, a.stride)


cdef inline Matrix corner_of(Matrix r, Py_ssize_t first) noexcept nogil:
    return matrix(r.data + first * (r.stride + 1), r.rows - first, r.rows - first, r.stride)


cdef inline Matrix beside(Matrix r, Py_ssize_t rows) noexcept nogil:
    return matrix(r.data + rows, rows, r.rows - rows, r.stride)
