"""The older least-squares routines, and their covariance."""

from pynagdfo.link.arguments import IN, INOUT, OUT, Routine, integer, real
from pynagdfo.link.routines.style import IFAIL, USER_ARRAYS, N, declared, fortran, own

_M, _LIW, _LW, _LDV = integer("m"), integer("liw"), integer("lw"), integer("ldv")
_SOLUTION = real("x", INOUT, "n"), real("fsumsq", OUT)
_W = real("w", OUT, "lw"), _LW

# The callbacks of e04fcf get its workspaces, in which a program may keep data of its own.
_HANDED_ON = (
    *(own("iw", "Integer *"), own("liw", "const Integer *")),
    *(own("w", "double *"), own("lw", "const Integer *")),
)
_COMPREHENSIVE = (
    *(_M, N, declared("e04fc lsqfun", _HANDED_ON), declared("e04fc lsqmon", _HANDED_ON, "e04fdz")),
    *(integer("iprint"), integer("maxcal"), real("eta"), real("xtol"), real("stepmx")),
    *(*_SOLUTION, real("fvec", OUT, "m"), real("fjac", OUT, "ldfjac", "n"), integer("ldfjac")),
    *(real("s", OUT, "n"), real("v", OUT, "ldv", "n"), _LDV, integer("niter", OUT)),
    *(integer("nf", OUT), integer("iw", INOUT, "liw"), _LIW, real("w", INOUT, "lw"), _LW),
)
_EASY = _M, N, declared("e04fy lsfun1", USER_ARRAYS), *_SOLUTION, *_W, *USER_ARRAYS
_EARLIEST = _M, N, *_SOLUTION, integer("iw", OUT, "liw"), _LIW, *_W
_COVARIANCE = (
    *(integer("job"), _M, N, real("fsumsq"), real("s", IN, "n"), real("v", INOUT, "ldv", "n")),
    *(_LDV, real("cj", OUT, "n"), real("work", OUT, "n")),
)

ROUTINES = [
    fortran("e04fcf", "opt_lsq_uncon_mod_func_comp", *_COMPREHENSIVE, IFAIL),
    Routine("e04fdf", (*_EARLIEST, IFAIL), external=declared("e04fy lsfun1")),
    fortran("e04fyf", "opt_lsq_uncon_mod_func_easy", *_EASY, IFAIL),
    fortran("e04ycf", "opt_lsq_uncon_covariance", *_COVARIANCE, IFAIL),
]
