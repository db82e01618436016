"""Every way in which a routine can fail, with its IFAIL number and its C code."""

from enum import IntEnum, auto
from typing import NamedTuple

from pynagdfo._dfno.settings import Status as Local
from pynagdfo._mcs.settings import Status as Global


class Code(IntEnum):
    """The values of `NagError.code`. Only `NE_NOERROR`, 0, has the number that NAG gives it."""

    NE_NOERROR = 0
    NE_ALLOC_FAIL = auto()
    NE_BAD_PARAM = auto()
    NE_BOUND = auto()
    NE_FAILED_START = auto()
    NE_FILE_FORMAT = auto()
    NE_HANDLE = auto()
    NE_INT = auto()
    NE_INTARR = auto()
    NE_INTERNAL_ERROR = auto()
    NE_INVALID_FORMAT = auto()
    NE_INVALID_OPTION = auto()
    NE_INVALID_VALUE = auto()
    NE_MAYBE_UNBOUNDED = auto()
    NE_NO_IMPROVEMENT = auto()
    NE_NO_LICENCE = auto()
    NE_NOT_APPEND_FILE = auto()
    NE_NOT_CLOSE_FILE = auto()
    NE_NOT_READ_FILE = auto()
    NE_NOT_WRITE_FILE = auto()
    NE_PHASE = auto()
    NE_REAL_2 = auto()
    NE_REF_MATCH = auto()
    NE_RESCUE_FAILED = auto()
    NE_SETUP_ERROR = auto()
    NE_TIME_LIMIT = auto()
    NE_TOO_MANY_ITER = auto()
    NE_TR_STEP_FAILED = auto()
    NE_USER_STOP = auto()
    NW_NOT_CONVERGED = auto()


class Outcome(NamedTuple):
    ifail: int | None  # None: a mistake that Fortran cannot make, so it has no number
    code: Code | None = None  # None: the routine has no C-style twin


class Refusal(Exception):
    """Carries an outcome and its message to the door, which reports it in its own manner."""

    def __init__(self, outcome: Outcome, message: str) -> None:
        super().__init__(outcome, message)
        self.outcome, self.message = outcome, message


class Ending(NamedTuple):
    """How a solver's status reaches the user."""

    outcome: Outcome
    summary: str
    advice: str = ""

    @property
    def message(self) -> str:
        return f"{self.summary}. {self.advice}".rstrip()

    def raise_if_failed(self) -> None:
        if self.outcome != SUCCESS:
            raise EndedEarly(self)


class EndedEarly(Refusal):
    """The refusal that reports a solve's ending, as opposed to a mistake in the call."""

    def __init__(self, ending: Ending) -> None:
        super().__init__(ending.outcome, ending.message)
        self.ending = ending


SUCCESS = Outcome(0, Code.NE_NOERROR)
BAD_ARGUMENT = Outcome(None, Code.NE_BAD_PARAM)
NO_MEMORY = Outcome(-999, Code.NE_ALLOC_FAIL)
OUT_OF_MEMORY = Ending(NO_MEMORY, "Dynamic memory allocation failed")

# The E05 suite
BAD_COMM = Outcome(1)
INVALID_INPUT = Outcome(2)
INFINITE_LIST = Outcome(3)
MCS_BAD_OPTION = Outcome(2)
MCS_BAD_FILE = Outcome(2)
MCS_BAD_VALUE = Outcome(3)
MCS_NOT_A_NUMBER = Outcome(5)

# The handle routines
BAD_HANDLE = Outcome(1, Code.NE_HANDLE)
UNSUPPORTED_MODEL = Outcome(2, Code.NE_SETUP_ERROR)
ALREADY_SOLVING = Outcome(2, Code.NE_PHASE)
MISMATCH = Outcome(4, Code.NE_REF_MATCH)
INCONSISTENT_RADII = Outcome(5, Code.NE_REAL_2)
BAD_INTEGER = Outcome(6, Code.NE_INT)
UNREADABLE_FILE = Outcome(6, Code.NE_NOT_READ_FILE)
BAD_INDICES = Outcome(7, Code.NE_INTARR)
NO_OBJECTIVE = Outcome(7, Code.NE_BAD_PARAM)
BAD_COMMAND = Outcome(7)
NO_BEGIN = Outcome(7, Code.NE_FILE_FORMAT)
NO_END = Outcome(8, Code.NE_FILE_FORMAT)
BAD_BOUNDS = Outcome(10, Code.NE_BOUND)
UNKNOWN_OPTION = Outcome(11, Code.NE_INVALID_OPTION)
NO_EQUALS_SIGN = Outcome(12, Code.NE_INVALID_FORMAT)
NOT_A_NUMBER = Outcome(13, Code.NE_INVALID_FORMAT)
INTEGER_RANGE = Outcome(15, Code.NE_INVALID_VALUE)
REAL_RANGE = Outcome(16, Code.NE_INVALID_VALUE)
BAD_WORD = Outcome(17, Code.NE_INVALID_VALUE)
WRITE_FAILED = Outcome(199)

# X04
BAD_MODE = Outcome(1, Code.NE_INT)
CANNOT_READ = Outcome(2, Code.NE_NOT_READ_FILE)
CANNOT_WRITE = Outcome(3, Code.NE_NOT_WRITE_FILE)
CANNOT_APPEND = Outcome(4, Code.NE_NOT_APPEND_FILE)
CANNOT_CLOSE = Outcome(1, Code.NE_NOT_CLOSE_FILE)

_RESCUE_FAILED = Outcome(17, Code.NE_RESCUE_FAILED)
_USER_STOP = Outcome(20, Code.NE_USER_STOP)
_LIMIT_REACHED = Outcome(21, Code.NE_TOO_MANY_ITER)
_RESCALE = "Check the objective and the scaling of the variables, or start from another x."
_SLOW = "DFO Maximum Slow Steps sets how many slow steps in a row are allowed."

LOCAL_ENDINGS: dict[int, Ending] = {
    Local.SMALL_RADIUS: Ending(SUCCESS, "Converged, small trust region size"),
    Local.OBJECTIVE_LIMIT: Ending(SUCCESS, "Converged, objective limit reached"),
    Local.ALL_FIXED: Ending(SUCCESS, "Converged, all variables are fixed"),
    Local.FEASIBLE: Ending(SUCCESS, "Converged, feasible point found"),
    Local.FIRST_POINTS_FAILED: Ending(
        _RESCUE_FAILED, "Rescue failed: an initial interpolation point has no value", _RESCALE
    ),
    Local.RESCUE_FAILED: Ending(
        _RESCUE_FAILED, "Rescue failed: evaluations fail in the smallest trust region", _RESCALE
    ),
    Local.STEP_FAILED: Ending(
        Outcome(18, Code.NE_TR_STEP_FAILED),
        "No step predicts a reduction: the radius is lost in rounding beside x",
        "Shift or rescale the variables, or raise DFO Trust Region Tolerance.",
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
    Local.SLOW_NO_PROGRESS: Ending(
        Outcome(24, Code.NE_NO_IMPROVEMENT), "No progress, too many slow steps", _SLOW
    ),
    Local.SLOW_ACCEPTABLE: Ending(
        Outcome(50, Code.NW_NOT_CONVERGED), "Solved to an acceptable level, slow steps", _SLOW
    ),
    Local.UNBOUNDED: Ending(
        Outcome(54, Code.NE_MAYBE_UNBOUNDED),
        "The problem seems to be unbounded",
        "DFNO Detect Unbounded = NO turns this test off.",
    ),
    Local.OUT_OF_MEMORY: OUT_OF_MEMORY,
}

STEP_LIMIT = Ending(_LIMIT_REACHED, "Maximum number of steps reached", "maxiter sets the limit.")

_NO_PROGRESS = "Rescale the objective, change the bounds or use another initialization."

GLOBAL_ENDINGS = {
    Global.STATIC: Ending(SUCCESS, "The best value was static for Static Limit sweeps"),
    Global.TARGET: Ending(SUCCESS, "The target value was reached"),
    Global.EXHAUSTED: Ending(SUCCESS, "Every box has reached Splits Limit"),
    Global.INFINITE_LIST: Ending(
        INFINITE_LIST,
        "No finite initialization list could be made from bl and bu",
        "Change the bounds or Infinite Bound Size, or give a list of your own.",
    ),
    Global.BUDGET: Ending(Outcome(5), "The Function Evaluations Limit was reached"),
    Global.STOPPED_IN_OBJECTIVE: Ending(Outcome(6), "User requested termination in objfun"),
    Global.STOPPED_IN_MONITOR: Ending(Outcome(6), "User requested termination in monit"),
    Global.NO_FINITE_VALUE: Ending(
        Outcome(7), "No progress: the objective gave no finite value", _NO_PROGRESS
    ),
    Global.CANNOT_SPLIT: Ending(
        Outcome(7), "No progress: no box can be split in floating point", _NO_PROGRESS
    ),
    Global.OUT_OF_MEMORY: OUT_OF_MEMORY,
}

TARGET_MISSED = Ending(
    Outcome(4),
    "Every box has reached Splits Limit, but Target Objective Value was not reached",
    "Raise Splits Limit, Target Objective Error or Target Objective Safeguard.",
)
