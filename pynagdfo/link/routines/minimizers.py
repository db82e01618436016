"""The older minimizers of one value: BOBYQA, quasi-Newton, the simplex, and one variable."""

from pynagdfo.link.arguments import IN, INOUT, OUT, Routine, integer, real
from pynagdfo.link.routines.style import (
    IFAIL,
    INFORM,
    STYLES,
    USER_ARRAYS,
    Arguments,
    C,
    N,
    Style,
    callback,
    declared,
    fortran,
)

_X, _F, _MAXCAL = real("x", INOUT, "n"), real("f", OUT), integer("maxcal")


def _bobyqa(style: Style) -> Routine:
    point = real("x", IN, "n")
    shown = N, integer("nf"), point, real("f"), real("rho")
    arguments = (
        *(callback("objfun", (N, point, _F), style.data, INFORM), N, integer("npt"), _X),
        *(real("bl", IN, "n"), real("bu", IN, "n"), real("rhobeg"), real("rhoend")),
        callback("monfun", shown, style.data, INFORM, dummy=style.dummy("e04jcp")),
        *(_MAXCAL, _F, integer("nf", OUT), *style.data),
    )
    earlier = "opt_bounds_qa_no_deriv"
    return style.routine("e04jc", "opt_bounds_bobyqa_func", *arguments, earlier=earlier)


def _quasi_newton() -> list[Routine]:
    first = N, integer("ibound")
    rest = (
        *(real("bl", INOUT, "n"), real("bu", INOUT, "n"), _X, _F),
        *(integer("iw", OUT, "liw"), integer("liw"), real("w", OUT, "lw"), integer("lw")),
    )
    easy = *first, declared("e04jy funct1", USER_ARRAYS), *rest, *USER_ARRAYS
    return [
        fortran("e04jyf", "opt_bounds_quasi_func_easy", *easy, IFAIL),
        Routine("e04jaf", (*first, *rest, IFAIL), external=declared("e04jy funct1")),
    ]


def _simplex(style: Style) -> Routine:
    arguments = (
        *(N, _X, _F, real("tolf"), real("tolx"), declared("e04cb funct", style.data)),
        *(declared("e04cb monit", style.data, style.dummy("e04cbk")), _MAXCAL, *style.data),
    )
    return style.routine("e04cb", "opt_uncon_simplex", *arguments, earlier="opt_simplex_easy")


def _first_simplex(name: str, data: Arguments) -> Routine:
    arguments = (
        *(N, _X, _F, real("tol"), integer("iw"), *(real(f"w{k}", OUT, "n") for k in range(1, 5))),
        *(real("w5", OUT, "iw"), real("w6", OUT, "iw", "n")),
        *(declared("e04cb funct", data), declared("e04cc monit", data), _MAXCAL, *data),
    )
    return Routine(name, (*arguments, IFAIL))


def _one_variable() -> list[Routine]:
    interval, results = (real("a", INOUT), real("b", INOUT)), (real("x", OUT), _F)
    shared = real("e1", INOUT), real("e2", INOUT), *interval, integer("maxcal", INOUT), *results
    with_data = declared("e04ab funct", USER_ARRAYS), *shared, *USER_ARRAYS
    in_c = (
        *(declared("e04ab funct", C.data), real("e1"), real("e2"), *interval),
        *(integer("max_fun"), *results, *C.data),
    )
    twin = C.routine("e04ab", "opt_one_var_func", *in_c, earlier="opt_one_var_no_deriv")
    return [
        fortran("e04abf", "opt_one_var_func_old", declared("e04ab funct"), *shared, IFAIL),
        fortran("e04aba", "opt_one_var_func", *with_data, IFAIL),
        twin._replace(counts_in_comm=True),  # no argument returns the count
    ]


ROUTINES = [
    *map(_bobyqa, STYLES),
    *_quasi_newton(),
    *map(_simplex, STYLES),
    _first_simplex("e04ccf", ()),
    _first_simplex("e04cca", USER_ARRAYS),
    *_one_variable(),
]
