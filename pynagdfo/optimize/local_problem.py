"""From the arguments of `dfno` to the local solver, and from that to the result."""

import math
from typing import Any

import numpy as np
from scipy.optimize import OptimizeResult

from pynagdfo._checks.arrays import Floats
from pynagdfo._checks.machine import EPSILON
from pynagdfo._core.merit import Merit
from pynagdfo._core.objective import Objective
from pynagdfo._local.driver import Solver
from pynagdfo._local.loop import Loop
from pynagdfo._local.scaling import Scales, first_scales
from pynagdfo._local.settings import MAX_POINTS, MAX_VARIABLES, Settings, Status
from pynagdfo._nag.keywords import LOCAL
from pynagdfo._outcomes.codes import Ending
from pynagdfo._outcomes.local_endings import LOCAL_ENDINGS, STEP_LIMIT
from pynagdfo.optimize.constraints import read_constraints
from pynagdfo.optimize.conventions import arguments
from pynagdfo.optimize.conventions.keywords import MAX_BATCH, SHARED, Keywords
from pynagdfo.optimize.conventions.results import as_result
from pynagdfo.optimize.evaluation.outline import Outline
from pynagdfo.optimize.history.resume import Recalled
from pynagdfo.optimize.scaling import given_units

_FIRST_RADII = "initial_tr_radius", "rhobeg"
_LAST_RADII = "final_tr_radius", "rhoend", "xatol", "xtol"
NAMES = SHARED | {
    *("radius", *_FIRST_RADII, *_LAST_RADII, "scale"),
    *("noisy", "noise_level", "maxtime", "return_all"),
}
_CALLS_PER_VARIABLE = 500
_DEFAULTS = {name: value for name, value in LOCAL.defaults(0).items() if name in Settings._fields}


class LocalProblem:
    """The checked arguments of one solve. `settings` lacks the seed, which a history may hold."""

    def __init__(self, x0: object, bounds: Any, keys: Keywords) -> None:
        start = arguments.read_start(x0)
        arguments.check_size(len(start), MAX_VARIABLES)
        self.box = lower, upper = self._read_bounds(bounds, start)
        self.start = np.minimum(np.maximum(start, lower), upper)
        keys.refuse_integers(lower, upper)
        chosen = _chosen_fields(keys)
        if "infinity" in chosen:
            self.box = arguments.open_far_bounds(lower, upper, chosen["infinity"])
        self.constraints = read_constraints(keys, self.box, self.start)
        settings = self.settings = self._read_settings(keys, chosen)
        seed = settings.seed if settings.seed >= 0 else keys.seed()
        facts = settings.maximize, settings.noisy, settings.max_calls, seed, "batch" in chosen
        self.outline = Outline(lower, upper, self.start, *facts)
        self.max_steps = keys.count("maxiter")
        self.time_limit: float = chosen.get("time_limit", math.inf)
        self.monitor_frequency: int = chosen.get("monitor_frequency", 1)
        self.feasible_only: bool = chosen.get("feasible_only", False)
        if self.constraints is not None:
            self.outline = self.constraints.attach(self.outline)
            if self.feasible_only:
                raise ValueError(
                    "Task = Feasible Point cannot be used with constraints. To find a feasible "
                    "point, let fun return 0 and pass target=1."
                )

    def _read_bounds(self, bounds: Any, start: Floats) -> tuple[Floats, Floats]:
        return arguments.read_bounds(bounds, len(start))

    def _read_settings(self, keys: Keywords, chosen: dict[str, Any]) -> Settings:
        fields: dict[str, Any] = _DEFAULTS | {"max_calls": _CALLS_PER_VARIABLE * len(self.start)}
        fields |= {name: value for name, value in chosen.items() if name in Settings._fields}
        fields |= _scales(self.start, self.box, keys, chosen)
        fields["noisy"] = chosen.get("noisy", fields["noise_level"] > 0)
        if "objective_limit" not in chosen or fields["objective_limit"] == -math.inf:
            fields["objective_limit"] = _limit(keys, fields["maximize"])
        polytope = fields["polytope"] = self.constraints and self.constraints.polytope
        if "points" in chosen or "first_points" in chosen:
            free = len(polytope.free) if polytope else int((self.box[0] < self.box[1]).sum())
            _check_points(fields["points"], chosen.get("first_points", 0), free)
        return Settings(**fields)

    def _objective(self) -> Merit | None:
        return None

    def solver(self, seed: int, recalled: Recalled | None) -> Solver:
        merit = self._objective()
        if self.constraints is not None:
            merit = self.constraints.new_merit(merit)
        solver = Solver(self.start, *self.box, self.settings._replace(seed=seed), merit)
        if recalled is not None:
            solver.recall(*recalled)
        return solver

    def rehearse(self, seed: int, objective: Objective, recalled: Recalled | None) -> None:
        Loop(self.solver(seed, recalled), len(self.start)).run(objective, None, self.max_steps)

    def ending(self, status: int) -> Ending:
        return STEP_LIMIT if status == Status.STOPPED_IN_MONITOR else LOCAL_ENDINGS[status]

    def step_fields(self, solver: Solver, value: float) -> dict[str, object]:
        """What a callback's `intermediate_result` holds beside the best point and the counts."""
        return {} if self.constraints is None else self.constraints.so_far(solver.best_outputs)

    def result(
        self, solver: Solver, verdict: dict[str, Any], fields: dict[str, Any]
    ) -> OptimizeResult:
        """`fields` are those that the evaluations give."""
        result = as_result(verdict | fields | {"nit": solver.steps, "scale": solver.scales})
        if self.constraints is not None:
            own = np.array_equal(solver.best_x, fields["x"])
            self.constraints.report(result, solver.multipliers if own else None)
        if "outputs" in fields:
            del result["outputs"], result["parts"]
        return result


def _chosen_fields(keys: Keywords) -> dict[str, Any]:
    """The fields that the caller has set. A NAG option wins over a keyword."""
    # As in SciPy, a method's own name for the tolerance wins over the `tol` of minimize.
    if any(name in keys.given for name in _LAST_RADII):
        keys.given.pop("tol", None)
    if keys.given.get("maxtime") == math.inf:
        del keys.given["maxtime"]
    fields = {
        "max_calls": keys.budget(),
        "batch": keys.count("batch", MAX_BATCH),
        "start_radius": keys.size(keys.one_of("radius", *_FIRST_RADII), zero=False),
        "final_radius": keys.size(keys.one_of("tol", *_LAST_RADII)),
        "noisy": keys.flag("noisy"),
        "noise_level": keys.size("noise_level"),
        "maximize": keys.flag("maximize"),
        "time_limit": keys.size("maxtime", zero=False),
    }
    if fields["time_limit"] is not None:
        keys.spellings["time_limit"] = "maxtime"
    given = {name: value for name, value in fields.items() if value is not None}
    return given | LOCAL.fields(keys.nag_options)


def _limit(keys: Keywords, maximize: bool) -> float:
    """The value beyond which the solver stops."""
    worse = -math.inf if maximize else math.inf
    value, tolerance = keys.target() or (-math.inf, None)
    if value == -math.inf:
        return -worse
    if tolerance is None:
        return value
    return math.nextafter(value + math.copysign(tolerance, worse), worse)  # equality is enough


def _scale(given: object, lower: Floats, upper: Floats) -> object:
    """COBYQA's `scale=True` asks for the half width of each range, if all are finite."""
    if not isinstance(given, bool | np.bool_):
        return given
    half_widths = upper / 2 - lower / 2
    if given and np.isfinite(half_widths).all():
        return np.where(half_widths > 0, half_widths, np.maximum(np.abs(lower), 1))
    return None


def _scales(
    start: Floats, box: tuple[Floats, Floats], keys: Keywords, chosen: dict[str, Any]
) -> Scales:
    scale = given_units(_scale(keys.given.get("scale"), *box), start)
    slow_radius = chosen.get("slow_radius")
    radius, tol = chosen.get("start_radius"), chosen.get("final_radius")
    first, last = keys.spelled("radius"), keys.spelled("tol")
    scales = first_scales(start, *box, scale, radius, tol, slow_radius)
    room, i = _narrowest(*box, scales["scale"])
    if radius is not None and first in _FIRST_RADII:  # SciPy's methods fit theirs into the box
        radius = min(radius, room)
        tol = min(tol, radius / 2) if tol is not None and tol <= chosen["start_radius"] else tol
        scales = first_scales(start, *box, scale, radius, tol, slow_radius)
    if room < scales["start_radius"]:
        raise ValueError(
            f"{first} = {scales['start_radius']!r} does not fit bounds[{i}] = "
            f"({float(box[0][i])!r}, {float(box[1][i])!r}). It can be half that range in units "
            f"of scale, so {room!r} at most."
        )
    if radius is not None and radius <= 2 * EPSILON:
        raise ValueError(f"{first} = {radius!r} must exceed {2 * EPSILON!r}. Use scale as well.")
    slow = keys.spelled("dfo_trust_region_slow_tol")
    for name, value in (first, scales["start_radius"]), (slow, scales["slow_radius"]):
        if not scales["final_radius"] < value:
            smaller = f"{last} = {scales['final_radius']!r}"
            raise ValueError(f"{smaller} must be less than {name} = {value!r}.")
    return scales


def _narrowest(lower: Floats, upper: Floats, scale: Floats | None) -> tuple[float, int]:
    """The least half width of a free variable in its own units, and which variable has it."""
    units = [1.0] * len(lower) if scale is None else scale.tolist()
    ranges = enumerate(zip(lower.tolist(), upper.tolist(), units, strict=True))
    halves = [((high / 2 - low / 2) / unit, i) for i, (low, high, unit) in ranges if low < high]
    return min(halves, default=(math.inf, 0))


def _check_points(points: int, first_points: int, free: int) -> None:
    most = min((free + 1) * (free + 2) // 2, MAX_POINTS)
    if points and not free < points <= most:
        raise ValueError(
            f"dfo_number_interp_points = {points} must be 0, or from {free + 1} to {most} with "
            f"{free} free variables."
        )
    if first_points not in (0, points):
        raise ValueError(
            f"dfo_number_initial_points = {first_points} must be 0, or equal to "
            f"dfo_number_interp_points = {points}."
        )
