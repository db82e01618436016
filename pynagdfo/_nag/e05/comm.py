"""The state of the E05 suite, and its layout in the array COMM.

Layout 1, by index from 0. Unused places are 0, so an option added later reads as not set.

    0           a signature
    1           the layout's version
    2           CRC-32 of places 3 to 99, as little-endian doubles
    3           the first argument of e05jaf
    4           the number of free variables in the last solve
    5 to 8      the state of the random generator
    10 + 2k     1 if the user has set option k of the table
    11 + 2k     its value; for a word, its position among the option's words
"""

import contextlib
import secrets
import zlib
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from pynagdfo._checks import arrays
from pynagdfo._checks.scalars import as_real, brief, integer, text
from pynagdfo._core.random import Generator
from pynagdfo._nag.errors.outcomes import BAD_COMM, MCS_BAD_OPTION, MCS_BAD_VALUE
from pynagdfo._nag.io.units import UNITS, Unit, Units
from pynagdfo._nag.options.files import read_changes
from pynagdfo._nag.options.global_options import GLOBAL_OPTIONS
from pynagdfo._nag.options.table import Change, Option, Value, key_of, tidy
from pynagdfo._outcomes.codes import Refusal

LENGTH = 100
_SIGNATURE = 5_190_402_005.0
_VERSION = 1
_FIRST_OPTION = 10
_REPEATABLE_SEED = 0
_KINDS = {int: "an integer", float: "a real", str: "a character"}


@dataclass
class Comm:
    declared_size: int = 0  # 0 allows any n
    free_count: int = 0
    random_state: tuple[int, ...] | None = None
    chosen: dict[str, Value] = field(default_factory=dict)  # the options that the user has set

    def options(self) -> dict[str, Any]:
        """The value of every option, by name."""
        size = self.free_count or self.declared_size
        defaults = GLOBAL_OPTIONS.defaults.items()
        return {
            name: rule(size) if callable(rule) else rule for name, rule in defaults
        } | self.chosen

    def generator(self) -> Generator:
        """A generator for one solve. A repeatable one starts from the stored state."""
        if self.options()["Repeatability"] == "OFF":
            return Generator(secrets.randbits(64))
        generator = Generator(_REPEATABLE_SEED)
        generator.state = self.random_state = self.random_state or generator.state
        return generator

    def set_string(self, specification: object, units: Units = UNITS) -> None:
        line = text("optstr", specification)
        self._apply(tidy(line), GLOBAL_OPTIONS.parse(line), units)

    def set_file(self, unit: Unit, units: Units = UNITS, name: str = "iopts") -> None:
        for line, change in read_changes(GLOBAL_OPTIONS, name, unit, units):
            self._apply(line, change, units)

    def set_value(self, kind: type, keyword: object, value: object, units: Units = UNITS) -> None:
        """Set an option that must be of `kind`: int, float or str."""
        option = _find(keyword, kind)
        if option.bare:
            raise Refusal(MCS_BAD_OPTION, f"{keyword} takes no value. Set it with e05jdf.")
        change = GLOBAL_OPTIONS.change(option, _converted(kind, value))
        self._apply(f"{option.name} = {change.value}", change, units)

    def get(self, kind: type, keyword: object) -> Any:
        """The value of an option that must be of `kind`. Maximize and its like are ON or OFF."""
        option = _find(keyword, kind)
        value = self.options()[option.name]
        if option.bare:
            return "ON" if value == _bare_word(keyword) else "OFF"
        return np.nan if value is None else value

    def was_set(self, keyword: object) -> bool:
        option = _find(keyword)
        value = self.chosen.get(option.name)
        return value == _bare_word(keyword) if option.bare else value is not None

    def _apply(self, line: str, change: Change, units: Units) -> None:
        listing = self.chosen.get("Echo") == "LIST"
        change.apply(self.chosen)
        if change.option is None:
            self.random_state = None
        else:
            listing = self.chosen.get("Echo") == "LIST"
        if listing:
            units.write(units.advisory, f" {line}\n")


def _bare_word(keyword: object) -> str:
    return key_of(tidy(text("optstr", keyword)))


def _find(keyword: object, kind: type | None = None) -> Option:
    option = GLOBAL_OPTIONS.find(text("optstr", keyword))
    if kind not in (None, option.kind):
        raise Refusal(
            MCS_BAD_OPTION,
            f"optstr = {brief(keyword)} is {_KINDS[option.kind]} option, "
            f"but this routine is for {_KINDS[kind]} option.",
        )
    return option


def _converted(kind: type, value: object) -> Value:
    if kind is int:
        return integer("ivalue", value, MCS_BAD_VALUE)
    if kind is str:
        return text("cvalue", value)
    if (number := as_real(value)) is None:
        raise Refusal(MCS_BAD_VALUE, f"rvalue = {brief(value)} must be a real number.")
    return number


def _checksum(places: arrays.Floats) -> int:
    return zlib.crc32(places[3:].astype("<f8").tobytes())


def encode(state: Comm) -> arrays.Floats:
    places = np.zeros(LENGTH)
    places[3:5] = state.declared_size, state.free_count
    places[5:9] = state.random_state or 0
    for k, option in enumerate(GLOBAL_OPTIONS.options):
        if (value := state.chosen.get(option.name)) is not None:
            first = _FIRST_OPTION + 2 * k
            places[first : first + 2] = 1, option.words.index(value) if option.words else value
    places[:3] = _SIGNATURE, _VERSION, _checksum(places)
    return places


def decode(places: arrays.Floats) -> Comm:
    if places[0] != _SIGNATURE:
        raise Refusal(BAD_COMM, "comm has not been initialized: call e05jaf or e05jac first.")
    if places[1] > _VERSION:
        message = f"comm has layout {places[1]:g}, but this release reads up to {_VERSION}."
        raise Refusal(BAD_COMM, message)
    # Whatever is wrong with the places, they will not be what their own reading encodes to.
    with contextlib.suppress(ValueError, OverflowError, IndexError):
        state = _read_places(places.tolist())
        if np.array_equal(encode(state), places):
            return state
    raise Refusal(
        BAD_COMM,
        "comm has been altered, or was saved with too few digits or by a later release. "
        "It must stay as the E05 routines left it.",
    )


def _read_places(places: list[float]) -> Comm:
    state = Comm(abs(int(places[3])), abs(int(places[4])))
    if places[5]:
        state.random_state = Generator().state = tuple(map(int, places[5:9]))  # checks the range
    for k, option in enumerate(GLOBAL_OPTIONS.options):
        is_set, stored = places[_FIRST_OPTION + 2 * k : _FIRST_OPTION + 2 * k + 2]
        if is_set:
            value = option.words[int(stored)] if option.words else option.kind(stored)
            if option.allows(value):
                state.chosen[option.name] = value
    return state


@contextlib.contextmanager
def _as_bad_comm() -> Iterator[None]:
    try:
        yield
    except Refusal as refusal:
        raise Refusal(BAD_COMM, refusal.message) from None


def _checked_length(length: object) -> int:
    number = integer("lcomm", length)
    if number < LENGTH:
        raise Refusal(
            BAD_COMM, f"On entry, lcomm = {brief(number)}. Constraint: lcomm >= {LENGTH}."
        )
    return number


def load(comm: object, length: object) -> Comm:
    """The state in a user's array."""
    with _as_bad_comm():
        return decode(arrays.read("comm", comm, (_checked_length(length),))[:LENGTH])


def save(state: Comm, comm: object, length: object) -> None:
    with _as_bad_comm():
        arrays.Output("comm", comm, (_checked_length(length),)).write(encode(state))


@contextlib.contextmanager
def editing(comm: object, length: object) -> Iterator[Comm]:
    """The state in a user's array, saved again unless the body fails."""
    state = load(comm, length)
    yield state
    save(state, comm, length)
