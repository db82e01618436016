"""The rule for bounds that both solvers share."""

import numpy as np

from pynagdfo._nag.arrays import Floats
from pynagdfo._nag.outcomes import Outcome, Refusal


def checked_bounds(
    lower: Floats, upper: Floats, infinity: float, outcome: Outcome
) -> tuple[Floats, Floats]:
    """The bounds, with those that reach `infinity` in size made infinite."""
    legal = (lower <= upper) & (lower < infinity) & (upper > -infinity)
    if not legal.all():
        i = int(legal.argmin())
        rule = f"bl({i + 1}) <= bu({i + 1})"
        if lower[i] <= upper[i]:
            rule = (
                f"bl({i + 1}) < {infinity!r} and bu({i + 1}) > {-infinity!r} (Infinite Bound Size)"
            )
        raise Refusal(outcome, f"On entry, {describe_bounds(lower, upper, i)}. Constraint: {rule}.")
    return np.where(lower <= -infinity, -np.inf, lower), np.where(upper >= infinity, np.inf, upper)


def describe_bounds(lower: Floats, upper: Floats, i: int) -> str:
    return f"bl({i + 1}) = {float(lower[i])!r} and bu({i + 1}) = {float(upper[i])!r}"
