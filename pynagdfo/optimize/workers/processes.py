"""The processes of `workers=N`.

loky starts them as fresh interpreters, which inherit no threads or locks and do not run the main
script again. Each has a pipe of its own and one point at a time. loky's executor is not used, as
it queues calls ahead and gives up all of them when one worker dies.
"""

import contextlib
import multiprocessing
import os
import signal
import sys
import threading
from concurrent.futures.process import BrokenProcessPool
from dataclasses import dataclass
from multiprocessing.connection import wait
from typing import Any

from loky import cpu_count  # type: ignore[import-untyped]
from loky.backend import get_context  # type: ignore[import-untyped]

from pynagdfo._checks.arrays import Floats
from pynagdfo.optimize.conventions.wording import warn
from pynagdfo.optimize.evaluation.task import Task
from pynagdfo.optimize.workers import serving
from pynagdfo.optimize.workers.packing import by_value, pack, pack_by_name, unpack
from pynagdfo.optimize.workers.pool import Lost, Outcome

# For an objective that cannot be sent to a fresh interpreter. Only Linux forks safely.
FALLBACK = "fork" if sys.platform == "linux" else "spawn"
_TRIES = 2  # for a point whose worker dies
_EXIT_TIME = 10.0  # seconds for an idle worker to leave by itself
_STACK_SIZE = 256 << 20  # of a forked worker, as compiled models keep large arrays there


def _fork(process: Any) -> None:
    """Fork from a new thread. GNU OpenMP hangs in the copy of a thread that has used it."""
    previous = threading.stack_size(_STACK_SIZE)
    try:
        thread = threading.Thread(target=process.start)
        thread.start()
    finally:
        threading.stack_size(previous)
    thread.join()
    if process.pid is None:
        raise OSError("no worker process could be forked")


@dataclass(eq=False)
class _Worker:
    process: Any
    pipe: Any
    method: str  # by which it was started
    ready: bool = False
    errand: tuple[int, Floats, int] | None = None  # the index, the point and the tries left

    def give(self, index: int, point: Floats, tries: int) -> None:
        with contextlib.suppress(OSError):  # `collect` notices that it is dead
            self.pipe.send(point)
        self.errand = index, point, tries

    def reply(self) -> Any:
        """Waits for the next message. Raises BrokenProcessPool if the worker is dead."""
        with contextlib.suppress(EOFError, OSError):
            while not self.pipe.poll(1):
                if not self.process.is_alive() and not self.pipe.poll():
                    raise EOFError
            return self.pipe.recv()
        self.process.join(_EXIT_TIME)
        raise BrokenProcessPool(f"a worker process ended with exit code {self.process.exitcode}")

    def end(self, patience: float) -> None:
        """Unless it leaves in good order, the simulations that it has started end with it."""
        self.process.join(patience)
        if self.process.exitcode != 0 or self.errand is not None:
            alive = self.process.is_alive()
            serving.end_family(self.process.pid, alive)
            if alive:
                with contextlib.suppress(OSError):
                    os.kill(self.process.pid, getattr(signal, "SIGKILL", signal.SIGTERM))
            self.process.join(_EXIT_TIME)
        self.pipe.close()


class ProcessPool:
    """The workers start when the first point needs them, which a replay never does."""

    shielded = True

    def __init__(self, count: int, task: Task) -> None:
        if multiprocessing.current_process().daemon:
            raise ValueError(
                f"workers = {count} cannot start processes from a daemonic one, such as a worker "
                "of multiprocessing.Pool or Dask. Pass workers=1 or a ThreadPoolExecutor here, or "
                "run the outer loop on a ProcessPoolExecutor."
            )
        self._count, self._task = int(cpu_count()) if count == -1 else count, task
        self._workers: list[_Worker] = []
        self._job = task.calls, task.vectorized, task.errors
        self._method, self._retrying = "loky", True
        try:
            self._packed = pack(self._job)
        except Exception as error:
            self._fall_back(str(error))

    def _fall_back(self, cause: str) -> None:
        self._method, self._packed = FALLBACK, b""
        if FALLBACK == "fork":
            return
        try:
            self._packed = pack_by_name(self._job)
        except Exception as error:
            raise ValueError(
                f"workers = {self._count} runs other processes, so fun and args must be "
                f"picklable ({error}). Define fun at the top level of a module, or pass a "
                "ThreadPoolExecutor."
            ) from None
        warn(
            f"The variables of your modules cannot all be copied to the workers ({cause}). These "
            "import the modules afresh, so a value that was set after the import does not reach "
            "them. Pass such a value in args, or use a ThreadPoolExecutor.",
            RuntimeWarning,
        )

    def _launch(self) -> _Worker:
        method = self._method
        context: Any = (
            get_context(method) if method == "loky" else multiprocessing.get_context(method)
        )
        ours, theirs = multiprocessing.Pipe()
        inherited = self._job if method == "fork" else None
        process = context.Process(target=serving.serve, args=(theirs, os.getpid(), inherited))
        with theirs:
            if method == "fork":
                _fork(process)
            else:
                with by_value([serving]):
                    process.start()
        return _Worker(process, ours, method)

    def _fill(self) -> None:
        """Start the missing workers and wait for them, so that no point waits in a pipe."""
        while len(self._workers) < self._count:
            self._workers.append(self._launch())
        new = [worker for worker in self._workers if not worker.ready]
        for worker in new if self._packed else ():
            with contextlib.suppress(OSError):
                worker.pipe.send_bytes(self._packed)
        try:
            for worker in new:
                if isinstance(reply := worker.reply(), str):
                    raise ImportError(reply)
                unpack(reply)
                worker.ready = True
        except Exception as error:
            if self._method != "loky":
                raise
            for worker in new:
                self._dismiss(worker)
            self._fall_back(str(error))
            self._fill()

    def _dismiss(self, worker: _Worker) -> None:
        self._workers.remove(worker)
        worker.end(0)

    def width(self) -> int:
        return self._count

    def has_room(self) -> bool:
        return self.busy() < self._count

    def busy(self) -> int:
        return sum(worker.errand is not None for worker in self._workers)

    def start(self, index: int, point: Floats, tries: int = _TRIES) -> None:
        for worker in [w for w in self._workers if w.errand is None and w.method != self._method]:
            self._dismiss(worker)
        self._fill()
        next(worker for worker in self._workers if worker.errand is None).give(index, point, tries)

    def collect(self) -> tuple[int, Outcome] | None:
        busy = {worker.pipe: worker for worker in self._workers if worker.errand is not None}
        # A dead worker's pipe stays open if it has left a child behind.
        ended = wait(list(busy), 1) or [pipe for pipe in busy if not busy[pipe].process.is_alive()]
        if not ended:
            return None
        worker = busy[ended[0]]
        assert worker.errand is not None
        index, point, tries = worker.errand
        try:
            reply = worker.reply()
        except BrokenProcessPool as error:
            self._dismiss(worker)
            if tries == 1 or not self._retrying:
                return index, Lost(error)
            self.start(index, point, tries - 1)
            return None
        worker.errand = None
        if isinstance(reply, str):  # it lacked this variable, so its value is of another problem
            if self._method == "loky":
                self._fall_back(reply)
            if self._retrying:
                self.start(index, point, tries)
            return None
        try:
            return index, self._task.read(unpack(reply))
        except BaseException as error:
            return index, error

    def withdraw(self) -> None:
        self._retrying = False

    def abandon(self) -> None:
        """End all workers. Idle ones may leave in good order, flushing what they printed."""
        workers, self._workers = self._workers, []
        idle = [worker for worker in workers if worker.ready and worker.errand is None]
        for worker in idle:
            with contextlib.suppress(OSError):
                worker.pipe.send(None)
        for worker in sorted(workers, key=idle.__contains__):
            worker.end(_EXIT_TIME if worker in idle else 0)
