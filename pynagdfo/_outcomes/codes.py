"""How a failure travels to an interface: as an outcome with a message."""

from enum import IntEnum, auto
from typing import NamedTuple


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
    # Compiled programs hold these numbers, so a new code goes at the end.
    NE_DIV_COMPLETE = auto()
    NE_INF_INIT_LIST = auto()
    NE_INT_2 = auto()
    NE_LINESEARCH_ERROR = auto()
    NE_MONIT_TERMIN = auto()
    NE_NOT_INIT = auto()
    NE_OBJFUN_TERMIN = auto()
    NE_OPT_NOT_RECOG = auto()
    NE_OUT_OF_RANGE = auto()
    NE_PARSE_ERROR = auto()
    NE_REAL = auto()
    NE_TOO_MANY_FEVALS = auto()
    NW_TRUNCATED = auto()
    NE_2_REAL_ARG_GE = auto()
    NE_INT_ARG_LT = auto()
    NW_MAX_FUN = auto()
    NW_TOO_MANY_FEVALS = auto()


class Outcome(NamedTuple):
    ifail: int | None  # None: a mistake that Fortran cannot make, so it has no number
    code: Code | None = None  # None: the routine has no C-style twin


class Refusal(Exception):
    """Carries an outcome and its message to the interface, which reports it in its own manner."""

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
