"""Digests of any objects by their contents, which are the same in every process."""

import copyreg
import enum
import gc
import hashlib
import os
import random
import sys
import types
from collections.abc import Iterator, Mapping, Set
from itertools import takewhile
from numbers import Number
from typing import Any

import numpy as np

from pynagdfo.optimize.workers.origins import is_own

_PLAIN_DEPTH = 8  # of containers within `args`, which may hold themselves
_MAX_DEPTH = 60  # of any objects within `args`
# What these hold differs from run to run of the same problem.
_CHANGING = np.random.Generator, np.random.RandomState, random.Random, Iterator
_NAMED = type, types.ModuleType, np.ufunc
_HOLDERS = Mapping, Set, list, tuple


def short(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()[:12]


def plain(value: object, unseen: list[object], depth: int = 0) -> bytes:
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
        items = sorted(plain(item, unseen, depth + 1) for item in value.items())
        return b"{" + b",".join(items) + b"}"
    if depth < _PLAIN_DEPTH and isinstance(value, list | tuple):
        return b"(" + b",".join(plain(item, unseen, depth + 1) for item in value) + b")"
    unseen.append(value)
    return b""


class Opaque(Exception):
    """Carries an object whose contents cannot be seen."""


class Contents:
    """Digests any objects, however they are laid out in memory. Each is read once.

    Stored files depend on both kinds of digest. The `early` kind is blind to the order of a
    dictionary and to modules, and follows each way round a cycle.
    """

    def __init__(self, early: bool = False) -> None:
        self._early, self._cycles = early, 0
        self._done: dict[int, tuple[bytes, object]] = {}  # keeps each object, and so its id, alive
        self._open: list[int] = []  # the objects that hold the present one

    def __call__(self, value: Any) -> bytes:
        if isinstance(value, np.generic) and value.dtype.kind in "fiubcUS":
            value = value.item()
        if value is None or isinstance(value, Number | str | bytes):
            return hashlib.sha256(ascii(value).encode()).digest()
        if id(value) in self._open:
            self._cycles += 1
            return b"holder %d" % self._open.index(id(value))
        if id(value) in self._done:
            return self._done[id(value)][0]
        if len(self._open) > _MAX_DEPTH:
            raise Opaque(value)
        self._open.append(id(value))
        cycles, (kind, parts) = self._cycles, self._parts(value)
        if not self._early:
            parts += map(self, _origin(value))
        digest = hashlib.sha256(b"".join([kind.encode(), b":", *parts])).digest()
        self._open.pop()
        if not self._early or cycles == self._cycles:
            self._done[id(value)] = digest, value
        return digest

    def _parts(self, value: Any) -> tuple[str, list[bytes]]:
        if isinstance(value, np.ndarray):
            return f"array {value.shape}", self._array(value)
        if isinstance(value, Mapping) and not self._early:
            return "mapping", [self(part) for item in value.items() for part in item]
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
            return [plain(data, []), *extra]
        if data.dtype.names:
            return [self({name: data[name] for name in data.dtype.names}), *extra]
        return [self((data.astype(str) if kind in "mM" else data).ravel().tolist()), *extra]


def _module_of(item: object) -> str:
    """Of an installed module only the public part, which an upgrade keeps."""
    name = str(getattr(item, "__module__", None)).replace("__mp_main__", "__main__")
    if name not in sys.modules or is_own(sys.modules[name]):
        return name
    first, *rest = name.split(".")
    return ".".join([first, *takewhile(lambda part: not part.startswith("_"), rest)])


def _settings(kind: type) -> list[object]:
    """The numbers and strings that a function gave a class which it made."""
    found = []
    for name, item in vars(kind).items():
        cells = getattr(item, "__closure__", None) or ()
        found += [item] * (not name.startswith("_")) + gc.get_referents(*cells)
    return [item for item in found if isinstance(item, Number | str | np.ndarray)]


def _origin(value: object) -> list[object]:
    """What tells a function, a class or an instance from another of the same name."""
    if isinstance(value, np.ufunc):
        return [getattr(np, value.__name__, None) is value]
    if isinstance(value, type):
        return [_module_of(value), *(_settings(value) if "<" in value.__qualname__ else ())]
    if callable(value) and hasattr(value, "__name__"):
        return [_module_of(value)]
    module = sys.modules.get(type(value).__module__)
    if module is None or is_own(module):
        return [type(value), getattr(value, "__dict__", None) if isinstance(value, _HOLDERS) else 0]
    if isinstance(value, (*_HOLDERS, np.ndarray, os.PathLike, types.ModuleType)):
        return []
    return [type(value).__module__.partition(".")[0]]


def _state(value: Any) -> object:
    """What makes up an object that is not a container."""
    package = type(value).__module__.partition(".")[0]
    if isinstance(value, _CHANGING) or package == "distributed":
        raise Opaque(value)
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
        raise Opaque(value) from None
    if isinstance(recipe, str):
        return recipe
    return [list(part) if isinstance(part, Iterator) else part for part in recipe[1:]]


def _function_state(function: types.FunctionType) -> object:
    try:
        cells = [cell.cell_contents for cell in function.__closure__ or ()]
    except ValueError:
        raise Opaque(function) from None
    # Only its code tells one lambda from another. A name also survives an upgrade of Python.
    code = function.__code__ if "<" in function.__qualname__ else None
    return function.__qualname__, code, function.__defaults__, function.__kwdefaults__, cells
