# Formulas in one variable that several steps share.

from libc.math cimport copysign, fabs, isfinite


cdef struct Parabola:  # t * (slope + curvature * t), which passes through the origin
    double slope
    double curvature


cdef inline double golden_part(bint larger) noexcept nogil:
    return 0.6180339887498949 if larger else 0.3819660112501051


cdef inline double clip(double value, double lower, double upper) noexcept nogil:
    # A NaN comes back as the lower end.
    return upper if value > upper else value if value > lower else lower


cdef inline double subint(double x, double y) noexcept nogil:
    # How far to go from x towards y, which may be huge or infinite.
    if 1000 * fabs(x) < 1:
        return copysign(1, y) if fabs(y) > 1000 else y
    return copysign(10 * x, y) if fabs(y) > 1000 * fabs(x) else y


cdef inline Parabola parabola(double a, double rise_a, double b, double rise_b) noexcept nogil:
    cdef double slope_a = rise_a / a
    cdef double curvature = (rise_b / b - slope_a) / (b - a)
    return Parabola(slope_a - curvature * a, curvature)


cdef inline bint is_sound(Parabola p) noexcept nogil:
    # False after a failed evaluation, coinciding abscissae or an overflow.
    return isfinite(p.slope) and isfinite(p.curvature)


cdef inline double height(Parabola p, double t) noexcept nogil:
    return t * (p.slope + p.curvature * t)


cdef inline double vertex(Parabola p) noexcept nogil:
    return -0.5 * p.slope / p.curvature


cdef inline double minimizer(Parabola p, double lower, double upper) noexcept nogil:
    # Without an interior minimum it is the better end, the upper one on a tie.
    if p.curvature > 0:
        return clip(vertex(p), lower, upper)
    return lower if height(p, lower) < height(p, upper) else upper
