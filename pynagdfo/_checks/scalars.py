"""Checks and conversions for scalar arguments, and for what callbacks return."""

import math
import operator
import reprlib
from numbers import Real
from typing import Any

import numpy as np

from pynagdfo._outcomes.codes import BAD_ARGUMENT, Outcome, Refusal


def brief(value: object) -> str:
    """A value as a message shows it: numbers in full, anything long cut short."""
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, int) and value.bit_length() > 256:
        return f"an integer of {value.bit_length()} bits"
    shortener = reprlib.Repr()
    shortener.maxstring = shortener.maxother = 120
    return shortener.repr(value)


def integer(name: str, value: Any, outcome: Outcome = BAD_ARGUMENT) -> int:
    """`value` as an int. A float will do if it is whole."""
    if isinstance(value, float) and value.is_integer():
        return int(value)
    try:
        return operator.index(value)
    except TypeError:
        raise Refusal(outcome, f"{name} = {brief(value)} must be an integer.") from None


def integer_within(name: str, value: object, least: int, most: int, outcome: Outcome) -> int:
    number = integer(name, value)
    if not least <= number <= most:
        raise Refusal(
            outcome, f"On entry, {name} = {brief(number)}. Constraint: {least} <= {name} <= {most}."
        )
    return number


def text(name: str, value: object) -> str:
    if isinstance(value, bytes):
        return value.decode(errors="replace")
    if not isinstance(value, str):
        raise Refusal(BAD_ARGUMENT, f"{name} = {brief(value)} must be a string.")
    return value


def as_real(value: Any) -> float | None:
    """`value` as a float, or None if it is not one real number."""
    if isinstance(value, np.ndarray | np.generic):
        if value is np.ma.masked:
            return math.nan
        if value.size != 1:
            return None
        value = value.item()
    if isinstance(value, str | bytes | complex) or not hasattr(value, "__float__"):
        return None
    try:
        return float(value)
    except OverflowError:
        return math.inf if value > 0 else -math.inf


def objective_value(name: str, value: object) -> float:
    """What the objective `name` returned, as a float."""
    number = as_real(value)
    if number is None:
        raise TypeError(f"{name} returned {brief(value)}, but the value must be one real number.")
    return number


def objfun_reply(reply: object) -> tuple[float, int]:
    """(f, inform) from what OBJFUN returned. With a negative INFORM, f need not be set."""
    value, inform = reply if isinstance(reply, tuple) and len(reply) == 2 else (reply, 0)
    flag = inform_flag("objfun", inform)
    return math.nan if flag else objective_value("objfun", value), flag


def inform_flag(name: str, value: Any) -> int:
    """The INFORM that the callback `name` returned, limited to -2 .. 0. None means 0."""
    if value is None:
        return 0
    if not (isinstance(value, Real) and hasattr(value, "__index__")):
        raise TypeError(f"{name} returned inform = {brief(value)}, which must be an integer.")
    return max(-2, min(0, operator.index(value)))
