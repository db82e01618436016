# Lengths along a coordinate that suit both the size of a point and the width of the box.

from libc.float cimport DBL_EPSILON
from libc.math cimport cbrt, fabs, isfinite

from pynagdfo._global.evaluations cimport Evaluations
from pynagdfo._global.scalars cimport clip


cdef inline double width(Evaluations problem, int i) noexcept nogil:
    return problem.upper[i] - problem.lower[i]


cdef inline bint is_bounded(Evaluations problem, int i) noexcept nogil:
    return isfinite(problem.given_upper[i] - problem.given_lower[i])


cdef inline bint is_one_signed(Evaluations problem, int i) noexcept nogil:
    # Such a range is often generous, and then says little about a valley in it.
    return not problem.lower[i] < 0 < problem.upper[i]


cdef inline bint is_interior(Evaluations problem, int point) noexcept nogil:
    cdef int i
    for i in range(problem.n):
        if not problem.lower[i] < problem.points[point, i] < problem.upper[i]:
            return False
    return True


cdef inline double implied_size(Evaluations problem, int point, int i) noexcept nogil:
    # What |x[i]| would be if it took as large a share of its width as any other coordinate.
    # It tells a problem of huge scale from one whose huge bounds only mean "far away".
    cdef double share = 0
    cdef int k
    for k in range(problem.n):
        if is_bounded(problem, k):
            share = max(share, fabs(problem.points[point, k]) / width(problem, k))
    return share * width(problem, i)


cdef inline double magnitude(Evaluations problem, int point, int i) noexcept nogil:
    # |x[i]|, unless that is wider than the box or says nothing because it is so near zero.
    cdef double span = width(problem, i), size = fabs(problem.points[point, i])
    if size == 0:
        size = max(1.0, 1e-3 * implied_size(problem, point, i)) if is_bounded(problem, i) else 1
    return clip(size, 1e-3 * min(span, 1.0), span)


cdef inline bint is_beside(Evaluations problem, int point, int other, double share) noexcept nogil:
    # Whether no coordinate differs by more than that share of its magnitude.
    cdef double distance
    cdef int i
    for i in range(problem.n):
        distance = fabs(problem.points[other, i] - problem.points[point, i])
        if distance > share * magnitude(problem, point, i):
            return False
    return True


cdef inline double difference_step(Evaluations problem, int point, int i) noexcept nogil:
    # The cube root of the precision balances rounding against truncation in a central difference.
    cdef double step = cbrt(DBL_EPSILON) * magnitude(problem, point, i)
    return max(step, 4 * DBL_EPSILON * fabs(problem.points[point, i]))


cdef inline double extent(Evaluations problem, int point, int i) noexcept nogil:
    # The width, or what stands in for it around the point when that is infinite or out of scale.
    if not is_bounded(problem, i):
        return 4 * (1 + fabs(problem.points[point, i]))
    if width(problem, i) <= 1e3:
        return width(problem, i)
    return min(width(problem, i), 1e3 * (1 + implied_size(problem, point, i)))


cdef inline double gradient_size(
    Evaluations problem, const double* gradient, const double* units, int point, int previous
) noexcept nogil:
    # |g|' max(|x|, |x_old|), for a gradient that is taken per multiple of `units`.
    cdef double size, total = 0
    cdef int i
    for i in range(problem.n):
        size = max(fabs(problem.points[point, i]), fabs(problem.points[previous, i]))
        total += fabs(gradient[i]) * (size / units[i])
    return total
