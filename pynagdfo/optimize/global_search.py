"""`mcs`: the global solver in SciPy's style."""

import os
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import OptimizeResult

from pynagdfo._checks.arrays import Floats
from pynagdfo._checks.scalars import brief
from pynagdfo._core.random import Generator
from pynagdfo._global.settings import Initialization
from pynagdfo._nag.e05 import global_solve
from pynagdfo._nag.e05.comm import Comm
from pynagdfo._nag.e05.global_callbacks import SweepMonitor
from pynagdfo._nag.e05.global_solve import LINE_SEARCH_LIST_SIZE, MIN_LIST_SIZE, Problem
from pynagdfo._nag.options.global_options import GLOBAL_OPTIONS
from pynagdfo.optimize import conventions
from pynagdfo.optimize.conventions import Box, Callback, NagOptions, Seed
from pynagdfo.optimize.evaluations import Evaluations, make_task, open_evaluations
from pynagdfo.optimize.workers import Workers

_BUDGET = "Function Evaluations Limit"
_PLAIN_NAMES = {
    "maxfev": _BUDGET,
    "target": "Target Objective Value",
    "maximize": "Maximize",
    "static_limit": "Static Limit",
    "local_searches": "Local Searches",
}
# Each preset list, with the most values that it may have for a variable.
_PRESETS = {
    "boundary": (Initialization.BOUNDARY, MIN_LIST_SIZE),
    "interior": (Initialization.OFF_BOUNDARY, MIN_LIST_SIZE),
    "linesearch": (Initialization.LINE_SEARCH, LINE_SEARCH_LIST_SIZE),
    "random": (Initialization.RANDOM, 10),
}
_CALLS_PER_VARIABLE = 1000


def mcs(
    fun: Callable[..., object],
    bounds: Box,
    args: object = (),
    callback: Callable[..., object] | None = None,
    *,
    maxfev: int | None = None,
    target: float | None = None,
    maximize: bool | None = None,
    static_limit: int | None = None,
    local_searches: bool | None = None,
    init: str | Iterable[ArrayLike] = "boundary",
    rng: Seed = None,
    disp: bool = False,
    options: NagOptions | None = None,
    workers: Workers = 1,
    history: str | os.PathLike[str] | None = None,
    history_label: str | None = None,
    progress: bool = False,
    constraints: object = (),
    **nag_options: object,
) -> OptimizeResult:
    """Find the global minimum of `fun(x, *args)` in a box, by multilevel coordinate search.

    Parameters
    ----------
    bounds : Bounds or (min, max) pairs, with None for no bound. Equal bounds fix a variable.
    callback : `callback(intermediate_result)` or `callback(xk)`, called after each sweep. It stops
        the search by raising StopIteration or returning True.
    maxfev : The most evaluations. The default is the larger of 1000 n and 100 n**2.
    static_limit : Stop after this many sweeps without improvement. The default is 3 n.
    target : Stop on reaching this value instead, to a relative error of 1e-4.
    local_searches : Whether to refine candidate minima, as is the default.
    init : The first values of each variable: "boundary", "interior", "linesearch", "random", or
        for each variable three or more ascending values, of which the middle one is tried first.
    rng : Seed or Generator for `init="random"`.
    disp : Print a line after each sweep.
    options : Any NAG options, as a mapping or as strings. They can be keywords too, such as
        `splits_limit=40`.
    workers : A number of processes (-1 for all), a map-like callable, an Executor or a
        distributed.Client. The result does not depend on it.
    history, history_label : A CSV file that records each evaluation and is replayed by the next
        call. It is tied to the bounds, and to `args` or else to the label.
    progress : Show a progress bar.

    Returns
    -------
    OptimizeResult
        `x`, `fun`, `nfev`, `nit` (sweeps), `success`, `status` (the IFAIL of `e05jbf`, or 99 after
        a stop by `callback`) and `message`. The rows of `xl` are the local minima found, best
        first, and `funl` has their values. `x_history` and `fun_history` hold all evaluations,
        `replayed` counts those from the history file, and with two variables `boxes` holds the
        lower and upper corner of each box.
    """
    conventions.refuse_constraints(constraints)
    task, report = make_task(fun, args), Callback(callback, true_stops=True)
    box = conventions.read_bounds(bounds)
    size = len(box[0])
    plain = maxfev, target, maximize, static_limit, local_searches
    keywords = dict(zip(_PLAIN_NAMES, plain, strict=True)) | nag_options
    with conventions.python_errors():
        state = Comm(
            chosen=conventions.read_options(GLOBAL_OPTIONS, _PLAIN_NAMES, keywords, options)
        )
        problem = _read_problem(state, box, init)
        state.chosen.setdefault(_BUDGET, max(_CALLS_PER_VARIABLE * size, state.options()[_BUDGET]))
        given = state.options()
        with open_evaluations(
            task,
            box,
            None,
            maximize=given["Direction"] == "MAXIMIZE",
            budget=given[_BUDGET],
            seed=conventions.read_seed(rng),
            workers=workers,
            history=history,
            history_label=history_label,
            progress=progress,
        ) as evaluations:
            if rng is not None or given["Repeatability"] == "OFF":
                state.chosen["Repeatability"] = "ON"
                state.random_state = Generator(evaluations.seed).state
            return _search(state, problem, evaluations, report, disp)


def _read_problem(state: Comm, box: tuple[Floats, Floats], init: Any) -> Problem:
    size = len(box[0])
    if isinstance(init, str) and init in _PRESETS:
        kind, list_size = _PRESETS[init]
        return global_solve.read_problem(state, size, 0, kind, *box, list_size)
    if isinstance(init, str) or not isinstance(init, Iterable) or len(rows := list(init)) != size:
        raise ValueError(
            f"init = {brief(init)} must be one of {', '.join(map(repr, _PRESETS))}, "
            f"or a list of values for each of the {size} variables."
        )
    rows = [conventions.vector(f"init[{i}]", row) for i, row in enumerate(rows)]
    counts = [len(row) for row in rows]
    list_size = max(MIN_LIST_SIZE, *counts)
    table = [np.resize(row, list_size) for row in rows]
    given = table, counts, [(count + 1) // 2 for count in counts]
    with conventions.python_errors("init: "):
        return global_solve.read_problem(
            state, size, 0, Initialization.GIVEN, *box, list_size, given
        )


def _search(
    state: Comm, problem: Problem, evaluations: Evaluations, report: Callback, disp: bool
) -> OptimizeResult:
    def after_sweep(point: Floats, value: float, sweeps: int, calls: int) -> bool:
        if disp:
            print(f"sweep {sweeps:5d}  evaluations {calls:7d}  best {value:.8g}")
        return report(point, value, sweeps, calls)

    size = len(problem.lower)
    monitor = SweepMonitor(size, after_sweep)
    search = global_solve.make_search(state, problem, evaluations.objective(), monitor)
    verdict = conventions.verdict(global_solve.ending_of(state, search.run()), report)
    if disp:
        print(verdict["message"])
    result = conventions.as_result(
        verdict | evaluations.results(search.best_point, search.best_value)
    )
    minima, values = search.minima()
    order = np.argsort(-values if result["maximize"] else values, kind="stable")
    result.update(nit=search.counters[3], xl=minima[order], funl=values[order])
    if size == 2:
        result["boxes"] = np.stack(search.boxes(), axis=1)
    return result
