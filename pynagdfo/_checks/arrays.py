"""Array arguments. Inputs are copied; outputs are checked at entry and again when written.

No view of a caller's array outlives the function that made it, so an array that is resized
between two calls, or inside a callback, cannot make us touch memory that it no longer owns.
"""

import itertools
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from pynagdfo._checks.scalars import as_real, brief
from pynagdfo._outcomes.codes import BAD_ARGUMENT, Refusal

Floats = NDArray[np.float64]
Writable = NDArray[Any] | list[Any]
Shape = tuple[int] | tuple[int, int]


def _refuse(message: str) -> Refusal:
    return Refusal(BAD_ARGUMENT, message)


def _window(name: str, array: NDArray[Any], shape: Shape) -> NDArray[Any]:
    """The part of `array` that holds a vector or a matrix of `shape`, as a view."""
    rows, columns = shape if len(shape) == 2 else (shape[0], 1)
    if array.ndim == 1 and len(array) >= rows * columns:
        part = array[: rows * columns]
        return part if len(shape) == 1 else part.reshape(columns, rows).T
    if array.ndim == 2 and array.shape[0] >= rows and array.shape[1] >= columns:
        return array[:rows, 0] if len(shape) == 1 else array[:rows, :columns]
    need = f"{rows * columns} elements"
    if len(shape) == 2:
        need = f"{rows} rows and {columns} columns, or {need} column by column"
    raise _refuse(f"{name} has shape {array.shape}, but must have at least {need}.")


def read(name: str, source: Any, shape: Shape) -> Floats:
    """A float64 copy of the leading part of an input array."""
    if type(source) is list and len(shape) == 1:
        source = source[: shape[0]]  # the rest may be unset
    try:
        array = np.asarray(source)
    except (TypeError, ValueError):
        raise _refuse(f"{name} = {brief(source)} must be a rectangular array.") from None
    window = _window(name, array.reshape(1) if array.ndim == 0 else array, shape)
    if window.dtype.kind in "fiub":
        return window.astype(np.float64)
    numbers = [as_real(item) for item in window.flat]
    if None in numbers:
        raise _refuse(f"{name} = {brief(source)} must hold real numbers.")
    return np.array(numbers, dtype=np.float64).reshape(shape)


def read_matrix(name: str, source: Any, rows: int, columns: int, leading: int) -> Floats:
    """The same for a matrix. If it is flat, its columns start `leading` elements apart."""
    if _is_flat(source):
        if type(source) is list:  # the gaps between the columns may be unset
            source = [item if k % leading < rows else 0 for k, item in enumerate(source)]
        flat = read(name, source, (leading * (columns - 1) + rows,))
        return flat.take(np.arange(rows)[:, None] + leading * np.arange(columns))
    return read(name, source, (rows, columns))


def _is_flat(array: Any) -> bool:
    if isinstance(array, list | tuple):
        return not (array and hasattr(array[0], "__len__"))
    return getattr(array, "ndim", 1) < 2


def read_integers(name: str, source: object, count: int) -> list[int]:
    values: list[float] = read(name, source, (count,)).tolist()
    for i, value in enumerate(values, 1):
        if not value.is_integer():
            raise _refuse(f"{name}({i}) = {value!r} must be an integer.")
    return [int(value) for value in values]


class Output(NamedTuple):
    """An array argument that we write: a NumPy array, another writable buffer, or a list."""

    name: str
    target: Any
    shape: Shape
    integers: bool = False
    first: int = 0  # where in a vector `write` starts; `shape` counts from the vector's start

    def view(self) -> NDArray[Any] | None:
        """The elements that we may write; None for a list. Refuses what cannot hold them."""
        name, target = self.name, self.target
        if isinstance(target, list):
            self._check_list()
            return None
        try:
            array = np.asarray(target if isinstance(target, np.ndarray) else memoryview(target))
        except (TypeError, ValueError):
            raise _refuse(
                f"{name} = {brief(target)} is written in place, so it must be an array or a list."
            ) from None
        kind, size = array.dtype.kind, array.dtype.itemsize
        if (kind, size) != ("f", 8) and not (self.integers and kind == "i" and size >= 4):
            need = "int32 or int64" if self.integers else "float64"
            raise _refuse(f"{name} has dtype {array.dtype}, but must be {need} to hold a result.")
        window = _window(name, array, self.shape)
        if not window.flags.writeable:
            raise _refuse(f"{name} is read-only, but must be writable to hold a result.")
        if 0 in window.strides and any(
            step == 0 and length > 1
            for step, length in zip(window.strides, window.shape, strict=True)
        ):
            raise _refuse(f"{name} has strides {array.strides}, but its elements must not overlap.")
        return window

    def _is_nested(self) -> bool:
        return bool(self.target) and isinstance(self.target[0], list)

    def _check_list(self) -> None:
        shape: tuple[int, ...] = (len(self.target),)
        if self._is_nested():
            rows = self.target[: self.shape[0]]
            if len({id(row) for row in rows if isinstance(row, list)}) < len(rows):
                raise _refuse(f"The rows of {self.name} must be separate lists.")
            shape += (min(map(len, rows), default=0),)
        _window(self.name, np.broadcast_to(0.0, shape), self.shape)

    def write(self, values: ArrayLike) -> None:
        """Store a vector in the first column, or a matrix in the first columns."""
        block = np.asarray(values)
        view = self.view()
        if view is not None:
            if view.ndim > block.ndim:
                view = view[:, 0]
            view[self.first :][tuple(map(slice, block.shape))] = block
        elif self._is_nested():
            for row, items in zip(self.target[self.first :], np.c_[block].tolist(), strict=False):
                row[: len(items)] = items
        else:
            self.target[self.first : self.first + block.size] = block.ravel(order="F").tolist()


class MatrixOutput(NamedTuple):
    """A matrix that we write, and that has a leading dimension. Rows beyond `shape` stay as is."""

    name: str
    target: Any
    shape: tuple[int, int]
    leading: int

    def _whole(self) -> Output:
        rows, columns = self.shape
        if _is_flat(self.target):
            return Output(self.name, self.target, (self.leading * (columns - 1) + rows,))
        return Output(self.name, self.target, self.shape)

    def view(self) -> NDArray[Any] | None:
        return self._whole().view()

    def write(self, values: ArrayLike) -> None:
        whole = self._whole()
        if len(whole.shape) == 2:
            whole.write(values)
            return
        for j, column in enumerate(np.transpose(values)):
            whole._replace(first=j * self.leading).write(column)


def check_outputs(*outputs: Output) -> None:
    """Refuse any output that cannot hold its result, and any two that share storage."""
    views = [(output, output.view()) for output in outputs]
    for (one, first), (other, second) in itertools.combinations(views, 2):
        if first is None or second is None:
            shared = one.target is other.target
        else:
            shared = np.shares_memory(first, second)
        if shared:
            raise _refuse(f"{one.name} and {other.name} overlap, but must be separate arrays.")


def write_results(
    point: Floats, value: float, *writes: tuple[Output | MatrixOutput, ArrayLike]
) -> None:
    """Write all that still fits. If something does not, the refusal carries the best pair."""
    refusals = []
    for output, values in writes:
        try:
            output.write(values)
        except Refusal as refusal:
            refusals.append(refusal.message)
    if refusals:
        raise _refuse(f"{refusals[0]} The best value was {value!r}, at {point.tolist()}.")
