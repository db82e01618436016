"""The ways in which a NAG routine can refuse a call, each with its IFAIL number and C code."""

from pynagdfo._outcomes.codes import Code, Outcome

UNEXPECTED = Outcome(-99, Code.NE_INTERNAL_ERROR)  # only a linked program gets it

# The E05 suite
BAD_COMM = Outcome(1, Code.NE_NOT_INIT)
INVALID_INPUT = Outcome(2, Code.NE_BAD_PARAM)
MCS_BAD_SIZE = Outcome(2, Code.NE_INT)
MCS_BAD_OPTION = Outcome(2, Code.NE_OPT_NOT_RECOG)
MCS_BAD_FILE = Outcome(2, Code.NE_NOT_READ_FILE)
MCS_BAD_VALUE = Outcome(3, Code.NE_OUT_OF_RANGE)
MCS_NOT_A_NUMBER = Outcome(5, Code.NE_PARSE_ERROR)

# e04jcf
BOBYQA_ARGUMENT = Outcome(1, Code.NE_BAD_PARAM)
BOBYQA_INTEGER = Outcome(1, Code.NE_INT)
BOBYQA_REAL = Outcome(1, Code.NE_REAL)
BOBYQA_RADII = Outcome(1, Code.NE_REAL_2)
BOBYQA_BOUNDS = Outcome(1, Code.NE_BOUND)
BOBYQA_LIMIT = Outcome(2, Code.NE_TOO_MANY_FEVALS)
BOBYQA_STEP_FAILED = Outcome(3, Code.NE_TR_STEP_FAILED)
BOBYQA_RESCUE_FAILED = Outcome(4, Code.NE_RESCUE_FAILED)
BOBYQA_USER_STOP = Outcome(5, Code.NE_USER_STOP)

# The older optimizers
OLDER_ARGUMENT = Outcome(1, Code.NE_BAD_PARAM)
OLDER_INTEGER = Outcome(1, Code.NE_INT)
OLDER_REAL = Outcome(1, Code.NE_REAL)
OLDER_BOUNDS = Outcome(1, Code.NE_BOUND)
OLDER_LIMIT = Outcome(2, Code.NW_TOO_MANY_FEVALS)
SQP_INPUT = Outcome(9)
UNCONFIRMED = Outcome(3, Code.NE_NO_IMPROVEMENT)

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
BAD_COMMAND = Outcome(7, Code.NE_BAD_PARAM)
NO_BEGIN = Outcome(7, Code.NE_FILE_FORMAT)
NO_END = Outcome(8, Code.NE_FILE_FORMAT)
CANNOT_MAXIMIZE = Outcome(8, Code.NE_SETUP_ERROR)
BAD_PATTERN = Outcome(8, Code.NE_INTARR)
HALF_A_PATTERN = Outcome(9, Code.NE_BAD_PARAM)
BAD_BOUNDS = Outcome(10, Code.NE_BOUND)
UNKNOWN_OPTION = Outcome(11, Code.NE_INVALID_OPTION)
NO_EQUALS_SIGN = Outcome(12, Code.NE_INVALID_FORMAT)
NOT_A_NUMBER = Outcome(13, Code.NE_INVALID_FORMAT)
INTEGER_RANGE = Outcome(15, Code.NE_INVALID_VALUE)
REAL_RANGE = Outcome(16, Code.NE_INVALID_VALUE)
BAD_WORD = Outcome(17, Code.NE_INVALID_VALUE)
TRUNCATED = Outcome(41, Code.NW_TRUNCATED)
WRITE_FAILED = Outcome(199, Code.NE_NOT_WRITE_FILE)

# X04
BAD_MODE = Outcome(1, Code.NE_INT)
CANNOT_READ = Outcome(2, Code.NE_NOT_READ_FILE)
CANNOT_WRITE = Outcome(3, Code.NE_NOT_WRITE_FILE)
CANNOT_APPEND = Outcome(4, Code.NE_NOT_APPEND_FILE)
CANNOT_CLOSE = Outcome(1, Code.NE_NOT_CLOSE_FILE)
