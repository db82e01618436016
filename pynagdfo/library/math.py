"""The number pi, under the name of `naginterfaces.library.math`."""

from pynagdfo.fl import utilities as _utilities

pi = _utilities.x01aaf
