"""The terms in which the table of routines describes a call."""

from enum import IntEnum
from typing import NamedTuple


class Kind(IntEnum):
    INTEGER = 0
    REAL = 1
    TEXT = 2
    HANDLE = 3
    CALLBACK = 4
    STATE = 5  # Nag_E05State
    DATA = 6  # the program's own, which only its callbacks see
    FAIL = 7  # NagError
    LOGICAL = 8
    TEXTS = 9  # an array of strings, which is never read


IN, OUT, INOUT = "in", "out", "inout"


class Argument(NamedTuple):
    name: str
    kind: Kind
    intent: str = IN
    shape: tuple[str | int, ...] = ()  # numbers, or sums such as "n+1" of other arguments
    c_type: str = ""  # where the kind does not settle it
    callback: "Callback | None" = None

    @property
    def is_result(self) -> bool:
        """Whether the Python routine returns it, by the calling rule."""
        is_array = self.kind is Kind.TEXTS or (self.kind is not Kind.TEXT and bool(self.shape))
        return self.intent != IN and not is_array


class Callback(NamedTuple):
    """The solvers call it in the Fortran form; a relay turns that into the program's own."""

    fortran_form: tuple[Argument, ...]
    own_form: tuple[Argument, ...]
    dummy: str = ""  # the routine that stands for no callback


class Routine(NamedTuple):
    name: str
    arguments: tuple[Argument, ...]
    long_names: tuple[str, ...] = ()
    result: Kind | None = None
    external: Argument | None = None  # a callback that the program supplies under a fixed name
    counts_in_comm: bool = False  # it keeps `nf` and `first` of the Nag_Comm for its callback

    @property
    def is_fortran(self) -> bool:
        return not self.name.endswith("c")

    @property
    def passed(self) -> tuple[Argument, ...]:
        """What the Python routine gets. An external callback comes last, and by keyword."""
        return (*self.arguments, self.external) if self.external else self.arguments

    def position(self, name: str) -> int:
        return [argument.name for argument in self.passed].index(name)


def integer(name: str, intent: str = IN, *shape: str | int) -> Argument:
    return Argument(name, Kind.INTEGER, intent, shape)


def real(name: str, intent: str = IN, *shape: str | int) -> Argument:
    return Argument(name, Kind.REAL, intent, shape)


def text(name: str, intent: str = IN, *room: str) -> Argument:
    return Argument(name, Kind.TEXT, intent, room)


def handle(intent: str = IN) -> Argument:
    return Argument("handle", Kind.HANDLE, intent)
