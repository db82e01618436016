"""A row of a history file, and the cell that holds it exactly.

The cell is `#` and, in hexadecimal and little-endian, the row's number (4 bytes), f and x (8 bytes
each) and the CRC-32 of those. In format 2, x is followed by the violation and the outputs, unless
the evaluation failed as a whole. In place of long outputs stand their offset (8 bytes) and their
CRC-32 in a second file, which holds nothing but doubles.

The highest byte of the number is the row's stage. A stage begins where a solve started from all
the rows before it instead of following them.
"""

import math
import struct
import zlib
from typing import NamedTuple

import numpy as np

from pynagdfo._checks.arrays import Floats
from pynagdfo.optimize.evaluation.outputs import Outputs

STAGE, MAX_STAGE = 1 << 24, 254  # a row's number is its count plus STAGE times its stage
SUFFIX = ".outputs"  # which the name of the second file has after that of the first
MAX_INLINE = 1000  # outputs in a cell; a spreadsheet cuts one off at 32,767 characters
_PLACE = struct.Struct("<QI")


class Beside(NamedTuple):
    """Outputs that stay in the second file until they are needed."""

    path: str
    offset: int
    width: int
    checksum: int

    def load(self) -> Floats:
        """Raises ValueError if they are not as they were written."""
        with open(self.path, "rb") as file:
            data = b""
            if self.offset + 8 * self.width <= file.seek(0, 2):
                file.seek(self.offset)
                data = file.read(8 * self.width)
        if len(data) != 8 * self.width or zlib.crc32(data) != self.checksum:
            raise ValueError(f"{self.path!r} is damaged at byte {self.offset}.")
        return np.frombuffer(data, "<f8").astype(float)


class Row(NamedTuple):
    number: int
    value: float
    point: tuple[float, ...]
    violation: float = math.nan
    vector: Floats | Beside | None = None

    def outputs(self) -> Outputs:
        if self.vector is None:
            return self.value
        return self.vector.load() if isinstance(self.vector, Beside) else self.vector


def pack(row: Row) -> str:
    data = struct.pack(f"<I{len(row.point) + 1}d", row.number, row.value, *row.point)
    if isinstance(vector := row.vector, Beside):
        data += struct.pack("<d", row.violation) + _PLACE.pack(vector.offset, vector.checksum)
    elif vector is not None:
        data += struct.pack("<d", row.violation) + vector.astype("<f8").tobytes()
    return "#" + (data + struct.pack("<I", zlib.crc32(data))).hex()


def unpack(cell: str, size: int, width: int, second_file: str) -> Row | None:
    """None if the cell is damaged. `width` is 0 where rows have no vector."""
    try:
        data = bytes.fromhex(cell.strip().removeprefix("#"))
        number, value, *point = struct.unpack_from(f"<I{size + 1}d", data[:-4])
    except (ValueError, struct.error):
        return None
    if data[-4:] != struct.pack("<I", zlib.crc32(data[:-4])):
        return None
    row, rest = Row(number, value, tuple(point)), data[12 + 8 * size : -4]
    if not rest:
        return row
    if not width or len(rest) - 8 not in (8 * width, _PLACE.size):
        return None
    row = row._replace(violation=struct.unpack_from("<d", rest)[0])
    if len(rest) - 8 == _PLACE.size:
        offset, checksum = _PLACE.unpack(rest[8:])
        return row._replace(vector=Beside(second_file, offset, width, checksum))
    return row._replace(vector=np.frombuffer(rest, "<f8", offset=8).astype(float))
