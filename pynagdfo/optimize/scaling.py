"""The `scale` argument, as units for the local solver."""

import math

from pynagdfo._checks.arrays import Floats
from pynagdfo._checks.scalars import brief
from pynagdfo._local.scaling import power_of_two
from pynagdfo.optimize.conventions import vector


def given_units(scale: object, start: Floats) -> list[float] | None:
    if scale is None:
        return None
    sizes = abs(start).tolist()
    values = vector("scale", scale, len(sizes)).tolist()
    if not all(0 < value < math.inf for value in values):
        raise ValueError(f"scale = {brief(scale)} must be positive and finite.")
    units = [power_of_two(value) for value in values]
    if any(size / unit == math.inf for size, unit in zip(sizes, units, strict=True)):
        raise ValueError(f"scale = {brief(scale)} is too small: x0 / scale must be finite.")
    return units
