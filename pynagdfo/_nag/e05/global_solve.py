"""From the arguments of E05JBF to a search, and from its status back to an outcome."""

import itertools
from typing import Any, NamedTuple

import numpy as np

from pynagdfo._checks import arrays
from pynagdfo._checks.arrays import Floats
from pynagdfo._checks.bounds import checked_bounds, describe_bounds
from pynagdfo._checks.machine import SAFE_RANGE
from pynagdfo._checks.scalars import integer_within
from pynagdfo._core.objective import Objective
from pynagdfo._global.driver import Search
from pynagdfo._global.monitor import Monitor
from pynagdfo._global.settings import (
    MAX_LEVEL,
    MAX_LIST_SIZE,
    MAX_VARIABLES,
    Initialization,
    Settings,
    Status,
)
from pynagdfo._nag.e05.comm import Comm
from pynagdfo._nag.errors import outcomes
from pynagdfo._nag.errors.outcomes import INVALID_INPUT
from pynagdfo._outcomes.codes import NO_MEMORY, OUT_OF_MEMORY, Ending, Refusal
from pynagdfo._outcomes.global_endings import GLOBAL_ENDINGS, INFINITE_LIST, TARGET_MISSED

MIN_LIST_SIZE = 3  # a parabola needs three points
LINE_SEARCH_LIST_SIZE = 192


class Problem(NamedTuple):
    """The box and the initialization, checked."""

    lower: Floats  # infinite where there is no bound
    upper: Floats
    initialization: Initialization
    list_size: int
    lists: list[list[float]] | None = None  # only for Initialization.GIVEN
    start: list[int] | None = None  # indices from 0


def read_problem(
    state: Comm,
    size: object,
    ibound: object,
    iinit: object,
    bl: object,
    bu: object,
    sdlist: object,
    given: tuple[object, object, object] = (None, None, None),
) -> Problem:
    """Check the arguments of that name; `given` is (list, numpts, initpt)."""
    size = integer_within("n", size, 1, MAX_VARIABLES, INVALID_INPUT)
    if size < state.declared_size:
        raise _changed_size(state, size)
    infinity = state.options()["Infinite Bound Size"]
    lower, upper = _read_bounds(size, ibound, bl, bu, infinity)
    state.free_count = _count_free(state, lower, upper)
    initialization = Initialization(integer_within("iinit", iinit, 0, 4, INVALID_INPUT))
    least = LINE_SEARCH_LIST_SIZE if initialization is Initialization.LINE_SEARCH else MIN_LIST_SIZE
    list_size = integer_within("sdlist", sdlist, least, MAX_LIST_SIZE, INVALID_INPUT)
    problem = Problem(lower, upper, initialization, list_size)
    if initialization is Initialization.GIVEN:
        return _with_list(problem, infinity, *given)
    return problem


def make_search(
    state: Comm, problem: Problem, objective: Objective, monitor: Monitor | None
) -> Search:
    """A search that is ready to run. The caller saves `state`, which holds the random seed."""
    settings = _settings(state, problem)
    try:
        return Search(
            problem.lower,
            problem.upper,
            settings,
            objective,
            monitor,
            state.generator(),
            problem.lists,
            problem.start,
        )
    except MemoryError:
        raise Refusal(NO_MEMORY, OUT_OF_MEMORY.message) from None


def ending_of(state: Comm, status: Status) -> Ending:
    if status == Status.EXHAUSTED and "Target Objective Value" in state.chosen:
        return TARGET_MISSED
    return GLOBAL_ENDINGS[status]


def reported_bounds(state: Comm, problem: Problem) -> tuple[Floats, Floats]:
    """The bounds as BL and BU hold them, with Infinite Bound Size for infinity."""
    infinity = state.options()["Infinite Bound Size"]
    return np.maximum(problem.lower, -infinity), np.minimum(problem.upper, infinity)


def _changed_size(state: Comm, size: int) -> Refusal:
    return Refusal(
        outcomes.BAD_COMM,
        f"On entry, n = {size}, but e05jaf was called with {state.declared_size}. "
        "Constraint: e05jaf was given n, the number of free variables, or 0.",
    )


def _read_bounds(
    size: int, ibound: object, bl: object, bu: object, infinity: float
) -> tuple[Floats, Floats]:
    form = integer_within("ibound", ibound, 0, 3, INVALID_INPUT)
    if form in (1, 2):
        return np.full(size, -np.inf if form == 1 else 0.0), np.full(size, np.inf)
    shape = (size if form == 0 else 1,)
    lower, upper = arrays.read("bl", bl, shape), arrays.read("bu", bu, shape)
    return checked_bounds(np.resize(lower, size), np.resize(upper, size), infinity, INVALID_INPUT)


def _count_free(state: Comm, lower: Floats, upper: Floats) -> int:
    free = int(np.count_nonzero(lower < upper))
    if state.declared_size in (0, free):
        return free
    if state.declared_size != len(lower):
        raise _changed_size(state, len(lower))
    i = int((lower == upper).argmax())
    raise Refusal(
        INVALID_INPUT,
        f"On entry, {describe_bounds(lower, upper, i)}. Constraint: bl({i + 1}) < bu({i + 1}). "
        "To fix variables, pass e05jaf the number of free ones, or 0.",
    )


def _with_list(
    problem: Problem, infinity: float, values: object, numpts: object, initpt: object
) -> Problem:
    size = len(problem.lower)
    table = arrays.read("list", values, (size, problem.list_size))
    counts = arrays.read_integers("numpts", numpts, size)
    places = arrays.read_integers("initpt", initpt, size)
    lists, start = [], []
    for i in range(size):
        lower, upper = float(problem.lower[i]), float(problem.upper[i])
        if lower == upper:
            row, place = [lower] * MIN_LIST_SIZE, 1
        else:
            count = integer_within(
                f"numpts({i + 1})", counts[i], MIN_LIST_SIZE, problem.list_size, INVALID_INPUT
            )
            place = integer_within(f"initpt({i + 1})", places[i], 1, count, INVALID_INPUT)
            row = table[i, :count].tolist()
            _check_row(i + 1, row, lower, upper, infinity)
        lists.append(row)
        start.append(place - 1)
    return problem._replace(lists=lists, start=start)


def _check_row(i: int, row: list[float], lower: float, upper: float, infinity: float) -> None:
    for j, value in enumerate(row, 1):
        entry = f"On entry, list({i},{j}) = {value!r}. Constraint:"
        if abs(value) >= infinity:
            message = f"{entry} its size is below Infinite Bound Size = {infinity!r}."
            raise Refusal(INFINITE_LIST, message)
        if not lower <= value <= upper:
            message = f"{entry} it lies between bl({i}) = {lower!r} and bu({i}) = {upper!r}."
            raise Refusal(INVALID_INPUT, message)
    for j, (left, right) in enumerate(itertools.pairwise(row), 1):
        if right - left < SAFE_RANGE:
            raise Refusal(
                INVALID_INPUT,
                f"On entry, list({i},{j}) = {left!r} and list({i},{j + 1}) = {right!r}. "
                "Constraint: the values of a row are distinct and in ascending order.",
            )


def _settings(state: Comm, problem: Problem) -> Settings:
    free = state.free_count
    options: dict[str, Any] = state.options()
    if not free + 2 < options["Splits Limit"] <= MAX_LEVEL:
        raise Refusal(
            INVALID_INPUT,
            f"Splits Limit = {options['Splits Limit']}, with n_r = {free} free variables. "
            f"Constraint: n_r + 2 < Splits Limit <= {MAX_LEVEL}.",
        )
    target = options["Target Objective Value"]
    return Settings(
        initialization=problem.initialization,
        max_list_size=problem.list_size,
        # With every variable fixed, the default is 0.
        max_calls=max(options["Function Evaluations Limit"], 1),
        static_limit=options["Static Limit"] if "Static Limit" in state.chosen else None,
        max_level=options["Splits Limit"],
        infinity=options["Infinite Bound Size"],
        maximize=options["Direction"] == "MAXIMIZE",
        target=target,
        target_tolerance=max(
            options["Target Objective Error"] * abs(target or 0.0),
            options["Target Objective Safeguard"],
        ),
        local_searches=options["Local Searches"] == "ON",
        classic_local_search=options["Local Searches Method"] == "TRIPLE SEARCH",
        local_limit=options["Local Searches Limit"],
        local_tolerance=options["Local Searches Tolerance"],
    )
