"""The user's objective with its arguments, and the rules for what it may return."""

import contextlib
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from pynagdfo._checks.arrays import Floats
from pynagdfo._checks.native import is_native, plain_routine
from pynagdfo._checks.scalars import as_real, brief, objective_value
from pynagdfo.optimize.evaluation.trace import CompiledFunction, CompiledTrace, PythonTrace, Trace


def returned_value(value: object, name: str = "fun") -> float:
    """One real number, which as in SciPy may be alone in a list, an array or a series."""
    if not isinstance(value, np.ndarray) and hasattr(value, "__len__"):
        with contextlib.suppress(TypeError, ValueError, RuntimeError):
            if (number := as_real(np.asarray(value))) is not None:
                return number
    return objective_value(name, value)


def _returned_values(reply: object, count: int) -> list[float]:
    if hasattr(reply, "tolist") and not isinstance(reply, np.ndarray):
        reply = reply.tolist()  # NumPy cannot read an array on a GPU
    values: Any = np.asanyarray(reply)
    if values.size != count or count not in (1, *values.shape):
        raise ValueError(
            f"fun returned shape {values.shape} for x with {count} columns. "
            "With vectorized=True it must return one value for each column of x."
        )
    if type(values) is np.ndarray and values.dtype.kind in "fiub":
        return list(values.astype(float).ravel().tolist())
    return [returned_value(value) for value in values.flat]


@dataclass(eq=False, slots=True)
class Task:
    """It can be sent to another process, if `function` and `args` can."""

    function: Callable[..., object]
    args: tuple[object, ...]
    vectorized: bool

    def __call__(self, point: Floats) -> float:
        x = point[:, np.newaxis] if self.vectorized else point
        return self.value_of(self.function(x.copy(), *self.args))

    def value_of(self, reply: object) -> float:
        """The value in what the function returned for one point."""
        return _returned_values(reply, 1)[0] if self.vectorized else returned_value(reply)

    def columns(self, points: Sequence[Floats]) -> list[float]:
        """The values from one call of a vectorized function, which gets a column for each point."""
        return _returned_values(self.function(np.stack(points, axis=1), *self.args), len(points))

    def data(self) -> tuple[object, ...]:
        """What the function gets beside x."""
        if isinstance(self.function, CompiledFunction):
            return self.function.routine.data_owners
        return self.args

    def direct_trace(self, size: int) -> Trace:
        """The objective for a solver, with no Python of ours between two evaluations."""
        if isinstance(self.function, CompiledFunction):
            return CompiledTrace(size, self.function)
        return PythonTrace(size, self.function, self.args, returned_value)


def make_task(fun: Callable[..., object], args: tuple[object, ...], vectorized: object) -> Task:
    if is_native(fun):
        if vectorized:
            raise ValueError("vectorized = True cannot be used with a compiled fun.")
        return Task(CompiledFunction(plain_routine("fun", fun, args)), (), False)
    if not callable(fun):
        raise TypeError(f"fun = {brief(fun)} must be callable.")
    return Task(fun, args, bool(vectorized))
