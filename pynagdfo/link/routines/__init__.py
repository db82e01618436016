"""Every routine of the linkable library, declared once, with a file for each family.

From this table the build writes the C header, the Fortran module and the exported functions.
`dispatch.pyx` reads it to call the Python routine of the same name, and `pynagdfo-config --check`
to tell what we provide.
"""

import zlib
from collections.abc import Iterable

from pynagdfo.link.arguments import Routine
from pynagdfo.link.routines import (
    constrained,
    least_squares,
    minimizers,
    on_handle,
    search,
    utilities,
)

# What a program takes from us beside another library. Handles and utilities stay that library's.
BESIDE = (*constrained.ROUTINES, *least_squares.ROUTINES, *minimizers.ROUTINES, *search.ROUTINES)

# A call names its routine by its position here.
ROUTINES = (*BESIDE, *on_handle.ROUTINES, *utilities.ROUTINES)
DIGEST = zlib.crc32(repr(ROUTINES).encode())  # the library and the package must agree on it


def dummies(routines: Iterable[Routine]) -> list[Routine]:
    """The routines that stand for no callback in the calls of these."""
    callbacks = (item.callback for routine in routines for item in routine.arguments)
    forms = {item.dummy: item.own_form for item in callbacks if item and item.dummy}
    return [Routine(name, form) for name, form in forms.items()]


CONSTANT_FUNCTIONS = tuple(constant.routine for constant in utilities.CONSTANTS)

# With those that need no interpreter
EXPORTED = (*ROUTINES, *dummies(ROUTINES), *CONSTANT_FUNCTIONS, utilities.CLOCK)
EXPORTED_BESIDE = (*BESIDE, *dummies(BESIDE))
