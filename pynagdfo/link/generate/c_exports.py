"""The exported functions. Each gathers the addresses of its arguments and makes one call."""

from pynagdfo.link.arguments import OUT, Argument, Callback, Kind, Routine
from pynagdfo.link.generate.c_header import (
    ENUMERATIONS,
    by_value,
    hidden_lengths,
    parameters,
    prototype,
    symbols,
)
from pynagdfo.link.routines import BESIDE, DIGEST, EXPORTED_BESIDE, ROUTINES, dummies
from pynagdfo.link.routines.utilities import CONSTANTS

_STOP = -2  # as INFORM, IFLAG or MODE, this ends every solver


def _function(heading: str, lines: list[str]) -> str:
    return "\n".join([heading, "{", *(f"    {line}" for line in lines), "}\n"])


def _extent(size: str | int) -> str:
    """In C, where the arguments are pointers."""
    return " + ".join(term if term.isdigit() else f"*{term}" for term in str(size).split("+"))


def _failed(output: Argument) -> str:
    """Makes an output say that the callback failed, and that the solver must stop."""
    if output.kind is Kind.INTEGER:
        return f"*{output.name} = {_STOP};"
    size = _extent(output.shape[0]) if output.shape else "1"
    return f"for (Integer i = 0; i < {size}; i++) {output.name}[i] = NAN;"


def _relay(routine: Routine, name: str, callback: Callback) -> str:
    """Called by a solver in the Fortran form, it calls the program's routine in its own."""
    fortran, before, passed, after = routine.is_fortran, [], [], []
    for item in callback.own_form:
        if item.kind is Kind.DATA:
            passed.append(f"given[{routine.position(item.name)}]")
        elif len(item.shape) == 2 and not fortran:
            extents = ", ".join(map(_extent, item.shape))
            before.append(f"double *{item.name}_rows = by_rows({item.name}, {extents});")
            passed.append(f"{item.name}_rows")
            after.append(f"free({item.name}_rows);")
        else:
            passed.append("*" * by_value(item, fortran) + item.name)
    relay = f"{routine.name}_{name}"
    own_type = f"void (*)({parameters(callback.own_form, fortran)})"
    answers = (x for x in callback.own_form if x.is_result or x.intent == OUT)
    if routine.counts_in_comm:
        position = routine.position("comm")
        before.append(f"Nag_Comm *comm = current_call()->request.arguments[{position}];")
        before.append("if (comm != NULL) comm->first = comm->nf++ == 0 ? Nag_TRUE : Nag_FALSE;")
    lines = [
        *before,
        f"Call *call = begin_callback((void *){relay});",
        "if (call->thrown == NULL) {",
        "    if (_setjmp(call->landing) == 0) {",
        "        void **given = call->request.arguments;",
        "        CATCH_EXCEPTIONS;",
        f"        (({own_type})given[{routine.position(name)}])({', '.join(passed)});",
        "    }",
        "}",
        "end_callback(call);",
        *after,
        "if (call->thrown == NULL) return;",
        *map(_failed, answers),
    ]
    return _function(f"static void {relay}({parameters(callback.fortran_form, True)})", lines)


def _extra(routine: Routine, item: Argument, prefix: str) -> str:
    """What a call holds beside an argument's address: a length, or the address of a relay."""
    if item.callback is not None:
        dummy = f" && {item.name} != {prefix}{item.callback.dummy}_" if item.callback.dummy else ""
        return f"{item.name}{dummy} ? (uintptr_t){routine.name}_{item.name} : 0"
    return f"{item.name}_length" if item.kind is Kind.TEXT and routine.is_fortran else "0"


def _preamble(routine: Routine, prefix: str) -> list[str]:
    """What a few routines do before the call."""
    if routine.external is not None:
        name = routine.external.name
        return [f"void *{name} = OF_PROGRAM(ORIGIN, {name}_);"]
    if routine.counts_in_comm:
        return ["if (comm != NULL) comm->nf = 0;"]
    if routine.name == "e04wbf" and prefix:
        names = [*(item.name for item in routine.arguments), *hidden_lengths(routine.arguments)]
        return [
            "__typeof__(e04wbf_) *other = other_initializer(ORIGIN, rname, rname_length);",
            f"if (other != NULL) {{ other({', '.join(names)}); return; }}",
        ]
    return []


def _export(number: int, routine: Routine, symbol: str, prefix: str) -> str:
    fortran, lines = routine.is_fortran, _preamble(routine, prefix)
    addresses = [f"(void *){'&' * by_value(item, fortran)}{item.name}" for item in routine.passed]
    extras = [_extra(routine, item, prefix) for item in routine.passed]
    lines += [
        f"void *arguments[] = {{{', '.join(addresses) or 0}}};",
        f"uintptr_t extras[] = {{{', '.join(extras) or 0}}};",
        f"{'' if routine.result is None else 'return '}"
        + (
            f"call_fortran_routine({number}, arguments, extras, ORIGIN);"
            if fortran
            else f'call_c_routine({number}, arguments, extras, "{routine.name}", fail);'
        ),
    ]
    return _function(f"EXPORT {prototype(routine, prefix + symbol)}", lines)


def _exports(routines: tuple[Routine, ...], prefix: str) -> list[str]:
    parts = [
        "/* Generated from the table of routines. */",
        '#define _XOPEN_SOURCE 700\n#include "library.h"\n',
        f"const unsigned long table_digest = {DIGEST}UL;\n",
    ]
    for dummy in dummies(routines):
        lines = ["*inform = 0;" for item in dummy.arguments if item.name == "inform"]
        parts.append(_function(f"EXPORT {prototype(dummy, prefix + dummy.name + '_')}", lines))
    for routine in routines:
        if routine.external is not None:
            parts.append(f"OPTIONAL void {routine.external.name}_(void);\n")
        parts += (_relay(routine, x.name, x.callback) for x in routine.passed if x.callback)
        parts += (_export(ROUTINES.index(routine), routine, x, prefix) for x in symbols(routine))
    return parts


def source() -> str:
    names = (
        f'    {{"{member.name}", {member.name}}},' for members in ENUMERATIONS for member in members
    )
    table = ["const NamedValue solver_enumerators[] = {", *names, "    {NULL, 0},", "};\n"]
    constants = (
        _function(prototype(item.routine, item.name + "_"), [f"return {item.value!r};"])
        for item in CONSTANTS
    )
    return "\n".join([*_exports(ROUTINES, ""), *table, *constants])


def beside_source(wrapped: bool) -> str:
    """Where the linker can wrap names, the other library keeps its own for its inner calls."""
    return "\n".join(_exports(BESIDE, "__wrap_" if wrapped else ""))


def beside_options() -> str:
    """They send the program's calls to us, whichever library the linker meets first."""
    wraps = (f"--wrap={name}\n" for routine in EXPORTED_BESIDE for name in symbols(routine))
    return "".join(wraps) + "--undefined=e04wbf_\n"
