"""The local solver's first scales and radii, from the start and the box."""

import math
from typing import TypedDict

import numpy as np

from pynagdfo._checks.arrays import Floats
from pynagdfo._checks.machine import EPSILON

# Scales stay well inside the range of doubles, so that scaled bounds and steps do too.
_MAX_EXPONENT = 1000
DEFAULT_RADII = _RADIUS, _SLOW_RADIUS, _TOLERANCE = 0.1, EPSILON**0.25, EPSILON**0.37


class Scales(TypedDict):
    """Fields of the solver's Settings."""

    scale: Floats | None
    guessed_scale: bool
    relative_tolerance: bool
    start_radius: float
    final_radius: float
    slow_radius: float


def first_scales(
    start: Floats,
    lower: Floats,
    upper: Floats,
    units: list[float] | None = None,
    radius: float | None = None,
    tol: float | None = None,
    slow_radius: float | None = None,
) -> Scales:
    """What the caller chose, completed by defaults that suit the size of each variable.

    The `units` must be powers of two.
    """
    # Loops beat NumPy for a few variables, and with many they are nothing beside the solve.
    sizes = [abs(value) for value in start.tolist()]
    widths = [high - low for low, high in zip(lower.tolist(), upper.tolist(), strict=True)]
    guessed = units is None and radius is None
    relative = guessed and tol is None
    if guessed:
        pairs = zip(sizes, widths, strict=True)
        units = [power_of_two(min(size or 1, width or math.inf)) for size, width in pairs]
        radius = _RADIUS
        if tol is not None:  # it holds in the user's units too
            tol /= max(1, *units)
    if radius is None:
        assert units is not None
        radius = _fitted_radius(sizes, widths, units)
        tol = tol and min(tol, radius / 2)
    if tol is None:
        tol = _TOLERANCE * min(1, radius / _RADIUS)
    tol = max(min(tol, radius / 2) if guessed else tol, 2 * EPSILON)
    if slow_radius is None:
        slow_radius = _SLOW_RADIUS * (1 if tol < _SLOW_RADIUS else tol / _TOLERANCE)
    return {
        "scale": None if units is None else np.array(units),
        "guessed_scale": guessed,
        "relative_tolerance": relative,
        "start_radius": radius,
        "final_radius": tol,
        "slow_radius": slow_radius,
    }


def power_of_two(value: float) -> float:
    """Scaling by a power of two is exact, so a start or a bound comes back bit for bit."""
    return math.ldexp(1, max(-_MAX_EXPONENT, min(round(math.log2(value)), _MAX_EXPONENT)))


def _fitted_radius(sizes: list[float], widths: list[float], units: list[float]) -> float:
    """A tenth of how far the variables may have to move, and a quarter of any range at most."""
    ranges = [width / unit for width, unit in zip(widths, units, strict=True)]
    moves = (min(size / unit, room) for size, unit, room in zip(sizes, units, ranges, strict=True))
    narrowest = min((room for room in ranges if room > 0), default=math.inf)
    return max(min(_RADIUS * max(1, *moves), narrowest / 4), 4 * EPSILON)
