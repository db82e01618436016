"""Machine constants."""

from pynagdfo._checks import machine

__all__ = [
    "x02ajf",
    "x02akf",
    "x02alf",
    "x02amf",
    "x02bbf",
    "x02bef",
    "x02bhf",
    "x02bjf",
    "x02bkf",
    "x02blf",
]


def x02ajf() -> float:
    """The machine precision, 2**-53: half of NumPy's `eps`."""
    return machine.EPSILON


def x02akf() -> float:
    """The smallest positive double that has all its digits."""
    return machine.SMALLEST


def x02alf() -> float:
    """The largest finite double."""
    return machine.LARGEST


def x02amf() -> float:
    """The safe range: a tiny positive number whose reciprocal is finite too."""
    return machine.SAFE_RANGE


def x02bbf(x: object = None) -> int:
    """The largest INTEGER of a linked program, 2**31 - 1. Old programs pass a dummy `x`."""
    return machine.LARGEST_INTEGER


def x02bef() -> int:
    """The number of decimal digits that a double always keeps."""
    return machine.DIGITS


def x02bhf() -> int:
    """The base of the floating-point numbers: 2."""
    return machine.BASE


def x02bjf() -> int:
    """The number of binary digits in a double: 53."""
    return machine.BASE_DIGITS


def x02bkf() -> int:
    """The least exponent of a double whose fraction is from 1/2 to 1: -1021."""
    return machine.MIN_EXPONENT


def x02blf() -> int:
    """The greatest exponent of a double whose fraction is from 1/2 to 1: 1024."""
    return machine.MAX_EXPONENT
