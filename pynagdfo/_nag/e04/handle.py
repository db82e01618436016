"""The handle: a problem, its options, and the solve that is under way."""

from typing import Any

import numpy as np

from pynagdfo._checks import arrays
from pynagdfo._checks.bounds import checked_bounds
from pynagdfo._checks.machine import LARGEST_INTEGER
from pynagdfo._checks.scalars import brief, integer, integer_within, text
from pynagdfo._local.settings import MAX_VARIABLES
from pynagdfo._nag.errors import outcomes
from pynagdfo._nag.io.units import UNITS, Unit, Units
from pynagdfo._nag.options.files import read_changes
from pynagdfo._nag.options.local_options import LOCAL_OPTIONS
from pynagdfo._nag.options.table import Value
from pynagdfo._outcomes.codes import Refusal

_OPTION_TYPES = {int: 1, float: 2, str: 3}
# Bounds are replaced whole and never changed, so new handles can share these.
_NO_LOWER, _NO_UPPER = np.full(MAX_VARIABLES, -np.inf), np.full(MAX_VARIABLES, np.inf)
_NO_LOWER.flags.writeable = _NO_UPPER.flags.writeable = False


class Handle:
    """A problem with its options. `e04raf` makes one; treat it as opaque."""

    __slots__ = (
        "__weakref__",
        "_residuals",
        "advisory",
        "bounds",
        "chosen",
        "freed",
        "has_objective",
        "size",
        "solve",
    )

    def __init__(self, size: object) -> None:
        self.size = integer_within("nvar", size, 0, MAX_VARIABLES, outcomes.BAD_INTEGER)
        self.bounds = _NO_LOWER[: self.size], _NO_UPPER[: self.size]
        self.has_objective = False  # a general one, which replaces any residuals
        self._residuals = 0
        self.chosen: dict[str, Value] = {}  # the options that the user has set
        self.solve: Any = None  # the LocalRun that is under way
        self.freed = False
        self.advisory = UNITS.advisory  # the default of Print File

    def __repr__(self) -> str:
        return "<freed handle>" if self.freed else f"<handle with {self.size} variables>"

    def options(self, units: Units = UNITS) -> dict[str, Any]:
        """The value of every option, by name."""
        advisory = units.advisory if units.private else self.advisory
        return {**LOCAL_OPTIONS.defaults, "Print File": max(advisory, -1), **self.chosen}

    def check_size(self, size: object) -> None:
        if integer("nvar", size) != self.size:
            raise Refusal(
                outcomes.MISMATCH,
                f"On entry, nvar = {brief(size)}. Constraint: nvar = {self.size}, "
                "the number of variables in the handle.",
            )

    def define_objective(self, count: object, indices: object) -> None:
        """The solver takes the gradient as dense, so the indices are only checked."""
        count = integer("nnzfd", count)
        if count < 0:
            message = f"On entry, nnzfd = {brief(count)}. Constraint: nnzfd >= 0."
            raise Refusal(outcomes.BAD_INTEGER, message)
        previous = 0
        numbers = arrays.read_integers("idxfd", indices, count) if count else []
        for i, index in enumerate(numbers, 1):
            if not previous < index <= self.size:
                raise Refusal(
                    outcomes.BAD_INDICES,
                    f"On entry, idxfd({i}) = {index}. Constraint: the indices ascend strictly, "
                    f"from 1 at least to nvar = {self.size} at most.",
                )
            previous = index
        self.has_objective = True

    @property
    def residuals(self) -> int:
        """Their number, if the objective is a sum of squares; otherwise 0."""
        return 0 if self.has_objective else self._residuals

    def define_residuals(
        self, count: object, sparse: object, entries: object, variables: object, residuals: object
    ) -> None:
        """The solver takes the Jacobian as dense, so a pattern is only checked."""
        count = integer_within("nres", count, 0, LARGEST_INTEGER, outcomes.BAD_INTEGER)
        if count and integer_within("isparse", sparse, 0, 1, outcomes.BAD_INTEGER):
            entries = integer_within("nnzrd", entries, 1, LARGEST_INTEGER, outcomes.BAD_INTEGER)
            rows = arrays.read_integers("irowrd", variables, entries)
            columns = arrays.read_integers("icolrd", residuals, entries)
            seen = set()
            for k, pair in enumerate(zip(rows, columns, strict=True), 1):
                if pair in seen or not (0 < pair[0] <= self.size and 0 < pair[1] <= count):
                    raise Refusal(
                        outcomes.BAD_PATTERN,
                        f"On entry, irowrd({k}) = {pair[0]} and icolrd({k}) = {pair[1]}. "
                        f"Constraint: 1 <= irowrd <= nvar = {self.size}, 1 <= icolrd <= nres = "
                        f"{count}, and no pair is repeated.",
                    )
                seen.add(pair)
        self.has_objective, self._residuals = False, count

    def check_residuals(self, count: object) -> int:
        """Their number, which a least-squares solver was given as `count`."""
        if not self.residuals:
            message = "The model in handle has no residuals. Declare them with e04rmf or e04rmc."
            raise Refusal(outcomes.UNSUPPORTED_MODEL, message)
        if integer("nres", count) != self.residuals:
            raise Refusal(
                outcomes.MISMATCH,
                f"On entry, nres = {brief(count)}. Constraint: nres = {self.residuals}, "
                "the number of residuals in the handle.",
            )
        return self.residuals

    def define_bounds(self, size: object, lower_bounds: object, upper_bounds: object) -> None:
        self.check_size(size)
        lower = arrays.read("bl", lower_bounds, (self.size,))
        upper = arrays.read("bu", upper_bounds, (self.size,))
        infinity = self.options()["Infinite Bound Size"]
        self.bounds = checked_bounds(lower, upper, infinity, outcomes.BAD_BOUNDS)

    def set_option(self, specification: object) -> None:
        LOCAL_OPTIONS.parse(text("optstr", specification)).apply(self.chosen)

    def read_options(self, unit: Unit, units: Units = UNITS, name: str = "infile") -> None:
        for _, change in read_changes(LOCAL_OPTIONS, name, unit, units):
            change.apply(self.chosen)

    def get_option(self, keyword: object) -> Value:
        value: Value = self.options()[LOCAL_OPTIONS.find(text("optstr", keyword)).name]
        return value

    def get_typed_option(self, keyword: object) -> tuple[int, float, str, int]:
        """(ivalue, rvalue, cvalue, optype), with zero or blank in the two that do not apply."""
        value = self.get_option(keyword)
        return (
            value if isinstance(value, int) else 0,
            value if isinstance(value, float) else 0.0,
            value if isinstance(value, str) else "",
            _OPTION_TYPES[type(value)],
        )


def check_room(value: str, room: int) -> None:
    """Warn if the caller's CVALUE holds only `room` characters of `value`."""
    if len(value) > room:
        message = f"cvalue has room for {room} characters, so {value!r} was cut short."
        raise Refusal(outcomes.TRUNCATED, message)


def valid(handle: object) -> Handle:
    if not isinstance(handle, Handle) or handle.freed:
        raise Refusal(
            outcomes.BAD_HANDLE,
            f"handle = {brief(handle)} is not valid. It must come from e04raf or e04rac, "
            "and not have been freed.",
        )
    return handle


def idle(handle: object) -> Handle:
    """A valid handle that is not being solved."""
    checked = valid(handle)
    if checked.solve is not None:
        raise already_solving()
    return checked


def already_solving() -> Refusal:
    return Refusal(
        outcomes.ALREADY_SOLVING,
        "The problem in handle is already being solved. Let that solve finish first; "
        "irevcm = -2 ends one that uses reverse communication.",
    )


def free(handle: object) -> None:
    """Freeing None does nothing. A solve that waits for its caller is given up."""
    if handle is not None:
        checked = valid(handle)
        if checked.solve is not None and checked.solve.busy:
            raise already_solving()
        checked.freed, checked.solve = True, None
