"""Every routine of the linkable library, declared once.

The build writes the C header, the Fortran module and the exported functions from this table, and
`dispatch.pyx` reads it to call the Python routine of the same name.
"""

import zlib
from typing import NamedTuple

from pynagdfo._checks import machine
from pynagdfo.link.arguments import (
    IN,
    INOUT,
    OUT,
    Argument,
    Callback,
    Kind,
    Routine,
    handle,
    integer,
    real,
    text,
)

Arguments = tuple[Argument, ...]


class _Style(NamedTuple):
    """What the Fortran and the C version of a routine differ in."""

    letter: str
    prefix: str  # of the long name
    failure: Argument
    data: Arguments
    handle_data: Arguments  # the same, for the solvers on a handle

    @property
    def is_fortran(self) -> bool:
        return self.letter == "f"

    def routine(self, stem: str, long_name: str, *arguments: Argument) -> Routine:
        return Routine(stem + self.letter, (*arguments, self.failure), (self.prefix + long_name,))

    def state(self, intent: str) -> Arguments:
        if self.is_fortran:
            return real("comm", intent, "lcomm"), integer("lcomm")
        return (Argument("state", Kind.STATE, intent, (100,)),)

    def unit(self, fortran_name: str) -> Argument:
        return integer(fortran_name) if self.is_fortran else _FILE_ID

    def enumerated(self, fortran_name: str, c_name: str, c_type: str) -> Argument:
        return integer(fortran_name) if self.is_fortran else integer(c_name)._replace(c_type=c_type)


_ARRAYS = (
    Argument("iuser", Kind.DATA, c_type="Integer *"),
    Argument("ruser", Kind.DATA, c_type="double *"),
)
_POINTER = Argument("cpuser", Kind.DATA, c_type="void **")
_COMM = (Argument("comm", Kind.DATA, c_type="Nag_Comm *"),)
_FORTRAN = _Style("f", "nagf_", integer("ifail", INOUT), _ARRAYS, (*_ARRAYS, _POINTER))
_C = _Style("c", "nag_", Argument("fail", Kind.FAIL), _COMM, _COMM)

_FILE_ID = integer("fileid")._replace(c_type="Nag_FileID")
_N, _NVAR, _OPTSTR, _INFORM = integer("n"), integer("nvar"), text("optstr"), integer("inform", OUT)
_MEASURES = real("rinfo", OUT, 100), real("stats", OUT, 100)


def _callback_forms(style: _Style) -> dict[str, Arguments]:
    x, point, inform = real("x", IN, "n"), real("x", IN, "nvar"), integer("inform", INOUT)
    measures = real("rinfo", IN, 100), real("stats", IN, 100)
    return {
        "e04jc objfun": (_N, x, real("f", OUT), *style.data, _INFORM),
        "e04jc monfun": (_N, integer("nf"), x, real("f"), real("rho"), *style.data, _INFORM),
        "e04jd objfun": (_NVAR, point, real("fx", OUT), inform, *style.handle_data),
        "e04jd monit": (_NVAR, point, inform, *measures, *style.handle_data),
        "e05jb objfun": (_N, x, real("f", OUT), integer("nstate"), *style.data, _INFORM),
        "e05jb monit": (
            *(_N, integer("ncall"), real("xbest", IN, "n"), integer("icount", IN, 6)),
            *(integer("ninit"), real("list", IN, "n", "ninit")),
            *(integer("numpts", IN, "n"), integer("initpt", IN, "n")),
            *(integer("nbaskt"), real("xbaskt", IN, "n", "nbaskt")),
            *(real("boxl", IN, "n"), real("boxu", IN, "n")),
            *(integer("nstate"), *style.data, _INFORM),
        ),
    }


def _callback(style: _Style, key: str, dummy: str = "") -> Argument:
    forms = _callback_forms(_FORTRAN)[key], _callback_forms(style)[key]
    callback = Callback(*forms, dummy if style.is_fortran else "")
    return Argument(key.split()[1], Kind.CALLBACK, callback=callback)


def _handle_routines(style: _Style) -> list[Routine]:
    make = style.routine
    bounds = real("bl", IN, "nvar"), real("bu", IN, "nvar")
    indices = integer("nnzfd"), integer("idxfd", IN, "nnzfd")
    value = [integer("ivalue", OUT), real("rvalue", OUT)]
    if style.is_fortran:
        value += text("cvalue", OUT), integer("optype", OUT)
    else:
        optype = integer("optype", OUT)._replace(c_type="Nag_VariableType")
        value += text("cvalue", OUT, "lcvalue"), integer("lcvalue"), optype
    return [
        make("e04ra", "opt_handle_init", handle(OUT), _NVAR),
        make("e04rg", "opt_handle_set_nlnobj", handle(), *indices),
        make("e04rh", "opt_handle_set_simplebounds", handle(), _NVAR, *bounds),
        make("e04ry", "opt_handle_print", handle(), style.unit("nout"), text("cmdstr")),
        make("e04rz", "opt_handle_free", handle(INOUT)),
        make("e04zm", "opt_handle_opt_set", handle(), _OPTSTR),
        make("e04zn", "opt_handle_opt_get", handle(), _OPTSTR, *value),
        make("e04zp", "opt_handle_opt_set_file", handle(), style.unit("infile")),
    ]


def _solvers(style: _Style) -> list[Routine]:
    def on_handle(dummy: str, intent: str) -> Arguments:
        callbacks = _callback(style, "e04jd objfun"), _callback(style, "e04jd monit", dummy)
        return (
            handle(),
            *callbacks,
            _NVAR,
            real("x", intent, "nvar"),
            *_MEASURES,
            *style.handle_data,
        )

    reverse = (
        *(handle(), integer("irevcm", INOUT), integer("neval", OUT), integer("maxeval"), _NVAR),
        *(real("x", INOUT, "nvar", "maxeval"), real("f", INOUT, "maxeval"), *_MEASURES),
    )
    bobyqa = (
        *(_callback(style, "e04jc objfun"), _N, integer("npt"), real("x", INOUT, "n")),
        *(real("bl", IN, "n"), real("bu", IN, "n"), real("rhobeg"), real("rhoend")),
        *(_callback(style, "e04jc monfun", "e04jcp"), integer("maxcal")),
        *(real("f", OUT), integer("nf", OUT), *style.data),
    )
    search = (
        *(_N, _callback(style, "e05jb objfun")),
        style.enumerated("ibound", "bound", "Nag_BoundType"),
        style.enumerated("iinit", "initmethod", "Nag_MCSInitMethod"),
        *(real("bl", INOUT, "n"), real("bu", INOUT, "n")),
        *(integer("sdlist"), real("list", INOUT, "n", "sdlist")),
        *(integer("numpts", INOUT, "n"), integer("initpt", INOUT, "n")),
        *(_callback(style, "e05jb monit", "e05jbk"), real("x", OUT, "n"), real("obj", OUT)),
        *(*style.state(INOUT), *style.data),
    )
    return [
        style.routine("e04jc", "opt_bounds_bobyqa_func", *bobyqa),
        style.routine("e04jd", "opt_handle_solve_dfno", *on_handle("e04jdu", INOUT)),
        style.routine("e04je", "opt_handle_solve_dfno_rcomm", *reverse),
        style.routine("e05jb", "glopt_bnd_mcs_solve", *search),
        style.routine("e05kb", "glopt_handle_solve_mcs", *on_handle("e05kbu", OUT)),
    ]


def _search_options(style: _Style) -> list[Routine]:
    def make(stem: str, suffix: str, intent: str, *arguments: Argument) -> Routine:
        return style.routine(stem, f"glopt_bnd_mcs_{suffix}", *arguments, *style.state(intent))

    routines = [
        make("e05ja", "init", OUT, integer("n_r")),
        make("e05jc", "optset_file", INOUT, style.unit("iopts")),
        make("e05jd", "optset_string", INOUT, _OPTSTR),
        make("e05je", "optset_char", INOUT, _OPTSTR, text("cvalue")),
        make("e05jf", "optset_int", INOUT, _OPTSTR, integer("ivalue")),
        make("e05jg", "optset_real", INOUT, _OPTSTR, real("rvalue")),
        make("e05jh", "option_check", IN, _OPTSTR)._replace(result=Kind.INTEGER),
        make("e05jk", "optget_int", IN, _OPTSTR, integer("ivalue", OUT)),
        make("e05jl", "optget_real", IN, _OPTSTR, real("rvalue", OUT)),
    ]
    if style.is_fortran:
        routines.append(make("e05jj", "optget_char", IN, _OPTSTR, text("cvalue", OUT)))
    return routines


_MODE = integer("mode")
_FILES = [
    Routine("x04aaf", (integer("iflag"), integer("nerr", INOUT))),
    Routine("x04abf", (integer("iflag"), integer("nadv", INOUT))),
    Routine("x04baf", (integer("nout"), text("rec"))),
    _FORTRAN.routine("x04ac", "file_open", integer("iounit"), text("file"), _MODE),
    _FORTRAN.routine("x04ad", "file_close", integer("iounit")),
    _C.routine("x04ac", "file_open", text("filename"), _MODE, _FILE_ID._replace(intent=OUT)),
    _C.routine("x04ad", "file_close", _FILE_ID),
]
_EARLIER_NAMES = {
    "e04jcc": ("nag_opt_bounds_qa_no_deriv",),
    "x04acc": ("nag_open_file",),
    "x04adc": ("nag_close_file",),
}

# A call names its routine by its position here.
ROUTINES = tuple(
    routine._replace(long_names=routine.long_names + _EARLIER_NAMES.get(routine.name, ()))
    for style in (_FORTRAN, _C)
    for routine in (*_handle_routines(style), *_solvers(style), *_search_options(style), *_FILES)
    if routine.is_fortran == style.is_fortran
)
DIGEST = zlib.crc32(repr(ROUTINES).encode())  # the library and the package must agree on it

# These need no interpreter.
DUMMY_MONITORS = tuple(
    Routine(argument.callback.dummy, argument.callback.own_form)
    for routine in ROUTINES
    for argument in routine.arguments
    if argument.callback and argument.callback.dummy
)
CONSTANTS: dict[str, tuple[float, str]] = {  # the value, and the long name of the C macro
    "x02ajf": (machine.EPSILON, "nag_machine_precision"),
    "x02alf": (machine.LARGEST, "nag_real_largest_number"),
    "x02amf": (machine.SAFE_RANGE, "nag_real_safe_small_number"),
    "x02bef": (machine.DIGITS, "nag_decimal_digits"),
}
