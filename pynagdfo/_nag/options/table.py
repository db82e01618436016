"""Option tables: how an option is declared, found by keyword, and given a value."""

import difflib
import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from pynagdfo._checks.machine import LARGEST
from pynagdfo._checks.scalars import brief
from pynagdfo._outcomes.codes import Outcome, Refusal

Value = int | float | str

MAX_INTEGER = 2**53  # COMM stores integers as doubles
_REMEMBERED = 200  # strings at most, of as many characters

_INTEGER = re.compile(r"[+-]?[0-9]{1,40}")
REAL = re.compile(r"[+-]?(([0-9]+(\.[0-9]*)?|\.[0-9]+)([ed][+-]?[0-9]+)?|inf|infinity)")
# What word processors and web pages put in: a minus sign, an en dash and invisible characters.
_TYPOGRAPHY = str.maketrans("\u2212\u2013", "--", "\ufeff\u200b\u200e\u200f\u2060")


def tidy(line: str) -> str:
    """A line without its comment, in single spaces."""
    if not line.isascii():
        line = line.translate(_TYPOGRAPHY)
    return " ".join(line.partition("*")[0].split())


def key_of(words: str) -> str:
    """The form in which keywords and words are compared."""
    return words.replace(" ", "").upper()


@dataclass(frozen=True, eq=False)
class Option:
    name: str
    kind: type[int] | type[float] | type[str]
    default: Value | Callable[[int], int] | None  # a function takes the number of free variables
    least: float = -LARGEST
    most: float = LARGEST
    exclusive: bool = False  # `least` itself is out of range
    words: tuple[str, ...] = ()
    synonyms: Mapping[str, str] = field(default_factory=dict)
    bare: bool = False  # its words are keywords in their own right, as Maximize is
    old_names: tuple[str, ...] = ()

    def allows(self, value: Any) -> bool:
        if self.kind is str:
            return value in self.words
        if self.kind is int and abs(value) > MAX_INTEGER:
            return False
        return bool(
            self.least <= value <= self.most and not (self.exclusive and value == self.least)
        )

    def rule(self) -> str:
        if self.kind is str:
            return f"{self.name} is one of {', '.join(self.words)}"
        least, most = self.least, self.most
        if self.kind is int:
            least, most = max(least, -MAX_INTEGER), min(most, MAX_INTEGER)
        return f"{least!r} {'<' if self.exclusive else '<='} {self.name} <= {most!r}"


class Change(NamedTuple):
    """One option specification, checked. Applying it cannot fail."""

    option: Option | None  # None: Defaults
    value: Value | None  # None: back to the default

    def apply(self, chosen: dict[str, Value]) -> None:
        if self.option is None:
            chosen.clear()
        elif self.value is None:
            chosen.pop(self.option.name, None)
        else:
            chosen[self.option.name] = self.value


class Faults(NamedTuple):
    """The outcome that a family of routines gives to each mistake."""

    unknown: Outcome
    no_equals_sign: Outcome | None  # None: the sign is optional
    not_a_number: Outcome
    out_of_range: Mapping[type, Outcome]
    unreadable: Outcome
    no_begin: Outcome
    no_end: Outcome


class Table:
    """The options of one solver."""

    def __init__(self, options: Iterable[Option], faults: Faults) -> None:
        self.options, self.faults = tuple(options), faults
        self.defaults = {option.name: option.default for option in self.options}
        self.parsed: dict[str, Change] = {}  # a program sets the same strings for each solve
        self._names = {"DEFAULTS": "Defaults"}
        self._by_key: dict[str, Option] = {}
        for option in self.options:
            names = [word.title() for word in option.words] if option.bare else [option.name]
            self._names |= {key_of(name): name for name in names}
            self._by_key |= {key_of(name): option for name in (*names, *option.old_names)}

    def knows(self, keyword: str) -> bool:
        return key_of(tidy(keyword)) in self._by_key

    def find(self, keyword: str) -> Option:
        """The option that `keyword` names, in any case and spacing."""
        key = key_of(tidy(keyword))
        if (option := self._by_key.get(key)) is not None:
            return option
        if key == "DEFAULTS":
            raise Refusal(self.faults.unknown, "Defaults has no value to set or to ask for.")
        message = f"The option {brief(keyword)} is not known."
        if nearest := difflib.get_close_matches(key[:80], self._names, n=1, cutoff=0.5):
            message += f" Did you mean {self._names[nearest[0]]!r}?"
        raise Refusal(self.faults.unknown, message)

    def parse(self, specification: str) -> Change:
        """Read `keyword = value`."""
        if (change := self.parsed.get(specification)) is None:
            change = self._parse(specification)
            if len(self.parsed) >= _REMEMBERED:
                self.parsed.clear()
            if len(specification) <= _REMEMBERED:
                self.parsed[specification] = change
        return change

    def _parse(self, specification: str) -> Change:
        line = tidy(specification)
        keyword, sign, value = line.partition("=")
        option = self._by_key.get(key_of(keyword)) if sign else None
        if option is None:
            if keyword.partition(" ")[0].upper() == "DEFAULTS":
                return Change(None, None)
            if not sign:
                keyword, value = self._split_at_blank(line)
            option = self.find(keyword.strip())
        value = value.strip()
        if option.bare:
            if value:
                message = f"{keyword.strip()} takes no value, but was given {brief(value)}."
                raise Refusal(self.faults.out_of_range[str], message)
            return Change(option, key_of(keyword))
        if value.upper() == "DEFAULT":
            return Change(option, None)
        return self.change(option, value if option.kind is str else self._number(option, value))

    def change(self, option: Option, value: Value) -> Change:
        """Check a value of the option's own kind against its range."""
        given = value
        if isinstance(value, str) and value not in option.words:
            key = key_of(tidy(value)).strip("'\"\u2018\u2019\u201c\u201d")
            value = option.synonyms.get(key) or next(
                (w for w in option.words if key_of(w) == key), ""
            )
        if not option.allows(value):
            message = f"{option.name} = {brief(given)} is not allowed. Constraint: {option.rule()}."
            raise Refusal(self.faults.out_of_range[option.kind], message)
        return Change(option, value)

    def _split_at_blank(self, line: str) -> tuple[str, str]:
        if self.faults.no_equals_sign is not None:
            message = f"{brief(line)} has no '='. An option is set as 'keyword = value'."
            raise Refusal(self.faults.no_equals_sign, message)
        words = line.split(" ", 8)  # more than any keyword has
        for count in range(len(words), 0, -1):
            keyword, rest = " ".join(words[:count]), words[count:]
            # In "Local Searches Limt 9" the keyword is wrong, not the value of Local Searches.
            if self.knows(keyword) and not (rest and rest[0].isalpha() and not rest[-1].isalpha()):
                return keyword, " ".join(rest)
        return " ".join(words[:-1] if len(words) > 1 and not words[-1].isalpha() else words), ""

    def _number(self, option: Option, value: str) -> int | float:
        if option.kind is int and _INTEGER.fullmatch(value):
            return int(value)
        if option.kind is float and REAL.fullmatch(value.lower()):
            return float(value.lower().replace("d", "e"))
        need = "an integer" if option.kind is int else "a real number"
        message = f"{option.name} = {brief(value)} is not {need}."
        if "," in value:
            message += " Write it without a comma: the decimal mark is a point."
        raise Refusal(self.faults.not_a_number, message)


def word_option(name: str, *words: str) -> Option:
    """The first word is the default."""
    return Option(name, str, words[0], words=words)
