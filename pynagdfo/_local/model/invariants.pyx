"""What must hold of every model, for the assertions of the checked build.

Overflow is no breach, since the search rebuilds a model that is not finite. So each test fails on a
number that is too large, and not on NaN.
"""

from libc.math cimport INFINITY, fabs, log, sqrt

cdef double TOLERANCE = 1e-6  # relative to the bound that Cauchy and Schwarz give for each sum


cdef bint is_complete(Model model) noexcept nogil:
    """Whether the factor has left out no point but the base, whose kernel function is 0."""
    cdef Py_ssize_t row, k
    for row in range(model.set.size):
        k = model.set.factor.order[row]
        if not model.set.factor.upper[row, row] < INFINITY and model.set.norms[k]:
            return False
    return True


cdef bint factor_matches(Model model) noexcept nogil:
    """R'R = K, in the column that was added last."""
    cdef Py_ssize_t i, j, last = model.set.size - 1, k = model.set.factor.order[last]
    cdef double product, square, diagonal = model.set.compare(k) + model.set.variances[k]
    if model.set.factor.size != model.set.size:
        return False
    model.set.column[k] = diagonal
    for j in range(model.set.size if is_complete(model) else 0):
        product = square = 0
        for i in range(j + 1):
            product += model.set.factor.upper[i, j] * model.set.factor.upper[i, last]
            square += model.set.factor.upper[i, j] ** 2
        product -= model.set.column[model.set.factor.order[j]]
        if fabs(product) > TOLERANCE * sqrt(square) * sqrt(diagonal):
            return False
    return True


cdef bint metric_is_normal(Model model) noexcept nogil:
    """T'T = M on the diagonal, and det M = 1."""
    cdef Py_ssize_t i, j
    cdef double square, log_determinant = 0
    for j in range(model.n):
        square = 0
        for i in range(j + 1):
            square += model.set.metric.root[i, j] ** 2
        if fabs(square / model.set.metric.form[j, j] - 1) > TOLERANCE:
            return False
        log_determinant += log(model.set.metric.root[j, j])
    return not fabs(log_determinant) > TOLERANCE * model.n


cdef bint centre_is_least(Model model) noexcept nogil:
    cdef Py_ssize_t k
    for k in range(0 if model.fitting.regress else model.set.size):
        if model.values[k] < model.centre_value:
            return False
    return True
