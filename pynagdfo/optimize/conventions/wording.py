"""Puts messages in the caller's words, and warnings at the caller's line."""

import functools
import inspect
import re
import warnings
from collections.abc import Mapping

from scipy.optimize import OptimizeWarning

from pynagdfo._nag.keywords import GLOBAL, LOCAL

# The keyword for each field of the solvers' settings that has one of its own.
_KEYWORDS = {
    "max_calls": "maxfev",
    "start_radius": "radius",
    "final_radius": "tol",
    "objective_limit": "target",
    "target": "target",
    "noisy": "noisy",
    "noise_level": "noise_level",
    "seed": "rng",
    "batch": "batch",
}
_ARGUMENTS = {"objfun": "fun", "monit": "callback", "bl and bu": "the bounds"}
_TRUTH = {"YES": True, "ON": True, "NO": False, "OFF": False}
_WORDS = _ARGUMENTS | {
    option: _KEYWORDS.get(field, option.lower().replace(" ", "_"))
    for vocabulary in (LOCAL, GLOBAL)
    for option, field in vocabulary.phrases().items()
}
_NAMES = "|".join(sorted(map(re.escape, _WORDS), key=len, reverse=True))
_MENTION = re.compile(rf"\b({_NAMES})\b(?: = ({'|'.join(_TRUTH)})\b)?")


def keyword_for(option: str) -> str:
    return _WORDS.get(option, option)


@functools.lru_cache(256)
def _translated(message: str) -> str:
    def keyword(mention: re.Match[str]) -> str:
        return _WORDS[mention[1]] + (f"={_TRUTH[mention[2]]}" if mention[2] else "")

    return _MENTION.sub(keyword, message)


def reworded(message: str, spellings: Mapping[str, str]) -> str:
    """`message` with keywords for NAG's names, spelled as the caller did where that differs."""
    message = _translated(message)
    for keyword, spelling in spellings.items():
        message = re.sub(rf"\b{keyword}\b(?! value)", spelling, message)
    return message


def warn(message: str, category: type[Warning] = OptimizeWarning) -> None:
    level, frame = 1, inspect.currentframe()
    while frame and frame.f_globals.get("__name__", "").startswith(("pynagdfo.", "contextlib")):
        level, frame = level + 1, frame.f_back
    warnings.warn(message, category, stacklevel=level)
