"""Where the points of the first model lie: at the distance rho from the start, along axes."""

from libc.math cimport copysign

from pynagdfo._core.blas cimport copy, dot

cdef double LEAST_ROOM = 0.5  # of a step: a bound nearer than this leaves no room for a second side


cdef void ask_along_axes(
    Ledger ledger, const double* centre, Py_ssize_t count, double* x
) noexcept nogil:
    """Ask for `count` points: one along each axis, then their opposites, then pairs of axes."""
    cdef Py_ssize_t k, n = ledger.n, first = ledger.asked
    for k in range(min(count, 2 * n)):
        ask_beside(ledger, centre, k % n, ledger.rho, k >= n, x)
    ask_pairs(ledger, centre, first, count, x)


cdef void ask_along_random_axes(
    Ledger ledger, Generator random, const double* centre, Py_ssize_t count, double* x
) noexcept nogil:
    """The same about the axes reflected in a random plane, each with a random sign."""
    cdef Py_ssize_t i, k, n = ledger.n, first = ledger.asked
    cdef double* normal = &ledger.batch[first + n, 0]  # a row that is not yet in use
    cdef double length, step, square
    for i in range(n):
        normal[i] = random.normal()
    square = max(dot(n, normal, normal), 1e-300)
    for k in range(n):
        length = copysign(ledger.rho, random.normal())
        for i in range(n):
            step = length * ((i == k) - 2 * normal[i] * normal[k] / square)
            x[i] = centre[i] + (step if is_inside(ledger, i, centre[i] + step) else -step)
        ledger.ask(x)
    for k in range(min(n, count - n)):
        length = -1
        for i in range(n):
            if not is_inside(ledger, i, centre[i] - (ledger.batch[first + k, i] - centre[i])):
                length = 0.5
        for i in range(n):
            x[i] = centre[i] + length * (ledger.batch[first + k, i] - centre[i])
        ledger.ask(x)
    ask_pairs(ledger, centre, first, count, x)


cdef void ask_beside(
    Ledger ledger, const double* centre, Py_ssize_t i, double length, bint second, double* x
) noexcept nogil:
    """Step along axis i: upwards if there is room. The second step goes the other way or half."""
    cdef double above = ledger.upper[i] - centre[i], below = centre[i] - ledger.lower[i]
    cdef bint upwards = above >= length or above >= below
    cdef double step = min(length, above) if upwards else -min(length, below)
    if second:
        step *= -1 if (below if upwards else above) >= LEAST_ROOM * length else 0.5
    copy(ledger.n, centre, x)
    x[i] += step
    ledger.ask(x)


cdef void ask_pairs(
    Ledger ledger, const double* centre, Py_ssize_t first, Py_ssize_t count, double* x
) noexcept nogil:
    """Fill up to `count` with points that combine two of the first n steps, neighbours first."""
    cdef Py_ssize_t i, k, gap, n = ledger.n
    cdef double one, other
    for gap in range(1, n):
        for k in range(first, first + n - gap):
            if ledger.asked >= first + count:
                return
            for i in range(n):
                one, other = ledger.batch[k, i] - centre[i], ledger.batch[k + gap, i] - centre[i]
                x[i] = centre[i] + (one + other) / 2
            ledger.ask(x)


cdef inline bint is_inside(Ledger ledger, Py_ssize_t i, double value) noexcept nogil:
    return ledger.lower[i] <= value <= ledger.upper[i]
