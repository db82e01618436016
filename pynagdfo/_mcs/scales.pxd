# Lengths along a coordinate that suit both the size of a point and the width of the box.

from libc.float cimport DBL_EPSILON
from libc.math cimport cbrt, fabs, isfinite

from pynagdfo._mcs.gate cimport Gate
from pynagdfo._mcs.scalars cimport clip


cdef inline double width(Gate gate, int i) noexcept nogil:
    return gate.upper[i] - gate.lower[i]


cdef inline bint is_bounded(Gate gate, int i) noexcept nogil:
    return isfinite(gate.given_upper[i] - gate.given_lower[i])


cdef inline double implied_size(Gate gate, int point, int i) noexcept nogil:
    # What |x[i]| would be if it took as large a share of its width as any other coordinate.
    # It tells a problem of huge scale from one whose huge bounds only mean "far away".
    cdef double share = 0
    cdef int k
    for k in range(gate.n):
        if is_bounded(gate, k):
            share = max(share, fabs(gate.points[point, k]) / width(gate, k))
    return share * width(gate, i)


cdef inline double magnitude(Gate gate, int point, int i) noexcept nogil:
    # |x[i]|, unless that is wider than the box or says nothing because it is so near zero.
    cdef double span = width(gate, i), size = fabs(gate.points[point, i])
    if size == 0:
        size = max(1.0, 1e-3 * implied_size(gate, point, i)) if is_bounded(gate, i) else 1
    return clip(size, 1e-3 * min(span, 1.0), span)


cdef inline double difference_step(Gate gate, int point, int i) noexcept nogil:
    # The cube root of the precision balances rounding against truncation in a central difference.
    cdef double step = cbrt(DBL_EPSILON) * magnitude(gate, point, i)
    return max(step, 4 * DBL_EPSILON * fabs(gate.points[point, i]))


cdef inline double extent(Gate gate, int point, int i) noexcept nogil:
    # The width, or what stands in for it around the point when that is infinite or out of scale.
    if not is_bounded(gate, i):
        return 4 * (1 + fabs(gate.points[point, i]))
    if width(gate, i) <= 1e3:
        return width(gate, i)
    return min(width(gate, i), 1e3 * (1 + implied_size(gate, point, i)))


cdef inline double gradient_size(
    Gate gate, const double* gradient, const double* units, int point, int previous
) noexcept nogil:
    # |g|' max(|x|, |x_old|), for a gradient that is taken per multiple of `units`.
    cdef double size, total = 0
    cdef int i
    for i in range(gate.n):
        size = max(fabs(gate.points[point, i]), fabs(gate.points[previous, i]))
        total += fabs(gradient[i]) * (size / units[i])
    return total
