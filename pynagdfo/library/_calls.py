"""How this interface prints, raises and warns."""

import contextlib
import copy
import warnings
from collections.abc import Callable
from types import TracebackType
from typing import Any, Self

import numpy as np

from pynagdfo._checks import arrays
from pynagdfo._checks.scalars import brief
from pynagdfo._nag.callbacks import python_callable
from pynagdfo._nag.io.units import UNITS
from pynagdfo._outcomes.codes import NO_MEMORY, SUCCESS, Ending, Outcome, Refusal
from pynagdfo.base import utils


class Call:
    """One call of a function in `glopt` or `opt`. As a context, it raises for a Refusal."""

    def __init__(self, name: str, io_manager: utils.FileObjManager | None = None) -> None:
        self._name = f"pynagdfo.base.{name}"
        self.terminated = False  # a callback has raised UserCallbackTerminate
        if io_manager is None:
            self.units = copy.copy(UNITS)
            self.units.error = -1
        elif isinstance(io_manager, utils.FileObjManager):
            self.units = copy.copy(io_manager._units)
        else:
            raise TypeError(f"io_manager = {brief(io_manager)} must be a FileObjManager or None.")
        if io_manager is None or io_manager.locus_in_output:
            self.units.prefix = f"{self._name}: "

    def __enter__(self) -> Self:
        return self

    def __exit__(
        self, kind: object, error: BaseException | None, traceback: TracebackType | None
    ) -> None:
        if isinstance(error, Refusal):
            failure = utils.NagException if error.outcome == NO_MEMORY else utils.NagValueError
            raise self._report(failure, error.outcome.ifail, error.message) from None

    def _report(self, kind: Any, errno: int | None, message: str, results: object = None) -> Any:
        code = "" if errno is None else f", code {errno}:0,0"
        lines = [f"(pynagdfo function {self._name}{code})"]
        text = "\n".join(lines + [f"** {line}" for line in message.splitlines()])
        with contextlib.suppress(OSError):
            self.units.write(self.units.error, text + "\n")
        return kind(text, errno, results)

    def shape(self, name: str, values: Any, *dimensions: int) -> tuple[int, ...]:
        """The shape of an array argument, which must have one of these numbers of dimensions."""
        with contextlib.suppress(ValueError):
            if len(shape := np.shape(values)) in dimensions:
                return tuple(shape)
        kind = " or ".join(("a vector", "a matrix")[count - 1] for count in dimensions)
        raise self._report(utils.NagShapeError, None, f"{name} = {brief(values)} must be {kind}.")

    def vector(self, name: str, values: object, size: int | None = None) -> arrays.Floats:
        (length,) = self.shape(name, values, 1)
        if size not in (None, length):
            message = f"{name} has {length} elements, but must have {size}."
            raise self._report(utils.NagShapeError, None, message)
        return arrays.read(name, values, (length,))

    def stoppable(
        self, name: str, function: object, data: object, stop: object
    ) -> Callable[..., Any]:
        """A callback that gets `data` if there is any, and returns `stop` when asked to."""
        callback = self.plain(name, function, data)

        def guarded(*arguments: object) -> object:
            try:
                return callback(*arguments)
            except utils.UserCallbackTerminate:
                self.terminated = True
                return stop

        return guarded

    def plain(self, name: str, function: object, data: object) -> Callable[..., Any]:
        """A callback that gets `data` if there is any. To stop the solve it needs `attempt`."""
        callback, extra = python_callable(name, function), () if data is None else (data,)
        return lambda *arguments: callback(*arguments, *extra)

    def attempt(self, run: Callable[..., Ending], *arguments: object) -> Ending:
        """For a solver that delivers its results when a callback raises an exception."""
        try:
            return run(*arguments)
        except utils.UserCallbackTerminate:
            self.terminated = True
            return Ending(Outcome(-1), "A callback requested termination")

    def fill(self, name: str, target: arrays.Floats, values: Any) -> None:
        """Store an array that the callback `name` returned."""
        if np.shape(values) != target.shape:
            message = f"{name} returned {brief(values)}, which must have the shape {target.shape}."
            raise self._report(utils.NagShapeError, None, message)
        target[...] = values

    def handle_objfun(self, objfun: object, data: object) -> Callable[..., object] | None:
        """The objective of a solver on a handle, with the arguments of e04jdf's."""
        if objfun is None:
            return None
        evaluate = self.stoppable("objfun", objfun, data, (None, -2))
        return lambda _size, x, _fx, inform: evaluate(x, inform)

    def handle_monit(self, monit: object, data: object) -> Callable[..., int] | None:
        """The same for its monitor."""
        if monit is None:
            return None
        watch = self.stoppable("monit", monit, data, None)

        def full_form(_size: int, x: object, _inform: int, rinfo: object, stats: object) -> int:
            watch(x, rinfo, stats)
            return -self.terminated

        return full_form

    def finish(self, ending: Ending, results: object, kind: type[Exception]) -> None:
        """Warn of a solve that ended early, or raise if `kind` is no warning, with the results."""
        errno = ending.outcome.ifail
        if ending.outcome == NO_MEMORY:
            raise self._report(utils.NagException, errno, ending.message, results)
        if ending.outcome != SUCCESS:
            kind = utils.NagCallbackTerminateWarning if self.terminated else kind
            report = self._report(kind, errno, ending.message, results)
            if not isinstance(report, Warning):
                raise report
            warnings.warn(report, stacklevel=3)
