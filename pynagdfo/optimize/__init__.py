"""The SciPy-style interface: solvers and fits, with workers, history files and plots."""

from pynagdfo.optimize.ask_tell import AskTell
from pynagdfo.optimize.fitting.curves import curve_fit
from pynagdfo.optimize.fitting.least_squares import dfls
from pynagdfo.optimize.fitting.plot import plot_fit
from pynagdfo.optimize.global_search import mcs
from pynagdfo.optimize.history.format import read_history
from pynagdfo.optimize.local_search import dfno
from pynagdfo.optimize.plots import plot_boxes, plot_history

__all__ = [
    "AskTell",
    "curve_fit",
    "dfls",
    "dfno",
    "mcs",
    "plot_boxes",
    "plot_fit",
    "plot_history",
    "read_history",
]
