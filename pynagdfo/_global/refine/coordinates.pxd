# Moves of one variable along a straight line, or along a straight line in its logarithm (G9).
# Both begin with the same tangent, so a move is measured in the variable's own units.

from libc.math cimport INFINITY, copysign, expm1, log1p


cdef inline double displaced(double x, double move, bint logarithmic) noexcept nogil:
    return x + x * expm1(move / x) if logarithmic else x + move


cdef inline double displacement(double x, double y, bint logarithmic) noexcept nogil:
    # The move from x to y. No move in the logarithm reaches or crosses zero.
    if not logarithmic:
        return y - x
    cdef double share = (y - x) / x
    return x * log1p(share) if share > -1 else copysign(INFINITY, -x)
