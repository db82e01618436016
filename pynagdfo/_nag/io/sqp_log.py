"""What e04ucf prints: a line for each major iteration, and the final table."""

import math
from collections.abc import Iterator

import numpy as np

from pynagdfo._checks.arrays import Floats
from pynagdfo._nag.io.advice import advise
from pynagdfo._nag.io.units import Units
from pynagdfo._nag.older.sqp_problem import Limits
from pynagdfo._nag.older.sqp_results import States

_STATES = {-2: "--", -1: "++", 0: "FR", 1: "LL", 2: "UL", 3: "EQ"}
_COLUMNS = "State     Value       Lower Bound   Upper Bound    Lagr Mult      Slack"


def _general(value: float, width: int, digits: int) -> str:
    """Fortran's 1P,G format."""
    scientific = f"{value:.{digits - 1}E}"
    exponent = int(scientific.partition("E")[2] or digits)
    if -1 <= exponent < digits:
        return f"{value:#.{digits - 1 - exponent}f}    ".rjust(width)
    return f"{value:{width}.{digits}E}"


def _cell(value: float, width: int, digits: int) -> str:
    if value == 0 or math.isinf(value):
        return ("None    " if value else ".       ").rjust(width)
    return _general(value, width, digits)


def _table(limits: Limits, values: Floats, states: States, multipliers: Floats) -> Iterator[str]:
    first = 0
    for title, count in zip(("Varbl", "L Con", "N Con"), limits.sizes, strict=True):
        yield from ("", "", f" {title} {_COLUMNS}", "") if count else ()
        for k in range(first, first + count):
            value, low, high = float(values[k]), float(limits.low[k]), float(limits.high[k])
            slack = min(value - low, high - value)
            cells = [_cell(number, 14, 6) for number in (value, low, high)]
            cells += _cell(multipliers[k], 12, 4), "" if slack == math.inf else _cell(slack, 12, 4)
            yield f" {title[0]}{k - first + 1:4d}    {_STATES[states[k]]} {''.join(cells)}".rstrip()
        first += count


class SqpLog:
    """Major Print Level 1 prints the table, 5 the iterations, and 10 both."""

    def __init__(self, routine: str, options: dict[str, float], units: Units) -> None:
        self._routine, self._units = routine.upper(), units
        self._level, self._second_unit = options["Major Print Level"], options["Monitoring File"]
        self.has_rows = self._level >= 5
        self._last: Floats | None = None

    def _write(self, lines: list[str]) -> None:
        for unit in dict.fromkeys([self._units.advisory, int(self._second_unit)]):
            advise(self._units, lines, unit)

    def row(self, iteration: int, calls: int, point: Floats, value: float, excess: float) -> None:
        if self._last is None:
            heading = "  Maj  Nfun    Step      Objective  Violtn"
            self._write(["", f" *** pynagdfo {self._routine}", "", heading])
        step = 0 if self._last is None else math.hypot(*np.subtract(point, self._last))
        self._write([f"{iteration:5d}{calls:6d}{step:8.1E}{value:15.6E}{excess:8.1E}"])
        self._last = point

    def end(
        self, summary: str, objective: float, limits: Limits, values: Floats, states: States,
        multipliers: Floats,
    ) -> None:  # fmt: skip
        if self._level < 1:
            return
        lines = [] if 5 <= self._level < 10 else [*_table(limits, values, states, multipliers)]
        lines += "", f" Exit {self._routine} - {summary}."
        if not math.isnan(objective):
            lines += "", f" Final objective value ={_general(objective, 16, 7)}".rstrip()
        self._write(lines)
