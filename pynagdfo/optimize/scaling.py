"""The local solver's first scales and radii, from the start and the box."""

import math
from typing import TypedDict

import numpy as np

from pynagdfo._checks.arrays import Floats
from pynagdfo._checks.machine import EPSILON
from pynagdfo._checks.scalars import brief
from pynagdfo._nag.keywords import DEFAULT_RADII
from pynagdfo.optimize.conventions import vector

# Scales stay well inside the range of doubles, so that scaled bounds and steps do too.
_MAX_EXPONENT = 1000
_RADIUS, _SLOW_RADIUS, _TOLERANCE = DEFAULT_RADII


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
    scale: object = None,
    radius: float | None = None,
    tol: float | None = None,
    slow_radius: float | None = None,
) -> Scales:
    """What the caller chose, completed by defaults that suit the size of each variable."""
    # Loops beat NumPy for a few variables, and with many they are nothing beside the solve.
    sizes = [abs(value) for value in start.tolist()]
    widths = [high - low for low, high in zip(lower.tolist(), upper.tolist(), strict=True)]
    guessed = scale is None and radius is None
    relative = guessed and tol is None
    units = None if scale is None else _given_scale(scale, sizes)
    if guessed:
        pairs = zip(sizes, widths, strict=True)
        units = [_power_of_two(min(size or 1, width or math.inf)) for size, width in pairs]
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


def _power_of_two(value: float) -> float:
    """Scaling by a power of two is exact, so a start or a bound comes back bit for bit."""
    return math.ldexp(1, max(-_MAX_EXPONENT, min(round(math.log2(value)), _MAX_EXPONENT)))


def _given_scale(scale: object, sizes: list[float]) -> list[float]:
    values = vector("scale", scale, len(sizes)).tolist()
    if not all(0 < value < math.inf for value in values):
        raise ValueError(f"scale = {brief(scale)} must be positive and finite.")
    units = [_power_of_two(value) for value in values]
    if any(size / unit == math.inf for size, unit in zip(sizes, units, strict=True)):
        raise ValueError(f"scale = {brief(scale)} is too small: x0 / scale must be finite.")
    return units


def _fitted_radius(sizes: list[float], widths: list[float], units: list[float]) -> float:
    """A tenth of how far the variables may have to move, and a quarter of any range at most."""
    ranges = [width / unit for width, unit in zip(widths, units, strict=True)]
    moves = (min(size / unit, room) for size, unit, room in zip(sizes, units, ranges, strict=True))
    narrowest = min((room for room in ranges if room > 0), default=math.inf)
    return max(min(_RADIUS * max(1, *moves), narrowest / 4), 4 * EPSILON)
