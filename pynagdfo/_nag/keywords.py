"""NAG's options as the SciPy-style interface takes them: in keywords, a mapping or strings."""

import math
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from pynagdfo._checks.arrays import Floats
from pynagdfo._checks.scalars import as_real
from pynagdfo._local.driver import Solver
from pynagdfo._local.settings import Settings
from pynagdfo._nag.e04.handle import Handle
from pynagdfo._nag.e04.local_run import LocalRun
from pynagdfo._nag.io.log import Log
from pynagdfo._nag.io.units import STANDARD_OUTPUT, UNITS
from pynagdfo._nag.options.global_options import GLOBAL_OPTIONS
from pynagdfo._nag.options.local_options import (
    BATCH_SIZE,
    FINAL_RADIUS,
    LOCAL_OPTIONS,
    SLOW_RADIUS,
    START_RADIUS,
)
from pynagdfo._nag.options.table import MAX_INTEGER, Change, Table, Value
from pynagdfo._outcomes.codes import Refusal

# Each row is an option, the field that it sets and, for a word, the one that makes the field true.
Row = tuple[str, str] | tuple[str, str, str]


class Vocabulary:
    """The options of one solver, and the fields of its settings that they stand for."""

    def __init__(self, table: Table, rows: Iterable[Row]) -> None:
        self._table, self._rows = table, tuple(rows)
        defaults = self.fields(table.defaults)
        self._rules = {field: rule for field, rule in defaults.items() if callable(rule)}
        self._defaults = defaults

    def knows(self, name: str) -> bool:
        return self._table.knows(name.replace("_", " "))

    def read(self, named: Mapping[str, object], lines: Iterable[object]) -> dict[str, Value]:
        """The options that were chosen. None leaves the default. Raises ValueError."""
        chosen: dict[str, Value] = {}
        try:
            for name, value in named.items():
                if value is not None:
                    self._change(name.replace("_", " "), value).apply(chosen)
            for line in lines:
                self._table.parse(str(line)).apply(chosen)
        except Refusal as refusal:
            raise ValueError(refusal.message) from None
        for option in chosen:
            if option.startswith("MCS "):  # the handle's table holds both solvers' options
                raise ValueError(f"{option} is an option of e05kbf, not of the local solver.")
        return chosen

    def _change(self, keyword: str, value: object) -> Change:
        table, option = self._table, self._table.find(keyword)
        if isinstance(value, bool | np.bool_) and len(option.words) > 1:
            yes = {"YES", "ON", "MAXIMIZE"} if not option.bare else {table.parse(keyword).value}
            return Change(option, next(w for w in option.words if (w in yes) == bool(value)))
        if option.kind is not str and (number := as_real(value)) is not None:
            if option.kind is float:
                return table.change(option, number)
            if number.is_integer() or number == math.inf:
                return table.change(option, int(min(number, MAX_INTEGER)))
        return table.parse(f"{keyword} = {value}")

    def fields(self, options: Mapping[str, Any]) -> dict[str, Any]:
        if not options:
            return {}
        return {
            field: options[option] == word[0] if word else options[option]
            for option, field, *word in self._rows
            if option in options
        }

    def options(self, fields: Mapping[str, Any]) -> dict[str, Value]:
        """The options that would set `fields`, as far as they differ from the defaults."""
        options = {}
        for option, field, *word in self._rows:
            if field in fields and field in self._defaults:
                value, default = fields[field], self._defaults[field]
                if value != default:
                    options[option] = self._word(option, word[0], value) if word else value
        return options

    def _word(self, option: str, true_word: str, value: bool) -> str:
        return next(word for word in self._table.find(option).words if (word == true_word) == value)

    def defaults(self, free: int) -> dict[str, Any]:
        """The fields for a problem with `free` variables and no option set."""
        return self._defaults | {field: rule(free) for field, rule in self._rules.items()}

    def phrases(self) -> dict[str, str]:
        """The field, or "", of each option whose name no message could use as a plain word."""
        fields = {row[0]: row[1] for row in self._rows}
        return {name: fields.get(name, "") for name in self._table.defaults if " " in name}


LOCAL = Vocabulary(
    LOCAL_OPTIONS,
    [
        ("DFO Max Objective Calls", "max_calls"),
        (BATCH_SIZE, "batch"),
        (START_RADIUS, "start_radius"),
        (FINAL_RADIUS, "final_radius"),
        (SLOW_RADIUS, "slow_radius"),
        ("DFO Number Interp Points", "points"),
        ("DFO Number Initial Points", "first_points"),
        ("DFO Initial Interp Points", "random_start", "RANDOM"),
        ("DFO Random Seed", "seed"),
        ("Task", "maximize", "MAXIMIZE"),
        ("Task", "feasible_only", "FEASIBLE POINT"),
        ("DFNO Objective Limit", "objective_limit"),
        ("DFLS Small Residuals Tol", "small_residuals"),
        ("DFNO Detect Unbounded", "detect_unbounded", "YES"),
        ("DFO Maximum Slow Steps", "max_slow_steps"),
        ("DFO Noisy Problem", "noisy", "YES"),
        ("DFO Noise Level", "noise_level"),
        ("DFO Max Soft Restarts", "max_restarts"),
        ("DFO Max Unsucc Soft Restarts", "max_failed_restarts"),
        ("DFO Number Soft Restarts Pts", "restart_points"),
        ("DFO Monitor Frequency", "monitor_frequency"),
        ("Infinite Bound Size", "infinity"),
        ("Time Limit", "time_limit"),
    ],
)
GLOBAL = Vocabulary(
    GLOBAL_OPTIONS,
    [
        ("Function Evaluations Limit", "max_calls"),
        ("Infinite Bound Size", "infinity"),
        ("Local Searches", "local_searches", "ON"),
        ("Local Searches Limit", "local_limit"),
        ("Local Searches Tolerance", "local_tolerance"),
        ("Local Searches Method", "classic_local_search", "TRIPLE SEARCH"),
        ("Direction", "maximize", "MAXIMIZE"),
        ("Repeatability", "repeatable", "ON"),
        ("Splits Limit", "max_level"),
        ("Static Limit", "static_limit"),
        ("Target Objective Value", "target"),
        ("Target Objective Error", "target_error"),
        ("Target Objective Safeguard", "target_safeguard"),
    ],
)


def asks_for_log(chosen: Mapping[str, Value]) -> bool:
    return "Print Level" in chosen or "Print File" in chosen or "Monitoring File" in chosen


def logged_run(
    solver: Solver,
    box: tuple[Floats, Floats],
    settings: Settings,
    limits: Mapping[str, Any],
    chosen: Mapping[str, Value],
    disp: bool,
) -> LocalRun:
    """A loop that prints the log of e04jdf. `limits` holds the fields that are the loop's own."""
    handle = Handle(len(box[0]))  # the log lists its bounds and options
    handle.bounds, handle.has_objective = box, True
    handle.chosen = {
        "Print File": STANDARD_OUTPUT if disp or "Print Level" in chosen else -1,
        **LOCAL.options(settings._asdict() | dict(limits)),
        **chosen,
    }
    options = handle.options()
    try:
        log = Log.open(handle, options, UNITS)
    except Refusal as refusal:
        raise ValueError(refusal.message) from None
    if log is not None:
        log.begin()
    return LocalRun(solver, handle.size, options, log)
