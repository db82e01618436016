"""The format of history files, version 1.

A history file is CSV with the columns `evaluation`, `f`, `x1` to `xn`, and a last one whose
heading holds the format's version and the problem's identity as `key=value` words. Each of its
cells is `#` and, in hexadecimal, the row's number (4 bytes), f and x (8 bytes each) and the CRC-32
of those, all little-endian. Values are read from there, so a spreadsheet may round the others.

The highest byte of the number is the row's stage. A stage begins where a solve started from all
the rows before it instead of following them.
"""

import csv
import io
import math
import os
import struct
import zlib
from dataclasses import dataclass
from decimal import Decimal, InvalidOperation
from pathlib import Path
from typing import NamedTuple

import numpy as np

from pynagdfo._checks.arrays import Floats
from pynagdfo._checks.scalars import brief
from pynagdfo._checks.text_files import decode, encoding_of

VERSION_KEY, VERSION = "pynagdfo-history", "1"
STAGE, MAX_STAGE = 1 << 24, 254  # a row's number is its count plus STAGE times its stage
# Software that parses and prints a double again may be off in the last two or so digits.
REPRINT_ERROR = 1e-13


class Row(NamedTuple):
    number: int
    value: float
    point: tuple[float, ...]


@dataclass
class Layout:
    """How a file is written. New rows follow it, also after a spreadsheet has changed it."""

    headings: list[str]
    delimiter: str = ","
    decimal_mark: str = "."
    line_end: str = "\n"
    encoding: str = "utf-8"

    def __post_init__(self) -> None:
        names = [heading.strip().lower() for heading in self.headings]
        places = {name: i for i, name in reversed(list(enumerate(names)))}
        self.exact = next((i for i, name in enumerate(names) if name.startswith(VERSION_KEY)), 0)
        self.identity = dict(word.partition("=")[::2] for word in names[self.exact].split())
        self.size = next(i for i in range(len(names) + 1) if f"x{i + 1}" not in places)
        self.number_column = places.get("evaluation")
        self.shown = [places.get(name) for name in _value_names(self.size)]

    def line(self, cells: list[str]) -> bytes:
        return (self.delimiter.join(cells) + self.line_end).encode(self.encoding)

    def row_line(self, row: Row) -> bytes:
        cells = [""] * len(self.headings)
        packed = struct.pack(f"<I{self.size + 1}d", row.number, row.value, *row.point)
        cells[self.exact] = "#" + (packed + struct.pack("<I", zlib.crc32(packed))).hex()
        if self.number_column is not None:
            cells[self.number_column] = str(row.number % STAGE)
        for column, number in zip(self.shown, (row.value, *row.point), strict=True):
            if column is not None:
                cells[column] = repr(number).replace(".", self.decimal_mark)
        return self.line(cells)

    def read_row(self, cells: list[str]) -> Row:
        """Raises ValueError with the cause if the row cannot be trusted."""
        cells = cells + [""] * (len(self.headings) - len(cells))
        try:
            data = bytes.fromhex(cells[self.exact].strip().removeprefix("#"))
            number, *numbers, checksum = struct.unpack(f"<I{self.size + 1}dI", data)
        except (ValueError, struct.error):
            checksum = None
        if checksum is None or checksum != zlib.crc32(data[:-4]):
            raise ValueError(f"its cell in the {VERSION_KEY} column is missing or damaged")
        for name, column, exact in zip(_value_names(self.size), self.shown, numbers, strict=True):
            if column is not None and not _shows(cells[column], exact):
                raise ValueError(
                    f"{name} = {brief(cells[column])} is not the recorded {exact!r}, even rounded"
                )
        return Row(number, numbers[0], tuple(numbers[1:]))


class Contents(NamedTuple):
    layout: Layout
    rows: list[Row]
    length: int  # in bytes, without a torn last line


def _value_names(size: int) -> list[str]:
    return ["f", *(f"x{i}" for i in range(1, size + 1))]


def new_layout(size: int, identity: dict[str, str]) -> Layout:
    words = (f"{key}={value}" for key, value in {VERSION_KEY: VERSION, **identity}.items())
    return Layout(["evaluation", *_value_names(size), " ".join(words)])


def _shows(cell: str, exact: float) -> bool:
    """Whether `cell` is `exact`, rounded to as many digits as it has."""
    try:
        shown = Decimal(cell.strip().replace(",", ".").replace("\u2212", "-"))
    except InvalidOperation:
        shown = Decimal("NaN")  # as a spreadsheet may turn nan and inf into anything but a number
    if not (shown.is_finite() and math.isfinite(exact)):
        return not (shown.is_finite() or math.isfinite(exact))
    last_digit = 10.0 ** max(-330, min(int(shown.as_tuple().exponent), 308))
    return math.isclose(float(shown), exact, rel_tol=REPRINT_ERROR, abs_tol=last_digit)


def _read_heading(text: str) -> tuple[Layout, int]:
    """The layout, and the offset of the heading line. A title above that line is passed over."""
    offset = 0
    for line in io.StringIO(text, newline=""):
        if VERSION_KEY in line.lower():
            delimiter = max(",;\t|", key=line.count)
            headings = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
            layout = Layout(headings, delimiter, line_end=line[len(line.rstrip("\r\n")) :] or "\n")
            version = layout.identity.get(VERSION_KEY)
            if version != VERSION:
                raise ValueError(f"has format {brief(version)}, but this release reads {VERSION!r}")
            if layout.size == 0:
                raise ValueError("has no column x1")
            return layout, offset
        offset += len(line)
    raise ValueError(f"is not a history file: it has no column headed {VERSION_KEY}")


def _parse(data: bytes) -> Contents:
    text = decode(data)
    layout, offset = _read_heading(text)
    layout.encoding = encoding_of(data)
    lines = io.StringIO(text[offset:], newline="")
    reader = csv.reader(lines, delimiter=layout.delimiter, skipinitialspace=True)
    next(reader)
    rows, length, above = [], len(data), len(text[:offset].splitlines())
    for cells in reader:
        if not "".join(cells).strip():
            continue
        try:
            rows.append(layout.read_row(cells))
        except ValueError as error:
            if lines.tell() + offset < len(text) or text[-1] in "\r\n" or _has_break(cells):
                raise ValueError(f"has a bad line {above + reader.line_num}: {error}") from None
            ends = [end.encode(layout.encoding) for end in "\r\n"]
            length = max(map(data.rfind, ends)) + len(ends[0])
        if layout.delimiter != "," and any("," in cells[i] for i in _present(layout, cells)):
            layout.decimal_mark = ","
    return Contents(layout, sorted(rows, key=lambda row: row.number), length)


def _has_break(cells: list[str]) -> bool:
    """A stray quote makes one record of many lines, which must not pass for a torn line."""
    return any("\n" in cell or "\r" in cell for cell in cells)


def _present(layout: Layout, cells: list[str]) -> list[int]:
    return [column for column in layout.shown if column is not None and column < len(cells)]


def parse(data: bytes, name: str) -> Contents:
    """Read a whole file. A last line without its end is dropped if it is incomplete."""
    try:
        return _parse(data)
    except csv.Error as error:
        raise ValueError(f"history = {name!r} is not valid CSV: {error}.") from None
    except ValueError as error:
        raise ValueError(f"history = {name!r} {error}.") from None


class Recorded(NamedTuple):
    """The evaluations in a history file, in the order in which they were completed."""

    x: Floats
    fun: Floats
    maximize: bool


def read_history(path: str | os.PathLike[str]) -> Recorded:
    """Read a history file with all its digits, even while a solve is writing to it.

    Parameters
    ----------
    path : str or path-like
        The file that was passed as `history`.

    Returns
    -------
    Recorded
        A named tuple: `x` has a row for each evaluation, `fun` has its value, and `maximize`
        tells the direction.
    """
    layout, rows, _ = parse(Path(path).read_bytes(), os.fspath(path))
    return Recorded(
        np.array([row.point for row in rows]).reshape(len(rows), layout.size),
        np.array([row.value for row in rows]),
        layout.identity.get("task") == "maximize",
    )
