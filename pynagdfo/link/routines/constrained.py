"""The solver for constraints, e04ucf and e04uca, with their option routines."""

from pynagdfo.link.arguments import IN, INOUT, OUT, Argument, Kind, integer, real, text
from pynagdfo.link.routines.style import IFAIL, INFORM, USER_ARRAYS, N, declared, fortran

_ALL = "n+nclin+ncnln"
_SOLVE = (
    *(N, *map(integer, ("nclin", "ncnln", "lda", "ldcj", "ldr")), real("a", IN, "lda", "n")),
    *(real("bl", IN, _ALL), real("bu", IN, _ALL)),
    *(declared("e04uc confun", USER_ARRAYS, "e04udm"), declared("e04uc objfun", USER_ARRAYS)),
    *(integer("iter", OUT), integer("istate", INOUT, _ALL), real("c", OUT, "ncnln")),
    *(real("cjac", INOUT, "ldcj", "n"), real("clamda", INOUT, _ALL), real("objf", OUT)),
    *(real("objgrd", OUT, "n"), real("r", INOUT, "ldr", "n"), real("x", INOUT, "n")),
    *(integer("iwork", OUT, "liwork"), integer("liwork"), real("work", OUT, "lwork")),
    *(integer("lwork"), *USER_ARRAYS),
)
_SAVED = (
    Argument("lwsav", Kind.LOGICAL, INOUT, (120,)),
    *(integer("iwsav", INOUT, 610), real("rwsav", INOUT, 475)),
)
_INITIALIZED = (
    *(text("rname"), Argument("cwsav", Kind.TEXTS, INOUT), integer("lcwsav")),
    *(Argument("lwsav", Kind.LOGICAL, OUT, ("llwsav",)), integer("llwsav")),
    *(integer("iwsav", OUT, "liwsav"), integer("liwsav")),
    *(real("rwsav", OUT, "lrwsav"), integer("lrwsav")),
)

ROUTINES = [
    fortran("e04ucf", "opt_nlp1_solve_old", *_SOLVE, IFAIL),
    fortran("e04uca", "opt_nlp1_solve", *_SOLVE, *_SAVED, IFAIL),
    fortran("e04udf", "opt_nlp1_option_file_old", integer("ioptns"), INFORM),
    fortran("e04uda", "opt_nlp1_option_file", integer("ioptns"), *_SAVED, INFORM),
    fortran("e04uef", "opt_nlp1_option_string_old", text("str")),
    fortran("e04uea", "opt_nlp1_option_string", text("str"), *_SAVED, INFORM),
    fortran("e04wbf", "opt_nlp1_init", *_INITIALIZED, IFAIL),
]
