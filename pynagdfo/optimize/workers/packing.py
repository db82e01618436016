"""Pickles the objective for a fresh interpreter, and reads the replies."""

import contextlib
import pickle
import sys
import sysconfig
import threading
from collections.abc import Iterable, Iterator
from pathlib import Path
from types import ModuleType
from typing import Any

import cloudpickle  # type: ignore[import-untyped]

from pynagdfo.optimize.workers.serving import Job, Reply

_REGISTRY_LOCK = threading.Lock()  # cloudpickle keeps one list of modules for all threads


def _own_modules(function: object) -> list[ModuleType]:
    """The objective's module and all that stand alone, unless they are installed."""
    function = getattr(function, "func", function)  # as of functools.partial
    home, library = getattr(function, "__module__", None), Path(sysconfig.get_path("stdlib"))
    modules = []
    for name, module in list(sys.modules.items()):
        if type(module) is not ModuleType or module.__name__ != name:
            continue
        if name == home or not vars(module).get("__package__"):
            path = Path(vars(module).get("__file__") or "")
            installed = {"site-packages", "dist-packages"} & set(path.parts)
            if path.suffix == ".py" and not installed and not path.is_relative_to(library):
                modules.append(module)
    return modules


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


def pack(job: Job) -> bytes:
    """The user's own modules go by value: a new import would lose what was set in them since."""
    modules = _own_modules(job[0][0][0])
    with by_value(modules):
        return bytes(cloudpickle.dumps((job, [module.__name__ for module in modules])))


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
