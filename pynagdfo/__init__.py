"""Derivative-free optimizers behind NAG's documented calling conventions.

`e05jbf` searches a box for the global optimum. `e04jef`, `e04jec`, `e04jdf` and `e04jdc` find a
local one, in few evaluations of an expensive or noisy objective.

A ported call keeps every documented argument, in order. Arrays change in place; the scalars that
Fortran would write are returned.

`mcs` and `dfno` are the same two solvers in SciPy's style, and `pynagdfo.library` has them under
the names of NAG's Python package.
"""

# ruff: noqa: F403
import sys as _sys
import typing as _typing
from importlib import metadata as _metadata
from importlib.util import find_spec as _find_spec
from types import ModuleType as _Module

if _find_spec("pynagdfo._core.cyutility") is None:
    raise ImportError(
        f"pynagdfo was found in {__path__[0]}, which holds its source but no compiled code. "
        "Install it with pip, and start Python outside the source tree or as `python -P`."
    )

from pynagdfo._nag.e04.handle import Handle as Handle
from pynagdfo._nag.e05.enumerations import Nag_BoundType as Nag_BoundType
from pynagdfo._nag.e05.enumerations import Nag_MCSInitMethod as Nag_MCSInitMethod
from pynagdfo._nag.errors.reporting import NagError as NagError
from pynagdfo._nag.errors.reporting import NagFailure as NagFailure
from pynagdfo._outcomes.codes import Code as Code
from pynagdfo.cl.e04 import *
from pynagdfo.cl.e04_older import *
from pynagdfo.cl.e05 import *
from pynagdfo.cl.names import *
from pynagdfo.cl.x04 import *
from pynagdfo.fl.e04 import *
from pynagdfo.fl.e04_older import *
from pynagdfo.fl.e04_sqp import *
from pynagdfo.fl.e05 import *
from pynagdfo.fl.utilities import *
from pynagdfo.fl.x02 import *
from pynagdfo.fl.x04 import *

# A linked program has no use for this interface, whose imports would take a third of its start-up.
if "pynagdfo_linked" not in _sys._xoptions:
    from pynagdfo.optimize import *

__version__ = _metadata.version("pynagdfo")

# Type checkers follow the imports above. A computed list would hide every name from them.
if not _typing.TYPE_CHECKING:
    __all__ = sorted(
        name for name, item in globals().items() if name[0] != "_" and not isinstance(item, _Module)
    )
