"""Where the points of the first model lie: at the distance rho from the start, along axes."""

from libc.math cimport copysign

from pynagdfo._core.blas cimport copy, dot

cdef double LEAST_ROOM = 0.5  # of a step: a bound nearer than this leaves no room for a second side


cdef void ask_along_axes(
    Evaluations run, const double* centre, Py_ssize_t count, double* x
) noexcept nogil:
    """Ask for `count` points: one along each axis, then their opposites, then pairs of axes."""
    cdef Py_ssize_t k, n = run.n, first = run.asked
    for k in range(min(count, 2 * n)):
        ask_beside(run, centre, k % n, run.resolution, k >= n, x)
    ask_pairs(run, centre, first, count, x)


cdef void ask_along_random_axes(
    Evaluations run, Generator random, const double* centre, Py_ssize_t count, double* x
) noexcept nogil:
    """The same about the axes reflected in a random plane, each with a random sign."""
    cdef Py_ssize_t i, k, n = run.n, first = run.asked
    cdef double* normal = &run.batch[first + n, 0]  # a row that is not yet in use
    cdef double length, step, square
    for i in range(n):
        normal[i] = random.normal()
    square = max(dot(n, normal, normal), 1e-300)
    for k in range(n):
        length = copysign(run.resolution, random.normal())
        for i in range(n):
            step = length * ((i == k) - 2 * normal[i] * normal[k] / square)
            x[i] = centre[i] + (step if is_inside(run, i, centre[i] + step) else -step)
        run.ask(x)
    for k in range(min(n, count - n)):
        length = -1
        for i in range(n):
            if not is_inside(run, i, centre[i] - (run.batch[first + k, i] - centre[i])):
                length = 0.5
        for i in range(n):
            x[i] = centre[i] + length * (run.batch[first + k, i] - centre[i])
        run.ask(x)
    ask_pairs(run, centre, first, count, x)


cdef void ask_beside(
    Evaluations run, const double* centre, Py_ssize_t i, double length, bint second, double* x
) noexcept nogil:
    """Step along axis i: upwards if there is room. The second step goes the other way or half."""
    cdef double above = run.high[i] - centre[i], below = centre[i] - run.low[i]
    cdef bint upwards = above >= length or above >= below
    cdef double step = min(length, above) if upwards else -min(length, below)
    if second:
        step *= -1 if (below if upwards else above) >= LEAST_ROOM * length else 0.5
    copy(run.n, centre, x)
    x[i] += step
    run.ask(x)


cdef void ask_pairs(
    Evaluations run, const double* centre, Py_ssize_t first, Py_ssize_t count, double* x
) noexcept nogil:
    """Fill up to `count` with points that combine two of the first n steps, neighbours first."""
    cdef Py_ssize_t i, k, gap, n = run.n
    cdef double one, other
    for gap in range(1, n):
        for k in range(first, first + n - gap):
            if run.asked >= first + count:
                return
            for i in range(n):
                one, other = run.batch[k, i] - centre[i], run.batch[k + gap, i] - centre[i]
                x[i] = centre[i] + (one + other) / 2
            run.ask(x)


cdef inline bint is_inside(Evaluations run, Py_ssize_t i, double value) noexcept nogil:
    return run.low[i] <= value <= run.high[i]
