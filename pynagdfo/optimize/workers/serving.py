"""What runs in a worker process.

It is sent there by value and imports nothing of ours, so a worker does not wait for SciPy to load.
"""

import contextlib
import functools
import gc
import hashlib
import io
import multiprocessing
import os
import pickle
import signal
import subprocess
import sys
import threading
import time
import traceback
import warnings
from collections.abc import Callable, Sequence
from pathlib import Path
from types import FunctionType, MethodType, ModuleType, SimpleNamespace
from typing import Any

import cloudpickle  # type: ignore[import-untyped]
import numpy as np

# Each function with its args, whether they are vectorized, and the keywords of `np.errstate`.
Job = tuple[Sequence[tuple[Callable[..., object], tuple[object, ...]]], bool, dict[str, Any]]
# A pickled value, or a pickled exception and its traceback. A worker that lacks one of the user's
# variables sends its name instead.
Reply = tuple[bytes, str]
_MAX_COMPARED = 1_000_000  # objects within one variable


def _descendants(root: int) -> list[int]:
    """As far as /proc tells."""
    children: dict[int, list[int]] = {}
    for file in Path("/proc").glob("[0-9]*"):
        with contextlib.suppress(OSError, ValueError, IndexError):
            parent = int((file / "stat").read_bytes().rpartition(b")")[2].split()[1])
            children.setdefault(parent, []).append(int(file.name))
    family = [root]
    for member in family:
        family += children.pop(member, ())
    return family[1:]


def end_family(worker: int, alive: bool) -> None:
    """Kill the simulations that a worker has started, and the worker once it leads their group."""
    with contextlib.suppress(OSError):
        if sys.platform == "win32":
            if alive:
                subprocess.run(["taskkill", "/T", "/F", "/PID", str(worker)], capture_output=True)
        else:
            for member in _descendants(worker) if alive else ():  # these may have left the group
                with contextlib.suppress(OSError):
                    os.kill(member, signal.SIGKILL)
            os.killpg(worker, signal.SIGKILL)


def _exit_with(parent: int) -> None:
    """A worker would otherwise outlive a parent that was killed."""
    if sys.platform == "win32" and (process := multiprocessing.parent_process()) is not None:
        process.join()
    else:
        while os.getppid() == parent:
            time.sleep(0.2)
    end_family(os.getpid(), alive=True)
    os._exit(1)


class _Describer(pickle.Pickler):
    """Writes the same for equal values in two processes. Of what it cannot see into, the type."""

    def __init__(self, write: Callable[[bytes], None]) -> None:
        super().__init__(SimpleNamespace(write=write), 4)
        self.fast = True  # no memo, whose entries depend on which strings are shared
        self._met: dict[int, tuple[int, object]] = {}
        self._room = _MAX_COMPARED

    def persistent_id(self, item: object) -> object:
        self._room -= 1
        if self._room < 0:
            raise pickle.PicklingError
        if item is None or isinstance(item, int | float | str | bytes | tuple):
            return None
        if isinstance(item, FunctionType):
            held = [*(item.__defaults__ or ()), *gc.get_referents(*item.__closure__ or ())]
            numbers = [repr(value) for value in held if isinstance(value, int | float | str)]
            return f"{item.__module__} {item.__name__} {item.__code__.co_firstlineno} {numbers}"
        named = isinstance(item, ModuleType) or (
            not isinstance(item, MethodType) and callable(item)
        )
        if named and isinstance(name := getattr(item, "__name__", None), str):
            return name
        if isinstance(item, set | frozenset):
            return tuple(sorted(map(_digest, item)))
        if id(item) in self._met:
            return self._met[id(item)][0]
        self._met[id(item)] = len(self._met), item
        return None

    def reducer_override(self, item: object) -> Any:
        if not type(item).__module__.startswith(("random", "numpy.random")):  # seeded by chance
            with contextlib.suppress(Exception):
                if not isinstance(recipe := item.__reduce_ex__(4), str):
                    return recipe
        return str, (type(item).__name__,)


def _digest(value: object) -> bytes:
    digest = hashlib.sha256()
    try:
        with warnings.catch_warnings(action="ignore"):
            _Describer(digest.update).dump(value)
    except Exception:
        return os.urandom(8)  # too large or too deep to tell, so it counts as changed
    return digest.digest()


def _is_submodule(value: object, module: ModuleType) -> bool:
    """These become variables as they are imported, which a worker may not need to do."""
    return isinstance(value, ModuleType) and value.__name__.startswith(f"{module.__name__}.")


def fingerprint(module: ModuleType) -> dict[str, bytes]:
    """A digest of each variable of the module and of its classes."""
    variables = dict(vars(module))
    for name, value in vars(module).copy().items():
        if isinstance(value, type) and value.__module__ == module.__name__:
            variables |= {f"{name}.{key}": item for key, item in vars(value).items()}
    return {
        name: _digest(value)
        for name, value in variables.items()
        if not (name.endswith("__") or _is_submodule(value, module))
    }


class _Surroundings:
    """The job and the user's modules in a worker.

    `missing` names a variable that is not as in the parent.
    """

    def __init__(self, job: Job | None) -> None:
        self._job, self.missing = job, ""
        self._prints: dict[str, dict[str, bytes]] = {}
        self._main = sys.modules["__main__"]  # which must stay alive

    def load(self, packed: bytes | None) -> None:
        if packed is None:
            return
        data, shells, self._prints, filters = pickle.loads(packed)
        for name, (place, variables) in shells.items():
            module = sys.modules[name] = ModuleType(name)
            vars(module).update(place, __getattr__=functools.partial(self._miss, name, variables))
        unpickler = pickle.Unpickler(file := io.BytesIO(data))
        self._job = unpickler.load()
        while file.tell() < len(data):
            unpickler.load()  # a module that a function imports
        if filters is not None:
            warnings.resetwarnings()
            warnings.filters[:] = filters  # type: ignore[index]

    def evaluate(self, point: Any) -> list[object]:
        assert self._job is not None
        calls, vectorized, errors = self._job
        x = point[:, None] if vectorized else point
        with np.errstate(**errors):
            return [function(x.copy(), *args) for function, args in calls]

    def _miss(self, module: str, variables: list[str], name: str) -> None:
        if not name.endswith("__") and (name in variables or "__getattr__" in variables):
            self.missing = f"{module}.{name}"
            raise SystemExit  # which the user's code is unlikely to catch
        raise AttributeError(f"module {module!r} has no attribute {name!r}")

    def compare(self) -> None:
        """Check the packages that have been imported since the last time."""
        for name in [name for name in self._prints if name in sys.modules]:
            theirs, ours = self._prints.pop(name), fingerprint(sys.modules[name])
            if changed := [key for key in theirs if theirs[key] != ours.get(key)]:
                self.missing = f"{name}.{changed[0]}"

    def reply(self, work: Callable[[Any], object], given: object) -> Reply | str:
        try:
            result, text = work(given), ""
        except BaseException as error:
            result, text = error, "".join(traceback.format_exception(error)).rstrip()
        self.compare()
        try:
            return self.missing or (cloudpickle.dumps(result), text)
        except BaseException as error:
            self.missing = ""
            return (b"", text) if text else (cloudpickle.dumps(TypeError(str(error))), str(error))


def serve(pipe: Any, parent: int, inherited: Job | None) -> None:
    """Take the job unless it was inherited, say so, and evaluate points until None comes."""
    # The parent decides what Ctrl-C ends. Unlike SIG_IGN, a handler does not pass to a simulation.
    signal.signal(signal.SIGINT, lambda *_: None)
    if sys.platform != "win32":
        os.setsid()  # out of the terminal's reach, and at the head of a group that can be ended
    threading.Thread(target=_exit_with, args=(parent,), daemon=True).start()
    np.random.seed()  # or forked workers would all draw the same
    surroundings = _Surroundings(inherited)
    with contextlib.suppress(EOFError, ConnectionError):
        pipe.send(surroundings.reply(surroundings.load, None if inherited else pipe.recv_bytes()))
        while (point := pipe.recv()) is not None:
            pipe.send(surroundings.reply(surroundings.evaluate, point))
        return
    end_family(os.getpid(), alive=True)  # the parent has gone
