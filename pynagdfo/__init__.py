"""Derivative-free optimizers behind NAG's documented calling conventions.

`e05jbf` searches a box for the global optimum. `e04jef`, `e04jec`, `e04jdf` and `e04jdc` find a
local one, in few evaluations of an expensive or noisy objective.

A ported call keeps every documented argument, in order. Arrays change in place; the scalars that
Fortran would write are returned.

`mcs` and `dfno` are the same two solvers in SciPy's style, and `pynagdfo.library` has them under
the names of NAG's Python package.
"""

from importlib import metadata as _metadata
from importlib.util import find_spec as _find_spec

if _find_spec("pynagdfo._core.cyutility") is None:
    raise ImportError(
        f"pynagdfo was found in {__path__[0]}, which holds its source but no compiled code. "
        "Install it with pip, and start Python outside the source tree or as `python -P`."
    )

from pynagdfo._nag.e04.handle import Handle
from pynagdfo._nag.errors.reporting import NagError, NagFailure
from pynagdfo._outcomes.codes import Code
from pynagdfo.cl.e04 import (
    e04jdc,
    e04jec,
    e04rac,
    e04rgc,
    e04rhc,
    e04rzc,
    e04zmc,
    e04znc,
    e04zpc,
    nag_opt_handle_solve_dfno_rcomm,
)
from pynagdfo.cl.x04 import x04acc, x04adc
from pynagdfo.fl.e04 import (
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
)
from pynagdfo.fl.x02 import x02ajf, x02alf, x02amf, x02bef
from pynagdfo.fl.x04 import x04aaf, x04abf, x04acf, x04adf
from pynagdfo.optimize.global_search import mcs
from pynagdfo.optimize.history_format import read_history
from pynagdfo.optimize.local_search import dfno
from pynagdfo.optimize.plots import plot_boxes, plot_history

__version__ = _metadata.version("pynagdfo")

NAGERR_DEFAULT = None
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

__all__ = [
    "NAGERR_DEFAULT",
    "NE_ALLOC_FAIL",
    "NE_BAD_PARAM",
    "NE_BOUND",
    "NE_FAILED_START",
    "NE_FILE_FORMAT",
    "NE_HANDLE",
    "NE_INT",
    "NE_INTARR",
    "NE_INTERNAL_ERROR",
    "NE_INVALID_FORMAT",
    "NE_INVALID_OPTION",
    "NE_INVALID_VALUE",
    "NE_MAYBE_UNBOUNDED",
    "NE_NOERROR",
    "NE_NOT_APPEND_FILE",
    "NE_NOT_CLOSE_FILE",
    "NE_NOT_READ_FILE",
    "NE_NOT_WRITE_FILE",
    "NE_NO_IMPROVEMENT",
    "NE_NO_LICENCE",
    "NE_PHASE",
    "NE_REAL_2",
    "NE_REF_MATCH",
    "NE_RESCUE_FAILED",
    "NE_SETUP_ERROR",
    "NE_TIME_LIMIT",
    "NE_TOO_MANY_ITER",
    "NE_TR_STEP_FAILED",
    "NE_USER_STOP",
    "NW_NOT_CONVERGED",
    "Code",
    "Handle",
    "NagError",
    "NagFailure",
    "dfno",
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
    "e04ryf",
    "e04rzc",
    "e04rzf",
    "e04zmc",
    "e04zmf",
    "e04znc",
    "e04znf",
    "e04zpc",
    "e04zpf",
    "e05jaf",
    "e05jbf",
    "e05jbk",
    "e05jcf",
    "e05jdf",
    "e05jef",
    "e05jff",
    "e05jgf",
    "e05jhf",
    "e05jjf",
    "e05jkf",
    "e05jlf",
    "mcs",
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
]
