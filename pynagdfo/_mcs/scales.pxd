# Lengths along a coordinate that suit both the size of a point and the width of the box.

from libc.float cimport DBL_EPSILON
from libc.math cimport cbrt, fabs, isfinite

from pynagdfo._mcs.gate cimport Gate
from pynagdfo._mcs.scalars cimport clip


cdef inline double width(Gate gate, int i) noexcept nogil:
    return gate.upper[i] - gate.lower[i]


cdef inline bint is_bounded(Gate gate, int i) noexcept nogil:
    return isfinite(gate.given_upper[i] - gate.given_lower[i])


cdef inline double magnitude(Gate gate, int i, double x) noexcept nogil:
    # |x|, unless that is wider than the box or says nothing because it is so near zero.
    cdef double span = width(gate, i)
    if x == 0:
        return clip(1, 1e-3 * span if is_bounded(gate, i) else 0, span)
    return clip(fabs(x), 1e-3 * min(span, 1.0), span)


cdef inline double difference_step(Gate gate, int i, double x) noexcept nogil:
    # The cube root of the precision balances rounding against truncation in a central difference.
    return max(cbrt(DBL_EPSILON) * magnitude(gate, i, x), 4 * DBL_EPSILON * fabs(x))


cdef inline double extent(Gate gate, int i, double x) noexcept nogil:
    # The width, or what stands in for it around x when a bound is missing.
    return width(gate, i) if is_bounded(gate, i) else 4 * (1 + fabs(x))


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
