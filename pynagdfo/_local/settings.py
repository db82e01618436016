"""What an interface tells the local solver, and how a solve can end."""

from enum import IntEnum, IntFlag, auto
from math import inf
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import NDArray

if TYPE_CHECKING:  # the build reads this file, before the package exists
    from pynagdfo._core.polytope import Polytope

MAX_VARIABLES = 2_000  # the solver then holds up to 2 GB
MAX_JACOBIAN = 20_000_000  # outputs times variables
MAX_POINTS = 10_000  # in the interpolation set
MAX_CONSTRAINTS = 10_000  # linear rows and nonlinear outputs together


class Mechanism(IntFlag):
    """What the method adds to Powell's. Each can be turned off, to measure what it earns."""

    CALIBRATION = auto()
    METRIC = auto()
    SELF_SCALING = auto()
    HIGHER_TERMS = auto()
    STRUCTURED_TERMS = auto()
    WARP = auto()
    EARLY_REFINEMENT = auto()
    SPAN_REPAIR = auto()
    PENALTY_DETECTION = auto()
    FAILURE_PLANE = auto()
    CONVERGENCE_CHECK = auto()
    KINK_SEARCH = auto()
    DRIFT = auto()
    RECHECK = auto()
    LEARNING = auto()
    SURVEYS = auto()
    GROWING_SET = auto()
    LOG_VALUES = auto()
    WALLS = auto()
    LOOKOUT = auto()


class Settings(NamedTuple):
    """The interface has checked every field, and their consistency with the bounds."""

    max_calls: int
    start_radius: float
    final_radius: float
    points: int = 0  # size of the interpolation set; 0 lets the solver choose and vary it
    random_start: bool = False  # the first points lie along random directions, not the coordinates
    seed: int = 0  # at least 0
    maximize: bool = False
    objective_limit: float = -inf  # stop strictly beyond it; -inf (inf when maximizing) for none
    detect_unbounded: bool = False
    max_slow_steps: int = 0  # 0 turns the detection off
    slow_radius: float = 0.0
    noisy: bool = False  # only then are the next four read
    noise_level: float = 0.0
    max_restarts: int = 0
    max_failed_restarts: int = 0
    restart_points: int = 0
    scale: NDArray[np.float64] | None = None  # powers of two: each variable's unit for the radii
    guessed_scale: bool = False  # the scale is the start's size, not the user's choice
    relative_tolerance: bool = False  # the final radius grows with a scale that proves too small
    batch: int = 1  # about this many points are asked for at once
    precise_jacobian: bool = False  # with residuals: spend the calls that standard errors need
    polytope: "Polytope | None" = None  # the linear constraints
    disabled: Mechanism = Mechanism(0)


class Status(IntEnum):
    RUNNING = 0
    SMALL_RADIUS = 1
    OBJECTIVE_LIMIT = 2
    ALL_FIXED = 3  # no free variable: the only point was evaluated
    SLOW_ACCEPTABLE = 4
    SLOW_NO_PROGRESS = 5
    BUDGET = 6
    UNBOUNDED = 7
    FIRST_POINTS_FAILED = 8  # an evaluation for the first model failed
    RESCUE_FAILED = 9  # evaluations still fail at the smallest radius
    STEP_FAILED = 10  # the model predicts no reduction, even after it was rebuilt
    START_FAILED = 11  # no first model could be built
    # An interface ends a solve with one of these.
    STOPPED_IN_OBJECTIVE = 12
    STOPPED_IN_MONITOR = 13
    TIME_LIMIT = 14
    FEASIBLE = 15
    OUT_OF_MEMORY = 16
    # What the check of convergence may find, beside the smooth minimum of SMALL_RADIUS.
    ROUGH_MINIMUM = 17  # the values are rounded or kinked, and restarts gain nothing
    SEEMS_NOISY = 18
    PLATEAU = 19  # no probe changed the value
    RESTARTS_SPENT = 20  # the success of a noisy solve
    UNREACHED = 30  # the residuals' slopes promise a lower sum, which no step reaches
    INFEASIBLE = 21  # the violation of the nonlinear constraints has a local minimum above 0
    LINEAR_INFEASIBLE = 22  # found before any evaluation
    KINKED = 40  # with constraints: the search is stuck where the Lagrangian is not stationary
    PENALTY_EDGE = 23  # the values jump beside the result, and restarts gain nothing
