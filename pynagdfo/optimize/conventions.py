"""SciPy's conventions for bounds, callbacks, seeds, options and errors."""

import contextlib
import inspect
import math
import secrets
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any

import numpy as np
from scipy.optimize import Bounds, OptimizeResult, OptimizeWarning

from pynagdfo._checks.arrays import Floats
from pynagdfo._checks.scalars import as_real, brief
from pynagdfo._nag.options.table import MAX_INTEGER, Change, Table, Value
from pynagdfo._outcomes.codes import NO_MEMORY, Ending, Refusal

Box = Bounds | Iterable[Iterable[float | None]]
NagOptions = Mapping[str, object] | Iterable[str]
Seed = int | np.random.Generator | np.random.RandomState | np.random.SeedSequence | None

_CALLBACK_STATUS = 99  # what scipy.optimize.minimize reports after StopIteration
_ACCEPTABLE = 50


@contextlib.contextmanager
def python_errors(prefix: str = "") -> Iterator[None]:
    """Turn a refusal into the exception that a Python caller expects."""
    try:
        yield
    except Refusal as refusal:
        kind = MemoryError if refusal.outcome == NO_MEMORY else ValueError
        raise kind(prefix + refusal.message) from None


def vector(name: str, values: object, size: int | None = None) -> Floats:
    """A float64 copy of a one-dimensional argument; one number stands for `size` equal ones."""
    try:
        array = np.atleast_1d(np.asarray(values))
        if array.dtype.kind not in "cUS" and array.ndim == 1 and array.size:
            return np.broadcast_to(array, size or array.size).astype(np.float64)
    except (TypeError, ValueError, OverflowError):
        pass
    count = "one or more" if size is None else size
    raise ValueError(f"{name} = {brief(values)} must be a vector of {count} real numbers.")


def read_bounds(bounds: Box | None, size: int | None = None) -> tuple[Floats, Floats]:
    """Lower and upper bounds from `Bounds` or from pairs, in which None is no bound."""
    if bounds is None and size is not None:
        bounds = Bounds()
    if isinstance(bounds, Bounds):
        sides: Iterable[object] = bounds.lb, bounds.ub
    else:
        try:
            pairs = [(low, high) for low, high in bounds]  # type: ignore[union-attr]
        except (TypeError, ValueError):
            raise ValueError(
                f"bounds = {brief(bounds)} must be Bounds or (min, max) pairs."
            ) from None
        sides = (
            [-math.inf if low is None else low for low, _ in pairs],
            [math.inf if high is None else high for _, high in pairs],
        )
    lower, upper = (vector("each side of bounds", side, size) for side in sides)
    legal = (lower <= upper) & (lower < math.inf) & (upper > -math.inf)
    if not legal.all():
        i = int(legal.argmin())
        raise ValueError(
            f"bounds[{i}] = ({float(lower[i])!r}, {float(upper[i])!r}) holds no finite point: "
            "it must be (min, max) with min <= max."
        )
    return lower, upper


def refuse_constraints(constraints: object) -> None:
    if constraints is not None and not (isinstance(constraints, list | tuple) and not constraints):
        raise ValueError(
            f"constraints = {brief(constraints)} cannot be used: this solver handles bounds only."
        )


def read_seed(rng: Seed) -> int | None:
    """A seed for our own generator; None if the caller leaves it to chance."""
    if rng is None:
        return None
    if isinstance(rng, int | np.integer) and 0 <= rng <= MAX_INTEGER:
        return int(rng)
    if isinstance(rng, np.random.RandomState):
        return int(rng.randint(MAX_INTEGER, dtype=np.int64))
    try:
        return int(np.random.default_rng(rng).integers(MAX_INTEGER))
    except (TypeError, ValueError):
        raise ValueError(f"rng = {brief(rng)} must be None, a seed >= 0 or a Generator.") from None


def fresh_seed() -> int:
    return secrets.randbelow(MAX_INTEGER)


def read_options(
    table: Table,
    plain_names: Mapping[str, str],
    keywords: Mapping[str, object],
    options: NagOptions | None,
) -> dict[str, Value]:
    """The NAG options that the caller chose. An unknown name warns; None leaves the default."""
    chosen: dict[str, Value] = {}
    unknown = []
    named = {**keywords, **options} if isinstance(options, Mapping) else keywords
    for name, value in named.items():
        keyword = plain_names.get(name, str(name).replace("_", " "))
        if not table.knows(keyword):
            unknown.append(str(name))
        elif value is not None:
            with python_errors(f"{name}: " if name in plain_names else ""):
                _change(table, keyword, value).apply(chosen)
    if options is not None and not isinstance(options, Mapping):
        for line in [options] if isinstance(options, str) else options:
            table.parse(str(line)).apply(chosen)
    if unknown:
        warnings.warn(
            f"Unknown solver options: {', '.join(unknown)}", OptimizeWarning, stacklevel=3
        )
    return chosen


def _change(table: Table, keyword: str, value: object) -> Change:
    option = table.find(keyword)
    if isinstance(value, bool | np.bool_) and len(option.words) > 1:
        yes = {"YES", "ON", "MAXIMIZE"} if not option.bare else {table.parse(keyword).value}
        return Change(option, next(word for word in option.words if (word in yes) == bool(value)))
    if option.kind is not str and (number := as_real(value)) is not None:
        if option.kind is float:
            return table.change(option, number)
        if number.is_integer() or number == math.inf:
            return table.change(option, int(min(number, MAX_INTEGER)))
    return table.parse(f"{keyword} = {value}")


def as_result(fields: Mapping[str, object]) -> OptimizeResult:
    result = OptimizeResult()
    result.update(fields)
    return result


class Callback:
    """The user's `callback(intermediate_result)` or `callback(xk)`, told apart as SciPy does."""

    def __init__(self, function: Callable[..., object] | None, *, true_stops: bool = False) -> None:
        if function is not None and not callable(function):
            raise TypeError(f"callback = {brief(function)} must be callable or None.")
        self._function, self._true_stops = function, true_stops
        self._wants_result = self.stopped = False
        with contextlib.suppress(TypeError, ValueError):  # not every callable has a signature
            names = set(inspect.signature(function).parameters)  # type: ignore[arg-type]
            self._wants_result = names == {"intermediate_result"}

    def __call__(self, point: Floats, value: float, iterations: int, calls: int) -> bool:
        """Whether the user asks to stop."""
        if self._function is None:
            return False
        try:
            if self._wants_result:
                fields = {"x": point, "fun": value, "nit": iterations, "nfev": calls}
                reply = self._function(intermediate_result=as_result(fields))
            else:
                reply = self._function(point)
            self.stopped = self._true_stops and (reply is True or reply is np.True_)
        except StopIteration:
            self.stopped = True
        return self.stopped


def verdict(ending: Ending, callback: Callback) -> dict[str, Any]:
    """The fields `success`, `status` and `message` of a result."""
    status, message = ending.outcome.ifail, ending.message
    if callback.stopped:
        status, message = _CALLBACK_STATUS, "`callback` raised `StopIteration`."
    return {"success": status in (0, _ACCEPTABLE), "status": status, "message": message}
