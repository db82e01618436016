"""Pickles the job for a fresh interpreter, so that the user's modules have their variables there.

The script, the modules of the functions and all that stand alone are copied: each becomes one
module in the worker, and holds what the job refers to. Packages are imported, as they may set up
other libraries, and then compared. A worker that misses anything says so; see `serving`.
"""

import contextlib
import dis
import functools
import importlib
import io
import pickle
import sys
import threading
import warnings
from collections.abc import Iterable, Iterator
from types import CodeType, FunctionType, ModuleType
from typing import Any

import cloudpickle  # type: ignore[import-untyped]

from pynagdfo.optimize.workers.origins import own_modules
from pynagdfo.optimize.workers.serving import Job, Reply, fingerprint

_REGISTRY_LOCK = threading.Lock()  # cloudpickle keeps one list of modules for all threads
_Modules = dict[str, ModuleType]
_NOT_COPIED = "__builtins__", "__loader__", "__spec__", "__warningregistry__", "__cached__"
_SEES_ALL = frozenset({"globals", "eval", "exec"})  # of the variables of its module


@contextlib.contextmanager
def by_value(modules: Iterable[ModuleType]) -> Iterator[None]:
    """Have cloudpickle send what these modules hold, instead of their names."""
    with _REGISTRY_LOCK, contextlib.ExitStack() as stack:
        registered = cloudpickle.list_registry_pickle_by_value()
        for module in modules:
            if module.__name__ not in registered:
                cloudpickle.register_pickle_by_value(module)
                stack.callback(cloudpickle.unregister_pickle_by_value, module)
        yield


class _Recipe:
    """Is unpickled as `function(*args)`, once however often it is met."""

    def __init__(self, function: object, *args: object, state: object = None) -> None:
        self._recipe = function, args, state

    def __reduce__(self) -> Any:
        return self._recipe


def _place(variables: dict[str, Any]) -> dict[str, Any]:
    return {key: variables[key] for key in ("__file__", "__package__") if key in variables}


def _imports(code: CodeType) -> Iterator[str]:
    yield from (step.argval for step in dis.get_instructions(code) if step.opname == "IMPORT_NAME")
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _imports(constant)


class _Pickler(cloudpickle.CloudPickler):  # type: ignore[misc]
    """cloudpickle alone gives a module, and the functions in it, a set of variables each."""

    def __init__(self, file: io.BytesIO, own: _Modules, copied: _Modules) -> None:
        super().__init__(file)
        self._copied = copied
        self._homes = {id(vars(m)): _Recipe(importlib.import_module, n) for n, m in own.items()}
        self.wanted: list[ModuleType] = []  # whole, although the job holds no reference to them

    def _home(self, variables: dict[str, Any]) -> _Recipe:
        """The module in the worker that stands for the one with these variables."""
        loose = _Recipe(ModuleType, str(variables.get("__name__")), state=_place(variables))
        return self._homes.setdefault(id(variables), loose)

    def reducer_override(self, item: Any) -> Any:
        if type(item) is ModuleType and (
            item.__name__ in self._copied or item.__name__ not in sys.modules
        ):
            variables = {k: v for k, v in vars(item).items() if k not in _NOT_COPIED}
            return max, ([self._home(vars(item))],), variables  # the list's only item
        recipe = super().reducer_override(item)
        if not isinstance(item, FunctionType) or recipe is NotImplemented:
            return recipe
        names = list(_imports(item.__code__))
        if _SEES_ALL.intersection(item.__code__.co_names):
            names.append(item.__module__)
        self.wanted += [self._copied[name] for name in names if name in self._copied]
        home = _Recipe(vars, self._home(item.__globals__))
        return recipe[0], tuple(home if type(a) is dict else a for a in recipe[1]), *recipe[2:]


def _is_copied(module: ModuleType, homes: set[object]) -> bool:
    alone = not vars(module).get("__package__")
    return alone or (module.__name__ in homes and "__path__" not in vars(module))


def _home_of(function: object) -> object:
    while isinstance(function, functools.partial):
        function = function.func
    return getattr(function, "__module__", None)


def pack(job: Job) -> bytes:
    """What a worker loads."""
    own, homes = own_modules(), {"__main__", *(_home_of(function) for function, _ in job[0])}
    copied = {name: module for name, module in own.items() if _is_copied(module, homes)}
    pickler = _Pickler(file := io.BytesIO(), own, copied)
    with by_value(copied.values()):
        pickler.dump(job)
        while pickler.wanted:
            pickler.dump(pickler.wanted.pop())
    shells = {name: (_place(vars(m)), list(vars(m))) for name, m in copied.items()}
    prints = {name: fingerprint(module) for name, module in own.items() if name not in copied}
    filters = [rule for rule in warnings.filters if rule[2].__module__ == "builtins"]
    return pickle.dumps((file.getvalue(), shells, prints, filters))


def pack_by_name(job: Job) -> bytes:
    """The same with plain pickle, for a worker that imports everything afresh."""
    return pickle.dumps((pickle.dumps(job), {}, {}, None))


class WorkerTraceback(Exception):
    """Shows where in a worker an exception was raised."""


def unpack(reply: Reply) -> Any:
    """The value in a worker's reply. An exception in it is raised."""
    data, text = reply
    if not text:
        return pickle.loads(data)
    try:
        error = pickle.loads(data)
    except Exception:
        error = RuntimeError(f"fun raised an exception that cannot be pickled:\n{text}")
    raise error from WorkerTraceback(f"\n{text}")
