"""The user's `callback(intermediate_result)` or `callback(xk)`, told apart as SciPy does."""

import contextlib
import inspect
from collections.abc import Callable

import numpy as np

from pynagdfo._checks.arrays import Floats
from pynagdfo._checks.scalars import brief
from pynagdfo.optimize.conventions.arguments import can_call
from pynagdfo.optimize.conventions.results import as_result


class Callback:
    def __init__(self, function: Callable[..., object] | None, *, true_stops: bool = False) -> None:
        self.function, self._true_stops = function, true_stops
        self._wants_result = False
        self.more_fields: Callable[[float], dict[str, object]] | None = None  # given the value
        self.reason = ""  # how the user asked to stop
        if function is None:
            return
        if not callable(function):
            raise TypeError(f"callback = {brief(function)} must be callable or None.")
        with contextlib.suppress(TypeError, ValueError):  # not every callable has a signature
            names = set(inspect.signature(function).parameters)
            self._wants_result = names == {"intermediate_result"}
        if not (self._wants_result or can_call(function, 1)):
            raise TypeError(
                f"callback = {brief(function)} must take one argument: "
                "callback(intermediate_result) or callback(xk)."
            )

    def __call__(self, point: Floats, value: float, iterations: int, calls: int) -> bool:
        """Whether the user asks to stop."""
        if self.function is None:
            return False
        try:
            if self._wants_result:
                fields = {"x": point, "fun": value, "nit": iterations, "nfev": calls}
                if self.more_fields is not None:
                    fields |= self.more_fields(value)
                reply = self.function(intermediate_result=as_result(fields))
            else:
                reply = self.function(point)
            if self._true_stops and (reply is True or reply is np.True_):
                self.reason = "`callback` returned `True`."
        except StopIteration:
            self.reason = "`callback` raised `StopIteration`."
        return bool(self.reason)
