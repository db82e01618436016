"""Units, printing, the clock and constants."""

import math
from typing import NamedTuple

from pynagdfo._checks import machine
from pynagdfo.link.arguments import IN, INOUT, OUT, Kind, Routine, integer, real, text
from pynagdfo.link.routines.style import FILE_ID, FORTRAN, IFAIL, C, N, fortran

_MODE, _NEW_FILE = integer("mode"), FILE_ID._replace(intent=OUT)
_MATRIX = text("matrix"), text("diag"), integer("m"), N, real("a", IN, "lda", "n"), integer("lda")

ROUTINES = [
    fortran("a00aaf", "info_impl_details"),
    Routine("x04aaf", (integer("iflag"), integer("nerr", INOUT))),
    Routine("x04abf", (integer("iflag"), integer("nadv", INOUT))),
    Routine("x04baf", (integer("nout"), text("rec"))),
    fortran("x04caf", "file_print_matrix_real_gen", *_MATRIX, text("title"), IFAIL),
    FORTRAN.routine("x04ac", "file_open", integer("iounit"), text("file"), _MODE),
    FORTRAN.routine("x04ad", "file_close", integer("iounit")),
    C.routine("x04ac", "file_open", text("filename"), _MODE, _NEW_FILE, earlier="open_file"),
    C.routine("x04ad", "file_close", FILE_ID, earlier="close_file"),
]

CLOCK = Routine("x05baf", (), ("nagf_time_cpu",), Kind.REAL)  # written in native/alone.c


class Constant(NamedTuple):
    name: str
    value: float
    macro: str  # its long name in C
    unused: tuple[str, ...] = ()  # the names of real arguments

    @property
    def routine(self) -> Routine:
        kind = Kind.INTEGER if isinstance(self.value, int) else Kind.REAL
        return Routine(self.name, tuple(map(real, self.unused)), result=kind)


CONSTANTS = [
    Constant("x01aaf", math.pi, "nag_pi", ("x",)),
    Constant("x02ajf", machine.EPSILON, "nag_machine_precision"),
    Constant("x02akf", machine.SMALLEST, "nag_real_smallest_number"),
    Constant("x02alf", machine.LARGEST, "nag_real_largest_number"),
    Constant("x02amf", machine.SAFE_RANGE, "nag_real_safe_small_number"),
    Constant("x02bbf", machine.LARGEST_INTEGER, "nag_max_integer"),
    Constant("x02bef", machine.DIGITS, "nag_decimal_digits"),
    Constant("x02bhf", machine.BASE, "nag_real_base"),
    Constant("x02bjf", machine.BASE_DIGITS, "nag_real_base_digits"),
    Constant("x02bkf", machine.MIN_EXPONENT, "nag_real_min_exponent"),
    Constant("x02blf", machine.MAX_EXPONENT, "nag_real_max_exponent"),
]
