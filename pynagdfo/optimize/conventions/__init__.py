"""SciPy's conventions for arguments, keywords, callbacks, results and messages."""

from pynagdfo.optimize.conventions.arguments import vector

__all__ = ["vector"]
