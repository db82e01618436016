"""The routines that take a handle."""

from pynagdfo.link.arguments import IN, INOUT, OUT, Routine, handle, integer, real, text
from pynagdfo.link.routines.style import (
    MEASURES,
    NVAR,
    STYLES,
    Arguments,
    Style,
    callback,
    declared,
)


def _set_up(style: Style) -> list[Routine]:
    make, optstr = style.routine, text("optstr")
    bounds = real("bl", IN, "nvar"), real("bu", IN, "nvar")
    indices = integer("nnzfd"), integer("idxfd", IN, "nnzfd")
    residuals = (
        *(integer("nres"), integer("isparse"), integer("nnzrd")),
        *(integer("irowrd", IN, "nnzrd"), integer("icolrd", IN, "nnzrd")),
    )
    value = [integer("ivalue", OUT), real("rvalue", OUT)]
    if style.is_fortran:
        value += text("cvalue", OUT), integer("optype", OUT)
    else:
        optype = integer("optype", OUT)._replace(c_type="Nag_VariableType")
        value += text("cvalue", OUT, "lcvalue"), integer("lcvalue"), optype
    return [
        make("e04ra", "opt_handle_init", handle(OUT), NVAR),
        make("e04rg", "opt_handle_set_nlnobj", handle(), *indices),
        make("e04rh", "opt_handle_set_simplebounds", handle(), NVAR, *bounds),
        make("e04rm", "opt_handle_set_nlnls", handle(), *residuals),
        make("e04ry", "opt_handle_print", handle(), style.unit("nout"), text("cmdstr")),
        make("e04rz", "opt_handle_free", handle(INOUT)),
        make("e04zm", "opt_handle_opt_set", handle(), optstr),
        make("e04zn", "opt_handle_opt_get", handle(), optstr, *value),
        make("e04zp", "opt_handle_opt_set_file", handle(), style.unit("infile")),
    ]


def _solvers(style: Style) -> list[Routine]:
    make, data, nres = style.routine, style.handle_data, integer("nres")
    point, inform = real("x", IN, "nvar"), integer("inform", INOUT)
    shown = NVAR, point, inform, real("rinfo", IN, 100), real("stats", IN, 100)
    objfun = callback("objfun", (NVAR, point, real("fx", OUT), inform), data)

    def solve(dummy: str, intent: str) -> Arguments:
        monit = callback("monit", shown, data, dummy=style.dummy(dummy))
        return monit, NVAR, real("x", intent, "nvar")

    local = handle(), objfun, *solve("e04jdu", INOUT)
    search = handle(), objfun, *solve("e05kbu", OUT)
    fit = handle(), declared("e04ff objfun", data), *solve("e04ffu", INOUT), nres
    reverse = (
        *(handle(), integer("irevcm", INOUT), integer("neval", OUT), integer("maxeval")),
        *(NVAR, real("x", INOUT, "nvar", "maxeval")),
    )
    values, residuals = real("f", INOUT, "maxeval"), real("rx", INOUT, "nres", "maxeval")
    return [
        make("e04ff", "opt_handle_solve_dfls", *fit, real("rx", OUT, "nres"), *MEASURES, *data),
        make("e04fg", "opt_handle_solve_dfls_rcomm", *reverse, nres, residuals, *MEASURES),
        make("e04jd", "opt_handle_solve_dfno", *local, *MEASURES, *data),
        make("e04je", "opt_handle_solve_dfno_rcomm", *reverse, values, *MEASURES),
        make("e05kb", "glopt_handle_solve_mcs", *search, *MEASURES, *data),
    ]


ROUTINES = [routine for style in STYLES for routine in (*_set_up(style), *_solvers(style))]
