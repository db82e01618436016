"""What runs in a worker process.

It is sent there by value and imports nothing of ours, so a worker does not wait for SciPy to load.
"""

import contextlib
import functools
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
from types import FunctionType, ModuleType, SimpleNamespace
from typing import Any

import cloudpickle  # type: ignore[import-untyped]
import numpy as np

# Each function with its args, whether they are vectorized, and the keywords of `np.errstate`.
Job = tuple[Sequence[tuple[Callable[..., object], tuple[object, ...]]], bool, dict[str, Any]]
# A pickled value, or a pickled exception and its traceback. A worker that lacks one of the user's
# variables sends its name instead.
Reply = tuple[bytes, str]
_MAX_COMPARED = 100_000  # objects within one variable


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
    """Writes the same for equal values in two processes, as far as pickle sees into them."""

    met = 0

    def persistent_id(self, item: object) -> object:
        self.met += 1
        if self.met > _MAX_COMPARED:
            raise pickle.PicklingError
        if isinstance(item, type | FunctionType | ModuleType):
            return getattr(item, "__qualname__", item.__name__)
        return tuple(sorted(map(_digest, item))) if isinstance(item, set | frozenset) else None


def _digest(value: object) -> bytes:
    digest = hashlib.sha256()
    pickler = _Describer(SimpleNamespace(write=digest.update), 3)  # which writes as it goes
    pickler.fast = True  # no memo, whose entries depend on which objects are shared
    with contextlib.suppress(Exception), warnings.catch_warnings(action="ignore"):
        pickler.dump(value)
    return digest.digest()


def fingerprint(module: ModuleType) -> dict[str, bytes]:
    """A digest of each variable of the module and of its classes."""
    variables = dict(vars(module))
    for name, value in vars(module).copy().items():
        if isinstance(value, type) and value.__module__ == module.__name__:
            variables |= {f"{name}.{key}": item for key, item in vars(value).items()}
    return {
        name: _digest(value)
        for name, value in variables.items()
        if not (name.endswith("__") or isinstance(value, ModuleType))
    }


class _Surroundings:
    """The user's modules in a worker. `missing` names a variable that is not as in the parent."""

    def __init__(self) -> None:
        self.missing = ""
        self._prints: dict[str, dict[str, bytes]] = {}
        self._main = sys.modules["__main__"]  # which must stay alive

    def load(self, packed: bytes) -> Job:
        data, shells, self._prints, filters = pickle.loads(packed)
        for name, (place, variables) in shells.items():
            module = sys.modules[name] = ModuleType(name)
            vars(module).update(place, __getattr__=functools.partial(self._miss, name, variables))
        unpickler = pickle.Unpickler(file := io.BytesIO(data))
        job: Job = unpickler.load()
        while file.tell() < len(data):
            unpickler.load()  # a module that a function imports
        if filters is not None:
            warnings.resetwarnings()
            warnings.filters[:] = filters  # type: ignore[index]
        return job

    def _miss(self, module: str, variables: list[str], name: str) -> None:
        if not name.endswith("__") and (name in variables or "__getattr__" in variables):
            self.missing = f"{module}.{name}"
            raise SystemExit  # which the user's code is unlikely to catch
        raise AttributeError(f"module {module!r} has no attribute {name!r}")

    def compare(self) -> None:
        """Check the packages that have been imported since the last time."""
        for name in [name for name in self._prints if name in sys.modules]:
            theirs, ours = self._prints.pop(name), fingerprint(sys.modules[name])
            for variable in (
                variable for variable in theirs if theirs[variable] != ours.get(variable)
            ):
                self.missing = f"{name}.{variable}"

    def reply(self, work: Callable[[], object]) -> Reply | str:
        try:
            result, text = work(), ""
        except BaseException as error:
            result, text = error, "".join(traceback.format_exception(error)).rstrip()
        self.compare()
        try:
            return self.missing or (cloudpickle.dumps(result), text)
        except BaseException as error:
            self.missing = ""
            return (b"", text) if text else (cloudpickle.dumps(TypeError(str(error))), str(error))


def _evaluate(job: Job, point: Any) -> list[object]:
    calls, vectorized, errors = job
    x = point[:, None] if vectorized else point
    with np.errstate(**errors):
        return [function(x.copy(), *args) for function, args in calls]


def serve(pipe: Any, parent: int, inherited: Job | None) -> None:
    """Take the job unless it was inherited, say so, and evaluate points until None comes."""
    # The parent decides what Ctrl-C ends. Unlike SIG_IGN, a handler does not pass to a simulation.
    signal.signal(signal.SIGINT, lambda *_: None)
    if sys.platform != "win32":
        os.setsid()  # out of the terminal's reach, and at the head of a group that can be ended
    threading.Thread(target=_exit_with, args=(parent,), daemon=True).start()
    np.random.seed()  # or forked workers would all draw the same
    surroundings, jobs = _Surroundings(), [inherited] if inherited else []
    with contextlib.suppress(EOFError, ConnectionError):
        packed = b"" if jobs else pipe.recv_bytes()
        pipe.send(surroundings.reply(lambda: packed and jobs.append(surroundings.load(packed))))
        packed = b""
        while jobs and (point := pipe.recv()) is not None:
            pipe.send(surroundings.reply(functools.partial(_evaluate, jobs[0], point)))
        return
    end_family(os.getpid(), alive=True)  # the parent has gone
