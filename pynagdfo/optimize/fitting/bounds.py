"""Bounds in the form of `least_squares`, (lb, ub), or as the (min, max) pairs of `minimize`."""

import contextlib
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import Bounds

from pynagdfo._checks.arrays import Floats
from pynagdfo._checks.scalars import brief
from pynagdfo.optimize.conventions.arguments import (
    Box,
    check_ranges,
    open_side,
    read_bounds,
    vector,
)

FitBounds = Box | tuple[ArrayLike | None, ArrayLike | None] | None
Sides = tuple[Floats, Floats]


def read_fit_bounds(bounds: Any, size: int, start: Floats | None) -> Sides:
    if bounds is None or isinstance(bounds, Bounds):
        return read_bounds(bounds, size)
    try:
        items = list(bounds)
    except TypeError:
        raise ValueError(f"bounds = {brief(bounds)} must be Bounds or (lb, ub).") from None
    if len(items) != 2:
        return read_bounds(items, size)
    if size == 2 and all(np.shape(item) == (2,) for item in items):
        return _either_way(bounds, items, start)
    return _as_sides(items, size)


def _as_sides(items: list[Any], size: int) -> Sides:
    lower = vector("bounds = (lb, ub), and lb", open_side(items[0], -np.inf), size)
    upper = vector("bounds = (lb, ub), and ub", open_side(items[1], np.inf), size)
    check_ranges("bounds", lower, upper)
    return lower, upper


def _either_way(bounds: Any, items: list[Any], start: Floats | None) -> Sides:
    """Two rows of two numbers, which can be read across or down."""
    sides = pairs = None
    with contextlib.suppress(ValueError):
        pairs = read_bounds(items, 2)
    with contextlib.suppress(ValueError):
        sides = _as_sides(items, 2)
    if pairs is None:
        return _as_sides(items, 2)
    if sides is None or np.array_equal(sides, pairs):
        return pairs

    def holds_start(box: Sides) -> bool:
        return start is None or bool(((box[0] <= start) & (start <= box[1])).all())

    like_pairs = isinstance(bounds, list) and all(isinstance(item, tuple) for item in items)
    like_pairs |= any(bound is None for item in items for bound in item)
    fixed = sides[0] == sides[1]  # which `least_squares` does not allow
    if fixed.any() and (like_pairs or not holds_start(sides) or (start is None and fixed.all())):
        return pairs
    if not (like_pairs or fixed.all()) and (holds_start(sides) or not holds_start(pairs)):
        return sides
    raise ValueError(
        f"bounds = {brief(bounds)} can mean (lb, ub), or a (min, max) pair for each of the two "
        "variables. Pass scipy.optimize.Bounds(lb, ub)."
    )
