"""A history file in use: locked, checked against the problem, and appended to."""

import contextlib
import errno
import io
import math
import os
import stat
import sys
import time
from collections.abc import Iterator
from multiprocessing.util import register_after_fork

from pynagdfo._checks.arrays import Floats
from pynagdfo._checks.scalars import brief
from pynagdfo._checks.text_files import decode
from pynagdfo.optimize.conventions.wording import warn
from pynagdfo.optimize.history.format import MAX_STAGE, STAGE, Row, new_layout, parse
from pynagdfo.optimize.history.identity import Identity

# Seconds. A row that cost more is synced at once; quicker ones are, once in each such interval.
_SYNC_INTERVAL = 0.5
_CANNOT_SYNC = errno.EINVAL, errno.ENOSYS, errno.ENOTSUP, errno.EOPNOTSUPP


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


class History:
    """`seed` is stored in a new file; an old one keeps its own. Use it within `opened`."""

    _file: io.FileIO

    def __init__(self, path: object, size: int, identity: Identity, seed: int) -> None:
        if not isinstance(path, str | os.PathLike):
            raise TypeError(f"history = {brief(path)} must be a path.")
        self._name, self._path = os.fspath(path), os.path.abspath(path)
        self._size, self._identity, self.seed = size, identity, seed
        self.rows: list[Row] = []  # those that the file held at first
        self._length: int | None = None  # of the file as we left it
        self._synced, self._unsynced, self._locking = -math.inf, False, True
        if not os.path.exists(path):
            identity.require_complete()

    @contextlib.contextmanager
    def opened(self) -> Iterator[None]:
        """Hold the file. The first time it is read; after that it must be as we left it."""
        with io.FileIO(self._path, "a+") as self._file:
            status = os.fstat(self._file.fileno())
            if not stat.S_ISREG(status.st_mode):
                raise ValueError(f"history = {self._name!r} must be a regular file.")
            self._lock()
            if self._length is None:
                self._read()
            elif self._length != self._file.seek(0, os.SEEK_END):
                raise OSError(
                    f"history = {self._name!r} was changed by another solve or program. "
                    "Resume from it with a new AskTell."
                )
            try:
                yield
            finally:
                self._length = self._file.seek(0, os.SEEK_END)
                self._sync()

    def _lock(self) -> None:
        try:
            if self._locking:
                _lock(self._file)
        except (BlockingIOError, PermissionError):
            message = f"history = {self._name!r} is in use by another solve"
            raise BlockingIOError(errno.EAGAIN, message) from None
        except OSError as error:
            self._locking = False
            message = f"history = {self._name!r} cannot be locked ({error.strerror})."
            warn(f"{message} See to it that no other solve uses it meanwhile.", RuntimeWarning)

    def _read(self) -> None:
        self._layout = new_layout(self._size, {**self._identity.words, "seed": str(self.seed)})
        heading = self._layout.line(self._layout.headings)
        self._file.seek(0)
        data = self._file.readall()
        fixed_part = heading[: heading.rindex(b"=")]
        one_line = b"\n" not in data and b"\r" not in data
        if one_line and fixed_part.startswith(data[: len(fixed_part)]):
            self._identity.require_complete()
            self._file.truncate(0)  # empty, or a heading that was torn
            self._write(heading)
        else:
            self._adopt(data)
        self._last_number = max((row.number for row in self.rows), default=0)

    def _adopt(self, data: bytes) -> None:
        self._layout, self.rows, length = parse(data, self._name)
        if self._layout.size != self._size:
            raise ValueError(
                f"history = {self._name!r} belongs to another problem: it differs in its number "
                f"of variables ({self._layout.size}, not {self._size}). Choose another path."
            )
        self._identity.check(self._layout.identity, self._name)
        if length < len(data):
            self._file.truncate(length)
        elif decode(data)[-1] not in "\r\n":
            self._write(self._layout.line([]))
        stored = self._layout.identity.get("seed", "")
        if stored.isdecimal() and len(stored) <= 16:
            self.seed = int(stored)

    def _write(self, line: bytes, cost: float = 0) -> None:
        self._unsynced = True
        while line:
            line = line[self._file.write(line) :]
        if max(cost, time.monotonic() - self._synced) >= _SYNC_INTERVAL:
            self._sync()

    def _sync(self) -> None:
        if self._unsynced:
            try:
                os.fsync(self._file.fileno())
            except OSError as error:
                if error.errno not in _CANNOT_SYNC:
                    raise
            self._synced, self._unsynced = time.monotonic(), False

    def begin_stage(self) -> None:
        """Mark the rows to come as those of a solve that started from all rows so far."""
        if self._last_number // STAGE < MAX_STAGE:
            self._last_number += STAGE

    def append(self, point: Floats, value: float, cost: float = 0) -> None:
        """`cost` is the time in seconds that the value was waited for."""
        self._last_number += 1
        row = Row(self._last_number, value, tuple(point.tolist()))
        self._write(self._layout.row_line(row), cost)
