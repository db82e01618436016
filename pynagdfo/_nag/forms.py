"""The callbacks of the least-squares and the older routines, each declared once.

A form lists the arguments before the caller's own data, which always come last. From it `relay.pyx`
calls Python or compiled code, and the linkable library writes its prototypes and interfaces.
"""

from pynagdfo.link.arguments import IN, INOUT, OUT, Argument, integer, real

Form = tuple[Argument, ...]

_M, _N, _XC, _X = integer("m"), integer("n"), real("xc", IN, "n"), real("x", IN, "n")
_MODE, _NSTATE, _NCALL = integer("mode", INOUT), integer("nstate"), integer("ncall")
_EXTREMES = real("fmin"), real("fmax")

FORMS: dict[str, Form] = {
    "e04ab funct": (real("xc"), real("fc", OUT)),
    "e04cb funct": (_N, _XC, real("fc", OUT)),
    "e04cb monit": (
        *(*_EXTREMES, real("sim", IN, "n+1", "n"), _N, _NCALL, real("serror"), real("vratio")),
    ),
    "e04cc monit": (*_EXTREMES, real("sim", IN, "n1", "n"), _N, integer("n1"), _NCALL),
    "e04fc lsqfun": (integer("iflag", INOUT), _M, _N, _XC, real("fvec", OUT, "m")),
    "e04fc lsqmon": (
        *(_M, _N, _XC, real("fvec", IN, "m"), real("fjac", IN, "ldfjac", "n"), integer("ldfjac")),
        *(real("s", IN, "n"), integer("igrade"), integer("niter"), integer("nf")),
    ),
    "e04ff objfun": (
        *(integer("nvar"), real("x", IN, "nvar"), integer("nres"), real("rx", OUT, "nres")),
        integer("inform", INOUT),
    ),
    "e04fy lsfun1": (_M, _N, _XC, real("fvec", OUT, "m")),
    "e04jy funct1": (_N, _XC, real("fc", OUT)),
    "e04uc confun": (
        *(_MODE, integer("ncnln"), _N, integer("ldcj"), integer("needc", IN, "ncnln"), _X),
        *(real("c", OUT, "ncnln"), real("cjac", INOUT, "ldcj", "n"), _NSTATE),
    ),
    "e04uc objfun": (_MODE, _N, _X, real("objf", OUT), real("objgrd", INOUT, "n"), _NSTATE),
}
