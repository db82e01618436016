"""Keeping the interpolation set well spread: which point leaves, and where a new one helps most.

The Lagrange function of a point is the least change that is 1 there and 0 at all the others.
Replacing a point by one where that function is large keeps the kernel matrix far from singular.
"""

from libc.math cimport INFINITY, fabs, sqrt

from pynagdfo._core.blas cimport (
    LEFT_TRANSPOSED,
    UPPER,
    Matrix,
    add_product,
    add_transposed,
    cholesky,
    copy,
    dot,
    fill,
    multiply,
)
from pynagdfo._local.model.interpolation cimport kernel_slope

cdef double NOVELTY = 1e-4  # a point with a relatively smaller Schur complement replaces another


cdef Py_ssize_t choose_place(
    Model model, const double* x, double value, double near
) noexcept nogil:
    """The number for a new point: a new one if it adds information, else that of one to replace.

    Beyond the distance `near` from the best point, the wish to leave grows with its fourth power.
    """
    cdef Py_ssize_t k, size = model.set.size, place = 0
    cdef double* lagrange = &model.residuals[0]
    cdef double* half = &model.halves[0]
    cdef double complement, square, merit, largest = -1, length = INFINITY
    model.set.measure(x)
    complement = model.set.compare(model.set.capacity)
    model.set.factor.forward(&model.set.column[0], half)
    complement -= dot(size, half, half)
    for k in range(size):
        if model.values[k] == model.centre_value:
            length = min(length, model.set.distances[k] / model.set.unit)
    if size < model.set.capacity and complement > NOVELTY * (length * length) ** 2 / 2:
        return size
    model.set.factor.backward(half, lagrange)
    if value >= model.centre_value:
        model.set.measure(&model.centre[0])
    for k in range(size):
        if model.set.norms[k] == 0:  # the base, where every kernel function vanishes
            lagrange[k] = 1 - total(size, lagrange)
        if value >= model.centre_value and is_centre(model, k):
            continue
        square = max(model.set.distances[k] / near, 1) ** 2
        merit = fabs(lagrange[k]) * square * square  # (L14)
        if not merit <= largest:
            place, largest = k, merit
    return place


cdef double find_spread_point(Model model, Py_ssize_t k, double radius, double* x) noexcept nogil:
    """Write to x a replacement for point k, which is not the base. Returns its distance.

    The candidates lie on both sides of the centre, along the gradient of the Lagrange function
    and along the line to the point itself, each cut back to the bounds.
    """
    cdef Py_ssize_t i, j, line, side, n = model.n, size = model.set.size
    cdef double* weights = &model.residuals[0]
    cdef double* slopes = &model.halves[0]
    cdef double* direction = &model.table[0, 0]
    cdef double* candidate = &model.table[1, 0]
    cdef double* centre = &model.table[2, 0]  # its offset
    cdef double length, merit, largest = 0
    fill(size, 0, weights)
    weights[k] = 1
    model.set.factor.forward(weights, slopes)
    model.set.factor.backward(slopes, weights)
    model.set.probe(&model.centre[0])
    copy(n, &model.set.offsets[model.set.capacity, 0], centre)
    multiply(
        model.set.rows(&model.set.images[0, 0]), &model.set.images[model.set.capacity, 0], slopes
    )
    for j in range(size):
        slopes[j] = weights[j] * kernel_slope(&model.set.kernel, slopes[j])
    fill(n, 0, direction)
    add_transposed(model.set.rows(&model.set.offsets[0, 0]), slopes, direction)
    copy(n, &model.centre[0], x)
    for line in range(2):
        if line:
            for i in range(n):
                direction[i] = model.set.offsets[k, i] - centre[i]
        length = model.set.metric.length(direction)
        for side in range(2 if 0 < length < INFINITY else 0):
            step_within(model, direction, (1 - 2 * side) / length, radius, candidate)
            model.set.probe(candidate)
            model.set.compare(model.set.capacity)
            merit = fabs(dot(size, weights, &model.set.column[0]))
            if line and side == 0:  # always feasible: it serves if rounding hides the function
                merit = max(merit, 1e-300)
            if merit > largest:
                largest = merit
                copy(n, candidate, x)
    return radius * relative_distance(model, x, radius)


cdef void step_within(
    Model model, const double* direction, double factor, double radius, double* x
) noexcept nogil:
    """Step by radius * factor * direction, and come back within the bounds and the radius."""
    cdef Py_ssize_t i
    cdef double excess
    cdef bint clipped = False
    for i in range(model.n):
        x[i] = model.centre[i] + radius * (factor * direction[i])
        if not model.lower[i] <= x[i] <= model.upper[i]:
            x[i], clipped = min(max(x[i], model.lower[i]), model.upper[i]), True
    excess = relative_distance(model, x, radius) if clipped else 1
    if excess > 1:  # clipping can lengthen a step, unless the metric is diagonal
        for i in range(model.n):
            x[i] = model.centre[i] + (x[i] - model.centre[i]) / excess


cdef double relative_distance(Model model, const double* x, double radius) noexcept nogil:
    cdef Py_ssize_t i
    for i in range(model.n):
        model.work[i] = (x[i] - model.centre[i]) / radius
    return model.set.metric.length(&model.work[0])


cdef Py_ssize_t find_farthest(Model model) noexcept nogil:
    """The point with the largest of the distances that the set measured last."""
    cdef Py_ssize_t k, farthest = 0
    for k in range(1, model.set.size):
        if model.set.distances[k] > model.set.distances[farthest]:
            farthest = k
    return farthest


cdef Py_ssize_t find_unspanned(Model model, double width, double* unspanned) except -1 nogil:
    """Count the coordinates along which new points are needed for the set to be `width` thick.

    Each of them gets a 1 in `unspanned`, and the others 0. They are the rows that Cholesky's
    method leaves out of D'D - width^2 I, where D holds the points' scaled offsets from the centre.
    """
    cdef Py_ssize_t i, k, count, n = model.n
    cdef Matrix offsets = model.set.rows(&model.table[0, 0])
    cdef Matrix moments = model.set.metric.square(&model.set.metric.scratch[0, 0])
    for i in range(n):
        unspanned[i] = sqrt(model.set.metric.form[i, i]) / width
    for k in range(offsets.rows):
        for i in range(n):
            model.table[k, i] = (model.set.points[k, i] - model.centre[i]) * unspanned[i]
    fill(n * n, 0, moments.data)
    add_product(LEFT_TRANSPOSED + UPPER, 1, offsets, offsets, moments)
    for i in range(n):
        moments.data[i * (n + 1)] -= 1
    count = cholesky(moments)
    for i in range(n):
        unspanned[i] = moments.data[i * (n + 1)] == INFINITY
    return count


cdef bint is_centre(Model model, Py_ssize_t k) noexcept nogil:
    cdef Py_ssize_t i
    for i in range(model.n):
        if model.set.points[k, i] != model.centre[i]:
            return False
    return True


cdef double total(Py_ssize_t count, const double* values) noexcept nogil:
    cdef double result = 0
    cdef Py_ssize_t k
    for k in range(count):
        result += values[k]
    return result
