"""Exceptions, warnings, the handle and the file manager, as in `naginterfaces.base.utils`."""

from collections.abc import Iterable
from typing import IO, Any

from pynagdfo._nag.e04.handle import Handle
from pynagdfo._nag.io.units import Units

__all__ = [
    "FileObjManager",
    "Handle",
    "NagAlgorithmicMajorWarning",
    "NagAlgorithmicWarning",
    "NagCallbackTerminateWarning",
    "NagDeprecatedWarning",
    "NagException",
    "NagShapeError",
    "NagValueError",
    "NagWarning",
    "UserCallbackTerminate",
]


class _Report(Exception):
    """`errno` is the IFAIL, `msg` the text, and `return_data` the results, if there are any."""

    def __init__(self, msg: str = "", errno: int | None = None, return_data: Any = None) -> None:
        super().__init__(msg)
        self.msg, self.errno, self.return_data = msg, errno, return_data


class NagException(_Report):
    """A call failed. It has `errno` (the IFAIL), `msg` and `return_data`."""


class NagValueError(NagException, ValueError):
    """An argument or an option has a value that is not allowed."""


class NagShapeError(NagValueError):
    """An array has the wrong shape."""


class NagWarning(_Report, Warning):
    """A solve ended early. It has `errno` (the IFAIL), `msg` and the results in `return_data`."""


class NagAlgorithmicWarning(NagWarning):
    """The result is usable, but the requested accuracy was not reached."""


class NagAlgorithmicMajorWarning(NagAlgorithmicWarning):
    """The solver did not converge; the result is the best point that it found."""


class NagCallbackTerminateWarning(NagWarning):
    """A callback stopped the solver."""


class NagDeprecatedWarning(NagWarning):
    """Never emitted. It exists so that filters that name it keep working."""


class UserCallbackTerminate(Exception):
    """Raise this in a callback to stop the solver, which then warns and returns its results."""


class FileObjManager:
    """Gives unit numbers to open files, for the calls that get it as `io_manager`.

    With `locus_in_output`, each printed line starts with the name of the function that printed it.
    """

    def __init__(
        self, fileobjs: Iterable[IO[Any]] | None = None, locus_in_output: bool = True
    ) -> None:
        self.locus_in_output = locus_in_output
        self._units = Units(private=True)
        self._units.error = -1  # failures are raised, and printed only if a file asks for them
        for fileobj in fileobjs or ():
            self.register(fileobj)

    def register(self, fileobj: IO[Any]) -> int:
        """Give an open file a unit number, unless it has one, and return that."""
        if not (hasattr(fileobj, "read") or hasattr(fileobj, "write")):
            raise NagValueError(f"fileobj = {fileobj!r} must be an open file.")
        return self._units.attach(fileobj)

    def unit_from_fileobj(self, fileobj: IO[Any]) -> int:
        """The unit number of an open file, which is registered if need be."""
        return self.register(fileobj)

    def register_to_advunit(self, fileobj: IO[Any]) -> None:
        """Send the solvers' output to this file, unless Print File names another."""
        self._units.advisory = self.register(fileobj)

    def register_to_errunit(self, fileobj: IO[Any]) -> None:
        """Write the text of each exception and warning to this file too."""
        self._units.error = self.register(fileobj)
