"""The declarations in nag.h."""

import textwrap
from collections.abc import Iterable, Sequence

from pynagdfo._nag.e05.enumerations import Nag_BoundType, Nag_MCSInitMethod
from pynagdfo._outcomes.codes import Code
from pynagdfo.link.arguments import IN, Argument, Kind, Routine
from pynagdfo.link.routines import EXPORTED
from pynagdfo.link.routines.utilities import CONSTANTS

ENUMERATIONS = Nag_BoundType, Nag_MCSInitMethod
_TYPES = {
    Kind.INTEGER: "Integer",
    Kind.REAL: "double",
    Kind.TEXT: "char",
    Kind.TEXTS: "char",
    Kind.LOGICAL: "Integer",
    Kind.STATE: "Nag_E05State",
    Kind.FAIL: "NagError",
}


def by_value(argument: Argument, fortran: bool) -> bool:
    scalar = argument.kind in (Kind.INTEGER, Kind.REAL, Kind.HANDLE) and not argument.shape
    return scalar and argument.intent == IN and not fortran


def parameter(argument: Argument, fortran: bool) -> str:
    name = argument.name
    if argument.callback is not None:
        return f"void (*{name})({parameters(argument.callback.own_form, fortran)})"
    if argument.kind is Kind.DATA:
        return argument.c_type + name
    if argument.kind is Kind.HANDLE:
        return f"void *{name}" if by_value(argument, fortran) else f"void **{name}"
    base = argument.c_type or _TYPES[argument.kind]
    if by_value(argument, fortran):
        return f"{base} {name}"
    return f"{'const ' * (argument.intent == IN and argument.kind is not Kind.FAIL)}{base} *{name}"


def hidden_lengths(arguments: Sequence[Argument]) -> list[str]:
    """Fortran passes these after the other arguments."""
    return [f"{item.name}_length" for item in arguments if item.kind in (Kind.TEXT, Kind.TEXTS)]


def parameters(arguments: Sequence[Argument], fortran: bool) -> str:
    hidden = [f"Charlen {name}" for name in hidden_lengths(arguments) if fortran]
    return ", ".join([*(parameter(item, fortran) for item in arguments), *hidden]) or "void"


def symbols(routine: Routine) -> tuple[str, ...]:
    return (routine.name + "_",) if routine.is_fortran else (routine.name, *routine.long_names)


def prototype(routine: Routine, symbol: str) -> str:
    result = "void" if routine.result is None else _TYPES[routine.result]
    line = f"{result} {symbol}({parameters(routine.arguments, routine.is_fortran)})"
    joined = line.replace(" ", "~").replace(",~", ", ")  # break between parameters only
    return textwrap.fill(joined, 96, subsequent_indent="    ", break_long_words=False).replace(
        "~", " "
    )


def _prototypes(routines: Iterable[Routine]) -> str:
    return "\n".join(f"{prototype(item, name)};" for item in routines for name in symbols(item))


def parts() -> dict[str, str]:
    enumerations = (
        "typedef enum {\n"
        + ",\n".join(f"    {member.name} = {member.value}" for member in members)
        + f"\n}} {members.__name__};"
        for members in ENUMERATIONS
    )
    constants = (
        f"#define {name[:-1].upper()}C ({value!r})\n#define {macro} {name[:-1].upper()}C"
        for name, value, macro, _ in CONSTANTS
    )
    return {
        "CODES": "\n".join(f"#define {code.name} {code.value}" for code in Code),
        "ENUMERATIONS": "\n\n".join(enumerations),
        "CONSTANTS": "\n".join(constants),
        "C_ROUTINES": _prototypes(routine for routine in EXPORTED if not routine.is_fortran),
        "FORTRAN_ROUTINES": _prototypes(routine for routine in EXPORTED if routine.is_fortran),
    }
