"""From the arguments of `mcs` to the global solver's settings and its first list of values."""

import contextlib
import itertools
import math
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
from scipy.optimize import OptimizeResult

from pynagdfo._checks.arrays import Floats
from pynagdfo._checks.machine import SAFE_RANGE
from pynagdfo._checks.scalars import brief
from pynagdfo._core.objective import Objective
from pynagdfo._core.random import Generator
from pynagdfo._global.driver import Search
from pynagdfo._global.settings import (
    MAX_LEVEL,
    MAX_LIST_SIZE,
    MAX_VARIABLES,
    Initialization,
    Settings,
    Status,
)
from pynagdfo._nag.keywords import GLOBAL
from pynagdfo._outcomes.codes import Ending
from pynagdfo._outcomes.global_endings import GLOBAL_ENDINGS, TARGET_MISSED
from pynagdfo.optimize.constraints import Constraints, read_constraints
from pynagdfo.optimize.conventions import arguments
from pynagdfo.optimize.conventions.keywords import MAX_BATCH, SHARED, Keywords
from pynagdfo.optimize.conventions.results import as_result
from pynagdfo.optimize.conventions.wording import warn
from pynagdfo.optimize.evaluation.outline import Outline
from pynagdfo.optimize.history.resume import Recalled
from pynagdfo.optimize.sweeps import SweepWatch

NAMES = SHARED | {"static_limit", "local_searches", "polish", "no_local_search"}
_CALLS_PER_VARIABLE = 1000
_SHORTEST_LIST = 3  # a parabola needs three points
# Each preset list, with the most values that it may have for a variable.
_PRESETS = {
    "boundary": (Initialization.BOUNDARY, _SHORTEST_LIST),
    "interior": (Initialization.OFF_BOUNDARY, _SHORTEST_LIST),
    "linesearch": (Initialization.LINE_SEARCH, 192),
    "random": (Initialization.RANDOM, 10),
}
_SWEEP_LIMIT = Ending(
    GLOBAL_ENDINGS[Status.BUDGET].outcome,
    "Maximum number of sweeps reached",
    "maxiter sets the limit.",
)


class _Lists(NamedTuple):
    kind: Initialization
    longest: int
    values: list[list[float]] | None = None  # only for Initialization.GIVEN
    first: list[int] | None = None  # the index of each variable's first value


class GlobalProblem(NamedTuple):
    outline: Outline
    box: tuple[Floats, Floats]
    settings: Settings
    lists: _Lists
    max_sweeps: int | None
    constraints: Constraints | None

    def search(
        self, seed: int, objective: Objective, recalled: Recalled | None, watch: SweepWatch | None
    ) -> Search:
        lists = self.lists.values, self.lists.first
        merit = None if self.constraints is None else self.constraints.new_merit(None)
        search = Search(*self.box, self.settings, objective, watch, Generator(seed), *lists, merit)
        if recalled is not None:
            search.recall(*recalled)
        return search

    def rehearse(self, seed: int, objective: Objective, recalled: Recalled | None) -> None:
        watch = SweepWatch(len(self.box[0]), None, self.max_sweeps)
        self.search(seed, objective, recalled, watch).run()

    def ending(self, status: Status) -> Ending:
        if status == Status.EXHAUSTED and self.settings.target is not None:
            return TARGET_MISSED
        return _SWEEP_LIMIT if status == Status.STOPPED_IN_MONITOR else GLOBAL_ENDINGS[status]

    def step_fields(self, search: Search, value: float) -> dict[str, object]:
        """What a callback's `intermediate_result` holds beside the best point and the counts."""
        return {} if self.constraints is None else self.constraints.so_far(search.best_outputs)

    def result(
        self, search: Search, verdict: dict[str, Any], fields: dict[str, Any]
    ) -> OptimizeResult:
        """`fields` are those that the evaluations give, and may correct `nit`."""
        result = as_result(verdict | {"nit": search.counters[3]} | fields | self._findings(search))
        if self.constraints is not None:
            own = np.array_equal(search.best_point, fields["x"])
            self.constraints.report(result, search.multipliers if own else None)
        if "outputs" in fields:
            del result["outputs"], result["parts"]
        return result

    def _findings(self, search: Search) -> dict[str, Floats]:
        """The local minima and the boxes, as far as there is memory for them."""
        size = len(self.box[0])
        fields = {"xl": np.empty((0, size)), "funl": np.empty(0)}
        with contextlib.suppress(MemoryError):
            minima, values = search.minima()
            order = np.argsort(-values if self.settings.maximize else values, kind="stable")
            fields = {"xl": minima[order], "funl": values[order]}
            if size == 2:
                fields["boxes"] = np.stack(search.boxes(), axis=1)
        return fields


def read_global_problem(
    bounds: arguments.Box | None, x0: object, init: object, keys: Keywords
) -> GlobalProblem:
    start = None if x0 is None else arguments.read_start(x0)
    lower, upper = arguments.read_bounds(bounds, None if start is None else len(start))
    arguments.check_size(len(lower), MAX_VARIABLES)
    keys.refuse_integers(lower, upper)
    free = int((lower < upper).sum())
    fields, chosen = GLOBAL.defaults(free), _chosen_fields(keys)
    budget = max(_CALLS_PER_VARIABLE * len(lower), fields["max_calls"])
    fields |= {"max_calls": budget, "static_limit": None} | chosen
    if not free + 2 < fields["max_level"] <= MAX_LEVEL:
        raise ValueError(
            f"{keys.spelled('splits_limit')} = {fields['max_level']} must be from {free + 3} to "
            f"{MAX_LEVEL} with {free} free variables."
        )
    box = arguments.open_far_bounds(lower, upper, fields["infinity"])
    constraints = read_constraints(keys, box, start)
    fields["polytope"] = constraints and constraints.polytope
    lists = _read_lists(init, start, box, fields["infinity"])
    fields |= {"initialization": lists.kind, "max_list_size": lists.longest} | _target(keys, fields)
    settings = Settings(**{name: fields[name] for name in Settings._fields if name in fields})
    if (seed := keys.seed()) is None and fields["repeatable"]:
        seed = 0
    facts = settings.maximize, False, settings.max_calls, seed, "batch" in chosen
    outline = Outline(lower, upper, None, *facts)
    if constraints is not None:
        outline = constraints.attach(outline)
    return GlobalProblem(outline, box, settings, lists, keys.count("maxiter"), constraints)


def _chosen_fields(keys: Keywords) -> dict[str, Any]:
    """The fields that the caller has set. A NAG option wins over a keyword."""
    keys.size("tol")  # minimize passes it; the local searches meet any, as they go on to rounding
    name = keys.one_of("local_searches", "polish", "no_local_search")
    searches = keys.flag(name)
    fields = {
        "max_calls": keys.budget(),
        "batch": keys.count("batch", MAX_BATCH),
        "maximize": keys.flag("maximize"),
        "static_limit": keys.count("static_limit"),
        "local_searches": not searches if name == "no_local_search" else searches,
    }
    given = {name: value for name, value in fields.items() if value is not None}
    return given | GLOBAL.fields(keys.nag_options)


def _target(keys: Keywords, fields: dict[str, Any]) -> dict[str, float | None]:
    value, tolerance = fields["target"], None
    if value is None and (given := keys.target()) is not None:
        value, tolerance = given
        if math.isinf(value):
            raise ValueError(f"{keys.spelled('target')} = {value} must be finite.")
    if tolerance is None:
        tolerance = max(fields["target_error"] * abs(value or 0), fields["target_safeguard"])
    return {"target": value, "target_tolerance": tolerance}


def _read_lists(
    init: Any, start: Floats | None, box: tuple[Floats, Floats], infinity: float
) -> _Lists:
    ranges = list(zip(box[0].tolist(), box[1].tolist(), strict=True))
    preset = isinstance(init, str) and init in _PRESETS
    if start is not None and not (preset and init == "boundary"):
        warn("x0 is not used, as init chooses the first points.")
    elif start is not None:
        pairs = zip(start.tolist(), ranges, strict=True)
        values, first = zip(*(_around(x, *ends, infinity) for x, ends in pairs), strict=True)
        if all(_ascends(row) or row[0] == row[2] for row in values):
            return _Lists(Initialization.GIVEN, _SHORTEST_LIST, list(values), list(first))
    if preset:
        return _Lists(*_PRESETS[init])
    rows = list(init) if isinstance(init, Iterable) and not isinstance(init, str) else []
    if len(rows) != len(ranges):
        raise ValueError(
            f"init = {brief(init)} must be one of {', '.join(map(repr, _PRESETS))}, "
            f"or a list of values for each of the {len(ranges)} variables."
        )
    rows = [_checked_row(i, row, *ranges[i], infinity) for i, row in enumerate(rows)]
    middles = [(len(row) - 1) // 2 for row in rows]
    return _Lists(Initialization.GIVEN, max(map(len, rows)), rows, middles)


def _around(x: float, low: float, high: float, infinity: float) -> tuple[list[float], int]:
    """Three values of a variable that include its start, and the place of that among them."""
    largest = math.nextafter(infinity, 0)
    x = min(max(x, low, -largest), high, largest)
    reach = max(abs(x), 1)
    low = max(x - reach, -largest) if low == -math.inf else low
    high = min(x + reach, largest) if high == math.inf else high
    if _ascends([low, x, high]):
        return [low, x, high], 1
    return [low, low / 2 + high / 2, high], 0 if x - low <= high - x else 2


def _ascends(row: list[float]) -> bool:
    return all(right - left >= SAFE_RANGE for left, right in itertools.pairwise(row))


def _checked_row(i: int, given: object, low: float, high: float, infinity: float) -> list[float]:
    row: list[float] = arguments.vector(f"init[{i}]", given).tolist()
    if low == high:
        return [low] * _SHORTEST_LIST
    if not (_SHORTEST_LIST <= len(row) <= MAX_LIST_SIZE and _ascends(row)):
        rule = f"{_SHORTEST_LIST} to {MAX_LIST_SIZE} distinct values in ascending order"
    elif not (low <= row[0] and row[-1] <= high):
        rule = f"values within bounds[{i}] = ({low!r}, {high!r})"
    elif max(map(abs, row)) >= infinity:
        rule = f"values smaller in size than infinite_bound_size = {infinity!r}"
    else:
        return row
    raise ValueError(f"init[{i}] = {brief(given)} must hold {rule}.")
