"""The layout in which x04caf prints a matrix."""

import math
import textwrap

import numpy as np

from pynagdfo._checks import arrays
from pynagdfo._checks.arrays import Floats
from pynagdfo._checks.scalars import brief, integer, text
from pynagdfo._outcomes.codes import Outcome, Refusal

_PAGE = 80  # columns


def _letter(name: str, value: object, letters: str, ifail: int) -> str:
    letter = text(name, value)[:1].upper()
    if not letter or letter not in letters:
        rule = f"it starts with one of {', '.join(letters)}"
        raise Refusal(Outcome(ifail), f"On entry, {name} = {brief(value)}. Constraint: {rule}.")
    return letter


def _format(values: Floats) -> tuple[int, str]:
    """The width and the style of a number. Zeros fit any."""
    sizes = np.abs(values[values != 0])
    if not ((sizes >= 0.001) & (sizes <= 9999.9999)).all():
        return 13, ".4E"
    return 8 if (sizes <= 1).all() else 11, ".4f"


def _cell(value: float, width: int, style: str) -> str:
    if math.isfinite(value):
        return f"{value:{width}{style}}"
    return ("NaN" if math.isnan(value) else "Infinity" if value > 0 else "-Infinity").rjust(width)


def layout(
    matrix: object, diag: object, m: object, n: object, a: object, lda: object, title: object
) -> list[str]:
    """The lines for these arguments of x04caf."""
    part = _letter("matrix", matrix, "GLU", 1)
    diagonal = "N" if part == "G" else _letter("diag", diag, "NUB", 2)
    rows, columns, leading = integer("m", m), integer("n", n), integer("lda", lda)
    if leading < rows:
        message = f"On entry, lda = {brief(leading)} and m = {brief(rows)}. Constraint: lda >= m."
        raise Refusal(Outcome(3), message)
    lines = [f" {line}" for line in textwrap.wrap(text("title", title), _PAGE - 1)]
    if min(rows, columns) < 1:
        return lines
    values = arrays.read_matrix("a", a, rows, columns, leading)
    above = np.arange(columns) - np.arange(rows)[:, None]  # the diagonal
    shown = {"G": np.full(above.shape, True), "L": above <= 0, "U": above >= 0}[part]
    if diagonal == "B":
        shown &= above != 0
    elif diagonal == "U":
        values[above == 0] = 1
    width, style = _format(values[shown])
    margin = len(str(rows)) + 2
    across = (_PAGE - margin) // width
    for first in range(0, min(rows, columns) if part == "L" else columns, across):
        block = range(first, min(first + across, columns))
        lines += [""] if first else []
        lines.append(" " * margin + "".join(f"{j + 1:{width}d}" for j in block))
        for i in range(rows):
            cells = (
                _cell(values[i, j], width, style) if shown[i, j] else " " * width for j in block
            )
            lines.append(f"{i + 1:{margin - 1}d} {''.join(cells)}".rstrip())
    return lines
