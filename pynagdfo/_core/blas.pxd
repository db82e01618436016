# Dense linear algebra on row-major matrices, whose rows lie `stride` numbers apart.
# Triangular matrices are upper triangular; what lies below the diagonal is not read.

from pynagdfo._core.loops cimport Matrix, matrix

cdef enum:
    SHORT = 24  # up to this length a plain loop is faster than a call into BLAS
    FEW_ENTRIES = 128  # a product with a vector that is faster without BLAS
    FEW_TERMS = 512  # the same for a product of matrices

cdef enum Form:  # of a product; UPPER may be added to any
    PLAIN = 0
    LEFT_TRANSPOSED = 1
    RIGHT_TRANSPOSED = 2
    UPPER = 4  # only the upper triangle is wanted, and the rest may hold anything afterwards

cdef double long_dot(Py_ssize_t n, const double* x, const double* y) noexcept nogil
cdef void long_add(Py_ssize_t n, double factor, const double* x, double* y) noexcept nogil


cdef inline double dot(Py_ssize_t n, const double* x, const double* y) noexcept nogil:
    cdef double total = 0
    cdef Py_ssize_t i
    if n > SHORT:
        return long_dot(n, x, y)
    for i in range(n):
        total += x[i] * y[i]
    return total


cdef inline void add(Py_ssize_t n, double factor, const double* x, double* y) noexcept nogil:
    # y += factor x
    cdef Py_ssize_t i
    if n > SHORT:
        long_add(n, factor, x, y)
    else:
        for i in range(n):
            y[i] += factor * x[i]


cdef inline void scale(Py_ssize_t n, double factor, const double* x, double* y) noexcept nogil:
    # y = factor x, where y may be x
    cdef Py_ssize_t i
    for i in range(n):
        y[i] = factor * x[i]


cdef inline void copy(Py_ssize_t n, const double* x, double* y) noexcept nogil:
    cdef Py_ssize_t i
    for i in range(n):
        y[i] = x[i]


cdef inline void fill(Py_ssize_t n, double value, double* y) noexcept nogil:
    cdef Py_ssize_t i
    for i in range(n):
        y[i] = value


cdef void multiply(Matrix a, const double* x, double* y) noexcept nogil  # y = A x
cdef void add_transposed(Matrix a, const double* x, double* y) noexcept nogil  # y += A' x
# (x, y) = (cosine x + sine y, cosine y - sine x)
cdef void rotate(Py_ssize_t n, double cosine, double sine, double* x, double* y) noexcept nogil
cdef void solve(Matrix r, double* x) noexcept nogil  # x = inverse(R) x
cdef void solve_transposed(Matrix r, double* x) noexcept nogil  # x = inverse(R') x

# The cubic operations let Ctrl-C through, hence their error returns.

# Overwrites the upper triangle of A with R, where R'R = A. A row whose pivot is not positive is
# left out: it becomes zero with an infinite diagonal, so that solves return 0 in its place.
# Returns the number of such rows.
cdef int solve_rows(Matrix r, Matrix b) except -1 nogil  # B = inverse(R) B
cdef int solve_rows_transposed(Matrix r, Matrix b) except -1 nogil  # B = inverse(R') B
cdef Py_ssize_t cholesky(Matrix a) except -1 nogil
# C += factor A B
cdef int add_product(int form, double factor, Matrix a, Matrix b, Matrix c) except -1 nogil
