"""A file that grows by whole records, under a lock, and is forced to disk."""

import contextlib
import errno
import io
import os
import stat
import sys
from multiprocessing.util import register_after_fork

_CANNOT_SYNC = errno.EINVAL, errno.ENOSYS, errno.ENOTSUP, errno.EOPNOTSUPP


class Journal:
    def __init__(self, path: str) -> None:
        self.path, self._file, self._unsynced = path, io.FileIO(path, "a+"), False
        status = os.fstat(self._file.fileno())
        self.regular = stat.S_ISREG(status.st_mode)
        self.length = status.st_size  # as we have left it

    def lock(self) -> None:
        """Take a lock that the system releases when the file is closed or the process dies."""
        if sys.platform == "win32":
            import msvcrt

            self._file.seek(2**31 - 2)  # beyond the data, which others may then still read
            msvcrt.locking(self._file.fileno(), msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.flock(self._file, fcntl.LOCK_EX | fcntl.LOCK_NB)
            register_after_fork(self._file, io.FileIO.close)  # or a forked worker would hold it too
        self.length = self._file.seek(0, os.SEEK_END)

    def is_intact(self) -> bool:
        """Whether the path still leads to this file, and no one has changed its length."""
        try:
            same = os.path.samestat(os.stat(self.path), os.fstat(self._file.fileno()))
        except (FileNotFoundError, NotADirectoryError, ValueError):  # the last, if it is closed
            return False
        return same and self._file.seek(0, os.SEEK_END) == self.length

    def read(self) -> bytes:
        self._file.seek(0)
        return self._file.readall()

    def truncate(self, length: int) -> None:
        self.length = self._file.truncate(length)

    def write(self, data: bytes) -> None:
        """All of it or, as on a full disk, none."""
        self._unsynced, rest = True, memoryview(data)
        try:
            while rest:
                rest = rest[self._file.write(rest) :]
        except BaseException:
            with contextlib.suppress(OSError):
                self._file.truncate(self.length)
            raise
        self.length += len(data)

    def sync(self) -> None:
        if self._unsynced:
            try:
                os.fsync(self._file.fileno())
            except OSError as error:
                if error.errno not in _CANNOT_SYNC:
                    raise
            self._unsynced = False

    def close(self) -> None:
        self._file.close()
