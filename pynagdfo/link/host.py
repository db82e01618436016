"""What differs when the caller is a linked program: its units, its strings and its failures."""

import _thread
import os
import traceback
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import pynagdfo
from pynagdfo._checks import text_files
from pynagdfo._checks.scalars import brief, integer_within
from pynagdfo._nag.e04.handle import check_room, valid
from pynagdfo._nag.errors import outcomes
from pynagdfo._nag.errors.reporting import CCall, FortranCall, NagFailure
from pynagdfo._nag.io.units import STANDARD, cannot_close, cannot_open
from pynagdfo._outcomes.codes import NO_MEMORY, OUT_OF_MEMORY, Code, Refusal
from pynagdfo.link.arguments import Routine

if TYPE_CHECKING:
    from pynagdfo.link.dispatch import Program

# The enumerations of native/bridge.h
NOBODY, C_PROGRAM, FORTRAN_PROGRAM, FORTRAN_WITHOUT_UNITS = range(4)
CHECK_WRITABLE, WRITE_RECORD, READ_RECORD, OPEN_UNIT, CLOSE_UNIT = range(5)
DONE, FAILED, MORE_TO_READ, END_OF_FILE = range(4)

_NO_UNITS = (
    "the program's units cannot be reached, because pynagdfo_units.f90 is not linked into it. "
    "Compile the files that `pynagdfo-config --fortran` names with the program"
)


class _Records:
    """A unit of the program, as a text file."""

    def __init__(self, program: "Program", unit: int) -> None:
        self._program, self._unit, self._ended = program, unit, False

    def write(self, text: str) -> None:
        if not text:
            self._program.transfer(CHECK_WRITABLE, self._unit)
        for line in text.encode("utf-8", "surrogateescape").split(b"\n")[:-1]:
            self._program.transfer(WRITE_RECORD, self._unit, line)

    def read(self, _size: int) -> str:
        """Only ever asked for nothing, to tell text from bytes."""
        return ""

    def readline(self, limit: int) -> str:
        record, status = b"", END_OF_FILE if self._ended else MORE_TO_READ
        while status == MORE_TO_READ and len(record) < limit:
            status, piece = self._program.transfer(READ_RECORD, self._unit)
            record += piece
        self._ended = status == END_OF_FILE
        return "" if self._ended and not record else _decoded(record) + "\n"


def _decoded(record: bytes) -> str:
    """A record ends at the byte of a line feed, which cuts UTF-16 and UTF-32 in mid-character."""
    if 3 * record.count(0) > len(record) - 2 and 0 in record:
        record = record.replace(b"\0", b"").removeprefix(b"\xff\xfe").removeprefix(b"\xfe\xff")
    return text_files.decode(record)


class ProgramUnits:
    """Gives the unit table the units of the program whose call this thread is serving."""

    def __init__(self) -> None:
        self.programs: list[Program] = []  # plug-ins may have linked each of our two libraries

    def calling(self) -> tuple["Program | None", int]:
        """The program that this thread is serving, and its kind."""
        for program in self.programs:
            if (caller := program.caller()) != NOBODY:
                return program, caller
        return None, NOBODY

    def is_calling(self) -> bool:
        return self.calling()[0] is not None

    def stream(self, unit: int) -> Any:
        program, caller = self.calling()
        if program is not None and (caller == FORTRAN_PROGRAM or unit in STANDARD):
            return _Records(program, unit)
        return None

    def message_unit(self, advisory: bool, default: int) -> int:
        """Beside another library, that library's x04aaf and x04abf choose the units."""
        for program in self.programs:
            default = program.message_unit(advisory, default)
        return default

    def why_not_open(self) -> str | None:
        return _NO_UNITS if self.calling()[1] == FORTRAN_WITHOUT_UNITS else None


PROGRAM_UNITS = ProgramUnits()


def _fortran_program() -> "Program | None":
    program, caller = PROGRAM_UNITS.calling()
    return program if caller == FORTRAN_PROGRAM else None


def _x04acf(iounit: int, file: str, mode: int, ifail: int) -> int:
    if (program := _fortran_program()) is None:
        return pynagdfo.x04acf(iounit, file, mode, ifail)
    with FortranCall("x04acf", ifail) as call:
        integer_within("mode", mode, 0, 2, outcomes.BAD_MODE)
        try:
            program.transfer(OPEN_UNIT, iounit, os.fsencode(file), mode)
        except OSError as error:
            raise cannot_open("file", file, mode, error) from None
    return call.ifail


def _x04adf(iounit: int, ifail: int) -> int:
    if (program := _fortran_program()) is None:
        return pynagdfo.x04adf(iounit, ifail)
    with FortranCall("x04adf", ifail) as call:
        try:
            program.transfer(CLOSE_UNIT, iounit)
        except OSError as error:
            raise cannot_close("iounit", iounit, error) from None
    return call.ifail


def _e04znf(
    handle: object, optstr: str, _i: None, _r: None, cvalue: str, _type: None, ifail: int
) -> tuple[int, float, str, int, int]:
    results = 0, 0.0, "", 0
    with FortranCall("e04znf", ifail) as call:
        results = valid(handle).get_typed_option(optstr)
        check_room(results[2], len(cvalue))
    return *results, call.ifail


_OWN: dict[str, Callable[..., object]] = {"e04znf": _e04znf, "x04acf": _x04acf, "x04adf": _x04adf}


def function_for(name: str) -> Callable[..., object]:
    return _OWN.get(name) or getattr(pynagdfo, name)


def describe(failure: NagFailure) -> tuple[int, int, str]:
    """The members code, errnum and message of a NagError."""
    code = failure.code or Code.NE_INTERNAL_ERROR
    return code, failure.ifail or 0, f"{failure.routine}: {code.name}: {failure.message}"


def report(routine: Routine, mode: int, error: BaseException) -> int:
    """Report an exception as the routine would a refusal: return IFAIL, or raise `NagFailure`."""
    if isinstance(error, MemoryError):
        refusal = Refusal(NO_MEMORY, OUT_OF_MEMORY.message)
    elif isinstance(error, KeyboardInterrupt):  # only in an interpreter that was running before
        refusal = Refusal(outcomes.UNEXPECTED, "The call was interrupted.")
    else:
        lines = "".join(traceback.format_exception(error, limit=-1))
        refusal = Refusal(outcomes.UNEXPECTED, f"Unexpected {brief(error)}.\n{lines}")
    call = FortranCall(routine.name, mode)
    try:
        (call if routine.is_fortran else CCall(routine.name, None)).report(refusal)
    finally:
        if isinstance(error, KeyboardInterrupt):
            _thread.interrupt_main()
    return call.ifail
