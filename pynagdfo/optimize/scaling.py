"""Fits the local solver's variables and radii to the box."""

import numpy as np

from pynagdfo._checks.arrays import Floats
from pynagdfo._checks.scalars import brief
from pynagdfo.optimize.conventions import vector

# Scales stay well inside the range of doubles, so that scaled bounds and steps do too.
_MAX_EXPONENT = 1000


def _widths(lower: Floats, upper: Floats) -> Floats:
    with np.errstate(over="ignore"):
        return upper - lower


def _reach(start: Floats, widths: Floats) -> float:
    """How far the variables may have to move: as far as the start is large, if the box allows."""
    return max(1.0, float(np.minimum(np.abs(start), widths).max()))


def _power_of_two(values: Floats) -> Floats:
    """Scaling by a power of two is exact, so a start or a bound comes back bit for bit."""
    exponents = np.clip(np.round(np.log2(values)), -_MAX_EXPONENT, _MAX_EXPONENT)
    return np.ldexp(np.ones_like(values), exponents.astype(np.int32))


def given_scale(scale: object, start: Floats) -> Floats:
    values = vector("scale", scale, len(start))
    if not (np.isfinite(values) & (values > 0)).all():
        raise ValueError(f"scale = {brief(scale)} must be positive and finite.")
    values = _power_of_two(values)
    with np.errstate(over="ignore"):
        if not np.isfinite(start / values).all():
            raise ValueError(f"scale = {brief(scale)} is too small: x0 / scale must be finite.")
    return values


def fitted_scale(start: Floats, lower: Floats, upper: Floats) -> Floats:
    """1 for each variable, except those whose range is narrower than the reach."""
    widths = _widths(lower, upper)
    shares = np.minimum(widths / _reach(start, widths), 1)
    return _power_of_two(np.where(shares > 0, shares, 1))


def fitted_radius(start: Floats, lower: Floats, upper: Floats) -> float:
    """A tenth of the reach, and at most a quarter of the narrowest range."""
    widths = _widths(lower, upper)
    return min(_reach(start, widths) / 10, float(widths.min(where=widths > 0, initial=np.inf)) / 4)
