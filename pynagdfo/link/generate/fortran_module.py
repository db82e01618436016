"""The interfaces in the module nag_library."""

import textwrap

from pynagdfo.link.arguments import Argument, Kind, Routine
from pynagdfo.link.routines import CONSTANT_FUNCTIONS, EXPORTED

_TYPES = {
    Kind.INTEGER: "integer(c_int32_t)",
    Kind.REAL: "real(c_double)",
    Kind.TEXT: "character(*)",
    Kind.TEXTS: "character(*)",
    Kind.LOGICAL: "logical",
    Kind.HANDLE: "type(c_ptr)",
}
_DATA = {
    "const Integer *": "integer(c_int32_t) :: {}",
    "Integer *": "integer(c_int32_t) :: {}(*)",
    "double *": "real(c_double) :: {}(*)",
    "void **": "type(c_ptr) :: {}",
}


def _declaration(argument: Argument) -> str:
    if argument.kind is Kind.CALLBACK:
        # A full interface would refuse a callback whose INTENTs differ harmlessly from ours.
        return f"external :: {argument.name}"
    if argument.kind is Kind.DATA:
        return _DATA[argument.c_type].format(argument.name)
    shape = "(*)" if argument.shape or argument.kind is Kind.TEXTS else ""
    return f"{_TYPES[argument.kind]}, intent({argument.intent}) :: {argument.name}{shape}"


def _interface(routine: Routine) -> list[str]:
    unit = "subroutine" if routine.result is None else "function"
    names = ", ".join(argument.name for argument in routine.arguments)
    heading = f"{'pure ' * (routine in CONSTANT_FUNCTIONS)}{unit} {routine.name}({names})"
    body = ["import", *map(_declaration, routine.arguments)]
    if routine.result is not None:
        body.append(f"{_TYPES[routine.result]} :: {routine.name}")
    first = " &\n        ".join(textwrap.wrap(heading, 80))
    return [first, *(f"  {line}" for line in body), f"end {unit} {routine.name}"]


def parts() -> dict[str, str]:
    routines = [item for item in EXPORTED if item.is_fortran]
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
