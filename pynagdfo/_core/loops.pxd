# The operations of blas.pxd as plain loops, for matrices too small to repay a call into BLAS.
#
# At these sizes the time goes into waiting, not arithmetic. So each sum stays in a register, the
# newest number enters it last, and a reciprocal is formed while it is under way.

from libc.math cimport INFINITY, sqrt

cdef enum:
    UNROLLED = 4  # sums up to this length get code of their own
    WRITTEN_OUT = 10  # and so do triangles up to this size, which holds the set of two variables

cdef enum Operation:
    SOLVE
    SOLVE_TRANSPOSED
    FACTORIZE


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


cdef inline void add_transposed_pair(Matrix a, const double* x, double* y) noexcept nogil:
    # For two columns.
    cdef double first = a.data[0] * x[0], second = a.data[1] * x[0]
    cdef Py_ssize_t k
    for k in range(1, a.rows):
        first += a.data[k * a.stride] * x[k]
        second += a.data[k * a.stride + 1] * x[k]
    y[0], y[1] = y[0] + first, y[1] + second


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


cdef inline void add_layers_pair(
    Py_ssize_t depth, double factor, Operand a, Operand b, Matrix c
) noexcept nogil:
    cdef double[UNROLLED] first, second
    cdef double one, other
    cdef Py_ssize_t i, k
    for k in range(depth):
        first[k], second[k] = factor * b.data[k * b.down], factor * b.data[k * b.down + b.across]
    for i in range(c.rows):
        one = sum_products(depth, a.data + i * a.down, a.across, first)
        other = sum_products(depth, a.data + i * a.down, a.across, second)
        c.data[i * c.stride] += one
        c.data[i * c.stride + 1] += other


cdef inline void add_product_pair(
    Py_ssize_t depth, double factor, Operand a, Operand b, Matrix c
) noexcept nogil:
    # For a result of two columns.
    while depth >= UNROLLED:
        add_layers_pair(UNROLLED, factor, a, b, c)
        a.data += UNROLLED * a.across
        b.data += UNROLLED * b.down
        depth -= UNROLLED
    if depth == 2:
        add_layers_pair(2, factor, a, b, c)
    elif depth:
        add_layers_pair(depth, factor, a, b, c)


cdef inline void solve(Py_ssize_t n, Matrix r, double* x) noexcept nogil:
    cdef Py_ssize_t i, k
    cdef const double* row
    cdef double rest
    for i in range(n - 1, -1, -1):
        row, rest = r.data + i * r.stride, x[i]
        for k in range(n - 1, i, -1):
            rest -= row[k] * x[k]
        x[i] = rest * (1 / row[i])


cdef inline void solve_transposed(Py_ssize_t n, Matrix r, double* x) noexcept nogil:
    cdef Py_ssize_t i, k
    cdef double rest
    for i in range(n):
        rest = x[i]
        for k in range(i):
            rest -= r.data[k * r.stride + i] * x[k]
        x[i] = rest * (1 / r.data[i * (r.stride + 1)])


cdef inline Py_ssize_t factorize(Py_ssize_t n, Matrix a) noexcept nogil:
    cdef Py_ssize_t i, j, k, left_out = 0
    cdef double[WRITTEN_OUT] rest
    cdef double* row
    cdef double reciprocal
    for i in range(n):
        row = a.data + i * a.stride
        for j in range(i, n):
            rest[j] = row[j]
            for k in range(i):
                rest[j] -= a.data[k * a.stride + i] * a.data[k * a.stride + j]
        if rest[i] > 0:
            row[i] = sqrt(rest[i])
            reciprocal = 1 / row[i]
            for j in range(i + 1, n):
                row[j] = reciprocal * rest[j]
        else:
            row[i] = INFINITY
            for j in range(i + 1, n):
                row[j] = 0
            left_out += 1
    return left_out


cdef inline Py_ssize_t at_size(
    Py_ssize_t n, Operation operation, Matrix r, double* x
) noexcept nogil:
    if operation == FACTORIZE:
        return factorize(n, r)
    if operation == SOLVE:
        solve(n, r, x)
    else:
        solve_transposed(n, r, x)
    return 0


cdef inline Py_ssize_t by_size(Operation operation, Matrix r, double* x) noexcept nogil:
    # With a constant for the size, the compiler writes the loops out.
    if r.rows == 6:
        return at_size(6, operation, r, x)
    if r.rows == 7:
        return at_size(7, operation, r, x)
    if r.rows == 8:
        return at_size(8, operation, r, x)
    if r.rows == 9:
        return at_size(9, operation, r, x)
    if r.rows == 10:
        return at_size(10, operation, r, x)
    return at_size(r.rows, operation, r, x)
