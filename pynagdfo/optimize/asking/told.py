"""Reads the arguments of `tell`."""

import contextlib
import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from pynagdfo._checks.arrays import Floats
from pynagdfo._checks.scalars import as_real, brief
from pynagdfo.optimize.evaluation.outputs import Reading
from pynagdfo.optimize.evaluation.replies import returned_vector
from pynagdfo.optimize.evaluation.task import Task


def read_points(x: Any, size: int) -> Floats:
    with contextlib.suppress(TypeError, ValueError):
        points = np.array(x, float, ndmin=1)
        if points.shape[-1] == size or size == 1 or not points.size:
            return np.ascontiguousarray(points.reshape(-1, size))
    raise ValueError(f"x = {brief(x)} must hold a row of {size} numbers for each point.")


def _values(fun: Any) -> list[float]:
    given: list[object] = np.ma.asarray(fun, dtype=object).ravel().tolist()  # masked is None
    values = [math.nan if value is None else as_real(value) for value in given]
    if None in values:
        raise ValueError(f"fun = {brief(fun)} must hold real numbers, or None for a failure.")
    return [value for value in values if value is not None]


def _vector(given: Any, residuals: bool) -> Floats:
    if given is None or (isinstance(given, list | tuple) and any(item is None for item in given)):
        return np.array([math.nan])
    try:
        return returned_vector(given, "fun", residuals)
    except TypeError:
        raise ValueError(
            f"fun = {brief(given)} must hold numbers, or be None for a failure."
        ) from None


def read_replies(x: object, fun: Any, count: int, task: Task) -> Sequence[float | Floats]:
    """What `fun` holds for each of the `count` points."""
    replies: Sequence[float | Floats]
    if task.scalar:
        replies = _values(fun)
    elif count == 1 or not hasattr(fun, "__len__"):
        replies = [_vector(fun, task.residuals)]
    else:
        rows = fun.to_numpy() if hasattr(fun, "to_numpy") else fun
        replies = [_vector(row, task.residuals) for row in rows]
    if len(replies) != count:
        kind = "values" if task.scalar else "rows"
        raise ValueError(
            f"x = {brief(x)} must hold a point for each of the {len(replies)} {kind} of fun."
        )
    return replies


def complete(task: Task, point: Floats, reply: float | Floats) -> Reading:
    """With the constraint functions evaluated here, unless the evaluation has failed."""
    if isinstance(reply, float):
        return reply
    if len(reply) == 1 and not math.isfinite(reply[0]):
        return math.nan
    return task.read([reply, *(function(point.copy(), *args) for function, args in task.calls[1:])])
