"""A history file in use: locked, checked against the problem, and appended to."""

import contextlib
import errno
import math
import os
import tempfile
import time
import zlib
from collections.abc import Iterable, Iterator

from pynagdfo._checks.arrays import Floats
from pynagdfo._checks.scalars import brief
from pynagdfo._checks.text_files import decode
from pynagdfo.optimize.conventions.wording import warn
from pynagdfo.optimize.evaluation.outputs import Outputs, Shape
from pynagdfo.optimize.history.format import new_layout, parse
from pynagdfo.optimize.history.identity import Identity, foreign
from pynagdfo.optimize.history.rows import MAX_INLINE, MAX_STAGE, STAGE, SUFFIX, Beside, Row
from pynagdfo.optimize.history.storage import Journal

# Seconds. A row that cost more is synced at once; quicker ones are, once in each such interval.
_SYNC_INTERVAL = 0.5


class History:
    """`seed` is stored in a new file; an old one keeps its own. Use it within `opened`.

    A file that knows the lengths of the outputs gives them to `shape`.
    """

    _file: Journal

    def __init__(self, path: object, size: int, identity: Identity, shape: Shape, seed: int):
        if not isinstance(path, str | os.PathLike):
            raise TypeError(f"history = {brief(path)} must be a path.")
        self._name, self._path = os.fsdecode(path), os.path.abspath(os.fsdecode(path))
        self.size, self._identity, self.shape, self.seed = size, identity, shape, seed
        self.rows: list[Row] = []  # those that the file held at first
        self._second: Journal | None = None  # the file of long outputs
        self._length: int | None = None  # of the file as we left it
        self._synced, self._locking = -math.inf, True
        self._last_number = self._count = 0  # `_count` is that of the rows which it should hold
        if not os.path.exists(path):
            identity.require_complete()

    @contextlib.contextmanager
    def opened(self) -> Iterator[None]:
        """Hold the file. The first time it is read; after that it must be as we left it."""
        self._file = self._open()
        try:
            if self._length is None:
                self.rows = self._usable(self._read())
                self.seed = self._stored_seed()
                if any(isinstance(row.vector, Beside) for row in self.rows):
                    self._second_file()  # so that it can be restored
            elif self._length != self._file.length:
                raise OSError(
                    f"history = {self._name!r} was changed by another solve or program. "
                    "Resume from it with a new AskTell."
                )
            try:
                yield
            finally:
                self._keep_hold()
                self._length = self._file.length
                self._sync()
        finally:
            self._file.close()
            if self._second is not None:
                self._second.close()
                self._second = None

    def _open(self) -> Journal:
        file = Journal(self._path)
        try:
            if not file.regular:
                raise ValueError(f"history = {self._name!r} must be a regular file.")
            self._lock(file)
        except BaseException:
            file.close()
            raise
        return file

    def _lock(self, file: Journal) -> None:
        try:
            if self._locking:
                file.lock()
        except (BlockingIOError, PermissionError):
            message = f"history = {self._name!r} is in use by another solve"
            raise BlockingIOError(errno.EAGAIN, message) from None
        except OSError as error:
            self._locking = False
            message = f"history = {self._name!r} cannot be locked ({error.strerror})."
            warn(f"{message} See to it that no other solve uses it meanwhile.", RuntimeWarning)

    def _read(self) -> list[Row]:
        data, rows = self._file.read(), []
        if self._is_unwritten(data):
            self._identity.require_complete()
            self._start([])
        else:
            rows = self._adopt(data)
        self._last_number = max([self._last_number, *(row.number for row in rows)])
        self._count = len(rows)
        return rows

    def _is_unwritten(self, data: bytes) -> bool:
        """Empty, or a heading that was torn."""
        layout = new_layout(self.size, self._identity.words, None, self.seed)
        heading = layout.line(layout.headings)
        # In format 2, what follows the variables depends on the outputs.
        fixed = heading[: heading.rindex(b"," if layout.vectors else b"=")]
        return b"\n" not in data and b"\r" not in data and fixed.startswith(data[: len(fixed)])

    def _start(self, rows: list[Row]) -> None:
        """Write the file anew."""
        layout = new_layout(self.size, self._identity.words, self.shape.parts, self.seed)
        self._file.truncate(0)
        self._file.write(layout.line(layout.headings) + b"".join(map(layout.row_line, rows)))
        self._layout = layout
        self._sync()

    def _adopt(self, data: bytes) -> list[Row]:
        layout, rows, length = parse(data, self._name, self._path)
        if layout.size != self.size:
            raise foreign(self._name, f"number of variables ({layout.size}, not {self.size})")
        self._identity.check(layout.identity, self._name)
        form, parts = self.shape.form, layout.parts
        if len(parts or form.names) != len(form.names):
            raise foreign(self._name, "number of nonlinear constraints")
        if parts is not None:
            expected = self.shape.parts or (form.first_length or parts[0], *parts[1:])
            if parts != expected:
                raise foreign(self._name, f"number of outputs ({sum(parts)}, not {sum(expected)})")
            if self.shape.parts is None:
                self.shape.fix(parts, f"in history = {self._name!r}")
        if length < len(data):
            self._file.truncate(length)
        elif decode(data)[-1] not in "\r\n":
            self._file.write(layout.line([]))
        self._layout = layout
        return rows

    def _stored_seed(self) -> int:
        stored = self._layout.identity.get("seed", "")
        return int(stored) if stored.isdecimal() and len(stored) <= 16 else self.seed

    def _usable(self, rows: list[Row]) -> list[Row]:
        """Without those whose outputs did not reach the second file, as in a power cut."""
        usable = []
        for row in rows:
            try:
                row.outputs()
            except FileNotFoundError:
                raise ValueError(
                    f"history = {self._name!r} keeps its outputs in {self._name + SUFFIX!r}, "
                    "which is missing. Copy or rename the two files together."
                ) from None
            except ValueError:
                continue
            usable.append(row)
        if damaged := len(rows) - len(usable):
            warn(
                f"{self._name + SUFFIX!r} lacks the outputs of {damaged} rows of the history "
                "file. Their points are evaluated again if they are needed.",
                RuntimeWarning,
            )
        return usable

    def _keep_hold(self) -> None:
        """If the file was deleted, replaced or changed, go on with what is now at its path."""
        if self._file.is_intact():
            return
        old, expected, ours = self._file, self._count, []
        with contextlib.suppress(ValueError):
            ours = parse(old.read(), self._name, self._path).rows
        old.close()
        try:
            rows = self._reopen()
        except (OSError, ValueError):  # it is no longer ours to write
            stem, ending = os.path.splitext(self._path)
            handle, self._path = tempfile.mkstemp(ending, f"{stem}-", os.path.dirname(stem))
            os.close(handle)
            rows = self._reopen()
        present = {row.number for row in rows}
        self._write([row for row in ours if row.number not in present], math.inf)
        lost = f", but {expected - self._count} are gone" if self._count < expected else ""
        warn(
            f"history = {self._name!r} was deleted or changed during the solve, which goes on "
            f"in {self._path!r}. That holds {self._count} rows{lost}.",
            RuntimeWarning,
        )

    def _reopen(self) -> list[Row]:
        os.makedirs(os.path.dirname(self._path), exist_ok=True)
        self._file = self._open()
        try:
            return self._read()
        except BaseException:
            self._file.close()
            raise

    def _second_file(self) -> Journal:
        """The file of long outputs. If it is no longer at its path, it is written there again."""
        old, path = self._second, self._path + SUFFIX
        if old is None or old.path != path or not old.is_intact():
            data = b""
            if old is not None:
                data = old.read()
                old.close()
            self._second = Journal(path)
            self._second.write(data[self._second.length :])
        assert self._second is not None
        return self._second

    def _write(self, rows: list[Row], cost: float) -> None:
        if self._layout.vectors and self._layout.parts != self.shape.parts:
            self._start(parse(self._file.read(), self._name, self._path).rows)  # all have failed
        before = self._file.length
        self._file.write(b"".join(map(self._layout.row_line, rows)))
        try:
            if max(cost, time.monotonic() - self._synced) >= _SYNC_INTERVAL:
                self._sync()
        except OSError:  # some file systems report a full disk only now
            self._file.truncate(before)
            raise
        self._count += len(rows)

    def _sync(self) -> None:
        if self._second is not None:
            self._second_file().sync()
        self._file.sync()
        self._synced = time.monotonic()

    def begin_stage(self) -> None:
        """Mark the rows to come as those of a solve that started from all rows so far."""
        if self._last_number // STAGE < MAX_STAGE:
            self._last_number += STAGE

    def append(self, evaluations: Iterable[tuple[Floats, Outputs]], cost: float = 0) -> None:
        """Writes all or none. `cost` is the time in seconds that they were waited for."""
        self._keep_hold()
        rows = []
        for number, (point, outputs) in enumerate(evaluations, self._last_number + 1):
            value, violation = self.shape.rate(outputs)
            rows.append(Row(number, value, tuple(point.tolist()), violation, self._store(outputs)))
        self._write(rows, cost)
        self._last_number += len(rows)

    def _store(self, outputs: Outputs) -> Floats | Beside | None:
        if isinstance(outputs, float):
            return None
        if len(outputs) <= MAX_INLINE:
            return outputs
        file, data = self._second_file(), outputs.astype("<f8", copy=False).tobytes()
        place = Beside(file.path, file.length, len(outputs), zlib.crc32(data))
        file.write(data)
        return place
