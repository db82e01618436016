"""The options of e04ucf and e04uca, whose keywords may be abbreviated."""

import contextlib
import math
import re
from collections.abc import Iterator
from numbers import Integral
from typing import NamedTuple

import numpy as np

from pynagdfo._checks import arrays
from pynagdfo._checks.arrays import Floats, Output
from pynagdfo._checks.machine import EPSILON, LARGEST, LARGEST_INTEGER
from pynagdfo._checks.scalars import brief, integer_within, text
from pynagdfo._nag.errors.outcomes import OLDER_ARGUMENT, OLDER_INTEGER, SQP_INPUT
from pynagdfo._nag.io.advice import advise
from pynagdfo._nag.io.units import Unit, Units
from pynagdfo._nag.options.files import read_section
from pynagdfo._nag.options.table import REAL, Faults, tidy
from pynagdfo._outcomes.codes import Outcome, Refusal

LENGTHS = {"lcwsav": 1, "llwsav": 120, "liwsav": 610, "lrwsav": 475}
INVALID = 5  # INFORM
_BAD_LINE, _NO_END, _NO_BEGIN = Outcome(INVALID), Outcome(2), Outcome(3)
_FAULTS = Faults(_BAD_LINE, None, _BAD_LINE, {}, _NO_BEGIN, _NO_BEGIN, _NO_END)
_TAG = 20404.0303  # heads an initialized RWSAV
_FRACTION, _COUNT, _ANY = (EPSILON, 1 - EPSILON), (0, LARGEST_INTEGER), (-LARGEST, LARGEST)

# What the solve reads, in the order of storage, with the range outside which the default holds.
_RANGES: dict[str, tuple[float, float]] = {
    "Derivative Level": (0, 3),
    "Major Iteration Limit": _COUNT,
    "Major Print Level": _COUNT,
    "Monitoring File": _COUNT,
    "Function Precision": _FRACTION,
    "Optimality Tolerance": _FRACTION,
    "Linear Feasibility Tolerance": _FRACTION,
    "Nonlinear Feasibility Tolerance": _FRACTION,
    "Difference Interval": _FRACTION,
    "Central Difference Interval": _FRACTION,
    "Infinite Bound Size": (EPSILON, math.inf),
    "Hessian": _ANY,
    "Warm Start": _ANY,
    "List": _ANY,
    "Heading": _ANY,  # no option: whether the echo has printed its heading
}


class _Phrase(NamedTuple):
    options: tuple[str, ...] = ()  # none: it has no effect here
    value: float | None = None  # None: a number follows


_WITHOUT_EFFECT = (
    *("Minor Iteration Limit", "Minor Print Level", "Infinite Step Size", "Step Limit"),
    *("Line Search Tolerance", "Linesearch Tolerance", "Crash Tolerance", "Verify Level"),
    *(f"{a} {b} Check At Variable" for a in ("Start", "Stop") for b in ("Objective", "Constraint")),
)
_VERIFY = "Yes", "No", "Gradients", "Objective Gradients", "Constraint Gradients"
_PHRASES = {
    **{name: _Phrase((name,)) for name, limits in _RANGES.items() if limits is not _ANY},
    **dict.fromkeys(("Iteration Limit", "Iters", "Itns"), _Phrase(("Major Iteration Limit",))),
    "Print Level": _Phrase(("Major Print Level",)),
    "Feasibility Tolerance": _Phrase(tuple(name for name in _RANGES if "Feasibility" in name)),
    "Hessian": _Phrase(("Hessian",), 1),
    "Hessian Yes": _Phrase(("Hessian",), 1),
    "Hessian No": _Phrase(("Hessian",), 0),
    "Warm Start": _Phrase(("Warm Start",), 1),
    "Cold Start": _Phrase(("Warm Start",), 0),
    "List": _Phrase(("List",), 1),
    "Nolist": _Phrase(("List",), 0),
    "Defaults": _Phrase(tuple(_RANGES)[:-2], math.nan),
    **dict.fromkeys(_WITHOUT_EFFECT, _Phrase()),
    **{f"Verify {words}": _Phrase((), 0) for words in _VERIFY},
}


def _closeness(given: list[str], name: str) -> tuple[int, int] | None:
    """None unless each word starts its twin in `name`; a plural and missing last words will do."""
    words = name.lower().split()
    pairs = list(zip(given, words, strict=False))
    if len(given) > len(words) or not all((word + "s").startswith(part) for part, word in pairs):
        return None
    return sum(len(part) >= len(word) for part, word in pairs), len(given) == len(words)


def _parse(line: str) -> _Phrase | None:
    """What a specification sets. None if it is unknown or ambiguous, or lacks its value."""
    words = re.sub("[=,:]", " ", tidy(line).lower()).split()
    number = None
    if len(words) > 1 and REAL.fullmatch(words[-1]):
        number = float(words.pop().replace("d", "e"))
    elif words[1:] and words[-1] == "default":
        number, words = math.nan, words[:-1]
    fitting = [
        (closeness, phrase)
        for name, phrase in _PHRASES.items()
        if (phrase.value is None) == (number is not None) and (closeness := _closeness(words, name))
    ]
    best = max((closeness for closeness, _ in fitting), default=None)
    found = {phrase for closeness, phrase in fitting if closeness == best}
    if len(found) != 1:
        return None
    return found.pop() if number is None else found.pop()._replace(value=number)


class Options:
    """The options that have been set. Only `talkative` ones, as for e04ucf, print by default."""

    def __init__(self, talkative: bool = False) -> None:
        self.talkative = talkative
        self.chosen: dict[str, float] = {}

    @classmethod
    def load(cls, rwsav: object) -> "Options":
        """From RWSAV, which holds the tag, and then a flag and a value for each option."""
        stored = arrays.read("rwsav", rwsav, (1 + 2 * len(_RANGES),)).tolist()
        if stored[0] != _TAG:
            raise Refusal(SQP_INPUT, "rwsav has not been initialized. Call e04wbf first.")
        options = cls()
        for name, flag, value in zip(_RANGES, stored[1::2], stored[2::2], strict=True):
            options._assign(name, value if flag else math.nan)
        return options

    def store(self, rwsav: object) -> None:
        pairs = [(name in self.chosen, self.chosen.get(name, 0.0)) for name in _RANGES]
        stored: Floats = np.append(_TAG, pairs)
        Output("rwsav", rwsav, (len(stored),)).write(stored)

    def _assign(self, name: str, value: float) -> None:
        if _RANGES[name][0] <= value <= _RANGES[name][1]:
            self.chosen[name] = value
        else:
            self.chosen.pop(name, None)

    def set(self, line: object, units: Units, heading: str) -> int:
        """Obey one specification, and echo it under `heading` if List holds. Returns INFORM."""
        line = text("str", line).rstrip()
        phrase = _parse(line) if tidy(line) else _Phrase()
        if phrase is not None and phrase.value is not None:
            for name in phrase.options:
                self._assign(name, phrase.value)
        if self.chosen.get("List", self.talkative):
            if not self.chosen.get("Heading"):
                advise(units, ["", f" {heading}", " " + "-" * len(heading), ""])
            self.chosen["Heading"] = 1
            advise(units, [f"      {line}"])
        if phrase is None and self.talkative:
            advise(units, [f" XXX  The option {brief(line)} is not valid, and is ignored."])
        return INVALID if phrase is None else 0

    def read(self, unit: Unit, units: Units) -> int:
        """Obey the valid lines of an options file. Returns INFORM, or refuses with it as IFAIL."""
        section = read_section(_FAULTS, f"ioptns = {brief(unit)}", unit, units)
        self.chosen.pop("Heading", None)
        informs = [self.set(line, units, "OPTIONS file") for _, line in section]
        self.chosen.pop("Heading", None)
        return max(informs, default=0)

    def read_quietly(self, unit: Unit, units: Units) -> int:
        """The same for Fortran, where every fault is a value of INFORM."""
        if isinstance(unit, Integral) and not 0 <= int(unit) <= 99:
            return 1
        try:
            return self.read(unit, units)
        except Refusal as refusal:
            advise(units, [f" XXX  {refusal.message}"] if self.talkative else [])
            return refusal.outcome.ifail or INVALID

    def end_echo(self) -> None:
        """After a solve of e04ucf, the echo is on again."""
        for name in "List", "Heading":
            self.chosen.pop(name, None)

    def values(self, size: int, rows: int, constraints: int) -> dict[str, float]:
        """Each option's value for a problem with these sizes."""
        incomplete = self.chosen.get("Derivative Level", 3) < 2
        return {
            **dict.fromkeys(_RANGES, 0),
            "Derivative Level": 3,
            "Major Iteration Limit": max(50, 3 * (size + rows) + 10 * constraints),
            "Major Print Level": 10 if self.talkative else 0,
            "Monitoring File": -1,
            "Optimality Tolerance": self.chosen.get("Function Precision", EPSILON**0.9) ** 0.8,
            "Linear Feasibility Tolerance": EPSILON**0.5,
            "Nonlinear Feasibility Tolerance": EPSILON ** (0.33 if incomplete else 0.5),
            "Function Precision": EPSILON**0.9,
            "Infinite Bound Size": 1e20,
            **self.chosen,
        }


@contextlib.contextmanager
def stored_in(rwsav: object) -> Iterator[Options]:
    yield (options := Options.load(rwsav))
    options.store(rwsav)


def initialize(rname: object, rwsav: object, *lengths: object) -> None:
    """The body of e04wbf. The other routines that it serves here have no options."""
    name = text("rname", rname).strip().lower().removeprefix("nagf_").removeprefix("opt_")
    if name in ("e04uca", "e04uc", "nlp1_solve"):
        for (label, least), length in zip(LENGTHS.items(), lengths, strict=True):
            integer_within(label, length, least, LARGEST_INTEGER, OLDER_INTEGER)
        Options().store(rwsav)
    elif name not in ("e04aba", "e04ab", "one_var_func", "e04cca", "e04cc"):
        message = f"On entry, rname = {brief(rname)}. Constraint: it is E04UCA, E04ABA or E04CCA."
        raise Refusal(OLDER_ARGUMENT, message)


E04UCF_OPTIONS = Options(talkative=True)  # that routine has no argument to keep them in
