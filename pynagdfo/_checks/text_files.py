"""Reads text as editors save it: any line ending, in UTF-8, UTF-16, UTF-32 or Windows-1252."""

import re
from collections.abc import Iterator
from typing import IO, Any

MAX_FILE_SIZE = 1 << 20

_MARK = "\ufeff"
LINE_END = re.compile(r"\r\n|\r|\n")
# UTF-32 comes first: its little-endian mark begins with that of UTF-16.
_MARKED = ("utf-32-le", "utf-32-be", "utf-16-le", "utf-16-be", "utf-8")


def encoding_of(data: bytes) -> str:
    for encoding in _MARKED:
        if data.startswith(_MARK.encode(encoding)):
            return encoding
    # Without a mark, UTF-16 shows in the zero bytes beside Latin letters.
    for offset, encoding in enumerate(("utf-16-be", "utf-16-le")):
        if b"\0" in data[:2] and 4 * data[offset::2].count(0) > len(data):
            return encoding
    try:
        data.decode("utf-8")
    except UnicodeDecodeError:
        return "cp1252"
    return "utf-8"


def decode(data: bytes) -> str:
    """Text from bytes. Undecodable ones become U+FFFD, which no keyword or number contains."""
    return data.decode(encoding_of(data), errors="replace").removeprefix(_MARK)


def lines_of(stream: IO[Any]) -> Iterator[str]:
    """The lines of a file. A text stream is read no further than the caller asks."""
    room = MAX_FILE_SIZE
    try:
        binary = isinstance(stream.read(0), bytes)
        while chunk := stream.read(room + 1) if binary else stream.readline(room + 1):
            room -= len(chunk)
            if room < 0:
                raise OSError(f"it is longer than the limit of {MAX_FILE_SIZE} bytes")
            lines = LINE_END.split(decode(chunk) if binary else chunk)
            yield from lines if lines[-1] else lines[:-1]
    except UnicodeError as error:
        raise OSError(f"{error}; pass its path, or open it in binary mode") from None
    except ValueError as error:  # a closed file
        raise OSError(error) from None
