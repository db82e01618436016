"""What runs in a worker process.

It is sent there by value and imports nothing of ours, so a worker does not wait for SciPy to load.
"""

import contextlib
import multiprocessing
import os
import pickle
import signal
import sys
import threading
import time
import traceback
from collections.abc import Callable, Sequence
from typing import Any

import cloudpickle  # type: ignore[import-untyped]

# Each function with its args, and whether they are vectorized.
Job = tuple[Sequence[tuple[Callable[..., object], tuple[object, ...]]], bool]
Reply = tuple[bytes, str]  # a pickled value, or a pickled exception and its traceback


def _exit_with(parent: int) -> None:
    """A worker would otherwise outlive a parent that was killed."""
    if sys.platform == "win32" and (process := multiprocessing.parent_process()) is not None:
        process.join()
    else:
        while os.getppid() == parent:
            time.sleep(0.2)
    os._exit(1)


def _pickled(item: object) -> bytes:
    try:
        return pickle.dumps(item)
    except Exception:
        return bytes(cloudpickle.dumps(item))


def _failure(error: BaseException) -> Reply:
    text = "".join(traceback.format_exception(error)).rstrip()
    try:
        return _pickled(error), text
    except Exception:
        return b"", text


def _load(data: bytes) -> Job:
    """Refuses a job that imports a module which was meant to come by value."""
    before = set(sys.modules)
    loaded: tuple[Job, list[str]] = pickle.loads(data)
    job, by_value = loaded
    if imported := (sys.modules.keys() - before).intersection(by_value):
        raise ImportError(f"a new import of {min(imported)} would lose what was set in it")
    return job


def serve(pipe: Any, parent: int, job: Job | None) -> None:
    """Take the job unless it was inherited, say so, and evaluate points until None comes."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent decides what Ctrl-C ends
    threading.Thread(target=_exit_with, args=(parent,), daemon=True).start()
    with contextlib.suppress(EOFError, ConnectionError):
        try:
            calls, vectorized = job or _load(pipe.recv_bytes())
        except Exception as error:
            pipe.send(_failure(error))
            return
        pipe.send((_pickled(None), ""))
        while (point := pipe.recv()) is not None:
            x = point[:, None] if vectorized else point
            try:
                reply = _pickled([function(x.copy(), *args) for function, args in calls]), ""
            except BaseException as error:
                reply = _failure(error)
            pipe.send(reply)
