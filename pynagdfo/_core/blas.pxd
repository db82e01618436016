# Dense linear algebra on row-major matrices, whose rows lie `stride` numbers apart.
# Triangular matrices are upper triangular; what lies below the diagonal is not read.
#
# The inline functions spare the smallest operands a call into another module. They give the same
# results as the general ones, to the last bit.

from pynagdfo._core cimport loops
from pynagdfo._core.loops cimport Matrix, matrix, operand

cdef enum:
    SHORT = 24  # up to this length a plain loop is faster than a call into BLAS
    PAIR = 2  # and at this one, entering the loop costs more than its work
    FEW_ENTRIES = 128  # a product with a vector that is faster without BLAS
    FEW_TERMS = 512  # the same for a product of matrices

cdef enum Form:  # of a product; UPPER may be added to any
    PLAIN = 0
    LEFT_TRANSPOSED = 1
    RIGHT_TRANSPOSED = 2
    UPPER = 4  # only the upper triangle is wanted, and the rest may hold anything afterwards

cdef double long_dot(Py_ssize_t n, const double* x, const double* y) noexcept nogil
cdef void long_add(Py_ssize_t n, double factor, const double* x, double* y) noexcept nogil
cdef void any_multiply(Matrix a, const double* x, double* y) noexcept nogil
cdef void any_add_transposed(Matrix a, const double* x, double* y) noexcept nogil
cdef void any_solve_transposed(Matrix r, double* x) noexcept nogil
cdef Py_ssize_t any_cholesky(Matrix a) except -1 nogil
cdef int any_add_product(int form, double factor, Matrix a, Matrix b, Matrix c) except -1 nogil


cdef inline double dot(Py_ssize_t n, const double* x, const double* y) noexcept nogil:
    cdef double total = 0
    cdef Py_ssize_t i
    if n == PAIR:
        return x[0] * y[0] + x[1] * y[1]
    if n > SHORT:
        return long_dot(n, x, y)
    for i in range(n):
        total += x[i] * y[i]
    return total


cdef inline void add(Py_ssize_t n, double factor, const double* x, double* y) noexcept nogil:
    # y += factor x
    cdef Py_ssize_t i
    if n == PAIR:
        y[0], y[1] = y[0] + factor * x[0], y[1] + factor * x[1]
    elif n > SHORT:
        long_add(n, factor, x, y)
    else:
        for i in range(n):
            y[i] += factor * x[i]


cdef inline void scale(Py_ssize_t n, double factor, const double* x, double* y) noexcept nogil:
    # y = factor x, where y may be x
    cdef Py_ssize_t i
    if n == PAIR:
        y[0], y[1] = factor * x[0], factor * x[1]
    else:
        for i in range(n):
            y[i] = factor * x[i]


cdef inline void copy(Py_ssize_t n, const double* x, double* y) noexcept nogil:
    cdef Py_ssize_t i
    if n == PAIR:
        y[0], y[1] = x[0], x[1]
    else:
        for i in range(n):
            y[i] = x[i]


cdef inline void fill(Py_ssize_t n, double value, double* y) noexcept nogil:
    cdef Py_ssize_t i
    if n == PAIR:
        y[0] = y[1] = value
    else:
        for i in range(n):
            y[i] = value


cdef inline void multiply(Matrix a, const double* x, double* y) noexcept nogil:
    # y = A x
    if a.columns == PAIR:
        loops.multiply_rows(PAIR, a, x, y)
    else:
        any_multiply(a, x, y)


cdef inline void add_transposed(Matrix a, const double* x, double* y) noexcept nogil:
    # y += A' x
    if a.columns == PAIR and 0 < PAIR * a.rows <= FEW_ENTRIES:
        loops.add_transposed_pair(a, x, y)
    else:
        any_add_transposed(a, x, y)


# (x, y) = (cosine x + sine y, cosine y - sine x)
cdef void rotate(Py_ssize_t n, double cosine, double sine, double* x, double* y) noexcept nogil
# x = inverse(R) x
cdef void solve(Matrix r, double* x) noexcept nogil


cdef inline void solve_transposed(Matrix r, double* x) noexcept nogil:
    # x = inverse(R') x
    if r.rows == PAIR:
        loops.solve_transposed(PAIR, r, x)
    else:
        any_solve_transposed(r, x)


# The cubic operations let Ctrl-C through, hence their error returns.


cdef inline Py_ssize_t cholesky(Matrix a) except -1 nogil:
    # Overwrites the upper triangle of A with R, where R'R = A. A row whose pivot is not positive is
    # left out: it becomes zero with an infinite diagonal, so that solves return 0 in its place.
    # Returns the number of such rows.
    return loops.factorize(PAIR, a) if a.rows == PAIR else any_cholesky(a)


cdef inline int add_product(int form, double factor, Matrix a, Matrix b, Matrix c) except -1 nogil:
    # C += factor A B
    cdef bint left = form & LEFT_TRANSPOSED, right = form & RIGHT_TRANSPOSED
    cdef Py_ssize_t depth = a.rows if left else a.columns
    if c.columns != PAIR or PAIR * c.rows * depth > FEW_TERMS:
        return any_add_product(form, factor, a, b, c)
    loops.add_product_pair(depth, factor, operand(a, left), operand(b, right), c)
    return 0
