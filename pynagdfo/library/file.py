"""Printing a matrix, under the name of `naginterfaces.library.file`."""

from numpy.typing import ArrayLike

from pynagdfo._nag.io import matrices
from pynagdfo._nag.io.advice import advise
from pynagdfo.base.utils import FileObjManager
from pynagdfo.library._calls import Call


def print_matrix_real_gen(
    matrix: str, diag: str, a: ArrayLike, title: str, io_manager: FileObjManager | None = None
) -> None:
    """Print the matrix `a` under `title`. `matrix` and `diag` are as in `pynagdfo.x04caf`."""
    with Call("file.print_matrix_real_gen", io_manager) as call:
        rows, columns = call.shape("a", a, 2)
        advise(call.units, matrices.layout(matrix, diag, rows, columns, a, rows, title))
