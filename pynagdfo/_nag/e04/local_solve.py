"""From a handle to a running local solver, and from its status back to an outcome."""

import math
import secrets
from collections.abc import Callable
from typing import Any

from pynagdfo._checks.arrays import Floats
from pynagdfo._checks.bounds import describe_bounds
from pynagdfo._core.merit import SumOfSquares
from pynagdfo._core.objective import Objective
from pynagdfo._local.driver import Solver
from pynagdfo._local.settings import MAX_POINTS, Settings, Status
from pynagdfo._nag.e04 import shortcuts
from pynagdfo._nag.e04.handle import Handle, idle
from pynagdfo._nag.e04.local_run import LocalRun, StepMonitor
from pynagdfo._nag.errors import outcomes
from pynagdfo._nag.io.log import Log, SquaresLog
from pynagdfo._nag.io.units import UNITS, Units
from pynagdfo._nag.options.local_options import (
    BATCH_SIZE,
    FINAL_RADIUS,
    SLOW_RADIUS,
    SMALL_RESIDUALS,
    START_RADIUS,
)
from pynagdfo._outcomes.codes import (
    BAD_ARGUMENT,
    NO_MEMORY,
    OUT_OF_MEMORY,
    SUCCESS,
    Ending,
    Outcome,
    Refusal,
)
from pynagdfo._outcomes.local_endings import LOCAL_ENDINGS

# NAG's least-squares routines have no IFAIL 19.
SQUARES_ENDINGS = LOCAL_ENDINGS | {
    Status.OBJECTIVE_LIMIT: Ending(SUCCESS, "Converged, small residuals"),
    Status.START_FAILED: LOCAL_ENDINGS[Status.START_FAILED]._replace(
        outcome=LOCAL_ENDINGS[Status.STEP_FAILED].outcome
    ),
}


def needs_objective(handle: Handle) -> bool:
    return handle.chosen.get("Task") != "FEASIBLE POINT"


def check(handle: Handle, options: dict[str, Any], residuals: int = 0) -> None:
    """Refuse a problem that the solver cannot start on."""
    check_model(handle, residuals)
    if residuals and options["Task"] == "MAXIMIZE":
        message = "Task = MAXIMIZE, but a sum of squares can only be minimized."
        raise Refusal(outcomes.CANNOT_MAXIMIZE, message)
    pairs = enumerate(zip(handle.bounds[0].tolist(), handle.bounds[1].tolist(), strict=True))
    half_widths = [(upper / 2 - lower / 2, i) for i, (lower, upper) in pairs if lower < upper]
    _check_radii(handle, options, half_widths)
    _check_points(options, len(half_widths), may_grow=residuals > 0)


def begin(
    handle: Handle,
    start: Floats,
    units: Units,
    kind: type[LocalRun],
    width: int = 1,
    residuals: int = 0,
) -> LocalRun:
    """Check the problem and put a new, busy run in the handle.

    `width` is MAXEVAL, and `residuals` is NRES for the least-squares routines.
    """
    options = handle.options(units)
    if not shortcuts.may_start(handle, options, start):
        check(handle, options, residuals)
        checked_start(start)
    silent = options["Print File"] < 0 and options["Monitoring File"] < 0
    log = None if silent else (SquaresLog if residuals else Log).open(handle, options, units)
    try:
        settings = settings_from(options, width)
        if residuals:
            limit = options[SMALL_RESIDUALS]
            settings = settings._replace(objective_limit=limit, detect_unbounded=False)
            solver = squares_solver(
                start, *handle.bounds, settings, residuals, outcomes.BAD_INTEGER
            )
        else:
            solver = Solver(start, *handle.bounds, settings)
        run = kind(solver, handle.size, options, log, residuals)
    except MemoryError:
        raise Refusal(NO_MEMORY, OUT_OF_MEMORY.message) from None
    if not needs_objective(handle):
        run.stop(Status.FEASIBLE)
    if log is not None:
        log.begin()
    run.claim(idle(handle))
    return run


def squares_solver(
    start: Floats,
    lower: Floats,
    upper: Floats,
    settings: Settings,
    residuals: int,
    too_many: Outcome,
) -> Solver:
    """A solver for the plain sum of squares, as NAG's routines report it."""
    solver = Solver(start, lower, upper, settings, SumOfSquares())
    try:
        solver.widen(residuals)
    except ValueError as error:
        raise Refusal(too_many, f"On entry, there are {residuals} residuals: {error}.") from None
    return solver


def conclude(run: LocalRun) -> Ending:
    """Print the summary of a finished run, and say how it ended."""
    ending = (SQUARES_ENDINGS if run.residuals else LOCAL_ENDINGS)[run.status]
    if run.log is not None:
        run.log.end(ending.summary, run)
    return ending


def solve(
    handle: Handle,
    start: Floats,
    objective: Objective,
    monitor: StepMonitor | None,
    keep: Callable[[LocalRun], object],
    *,
    units: Units = UNITS,
    whole_batches: bool = False,
    residuals: int = 0,
) -> Ending:
    """A whole solve with callbacks. `keep` gets the run however it ends, by exception too."""
    run = begin(handle, start, units, LocalRun, 1, residuals)
    try:
        run.drive(objective, monitor, whole_batches)
    finally:
        handle.solve = None
        keep(run)
    return conclude(run)


def check_model(handle: Handle, residuals: int = 0) -> None:
    if handle.size == 0:
        message = "The model in handle has nvar = 0 variables, but this solver needs at least one."
        raise Refusal(outcomes.UNSUPPORTED_MODEL, message)
    if needs_objective(handle) and not (handle.has_objective or residuals):
        message = "The model in handle has no objective. Declare one with e04rgf or e04rgc."
        if handle.residuals:
            message = "The model in handle is a sum of squares, which e04fff and e04fgf solve."
        raise Refusal(outcomes.UNSUPPORTED_MODEL, message)


def _check_radii(
    handle: Handle, options: dict[str, Any], half_widths: list[tuple[float, int]]
) -> None:
    for larger in (START_RADIUS, SLOW_RADIUS):
        if not options[FINAL_RADIUS] < options[larger]:
            raise Refusal(
                outcomes.INCONSISTENT_RADII,
                f"{FINAL_RADIUS} = {options[FINAL_RADIUS]!r} and {larger} = {options[larger]!r}. "
                f"Constraint: {FINAL_RADIUS} < {larger}.",
            )
    half_width, i = min(half_widths, default=(math.inf, 0))
    if half_width < options[START_RADIUS]:
        bounds = describe_bounds(*handle.bounds, i)
        raise Refusal(
            outcomes.INCONSISTENT_RADII,
            f"{START_RADIUS} = {options[START_RADIUS]!r}, with {bounds}. "
            "Constraint: unequal bounds are at least twice that radius apart, "
            f"so it can be {half_width!r} at most.",
        )


def _check_points(options: dict[str, Any], free: int, may_grow: bool) -> None:
    points, first = options["DFO Number Interp Points"], options["DFO Number Initial Points"]
    most = min((free + 1) * (free + 2) // 2, MAX_POINTS)
    if points and not free + 1 <= points <= most:
        raise Refusal(
            outcomes.BAD_INTEGER,
            f"DFO Number Interp Points = {points}, with n_r = {free} free variables. "
            f"Constraint: 0, or from n_r + 1 = {free + 1} to "
            f"min((n_r + 1)(n_r + 2)/2, {MAX_POINTS}) = {most}.",
        )
    if first not in (0, points) and not (may_grow and points <= free + 1 and first <= free + 1):
        growing = f", or neither exceeds n_r + 1 = {free + 1}" if may_grow else ""
        raise Refusal(
            outcomes.BAD_INTEGER,
            f"DFO Number Initial Points = {first} and DFO Number Interp Points = {points}. "
            f"Constraint: the first is 0, or the two are equal{growing}.",
        )


def checked_start(start: Floats) -> Floats:
    for i, value in enumerate(start.tolist(), 1):
        if not math.isfinite(value):
            message = f"On entry, x({i}) = {value!r}. Constraint: the start is finite."
            raise Refusal(BAD_ARGUMENT, message)
    return start


def settings_from(options: dict[str, Any], width: int = 1) -> Settings:
    maximize = options["Task"] == "MAXIMIZE"
    seed, limit = options["DFO Random Seed"], options["DFNO Objective Limit"]
    return Settings(
        max_calls=options["DFO Max Objective Calls"],
        start_radius=options[START_RADIUS],
        final_radius=options[FINAL_RADIUS],
        points=options["DFO Number Interp Points"],
        random_start=options["DFO Initial Interp Points"] == "RANDOM",
        seed=seed if seed >= 0 else secrets.randbits(63),
        maximize=maximize,
        objective_limit=math.inf if maximize and limit == -math.inf else limit,
        detect_unbounded=options["DFNO Detect Unbounded"] == "YES",
        max_slow_steps=options["DFO Maximum Slow Steps"],
        slow_radius=options[SLOW_RADIUS],
        noisy=options["DFO Noisy Problem"] == "YES",
        noise_level=options["DFO Noise Level"],
        max_restarts=options["DFO Max Soft Restarts"],
        max_failed_restarts=options["DFO Max Unsucc Soft Restarts"],
        restart_points=options["DFO Number Soft Restarts Pts"],
        batch=min(options[BATCH_SIZE], width),
    )
