"""The user's functions with their arguments: all that is called at one point."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np

from pynagdfo._checks.arrays import Floats
from pynagdfo._checks.native import is_native, plain_routine
from pynagdfo._checks.scalars import brief
from pynagdfo.optimize.evaluation import replies
from pynagdfo.optimize.evaluation.outputs import ONE_VALUE, Form, Reading, Shape
from pynagdfo.optimize.evaluation.trace import (
    CompiledFunction,
    CompiledTrace,
    PythonTrace,
    Trace,
    VectorTrace,
)

Call = tuple[Callable[..., object], tuple[object, ...]]  # a function and its `args`


@dataclass(eq=False, slots=True)
class Task:
    """It can be sent to another process, if the `calls` can."""

    calls: Sequence[Call]  # of `fun`, and then of each constraint
    names: Sequence[str]
    vectorized: bool
    scalar: bool
    residuals: bool  # `fun` returns nothing else, so its numbers may be complex
    keywords: Mapping[str, object] = field(default_factory=dict)  # which `fun` is bound to
    errors: dict[str, Any] = field(default_factory=dict)  # the keywords of `np.errstate`

    def keep_error_state(self) -> None:
        """From now on, a call on any worker has this thread's present `np.errstate`."""
        self.errors = dict(np.geterr())
        if {"call", "log"} & {*self.errors.values()}:
            self.errors["call"] = np.geterrcall()

    def __call__(self, point: Floats) -> Reading:
        with np.errstate(**self.errors):
            return self.evaluate(point)

    def evaluate(self, point: Floats) -> Reading:
        x = point[:, np.newaxis] if self.vectorized else point
        if self.scalar:
            function, args = self.calls[0]
            return self._value(function(x.copy(), *args))
        numbered = enumerate(self.calls)
        return tuple([self._vector(i, call(x.copy(), *args)) for i, (call, args) in numbered])

    def read(self, given: Sequence[object]) -> Reading:
        """The numbers in what each function returned for one point."""
        if self.scalar:
            return self._value(given[0])
        return tuple([self._vector(i, reply) for i, reply in enumerate(given)])

    def _value(self, reply: object) -> float:
        if self.vectorized:
            return replies.returned_values(reply, 1)[0]
        return reply if type(reply) is float else replies.returned_value(reply)

    def _vector(self, index: int, reply: object) -> Floats:
        return replies.returned_vector(reply, self.names[index], self.residuals and index == 0)

    def columns(self, points: Sequence[Floats]) -> Sequence[Reading]:
        """From one call of each vectorized function, which gets a column for each point."""
        tables = []
        for index, (function, args) in enumerate(self.calls):
            reply = function(np.stack(points, axis=1), *args)
            if self.scalar:
                return replies.returned_values(reply, len(points))
            kind = self.names[index], self.residuals and index == 0
            tables.append(replies.returned_vectors(reply, len(points), *kind))
        return list(zip(*tables, strict=True))

    def data(self) -> tuple[object, ...]:
        """What the functions get beside x."""
        first, *others = (
            function.routine.data_owners if isinstance(function, CompiledFunction) else args
            for function, args in self.calls
        )
        return (first, sorted(self.keywords.items()), *others) if others or self.keywords else first

    def direct_trace(self, size: int, shape: Shape) -> Trace:
        """The objective for a solver, with no Python of ours between two evaluations."""
        function, args = self.calls[0]
        if isinstance(function, CompiledFunction) and len(self.calls) == 1:
            return CompiledTrace(size, shape, function)
        if self.scalar:
            return PythonTrace(size, shape, function, args, replies.returned_value)
        return VectorTrace(size, shape, self, self._vector)


def _call(name: str, call: Call, vectorized: object, length: int) -> Call:
    """`length` is that of the vector that a compiled function fills, or 0 if it returns a value."""
    function, args = call
    if is_native(function):
        if vectorized:
            raise ValueError(f"vectorized = True cannot be used with a compiled {name}.")
        return CompiledFunction(plain_routine(name, function, args, length > 0), length), ()
    if not callable(function):
        raise TypeError(f"{name} = {brief(function)} must be callable.")
    return call


def make_task(
    fun: Callable[..., object],
    args: tuple[object, ...],
    vectorized: object,
    form: Form = ONE_VALUE,
    kwargs: Mapping[str, object] | None = None,
) -> Task:
    if kwargs is not None and not isinstance(kwargs, Mapping):
        raise TypeError(f"kwargs = {brief(kwargs)} must be a dictionary.")
    length = form.first_length if form.residuals or form.first_length != 1 else 0
    if (length is None or kwargs) and is_native(fun):
        rule = "it can take no kwargs" if kwargs else "nres must give the number of its residuals"
        raise ValueError(f"fun is compiled, so {rule}.")
    calls = [_call("fun", (fun, args), vectorized, length or 0)]
    if kwargs:
        calls[0] = partial(fun, **kwargs), args
    calls += [_call(name, (c, more), vectorized, 0) for name, c, more in form.constraints]
    residuals = form.residuals and not form.responses
    return Task(calls, form.names, bool(vectorized), form.scalar, residuals, kwargs or {})
