"""Derivative-free optimizers behind NAG's documented calling conventions.

`e05jbf` searches a box for the global optimum. `e04jef`, `e04jec`, `e04jdf` and `e04jdc` find a
local one, in few evaluations of an expensive or noisy objective.

A ported call keeps every documented argument, in order. Arrays change in place; the scalars that
Fortran would write are returned.

`mcs` and `dfno` are the same two solvers in SciPy's style, and `pynagdfo.library` has them under
the names of NAG's Python package.
"""

import sys as _sys
from importlib import metadata as _metadata
from importlib.util import find_spec as _find_spec

if _find_spec("pynagdfo._core.cyutility") is None:
    raise ImportError(
        f"pynagdfo was found in {__path__[0]}, which holds its source but no compiled code. "
        "Install it with pip, and start Python outside the source tree or as `python -P`."
    )

from pynagdfo._nag.e04.handle import Handle
from pynagdfo._nag.e05.enumerations import Nag_BoundType, Nag_MCSInitMethod
from pynagdfo._nag.errors.reporting import NagError, NagFailure
from pynagdfo._outcomes.codes import Code
from pynagdfo.cl.e04 import (
    e04jcc,
    e04jdc,
    e04jec,
    e04rac,
    e04rgc,
    e04rhc,
    e04ryc,
    e04rzc,
    e04zmc,
    e04znc,
    e04zpc,
)
from pynagdfo.cl.e05 import (
    Nag_E05State,
    e05jac,
    e05jbc,
    e05jcc,
    e05jdc,
    e05jec,
    e05jfc,
    e05jgc,
    e05jhc,
    e05jkc,
    e05jlc,
    e05kbc,
)
from pynagdfo.cl.x04 import x04acc, x04adc
from pynagdfo.fl.e04 import (
    e04jcf,
    e04jcp,
    e04jdf,
    e04jdu,
    e04jef,
    e04raf,
    e04rgf,
    e04rhf,
    e04ryf,
    e04rzf,
    e04zmf,
    e04znf,
    e04zpf,
)
from pynagdfo.fl.e05 import (
    e05jaf,
    e05jbf,
    e05jbk,
    e05jcf,
    e05jdf,
    e05jef,
    e05jff,
    e05jgf,
    e05jhf,
    e05jjf,
    e05jkf,
    e05jlf,
    e05kbf,
    e05kbu,
)
from pynagdfo.fl.x02 import x02ajf, x02alf, x02amf, x02bef
from pynagdfo.fl.x04 import x04aaf, x04abf, x04acf, x04adf, x04baf

# A linked program has no use for this interface, whose imports would take a third of its start-up.
if "pynagdfo_linked" not in _sys._xoptions:
    from pynagdfo.optimize import AskTell, dfno, mcs, plot_boxes, plot_history, read_history

__version__ = _metadata.version("pynagdfo")

NAGERR_DEFAULT = None
NULLFN = None
NE_NOERROR = Code.NE_NOERROR
NE_ALLOC_FAIL = Code.NE_ALLOC_FAIL
NE_BAD_PARAM = Code.NE_BAD_PARAM
NE_BOUND = Code.NE_BOUND
NE_FAILED_START = Code.NE_FAILED_START
NE_FILE_FORMAT = Code.NE_FILE_FORMAT
NE_HANDLE = Code.NE_HANDLE
NE_INT = Code.NE_INT
NE_INTARR = Code.NE_INTARR
NE_INTERNAL_ERROR = Code.NE_INTERNAL_ERROR
NE_INVALID_FORMAT = Code.NE_INVALID_FORMAT
NE_INVALID_OPTION = Code.NE_INVALID_OPTION
NE_INVALID_VALUE = Code.NE_INVALID_VALUE
NE_MAYBE_UNBOUNDED = Code.NE_MAYBE_UNBOUNDED
NE_NO_IMPROVEMENT = Code.NE_NO_IMPROVEMENT
NE_NO_LICENCE = Code.NE_NO_LICENCE
NE_NOT_APPEND_FILE = Code.NE_NOT_APPEND_FILE
NE_NOT_CLOSE_FILE = Code.NE_NOT_CLOSE_FILE
NE_NOT_READ_FILE = Code.NE_NOT_READ_FILE
NE_NOT_WRITE_FILE = Code.NE_NOT_WRITE_FILE
NE_PHASE = Code.NE_PHASE
NE_REAL_2 = Code.NE_REAL_2
NE_REF_MATCH = Code.NE_REF_MATCH
NE_RESCUE_FAILED = Code.NE_RESCUE_FAILED
NE_SETUP_ERROR = Code.NE_SETUP_ERROR
NE_TIME_LIMIT = Code.NE_TIME_LIMIT
NE_TOO_MANY_ITER = Code.NE_TOO_MANY_ITER
NE_TR_STEP_FAILED = Code.NE_TR_STEP_FAILED
NE_USER_STOP = Code.NE_USER_STOP
NW_NOT_CONVERGED = Code.NW_NOT_CONVERGED
NE_DIV_COMPLETE = Code.NE_DIV_COMPLETE
NE_INF_INIT_LIST = Code.NE_INF_INIT_LIST
NE_INT_2 = Code.NE_INT_2
NE_LINESEARCH_ERROR = Code.NE_LINESEARCH_ERROR
NE_MONIT_TERMIN = Code.NE_MONIT_TERMIN
NE_NOT_INIT = Code.NE_NOT_INIT
NE_OBJFUN_TERMIN = Code.NE_OBJFUN_TERMIN
NE_OPT_NOT_RECOG = Code.NE_OPT_NOT_RECOG
NE_OUT_OF_RANGE = Code.NE_OUT_OF_RANGE
NE_PARSE_ERROR = Code.NE_PARSE_ERROR
NE_REAL = Code.NE_REAL
NE_TOO_MANY_FEVALS = Code.NE_TOO_MANY_FEVALS
NW_TRUNCATED = Code.NW_TRUNCATED

Nag_Bounds = Nag_BoundType.Nag_Bounds
Nag_BoundsEqual = Nag_BoundType.Nag_BoundsEqual
Nag_BoundsZero = Nag_BoundType.Nag_BoundsZero
Nag_NoBounds = Nag_BoundType.Nag_NoBounds
Nag_Linesearch = Nag_MCSInitMethod.Nag_Linesearch
Nag_Random = Nag_MCSInitMethod.Nag_Random
Nag_SimpleBdry = Nag_MCSInitMethod.Nag_SimpleBdry
Nag_SimpleOffBdry = Nag_MCSInitMethod.Nag_SimpleOffBdry
Nag_UserSet = Nag_MCSInitMethod.Nag_UserSet

# The long names of the C routines
nag_opt_handle_init = e04rac
nag_opt_handle_set_nlnobj = e04rgc
nag_opt_handle_set_simplebounds = e04rhc
nag_opt_handle_print = e04ryc
nag_opt_handle_free = e04rzc
nag_opt_handle_opt_set = e04zmc
nag_opt_handle_opt_get = e04znc
nag_opt_handle_opt_set_file = e04zpc
nag_opt_handle_solve_dfno = e04jdc
nag_opt_handle_solve_dfno_rcomm = e04jec
nag_opt_bounds_bobyqa_func = e04jcc
nag_opt_bounds_qa_no_deriv = e04jcc
nag_glopt_bnd_mcs_init = e05jac
nag_glopt_bnd_mcs_solve = e05jbc
nag_glopt_bnd_mcs_optset_file = e05jcc
nag_glopt_bnd_mcs_optset_string = e05jdc
nag_glopt_bnd_mcs_optset_char = e05jec
nag_glopt_bnd_mcs_optset_int = e05jfc
nag_glopt_bnd_mcs_optset_real = e05jgc
nag_glopt_bnd_mcs_option_check = e05jhc
nag_glopt_bnd_mcs_optget_int = e05jkc
nag_glopt_bnd_mcs_optget_real = e05jlc
nag_glopt_handle_solve_mcs = e05kbc
nag_file_open = x04acc
nag_open_file = x04acc
nag_file_close = x04adc
nag_close_file = x04adc

__all__ = [
    "NAGERR_DEFAULT",
    "NE_ALLOC_FAIL",
    "NE_BAD_PARAM",
    "NE_BOUND",
    "NE_DIV_COMPLETE",
    "NE_FAILED_START",
    "NE_FILE_FORMAT",
    "NE_HANDLE",
    "NE_INF_INIT_LIST",
    "NE_INT",
    "NE_INTARR",
    "NE_INTERNAL_ERROR",
    "NE_INT_2",
    "NE_INVALID_FORMAT",
    "NE_INVALID_OPTION",
    "NE_INVALID_VALUE",
    "NE_LINESEARCH_ERROR",
    "NE_MAYBE_UNBOUNDED",
    "NE_MONIT_TERMIN",
    "NE_NOERROR",
    "NE_NOT_APPEND_FILE",
    "NE_NOT_CLOSE_FILE",
    "NE_NOT_INIT",
    "NE_NOT_READ_FILE",
    "NE_NOT_WRITE_FILE",
    "NE_NO_IMPROVEMENT",
    "NE_NO_LICENCE",
    "NE_OBJFUN_TERMIN",
    "NE_OPT_NOT_RECOG",
    "NE_OUT_OF_RANGE",
    "NE_PARSE_ERROR",
    "NE_PHASE",
    "NE_REAL",
    "NE_REAL_2",
    "NE_REF_MATCH",
    "NE_RESCUE_FAILED",
    "NE_SETUP_ERROR",
    "NE_TIME_LIMIT",
    "NE_TOO_MANY_FEVALS",
    "NE_TOO_MANY_ITER",
    "NE_TR_STEP_FAILED",
    "NE_USER_STOP",
    "NULLFN",
    "NW_NOT_CONVERGED",
    "NW_TRUNCATED",
    "AskTell",
    "Code",
    "Handle",
    "NagError",
    "NagFailure",
    "Nag_BoundType",
    "Nag_Bounds",
    "Nag_BoundsEqual",
    "Nag_BoundsZero",
    "Nag_E05State",
    "Nag_Linesearch",
    "Nag_MCSInitMethod",
    "Nag_NoBounds",
    "Nag_Random",
    "Nag_SimpleBdry",
    "Nag_SimpleOffBdry",
    "Nag_UserSet",
    "dfno",
    "e04jcc",
    "e04jcf",
    "e04jcp",
    "e04jdc",
    "e04jdf",
    "e04jdu",
    "e04jec",
    "e04jef",
    "e04rac",
    "e04raf",
    "e04rgc",
    "e04rgf",
    "e04rhc",
    "e04rhf",
    "e04ryc",
    "e04ryf",
    "e04rzc",
    "e04rzf",
    "e04zmc",
    "e04zmf",
    "e04znc",
    "e04znf",
    "e04zpc",
    "e04zpf",
    "e05jac",
    "e05jaf",
    "e05jbc",
    "e05jbf",
    "e05jbk",
    "e05jcc",
    "e05jcf",
    "e05jdc",
    "e05jdf",
    "e05jec",
    "e05jef",
    "e05jfc",
    "e05jff",
    "e05jgc",
    "e05jgf",
    "e05jhc",
    "e05jhf",
    "e05jjf",
    "e05jkc",
    "e05jkf",
    "e05jlc",
    "e05jlf",
    "e05kbc",
    "e05kbf",
    "e05kbu",
    "mcs",
    "nag_close_file",
    "nag_file_close",
    "nag_file_open",
    "nag_glopt_bnd_mcs_init",
    "nag_glopt_bnd_mcs_optget_int",
    "nag_glopt_bnd_mcs_optget_real",
    "nag_glopt_bnd_mcs_option_check",
    "nag_glopt_bnd_mcs_optset_char",
    "nag_glopt_bnd_mcs_optset_file",
    "nag_glopt_bnd_mcs_optset_int",
    "nag_glopt_bnd_mcs_optset_real",
    "nag_glopt_bnd_mcs_optset_string",
    "nag_glopt_bnd_mcs_solve",
    "nag_glopt_handle_solve_mcs",
    "nag_open_file",
    "nag_opt_bounds_bobyqa_func",
    "nag_opt_bounds_qa_no_deriv",
    "nag_opt_handle_free",
    "nag_opt_handle_init",
    "nag_opt_handle_opt_get",
    "nag_opt_handle_opt_set",
    "nag_opt_handle_opt_set_file",
    "nag_opt_handle_print",
    "nag_opt_handle_set_nlnobj",
    "nag_opt_handle_set_simplebounds",
    "nag_opt_handle_solve_dfno",
    "nag_opt_handle_solve_dfno_rcomm",
    "plot_boxes",
    "plot_history",
    "read_history",
    "x02ajf",
    "x02alf",
    "x02amf",
    "x02bef",
    "x04aaf",
    "x04abf",
    "x04acc",
    "x04acf",
    "x04adc",
    "x04adf",
    "x04baf",
]
