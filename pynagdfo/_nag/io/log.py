"""Decides what a local solve prints, and on which of its two units."""

import warnings
from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING, Any, NamedTuple

from pynagdfo._nag.e04.handle import Handle
from pynagdfo._nag.io import printing
from pynagdfo._nag.io.units import Units
from pynagdfo._outcomes.codes import BAD_ARGUMENT, Refusal

if TYPE_CHECKING:
    from pynagdfo._nag.e04.local_run import LocalRun


class _Channel(NamedTuple):
    option: str
    unit: int
    detailed: bool  # level 2 or more
    lists_options: bool


class Log:
    """The print-out of one solve."""

    def __init__(
        self, handle: Handle, options: dict[str, Any], units: Units, channels: list[_Channel]
    ) -> None:
        self._handle, self._options, self._units, self._channels = handle, options, units, channels
        self.frequency: int = 0  # of the rows; 0 for none
        if any(channel.detailed for channel in channels):
            self.frequency = options["DFO Print Frequency"]

    def begin(self) -> None:
        self._write(self._opening)

    def step(self, step: int, value: float, rho: float, calls: int, slow: bool) -> None:
        row = printing.log_row(step, value, rho, calls, slow)
        self._write(lambda channel: [row] if channel.detailed else [])

    def end(self, status: str, run: "LocalRun") -> None:
        lines = printing.summary(status, run.best_value, run.calls, run.steps)
        if self._options["Stats Time"] != "NO":
            lines += printing.timings(*run.measures()[1][1:3])
        if self._options["Print Solution"] != "NO":
            lines += printing.solution(self._handle, run.best_point)
        framed = [printing.LOG_RULE, *lines] if self.frequency else lines
        self._write(lambda channel: framed if channel.detailed else lines)

    def _opening(self, channel: _Channel) -> list[str]:
        lines = printing.header(framed=channel.detailed)
        if channel.lists_options:
            lines += printing.option_list(self._handle, self._units)
        if channel.detailed:
            lines += printing.statistics(self._handle)
            lines += printing.LOG_HEADING if self.frequency else ()
        return lines

    def _write(self, lines_for: Callable[[_Channel], Iterable[str]]) -> None:
        for channel in list(self._channels):
            try:
                self._units.write(channel.unit, "".join(f"{line}\n" for line in lines_for(channel)))
            except OSError as error:
                # A full disk or a closed pipe is no reason to give up a long solve.
                self._channels.remove(channel)
                message = f"{channel.option} = {channel.unit} gets no more output: {error}."
                warnings.warn(message, RuntimeWarning, stacklevel=2)


def open_log(handle: Handle, options: dict[str, Any], units: Units) -> Log | None:
    """The log that the options ask for; None if nothing is to be printed."""
    channels = []
    for kind in ("Print", "Monitoring"):
        option, level = f"{kind} File", options[f"{kind} Level"]
        if (unit := options[option]) < 0 or level == 0:
            continue
        try:
            units.write(unit, "")
        except OSError as error:
            raise Refusal(BAD_ARGUMENT, f"{option} = {unit} cannot be written: {error}.") from None
        listed = kind == "Monitoring" or (level >= 2 and options["Print Options"] == "YES")
        channels.append(_Channel(option, unit, level >= 2, listed))
    return Log(handle, options, units, channels) if channels else None
