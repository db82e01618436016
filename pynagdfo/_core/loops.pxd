# The operations of blas.pxd as plain loops, for matrices too small to repay a call into BLAS.
#
# At these sizes the time goes into waiting, not arithmetic. So each sum stays in a register, the
# newest number enters it last, and a reciprocal is formed while it is under way.

cdef enum:
    UNROLLED = 4  # sums up to this length get code of their own


cdef struct Matrix:
    double* data
    Py_ssize_t rows, columns, stride


cdef struct Operand:  # a matrix or its transpose
    const double* data
    Py_ssize_t down, across  # the distances to the next row and to the next column


cdef inline Matrix matrix(
    double* data, Py_ssize_t rows, Py_ssize_t columns, Py_ssize_t stride
) noexcept nogil:
    cdef Matrix result
    result.data, result.rows, result.columns, result.stride = data, rows, columns, stride
    return result


cdef inline Operand operand(Matrix a, bint transposed) noexcept nogil:
    return Operand(a.data, 1, a.stride) if transposed else Operand(a.data, a.stride, 1)


cdef inline double sum_products(
    Py_ssize_t n, const double* x, Py_ssize_t step, const double* y
) noexcept nogil:
    cdef double total = x[0] * y[0]
    cdef Py_ssize_t k
    for k in range(1, n):
        total += x[k * step] * y[k]
    return total


cdef inline void multiply_rows(
    Py_ssize_t columns, Matrix a, const double* x, double* y
) noexcept nogil:
    cdef Py_ssize_t i
    for i in range(a.rows):
        y[i] = sum_products(columns, a.data + i * a.stride, 1, x)


cdef inline void multiply(Matrix a, const double* x, double* y) noexcept nogil:
    if a.columns == 3:
        multiply_rows(3, a, x, y)
    elif a.columns == 4:
        multiply_rows(4, a, x, y)
    else:
        multiply_rows(a.columns, a, x, y)


cdef inline void add_transposed(Matrix a, const double* x, double* y) noexcept nogil:
    cdef Py_ssize_t j
    for j in range(a.columns if a.rows else 0):
        y[j] += sum_products(a.rows, a.data + j, a.stride, x)


cdef inline void add_layers(
    Py_ssize_t depth, double factor, Operand a, Operand b, Matrix c, bint upper
) noexcept nogil:
    cdef double[UNROLLED] column
    cdef Py_ssize_t i, j, k
    for j in range(c.columns):
        for k in range(depth):
            column[k] = factor * b.data[k * b.down + j * b.across]
        for i in range(min(j + 1, c.rows) if upper else c.rows):
            c.data[i * c.stride + j] += sum_products(depth, a.data + i * a.down, a.across, column)


cdef inline void add_product(
    Py_ssize_t depth, double factor, Operand a, Operand b, Matrix c, bint upper
) noexcept nogil:
    while depth >= UNROLLED:
        add_layers(UNROLLED, factor, a, b, c, upper)
        a.data += UNROLLED * a.across
        b.data += UNROLLED * b.down
        depth -= UNROLLED
    if depth == 1:
        add_layers(1, factor, a, b, c, upper)
    elif depth == 2:
        add_layers(2, factor, a, b, c, upper)
    elif depth == 3:
        add_layers(3, factor, a, b, c, upper)


cdef inline void solve(Matrix r, double* x) noexcept nogil:
    cdef Py_ssize_t i, k, n = r.rows
    cdef const double* row
    cdef double rest
    for i in range(n - 1, -1, -1):
        row, rest = r.data + i * r.stride, x[i]
        for k in range(n - 1, i, -1):
            rest -= row[k] * x[k]
        x[i] = rest * (1 / row[i])


cdef inline void solve_transposed(Matrix r, double* x) noexcept nogil:
    cdef Py_ssize_t i, k, n = r.rows
    cdef double rest
    for i in range(n):
        rest = x[i]
        for k in range(i):
            rest -= r.data[k * r.stride + i] * x[k]
        x[i] = rest * (1 / r.data[i * (r.stride + 1)])
