"""The first import path of `read_history`, which scripts and pickles may hold."""

from pynagdfo.optimize.history.format import Recorded, read_history

__all__ = ["Recorded", "read_history"]
