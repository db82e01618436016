"""Machine constants."""

from pynagdfo._checks import machine

__all__ = ["x02ajf", "x02alf", "x02amf", "x02bef"]


def x02ajf() -> float:
    """The machine precision, 2**-53: half of NumPy's `eps`."""
    return machine.EPSILON


def x02alf() -> float:
    """The largest finite double."""
    return machine.LARGEST


def x02amf() -> float:
    """The safe range: a tiny positive number whose reciprocal is finite too."""
    return machine.SAFE_RANGE


def x02bef() -> int:
    """The number of decimal digits that a double always keeps."""
    return machine.DIGITS
