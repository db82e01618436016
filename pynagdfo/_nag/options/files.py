"""Options files: the lines between Begin and End."""

from pynagdfo._checks.scalars import brief
from pynagdfo._nag.io.units import NumberedLines, Unit, Units
from pynagdfo._nag.options.table import Change, Faults, Table, tidy
from pynagdfo._outcomes.codes import Refusal


def read_changes(table: Table, name: str, unit: Unit, units: Units) -> list[tuple[str, Change]]:
    """Each specification in the next section of the file, with its text.

    All are checked before the caller applies any, so a faulty file changes nothing.
    """
    where, changes = f"{name} = {brief(unit)}", []
    for number, line in read_section(table.faults, where, unit, units):
        try:
            changes.append((tidy(line), table.parse(line)))
        except Refusal as refusal:
            message = f"In line {number} of {where}, {brief(line.strip())}:\n{refusal.message}"
            raise Refusal(refusal.outcome, message) from None
    return changes


def read_section(faults: Faults, where: str, unit: Unit, units: Units) -> list[tuple[int, str]]:
    """The numbered lines between the next Begin and its End, less the empty ones."""
    try:
        with units.reading(unit) as lines:
            return _next_section(faults, where, lines)
    except OSError as error:
        raise Refusal(faults.unreadable, f"{where} cannot be read: {error}.") from None


def _first_word(line: str) -> str:
    return tidy(line).partition(" ")[0].upper().rstrip(":.\x1a")  # DOS ends a file with Ctrl-Z


def _next_section(faults: Faults, where: str, lines: NumberedLines) -> list[tuple[int, str]]:
    begin = next((number for number, line in lines if _first_word(line) == "BEGIN"), None)
    if begin is None:
        raise Refusal(faults.no_begin, f"{where} has no line that starts with Begin.")
    section: list[tuple[int, str]] = []
    for number, line in lines:
        if _first_word(line) == "END":
            return section
        if tidy(line):
            section.append((number, line))
    raise Refusal(faults.no_end, f"{where} has no End after the Begin in line {begin}.")
