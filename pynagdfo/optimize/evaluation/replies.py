"""The rules for what the user's functions may return."""

import contextlib
import math
from typing import Any

import numpy as np

from pynagdfo._checks.arrays import Floats
from pynagdfo._checks.scalars import as_real, brief, objective_value

_MAX_NESTING = 32  # of sequences within a reply, which may hold themselves


def returned_value(value: object, name: str = "fun") -> float:
    """One real number, which as in SciPy may be alone in a list, an array or a series."""
    if not isinstance(value, np.ndarray) and hasattr(value, "__len__"):
        with contextlib.suppress(TypeError, ValueError, RuntimeError):
            if (number := as_real(np.asarray(value))) is not None:
                return number
    return objective_value(name, value)


def _as_array(reply: Any) -> Any:
    try:
        return np.asanyarray(reply)
    except (TypeError, RuntimeError):
        if not hasattr(reply, "tolist"):
            raise
        return np.asarray(reply.tolist())  # NumPy cannot read an array on a GPU
    except ValueError:  # arrays of several shapes, as from several data sets
        return np.fromiter(reply, object)


def _numbers(reply: object, depth: int = 0) -> Any:
    """A flat array of real or complex numbers, or None. What is masked is NaN."""
    array = _as_array(reply)
    if array.dtype.kind in "fiubc":
        if isinstance(array, np.ma.MaskedArray):
            array = np.where(np.ma.getmaskarray(array), math.nan, array.data)
        return np.asarray(array).reshape(-1)
    if array.dtype.kind != "O" or depth > _MAX_NESTING:
        return None
    if array.ndim == 0:
        return None if (number := as_real(array.item())) is None else np.array([number])
    pieces = [np.empty(0)]
    for item in array.flat:
        if (piece := _numbers(item, depth + 1)) is None:
            return None
        pieces.append(piece)
    return np.concatenate(pieces)


def returned_vector(reply: object, name: str, residuals: bool) -> Floats:
    """A flat copy. A complex residual becomes its real part and then its imaginary part."""
    numbers = _numbers(reply)
    if numbers is None or (numbers.dtype.kind == "c" and not residuals):
        kind = "real or complex" if residuals else "real"
        raise TypeError(f"{name} returned {brief(reply)}, but it must return {kind} numbers.")
    if residuals and not numbers.size:
        raise ValueError(
            f"{name} returned {brief(reply)}, but there must be at least one residual."
        )
    return np.array(numbers, complex if numbers.dtype.kind == "c" else float).view(np.float64)


def returned_values(reply: object, count: int) -> list[float]:
    """The values of a vectorized function at `count` points."""
    values = _as_array(reply)
    if values.size != count or count not in (1, *values.shape):
        raise ValueError(
            f"fun returned shape {values.shape} for x with {count} columns. "
            "With vectorized=True it must return one value for each column of x."
        )
    if type(values) is np.ndarray and values.dtype.kind in "fiub":
        return list(values.astype(float).ravel().tolist())
    return [returned_value(value) for value in values.flat]


def returned_vectors(reply: object, count: int, name: str, residuals: bool) -> list[Floats]:
    """The same for vectors, of which the last axis runs over the points."""
    if count == 1:
        return [returned_vector(reply, name, residuals)]
    table = _as_array(reply)
    if table.shape[-1:] != (count,):
        raise ValueError(
            f"{name} returned shape {table.shape} for x with {count} columns. "
            "With vectorized=True its last axis must have one entry for each column of x."
        )
    return [returned_vector(table[..., column], name, residuals) for column in range(count)]
