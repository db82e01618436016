"""What one evaluation gives: one value, or a vector whose length the first evaluation shows."""

import math
import struct
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from pynagdfo._checks.arrays import Floats
from pynagdfo._core.merit import Merit

# The length of what `fun` returns, and then of what each constraint function does.
Parts = tuple[int, ...]
# The replies at one point: the only value, or a flat array from each function.
Reading = float | tuple[Floats, ...]
# Those arrays end to end. NaN in their place is a failed evaluation of any width.
Outputs = float | Floats
# The NaN of a point whose workers died. History files hold these bits.
LOST: float = struct.unpack("<d", b"lost\0\0\xf8\x7f")[0]


def is_lost(value: float) -> bool:
    return math.isnan(value) and struct.pack("<d", value) == struct.pack("<d", LOST)


class Constraint(NamedTuple):
    """A nonlinear constraint function. Messages show its `name`."""

    name: str
    function: Callable[..., object]
    args: tuple[object, ...] = ()


class Form(NamedTuple):
    """What the functions return. By default it is one value."""

    residuals: bool = False
    length: int | None = None  # of the reply of `fun`, if the caller has stated it
    constraints: tuple[Constraint, ...] = ()
    responses: int = 0  # that follow the residuals in that reply

    @property
    def first_length(self) -> int | None:
        return self.length if self.residuals else self.length or 1

    @property
    def constrained(self) -> bool:
        return bool(self.constraints or self.responses) or (
            not self.residuals and self.first_length != 1
        )

    @property
    def scalar(self) -> bool:
        return not (self.residuals or self.constrained)

    @property
    def names(self) -> list[str]:
        return ["fun", *(constraint.name for constraint in self.constraints)]


ONE_VALUE = Form()


def _stands_for_failure(part: Floats) -> bool:
    return len(part) == 1 and not math.isfinite(part[0])


class Shape:
    """The lengths of one solve's outputs, which stay as they were first seen, and their merit."""

    def __init__(self, form: Form, merit_for: Callable[[Parts], Merit] | None) -> None:
        self.form, self.scalar, self._merit_for = form, form.scalar, merit_for
        self.parts: Parts | None = None
        self.merit: Merit | None = None
        self.width, self._source = 0, ""
        if form.first_length is not None and not form.constraints:
            self.fix((form.first_length,), "")

    def fix(self, parts: Parts, source: str) -> None:
        """`source` says where these lengths were seen."""
        if not self.scalar:
            assert self._merit_for is not None
            self.merit = self._merit_for(parts)
        self.parts, self.width, self._source = parts, sum(parts), source

    def fit(self, index: int, part: Floats) -> Floats:
        """The reply of function number `index`, at the length that it must have."""
        stated = self.form.first_length if index == 0 else None
        length = stated if self.parts is None else self.parts[index]
        if length is None or len(part) == length:
            return part
        if _stands_for_failure(part):
            return np.full(length, math.nan)
        if stated is None:
            rule = f"{length} {self._source}. The number must be the same at every point"
        elif self.form.residuals:
            rule = f"nres = {length - self.form.responses}"
            rule += f" and response_bounds adds {self.form.responses}" * bool(self.form.responses)
        else:
            rule = f"it must return {length}: the objective, then one for each of response_bounds"
        if index == 0 and self.form.residuals and length in (2 * len(part), len(part) / 2):
            rule += "; a complex residual counts as two"
        raise ValueError(f"{self.form.names[index]} returned {len(part)} numbers, but {rule}.")

    def join(self, reading: Reading) -> Outputs:
        if isinstance(reading, float):
            return reading
        parts = [self.fit(index, part) for index, part in enumerate(reading)]
        if self.parts is None:
            if any(map(_stands_for_failure, parts[self.form.first_length is not None :])):
                return math.nan  # which does not tell the length
            self.fix(tuple(map(len, parts)), "at first")
        return parts[0] if len(parts) == 1 else np.concatenate(parts)

    def rate(self, outputs: Outputs) -> tuple[float, float]:
        """The value, and the violation in the user's units. A failed vector has NaN for both."""
        if isinstance(outputs, float):
            return outputs, 0.0 if self.scalar else math.nan
        assert self.merit is not None
        value = self.merit.rate(outputs)[0]
        return value, math.nan if math.isnan(value) else self.merit.maxcv(outputs)
