"""Decides what a solve on a handle prints, and on which of its two units."""

import warnings
from collections.abc import Callable, Iterable, Sequence
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple, Self

from pynagdfo._checks.arrays import Floats
from pynagdfo._nag.e04.handle import Handle
from pynagdfo._nag.io import printing
from pynagdfo._nag.io.units import Units
from pynagdfo._nag.options.local_options import BATCH_SIZE, LISTED, MCS_LISTED, SQUARES_LISTED
from pynagdfo._nag.options.table import Option
from pynagdfo._outcomes.codes import BAD_ARGUMENT, Refusal

if TYPE_CHECKING:
    from pynagdfo._nag.e04.local_run import LocalRun

_CALLS = "objective function evaluations"


class _Channel(NamedTuple):
    option: str
    unit: int
    detailed: bool  # level 2 or more
    lists_options: bool


class _Log:
    """The print-out of one solve."""

    _FREQUENCY: ClassVar[str]  # the option
    _HEADING: ClassVar[Sequence[str]]

    def __init__(
        self, handle: Handle, options: dict[str, Any], units: Units, channels: list[_Channel]
    ) -> None:
        self._handle, self._options, self._units, self._channels = handle, options, units, channels
        self.frequency: int = 0  # of the rows; 0 for none
        if any(channel.detailed for channel in channels):
            self.frequency = options[self._FREQUENCY]

    @classmethod
    def open(cls, handle: Handle, options: dict[str, Any], units: Units) -> Self | None:
        """The log that the options ask for; None if nothing is to be printed."""
        channels = _open_channels(options, units)
        return cls(handle, options, units, channels) if channels else None

    def begin(self) -> None:
        self._write(self._opening)

    def _title_and_options(self, channel: _Channel) -> list[str]:
        raise NotImplementedError

    def _opening(self, channel: _Channel) -> list[str]:
        lines = self._title_and_options(channel)
        if channel.detailed:
            lines += printing.statistics(self._handle)
            lines += self._HEADING if self.frequency else ()
        return lines

    def _row(self, row: str) -> None:
        self._write(lambda channel: [row] if channel.detailed else [])

    def _closing(self, point: Floats, *seconds: float) -> list[str]:
        lines = [] if self._options["Stats Time"] == "NO" else printing.timings(*seconds)
        if self._options["Print Solution"] != "NO":
            lines += printing.solution(self._handle, point)
        return lines

    def _end(self, terse: list[str], detailed: list[str]) -> None:
        framed = [printing.LOG_RULE, *detailed] if self.frequency else detailed
        self._write(lambda channel: framed if channel.detailed else terse)

    def _write(self, lines_for: Callable[[_Channel], Iterable[str]]) -> None:
        for channel in list(self._channels):
            try:
                self._units.write(channel.unit, "".join(f"{line}\n" for line in lines_for(channel)))
            except OSError as error:
                # A full disk or a closed pipe is no reason to give up a long solve.
                self._channels.remove(channel)
                message = f"{channel.option} = {channel.unit} gets no more output: {error}."
                warnings.warn(message, RuntimeWarning, stacklevel=2)


class Log(_Log):
    """Of the local solver."""

    _FREQUENCY, _HEADING = "DFO Print Frequency", printing.LOG_HEADING
    _TITLE = printing.TITLE
    _LISTED: ClassVar[Sequence[Sequence[Option]]] = LISTED

    def _title_and_options(self, channel: _Channel) -> list[str]:
        lines = printing.header(self._TITLE, framed=channel.detailed)
        if channel.lists_options and (channel.detailed or channel.option == "Monitoring File"):
            lines += printing.option_list(self._handle, self._units, self._LISTED, BATCH_SIZE)
        return lines

    def step(self, step: int, value: float, rho: float, calls: int, slow: bool) -> None:
        self._row(printing.log_row(step, value, rho, calls, slow))

    def end(self, status: str, run: "LocalRun") -> None:
        counts = {_CALLS: run.calls, "steps": run.steps}
        lines = printing.summary(status, run.best_value, counts)
        lines += self._closing(run.best_point, *run.measures()[1][1:3])
        self._end(lines, lines)


class SquaresLog(Log):
    """Of e04fff and e04fgf."""

    _TITLE, _LISTED = printing.SQUARES_TITLE, SQUARES_LISTED


class GlobalLog(_Log):
    """Of e05kbf."""

    _FREQUENCY, _HEADING = "MCS Print Frequency", printing.SWEEP_HEADING

    def _title_and_options(self, channel: _Channel) -> list[str]:
        title = printing.GLOBAL_TITLE
        lines = printing.header(title, framed=True) if channel.detailed else [f" {title}"]
        if channel.lists_options:
            lines += printing.option_list(self._handle, self._units, MCS_LISTED, ("MCS", "Time"))
        return lines

    def sweep(self, sweep: int, value: float, calls: int) -> None:
        self._row(printing.sweep_row(sweep, value, calls))

    def end(self, status: str, point: Floats, rinfo: Floats, stats: Floats) -> None:
        places = {_CALLS: 0, "sweeps": 5, "boxes": 2, "local searches": 4}
        counts = {what: int(stats[place]) for what, place in places.items()}
        closing = self._closing(point, stats[1])
        self._end(*(printing.summary(status, rinfo[0], shown) + closing for shown in ({}, counts)))


def _open_channels(options: dict[str, Any], units: Units) -> list[_Channel]:
    channels = []
    for kind in ("Print", "Monitoring"):
        option, level = f"{kind} File", options[f"{kind} Level"]
        if (unit := options[option]) < 0 or level == 0:
            continue
        try:
            units.write(unit, "")
        except OSError as error:
            raise Refusal(BAD_ARGUMENT, f"{option} = {unit} cannot be written: {error}.") from None
        listed = kind == "Monitoring" or options["Print Options"] == "YES"
        channels.append(_Channel(option, unit, level >= 2, listed))
    return channels
