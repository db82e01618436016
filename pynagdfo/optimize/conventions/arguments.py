"""Reads vectors, bounds, extra arguments and seeds in the forms that SciPy's optimizers take."""

import inspect
import math
import secrets
from collections.abc import Iterable
from typing import Any

import numpy as np
from scipy.optimize import Bounds

from pynagdfo._checks.arrays import Floats
from pynagdfo._checks.scalars import brief

Box = Bounds | Iterable[Iterable[Any]]
Seed = int | np.random.Generator | np.random.RandomState | np.random.SeedSequence | None

_MAX_SEED = 2**53


def vector(name: str, values: object, size: int | None = None) -> Floats:
    """A float64 copy of a one-dimensional argument; one number stands for `size` equal ones."""
    try:
        array = np.array(values, ndmin=1)
        if array.dtype.kind not in "cUS" and array.ndim == 1 and array.size:
            if size not in (None, array.size):
                array = np.broadcast_to(array, size or 0)
            return array.astype(np.float64)
    except (TypeError, ValueError, OverflowError):
        pass
    count = "one or more" if size is None else size
    raise ValueError(f"{name} = {brief(values)} must be a vector of {count} real numbers.")


def read_start(x0: object, size: int | None = None, name: str = "x0") -> Floats:
    start = vector(name, x0, size)
    if not all(map(math.isfinite, start.tolist())):
        raise ValueError(f"{name} = {brief(x0)} must be finite.")
    return start


def _one_bound(bound: Any, missing: float) -> object:
    if isinstance(bound, np.ndarray | list | tuple) and np.size(bound) == 1:
        bound = np.asarray(bound).item()
    return missing if bound is None else bound


def open_side(side: Any, missing: float) -> list[object]:
    """Lower or upper limits as a flat list, with `missing` for None."""
    return [missing if limit is None else limit for limit in np.array(side, object).flat]


def read_bounds(
    bounds: Box | None, size: int | None = None, name: str = "bounds"
) -> tuple[Floats, Floats]:
    """Lower and upper bounds from `Bounds` or from pairs, in which None is no bound."""
    if bounds is None and size is not None:
        return np.full(size, -math.inf), np.full(size, math.inf)
    if isinstance(bounds, Bounds):
        sides: Iterable[object] = bounds.lb, bounds.ub
    else:
        try:
            pairs = [
                (_one_bound(low, -math.inf), _one_bound(high, math.inf))
                for low, high in bounds  # type: ignore[union-attr]
            ]
        except (TypeError, ValueError):
            raise ValueError(
                f"{name} = {brief(bounds)} must be Bounds or (min, max) pairs."
            ) from None
        sides = [low for low, _ in pairs], [high for _, high in pairs]
    lower, upper = (vector(f"each side of {name}", side, size) for side in sides)
    check_ranges(name, lower, upper)
    return lower, upper


def check_ranges(name: str, lower: Floats, upper: Floats) -> None:
    for i, (low, high) in enumerate(zip(lower.tolist(), upper.tolist(), strict=True)):
        if not (low <= high and low < math.inf and high > -math.inf):
            raise ValueError(
                f"{name}[{i}] = ({low!r}, {high!r}) holds no finite point: "
                "it must be (min, max) with min <= max."
            )


def open_far_bounds(lower: Floats, upper: Floats, infinity: float) -> tuple[Floats, Floats]:
    """The bounds, with those that reach `infinity` in size made infinite."""
    lows, highs = lower.tolist(), upper.tolist()
    for i, (low, high) in enumerate(zip(lows, highs, strict=True)):
        if low >= infinity or high <= -infinity:
            raise ValueError(
                f"bounds[{i}] = ({low!r}, {high!r}) must hold a point that is smaller in size "
                f"than infinite_bound_size = {infinity!r}."
            )
    return (
        np.array([-math.inf if low <= -infinity else low for low in lows]),
        np.array([math.inf if high >= infinity else high for high in highs]),
    )


def check_size(size: int, most: int) -> None:
    if size > most:
        raise ValueError(f"The problem has {size} variables, but this solver takes {most} at most.")


def can_call(function: Any, count: int) -> bool:
    """Whether `function` takes `count` positional arguments, as far as can be told."""
    try:
        signature = inspect.signature(function)
    except (TypeError, ValueError):  # not every callable has one
        return True
    try:
        signature.bind(*range(count))
    except TypeError:
        return False
    return True


def spread_args(function: object, args: Any) -> tuple[object, ...]:
    """`args` as SciPy's global optimizers read it: any sequence is spread, and None is empty.

    A function that cannot take it so gets it as one argument, as from `minimize`.
    """
    if isinstance(args, tuple):
        return args
    if args is None or isinstance(args, list):
        spread = tuple(args or ())
        if can_call(function, 1 + len(spread)):
            return spread
    elif isinstance(args, np.ndarray) and args.ndim and not can_call(function, 2):
        return tuple(args)
    return (args,)


def read_seed(name: str, rng: Seed) -> int | None:
    """A seed for our own generator; None if the caller leaves it to chance."""
    if rng is None:
        return None
    if isinstance(rng, int | np.integer) and 0 <= rng <= _MAX_SEED:
        return int(rng)
    if isinstance(rng, np.random.RandomState):
        return int(rng.randint(_MAX_SEED, dtype=np.int64))
    try:
        return int(np.random.default_rng(rng).integers(_MAX_SEED))
    except (TypeError, ValueError):
        raise ValueError(
            f"{name} = {brief(rng)} must be None, a seed >= 0 or a Generator."
        ) from None


def fresh_seed() -> int:
    return secrets.randbits(53)
