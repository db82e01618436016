"""The result of a solve, whether it has ended, was stopped or was interrupted."""

import contextlib
import math
from collections.abc import Callable, Mapping
from typing import Any

from scipy.optimize import OptimizeResult

from pynagdfo._outcomes.codes import Ending
from pynagdfo.optimize.conventions.wording import reworded

_UNFINISHED = -1
_CALLBACK = 99  # what scipy.optimize.minimize reports after StopIteration
_ACCEPTABLE = 50
_NOTE = "The best value so far was "


def as_result(fields: Mapping[str, object]) -> OptimizeResult:
    result = OptimizeResult()
    result.update(fields)
    return result


def verdict(ending: Ending, spellings: Mapping[str, str], callback: str = "") -> dict[str, Any]:
    """The fields `success`, `status` and `message`. `callback` says how that asked to stop."""
    if callback:
        return {"success": False, "status": _CALLBACK, "message": callback}
    status, message = ending.outcome.ifail, reworded(ending.message, spellings)
    return {"success": status in (0, _ACCEPTABLE), "status": status, "message": message}


def unfinished(message: str) -> dict[str, Any]:
    return {"success": False, "status": _UNFINISHED, "message": message}


def attach_partial(error: BaseException, result: Callable[[dict[str, Any]], Any]) -> None:
    """Give `error` the attribute `partial_result`, and a note for those who do not catch it."""
    with contextlib.suppress(Exception):  # nothing may take the place of the user's exception
        partial = result(unfinished(f"The solve was interrupted by {type(error).__name__}."))
        vars(error)["partial_result"] = partial
        if math.isfinite(value := partial.get("cost", partial.fun)):
            notes = [note for note in vars(error).get("__notes__", ()) if _NOTE not in note]
            point = partial.x.tolist() if len(partial.x) <= 20 else "partial_result.x"
            note = f"{_NOTE}{value!r}, at {point}. See this exception's partial_result."
            vars(error)["__notes__"] = [*notes, note]
