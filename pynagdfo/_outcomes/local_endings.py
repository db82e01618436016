"""How each status of the local solver reaches the user."""

from pynagdfo._local.settings import Status as Local
from pynagdfo._outcomes.codes import OUT_OF_MEMORY, SUCCESS, Code, Ending, Outcome

_RESCUE_FAILED = Outcome(17, Code.NE_RESCUE_FAILED)
_USER_STOP = Outcome(20, Code.NE_USER_STOP)
_LIMIT_REACHED = Outcome(21, Code.NE_TOO_MANY_ITER)
_NO_IMPROVEMENT = Outcome(24, Code.NE_NO_IMPROVEMENT)
_CONVERGED = "Converged, small trust region size"
_CHECKED = "Fresh points on every side confirmed the minimum."
_RESCALE = "Check the objective and the scaling of the variables, or start from another x."
_EDGE = "Give the limits of the valid region as bounds, if need be by a change of variables."
_SLOW = "DFO Maximum Slow Steps sets how many slow steps in a row are allowed."

LOCAL_ENDINGS: dict[int, Ending] = {
    Local.SMALL_RADIUS: Ending(SUCCESS, _CONVERGED, _CHECKED),
    Local.ROUGH_MINIMUM: Ending(
        SUCCESS,
        _CONVERGED,
        "The values are rounded or have kinks there, so the search was restarted from the result "
        "until that gained nothing.",
    ),
    Local.RESTARTS_SPENT: Ending(
        SUCCESS, _CONVERGED, "The noisy search went on for as long as its limits allow."
    ),
    Local.SEEMS_NOISY: Ending(
        _NO_IMPROVEMENT,
        "Convergence not confirmed: the values are noisy or jump",
        "If they are noisy, solve again from the result with DFO Noisy Problem = YES.",
    ),
    Local.UNREACHED: Ending(
        _NO_IMPROVEMENT,
        "Convergence not confirmed: the slopes promise a better fit, but no step reaches it",
        "Look for jumps, kinks or penalties in the residuals, or start from another x.",
    ),
    Local.PLATEAU: Ending(
        _NO_IMPROVEMENT,
        "Convergence not confirmed: the objective is constant around the result",
        "Start from another x, raise DFO Starting Trust Region, or use the global solver.",
    ),
    Local.KINKED: Ending(
        _NO_IMPROVEMENT,
        "Convergence not confirmed: the objective or a constraint has a kink there",
        "State each part of a maximum or of an absolute value as a constraint of its own.",
    ),
    Local.INFEASIBLE: Ending(
        _NO_IMPROVEMENT,
        "No feasible point was found",
        "The result breaks the constraints less than the points around it. Check their limits, or "
        "start from another x.",
    ),
    Local.LINEAR_INFEASIBLE: Ending(
        _NO_IMPROVEMENT,
        "No point is feasible",
        "The linear constraints contradict each other or the bounds.",
    ),
    Local.OBJECTIVE_LIMIT: Ending(SUCCESS, "Converged, objective limit reached"),
    Local.ALL_FIXED: Ending(SUCCESS, "Converged, all variables are fixed"),
    Local.FEASIBLE: Ending(SUCCESS, "Converged, feasible point found"),
    Local.FIRST_POINTS_FAILED: Ending(
        _RESCUE_FAILED, "Rescue failed: an initial interpolation point has no value", _RESCALE
    ),
    Local.RESCUE_FAILED: Ending(
        _RESCUE_FAILED, "Rescue failed: evaluations fail in the smallest trust region", _EDGE
    ),
    Local.PENALTY_EDGE: Ending(
        _RESCUE_FAILED, "Convergence not confirmed: the values leap beside the result", _EDGE
    ),
    Local.STEP_FAILED: Ending(
        Outcome(18, Code.NE_TR_STEP_FAILED),
        "No step predicts a reduction, even after the model was rebuilt",
        _RESCALE,
    ),
    Local.START_FAILED: Ending(
        Outcome(19, Code.NE_FAILED_START), "The first model could not be built", _RESCALE
    ),
    Local.STOPPED_IN_OBJECTIVE: Ending(_USER_STOP, "User requested termination in an evaluation"),
    Local.STOPPED_IN_MONITOR: Ending(_USER_STOP, "User requested termination in a monitoring step"),
    Local.BUDGET: Ending(
        _LIMIT_REACHED,
        "Maximum number of function evaluations reached",
        "DFO Max Objective Calls sets the limit.",
    ),
    Local.TIME_LIMIT: Ending(
        Outcome(23, Code.NE_TIME_LIMIT), "Maximum time exceeded", "Time Limit sets the limit."
    ),
    Local.SLOW_NO_PROGRESS: Ending(_NO_IMPROVEMENT, "No progress, too many slow steps", _SLOW),
    Local.SLOW_ACCEPTABLE: Ending(
        Outcome(50, Code.NW_NOT_CONVERGED),
        "Solved to an acceptable level, slow steps",
        f"Fresh points on every side gained nothing. {_SLOW}",
    ),
    Local.UNBOUNDED: Ending(
        Outcome(54, Code.NE_MAYBE_UNBOUNDED),
        "The problem seems to be unbounded",
        "DFNO Detect Unbounded = NO turns this test off.",
    ),
    Local.OUT_OF_MEMORY: OUT_OF_MEMORY,
}

STEP_LIMIT = Ending(_LIMIT_REACHED, "Maximum number of steps reached", "maxiter sets the limit.")
