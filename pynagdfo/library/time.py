"""The processor time, under the name of `naginterfaces.library.time`."""

from pynagdfo.fl import utilities as _utilities

cpu = _utilities.x05baf
