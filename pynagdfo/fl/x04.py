"""Unit numbers, in the Fortran style. Units 5, 6 and 0 are Python's current standard streams."""

from typing import IO, Any

from numpy.typing import ArrayLike

from pynagdfo._checks.scalars import brief, integer, integer_within, text
from pynagdfo._nag.errors.reporting import FortranCall
from pynagdfo._nag.io import matrices
from pynagdfo._nag.io.advice import advise
from pynagdfo._nag.io.units import UNITS, Path, Unit
from pynagdfo._outcomes.codes import BAD_ARGUMENT, Refusal

__all__ = ["x04aaf", "x04abf", "x04acf", "x04adf", "x04baf", "x04caf"]


def _message_unit(routine: str, role: str, iflag: int, name: str, unit: Unit) -> int:
    with FortranCall(routine, 0):
        if integer_within("iflag", iflag, 0, 1, BAD_ARGUMENT):
            setattr(UNITS, role, UNITS.number_for_writing(name, unit))
    return int(getattr(UNITS, role))


def x04aaf(iflag: int, nerr: Unit) -> int:
    """Return the unit for error messages, after setting it to `nerr` if `iflag` is 1, not 0.

    It starts as 0, standard error. A negative unit silences the messages.
    """
    return _message_unit("x04aaf", "error", iflag, "nerr", nerr)


def x04abf(iflag: int, nadv: Unit) -> int:
    """Return the unit for advisory output, after setting it to `nadv` if `iflag` is 1, not 0.

    It starts as 6, standard output. A negative unit silences the output.
    """
    return _message_unit("x04abf", "advisory", iflag, "nadv", nadv)


def x04acf(iounit: int, file: Path | IO[Any], mode: int, ifail: int) -> int:
    """Connect `file`, a path or an open file, to a unit: `mode` 0 reads, 1 writes, 2 appends.

    Returns `ifail`: 1 bad `mode`; 2, 3, 4 it cannot be opened to read, to write, to append.
    """
    with FortranCall("x04acf", ifail) as call:
        UNITS.open(integer("iounit", iounit), "file", file, mode)
    return call.ifail


def x04adf(iounit: int, ifail: int) -> int:
    """Close a unit that `x04acf` opened. Returns `ifail`: 1 if it cannot be closed."""
    with FortranCall("x04adf", ifail) as call:
        UNITS.close("iounit", iounit)
    return call.ifail


def x04baf(nout: Unit, rec: str) -> None:
    """Write the line `rec`, less its trailing blanks, to a unit. A negative unit discards it."""
    with FortranCall("x04baf", 0):
        try:
            UNITS.write(nout, text("rec", rec).rstrip(" ") + "\n")
        except OSError as error:
            message = f"nout = {brief(nout)} cannot be written: {error}."
            raise Refusal(BAD_ARGUMENT, message) from None


def x04caf(
    matrix: str, diag: str, m: int, n: int, a: ArrayLike, lda: int, title: str, ifail: int
) -> int:
    """Print the `m` by `n` matrix `a` under `title`, on the advisory unit.

    `matrix` is G for all of it, or L or U for a triangle. For a triangle, `diag` is N to print the
    diagonal, U to print ones there, or B to leave it blank. Returns `ifail`: 1 bad `matrix`; 2 bad
    `diag`; 3 `lda` < `m`.
    """
    with FortranCall("x04caf", ifail) as call:
        advise(UNITS, matrices.layout(matrix, diag, m, n, a, lda, title))
    return call.ifail
