"""The small routines of chapters A00, X01 and X05."""

import math
import time

from pynagdfo._nag.io.advice import advise, implementation
from pynagdfo._nag.io.units import UNITS

__all__ = ["a00aaf", "x01aaf", "x05baf"]


def a00aaf() -> None:
    """Print the name and the version of this library on the advisory unit."""
    advise(UNITS, implementation())


def x01aaf(x: object = None) -> float:
    """The number pi. The argument is a dummy."""
    return math.pi


def x05baf() -> float:
    """The processor time of this process in seconds, from an arbitrary origin."""
    return time.process_time()
