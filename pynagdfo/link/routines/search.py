"""The global search e05jbf, with its option routines."""

from pynagdfo.link.arguments import IN, INOUT, OUT, Argument, Kind, Routine, integer, real, text
from pynagdfo.link.routines.style import INFORM, STYLES, N, Style, callback

_EVALUATED = N, real("x", IN, "n"), real("f", OUT), integer("nstate")
_SHOWN = (
    *(N, integer("ncall"), real("xbest", IN, "n"), integer("icount", IN, 6)),
    *(integer("ninit"), real("list", IN, "n", "ninit")),
    *(integer("numpts", IN, "n"), integer("initpt", IN, "n")),
    *(integer("nbaskt"), real("xbaskt", IN, "n", "nbaskt")),
    *(real("boxl", IN, "n"), real("boxu", IN, "n"), integer("nstate")),
)


def _solver(style: Style) -> Routine:
    arguments = (
        *(N, callback("objfun", _EVALUATED, style.data, INFORM)),
        style.enumerated("ibound", "bound", "Nag_BoundType"),
        style.enumerated("iinit", "initmethod", "Nag_MCSInitMethod"),
        *(real("bl", INOUT, "n"), real("bu", INOUT, "n")),
        *(integer("sdlist"), real("list", INOUT, "n", "sdlist")),
        *(integer("numpts", INOUT, "n"), integer("initpt", INOUT, "n")),
        callback("monit", _SHOWN, style.data, INFORM, dummy=style.dummy("e05jbk")),
        *(real("x", OUT, "n"), real("obj", OUT), *style.state(INOUT), *style.data),
    )
    return style.routine("e05jb", "glopt_bnd_mcs_solve", *arguments)


def _options(style: Style) -> list[Routine]:
    def make(stem: str, suffix: str, intent: str, *arguments: Argument) -> Routine:
        return style.routine(stem, f"glopt_bnd_mcs_{suffix}", *arguments, *style.state(intent))

    optstr = text("optstr")
    routines = [
        make("e05ja", "init", OUT, integer("n_r")),
        make("e05jc", "optset_file", INOUT, style.unit("iopts")),
        make("e05jd", "optset_string", INOUT, optstr),
        make("e05je", "optset_char", INOUT, optstr, text("cvalue")),
        make("e05jf", "optset_int", INOUT, optstr, integer("ivalue")),
        make("e05jg", "optset_real", INOUT, optstr, real("rvalue")),
        make("e05jh", "option_check", IN, optstr)._replace(result=Kind.INTEGER),
        make("e05jk", "optget_int", IN, optstr, integer("ivalue", OUT)),
        make("e05jl", "optget_real", IN, optstr, real("rvalue", OUT)),
    ]
    if style.is_fortran:
        routines.append(make("e05jj", "optget_char", IN, optstr, text("cvalue", OUT)))
    return routines


ROUTINES = [routine for style in STYLES for routine in (_solver(style), *_options(style))]
