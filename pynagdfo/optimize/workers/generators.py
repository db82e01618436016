"""Finds a random generator that other processes would each get a copy of."""

import gc
import random
import sys
from collections import deque
from types import FunctionType, ModuleType

import numpy as np

from pynagdfo._checks.scalars import brief
from pynagdfo.optimize.conventions.wording import warn
from pynagdfo.optimize.evaluation.task import Task
from pynagdfo.optimize.workers.origins import is_own

GENERATORS = np.random.Generator, np.random.RandomState, np.random.BitGenerator, random.Random
_HOLDERS = "builtins", "collections", "functools", "types"  # the modules of plain containers
_MAX_VISITED = 20_000  # objects, the nearest first


def _is_installed(module: str) -> bool:
    return module in sys.modules and not is_own(sys.modules[module])


def _held_by(item: object) -> list[object]:
    """Not within a library's objects, whose generators serve the library."""
    if isinstance(item, type | ModuleType):
        return []
    if not isinstance(item, FunctionType):
        home = type(item).__module__
        return gc.get_referents(item) if home in _HOLDERS or not _is_installed(home) else []
    if _is_installed(item.__module__):
        return [item.__closure__]
    used = [item.__globals__.get(name) for name in item.__code__.co_names]
    return [item.__closure__, item.__defaults__, item.__kwdefaults__, *used]


def warn_of_generators(task: Task) -> None:
    # Each process has its own of these two.
    seen = {id(np.random.random.__self__), id(random.random.__self__)}  # type: ignore[attr-defined]
    waiting = deque[object]([task.calls])
    while waiting and len(seen) < _MAX_VISITED:
        if id(item := waiting.popleft()) in seen:
            continue
        if issubclass(type(item), GENERATORS) and type(item) is not random.SystemRandom:
            warn(
                f"fun or args holds the random generator {brief(item)}. The workers get copies of "
                "it, which repeat each other's draws. Make a new generator in each evaluation, "
                "as with np.random.default_rng().",
                RuntimeWarning,
            )
            return
        seen.add(id(item))
        waiting += _held_by(item)[:_MAX_VISITED]
