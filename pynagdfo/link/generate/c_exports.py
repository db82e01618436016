"""The exported functions. Each gathers the addresses of its arguments and makes one call."""

from pynagdfo.link.arguments import Argument, Callback, Kind, Routine
from pynagdfo.link.generate.c_header import (
    ENUMERATIONS,
    by_value,
    constant_routines,
    parameters,
    prototype,
    symbols,
)
from pynagdfo.link.routines import CONSTANTS, DIGEST, DUMMY_MONITORS, ROUTINES


def _function(heading: str, lines: list[str]) -> str:
    return "\n".join([heading, "{", *(f"    {line}" for line in lines), "}\n"])


def _relay(routine: Routine, name: str, callback: Callback) -> str:
    """Called by a solver in the Fortran form, it calls the program's routine in its own."""
    fortran, before, passed, after = routine.is_fortran, [], [], []
    for item in callback.own_form:
        if item.kind is Kind.DATA:
            passed.append(f"call->arguments[{routine.position(item.name)}]")
        elif len(item.shape) == 2 and not fortran:
            rows, columns = item.shape
            before.append(f"double *{item.name}_rows = by_rows({item.name}, *{rows}, *{columns});")
            passed.append(f"{item.name}_rows")
            after.append(f"free({item.name}_rows);")
        else:
            passed.append("*" * by_value(item, fortran) + item.name)
    own_type = f"void (*)({parameters(callback.own_form, fortran)})"
    lines = [
        *before,
        "Call *call = enter_program();",
        f"(({own_type})call->arguments[{routine.position(name)}])({', '.join(passed)});",
        "leave_program(call);",
        *after,
    ]
    heading = f"static void {routine.name}_{name}({parameters(callback.fortran_form, True)})"
    return _function(heading, lines)


def _extra(routine: Routine, item: Argument) -> str:
    """What a call holds beside an argument's address: a length, or the address of a relay."""
    if item.callback is not None:
        dummy = f" && {item.name} != {item.callback.dummy}_" if item.callback.dummy else ""
        return f"{item.name}{dummy} ? (uintptr_t){routine.name}_{item.name} : 0"
    return f"{item.name}_length" if item.kind is Kind.TEXT and routine.is_fortran else "0"


def _export(number: int, routine: Routine, symbol: str) -> str:
    addresses = (
        f"(void *){'&' * by_value(item, routine.is_fortran)}{item.name}"
        for item in routine.arguments
    )
    lines = [
        f"void *arguments[] = {{{', '.join(addresses)}}};",
        f"uintptr_t extras[] = {{{', '.join(_extra(routine, x) for x in routine.arguments)}}};",
        f"{'' if routine.result is None else 'return '}"
        + (
            f"call_fortran_routine({number}, arguments, extras);"
            if routine.is_fortran
            else f'call_c_routine({number}, arguments, extras, "{routine.name}", fail);'
        ),
    ]
    return _function(prototype(routine, symbol), lines)


def source() -> str:
    names = (
        f'    {{"{member.name}", {member.name}}},' for members in ENUMERATIONS for member in members
    )
    parts = [
        '/* Generated from routines.py. */\n#include "library.h"\n',
        f"const unsigned long table_digest = {DIGEST}UL;\n",
        "\n".join(["const NamedValue solver_enumerators[] = {", *names, "    {NULL, 0},", "};\n"]),
    ]
    for routine in DUMMY_MONITORS:
        parts.append(_function(prototype(routine, *symbols(routine)), ["*inform = 0;"]))
    for routine in constant_routines():
        value = CONSTANTS[routine.name][0]
        parts.append(_function(prototype(routine, *symbols(routine)), [f"return {value!r};"]))
    for number, routine in enumerate(ROUTINES):
        parts += (_relay(routine, x.name, x.callback) for x in routine.arguments if x.callback)
        parts += (_export(number, routine, symbol) for symbol in symbols(routine))
    return "\n".join(parts)
