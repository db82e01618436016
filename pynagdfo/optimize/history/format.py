"""The formats of history files: 1 for one value at each point, and 2 for vectors.

A history file is CSV with the columns `evaluation`, `f`, `x1` to `xn`, and a last one whose
heading holds the format's version and the problem's identity as `key=value` words. Values are read
from the last column (see `rows`), so a spreadsheet may round the others.

In format 2 the word `outputs` has the length of each function's reply, as in `outputs=11+3`, once
an evaluation has shown them. With constraints there are also the columns `violation`, `c1`, ....
"""

import csv
import functools
import io
import math
import os
import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np

from pynagdfo._checks.arrays import Floats
from pynagdfo._checks.scalars import brief
from pynagdfo._checks.text_files import decode, encoding_of
from pynagdfo.optimize.evaluation.outputs import Parts, is_lost
from pynagdfo.optimize.history.rows import MAX_INLINE, STAGE, SUFFIX, Row, pack, unpack
from pynagdfo.optimize.history.shown import has_decimal_comma, is_number, shows

VERSION_KEY, VERSIONS = "pynagdfo-history", ("1", "2")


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
        self.vectors = self.identity.get(VERSION_KEY) == "2"
        self.parts = _read_parts(self.identity.get("outputs")) if self.vectors else None
        self.width = sum(self.parts or ())
        self._constraints = _shown_constraints(self.identity, self.parts)
        self.number_column = places.get("evaluation")
        self.shown = [(name, places.get(name)) for name in _names(self.size, self._constraints)]

    def line(self, cells: list[str]) -> bytes:
        return (self.delimiter.join(cells) + self.line_end).encode(self.encoding)

    def _numbers(self, row: Row) -> list[float]:
        """What the columns of `shown` stand for."""
        if self._constraints and isinstance(row.vector, np.ndarray):
            return [
                row.value,
                *row.point,
                row.violation,
                *row.vector[-self._constraints :].tolist(),
            ]
        return [row.value, *row.point, row.violation, *[math.nan] * (self._constraints or 0)]

    def row_line(self, row: Row) -> bytes:
        cells = [""] * len(self.headings)
        cells[self.exact] = pack(row)
        if self.number_column is not None:
            cells[self.number_column] = str(row.number % STAGE)
        for (_, column), number in zip(self.shown, self._numbers(row), strict=False):
            if column is not None:
                cells[column] = repr(number).replace(".", self.decimal_mark)
        return self.line(cells)

    def read_row(self, cells: list[str], second_file: str) -> Row:
        """Raises ValueError with the cause if the row cannot be trusted."""
        cells = cells + [""] * (len(self.headings) - len(cells))
        row = unpack(cells[self.exact], self.size, self.width, second_file)
        if row is None or (self.vectors and row.vector is None and not math.isnan(row.value)):
            raise ValueError(f"its cell in the {VERSION_KEY} column is missing or damaged")
        for (name, column), exact in zip(self.shown, self._numbers(row), strict=False):
            if column is None:
                continue
            if not shows(cells[column], exact):
                raise ValueError(
                    f"{name} = {brief(cells[column])} is not the recorded {exact!r}, even rounded"
                )
            if self.delimiter != "," and has_decimal_comma(cells[column], exact):
                self.decimal_mark = ","
        return row


class Contents(NamedTuple):
    layout: Layout
    rows: list[Row]
    length: int  # in bytes, without a torn last line


def _read_parts(word: str | None) -> Parts | None:
    if word is None:
        return None
    if not re.fullmatch(r"[1-9][0-9]{0,9}(\+[0-9]{1,10})*", word):
        raise ValueError(f"has outputs={word:.40} in its heading, which is not a sum of lengths")
    return tuple(map(int, word.split("+")))


def _shown_constraints(identity: dict[str, str], parts: Parts | None) -> int | None:
    """How many have a column, or None without constraints. Those in a second file have none."""
    if parts is None:
        return None
    count = sum(parts) - 1
    if identity.get("form") == "residuals":
        responses = re.fullmatch("[0-9]{1,10}", identity.get("responses", ""))
        count = sum(parts[1:]) + min(int(responses[0]) if responses else 0, parts[0])
    return None if count == 0 else count if sum(parts) <= MAX_INLINE else 0


def _names(size: int, constraints: int | None) -> list[str]:
    names = ["f", *(f"x{i}" for i in range(1, size + 1))]
    if constraints is not None:
        names += ["violation", *(f"c{i}" for i in range(1, constraints + 1))]
    return names


def new_layout(size: int, identity: dict[str, str], parts: Parts | None, seed: int) -> Layout:
    """Format 2 if `identity` has a `form`. `parts` are None until an evaluation shows them."""
    words = {VERSION_KEY: "2" if "form" in identity else "1", **identity}
    if "form" in identity and parts is not None:
        words["outputs"] = "+".join(map(str, parts))
        if sum(parts) > MAX_INLINE:
            words["beside"] = f"*{SUFFIX}"
    last = " ".join(f"{key}={value}" for key, value in {**words, "seed": seed}.items())
    return Layout(["evaluation", *_names(size, _shown_constraints(identity, parts)), last])


def _read_heading(text: str) -> tuple[Layout, int]:
    """The layout, and the offset of the heading line. A title above that line is passed over."""
    offset = 0
    for line in io.StringIO(text, newline=""):
        if VERSION_KEY in line.lower():
            delimiter = max(",;\t|", key=line.count)
            headings = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
            layout = Layout(headings, delimiter, line_end=line[len(line.rstrip("\r\n")) :] or "\n")
            version = layout.identity.get(VERSION_KEY)
            if version not in VERSIONS:
                raise ValueError(f"has format {brief(version)}, but this release reads 1 and 2")
            if layout.vectors != ("form" in layout.identity):
                raise ValueError(f"has format {version!r}, but not the heading of that format")
            if layout.size == 0:
                raise ValueError("has no column x1")
            return layout, offset
        offset += len(line)
    raise ValueError(f"is not a history file: it has no column headed {VERSION_KEY}")


def _parse(data: bytes, path: str) -> Contents:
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
            rows.append(layout.read_row(cells, path + SUFFIX))
        except ValueError as error:
            if lines.tell() + offset < len(text) or text[-1] in "\r\n" or _has_break(cells):
                if _is_note(cells):
                    continue
                raise ValueError(f"has a bad line {above + reader.line_num}: {error}") from None
            ends = [end.encode(layout.encoding) for end in "\r\n"]
            length = max(map(data.rfind, ends)) + len(ends[0])
    return Contents(layout, sorted(rows, key=lambda row: row.number), length)


def _is_note(cells: list[str]) -> bool:
    """A line of words alone, such as the units, cannot have been an evaluation."""
    return not (_has_break(cells) or any("#" in cell or is_number(cell) for cell in cells))


def _has_break(cells: list[str]) -> bool:
    """A stray quote makes one record of many lines, which must not pass for a torn line."""
    return any("\n" in cell or "\r" in cell for cell in cells)


def parse(data: bytes, name: str, path: str) -> Contents:
    """Read a whole file. A last line without its end is dropped if it is incomplete."""
    try:
        return _parse(data, path)
    except csv.Error as error:
        raise ValueError(f"history = {name!r} is not valid CSV: {error}.") from None
    except ValueError as error:
        raise ValueError(f"history = {name!r} {error}.") from None


class Recorded(NamedTuple):
    """The evaluations in a history file, in the order in which they were completed."""

    x: Floats
    fun: Floats
    maximize: bool

    @property
    def outputs(self) -> Floats | None:
        """A row of residuals or responses for each evaluation. None if each gave one value."""
        return None

    @property
    def violation(self) -> Floats | None:
        """The most by which each point broke a nonlinear constraint. None as for `outputs`."""
        return None


class _RecordedVectors(Recorded):
    rows: list[Row]
    width: int

    @functools.cached_property
    def outputs(self) -> Floats:
        return table_of_outputs(self.rows, self.width)

    @property
    def violation(self) -> Floats:
        return np.array([row.violation for row in self.rows])


def table_of_outputs(rows: Sequence[Row], width: int) -> Floats:
    table = np.empty((len(rows), width))
    for index, row in enumerate(rows):
        table[index] = row.outputs()
    return table


def read_history(path: str | os.PathLike[str]) -> Recorded:
    """Read a history file with all its digits, even while a solve is writing to it.

    Parameters
    ----------
    path : str or path-like
        The file that was passed as `history`.

    Returns
    -------
    Recorded
        A named tuple: `x` has a row for each evaluation, `fun` has its value (the cost, for a
        fit), and `maximize` tells the direction. If the evaluations gave residuals or
        constraints, its attribute `outputs` has a row of those for each, and `violation` the most
        by which a constraint was broken. Otherwise both are None.
    """
    layout, rows, _ = parse(Path(path).read_bytes(), os.fspath(path), os.path.abspath(path))
    rows = [row for row in rows if not is_lost(row.value)]
    recorded = Recorded(
        np.array([row.point for row in rows]).reshape(len(rows), layout.size),
        np.array([row.value for row in rows]),
        layout.identity.get("task") == "maximize",
    )
    if layout.vectors:
        recorded = _RecordedVectors(*recorded)
        recorded.rows, recorded.width = rows, layout.width
    return recorded
