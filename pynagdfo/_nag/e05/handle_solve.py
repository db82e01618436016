"""The global solver on a handle: the body of e05kbf and its twins."""

from typing import Any

import numpy as np

from pynagdfo._checks import arrays
from pynagdfo._checks.arrays import Output
from pynagdfo._checks.machine import LARGEST
from pynagdfo._core.objective import Objective
from pynagdfo._global.driver import Search
from pynagdfo._global.settings import MAX_VARIABLES, Initialization
from pynagdfo._local.settings import Status as Local
from pynagdfo._nag.e04 import local_solve
from pynagdfo._nag.e04.handle import Handle, idle
from pynagdfo._nag.e04.local_arguments import measure_outputs
from pynagdfo._nag.e05 import global_solve
from pynagdfo._nag.e05.comm import Comm
from pynagdfo._nag.e05.handle_monitor import Watch
from pynagdfo._nag.errors import outcomes
from pynagdfo._nag.io.log import GlobalLog
from pynagdfo._nag.io.units import UNITS, Units
from pynagdfo._nag.options.local_options import INITIALIZATION, MCS_TWINS
from pynagdfo._outcomes.codes import Code, Ending, Outcome, Refusal
from pynagdfo._outcomes.local_endings import LOCAL_ENDINGS

_LISTS = {
    "SIMPLE BOUNDS": (Initialization.BOUNDARY, global_solve.MIN_LIST_SIZE),
    "SIMPLE OFF-BOUNDS": (Initialization.OFF_BOUNDARY, global_solve.MIN_LIST_SIZE),
    "LINESEARCH": (Initialization.LINE_SEARCH, global_solve.LINE_SEARCH_LIST_SIZE),
    "RANDOM": (Initialization.RANDOM, 10),
}
# By the IFAIL of e05jbf. The handle's solvers share their numbers.
_OUTCOMES: dict[int | None, Outcome] = {
    2: outcomes.BAD_INTEGER,
    3: Outcome(19, Code.NE_FAILED_START),
    4: Outcome(50, Code.NW_NOT_CONVERGED),
    5: Outcome(21, Code.NE_TOO_MANY_ITER),
    6: Outcome(20, Code.NE_USER_STOP),
    7: Outcome(24, Code.NE_NO_IMPROVEMENT),
}


class _Busy:
    """Stands in the handle while the search runs."""

    busy = True


def solve_in_place(
    handle: Handle,
    objective: Objective,
    watch: Watch,
    x: object,
    rinfo: object,
    stats: object,
    units: Units = UNITS,
) -> Ending:
    """A whole search. The arrays are filled however it ends, by exception too."""
    outputs = Output("x", x, (handle.size,)), *measure_outputs(rinfo, stats)
    arrays.check_outputs(*outputs)
    options = handle.options(units)
    state = _as_comm(handle, options)
    log = GlobalLog.open(handle, options, units)
    frequency = options["MCS Monitor Frequency"]
    watched = frequency or (log and log.frequency) or "Time Limit" in handle.chosen
    search = _make_search(handle, options, state, objective, watch if watched else None)
    if log is not None:
        log.begin()
    watch.begin(log, frequency, options["Time Limit"])
    idle(handle).solve = _Busy
    ending, point, value = LOCAL_ENDINGS[Local.FEASIBLE], np.clip(0.0, *handle.bounds), 0.0
    try:
        if local_solve.needs_objective(handle):
            ending = _translated(global_solve.ending_of(state, search.run()), watch)
    finally:
        handle.solve = None
        if local_solve.needs_objective(handle):
            point, value = search.best_point, search.best_value
        watch.note(value, search.calls, search.counters)
        writes = zip(outputs, (point, *watch.measures()), strict=True)
        arrays.write_results(point, value, *writes)
    if log is not None:
        log.end(ending.summary, point, *watch.measures())
    return ending


def _as_comm(handle: Handle, options: dict[str, Any]) -> Comm:
    """The handle's options under the names of e05jbf."""
    chosen = {
        twin: value
        for name, twin in MCS_TWINS.items()
        if (value := handle.chosen.get(name)) is not None
        and not (isinstance(value, int) and value == 0)  # the default for this size
        and not (isinstance(value, float) and value <= -LARGEST)  # no target
    }
    chosen["Direction"] = "MAXIMIZE" if options["Task"] == "MAXIMIZE" else "MINIMIZE"
    infinity = max(options["Infinite Bound Size"], LARGEST**0.25)
    chosen["Infinite Bound Size"] = min(infinity, LARGEST**0.5)
    return Comm(chosen=chosen)


def _make_search(
    handle: Handle, options: dict[str, Any], state: Comm, objective: Objective, watch: Watch | None
) -> Search:
    local_solve.check_model(handle)
    if handle.size > MAX_VARIABLES:
        message = f"The model has nvar = {handle.size}. Constraint: nvar <= {MAX_VARIABLES}."
        raise Refusal(outcomes.UNSUPPORTED_MODEL, message)
    method, list_size = _LISTS[options[INITIALIZATION]]
    try:
        problem = global_solve.read_problem(
            state, handle.size, 0, method, *handle.bounds, list_size
        )
        return global_solve.make_search(state, problem, objective, watch)
    except Refusal as refusal:
        outcome = _OUTCOMES.get(refusal.outcome.ifail, refusal.outcome)
        raise Refusal(outcome, _in_handle_terms(refusal.message)) from None


def _translated(ending: Ending, watch: Watch) -> Ending:
    if watch.out_of_time:
        return LOCAL_ENDINGS[Local.TIME_LIMIT]
    outcome = _OUTCOMES.get(ending.outcome.ifail, ending.outcome)
    return Ending(outcome, _in_handle_terms(ending.summary), _in_handle_terms(ending.advice))


def _in_handle_terms(message: str) -> str:
    for name, twin in MCS_TWINS.items():
        message = message.replace(twin, name) if f"MCS {twin}" not in message else message
    return message
