"""Lines for the advisory unit, from the routines that have no code for a failure to print."""

import warnings
from collections.abc import Iterable
from importlib import metadata

from pynagdfo._nag.io.units import Units


def advise(units: Units, lines: Iterable[str], unit: int | None = None) -> None:
    """Write to the advisory unit, or to `unit`. A unit that fails must not cost a result."""
    unit = units.advisory if unit is None else unit
    try:
        units.write(unit, "".join(f"{line}\n" for line in lines))
    except OSError as error:
        warnings.warn(f"Unit {unit} cannot be written: {error}.", RuntimeWarning, stacklevel=3)


def implementation() -> list[str]:
    """What a00aaf prints."""
    facts = {
        "Implementation title": "pynagdfo, which is not NAG's library",
        "Precision": "FORTRAN double precision",
        "Product Code": "pynagdfo",
        "Mark": metadata.version("pynagdfo"),
    }
    return [
        " *** Start of pynagdfo implementation details ***",
        "",
        *(f"{label:>21}: {fact}" for label, fact in facts.items()),
        "",
        " *** End of pynagdfo implementation details ***",
    ]
