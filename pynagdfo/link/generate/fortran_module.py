"""The interfaces in the module nag_library."""

import textwrap

from pynagdfo.link.arguments import Argument, Kind, Routine
from pynagdfo.link.generate.c_header import constant_routines
from pynagdfo.link.routines import DUMMY_MONITORS, ROUTINES

_TYPES = {
    Kind.INTEGER: "integer(c_int32_t)",
    Kind.REAL: "real(c_double)",
    Kind.TEXT: "character(*)",
    Kind.HANDLE: "type(c_ptr)",
}
_DATA = {
    "iuser": "integer(c_int32_t) :: iuser(*)",
    "ruser": "real(c_double) :: ruser(*)",
    "cpuser": "type(c_ptr) :: cpuser",
}


def _declaration(argument: Argument) -> str:
    if argument.kind is Kind.CALLBACK:
        # A full interface would refuse a callback whose INTENTs differ harmlessly from ours.
        return f"external :: {argument.name}"
    if argument.kind is Kind.DATA:
        return _DATA[argument.name]
    shape = "(*)" if argument.shape else ""
    return f"{_TYPES[argument.kind]}, intent({argument.intent}) :: {argument.name}{shape}"


def _interface(routine: Routine) -> list[str]:
    unit = "subroutine" if routine.result is None else "function"
    names = ", ".join(argument.name for argument in routine.arguments)
    heading = f"{'' if routine.arguments else 'pure '}{unit} {routine.name}({names})"
    body = ["import", *map(_declaration, routine.arguments)]
    if routine.result is not None:
        body.append(f"{_TYPES[routine.result]} :: {routine.name}")
    first = " &\n        ".join(textwrap.wrap(heading, 80))
    return [first, *(f"  {line}" for line in body), f"end {unit} {routine.name}"]


def parts() -> dict[str, str]:
    routines = [item for item in ROUTINES if item.is_fortran]
    routines += *DUMMY_MONITORS, *constant_routines()
    renames = ((name, item.name) for item in routines for name in item.long_names)
    return {
        "INTERFACES": "\n\n".join(
            "\n".join(f"    {line}" for line in _interface(routine)) for routine in routines
        ),
        "LONG_NAMES": "\n".join(
            f"  use pynagdfo_interfaces, only: {short}, {long} => {short}"
            for long, short in renames
        ),
    }
