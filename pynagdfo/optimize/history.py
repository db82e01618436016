"""A history file in use: locked, checked against the problem, replayed and appended to."""

import contextlib
import errno
import hashlib
import io
import os
import stat
import struct
import sys
import time
from collections import defaultdict, deque
from collections.abc import Iterator, Mapping
from multiprocessing.util import register_after_fork
from numbers import Number

import numpy as np

from pynagdfo._checks.arrays import Floats
from pynagdfo._checks.scalars import brief
from pynagdfo._checks.text_files import decode
from pynagdfo.optimize.history_format import Row, new_layout, parse

_SYNC_INTERVAL = 1.0  # seconds: a slow objective has every row synced, a quick one is not slowed
_MAX_DEPTH = 8  # of containers within `args`, which may hold themselves
_DIFFERENCES = {
    "task": "direction (minimize or maximize)",
    "bounds": "bounds",
    "label": "history_label",
    "start": "solver or x0",
    "args": "args",
}


def _digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()[:12]


def _canonical(value: object, depth: int = 0) -> bytes:
    """Bytes that equal data give in every process. Objects that are not plain data give none."""
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, np.ndarray) and value.dtype.kind in "fiubc":
        kind = "<c16" if value.dtype.kind == "c" else "<f8"
        return repr(value.shape).encode() + (value + 0.0).astype(kind).tobytes()  # -0 becomes 0
    if value is None or isinstance(value, Number | str | bytes):
        return ascii(value).encode()
    if depth < _MAX_DEPTH and isinstance(value, Mapping):
        return (
            b"{" + b",".join(sorted(_canonical(item, depth + 1) for item in value.items())) + b"}"
        )
    if depth < _MAX_DEPTH and isinstance(value, list | tuple):
        return b"(" + b",".join(_canonical(item, depth + 1) for item in value) + b")"
    return b""


def identify(
    lower: Floats, upper: Floats, start: Floats | None, args: object, label: object, maximize: bool
) -> dict[str, str]:
    """What tells this problem from another. A label vouches for the start and the arguments."""
    parts = {"start": start, "args": args} if label is None else {"label": str(label)}
    digests = {key: _digest(_canonical(part)) for key, part in parts.items()}
    task = "maximize" if maximize else "minimize"
    return {"task": task, "bounds": _digest(_canonical((lower, upper))), **digests}


def _lock(file: io.FileIO) -> None:
    """Take a lock that the system releases when the file is closed or the process dies."""
    if sys.platform == "win32":
        import msvcrt

        file.seek(2**31 - 2)  # beyond the data, which others may then still read
        msvcrt.locking(file.fileno(), msvcrt.LK_NBLCK, 1)
    else:
        import fcntl

        fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        register_after_fork(file, io.FileIO.close)  # or a forked worker would hold the lock too


def _key(point: Floats | tuple[float, ...]) -> bytes:
    return struct.pack(f"{len(point)}d", *point)


class History:
    def __init__(
        self, file: io.FileIO, name: str, size: int, identity: dict[str, str], seed: int
    ) -> None:
        self._file, self._synced = file, -_SYNC_INTERVAL
        self._layout = new_layout(size, {**identity, "seed": str(seed)})
        heading = self._layout.line(self._layout.headings)
        file.seek(0)
        data = file.readall()
        rows: list[Row] = []
        fixed_part = heading[: heading.rindex(b"=")]
        if (
            b"\n" not in data
            and b"\r" not in data
            and fixed_part.startswith(data[: len(fixed_part)])
        ):
            file.truncate(0)  # empty, or a heading that was torn
            self._write(heading)
        else:
            self._layout, rows, length = parse(data, name)
            self._check_identity(name, size, identity)
            if length < len(data):
                file.truncate(length)
            elif decode(data)[-1] not in "\r\n":
                self._write(self._layout.line([]))
        stored = self._layout.identity.get("seed", "")
        self.seed = int(stored) if stored.isdecimal() and len(stored) <= 16 else seed
        self._last_number = max((row.number for row in rows), default=0)
        # A noisy solve may visit a point twice; each visit gets its own recorded value.
        self._unused: dict[bytes, deque[Row]] = defaultdict(deque)
        for row in rows:
            self._unused[_key(row.point)].append(row)

    def _check_identity(self, name: str, size: int, identity: dict[str, str]) -> None:
        found = self._layout.identity
        differences = [
            words for key, words in _DIFFERENCES.items() if found.get(key) != identity.get(key)
        ]
        if self._layout.size != size:
            differences = [f"number of variables ({self._layout.size}, not {size})"]
        if differences:
            raise ValueError(
                f"history = {name!r} belongs to another problem: it differs in its "
                f"{differences[0]}. Choose another path."
            )

    def _write(self, line: bytes) -> None:
        while line:
            line = line[self._file.write(line) :]
        if time.monotonic() - self._synced >= _SYNC_INTERVAL:
            os.fsync(self._file.fileno())
            self._synced = time.monotonic()

    def replay(self, point: Floats) -> float | None:
        """The next recorded value at exactly this point, if there is one."""
        rows = self._unused.get(_key(point))
        return rows.popleft().value if rows else None

    def append(self, point: Floats, value: float) -> None:
        self._last_number += 1
        self._write(self._layout.row_line(Row(self._last_number, value, tuple(point.tolist()))))

    def unused_rows(self) -> list[Row]:
        return [row for rows in self._unused.values() for row in rows]


@contextlib.contextmanager
def open_history(path: object, size: int, identity: dict[str, str], seed: int) -> Iterator[History]:
    """Open or create the file. `seed` is stored in a new one; an old one keeps its own."""
    if not isinstance(path, str | os.PathLike):
        raise TypeError(f"history = {brief(path)} must be a path.")
    name = os.fspath(path)
    with io.FileIO(name, "a+") as file:
        if not stat.S_ISREG(os.fstat(file.fileno()).st_mode):
            raise ValueError(f"history = {name!r} must be a regular file.")
        try:
            _lock(file)
        except (BlockingIOError, PermissionError):
            message = f"history = {name!r} is in use by another solve"
            raise BlockingIOError(errno.EAGAIN, message) from None
        yield History(file, name, size, identity, seed)
