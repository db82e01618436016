"""The constants and long names of NAG's C headers. `pynagdfo` exports each public name here."""

from pynagdfo._nag.e05.enumerations import Nag_BoundType as _Bounds
from pynagdfo._nag.e05.enumerations import Nag_MCSInitMethod as _Lists
from pynagdfo._outcomes.codes import Code as _Code
from pynagdfo.cl import e04 as _e04
from pynagdfo.cl import e04_older as _older
from pynagdfo.cl import e05 as _e05
from pynagdfo.cl import x04 as _x04

NAGERR_DEFAULT = None
NULLFN = None
NE_NOERROR = _Code.NE_NOERROR
NE_ALLOC_FAIL = _Code.NE_ALLOC_FAIL
NE_BAD_PARAM = _Code.NE_BAD_PARAM
NE_BOUND = _Code.NE_BOUND
NE_FAILED_START = _Code.NE_FAILED_START
NE_FILE_FORMAT = _Code.NE_FILE_FORMAT
NE_HANDLE = _Code.NE_HANDLE
NE_INT = _Code.NE_INT
NE_INTARR = _Code.NE_INTARR
NE_INTERNAL_ERROR = _Code.NE_INTERNAL_ERROR
NE_INVALID_FORMAT = _Code.NE_INVALID_FORMAT
NE_INVALID_OPTION = _Code.NE_INVALID_OPTION
NE_INVALID_VALUE = _Code.NE_INVALID_VALUE
NE_MAYBE_UNBOUNDED = _Code.NE_MAYBE_UNBOUNDED
NE_NO_IMPROVEMENT = _Code.NE_NO_IMPROVEMENT
NE_NO_LICENCE = _Code.NE_NO_LICENCE
NE_NOT_APPEND_FILE = _Code.NE_NOT_APPEND_FILE
NE_NOT_CLOSE_FILE = _Code.NE_NOT_CLOSE_FILE
NE_NOT_READ_FILE = _Code.NE_NOT_READ_FILE
NE_NOT_WRITE_FILE = _Code.NE_NOT_WRITE_FILE
NE_PHASE = _Code.NE_PHASE
NE_REAL_2 = _Code.NE_REAL_2
NE_REF_MATCH = _Code.NE_REF_MATCH
NE_RESCUE_FAILED = _Code.NE_RESCUE_FAILED
NE_SETUP_ERROR = _Code.NE_SETUP_ERROR
NE_TIME_LIMIT = _Code.NE_TIME_LIMIT
NE_TOO_MANY_ITER = _Code.NE_TOO_MANY_ITER
NE_TR_STEP_FAILED = _Code.NE_TR_STEP_FAILED
NE_USER_STOP = _Code.NE_USER_STOP
NW_NOT_CONVERGED = _Code.NW_NOT_CONVERGED
NE_DIV_COMPLETE = _Code.NE_DIV_COMPLETE
NE_INF_INIT_LIST = _Code.NE_INF_INIT_LIST
NE_INT_2 = _Code.NE_INT_2
NE_LINESEARCH_ERROR = _Code.NE_LINESEARCH_ERROR
NE_MONIT_TERMIN = _Code.NE_MONIT_TERMIN
NE_NOT_INIT = _Code.NE_NOT_INIT
NE_OBJFUN_TERMIN = _Code.NE_OBJFUN_TERMIN
NE_OPT_NOT_RECOG = _Code.NE_OPT_NOT_RECOG
NE_OUT_OF_RANGE = _Code.NE_OUT_OF_RANGE
NE_PARSE_ERROR = _Code.NE_PARSE_ERROR
NE_REAL = _Code.NE_REAL
NE_TOO_MANY_FEVALS = _Code.NE_TOO_MANY_FEVALS
NW_TRUNCATED = _Code.NW_TRUNCATED
NE_2_REAL_ARG_GE = _Code.NE_2_REAL_ARG_GE
NE_INT_ARG_LT = _Code.NE_INT_ARG_LT
NW_MAX_FUN = _Code.NW_MAX_FUN
NW_TOO_MANY_FEVALS = _Code.NW_TOO_MANY_FEVALS

Nag_Bounds = _Bounds.Nag_Bounds
Nag_BoundsEqual = _Bounds.Nag_BoundsEqual
Nag_BoundsZero = _Bounds.Nag_BoundsZero
Nag_NoBounds = _Bounds.Nag_NoBounds
Nag_Linesearch = _Lists.Nag_Linesearch
Nag_Random = _Lists.Nag_Random
Nag_SimpleBdry = _Lists.Nag_SimpleBdry
Nag_SimpleOffBdry = _Lists.Nag_SimpleOffBdry
Nag_UserSet = _Lists.Nag_UserSet

# The long names of the C routines
nag_opt_handle_init = _e04.e04rac
nag_opt_handle_set_nlnobj = _e04.e04rgc
nag_opt_handle_set_simplebounds = _e04.e04rhc
nag_opt_handle_print = _e04.e04ryc
nag_opt_handle_free = _e04.e04rzc
nag_opt_handle_opt_set = _e04.e04zmc
nag_opt_handle_opt_get = _e04.e04znc
nag_opt_handle_opt_set_file = _e04.e04zpc
nag_opt_handle_solve_dfno = _e04.e04jdc
nag_opt_handle_solve_dfno_rcomm = _e04.e04jec
nag_opt_handle_set_nlnls = _e04.e04rmc
nag_opt_handle_solve_dfls = _e04.e04ffc
nag_opt_handle_solve_dfls_rcomm = _e04.e04fgc
nag_opt_bounds_bobyqa_func = _e04.e04jcc
nag_opt_bounds_qa_no_deriv = _e04.e04jcc
nag_opt_uncon_simplex = nag_opt_simplex_easy = _older.e04cbc
nag_opt_one_var_func = nag_opt_one_var_no_deriv = _older.e04abc
nag_glopt_bnd_mcs_init = _e05.e05jac
nag_glopt_bnd_mcs_solve = _e05.e05jbc
nag_glopt_bnd_mcs_optset_file = _e05.e05jcc
nag_glopt_bnd_mcs_optset_string = _e05.e05jdc
nag_glopt_bnd_mcs_optset_char = _e05.e05jec
nag_glopt_bnd_mcs_optset_int = _e05.e05jfc
nag_glopt_bnd_mcs_optset_real = _e05.e05jgc
nag_glopt_bnd_mcs_option_check = _e05.e05jhc
nag_glopt_bnd_mcs_optget_int = _e05.e05jkc
nag_glopt_bnd_mcs_optget_real = _e05.e05jlc
nag_glopt_handle_solve_mcs = _e05.e05kbc
nag_file_open = _x04.x04acc
nag_open_file = _x04.x04acc
nag_file_close = _x04.x04adc
nag_close_file = _x04.x04adc
