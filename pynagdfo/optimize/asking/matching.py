"""Finds the point that was asked for in one that has come back, perhaps rounded."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator
from decimal import Decimal

import numpy as np

from pynagdfo._checks.arrays import Floats
from pynagdfo._checks.scalars import brief

_FIFTEEN_DIGITS = 6e-15  # the relative error of a spreadsheet's own numbers
_REPRINT = 2e-12  # pandas keeps 17 digits, of which five may be leading zeros
_SINGLE = 2.0**-23
_COARSEST = 0.05  # of a variable's largest size: a rounded point must keep about two digits
_CLEARLY = 100  # times nearer than any other point that would round to the same


def _bucket(point: Floats) -> bytes:
    """Nearly always the same for points that agree to 12 digits."""
    return (((point + 0.0).view(np.int64) + (1 << 27)) >> 28).tobytes()


def _half_digit(number: float) -> float:
    """Half a unit in the last decimal of the shortest text for `number`."""
    exponent = Decimal(repr(number).removesuffix(".0")).as_tuple().exponent
    if abs(number) >= 1e6:  # trailing zeros may come from a scientific format
        exponent = Decimal(repr(number)).normalize().as_tuple().exponent
    return 0.5 * 10.0 ** int(exponent)


def _tolerances(x: Floats, sizes: Floats) -> Iterator[Floats]:
    """How far each variable may have been moved by a trip through text, from the likeliest on."""
    yield _FIFTEEN_DIGITS * abs(x)
    yield _REPRINT * abs(x)
    rounding = np.minimum([_half_digit(number) for number in x.tolist()], _COARSEST * sizes)
    yield rounding + _REPRINT * abs(x)
    if (x.astype(np.float32) == x).all():
        yield np.maximum(rounding, _SINGLE * abs(x))


class Points:
    """All that have been asked for, in that order."""

    def __init__(self) -> None:
        self.rows: list[Floats] = []
        self._buckets: dict[bytes, list[int]] = defaultdict(list)
        self._table = np.empty(0)

    def add(self, point: Floats) -> None:
        self._buckets[_bucket(point)].append(len(self.rows))
        self.rows.append(point)

    def claim(self, x: Floats, waits: Callable[[int], bool]) -> int:
        """The place of the one point that `x` stands for, which must be one that `waits`."""
        near = self._buckets.get(_bucket(x), [])
        with np.errstate(all="ignore"):
            places = [i for i in near if (self.rows[i] == x).all()]
            places = places or [
                i for i in near if (abs(self.rows[i] - x) <= _FIFTEEN_DIGITS * abs(x)).all()
            ]
            places = places or self._rounding_to(x)
        shown = f"x = {brief(x.tolist())}"
        if any((self.rows[i] != self.rows[places[0]]).any() for i in places[1:]):
            first = self.rows[places[0]]
            other = next(self.rows[i] for i in places if (self.rows[i] != first).any())
            raise ValueError(
                f"{shown} is too coarsely rounded: it may stand for {brief(first.tolist())} or "
                f"for {brief(other.tolist())}, which were both asked for. Keep more digits; 17 "
                "always suffice."
            )
        for place in filter(waits, places):
            return place
        cause = "its value has been told already" if places else "no such point was asked for"
        raise ValueError(
            f"{shown} is not waiting for a value: {cause}. It must be a row from ask(), or such "
            "a row rounded, that has not been told yet."
        )

    def _rounding_to(self, x: Floats) -> list[int]:
        if not (self.rows and all(map(math.isfinite, x))):
            return []
        if len(self._table) != len(self.rows):
            self._table = np.array(self.rows)
        sizes, errors = abs(self._table).max(axis=0), abs(self._table - x)
        for tolerance in _tolerances(x, sizes):
            if len(places := np.flatnonzero((errors <= tolerance).all(axis=1))):
                distances = (errors[places] / np.where(sizes > 0, sizes, 1)).max(axis=1)
                return list(places[distances <= _CLEARLY * distances.min()].tolist())
        return []
