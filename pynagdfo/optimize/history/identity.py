"""The digests that tie a history file to one problem."""

import copyreg
import enum
import hashlib
import os
import random
import types
from collections.abc import Iterator, Mapping, Set
from numbers import Number
from typing import Any, NamedTuple

import numpy as np

from pynagdfo._checks.arrays import Floats
from pynagdfo._checks.scalars import brief
from pynagdfo.optimize.conventions.wording import warn
from pynagdfo.optimize.evaluation.outputs import Form

_PLAIN_DEPTH = 8  # of containers within `args`, which may hold themselves
_MAX_DEPTH = 60  # of any objects within `args`
_DIFFERENCES = {
    "task": "direction (minimize or maximize)",
    "form": "outputs (one value, residuals or responses)",
    "constraints": "number of nonlinear constraints",
    "label": "history_label",
    "bounds": "bounds",
    "start": "solver or x0",
    "args": "args",
}
# What these hold differs from run to run of the same problem.
_CHANGING = np.random.Generator, np.random.RandomState, random.Random, Iterator
_NAMED = type, types.ModuleType, np.ufunc


def _digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()[:12]


def _plain(value: object, unseen: list[object], depth: int = 0) -> bytes:
    """Bytes that equal plain data give in every process. Other objects are put in `unseen`.

    Stored files depend on these bytes, so they must never change.
    """
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, np.ndarray) and value.dtype.kind in "fiubc":
        kind = "<c16" if value.dtype.kind == "c" else "<f8"
        return repr(value.shape).encode() + (value + 0.0).astype(kind).tobytes()  # -0 becomes 0
    if value is None or isinstance(value, Number | str | bytes):
        return ascii(value).encode()
    if depth < _PLAIN_DEPTH and isinstance(value, Mapping):
        items = sorted(_plain(item, unseen, depth + 1) for item in value.items())
        return b"{" + b",".join(items) + b"}"
    if depth < _PLAIN_DEPTH and isinstance(value, list | tuple):
        return b"(" + b",".join(_plain(item, unseen, depth + 1) for item in value) + b")"
    unseen.append(value)
    return b""


class _Opaque(Exception):
    """Carries an object whose contents cannot be seen."""


class _Contents:
    """Digests any objects by their contents, however they are shared or laid out in memory."""

    def __init__(self) -> None:
        self._open: list[int] = []  # the objects that hold the present one

    def __call__(self, value: Any) -> bytes:
        if isinstance(value, np.generic) and value.dtype.kind in "fiubcUS":
            value = value.item()
        if value is None or isinstance(value, Number | str | bytes):
            return hashlib.sha256(ascii(value).encode()).digest()
        if id(value) in self._open:
            return b"holder %d" % self._open.index(id(value))
        if len(self._open) > _MAX_DEPTH:
            raise _Opaque(value)
        self._open.append(id(value))
        kind, parts = self._parts(value)
        data = b"".join([kind.encode(), b":", *parts])
        self._open.pop()
        return hashlib.sha256(data).digest()

    def _parts(self, value: Any) -> tuple[str, list[bytes]]:
        if isinstance(value, np.ndarray):
            return f"array {value.shape}", self._array(value)
        if isinstance(value, Mapping | Set):
            items = value.items() if isinstance(value, Mapping) else value
            return "set", sorted(map(self, items))
        if isinstance(value, list | tuple):
            return "list", list(map(self, value))
        if isinstance(value, os.PathLike):
            return "path", [self(os.fspath(value))]
        if isinstance(value, _NAMED):
            return "name", [self(getattr(value, "__qualname__", value.__name__))]
        return "object", [self(type(value).__qualname__), self(_state(value))]

    def _array(self, array: Any) -> list[bytes]:
        if isinstance(array, np.ma.MaskedArray):
            return [self(np.ma.getmaskarray(array)), self(array.compressed())]
        kind, data = array.dtype.kind, np.asarray(array)
        extra = [self(vars(array))] if getattr(array, "__dict__", None) else []  # such as units
        if kind in "iu" and data.size and max(int(data.max()), -int(data.min())) > 2**53:
            return [self(data.ravel().tolist()), *extra]
        if kind in "fiubc":
            return [_plain(data, []), *extra]
        if data.dtype.names:
            return [self({name: data[name] for name in data.dtype.names}), *extra]
        return [self((data.astype(str) if kind in "mM" else data).ravel().tolist()), *extra]


def _state(value: Any) -> object:
    """What makes up an object that is not a container."""
    package = type(value).__module__.partition(".")[0]
    if isinstance(value, _CHANGING) or package == "distributed":
        raise _Opaque(value)
    if isinstance(value, enum.Enum):
        return value.name, value.value
    if isinstance(value, types.FunctionType):
        return _function_state(value)
    if isinstance(value, types.CodeType):
        return value.co_code, value.co_consts, value.co_names
    if package == "pandas" and hasattr(value, "to_numpy"):  # its inner layout varies
        labels = [axis.to_numpy() for axis in getattr(value, "axes", ())]
        return value.to_numpy(), labels
    if package == "scipy" and hasattr(value, "tocoo"):  # a sparse matrix caches flags
        matrix = value.tocoo(copy=True)
        matrix.sum_duplicates()
        return matrix.shape, matrix.row, matrix.col, matrix.data
    try:
        reducer = copyreg.dispatch_table.get(type(value))
        recipe = reducer(value) if reducer else value.__reduce_ex__(2)
    except Exception:
        raise _Opaque(value) from None
    if isinstance(recipe, str):
        return recipe
    return [list(part) if isinstance(part, Iterator) else part for part in recipe[1:]]


def _function_state(function: types.FunctionType) -> object:
    try:
        cells = [cell.cell_contents for cell in function.__closure__ or ()]
    except ValueError:
        raise _Opaque(function) from None
    # Only its code tells one lambda from another. A name also survives an upgrade of Python.
    code = function.__code__ if "<" in function.__qualname__ else None
    return function.__qualname__, code, function.__defaults__, function.__kwdefaults__, cells


class Identity(NamedTuple):
    """What tells this problem from another."""

    words: dict[str, str]  # for the file's heading
    unseen: list[object]  # the objects in `args` that are not plain data
    opaque: list[object]  # one of them whose contents cannot be seen either, if there is one

    def require_complete(self) -> None:
        if self.opaque:
            raise ValueError(
                f"args holds {brief(self.opaque[0])}, whose contents cannot be compared between "
                "runs, so a history file could answer for another problem. Name the problem "
                "with history_label, and change the label whenever the problem changes."
            )

    def check(self, found: Mapping[str, str], name: str) -> None:
        """Refuse a file whose heading has the words `found`, unless it is this problem's."""
        free = ["bounds"] if "label" in self.words else []
        keys = [key for key in _DIFFERENCES if key not in free]
        differences = [_DIFFERENCES[key] for key in keys if found.get(key) != self.words.get(key)]
        if not differences and "contents" in found:
            self.require_complete()
            differences = ["args"] * (found["contents"] != self.words.get("contents"))
        if differences:
            raise ValueError(
                f"history = {name!r} belongs to another problem: it differs in its "
                f"{differences[0]}. Choose another path."
            )
        if "contents" not in found and self.unseen:
            warn(
                f"history = {name!r} was written by a release that did not record "
                f"{brief(self.unseen[0])} in args. Its values are used on trust: choose another "
                "path if that argument has changed."
            )


def identify(
    box: tuple[Floats, Floats],
    start: Floats | None,
    args: object,
    label: object,
    maximize: bool,
    form: Form,
) -> Identity:
    """A label vouches for the bounds, the start and the arguments."""
    parts = {"start": start, "args": args} if label is None else {"label": str(label)}
    identity = Identity({"task": "maximize" if maximize else "minimize"}, [], [])
    if not form.scalar:
        identity.words["form"] = "residuals" if form.residuals else "responses"
    if form.constraints:
        identity.words["constraints"] = str(len(form.constraints))
    for key, part in {"bounds": box, **parts}.items():
        identity.words[key] = _digest(_plain(part, identity.unseen))
    if label is None:
        try:
            identity.words["contents"] = _digest(_Contents()(args))
        except _Opaque as error:
            identity.opaque.append(error.args[0])
    return identity
