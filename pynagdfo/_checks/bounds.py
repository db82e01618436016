"""The rule for bounds that both solvers share."""

import math

import numpy as np

from pynagdfo._checks.arrays import Floats
from pynagdfo._outcomes.codes import Outcome, Refusal


def checked_bounds(
    lower: Floats, upper: Floats, infinity: float, outcome: Outcome
) -> tuple[Floats, Floats]:
    """The bounds, with those that reach `infinity` in size made infinite."""
    # A loop beats NumPy for a few variables, and with many it is nothing beside the solve.
    lows, highs = lower.tolist(), upper.tolist()
    for i, (low, high) in enumerate(zip(lows, highs, strict=True)):
        if not (low <= high and low < infinity and high > -infinity):
            rule = f"bl({i + 1}) <= bu({i + 1})"
            if low <= high:
                rule = f"bl < {infinity!r} and bu > {-infinity!r}, by Infinite Bound Size"
            raise Refusal(
                outcome, f"On entry, {describe_bounds(lower, upper, i)}. Constraint: {rule}."
            )
    return (
        np.array([-math.inf if low <= -infinity else low for low in lows]),
        np.array([math.inf if high >= infinity else high for high in highs]),
    )


def describe_bounds(lower: Floats, upper: Floats, i: int) -> str:
    return f"bl({i + 1}) = {float(lower[i])!r} and bu({i + 1}) = {float(upper[i])!r}"
