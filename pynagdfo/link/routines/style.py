"""What the Fortran and the C version of a routine differ in."""

from typing import NamedTuple

from pynagdfo._nag.forms import FORMS
from pynagdfo.link.arguments import INOUT, OUT, Argument, Callback, Kind, Routine, integer, real

Arguments = tuple[Argument, ...]


def own(name: str, c_type: str) -> Argument:
    """Data of the program, which the library only hands on to its callbacks."""
    return Argument(name, Kind.DATA, c_type=c_type)


N, NVAR, INFORM = integer("n"), integer("nvar"), integer("inform", OUT)
IFAIL = integer("ifail", INOUT)
MEASURES = real("rinfo", OUT, 100), real("stats", OUT, 100)
FILE_ID = integer("fileid")._replace(c_type="Nag_FileID")
USER_ARRAYS = own("iuser", "Integer *"), own("ruser", "double *")
_COMM = (own("comm", "Nag_Comm *"),)


def callback(
    name: str, before: Arguments, data: Arguments, *after: Argument, dummy: str = ""
) -> Argument:
    """A callback whose arguments are `before`, the program's `data`, and `after`."""
    ignored = (
        USER_ARRAYS if after else ()
    )  # the solvers pass these, but a relay has no use for them
    forms = Callback((*before, *ignored, *after), (*before, *data, *after), dummy)
    return Argument(name, Kind.CALLBACK, callback=forms)


def declared(key: str, data: Arguments = (), dummy: str = "") -> Argument:
    """The callback of that key in `FORMS`."""
    return callback(key.split()[1], FORMS[key], data, dummy=dummy)


def fortran(name: str, long_name: str, *arguments: Argument) -> Routine:
    """A routine that has no C twin. One that NAG withdrew early has no long name either."""
    return Routine(name, arguments, ("nagf_" + long_name,) if long_name else ())


class Style(NamedTuple):
    letter: str
    prefix: str  # of the long name
    failure: Argument
    data: Arguments
    handle_data: Arguments  # the same, for the solvers on a handle

    @property
    def is_fortran(self) -> bool:
        return self.letter == "f"

    def routine(
        self, stem: str, long_name: str, *arguments: Argument, earlier: str = ""
    ) -> Routine:
        """`earlier` is a long name that the C routine had before."""
        names = [long_name, earlier] if earlier and not self.is_fortran else [long_name]
        long_names = tuple(self.prefix + name for name in names)
        return Routine(stem + self.letter, (*arguments, self.failure), long_names)

    def dummy(self, name: str) -> str:
        return name if self.is_fortran else ""

    def state(self, intent: str) -> Arguments:
        if self.is_fortran:
            return real("comm", intent, "lcomm"), integer("lcomm")
        return (Argument("state", Kind.STATE, intent, (100,)),)

    def unit(self, fortran_name: str) -> Argument:
        return integer(fortran_name) if self.is_fortran else FILE_ID

    def enumerated(self, fortran_name: str, c_name: str, c_type: str) -> Argument:
        return integer(fortran_name) if self.is_fortran else integer(c_name)._replace(c_type=c_type)


FORTRAN = Style("f", "nagf_", IFAIL, USER_ARRAYS, (*USER_ARRAYS, own("cpuser", "void **")))
C = Style("c", "nag_", Argument("fail", Kind.FAIL), _COMM, _COMM)
STYLES = FORTRAN, C
