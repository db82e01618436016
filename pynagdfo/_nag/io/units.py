"""Fortran unit numbers. The table `UNITS` is the package's only module-level state."""

import atexit
import contextlib
import itertools
import operator
import os
import sys
import threading
from collections.abc import Iterator
from dataclasses import dataclass
from typing import IO, Any, Protocol

from pynagdfo._checks.scalars import brief, integer, integer_within
from pynagdfo._checks.text_files import lines_of
from pynagdfo._nag.errors import outcomes
from pynagdfo._outcomes.codes import Refusal

Path = str | bytes | os.PathLike[str]
Unit = int | Path | IO[Any]
NumberedLines = Iterator[tuple[int, str]]

STANDARD_ERROR, STANDARD_INPUT, STANDARD_OUTPUT = 0, 5, 6
STANDARD = {STANDARD_ERROR: "stderr", STANDARD_INPUT: "stdin", STANDARD_OUTPUT: "stdout"}
_FIRST_FREE = 100  # above the units that Fortran programs choose by habit
_MAX_UNIT = 2**31 - 1
_MODES = (
    ("rb", "reading", outcomes.CANNOT_READ),
    ("w", "writing", outcomes.CANNOT_WRITE),
    ("a", "appending", outcomes.CANNOT_APPEND),
)


def _is_path(unit: object) -> bool:
    return isinstance(unit, str | bytes | os.PathLike)


def _is_file(unit: object) -> bool:
    return hasattr(unit, "write") or hasattr(unit, "read")


def _open(path: Any, mode: str) -> IO[Any]:
    try:
        return open(path, mode, encoding=None if "b" in mode else "utf-8")
    except ValueError as error:  # a null character in the name
        raise OSError(error) from None


def cannot_open(name: str, path: Path, mode: int, error: OSError) -> Refusal:
    _, purpose, outcome = _MODES[mode]
    message = f"{name} = {brief(os.fspath(path))} cannot be opened for {purpose}: {error}."
    return Refusal(outcome, message)


def cannot_close(name: str, unit: int, error: OSError) -> Refusal:
    return Refusal(outcomes.CANNOT_CLOSE, f"{name} = {brief(unit)} cannot be closed: {error}.")


class Host(Protocol):
    """A linked Fortran or C program. During its calls its own units come before the table's."""

    def is_calling(self) -> bool: ...
    def stream(self, unit: int) -> IO[Any] | None: ...
    def message_unit(self, advisory: bool, default: int) -> int: ...
    def why_not_open(self) -> str | None: ...


@dataclass
class _Connection:
    stream: IO[Any]
    owned: bool  # we opened it, so we close it
    lines: NumberedLines | None = None  # where the last reader stopped


class Units:
    """Maps unit numbers to files. Reading and writing fail with OSError alone."""

    def __init__(self, *, private: bool = False) -> None:
        self.private = private  # its numbers mean nothing to other calls
        self._error, self._advisory = STANDARD_ERROR, STANDARD_OUTPUT
        self.prefix = ""  # of each line written
        self._connections: dict[int, _Connection] = {}
        self.host: Host | None = None
        self._lock = threading.Lock()

    @property
    def error(self) -> int:
        return self._error if self.host is None else self.host.message_unit(False, self._error)

    @error.setter
    def error(self, unit: int) -> None:
        self._error = unit

    @property
    def advisory(self) -> int:
        return self._advisory if self.host is None else self.host.message_unit(True, self._advisory)

    @advisory.setter
    def advisory(self, unit: int) -> None:
        self._advisory = unit

    def attach(self, stream: IO[Any], number: int | None = None, *, owned: bool = False) -> int:
        """Connect a file to `number`, in place of any other, or else to a free unit."""
        with self._lock:
            if number is None:
                free = (i for i in itertools.count(_FIRST_FREE) if i not in self._connections)
                known = (i for i, link in self._connections.items() if link.stream is stream)
                number = next(itertools.chain(known, free))
            previous = self._connections.get(number)
            if previous is not None and previous.stream is stream:
                return number
            self._connections[number] = _Connection(stream, owned)
        if previous is not None and previous.owned:
            previous.stream.close()
        return number

    def open(self, number: object, name: str, path: Any, mode: object) -> int:
        """Connect the path or open file in the argument `name`; None picks a free unit."""
        mode = integer_within("mode", mode, 0, 2, outcomes.BAD_MODE)
        flags, _, outcome = _MODES[mode]
        unit = None if number is None else integer_within("iounit", number, 0, _MAX_UNIT, outcome)
        if _is_file(path):
            return self.attach(path, unit)
        if not _is_path(path):
            raise Refusal(outcome, f"{name} = {brief(path)} must be a path or an open file.")
        try:
            return self.attach(_open(path, flags), unit, owned=True)
        except OSError as error:
            raise cannot_open(name, path, mode, error) from None

    def close(self, name: str, unit: object) -> None:
        """Disconnect a unit. Python's standard streams and the caller's own files stay open."""
        number = integer(name, unit)
        connection = self._connections.pop(number, None)
        try:
            if connection is None and number not in STANDARD:
                raise OSError("it is not open")
            if connection is not None and connection.owned:
                connection.stream.close()
        except OSError as error:
            raise cannot_close(name, number, error) from None

    def close_all(self) -> None:
        for number in list(self._connections):
            with contextlib.suppress(Refusal):
                self.close("unit", number)

    def number_for_writing(self, name: str, unit: object) -> int:
        """The number of `unit`, which is connected first if it is a path or an open file."""
        if _is_path(unit) or _is_file(unit):
            return self.open(None, name, unit, 2)
        return integer(name, unit)

    def _connection(self, unit: Any) -> _Connection:
        if _is_file(unit):
            return _Connection(unit, owned=False)
        try:
            unit = operator.index(unit)
        except TypeError:
            raise OSError("it must be a unit number, a path or an open file") from None
        if self.host is not None and (stream := self.host.stream(unit)) is not None:
            return _Connection(stream, owned=False)
        if (connection := self._connections.get(unit)) is not None:
            return connection
        if unit in STANDARD:
            return _Connection(getattr(sys, STANDARD[unit]), owned=False)
        reason = None if self.host is None else self.host.why_not_open()
        raise OSError(reason or "that unit is not open; x04acf and x04acc open one")

    def write(self, unit: Unit, text: str) -> None:
        """Write and flush. A negative unit discards the text; a path is appended to."""
        if isinstance(unit, int) and unit < 0:
            return
        if self.prefix:
            text = "".join(self.prefix + line for line in text.splitlines(keepends=True))
        if _is_path(unit):
            with _open(unit, "a") as stream:
                stream.write(text)
            return
        stream = self._connection(unit).stream
        if stream is None:  # Python runs without a console
            return
        try:
            stream.write(text)
            if hasattr(stream, "flush"):
                stream.flush()
        except (AttributeError, TypeError, ValueError) as error:
            raise OSError(f"it is not open for writing text ({error})") from None

    @contextlib.contextmanager
    def reading(self, unit: Unit) -> Iterator[NumberedLines]:
        """The numbered lines of a unit, from where its last reader stopped."""
        if _is_path(unit):
            with _open(unit, "rb") as stream:
                yield enumerate(lines_of(stream), 1)
            return
        connection = self._connection(unit)
        if not hasattr(connection.stream, "read"):
            raise OSError("it is not open for reading")
        # The caller may have moved a file of their own, so only ours keep their place here.
        if connection.lines is None or not connection.owned:
            connection.lines = enumerate(lines_of(connection.stream), 1)
        yield connection.lines


UNITS = Units()
atexit.register(UNITS.close_all)
