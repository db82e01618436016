"""File IDs, in the C style. They are unit numbers, so both styles can share them."""

from typing import IO, Any

from pynagdfo._checks.scalars import integer_within
from pynagdfo._nag.errors.outcomes import BAD_MODE
from pynagdfo._nag.errors.reporting import CCall, NagError
from pynagdfo._nag.io.units import STANDARD_INPUT, STANDARD_OUTPUT, UNITS, Path

__all__ = ["x04acc", "x04adc"]


def x04acc(filename: Path | IO[Any] | None, mode: int, fileid: int, fail: NagError | None) -> int:
    """Open a file and return its ID, or -1: `mode` 0 reads, 1 writes, 2 appends.

    An empty name or None gives standard input or output. Fails with NE_INT, NE_NOT_READ_FILE,
    NE_NOT_WRITE_FILE or NE_NOT_APPEND_FILE.
    """
    with CCall("x04acc", fail, -1):
        if filename in (None, ""):
            return (
                STANDARD_OUTPUT if integer_within("mode", mode, 0, 2, BAD_MODE) else STANDARD_INPUT
            )
        return UNITS.open(None, "filename", filename, mode)
    return -1


def x04adc(fileid: int, fail: NagError | None) -> None:
    """Close a file that `x04acc` opened. Fails with NE_NOT_CLOSE_FILE."""
    with CCall("x04adc", fail):
        UNITS.close("fileid", fileid)
