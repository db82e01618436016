"""Lets `minimize` and `minimize_scalar` call a solver, each with its own order of arguments."""

import functools
import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeVar, cast

from scipy.optimize import Bounds

from pynagdfo._checks.arrays import Floats
from pynagdfo._checks.native import is_native
from pynagdfo._checks.scalars import brief
from pynagdfo.optimize.conventions.arguments import read_bounds, vector

Solver = TypeVar("Solver", bound=Callable[..., Any])


@dataclass(frozen=True)
class _OfOneNumber:
    """A function of a number as one of a vector. It is a class so that it can be pickled."""

    func: Callable[..., object]

    def __call__(self, x: Floats, *args: object) -> object:
        return self.func(x[0], *args)


def _scalar_problem(keywords: dict[str, Any], needs_start: bool) -> None:
    """Replace the `bracket` and the pair of `bounds` of `minimize_scalar` by a start and a box."""
    bracket, bounds = keywords.pop("bracket"), keywords.get("bounds")
    if bounds is not None and not isinstance(bounds, Bounds):
        bounds = [bounds]
    if bracket is not None:
        marks = vector("bracket", bracket).tolist()
        if len(marks) not in (2, 3) or not all(map(math.isfinite, marks)):
            raise ValueError(f"bracket = {brief(bracket)} must be two or three finite numbers.")
        keywords.setdefault("x0", marks[len(marks) - 2])
        if len(marks) == 3 and bounds is None:  # the minimum that is meant lies between its ends
            bounds = [(min(marks), max(marks))]
    low, high = (float(side[0]) for side in read_bounds(bounds, 1))
    keywords["bounds"] = [(low, high)]
    if needs_start:
        middle = low / 2 + high / 2
        keywords.setdefault("x0", middle if math.isfinite(middle) else 0.0)


def scipy_method(*, second: str) -> Callable[[Solver], Solver]:
    """Decorates a solver whose second argument is "x0" or "bounds"."""

    def decorate(solver: Solver) -> Solver:
        @functools.wraps(solver)
        def method(*arguments: Any, **keywords: Any) -> Any:
            if len(arguments) == 1 and "bracket" in keywords:
                _scalar_problem(keywords, second == "x0")
                if callable(arguments[0]) and not is_native(arguments[0]):
                    arguments = (_OfOneNumber(arguments[0]),)
            elif len(arguments) == 2 and second == "bounds" and "bounds" in keywords:
                return solver(arguments[0], x0=arguments[1], **keywords)
            return solver(*arguments, **keywords)

        return cast("Solver", method)

    return decorate
