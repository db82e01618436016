"""The SciPy-style interface: `dfno`, `mcs` and `AskTell`, with workers, history files and plots."""

from pynagdfo.optimize.ask_tell import AskTell
from pynagdfo.optimize.global_search import mcs
from pynagdfo.optimize.history.format import read_history
from pynagdfo.optimize.local_search import dfno
from pynagdfo.optimize.plots import plot_boxes, plot_history

__all__ = ["AskTell", "dfno", "mcs", "plot_boxes", "plot_history", "read_history"]
