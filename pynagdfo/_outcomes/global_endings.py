"""How each status of the global solver reaches the user."""

from pynagdfo._global.settings import Status as Global
from pynagdfo._outcomes.codes import OUT_OF_MEMORY, SUCCESS, Ending, Outcome

INFINITE_LIST = Outcome(3)

_NO_PROGRESS = "Rescale the objective, change the bounds or use another initialization."

_SETTLED = (
    "Fresh points around the best one showed no way down, and further search found no lower valley"
)
_CHECKED_IF_ON = (
    "Unless local searches were off, fresh points around the best one showed no way down."
)
GLOBAL_ENDINGS = {
    Global.STATIC: Ending(
        SUCCESS, "The best value was static for Static Limit sweeps", _CHECKED_IF_ON
    ),
    Global.SETTLED: Ending(SUCCESS, _SETTLED),
    Global.SETTLED_AT_BUDGET: Ending(
        SUCCESS,
        _SETTLED,
        "There are signs of other minima: a higher Function Evaluations Limit may find one.",
    ),
    Global.TARGET: Ending(SUCCESS, "The target value was reached"),
    Global.EXHAUSTED: Ending(SUCCESS, "Every box has reached Splits Limit", _CHECKED_IF_ON),
    Global.INFINITE_LIST: Ending(
        INFINITE_LIST,
        "No finite initialization list could be made from bl and bu",
        "Change the bounds or Infinite Bound Size, or give a list of your own.",
    ),
    Global.BUDGET: Ending(Outcome(5), "The search has reached Function Evaluations Limit"),
    Global.STOPPED_IN_OBJECTIVE: Ending(Outcome(6), "User requested termination in objfun"),
    Global.STOPPED_IN_MONITOR: Ending(Outcome(6), "User requested termination in monit"),
    Global.NO_FINITE_VALUE: Ending(
        Outcome(7), "No progress: the objective gave no finite value", _NO_PROGRESS
    ),
    Global.CANNOT_SPLIT: Ending(
        Outcome(7), "No progress: no box can be split in floating point", _NO_PROGRESS
    ),
    Global.PLATEAU: Ending(
        Outcome(7),
        "No progress: the objective has its best value over most of the box",
        "A narrow well may have been missed. Narrow the bounds, or start from a point beside it.",
    ),
    Global.INFEASIBLE: Ending(
        Outcome(7),
        "No feasible point was found",
        "The result breaks the constraints least of all points tried. Check their limits.",
    ),
    Global.LINEAR_INFEASIBLE: Ending(
        Outcome(7),
        "No point is feasible",
        "The linear constraints contradict each other or the bounds.",
    ),
    Global.OUT_OF_MEMORY: OUT_OF_MEMORY,
}

TARGET_MISSED = Ending(
    Outcome(4),
    "Every box has reached Splits Limit, but Target Objective Value was not reached",
    "Raise Splits Limit, Target Objective Error or Target Objective Safeguard.",
)
